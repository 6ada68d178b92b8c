"""Cold standby, against mpmath's matrix exponential and quadrature, and exact values."""

import pickle

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from helpers.systems import TWO_OF_THREE, alone
from helpers.targets import RUNNERS
from oracles.states import close
from scipy import stats

import symrel as sr
from symrel import cold_standby, t
from symrel.readers.vocabulary import read

a, b, c = sp.symbols("a b c", positive=True)
WEAR, EARLY = sr.Weibull(shape=2, scale=1), sr.Weibull(shape=0.5, scale=2)
AT_A_TIME = ("reliability", "unreliability", "density", "hazard")
ROWS = [
    (1, 2, 2, 2),
    (1, 2, 2, 3),
    (1, 3, 2, 3),
    (0.7, 2, 2 + 1e-12, 2 - 1e-12),
    (1e-30, 1, 2, 3),
    (3000, 2, 2 + 1e-12, 5),
    (50, 1e-3, 1e6, 1),
    *np.exp(np.random.default_rng(1).normal(0, 2, (5, 4))).tolist(),
]


def exponentials(*rates):
    return cold_standby(*(sr.Exponential(rate=rate) for rate in rates))


def by_matrix(time, *rates):
    with mp.workdps(150):
        n, generator = len(rates), mp.zeros(len(rates) + 1)
        for i, rate in enumerate(rates):
            generator[i, i], generator[i, i + 1] = -mp.mpf(repr(rate)), mp.mpf(repr(rate))
        row = mp.expm(generator * mp.mpf(repr(time)))[0, :]
        lasting, density = sum(row[:n]), row[n - 1] * generator[n - 1, n]
        return dict(zip(AT_A_TIME, (lasting, row[n], density, density / lasting), strict=True))


@pytest.fixture(scope="module")
def expected():
    return [by_matrix(*row) for row in ROWS]


def test_equal_rates_by_every_route():
    reliability, at = alone(exponentials(a, b)).reliability(), {"t": 1, "a": 2, "b": 2}
    assert reliability.is_closed_form
    assert close(reliability.evaluate(at), "0.406005849709838", 14)
    assert close(reliability.compile()(at), "0.406005849709838", 14)
    assert reliability.subs(at) == reliability.expr.subs({t: 1, a: 2, b: 2}) == 3 * sp.exp(-2)
    assert "cases" in reliability.latex()


@pytest.mark.parametrize("name", AT_A_TIME)
def test_three_exponentials_keep_their_digits(name, expected):
    measure = getattr(alone(exponentials(a, b, c)), name)()
    for row, values in zip(ROWS, expected, strict=True):
        at = dict(zip("tabc", row, strict=True))
        assert close(measure.evaluate(at), values[name], 29)
        assert close(sr.Measure.of(measure.expr).evaluate(at), values[name], 29)
    floats = measure.compile()(dict(zip("tabc", np.array(ROWS).T, strict=True)))
    np.testing.assert_allclose(floats, [float(x[name]) for x in expected], rtol=1e-12)


@pytest.mark.parametrize("language", RUNNERS)
def test_exported_code(language, expected, tmp_path):
    system = alone(exponentials(a, b, c))
    jobs = [(name, getattr(system, name)().code(language), ROWS) for name in AT_A_TIME]
    for name, values in zip(AT_A_TIME, RUNNERS[language](jobs, tmp_path), strict=True):
        np.testing.assert_allclose(values, [float(x[name]) for x in expected], rtol=1e-11)
    with pytest.raises(sr.SymrelError, match="compile"):
        alone(cold_standby(WEAR, EARLY)).reliability().code(language)


def test_integrals_and_derivatives_where_rates_tie():
    system = sr.System(sr.parallel(2), exponentials(a, b))
    assert system.mttf().subs(a=2, b=2) == sp.Rational(11, 8)
    assert close(
        system.mrl().subs(t=1, a=2, b=2).evalf(20), system.mrl().evaluate(t=1, a=2, b=2), 18
    )
    single = alone(exponentials(a, b))
    slopes = (
        single.reliability().diff(a, 2),
        single.hazard().diff(a),
        single.density().expr.diff(b),
    )
    for slope in slopes:
        formula = sr.Measure.of(slope + 0)
        near = formula.evaluate(t=1.5, a=2, b="2.000000000000001")
        assert close(formula.evaluate(t=1.5, a=2, b=2), near, 12)


def test_too_many_ties_to_list():
    rates = sp.symbols("r1:7", positive=True)
    reliability = alone(exponentials(*rates)).reliability()
    for values in ((1, 2, 3, 4, 5, 6), (1, 2, 2, 1, 3, 2)):
        at, right = dict(zip(rates, values, strict=True)), by_matrix(1, *values)["reliability"]
        assert close(reliability.evaluate(at, t=1), right, 29)
        assert close(sr.Measure.of(reliability.expr).evaluate(at, t=1, digits=10), right, 9)


def test_gammas():
    one_rate = cold_standby(sr.Gamma(shape=a, rate=c), sr.Gamma(shape=b, rate=c))
    assert one_rate == sr.Gamma(shape=a + b, rate=c)
    with pytest.raises(sr.SymrelError, match="shape"):
        alone(one_rate).reliability().evaluate(t=1, a=0, b=2, c=1)
    erlangs = alone(cold_standby(sr.Gamma(shape=3, rate=a), sr.Gamma(shape=2, rate=b)))
    for name, value in by_matrix(1, 2, 2, 2, 5, 5).items():
        assert close(getattr(erlangs, name)().subs(t=1, a=2, b=5).evalf(25), value, 22)
    density = alone(cold_standby(sr.Gamma(shape=0.3, rate=1), sr.Gamma(shape=a, rate=3))).density()
    assert density.is_closed_form
    value = density.subs(t=2, a=0.6).evalf(25)
    assert close(density.evaluate(t=2, a=0.6), value, 22)
    assert close(density.compile()(t=2, a=0.6), value, 12)


@pytest.mark.parametrize(
    ("first", "density", "joint"),
    [
        (WEAR, lambda x: 2 * x * mp.exp(-x * x), 0),
        (sr.Pareto(shape=2.5), lambda x: 2.5 * x**-3.5, 1),
        (sr.Lifetime.from_hazard(1 + t), lambda x: (1 + x) * mp.exp(-x - x * x / 2), 0),
    ],
)
def test_convolutions(first, density, joint):
    system = alone(cold_standby(first, EARLY))
    with mp.workdps(30):
        failed = mp.quad(lambda x: density(x) * -mp.expm1(-mp.sqrt((3 - x) / 2)), [joint, 2, 3])
        lasting = 1 - failed
    for measure, value in ((system.unreliability(), failed), (system.reliability(), lasting)):
        assert close(measure.evaluate(t=3, digits=22), value, 21)
        assert close(sr.Measure.of(measure.expr).evaluate(t=3, digits=12), value, 11)
    times = np.array([0, 1e-20, 0.5, 1.5, 3, 400])
    for name in AT_A_TIME:
        measure = getattr(system, name)()
        precise = [float(measure.evaluate(t=time, digits=15)) for time in times]
        np.testing.assert_allclose(measure.compile()(t=times), precise, rtol=1e-12)


def test_a_narrow_peak_in_the_far_tail():
    # Two Rayleigh lifetimes have a closed form.
    survival = sp.exp(-(t**2)) + sp.sqrt(sp.pi / 2) * t * sp.exp(-(t**2) / 2) * sp.erf(
        t / sp.sqrt(2)
    )
    system = alone(cold_standby(WEAR, WEAR))
    for time in (1, 40, 1000):
        hazard = (-survival.diff(t) / survival).subs(t, time).evalf(30)
        assert close(system.hazard().evaluate(t=time), hazard, 28)
        assert close(system.hazard().compile()(t=time), hazard, 10)
        assert close(
            system.log_reliability().compile()(t=time), sp.log(survival).subs(t, time).n(20), 12
        )


def test_three_unlike_units():
    units = WEAR, sr.Gamma(shape=1.5, rate=2), sr.LogNormal(mu=0, sigma=0.5)
    life = cold_standby(cold_standby(*units[:2]), units[2])
    system = alone(life)
    assert life == cold_standby(*units)
    for name in ("mttf", "variance"):
        measure, parts = getattr(system, name)(), [getattr(alone(u), name)().expr for u in units]
        assert sp.expand(measure.expr - sum(parts)) == 0
        assert close(measure.compile()(), measure.expr.evalf(20), 10)
    median = system.quantile(0.5).compile()()
    assert close(system.reliability().evaluate(t=median, digits=6), 0.5, 5)
    assert (
        stats.kstest(system.sample(2000, 1), lambda x: system.unreliability().compile()(t=x)).pvalue
        > 0.01
    )


def test_units_that_may_never_start_or_never_fail():
    assert cold_standby(sr.Fixed(0.5), sr.Fixed(0.2)) == sr.Fixed(0.6)
    system = alone(cold_standby(WEAR, sr.Fixed(0.25)))
    assert system.reliability().expr == (1 + 3 * sp.exp(-(t**2))) / 4
    assert system.mttf().evaluate() == mp.inf
    assert alone(exponentials(a, b)).mttf().evaluate(a=0, b=1) == mp.inf
    assert alone(cold_standby(WEAR, sr.Lomax(shape=1.5))).variance().evaluate() == mp.inf
    on_demand = sr.Lifetime.from_survival(sp.exp(-t) / 2)
    system = alone(cold_standby(on_demand, on_demand))
    survival = (3 + t) * sp.exp(-t) / 4
    for measure, formula in (
        (system.reliability(), survival),
        (system.density(), -survival.diff(t)),
    ):
        for time in (0, 2):
            value = formula.subs(t, time).evalf(25)
            assert close(measure.evaluate(t=time), value, 22)
            assert close(measure.compile()(t=time), value, 12)
        assert close(measure.subs(t=2).evalf(20), value, 18)


def test_the_textbook_formula_is_not_refuted():
    reliability = alone(exponentials(a, b)).reliability()
    right, wrong = (rf"\frac{{b e^{{-a t}} {sign} a e^{{-b t}}}}{{b - a}}" for sign in "-+")
    assert sr.verify(right, reliability).status in ("proved", "agrees")
    assert sr.verify(wrong, reliability).status == "refuted"


def test_it_reads_back_and_pickles():
    for life in (exponentials(a, b), cold_standby(WEAR, sr.Fixed(0.5), sr.Gamma(shape=a, rate=2))):
        assert repr(read(repr(life))) == repr(life)
        assert pickle.loads(pickle.dumps(life)) == life
    assert sr.System(TWO_OF_THREE, read("cold_standby(Exponential(rate=a), Exponential(rate=b))"))


def test_bad_input():
    sudden = sr.Lifetime.from_survival(sp.Piecewise((1, t < 1), (0, True)))
    for units, message in (
        ((), "at least one"),
        (([WEAR, WEAR],), r"\*units"),
        ((WEAR, 2), "not a lifetime"),
        ((WEAR, sudden), "jumps at t = 1"),
    ):
        with pytest.raises(sr.SymrelError, match=message):
            cold_standby(*units)
    reliability = alone(cold_standby(WEAR, sr.Weibull(shape=a - 1, scale=1))).reliability()
    for call in (reliability.evaluate, reliability.compile()):
        with pytest.raises(sr.SymrelError, match="shape"):
            call(t=1, a=0.5)


def test_the_mean_and_variance_of_unlike_units():
    units = [sr.Weibull(shape=2, scale=1), sr.LogNormal(mu=0, sigma=1), sr.Lomax(shape=3)]
    system = sr.System(sr.series(1), sr.cold_standby(*units))
    mean = sp.sqrt(sp.pi) / 2 + sp.sqrt(sp.E) + sp.S.Half
    variance = 1 - sp.pi / 4 + sp.E**2 - sp.E + sp.Rational(3, 4)
    assert float(system.mttf().evaluate()) == pytest.approx(float(mean), rel=1e-14)
    assert float(system.variance().evaluate()) == pytest.approx(float(variance), rel=1e-14)
    heavy = sr.cold_standby(units[0], sr.Lomax(shape=1))
    assert sr.System(sr.series(1), heavy).mttf().evaluate() == float("inf")


def test_a_unit_dead_from_the_start_leaves_the_hazard_of_the_next():
    system = sr.System(sr.series(1), sr.cold_standby(sr.Fixed(0), sr.Exponential(rate=3)))
    assert system.hazard().compile()(t=2) == pytest.approx(3)
    assert system.density().compile()(t=2) == pytest.approx(3 * float(sp.exp(-6)))


def test_slopes_at_a_tie_are_right_or_refused():
    a, b = sp.symbols("a b", positive=True)
    pair = sr.System(sr.series(1), sr.cold_standby(sr.Exponential(rate=a), sr.Exponential(rate=b)))
    reused = sr.System(sr.series(1), sr.Lifetime.from_survival(pair.reliability().expr))
    # Half the derivative of (1 + a t) exp(-a t), by symmetry.
    expected, at = pytest.approx(-0.25 * float(sp.exp(-1))), {"a": 2, "b": 2, "t": 0.5}
    for name in "ab":
        slope = reused.reliability().diff(name)
        assert float(slope.evaluate(at)) == expected
        assert slope.compile()(at) == expected
    typed = sp.Piecewise(*pair.reliability().expr.args)
    with pytest.raises(sr.SymrelError, match="has a branch for Eq"):
        sr.Measure.of(typed).diff("a").evaluate(at)
    with pytest.raises(sr.SymrelError, match="has a branch for Eq"):
        sr.System(sr.series(1), sr.Lifetime.from_survival(typed)).reliability().diff("a")
    corner = pair.limiting_hazard().diff("a")
    assert corner.evaluate(a=1, b=2) == 1
    with pytest.raises(sr.SymrelError):
        corner.evaluate(a=2, b=2)
