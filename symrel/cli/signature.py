"""The command `signature`."""

import sys

import click
import mpmath

from symrel.cli.models import structure_of
from symrel.systems.measure import Measure


@click.command()
@click.argument("name", metavar="STRUCTURE")
@click.option(
    "--minimal", "kind", flag_value="minimal_signature", help="The weights of series systems."
)
@click.option(
    "--maximal", "kind", flag_value="maximal_signature", help="The weights of parallel systems."
)
@click.option("--digits", type=int, help="Print decimals of this many digits, not fractions.")
def signature(name: str, kind: str | None, digits: int | None) -> None:
    """Print a structure's signature, exactly.

    \b
    Examples:
      symrel signature "consecutive-2-out-of-5:F"
      symrel signature "circular 6-within-10-out-of-30:F" --digits 4
      symrel signature "from_paths([[1, 4], [2, 5], [1, 3, 5], [2, 3, 4]])" --minimal
    """
    entries = getattr(structure_of(name), kind or "signature")()
    if digits is not None:
        entries = [
            mpmath.nstr(Measure.of(x).evaluate(digits=digits), digits) if x else 0 for x in entries
        ]
    # Exact entries can have more digits than Python prints unasked.
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        click.echo(f"({', '.join(map(str, entries))})")
    finally:
        sys.set_int_max_str_digits(before)
