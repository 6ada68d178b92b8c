"""Where the command line starts. Nothing slow is imported before Ctrl-C is taken care of."""

from collections.abc import Sequence

from symrel.cli.interrupt import end_at_once


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command and gives its exit status. Without `arguments`, it is the whole process."""
    if arguments is None:
        end_at_once()
    from symrel.cli.exit_status import run
    from symrel.cli.group import symrel

    return run(symrel, arguments)
