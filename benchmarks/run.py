"""Runs the benchmarks named on the command line, or all, and prints each ratio with its target."""

import importlib
import platform
import sys
from pathlib import Path


def main():
    available = sorted(path.stem[6:] for path in Path(__file__).parent.glob("bench_*.py"))
    print(f"Python {platform.python_version()} on {platform.machine()}\n")
    missed = 0
    for name in sys.argv[1:] or available:
        for figure in importlib.import_module(f"bench_{name}").figures():
            print(figure, flush=True)
            missed += not figure.met
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
