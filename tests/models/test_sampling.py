"""Drawn lifetimes as an independent test of the measures."""

import numpy as np
import pytest
import sympy as sp
from helpers.systems import TWO_OF_THREE, lam

import symrel as sr
from symrel import t

SIZE = 40_000
BRIDGE = sr.from_paths([[1, 4], [2, 5], [1, 3, 5], [2, 3, 4]])
WEIBULLS = [sr.Weibull(shape=1 + i / 5, scale=2 + i / 2) for i in range(11)]
OTHERS = [
    sr.Gamma(shape=2.5, rate=2),
    sr.LogNormal(mu=0, sigma=0.5),
    sr.Gompertz(shape=0.3, rate=1),
    sr.LogLogistic(shape=5, scale=1),
    sr.Pareto(shape=5, scale=0.5),
]
DEFECTIVE = [
    sr.Fixed(0.7),
    sr.GumbelShock(time_rate=1, magnitude_rate=0.2, theta=0.5).unless_fatal(2),
    sr.Lifetime.from_hazard(t + sp.Rational(1, 2)),
    sr.Lomax(shape=6),
    sr.Lifetime.from_survival(sp.Max(0, 1 - t / 3)),
]
SYSTEMS = {
    "families": sr.System(BRIDGE, OTHERS),
    "defective": sr.System(BRIDGE, DEFECTIVE),
    "windows": sr.System(
        sr.consecutive(2, 5, kind="G", circular=True), sr.window_shocks(2, WEIBULLS)
    ),
    "wide": sr.System(sr.k_within_m(5, 14, 28, kind="F"), sr.MultivariateLomax(shape=6)),
    "pareto": sr.System(BRIDGE, sr.MultivariatePareto(shape=6)),
    "joint": sr.System(BRIDGE, sr.Exchangeable(lambda x: sp.exp(-sp.sqrt(sum(x))))),
}


def assert_mean(draws, expected):
    assert abs(draws.mean() - float(expected)) < 4.5 * draws.std() / np.sqrt(draws.size)


@pytest.mark.parametrize("name", SYSTEMS)
def test_draws_follow_the_measures(name):
    system = SYSTEMS[name]
    draws = system.sample(SIZE, np.random.default_rng(7))
    assert draws.shape == (SIZE,)
    assert_mean(draws, system.mttf().evaluate(digits=8))
    assert_mean((draws - draws.mean()) ** 2, system.variance().evaluate(digits=8))
    for q in (0.3, 0.9):
        time = float(system.quantile(q).evaluate(digits=12))
        assert_mean(draws <= time, q)
        left = draws[draws > time] - time
        assert_mean(left, system.mrl().evaluate(t=time, digits=8))
        assert_mean(left > time / 9, system.residual_reliability(time / 9).evaluate(t=time))


@pytest.mark.parametrize("most", [0, 1, 2])
def test_conditional_measures_under_shocks_by_simulation(most):
    system = SYSTEMS["windows"]
    rng = np.random.default_rng(most)
    arrivals = np.array([(2 + i / 2) * rng.weibull(1 + i / 5, 5 * SIZE) for i in range(11)])
    lives = np.array([arrivals[[c, 5 + c, 5 + (c - 1) % 5, 10]].min(axis=0) for c in range(5)])
    ends = np.minimum(lives, np.roll(lives, 1, axis=0)).max(axis=0)
    left = (ends - 1)[(ends > 1) & ((lives <= 1).sum(axis=0) <= most)]
    assert_mean(left, system.mrl(most).evaluate(t=1, digits=8))
    measure = system.residual_reliability(0.5, most)
    assert_mean(left > 0.5, measure.evaluate(t=1))
    assert_mean(left > 0.5, measure.expr.subs(t, 1).evalf())


def test_seeds_symbols_and_sizes():
    system = sr.System(sr.k_out_of_n(sp.Symbol("k"), 3, kind="G"), sr.Exponential(rate=lam))
    draws = system.sample(SIZE, 1, k=2, lambda_=4)
    np.testing.assert_array_equal(draws, system.sample(SIZE, 1, {"k": 2, lam: 4}))
    assert_mean(draws, 5 / 24)
    assert system.sample(0, 1, k=2, lambda_=4).shape == (0,)
    assert set(sr.System(TWO_OF_THREE, sr.Fixed(0.5)).sample(200, 1)) == {0, np.inf}
    with pytest.raises(sr.SymrelError, match="missing for lambda"):
        system.sample(1, 1, k=2)
    with pytest.raises(sr.SymrelError, match="negative"):
        system.sample(1, 1, k=2, lambda_=-1)
