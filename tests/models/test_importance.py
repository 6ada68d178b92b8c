"""Importance measures by every route, against an enumeration of states."""

import json
import math
import pickle
import random
from fractions import Fraction
from itertools import permutations, product
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy as sp
from helpers.targets import run_c, run_python, run_r
from matplotlib.figure import Figure
from scipy.integrate import quad

import symrel as sr
from symrel.cli.commands import main

AT_A_TIME = ("birnbaum", "criticality", "diagnosis", "fussell_vesely", "raw", "rrw")
OPEN_PSA = Path(__file__).parents[3] / "shared" / "data" / "open-psa"
BRIDGE = sr.from_paths([[1, 4], [2, 5], [1, 3, 5], [2, 3, 4]])
A, B, C = map(sr.component, "abc")
lam = sp.Symbol("lambda", positive=True)


def drawn_structure(rng):
    n = rng.randint(2, 6)
    return sr.from_cuts([rng.sample(range(1, n + 1), rng.randint(1, min(n, 3))) for _ in range(4)])


def states_of(sources):
    """The chance of each set of failed components, from each source's targets and chance."""
    states = {}
    for come in product((False, True), repeat=len(sources)):
        pairs = list(zip(come, sources, strict=True))
        failed = frozenset(c for has, (hit, _) in pairs if has for c in hit)
        chance = math.prod(q if has else 1 - q for has, (_, q) in pairs)
        states[failed] = states.get(failed, 0) + chance
    return states


def enumerated(structure, states, i):
    down = {s for s in states if not structure.works(set(structure.components) - s)}
    cuts = [s for s in map(frozenset, structure.minimal_cuts()) if i in s]

    def chance(test):
        return sum(x for s, x in states.items() if test(s))

    total, q = chance(down.__contains__), chance(lambda s: i in s)
    failed = chance(lambda s: s in down and i in s) / q
    working = chance(lambda s: s in down and i not in s) / chance(lambda s: i not in s)
    return {
        "birnbaum": failed - working,
        "criticality": (failed - working) * q / total,
        "diagnosis": failed * q / total,
        "fussell_vesely": chance(lambda s: any(cut <= s for cut in cuts)) / total,
        "raw": failed / total,
        "rrw": total / working if working else math.inf,
    }


def close(value, expected, tolerance=1e-12):
    if isinstance(expected, Fraction):
        expected = mpmath.mpf(expected.numerator) / expected.denominator
    if expected in (0, math.inf):
        return value == expected
    return abs(mpmath.mpf(value) / expected - 1) < tolerance


def as_float(expected):
    return math.inf if expected > 1e308 else float(expected)


def exported(measure, *arguments):
    with np.errstate(all="ignore"):
        namespace = {}
        exec(measure.code("python", "f"), namespace)
        return float(namespace["f"](*arguments))


@pytest.mark.parametrize("seed", range(8))
def test_independent_components_by_every_route(seed):
    rng = random.Random(seed)
    structure = drawn_structure(rng)
    sizes = [1, 1, 20, 200] if seed % 2 else [1]
    chances = {
        c: Fraction(rng.randint(1, 9), 10 ** rng.choice(sizes)) for c in structure.components
    }
    chances = {c: 1 - q if rng.random() < 0.2 else q for c, q in chances.items()}
    system = sr.System(structure, {c: sr.Fixed(1 - q) for c, q in chances.items()})
    states = states_of([([c], q) for c, q in chances.items()])
    halves = states_of([([c], Fraction(1, 2)) for c in chances])
    table = system.importances()
    for i in structure.components:
        share = enumerated(structure, halves, i)["birnbaum"]
        assert system.importance(i, "structural").expr == share == table[i, "structural"]
        for kind, expected in enumerated(structure, states, i).items():
            measure = system.importance(i, kind)
            assert measure.expr == (sp.oo if expected == math.inf else expected)
            assert close(measure.evaluate(), expected, 1e-15)
            assert close(table[i, kind], expected)
            if i == structure.components[-1]:
                assert close(measure.compile()(), as_float(expected))
                assert close(exported(measure), as_float(expected), 1e-11)


@pytest.mark.parametrize("seed", range(4))
def test_shocks_are_conditioned_on(seed):
    rng = random.Random(seed)
    structure = drawn_structure(rng)
    names = structure.components
    hits = [*([c] for c in names[1:]), *(rng.sample(names, 2) for _ in range(2)), names[:2]]
    sources = [(hit, Fraction(rng.randint(1, 9), rng.choice([10, 10**40]))) for hit in hits]
    system = sr.System(structure, sr.Shocks([(hit, sr.Fixed(1 - q)) for hit, q in sources]))
    table = system.importances(kinds=AT_A_TIME)
    for i in names:
        for kind, expected in enumerated(structure, states_of(sources), i).items():
            assert close(table[i][kind], expected)
            if i == names[1]:
                measure = system.importance(i, kind)
                assert measure.expr == (sp.oo if expected == math.inf else expected)
                assert close(measure.compile()(), float(expected))
                assert close(exported(measure), float(expected), 1e-11)


@pytest.mark.parametrize(("law", "start"), [(sr.MultivariateLomax, 0), (sr.MultivariatePareto, 1)])
@pytest.mark.parametrize("elapsed", [Fraction(1, 2), Fraction(1, 10**30)])
def test_exchangeable_components_are_conditioned_on(law, start, elapsed):
    structure = A & (B | C)
    states = {
        failed: sum(
            (-1) ** j * math.comb(len(failed), j) / (1 + (3 - len(failed) + j) * elapsed) ** 2
            for j in range(len(failed) + 1)
        )
        for failed in states_of([([c], 0) for c in "abc"])
    }
    system = sr.System(structure, law(shape=2))
    table = system.importances(t=start + elapsed)
    for i in "ab":
        for kind, expected in enumerated(structure, states, i).items():
            assert close(table[i, kind], expected)
            if elapsed > 0.1:
                assert close(system.importance(i, kind).compile()(start + 0.5), expected, 1e-10)
    assert system.importance("a", "barlow_proschan").expr == sp.Rational(2, 3)
    with pytest.raises(sr.SymrelError):
        system.importance("b", "raw").evaluate(t=start)


def test_lifetimes_over_time_and_derivatives(tmp_path):
    lifetimes = [sr.Weibull(shape=sp.Rational(k, 2), scale=1 / lam) for k in range(1, 6)]
    system, times, jobs, truths = sr.System(BRIDGE, lifetimes), [1e-80, 0.3, 2.0], [], []
    for kind in AT_A_TIME:
        measure, expected = system.importance(3, kind), []
        for time in times:
            with mpmath.workdps(700):
                load = mpmath.mpf(str(time)) * 2
                sources = [([k], -mpmath.expm1(-(load ** (k / 2)))) for k in range(1, 6)]
                expected.append(float(enumerated(BRIDGE, states_of(sources), 3)[kind]))
        compiled = pickle.loads(pickle.dumps(measure.compile()))
        assert np.allclose(compiled(t=times, lambda_=2), expected, rtol=1e-12, atol=0)
        assert close(sr.Measure.of(measure.expr).evaluate(t=0.3, lambda_=2), expected[1])
        for by in (sr.t, lam):
            slope = sr.Measure.of(measure.expr.diff(by)).evaluate(t=0.3, lambda_=2)
            assert close(measure.diff(by).evaluate(t=0.3, lambda_=2), slope)
        jobs.append((f"f_{kind}", measure.code("c", f"f_{kind}"), [(x, 2) for x in times]))
        truths.append(expected)
    assert close(measure.diff(lam).compile()(t=0.3, lambda_=2), slope, 1e-10)
    assert np.allclose(run_c(jobs, tmp_path), truths, rtol=1e-11, atol=0)


def test_barlow_proschan_counts_the_orders_of_failure():
    rates = dict(zip(BRIDGE.components, [1, 2, Fraction(1, 10**30), 4, 5], strict=True))
    expected = dict.fromkeys(rates, Fraction(0))
    for order in permutations(rates):
        chance = math.prod(
            Fraction(rates[c]) / sum(rates[x] for x in order[j:]) for j, c in enumerate(order)
        )
        expected[next(c for j, c in enumerate(order) if not BRIDGE.works(order[j + 1 :]))] += chance
    system = sr.System(BRIDGE, {c: sr.Exponential(rate=rate) for c, rate in rates.items()})
    table = system.importances(kinds="barlow_proschan")
    for i, share in expected.items():
        assert system.importance(i, "barlow_proschan").expr == share
        assert close(table[i, "barlow_proschan"], share, 1e-10)
    assert close(system.importance(3, "barlow_proschan").evaluate(digits=15), expected[3])


def test_barlow_proschan_without_a_closed_form(tmp_path):
    lifetimes = [sr.Weibull(shape=0.5, scale=lam), sr.Gompertz(shape=1, rate=1), sr.Lomax(shape=2)]
    system = sr.System(A & (B | C), lifetimes)
    measure = system.importance("c", "barlow_proschan")
    rate = (lifetimes[2].density * lifetimes[0].survival * (1 - lifetimes[1].survival)).subs(lam, 3)
    with np.errstate(over="ignore"):
        expected = quad(sp.lambdify(sr.t, rate), 0, np.inf, epsabs=1e-13)[0]
    assert measure.names == ("lambda",)
    assert not measure.is_closed_form
    assert close(measure.compile()(lambda_=3), expected, 1e-9)
    assert close(sr.Measure.of(measure.expr).evaluate(lambda_=3, digits=12), expected, 1e-9)
    column = system.importances(kinds="barlow_proschan", lambda_=3).column("barlow_proschan")
    assert close(column["c"], expected, 1e-9)
    assert close(sum(column.values()), 1, 1e-10)
    for language, run in (("python", run_python), ("c", run_c), ("r", run_r)):
        ((value,),) = run([("f", measure.code(language, "f"), [(3.0,)])], tmp_path)
        assert close(value, expected, 1e-9)


def test_barlow_proschan_of_a_source_that_is_switched_off():
    measure = sr.System(sr.parallel(2), sr.Exponential(rate=lam)).importance(1, "barlow_proschan")
    assert list(measure.compile()(lambda_=[0, 1])) == [0, 0.5]
    assert math.isnan(exported(measure, 0.0))
    assert exported(measure, 1.0) == 0.5


def test_barlow_proschan_of_a_lifetime_with_corners():
    late = sr.System(sr.series(2), [sr.Pareto(shape=1), sr.Pareto(shape=1, scale=2)])
    assert close(late.importance(2, "barlow_proschan").evaluate(digits=3), 0.25, 1e-4)
    assert close(late.importances(kinds="barlow_proschan")[2, "barlow_proschan"], 0.25, 1e-10)
    uniform = sr.Lifetime.from_survival(sp.Piecewise((1 - sr.t, sr.t < 1), (0, True)))
    system = sr.System(sr.series(2), [uniform, sr.Exponential(rate=1)])
    assert close(system.importance(1, "barlow_proschan").evaluate(digits=15), 1 - math.exp(-1))


@pytest.mark.parametrize(
    ("components", "reason"),
    [
        (sr.Fixed(0.9), "from the start"),
        (sr.Lifetime.from_survival(sp.Piecewise((1, sr.t < 1), (0, True))), "set instant"),
        (sr.marshall_olkin([sr.Exponential(rate=1)] * 2, sr.Exponential(rate=1)), "together"),
        (sr.Exchangeable(lambda x: sp.exp(-sum(x) - sp.Max(*x))), "together"),
    ],
)
def test_barlow_proschan_refuses_ties(components, reason):
    system = sr.System(sr.parallel(2), components)
    with pytest.raises(sr.SymrelError, match=reason):
        system.importance(1, "barlow_proschan")
    with pytest.raises(sr.SymrelError, match=reason):
        system.importances(kinds="barlow_proschan")


def test_an_irrelevant_component_gives_exactly_zero_or_one():
    system = sr.System(A | (A & B), [sr.Exponential(rate=0.3), sr.Exponential(rate=lam)])
    table = system.importances(t=1, lambda_=2)
    for kind in ("birnbaum", "criticality", "fussell_vesely", "raw", "rrw", "barlow_proschan"):
        measure, expected = system.importance("b", kind), int(kind in ("raw", "rrw"))
        assert measure.expr == expected == measure.evaluate(t=1) == measure.compile()(t=1)
        assert table["b", kind] == exported(measure, *[1.0] * len(measure.names)) == expected
    assert close(system.importance("b", "diagnosis").evaluate(t=1, lambda_=2), -math.expm1(-2))
    assert close(table["b", "diagnosis"], -math.expm1(-2))


@pytest.mark.parametrize("digits", [2, 200, 3000])
def test_the_table_of_a_wide_diagram_keeps_tiny_values(digits):
    rng = random.Random(digits)
    structure = sr.k_within_m(4, 7, 18, kind="F") & A
    chances = [Fraction(rng.randint(1, 9), 10**digits) for _ in range(18)] + [Fraction(1, 3)]
    system = sr.System(structure, [sr.Fixed(1 - q) for q in chances])
    table = system.importances()
    for i, kind in product((1, 9, "a"), AT_A_TIME):
        assert close(table[i, kind], system.importance(i, kind).evaluate(digits=16))


def test_certain_components_and_undefined_ratios():
    system = sr.System(A & (B | C), [sr.Fixed(0.5), sr.Fixed(1), sr.Fixed(0)])
    table = system.importances()
    assert table.column("birnbaum") == {"a": 1, "b": 0.5, "c": 0}
    assert table.column("rrw") == {"a": math.inf, "b": 1, "c": 1}
    assert system.importance("b", "raw").evaluate() == table["b", "raw"] == 2
    new = sr.System(BRIDGE, sr.Exponential(rate=1))
    assert new.importance(1, "birnbaum").compile()(0) == 0
    for call in (new.importance(1, "rrw").evaluate, new.importance(1, "raw").compile()):
        with pytest.raises(sr.SymrelError, match="cannot have failed"):
            call(t=0)
    with pytest.raises(sr.SymrelError, match="cannot have failed"):
        new.importances(t=0)


def test_bad_input():
    system = sr.System(BRIDGE, sr.Exponential(rate=lam))
    general = sr.System(sr.structure("k-out-of-n:G"), sr.Fixed(0.5))
    for call, message in (
        (lambda: system.importance(6, "raw"), "unknown component"),
        (lambda: system.importance(1, "best"), "known are birnbaum"),
        (lambda: system.importances(t=1), "missing for lambda"),
        (lambda: system.importances(t=-1, lambda_=1), "t=-1"),
        (lambda: system.importances(kinds=[]), "empty"),
        (lambda: system.importances(kinds="structural")[0], "unknown component"),
        (lambda: general.importance(1, "raw"), "importance"),
    ):
        with pytest.raises(sr.SymrelError, match=message):
            call()


def test_verify_latex_and_plots():
    system = sr.System(sr.k_out_of_n(2, 3, kind="G"), sr.Exponential(rate=lam))
    measure = system.importance(1, "birnbaum")
    assert sr.verify(r"2 e^{-\lambda t} (1 - e^{-\lambda t})", measure).status == "proved"
    assert sr.verify(r"2 e^{-\lambda t}", measure).status == "refuted"
    assert sr.verify(r"\frac{1}{3}", system.importance(1, "barlow_proschan")).status == "proved"
    assert measure.latex(lhs=True).startswith(r"I^{\mathrm{B}}_{1}(t)")
    assert system.importance(1, "raw").plot(lambda_=1, ax=Figure().subplots()).lines


def test_names_stay_text():
    name = "<b>$x_{$</b>"
    table = sr.System(sr.component(name) & (B | C), sr.Fixed(0.9)).importances()
    assert [c for c, _ in table.ranked("raw")] == [name, "b", "c"]
    assert "<b>" not in table._repr_html_()
    assert name in repr(table)
    ax = table.plot("rrw", top=2, ax=Figure().subplots())
    ax.figure.draw_without_rendering()
    assert len(ax.patches) == 2


def test_command_line(capsys):
    model = ["consecutive-2-out-of-3:F", "--life", "Exponential(rate=r)", "--t", "1", "r=log(2)"]
    assert main(["importance", *model, "--kind", "birnbaum", "--kind", "rrw", "--top", "1"]) == 0
    assert capsys.readouterr().out.splitlines()[1].split() == ["2", "0.75", "inf"]
    assert main(["eval", *model, "--measure", "importance(3, 'birnbaum')"]) == 0
    assert capsys.readouterr().out == "0.25\n"
    assert main(["importance", *model, "--kind", "best"]) == 2


def test_published_values_of_fault_trees():
    if not OPEN_PSA.is_dir():
        pytest.skip("the Open-PSA models are not part of the repository, and ../shared is absent")
    cases = json.loads((OPEN_PSA / "expected.json").read_text()).values()
    compared = 0
    for case in cases:
        if "importance" not in case:
            continue
        system = sr.read_open_psa(*(OPEN_PSA / name for name in case["files"]))
        table = system.importances()
        for name, row in case["importance"].items():
            for kind in set(row) & set(table.kinds):
                assert table[name, kind] == pytest.approx(row[kind], rel=1e-4), (name, kind)
                compared += 1
    assert compared
