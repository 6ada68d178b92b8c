"""``python -m symrel``."""

import sys

from symrel.cli.commands import main

if __name__ == "__main__":
    sys.exit(main())
