"""A user's formula is refused once, for all verbs, unless some values make it a lifetime."""

import math
import re

import numpy as np
import pytest
import sympy as sp
from helpers.systems import alone
from sympy import Max, Piecewise, cos, exp, log

import symrel as sr
from symrel import t

a, b, c, g = sp.symbols("a b c g", positive=True)
u, v, x = sp.symbols("u v x")
entry = sp.IndexedBase("p", positive=True)[sp.Symbol("i", integer=True)]
survival, hazard = sr.Lifetime.from_survival, sr.Lifetime.from_hazard


@pytest.mark.parametrize(
    ("make", "formula", "advice"),
    [
        (
            survival,
            1 - t / a,
            "negative beyond t = a, where its support ends: write Max(1 - t/a, 0)",
        ),
        (survival, 1 - u * t, "negative beyond t = 1/u"),
        (survival, (1 - t / a) ** 2, "rises beyond t = a"),
        (survival, (1 - t / a) ** b, "has no value beyond t = a"),
        (survival, 1 - (t / a) ** b, "negative beyond t = a"),
        (survival, (a / t) ** b, "support starts at t = a"),
        (survival, cos(a * t), "negative beyond t = pi/(2*a)"),
        (survival, cos(u * t), "negative beyond t = pi/(2*u)"),
        (survival, 1 - a * log(1 + t), "negative beyond t = exp(1/a) - 1"),
        (survival, (1 - a * t) * exp(-b * t), "negative beyond t = 1/a"),
        (survival, 1 - t / 10**15, "negative beyond t = 1000000000000000"),
        (survival, exp(-a * t + b * t**2), "support"),
        (survival, a + exp(-t), "outside [0, 1]"),
        (survival, Piecewise((1 - t / a, t < a)), "add a last branch such as (0, True)"),
        (survival, 1 - t / entry, "negative beyond t = p[i]"),
        (survival, 1 - sp.asinh(t / a), "outside [0, 1]"),
        (survival, 1 - sp.Integral(1 / a, (x, 0, t)), "outside [0, 1]"),
        (survival, 1 - sp.Integral(2 * exp(-x), (x, 0, t)), "outside [0, 1]"),
        (survival, exp(-sp.Integral(a - x, (x, 0, t))), "rises"),
        (survival, sp.Integral(cos(x * t), (x, 0, 1)), "outside [0, 1]"),
        (hazard, a - b * t, "negative beyond t = a/b"),
        (hazard, 1 / (a - t), "its pole at t = a"),
        (hazard, a * (t - 1), "support starts at t = 1"),
        (hazard, a * sp.sin(b * t), "hazard is negative"),
    ],
    ids=lambda x: x.__name__ if x in (survival, hazard) else str(x),
)
def test_a_formula_that_no_values_make_a_lifetime(make, formula, advice):
    with pytest.raises(sr.SymrelError, match=re.escape(advice)):
        make(formula)


@pytest.mark.parametrize(
    ("make", "formula", "valid", "mean", "invalid"),
    [
        (survival, exp(-u * t), {"u": 4}, 1 / 4, {"u": -1}),
        (survival, exp(u * t), {"u": -4}, 1 / 4, {"u": 1}),
        (survival, (1 + a * t) * exp(-t), {"a": 0.5}, 1.5, {"a": 1.5}),
        (survival, exp(-(((t - g) / b) ** 2)), {"g": 0, "b": 2}, sp.sqrt(sp.pi), {"g": 2}),
        (survival, exp(-(a - 1000) * (1001 - a) * t), {"a": 1000.5}, 4, {"a": 1}),
        (survival, (1 - u * t) ** v, {"u": -1, "v": -3}, 1 / 2, {"u": 1, "v": 2}),
        (
            survival,
            Piecewise((1 - t / a, t < b), (0, True)),
            {"a": 2, "b": 1},
            3 / 4,
            {"a": 1, "b": 2},
        ),
        (survival, a * exp(-t) + b * exp(-2 * t), {"a": 0.5, "b": 0.5}, 3 / 4, {"a": 2}),
        (hazard, u - v * t, {"u": 2, "v": 0}, 1 / 2, {"v": 1e-20}),
        (hazard, a * t**-b, {"a": 0.5, "b": 0.5}, 2, {"a": 1, "b": 2}),
    ],
    ids=lambda x: x.__name__ if x in (survival, hazard) else str(x),
)
def test_a_formula_that_some_values_make_a_lifetime(make, formula, valid, mean, invalid):
    mttf = alone(make(formula)).mttf()
    assert float(mttf.evaluate(valid, digits=12)) == pytest.approx(float(mean))
    assert float(mttf.subs(valid).evalf(12)) == pytest.approx(float(mean))
    for verb, values in ((mttf.subs, invalid), (mttf.evaluate, valid | invalid)):
        with pytest.raises(sr.SymrelError, match="is not a lifetime"):
            verb(values)


def test_a_survival_that_holds_an_integral():
    reliability = alone(survival(1 - sp.Integral(a * exp(-x), (x, 0, t)))).reliability()
    assert float(reliability.evaluate(t=1, a=0.5)) == pytest.approx((1 + math.exp(-1)) / 2)
    for verb in (reliability.evaluate, reliability.compile(), reliability.subs):
        with pytest.raises(sr.SymrelError, match="is not a lifetime"):
            verb(t=0.1, a=2)


def test_values_can_be_put_into_a_formula_that_is_not_tried():
    beta = 1 - sp.betainc_regularized(a, b, 0, 1 - exp(-t))
    assert alone(survival(beta)).reliability().subs(a=2, b=3) == beta.subs({a: 2, b: 3})


@pytest.mark.parametrize("size", [50, 5000])
@pytest.mark.parametrize(
    ("lifetime", "right"),
    [
        (lambda: survival((1 + a * t) * exp(-b * t)), lambda a, b: (1 + a) * np.exp(-b)),
        (lambda: survival(Piecewise((1 - t / b, t < a), (0, True))), lambda a, b: 1 - 1 / b),
        (lambda: hazard(b - a * exp(-t)), lambda a, b: np.exp(a * (1 - np.exp(-1)) - b)),
    ],
)
def test_one_bad_set_of_values_inside_a_sweep(lifetime, right, size):
    """Each needs a <= b, and looks like a lifetime at t = 1 without that."""
    reliability = alone(lifetime()).reliability().compile()
    low = np.linspace(1.1, 2, size)
    high = low + 0.5
    np.testing.assert_allclose(reliability(t=1, a=low, b=high), right(low, high), rtol=1e-11)
    low[size // 3], high[size // 3] = 1.8, 1.7
    with pytest.raises(sr.SymrelError, match="is not a lifetime"):
        reliability(t=1, a=low, b=high)


def test_the_advice_gives_a_lifetime():
    assert alone(survival(Max(1 - t / a, 0))).mttf().evaluate(a=3) == 1.5
    pareto = survival(Piecewise((1, t < a), ((a / t) ** b, True)))
    assert float(alone(pareto).mttf().evaluate(a=2, b=3)) == pytest.approx(3)


@pytest.mark.parametrize(
    "joint",
    [
        lambda x: 1 - sum(x) / a,
        lambda x: (sum(x) / a - 1) ** -2,
        lambda x: exp(-sum(x) + a * x[0] * x[1]),
    ],
)
def test_a_joint_survival_that_no_values_make_one(joint):
    with pytest.raises(sr.SymrelError, match=r"is not (one|a lifetime)"):
        sr.System(sr.parallel(2), sr.Exchangeable(joint))


def test_a_joint_survival_that_some_values_make_one():
    gumbel = sr.Exchangeable(lambda x: exp(-sum(x) - (c - 5) * x[0] * x[1]))
    reliability = sr.System(sr.series(2), gumbel).reliability()
    assert float(reliability.evaluate(t=1, c=5.5)) == pytest.approx(float(exp(-2.5)))
