"""The commands that check: one formula, or a claim file."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from symrel.cli.files import check_writable, write
from symrel.cli.interrupt import tidying
from symrel.cli.models import LIFE_HELP, is_file, structure_of, symbolic_option, system_of
from symrel.errors import SymrelError, brief
from symrel.export.markup import one_line

if TYPE_CHECKING:
    from symrel.claims.findings import Finding

BAD_INPUT = 2
_EXIT_STATUS = {"proved": 0, "agrees": 0, "refuted": 1, "undecided": 3}
_COLOURS = {"proved": "green", "agrees": "green", "refuted": "red", "undecided": "yellow"}
_MOST_REMARKS, _LONGEST_REMARK = 8, 400


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("formula")
@click.argument("name", metavar="[STRUCTURE]", required=False)
@click.option("--life", help=LIFE_HELP)
@symbolic_option
@click.option("--measure", default="reliability", show_default=True, help="As for derive.")
@click.option("--truth", help="In place of STRUCTURE and --life: a truth, as in a claim file.")
@click.option("--over", multiple=True, metavar="NAME=RANGE", help='As in "n=2..7" and "k=1..n".')
@click.option("--define", multiple=True, metavar="NAME=LATEX", help="The paper's own notation.")
@click.option("--where", metavar="LATEX", help=r'Ranges, as in "t \ge 1, \alpha > 1".')
@click.option("--rounded", is_flag=True, help="The formula's decimals are rounded, not exact.")
@click.option("--repair", is_flag=True, help="Search for a small edit that makes it hold.")
def verify(formula: str, over: Sequence[str], define: Sequence[str], **options: Any) -> int:
    """Check one formula in LaTeX; "-" reads it from standard input.

    Exits with 0 if it holds, 1 if it is refuted, 3 if it is undecided.

    \b
    Examples:
      symrel verify '\\frac{5}{6\\lambda}' "2-out-of-3:G" \\
          --life "Exponential(rate=lambda)" --measure mttf
      symrel verify '\\sum_{j=k}^n \\binom{n}{j} p^j q^{n-j}' "k-out-of-n:G" \\
          --life "Fixed(p)" --over n=2..6 --over k=1..n --define "q=1-p" --repair
    """
    from symrel.checking.verify import verify as verified
    from symrel.claims.spelled import spelled_range
    from symrel.readers.decoding import decoded, read_stream

    ranges = _pairs(over, "--over")
    verdict = verified(
        decoded(read_stream(sys.stdin.buffer, "the input")) if formula == "-" else formula,
        _truth(
            **{key: options.pop(key) for key in ("name", "life", "measure", "truth", "symbolic")}
        ),
        over={name: spelled_range(name, text) for name, text in ranges.items()},
        define=_pairs(define, "--define"),
        **options,
    )
    _show(verdict.status, verdict.reason, verdict.remarks)
    for repair in verdict.repairs[:1]:
        click.echo(f"  repaired: {' '.join(repair.latex.split())}")
    return _EXIT_STATUS[verdict.status]


@click.command()
@click.argument("source", metavar="FILE")
@click.option(
    "--format", "form", default="text", type=click.Choice(["text", "json", "markdown", "latex"])
)
@click.option("--output", "-o", default="-", metavar="FILE", help="Write the report to this file.")
@click.option("--only", multiple=True, metavar="ID", help='Just this claim, or those like "eq-*".')
@click.option("--repair", is_flag=True, help="Search for a repair of each formula that fails.")
@click.option("--jobs", "-j", type=int, help="Claims at once.  [default: one for each core]")
@click.option("--timeout", "seconds", type=float, help="Seconds for each claim.  [default: 120]")
@click.option("--verbose", "-v", is_flag=True, help="Show in full how each formula was read.")
def check(
    source: str, form: str, output: str, only: Sequence[str], verbose: bool, **options: Any
) -> int:
    """Check a claim file, or a bundled paper by its name.

    Exits with 0 if all claims hold, and 1 if any is refuted; otherwise with 2 if one cannot be
    read, and 3 if one is undecided.

    \b
    Examples:
      symrel check eliwa-2021 --only eq-2 --repair
      symrel check claims.toml --format latex -o report.tex
    """
    from symrel.claims.audit import check as checked
    from symrel.claims.audit import is_unchecked, selected
    from symrel.claims.files import read_claims

    file = read_claims(source)
    check_writable(output)
    total = sum(not is_unchecked(claim) for claim in selected(file, only or None))
    is_shown = form == "text" and output == "-"
    if is_shown:
        click.echo(one_line(str(file.paper) or file.name))
    with tidying(), _progress(total, is_shown, verbose) as advance:
        report = checked(file, only=only or None, progress=advance, **options)
    unchecked = [one_line(f"{x.id}: not checked: {x.entry['unchecked']}") for x in report.unchecked]
    if is_shown:
        click.echo("\n".join([*unchecked, report.summary]))
    elif form == "text":
        lines = [report.heading, *map(repr, report.findings), *unchecked, report.summary]
        write(output, "\n".join(lines) + "\n")
    else:
        write(output, getattr(report, form)())
    is_faulty = report.status != "refuted" and any(x.is_faulty for x in report.findings)
    return BAD_INPUT if is_faulty else _EXIT_STATUS[report.status]


@click.command()
def papers() -> None:
    """List the bundled papers, which check takes by name."""
    from symrel.claims.files import bundled_papers, read_claims

    for name in bundled_papers():
        file = read_claims(name)
        click.echo(f"{name}: {len(file)} claims\n  {file.paper}")


@click.command()
@click.argument("sources", metavar="[FILE]...", nargs=-1)
@click.option("--output", "-o", default="-", metavar="FILE", help="Write the page to this file.")
@click.option("--jobs", "-j", type=int, help="Claims at once.  [default: one for each core]")
def errata(sources: Sequence[str], output: str, jobs: int | None) -> None:
    """Write in Markdown what fails in claim files, by default the bundled ones.

    The correction of a claim is the one with its id and "-corrected".
    """
    from symrel.claims.audit import check as checked
    from symrel.claims.audit import is_unchecked
    from symrel.claims.errata import errata as page
    from symrel.claims.files import bundled_papers, read_claims

    files = [read_claims(source) for source in sources or bundled_papers()]
    check_writable(output)
    total = sum(not is_unchecked(claim) for file in files for claim in file.claims)
    with tidying(), _progress(total, is_shown=False, verbose=False) as advance:
        reports = [checked(file, jobs=jobs, progress=advance) for file in files]
    write(output, page(reports))


@contextmanager
def _progress(total: int, is_shown: bool, verbose: bool) -> Iterator[Callable[["Finding"], None]]:
    """Each finding as it comes: in full if it `is_shown`, and else as a line on standard error."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn())
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    task = bar.add_task("checking", total=total)

    def advance(finding: "Finding") -> None:
        bar.advance(task)
        if console.is_terminal:
            bar.stop()
        if is_shown:
            remarks = finding.remarks if verbose else _in_brief(finding)
            _show(finding.status, finding.reason, remarks, f"{finding.id}: ")
        else:
            done = int(bar.tasks[0].completed)
            click.echo(one_line(f"[{done}/{total}] {finding.id}: {finding.status}"), err=True)
        if console.is_terminal:
            bar.start()

    try:
        if console.is_terminal:
            bar.start()
        yield advance
    finally:
        if console.is_terminal:
            bar.stop()


def _in_brief(finding: "Finding") -> list[str]:
    remarks = [x for x in finding.remarks if not x.startswith(("  with ", "note: "))]
    remarks = [x if len(x) < _LONGEST_REMARK else x[:_LONGEST_REMARK] + "..." for x in remarks]
    more = len(remarks) - _MOST_REMARKS
    return remarks if more < 2 else [*remarks[:_MOST_REMARKS], f"and {more} more (--verbose)"]


def _show(status: str, reason: str, remarks: Sequence[str], label: str = "") -> None:

    head = click.style(status, fg=_COLOURS[status], bold=True)
    lines = ["  " * (1 + line.startswith(" ")) + one_line(line) for line in remarks]
    click.echo(
        "\n".join([f"{one_line(label)}{' ' * bool(label)}{head}: {one_line(reason)}", *lines])
    )


def _pairs(texts: Sequence[str], option: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not (name and value) or name in pairs:
            raise SymrelError(f"{option} {brief(text)} must be NAME=..., with each name once")
        pairs[name] = value
    return pairs


def _truth(
    name: str | None, life: str | None, measure: str, truth: str | None, symbolic: Sequence[str]
) -> Any:
    from symrel.claims.spelled import Spelled, named_structure
    from symrel.readers.vocabulary import measure_call, read_measure

    if name is not None and name.startswith("--"):
        raise SymrelError(f"no such option: {brief(name)}")
    if name is not None and is_file(name) and life is None and truth is None:
        return read_measure(system_of(name, None, symbolic=symbolic), measure)
    if (name is None) != (life is None) or (name is not None and truth is not None):
        raise SymrelError("give STRUCTURE and --life, or else --truth")
    if name is None or life is None:
        return None if truth is None else Spelled(truth)
    from symrel.systems.system import System

    def of_case(**case: int) -> Any:
        if is_file(name):
            structure = structure_of(name)
        else:
            structure = Spelled(name)(**case) if "(" in name else named_structure(name, case)
        system = System(structure, Spelled(life)(**case))
        return Spelled(f"the_system.{measure_call(measure)}")(the_system=system, **case)

    return of_case
