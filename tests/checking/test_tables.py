"""How `verify_table` judges cells."""

import math
from decimal import ROUND_DOWN, ROUND_HALF_DOWN, ROUND_HALF_UP, Decimal
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import symrel as sr
from symrel import SymrelError, t, verify_table

alpha, p = sp.symbols("alpha p", positive=True)


def statuses(verdict):
    return [cell.status for cell in verdict.cells]


def only(printed, truth, **options):
    (cell,) = verify_table(f"x\tR\n1\t{printed}", truth, "R", **options).cells
    return cell


@pytest.mark.parametrize(
    ("printed", "truth", "status", "corrected"),
    [
        ("0.3679", sp.exp(-1), "rounded", "0.3679"),
        ("0.3678", sp.exp(-1), "truncated", "0.3679"),
        ("0.3680", sp.exp(-1), "mismatch", "0.3679"),
        ("0.368", sp.exp(-1), "rounded", "0.368"),
        ("-0.3678", -sp.exp(-1), "truncated", "-0.3679"),
        ("0.3679", -sp.exp(-1), "mismatch", "-0.3679"),
        ("0.36787944117144232159552377016146086745", sp.exp(-1), "rounded", None),
        ("0.36787944117144232159552377016146086746", sp.exp(-1), "mismatch", None),
        ("4.5E-05", sp.exp(-10), "rounded", "4.5E-5"),
        ("4.5E-04", sp.exp(-10), "mismatch", "4.5E-5"),
        ("36.8%", sp.exp(-1), "rounded", "0.368"),
        ("0.12", "1/8", "rounded", "0.12"),
        ("0.13", "1/8", "rounded", "0.13"),
        ("0.6999", "0.7", "mismatch", "0.7000"),
        ("0.9999", 1 - sp.exp(-500), "truncated", "1.0000"),
        ("0.0000", sp.exp(-(10**12)), "rounded", "0.0000"),
        ("0.0001", sp.exp(-(10**12)), "mismatch", "0.0000"),
        ("0.5", sp.exp(10**12), "mismatch", None),
        ("0.000", sp.log(6) - sp.log(2) - sp.log(3), "rounded", "0.000"),
        ("2/6", "1/3", "rounded", "1/3"),
        ("1/3", "0.3333", "mismatch", "3333/10000"),
        ("22/7", sp.pi, "mismatch", "3.141592654"),
        ("1/3", 1 / 3, "undecided", None),
        ("0.333", 1 / 3, "rounded", "0.333"),
        (r"$\infty$", sp.oo, "rounded", "inf"),
        ("inf", -math.inf, "mismatch", "-inf"),
        ("12.5", sp.oo, "mismatch", "inf"),
        ("0.5O", "0.5", "undecided", "0.5"),
    ],
)
def test_one_cell(printed, truth, status, corrected):
    cell = only(printed, truth)
    assert (cell.status, cell.text) == (status, printed)
    assert corrected in (None, cell.corrected)


@given(st.integers(-3000, 3000), st.integers(-2, 2), st.integers(0, 3))
def test_against_the_decimal_module(thousandths, offset, places):
    true, unit = Decimal(thousandths) / 1000, Decimal(10) ** -places
    up, down, cut = (
        true.quantize(unit, way) for way in (ROUND_HALF_UP, ROUND_HALF_DOWN, ROUND_DOWN)
    )
    printed = cut + offset * unit
    cell = only(f"{printed:f}", true)
    expected = "rounded" if printed in (up, down) else "truncated" if printed == cut else "mismatch"
    assert cell.status == expected
    assert Decimal(cell.corrected) == (printed if expected == "rounded" else up)


@pytest.mark.timeout(30)
def test_a_value_of_absurd_size():
    verdict = verify_table("t,R\n1E9999,1E-5\n,-", sp.exp(-t), "R")
    assert [cell.corrected for cell in (*verdict.cells, *verdict.blanks)] == ["nearly 0"] * 2
    assert statuses(verdict) == ["mismatch"]


def test_a_tie_in_a_system_is_decided_exactly():
    series = sr.System(sr.series(2), sr.Fixed(p)).reliability()
    verdict = verify_table("p,R\n0.15,0.022\n,0.023\n,0.0224\n,9/400", series, "R")
    assert statuses(verdict) == ["rounded", "rounded", "mismatch", "rounded"]


def test_eliwa_table_1():
    text = (
        "Case\t$\\alpha$\t$\\beta$\tn\tk\tt\tMRL\t\t\n"
        "I\t1\t1\t5\t2\t5\t0.7000\t\t\n\t\t\t\t\t10\t0.7000\t\t\n"
        "II\t1.5\t1.5\t5\t2\t7\t12.51\t\t\n\nTable 1. The MRL, for $\\alpha > 1$.\n"
    )

    def truth(n, k, beta):
        assert (type(n), type(k)) == (int, int)
        life = sr.Weibull(shape=alpha, scale=beta)
        return sr.System(sr.consecutive(k, n, kind="F"), life).mrl(max_failed=0)

    verdict = verify_table(text, truth, printed="MRL")
    assert statuses(verdict) == ["rounded", "rounded", "mismatch"]
    assert (verdict.status, bool(verdict), verdict.skipped) == ("refuted", False, (6,))
    last = verdict.cells[-1]
    half = sp.Rational(3, 2)
    assert last.values == {"n": 5, "k": 2, "beta": half, "t": 7, "alpha": half}
    assert (last.line, last.column, last.entry, last.corrected) == (4, "MRL", None, "0.32")
    assert isinstance(last.correct, mpmath.mpf)
    assert float(last.correct) == pytest.approx(0.318655522567715, rel=1e-13)
    assert str(verdict.cells[0].printed) == "0.7000"


def test_kan_signatures():
    def truth(k, m, n):
        return sr.k_within_m(k, m, n, kind="F").signature()

    text = (
        "$m$\t$k$\t$\\mathbf{p}$\n"
        "2\t2\t(0, 0.2, 0.3333, 0.3, 0.1429, 0.0238, 0, 0, 0, 0)\n"
        "3\t\t(0, 0.3778, 0.4556, 0.1619, 0.0047, 0, 0, 0, 0, 0)\n"
        "4\t3\t(0, 0, 0.1883, 0.3405, 0.3571, 0.1143, 0.0048, 0, 0, 0)\n"
        "5\t2\t(0, 0.6667, 0.3333)\n"
    )
    verdict = verify_table(text, truth, "p", values={"n": 10}, places=4)
    odd = [(c.line, c.entry, c.status) for c in verdict.cells if c.status != "rounded"]
    assert odd == [(3, 5, "truncated"), (4, 3, "mismatch"), (5, None, "mismatch")]
    # Of the 120 triples, 22 lie within 4 neighbours.
    assert verdict.cells[22].corrected == f"{22 / 120:.4f}"


def test_dropped_zeros():
    assert only("0.5", "0.52").status == "rounded"
    assert only("0.5", "0.52", places=4).status == "mismatch"
    assert only("0.52004", "0.52", places=4).status == "mismatch"
    assert "give places=" in verify_table("R\n(0, 1)", (0.3, 0.7), "R").reason
    exact = verify_table("R\n(0, 1/2, 1/2)", ("1/10", "1/2", "2/5"), "R")
    assert statuses(exact) == ["mismatch", "rounded", "mismatch"]
    assert exact.cells[1].printed == Fraction(1, 2)


def test_simulated_columns():
    # At p = 1/2, 10,000 trials have a standard error of 0.005.
    text = "t,exact,sim,se\n1,0.5000,0.5200,0.005\n2,0.5000,0.5201,0.005"
    for option in (
        {"trials": {"sim": 10_000}},
        {"error": {"sim": 0.005}},
        {"error": {"sim": "se"}},
        {"error": {"sim": lambda se: se}},
        {"error": {"sim": sr.Measure.of(sp.sqrt(p / 20_000))}},
    ):
        verdict = verify_table(text, p, ["exact", "sim"], values={p: 0.5}, **option)
        assert statuses(verdict) == ["rounded", "consistent", "rounded", "mismatch"]
    assert only("0.9999", 1, trials=100).status == "mismatch"
    assert "for a probability" in only("2.0", 2, trials=100).reason
    heavy = sr.System(sr.series(1), sr.Lomax(shape=1.5))
    cell = only("1.93", heavy.mttf(), error=sp.sqrt(heavy.variance() / 1000))
    assert (cell.status, cell.corrected) == ("undecided", "2.00")


def test_a_truth_for_each_column_and_new_names():
    text = "$\\alpha_{n+1}$;$\\lambda$;α₁;$R_{[k:n], d}(t)$;F\n1;2;3;6,0;7,0"
    truth = {"R": lambda common, lambda_, alpha1: common + lambda_ + alpha1, "F": lambda R: R + 1}
    names = {r"\alpha_{n + 1}": "common", "$R_{[k:n], d}(t)$": "R"}
    assert statuses(verify_table(text, truth, ["R", "F"], names=names)) == ["rounded"] * 2


def test_a_function_may_take_everything():
    seen = []
    text = "kind,n,x,R\nF,2.0,0.1,1"
    assert verify_table(text, lambda **row: seen.append(row) or 1, "R", values={"c": 0.5})
    assert seen == [{"kind": "F", "n": 2, "x": sp.Rational(1, 10), "c": sp.Rational(1, 2)}]
    assert type(seen[0]["n"]) is int


def test_a_blank_result_is_not_filled_from_above():
    verdict = verify_table("t,R\n1,1.0\n2,\n3,\N{EN DASH}\n4\n5,5.0", t, "R")
    assert verdict.status == "agrees"
    assert [(c.line, c.printed, c.correct) for c in verdict.blanks] == [
        (3, None, 2),
        (4, None, 3),
        (5, None, 4),
    ]
    assert verify_table("t,R\n1,-", t, "R").status == "undecided"


def test_a_bad_row_loses_no_other():
    def truth(k):
        return sr.System(sr.k_out_of_n(k + 0 // k, 2, kind="G"), sr.Fixed(p)).reliability()

    verdict = verify_table(
        "k,p,R\n1,,0.5\n3,0.5,0.5\n0,,0.5\n1,2,0.5\n1,x,0.5\n2,0.5,0.25", truth, "R"
    )
    assert statuses(verdict) == ["undecided"] * 5 + ["rounded"]
    causes = ("p is blank", "k=3", "ZeroDivisionError", "p", "'x'")
    assert all(x in cell.reason for x, cell in zip(causes, verdict.cells, strict=False))
    assert (verdict.status, bool(verdict)) == ("undecided", False)


@pytest.mark.parametrize(
    ("truth", "options", "message"),
    [
        (alpha, {}, "needs alpha.*columns are 't', 'R'"),
        (lambda: alpha, {}, "needs alpha"),
        (lambda n: n, {}, "needs n"),
        (sp.Symbol("R"), {}, "needs R"),
        (t, {"values": {"t": 1}}, "both a column and in values"),
        (t, {"values": [1]}, "must be a dict"),
        (t, {"names": {"x": "y"}}, "names has 'x'"),
        (t, {"trials": 0}, "too small"),
        (t, {"trials": 5, "error": 1}, "not both"),
        (t, {"trials": {"S": 5}}, "printed columns are R"),
        (t, {"error": "se"}, "error needs se"),
        (t, {"places": 10**9}, "exceeds"),
        (t, {"decimal": ";"}, "must be"),
        (t, {"sheet": 2}, "plain text"),
        ({}, {}, "no truth"),
        ("__import__('os')", {}, "is not a measure"),
    ],
)
def test_refused_arguments(truth, options, message):
    with pytest.raises(SymrelError, match=message):
        verify_table("t,R\n1,1.0", truth, "R", **options)


def test_html_escapes_what_users_typed():
    verdict = verify_table("x,<R>\n<img>,<script>\n", lambda x: 1, "<R>")
    page = verdict._repr_html_()
    assert "&lt;script&gt;" in page
    assert not any(tag in page for tag in ("<script", "<img", "<R>"))
