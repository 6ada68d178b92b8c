"""What a command exits with: for a verdict, for bad input, and after Ctrl-C."""

from collections.abc import Sequence

import click

from symrel.errors import SymrelError

BY_VERDICT = {"proved": 0, "agrees": 0, "refuted": 1, "undecided": 3}
BAD_INPUT = 2
INTERRUPTED = 130


def run(group: click.Group, arguments: Sequence[str] | None) -> int:
    """Runs a command. Bad input is one line on standard error, and exit status 2."""
    try:
        return int(group.main(arguments, "symrel", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        return BAD_INPUT
    except (SymrelError, click.ClickException) as error:
        message = error.format_message() if isinstance(error, click.ClickException) else str(error)
        click.echo(f"symrel: error: {' '.join(message.split())}", err=True)
        return BAD_INPUT
    except click.Abort:
        return INTERRUPTED
