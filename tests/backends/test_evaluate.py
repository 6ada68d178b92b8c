"""Numbers where floats, `mpmath.quad` or an expanded formula go wrong."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from helpers.systems import TWO_OF_THREE, alone, alpha, beta, lam
from oracles.states import close

import symrel as sr
from symrel import t

WORN = sr.System(TWO_OF_THREE, sr.Weibull(shape=2.5, scale=1.5))


def of_n(k, n, lifetime):
    return sr.System(sr.k_out_of_n(k, n, kind="G"), lifetime)


@pytest.mark.parametrize(
    ("measure", "time", "expected"),
    [
        (of_n(30, 60, sr.Fixed(0.9)).unreliability(), 0, "5.98963274321467e-16"),
        (of_n(2, 5, sr.Fixed(0.999999999)).unreliability(), 0, "4.999999996e-36"),
        (of_n(180, 200, sr.Fixed(0.9)).reliability(), 0, "0.559174782264202"),
        (WORN.hazard(), 40, "459.020248439398"),
        (WORN.mrl(), 40, "0.00217837519248589"),
        (alone(sr.Weibull(shape=2, scale=1e6)).mttf(), 0, "886226.925452758"),
        (alone(sr.Lifetime.from_survival((1 + t) ** -1.05)).mttf(), 0, "20"),
        (alone(sr.Lomax(shape=1)).mttf(), 0, "inf"),
        (alone(sr.Weibull(shape=1.4, scale=8000)).reliability(), 5000, "0.59578021887086"),
        (
            alone(sr.Weibull(shape=1.4, coefficient=8000**-1.4)).reliability(),
            5000,
            "0.59578021887086",
        ),
    ],
)
def test_hard_cases(measure, time, expected):
    assert close(measure.evaluate(t=time), expected, 14)
    assert close(measure.compile()(t=time), expected, 12)
    assert close(mp.mpf(float(measure.expr.subs(t, time).evalf(30))), expected, 14)


@pytest.mark.parametrize("digits", [1, 15, 100, pytest.param(500, marks=pytest.mark.audit)])
def test_the_digits_asked_for_are_right(digits):
    system = sr.System(TWO_OF_THREE, sr.Weibull(shape=alpha, scale=2))
    with mp.workdps(digits + 30):
        a = mp.mpf(17) / 10
        u = (mp.mpf(3) / 2) ** a
        reliability = 3 * mp.exp(-2 * u) - 2 * mp.exp(-3 * u)
        tail = sum(
            c * 2 / a * j ** (-1 / a) * mp.gammainc(1 / a, j * u) for j, c in ((2, 3), (3, -2))
        )
        expected = [
            (system.reliability(), reliability),
            (system.hazard(), 6 * a * u / 3 * (mp.exp(-2 * u) - mp.exp(-3 * u)) / reliability),
            (system.mrl(), tail / reliability),
            (system.quantile(0.5), 2 * mp.log(2) ** (1 / a)),
        ]
    for measure, value in expected:
        assert close(measure.evaluate(t=3, alpha=1.7, digits=digits), value, digits), measure


@pytest.mark.parametrize("shape", ["0.05", "0.5", "1", "7", "3000"])
@pytest.mark.parametrize("scale", ["1e-60", "1", "1e60"])
def test_any_scale_and_shape(shape, scale):
    with mp.workdps(50):
        expected = mp.mpf(scale) * mp.gamma(1 + 1 / mp.mpf(shape))
    assert close(alone(sr.Weibull(shape=shape, scale=scale)).mttf().evaluate(), expected, 30)


def test_scales_far_apart_in_one_system():
    fast, slow, rare = 10**9, Fraction(1, 10**50), Fraction(1, 10**45)
    structure = sr.component(1) | (sr.component(2) & sr.component(3))
    system = sr.System(
        structure, [sr.Exponential(rate=fast), sr.Exponential(rate=slow), sr.Fixed(rare)]
    )
    expected = Fraction(1, fast) + rare / slow - rare / (fast + slow)
    assert close(system.mttf().evaluate(), expected, 30)


@pytest.mark.parametrize("excess", ["1/20", "1/1000"])
def test_heavy_tails_that_only_quadrature_sees(excess):
    power = 1 + sp.Rational(excess)
    survival = ((1 + t) ** -power + (1 + 2 * t) ** -power) / 2
    assert close(
        alone(sr.Lifetime.from_survival(survival)).mttf().evaluate(), 3 / (power - 1) / 4, 30
    )


@pytest.mark.parametrize(
    "measure",
    [
        sr.System(sr.parallel(3), sr.Pareto(shape=1)).mrl(),
        sr.System(sr.series(2), sr.Lomax(shape=0.5)).mttf(),
        sr.System(TWO_OF_THREE, sr.LogLogistic(shape=1, scale=2)).variance(),
        sr.System(sr.parallel(2), [sr.Gompertz(shape=1, rate=1), sr.Fixed("1e-200")]).mttf(),
        alone(sr.Lifetime.from_survival((sp.exp(-t) + 1 / sp.sqrt(1 + t**2)) / 2)).mttf(),
        alone(sr.Exponential(rate=0)).mrl(max_failed=0),
    ],
)
def test_divergence_is_reported(measure):
    assert measure.evaluate(t=2) == mp.inf
    assert measure.expr == sp.oo or not measure.is_closed_form


def test_a_divergence_that_cannot_be_proved_is_refused():
    slowly = sr.Lifetime.from_survival(1 / sp.log(sp.E + t))
    with pytest.raises(sr.SymrelError, match="infinite"):
        alone(slowly).mttf().evaluate()


def test_a_light_tail_beside_a_heavy_one():
    lifetimes = [sr.Gompertz(shape=1, rate=1), sr.Lomax(shape=1.05)]
    with mp.workdps(30):
        extra = mp.quad(lambda x: mp.exp(-mp.expm1(x)) * (1 - (1 + x) ** mp.mpf("-1.05")), range(7))
        assert close(sr.System(sr.parallel(2), lifetimes).mttf().evaluate(), 20 + extra, 25)


def test_the_far_tail():
    system = sr.System(TWO_OF_THREE, sr.Weibull(shape=2, scale=1))
    assert close(system.mrl().evaluate(t=10**30), "2.5e-31", 29)
    assert close(system.hazard().evaluate(t=10**30), "4e30", 29)
    with mp.workdps(40):
        assert close(system.reliability().evaluate(t=1000), 3 * mp.exp(-2 * 10**6), 29)
    assert close(system.cumulative_hazard().evaluate(t="1e-200"), "3e-800", 29)


@pytest.mark.parametrize(
    ("structure", "lifetime", "expected"),
    [
        (sr.parallel(2), sr.Weibull(shape=0.5, coefficient=3), 9),
        (sr.parallel(3), sr.Weibull(shape=0.5, scale=1), 0),
        (sr.parallel(2), sr.Weibull(shape=0.25, scale=1), mp.inf),
        (sr.series(2), sr.Weibull(shape=1, scale=4), 0.5),
        (sr.parallel(2), sr.Gamma(shape=0.5, rate=1), 4 / mp.pi),
        (sr.series(2), [sr.LogNormal(mu=0, sigma=1), sr.Exponential(rate=2)], 2),
        (sr.parallel(2), [sr.Weibull(shape=0.5, scale=1), sr.Fixed(1)], 0),
    ],
)
def test_the_hazard_at_zero_is_its_limit(structure, lifetime, expected):
    assert close(sr.System(structure, lifetime).hazard().evaluate(t=0), expected, 14)


def test_quantiles_with_mass_at_zero_and_at_infinity():
    system = sr.System(sr.series(2), [sr.Fixed(0.5), sr.Exponential(rate=1)])
    assert system.quantile(0.25).evaluate() == 0
    assert close(system.quantile(0.75).evaluate(), mp.log(2), 15)
    assert alone(sr.Fixed(0.5)).quantile(0.75).evaluate() == mp.inf


@pytest.mark.parametrize(
    "tenth", [0.1, "0.1", "1/10", Fraction(1, 10), Decimal("0.1"), np.float32(0.1), sp.Float(0.1)]
)
def test_a_float_is_the_decimal_that_was_typed(tenth):
    assert alone(sr.Exponential(rate=tenth)).mttf().expr == 10
    assert close(alone(sr.Exponential(rate=lam)).mttf().evaluate({lam: tenth}, digits=40), 10, 40)


def test_symbols_are_matched_by_name():
    plain, positive = sp.Symbol("alpha1"), sp.Symbol("alpha_1", positive=True)
    system = sr.System(sr.series(2), [sr.Exponential(rate=plain), sr.Exponential(rate=positive)])
    assert len(system.mttf().expr.free_symbols) == 1
    for key in ("alpha1", "alpha_1", r"\alpha_{1}", plain, positive):
        assert system.mttf().evaluate({key: 2}, t=99) == 0.25
    assert sp.diff(system.reliability(), sp.Symbol("t")).evaluate(t=0, alpha1=2) == -4


def test_no_precision_is_left_changed_even_across_threads():
    before = (mp.mp.dps, flint.ctx.prec)
    measure = alone(sr.Exponential(rate=3)).mttf()
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda digits: measure.evaluate(digits=digits), [10, 60] * 4))
    with pytest.raises(sr.SymrelError):
        sr.Measure.of(sp.log(t)).evaluate(t=0)
    assert all(close(value, "1/3", 60) for value in values[1::2])
    assert (mp.mp.dps, flint.ctx.prec) == before


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ((sp.exp(t) - 1 - t) / t**2, "0.5"),
        (sp.Integral(sp.exp(-(beta**2)), (beta, -sp.oo, sp.oo)) ** 2, mp.pi),
        (sp.Integral(1 / sp.sqrt(beta), (beta, 0, t)) ** 2, "4e-100"),
        (sp.besselj(0, 1 + t), mp.besselj(0, 1)),
        (sp.binomial(alpha + 3, 2) * sp.floor(alpha + t), 20),
    ],
    ids=str,
)
def test_a_users_own_expression(expression, expected):
    measure = sr.Measure.of(expression)
    values = {"alpha": 2} if "alpha" in measure.names else {}
    assert close(measure.evaluate(values, t="1e-100"), expected, 15)
    assert close(measure.compile()(values, t=1e-100), expected, 12)


def test_a_value_that_may_be_zero_is_not_given_digits():
    with pytest.raises(sr.SymrelError, match="cannot be told from zero"):
        sr.Measure.of(sp.sin(t) ** 2 + sp.cos(t) ** 2 - 1).evaluate(t=1)
