"""A verdict as the terminal shows it."""

from collections.abc import Sequence

import click

from symrel.export.markup import one_line

_COLOURS = {"proved": "green", "agrees": "green", "refuted": "red", "undecided": "yellow"}


def show_verdict(status: str, reason: str, remarks: Sequence[str], label: str = "") -> None:

    head = click.style(status, fg=_COLOURS[status], bold=True)
    lines = ["  " * (1 + line.startswith(" ")) + one_line(line) for line in remarks]
    click.echo(
        "\n".join([f"{one_line(label)}{' ' * bool(label)}{head}: {one_line(reason)}", *lines])
    )
