"""The audits of the bundled papers, with each refutation confirmed without the diagram.

A paper is audited once, in its own test. Its oracle has a function of the counterexample's values
for each refuted claim, by kind:

formulas      gives the printed value and the correct one
inequalities  gives two values, of which the paper has the first no greater than the second
denials       tells whether what the paper denies is so
tables        gives the correct value of a cell
"""

import re
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
from oracles.audit_counts import ring_of_runs, ring_of_windows, within
from oracles.audit_eliwa import ELIWA
from oracles.audit_kan import KAN
from oracles.audit_shocks import BAKRY, BENNOUR

import symrel as sr
from symrel.claims.errata import errata
from symrel.claims.files import bundled_papers

ERRATA = Path(__file__).parents[2] / "docs" / "errata.md"
ORACLES = {
    "bakry-mokhles-2023": BAKRY,
    "bennour-belaloui-2015": BENNOUR,
    "eliwa-2021": ELIWA,
    "kan-2015": KAN,
}


def plain(value):
    """An int, an mpf, or the text of what is not a number."""
    try:
        exact = Fraction(str(value))
    except ValueError:
        return str(value)
    return (
        exact.numerator
        if exact.denominator == 1
        else mpmath.mpf(exact.numerator) / exact.denominator
    )


def plain_values(values):
    return {name: plain(value) for name, value in values.items()}


def near(value, expected):
    return abs(value - expected) <= 1e-10 * abs(expected) + 1e-12 * (expected == 0)


def confirm_formula(finding, oracle):
    found = finding.verdict.counterexample
    printed, correct = oracle(plain_values(found.values))
    assert near(printed, found.claimed)
    assert near(correct, found.correct)
    assert abs(printed - correct) > 1e-3 * abs(correct)


def confirm_inequality(finding, oracle):
    found = finding.verdict.counterexample
    first, second = oracle(plain_values(found.values))
    assert first - second > 1e-9
    assert near(first, max(found.claimed, found.correct))
    assert near(second, min(found.claimed, found.correct))


def confirm_denial(finding, oracle):
    assert oracle(finding.verdict.decisive.values)


def confirm_table(finding, oracle):
    for cell in mismatches(finding):
        values = plain_values(cell.values)
        correct = oracle(values | {"column": cell.column, "entry": cell.entry})
        assert near(correct, cell.correct), cell
        short, unit = correct - plain(cell.printed), 10.0 ** cell.printed.as_tuple().exponent
        assert not -unit / 2 <= short < unit, f"{cell}: it is rounded or truncated"
        if trials := finding.claim.entry.get("trials"):
            assert abs(short) > 4 * mpmath.sqrt(correct * (1 - correct) / trials), cell
        if "error" in finding.claim.entry:
            assert abs(short) > 4 * correct * 100_000 ** (mpmath.mpf(1) / values["a"] - 1), cell


CONFIRMATIONS = {
    "formulas": confirm_formula,
    "inequalities": confirm_inequality,
    "denials": confirm_denial,
    "tables": confirm_table,
}


def mismatches(finding):
    return [cell for cell in finding.verdict.cells if cell.status == "mismatch"]


def sections(page):
    return [part.strip() for part in re.split(r"^(?=## )", page, flags=re.M)[1:]]


def audited(name):
    """The paper's report, once it has passed what every audit must."""
    report = sr.check(name, jobs=1)
    assert [x.id for x in report.findings if x.is_faulty] == []
    undecided = [x.id for x in report.findings if x.status == "undecided"]
    assert len(undecided) <= 0.05 * len(report.findings), undecided

    refuted = {x.id for x in report.findings if x.status == "refuted"}
    holding = {x.id for x in report.findings if x.verdict}
    assert {f"{x}-corrected" for x in refuted} <= holding
    assert refuted == {key for oracles in ORACLES[name].values() for key in oracles}
    with mpmath.workdps(22):
        for kind, oracles in ORACLES[name].items():
            for key, oracle in oracles.items():
                try:
                    CONFIRMATIONS[kind](report[key], oracle)
                except AssertionError as error:
                    error.add_note(f"while confirming {report[key]!r}")
                    raise

    [section] = sections(errata([report]))
    heading = section.partition("\n")[0]
    [published] = [x for x in sections(ERRATA.read_text("utf-8")) if x.startswith(heading)]
    assert published.splitlines() == section.splitlines(), "run: symrel errata -o docs/errata.md"
    return report


@pytest.mark.audit
def test_bakry_and_mokhles():
    report = audited("bakry-mokhles-2023")
    assert [report[f"table-{i}"].status for i in (1, 2, 3)] == ["agrees"] * 3
    assert report["eq-1"].status == "refuted"
    assert (len(mismatches(report["table-4"])), len(report["table-4"].verdict.cells)) == (9, 11)


@pytest.mark.audit
def test_bennour_and_belaloui():
    report = audited("bennour-belaloui-2015")
    assert report["eq-8"].status == "proved"
    by_k = {case.values["k"]: case.status for case in report["eq-10"].verdict.cases}
    assert by_k == {2: "refuted", 3: "proved", 4: "proved", 5: "proved", 6: "proved"}
    assert {case.status for case in report["eq-12"].verdict.cases} == {"refuted"}


@pytest.mark.audit
def test_eliwa_et_al():
    report = audited("eliwa-2021")
    assert report["eq-1"].status == "proved"
    assert report["eq-2"].status == "refuted"
    assert len(mismatches(report["table-2"])) == len(report["table-2"].verdict.cells) == 12


@pytest.mark.audit
def test_kan():
    report = audited("kan-2015")
    cells = report["table-5.11"].verdict.cells
    assert len(cells) == 11
    for cell in cells:
        assert float(cell.correct) - float(cell.printed) == pytest.approx(1, abs=1e-4)
    assert report["table-5.11-less-1"].status == "agrees"


def test_every_bundled_paper_has_an_oracle():
    assert sorted(ORACLES) == sorted(bundled_papers())


@pytest.mark.parametrize(("k", "m", "n"), [(2, 3, 7), (3, 3, 8), (3, 5, 11), (4, 6, 7), (5, 5, 12)])
def test_the_transfer_matrices_count_as_enumeration_does(k, m, n):
    assert ring_of_windows(k, m, n) == within(k, m, n, True)
    assert ring_of_runs(k, n) == within(k, k, n, True)
