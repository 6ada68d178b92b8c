"""Mathematics as it is printed, in kinds that once got a false verdict.

A true claim may be undecided, unless it is listed as one that holds. So may a false one.
"""

import pytest
import sympy as sp
from models import alone, lam

import symrel as sr
from symrel import t

p = sp.Symbol("p", positive=True)
PAIR = sr.System(sr.parallel(2), sr.Fixed(p)).reliability()
ONE = alone(sr.Exponential(rate=lam))
DECAY = ONE.reliability()


def claim(text, truth=None, **options):
    return pytest.param(text, truth, options, id=str(text)[:70])


def series_mean(n):
    return sr.System(sr.series(n), sr.Exponential(rate=lam)).mttf()


HOLDING = [
    claim(r"p = 0.9, \quad R = 0.99", PAIR),
    claim(r"u = \lambda t, \quad R(t) = e^{-u}", DECAY),
    claim(
        r"M_n = \frac{1}{n\lambda}, \quad M_n = 1/\lambda \text{ for } n = 1",
        series_mean,
        over={"n": [1, 2, 3]},
    ),
    claim(r"\frac{(1 + x)^2 - 1}{x} = x + 2", where="x < -1"),
    claim(r"R(t) = e^{-\lambda t} \quad \text{by independence}", DECAY),
]
TRUE = [
    claim(r"1 - 0.95 = 5\%"),
    claim(r"100 \cdot (1 - 0.95) = 5\%"),
    claim(r"\{2.75\} = 0.75"),
    claim(r"-1 \bmod 3 = 2"),
    claim(r"\operatorname{arccot}(-1) = \frac{3\pi}{4}"),
    claim(r"\frac{17520}{2} = 1 \text{ year}"),
    claim(r"B(1, a) = \frac{a}{1 + a}"),
    claim(r"\max_{0 \le x \le 1} x (1 - x) = \frac{1}{4}"),
    claim(r"\int_0^2 x \, dF(x) = 1", define={"F(x)": r"\mathbf{1}_{\{x \ge 1\}}"}),
    claim(r"e^{-0.10} = 0.905", rounded=True),
]
REFUTED = [
    claim(r"p = 0.9, \quad R = 0.98", PAIR),
    claim(r"0.9 \cdot 0.9 = 0.72", rounded=True),
    claim(r"1 - 0.95 = 7\%"),
    claim(
        r"M_n = \frac{1}{\lambda}, \quad M_n = 1/\lambda \text{ for } n = 1",
        series_mean,
        over={"n": [1, 2, 3]},
    ),
    claim(r"x + y < 1", where=r"x + y \le 1, x > 0, y > 0"),
    claim(r"\lambda_1 + \lambda_2 + \lambda_3 \ge 10^{-6}", where=r"\lambda_i > 0"),
    claim(sp.Gt(sp.Symbol("x", nonnegative=True) ** 2, 0)),
]
FALSE = [
    claim(r"R(t) = e^{-\lambda t} \text{ times } 2", DECAY),
    claim(r"\int_0^\infty e^{-(a - 1) x} dx = \frac{1}{a - 1}"),
    claim(r"R(t - 1) = e^{-\lambda (t - 1)}", define={"R(t)": DECAY}, where="t < 1"),
    claim(r"\int_0^1 \frac{dx}{x^a} = \frac{1}{1 - a}"),
]


@pytest.mark.parametrize(("text", "truth", "options"), HOLDING)
def test_it_holds(text, truth, options):
    assert sr.verify(text, truth, **options).status in ("proved", "agrees")


@pytest.mark.parametrize(("text", "truth", "options"), TRUE)
def test_a_true_claim_is_not_refuted(text, truth, options):
    assert sr.verify(text, truth, **options).status != "refuted"


@pytest.mark.parametrize(("text", "truth", "options"), REFUTED)
def test_it_is_refuted(text, truth, options):
    assert sr.verify(text, truth, **options).status == "refuted"


@pytest.mark.parametrize(("text", "truth", "options"), FALSE)
def test_a_false_claim_does_not_hold(text, truth, options):
    assert sr.verify(text, truth, **options).status in ("refuted", "undecided")
