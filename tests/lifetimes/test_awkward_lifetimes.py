"""Lifetimes that end, pause, jump or have poles, and parameters that libraries get wrong."""

import mpmath as mp
import pytest
import sympy as sp
from helpers.systems import TWO_OF_THREE, alone, alpha, beta
from oracles.states import close

import symrel as sr
from symrel import t

R = sp.Rational
u = sp.Symbol("u")
UNIT = sr.Exponential(rate=1)
UNIFORM = sr.Lifetime.from_survival(sp.Max(0, 1 - t))


def by_hazard(hazard):
    return alone(sr.Lifetime.from_hazard(hazard))


@pytest.mark.parametrize(
    ("hazard", "values"),
    [
        (alpha * t**-beta, {"alpha": 1, "beta": 2}),
        (1 / (t - R(7, 3)) ** 2, {}),
        (1 + 1 / (t - alpha) ** 2, {"alpha": 2.3}),
        (1 + 1 / (t + u) ** 2, {"u": -2.3}),
        (1 + sp.DiracDelta(t - 1), {}),
        (sp.Piecewise((1, sp.sin(t) > 0.9999), (0, True)), {}),
    ],
    ids=str,
)
def test_a_hazard_that_cannot_be_integrated_gives_no_number(hazard, values):
    with pytest.raises(sr.SymrelError):
        by_hazard(hazard).reliability().evaluate(values, t=3, digits=10)
    with pytest.raises(sr.SymrelError):
        by_hazard(hazard).reliability().compile()(values, t=3)


@pytest.mark.parametrize(
    ("burst", "area"),
    [
        (sp.Max(0, 1 - (t - 1000) ** 2), R(4, 3)),
        (sp.Piecewise((1, (t - 1000) ** 2 < 4), (0, True)), 4),
        (sp.Piecewise((1, sp.Abs(t - 1000) < 2), (0, True)), 4),
    ],
)
def test_a_short_burst_of_hazard_is_not_missed(burst, area):
    measure = by_hazard(R(1, 10**4) + burst).cumulative_hazard()
    assert close(measure.evaluate(t=2345), area + R(2345, 10**4), 29)


@pytest.mark.parametrize(("threshold", "expected"), [(1, 5), (-1, 6), (7, 3)])
def test_a_threshold_of_either_sign(threshold, expected):
    measure = by_hazard(sp.Piecewise((1, t < u), (2, True))).cumulative_hazard()
    assert measure.is_closed_form
    assert close(measure.evaluate(t=3, u=threshold), expected, 29)


def test_a_condition_after_a_component_has_failed_for_certain():
    longer = sr.Lifetime.from_survival(sp.Max(0, 1 - t / 3))
    for others, expected in ((UNIT, "3/2"), (longer, "2/3")):
        measure = sr.System(sr.parallel(3), [UNIFORM, others, others]).mrl(max_failed=1)
        assert close(measure.evaluate(t=2), expected, 29)
        assert close(measure.expr.subs(t, 2).evalf(20), expected, 18)


def test_closed_forms_keep_the_end_of_the_support():
    system = alone(UNIFORM)
    assert system.cumulative_hazard().expr.subs(t, 2) == sp.oo
    assert system.hazard().expr.subs(t, 2) is sp.nan
    assert sr.verify(-sp.log(1 - t), system.cumulative_hazard()).status != "proved"


def test_a_quantile_on_a_plateau():
    stops = alone(sr.Lifetime.from_survival(sp.Piecewise((1 - t / 3, t < 1.5), (0.5, True))))
    assert close(stops.quantile(0.5).evaluate(), 1.5, 29)
    assert close(stops.quantile(0.5).compile()(), 1.5, 14)
    fades = alone(sr.Lifetime.from_survival((1 + sp.erfc(t)) / 2))
    for q in (0.5, 0.7):
        assert fades.quantile(q).evaluate() == fades.quantile(q).compile()() == mp.inf


def test_pareto_lifetimes_of_different_scales():
    system = sr.System(sr.series(12), [sr.Pareto(shape=2, scale=s) for s in range(1, 13)])
    assert len(str(system.mttf())) < 1000
    system = sr.System(
        sr.k_out_of_n(2, 4, kind="G"), [sr.Pareto(shape=2, scale=s) for s in range(1, 5)]
    )
    assert len(system.reliability().expr.args) <= 5
    for measure in (system.mttf(), system.quantile(0.5), system.mrl(0), system.hazard()):
        assert close(measure.expr.subs(t, R(7, 2)).evalf(15), measure.evaluate(t=3.5), 13)


@pytest.mark.parametrize(
    ("shape", "time"), [(1000, 900), (1000, 1200), (10**5, 99_000), (10**7, 9_985_000)]
)
def test_a_gamma_lifetime_of_large_shape(shape, time):
    with mp.workdps(40):
        step = mp.sqrt(shape) / 4
        expected = mp.quad(
            lambda x: mp.exp((shape - 1) * mp.log(x) - x - mp.loggamma(shape)),
            [time - i * step for i in range(100, -1, -1)],
        )
    measure = alone(sr.Gamma(shape=shape, rate=1)).unreliability()
    assert close(measure.evaluate(t=time), expected, 20)
    assert close(measure.compile()(t=time), expected, 12)


def test_a_quotient_that_underflows_in_floats():
    measure = alone(sr.Weibull(shape=0.001, scale=1e200)).reliability()
    assert close(measure.compile()(t=1e-200), mp.exp(-(mp.mpf(10) ** -0.4)), 12)


def test_an_infinite_mean_keeps_its_condition():
    system = sr.System(sr.series(2), [sr.Fixed(u), sr.Lomax(shape=0.5)])
    assert (system.mttf().subs(u=0), system.mttf().subs(u=0.5)) == (0, sp.oo)
    shock = sr.GumbelShock(time_rate=1, magnitude_rate=alpha, theta=0).unless_fatal(beta)
    assert sr.System(TWO_OF_THREE, shock).mttf().expr == sp.oo


def test_other_spellings_of_known_laws():
    j = sp.Symbol("j")
    assert alone(sr.Lifetime.from_survival(2**-t)).mttf().expr == 1 / sp.log(2)
    assert alone(sr.Lifetime.from_survival(sp.Sum(sp.exp(-j * t), (j, 1, 2)) / 2)).mttf().expr == R(
        3, 4
    )
    assert by_hazard(alpha / (1 + t)).mttf().evaluate(alpha=1) == mp.inf


def test_a_compiled_hazard_beside_a_component_that_ends():
    measure = sr.System(sr.parallel(2), [UNIFORM, UNIT]).hazard()
    times = [0, 0.5, 0.999, 1, 2, 900]
    expected = [float(measure.evaluate(t=time)) for time in times]
    assert list(measure.compile()(t=times)) == pytest.approx(expected, rel=1e-12)
