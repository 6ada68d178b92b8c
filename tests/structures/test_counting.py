"""The counting functions, and the formulas for symbolic k and n, against diagrams."""

from itertools import product

import numpy as np
import pytest
import sympy as sp
from helpers.systems import alpha, beta, lam
from oracles.states import close

import symrel as sr
from symrel import t

i, j, k, m, n, overlap = sp.symbols("i j k m n l", integer=True)
p, z = sp.symbols("p z")


@pytest.mark.parametrize(
    ("function", "circular"), [(sr.linear_count, False), (sr.circular_count, True)]
)
def test_counts_without_a_run(function, circular):
    as_sum = function(j, k, n).rewrite(sp.Sum)
    assert as_sum.has(sp.binomial)
    for size in range(1, 11):
        for run in range(1, size + 1):
            counts = sr.consecutive(run, size, kind="F", circular=circular).counts()
            assert tuple(function(x, run, size) for x in range(-1, size + 2)) == (0, *counts, 0)
            if size in (1, 4, 7):
                sums = (as_sum.subs({k: run, n: size}).subs(j, x).doit() for x in range(size + 1))
                assert tuple(sums) == counts


def test_the_printed_circular_count_is_refuted():
    over = {"n": range(3, 7), "k": lambda n: range(2, n + 1), "j": lambda n: range(n)}
    printed, right = (n / (n - j) * sr.linear_count(j, k, size) for size in (n, n - 1))
    assert sr.verify(printed, sr.circular_count(j, k, n), over=over).status == "refuted"
    assert sr.verify(right, sr.circular_count(j, k, n), over=over).status == "proved"


def test_notation():
    assert (str(sr.linear_count(j, k, n)), sp.latex(sr.linear_count(j, k, n))) == ("N(j;k,n)",) * 2
    assert sp.latex(sr.circular_count(j, k, n) ** 2) == "N_C(j;k,n)^{2}"
    assert sp.lambdify([j, k, n], sr.circular_count(j, k, n))(2, 2, 5) == 5


def test_allocations_by_enumeration():
    symbols = sp.symbols("b r s c d", integer=True)
    as_sum = sr.allocation_count(*symbols).rewrite(sp.Sum)
    for cells, others, capacity, other_capacity in product(range(3), repeat=4):
        ranges = [range(capacity + 1)] * cells + [range(other_capacity + 1)] * others
        totals = [sum(filling) for filling in product(*ranges)]
        for balls in range(-1, 7):
            arguments = (balls, cells, others, capacity, other_capacity)
            assert sr.allocation_count(*arguments) == totals.count(balls)
            if balls == 3 and cells + others:
                assert as_sum.subs(zip(symbols, arguments, strict=True)).doit() == totals.count(3)


def test_path_counts_of_circular_runs():
    as_sum = sr.circular_path_count(i, n, m, k, overlap).rewrite(sp.Sum)
    for size, runs, run, shared in product(range(1, 12), range(1, 5), range(1, 5), range(4)):
        if shared < run and runs * (run - shared) + shared <= size:
            structure = sr.m_consecutive(runs, run, size, kind="F", circular=True, overlap=shared)
            counts = [sr.circular_path_count(x, size, runs, run, shared) for x in range(size + 1)]
            assert counts == list(structure.counts()[::-1])
            if size == 8:
                assert (
                    as_sum.subs({i: 3, n: 8, m: runs, k: run, overlap: shared}).doit() == counts[3]
                )


FAMILIES = {
    f"{name} {kind}": lambda k, n, make=make, kind=kind: make(k, n, kind)
    for kind in "FG"
    for name, make in {
        "k out of n": lambda k, n, kind: sr.k_out_of_n(k, n, kind=kind),
        "line": lambda k, n, kind: sr.consecutive(k, n, kind=kind),
        "circle": lambda k, n, kind: sr.consecutive(k, n, kind=kind, circular=True),
    }.items()
}
COMPONENTS = {
    "exponential": sr.Exponential(rate=lam),
    "weibull": sr.Weibull(shape=alpha, scale=beta),
    "lomax": sr.Lomax(shape=4 * alpha),
    "shock": sr.marshall_olkin(sr.Exponential(rate=lam), sr.Exponential(rate=beta)),
    "gamma": sr.Gamma(shape=2, rate=lam),
}
VALUES = {"t": "0.7", "alpha": "1.3", "beta": "0.6", "lambda": "0.9"}


def measures_of(system):
    return [
        *(system.reliability(), system.unreliability(), system.density(), system.hazard()),
        *(system.mttf(), system.mrl(), system.mrl(0), system.mrl(1), system.variance()),
        *(system.residual_reliability(0.5), system.residual_reliability(0.5, 1)),
        system.limiting_hazard(),
    ]


@pytest.mark.parametrize(
    ("family", "components"),
    [
        pytest.param(family, name, marks=[pytest.mark.audit] * (name == "gamma" and i > 0))
        for name in COMPONENTS
        for i, family in enumerate(FAMILIES)
    ],
)
def test_general_sums_match_each_size(family, components):
    general = measures_of(sr.System(FAMILIES[family](k, n), COMPONENTS[components]))
    for sizes in ((1, 1), (3, 3), (2, 5)):
        concrete = measures_of(sr.System(FAMILIES[family](*sizes), COMPONENTS[components]))
        for formula, measure in zip(general, concrete, strict=True):
            values = {name: VALUES[name] for name in formula.names if name in VALUES}
            expected = measure.evaluate(values, digits=16)
            values |= {"k": sizes[0], "n": sizes[1]}
            assert close(formula.evaluate(values, digits=16), expected, 15), formula
            assert formula.is_closed_form or components == "gamma"
            if formula.is_closed_form or sizes == (2, 5):
                numbers = {s: sp.Rational(values[s.name]) for s in formula.expr.free_symbols}
                assert close(
                    formula.expr.subs(numbers).doit(integrals=False).evalf(20), expected, 15
                ), formula


def test_the_sums_are_those_of_a_textbook():
    system = sr.System(sr.k_out_of_n(k, n, kind="G"), sr.Exponential(rate=lam))
    assert system.mttf().latex() == r"\frac{1}{\lambda} \sum_{i=k}^{n} \frac{1}{i}"
    line = sr.System(sr.consecutive(k, n, kind="F"), sr.Fixed(p)).reliability()
    assert line.latex().endswith(r"N(j;k,n) p^{n - j} (1 - p)^{j}")


def test_a_general_measure_evaluates_compiles_and_checks():
    system = sr.System(sr.structure("circular consecutive-k-out-of-n:F"), sr.Exponential(rate=1))
    reliability = system.reliability()
    expected = [
        sr.consecutive(3, x, kind="F", circular=True).polynomial(sp.exp(-1)) for x in (3, 20)
    ]
    assert close(reliability.evaluate(k=3, n=20, t=1), expected[1].evalf(35), 29)
    assert close(
        sr.Measure.of(reliability.expr).evaluate(k=3, n=20, t=1), expected[1].evalf(35), 29
    )
    np.testing.assert_allclose(
        reliability.compile()(k=3, n=[3, 20], t=1), np.array(expected, float)
    )
    assert sp.expand(reliability.subs(k=3, n=3, t=1) - expected[0]) == 0
    over = {"n": range(1, 6), "k": lambda n: [n]}
    assert sr.verify(1 - (1 - sp.exp(-t)) ** n, reliability, over=over).status == "proved"
    assert sr.verify(sp.exp(-n * t), reliability, over=over).counterexample.values["n"] == 2
    assert system.component(1).mttf().expr == 1


@pytest.mark.parametrize("run", [1, 2, 3])
@pytest.mark.parametrize("family", [name for name in FAMILIES if "k out" not in name])
def test_recurrence_and_generating_function(family, run):
    general, chance = FAMILIES[family](run, n), sp.Rational(2, 7)
    expected = [int(family.endswith("F"))] * run
    expected += [FAMILIES[family](run, size).polynomial(chance) for size in range(run, 14)]
    recurrence = general.recurrence(p)
    values = [value.subs(p, chance) for value in recurrence.initial]
    for size in range(recurrence.start, 14):
        step = recurrence.equation.rhs.subs({n: size, p: chance})
        values.append(step.replace(recurrence.equation.lhs.func, lambda x: values[x]))
    assert values == expected
    above, below = sp.fraction(sp.together(general.generating_function(chance, z)))
    series = sum(value * z**size for size, value in enumerate(expected))
    assert sp.rem(series * below - above, z**14, z) == 0


def test_evalf_of_a_general_sum_survives_its_cancellation():
    mrl = sr.System(sr.k_out_of_n(k, n, kind="G"), sr.Exponential(rate=1)).mrl()
    value = mrl.expr.subs({k: 20, n: 60, t: sp.Rational(1, 10)}).evalf()
    assert close(value, mrl.evaluate(k=20, n=60, t=0.1), 14)


def test_an_index_takes_no_name_that_is_in_use():
    system = sr.System(sr.k_out_of_n(k, n, kind="G"), sr.Exponential(rate=j))
    assert system.moment(i).subs(k=2, n=3, i=2, j=1) == sp.Rational(19, 18)
    lasting, values = system.residual_reliability(i, 1), {"k": 2, "n": 4, "t": 1, "i": 2, "j": 1}
    assert close(lasting.subs(values).evalf(20), lasting.evaluate(values), 18)


def test_large_sizes():
    mean = sr.System(sr.k_out_of_n(k, n, kind="G"), sr.Exponential(rate=1)).mttf()
    assert close(mean.evaluate(k=150, n=300), sp.harmonic(300) - sp.harmonic(149), 29)
    assert sr.allocation_count(3000, 1500, 1500, 1, 1) == 1
    assert sr.System(sr.parallel(n), sr.Exponential(rate=1)).mttf().subs(n=3) == sp.Rational(11, 6)


def test_the_sums_hold_at_the_edges():
    assert sr.circular_count(j, 2, n).rewrite(sp.Sum).subs({j: 2, n: 1}).doit() == 0
    assert sr.circular_path_count(i, 5, 2, 2, 1).rewrite(sp.Sum).subs(i, 0).doit() == 0
