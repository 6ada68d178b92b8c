"""Residuals, zeros, regimes and integrals, against exact values, mpmath and drawn points."""

import random

import mpmath
import pytest
import sympy as sp
from flint import arb, fmpq
from sympy import Abs, Heaviside, Max, Min, Piecewise, Rational, exp, log, oo, pi, sign, sqrt

from symrel.balls.evaluator import value_of
from symrel.balls.integral import Integral
from symrel.balls.precision import bits_for, refined, to_mpf, working_bits
from symrel.checking.proof.normal_form import identical, integrals_worked_out, is_above, residual
from symrel.checking.proof.real_zeros import real_zeros
from symrel.errors import NearZeroError, PrecisionError, SymrelError
from symrel.expressions.powers import power

x, y, z = sp.symbols("x y z")
p, t = sp.symbols("p t", positive=True)
POSITIVE = ["p", "t"]
HALF, ONE, HUGE, NARROW = sp.S.Half, sp.S.One, sp.Integer(10**12), Rational(1, 100)
LINE, HALF_LINE = (x, -oo, oo), (x, 0, oo)


def number(expression, digits=12):
    return to_mpf(refined(lambda: value_of(expression, {}), bits_for(digits), 256), 80)


def at(expression, point):
    """None where it has no value."""
    try:
        with working_bits(200):
            value = arb(value_of(expression, point))
    except SymrelError:
        return None
    return value if value.is_finite() else None


def drawn(rng, depth):
    if not depth:
        return rng.choice([x, y, x, y, p, t, ONE, -ONE, HALF, 2 * ONE])
    a, b, c = (drawn(rng, rng.randrange(depth)) for _ in range(3))
    relation = rng.choice(["<", "<=", ">", ">=", "==", "!="])
    shapes = [
        *(lambda: a + b, lambda: a - b, lambda: a * b, lambda: a / b, lambda: a**2),
        *(lambda: a**b, lambda: sqrt(a), lambda: exp(a), lambda: log(a), lambda: sp.erfc(a)),
        *(lambda: Abs(a), lambda: sign(a), lambda: Heaviside(a), lambda: sp.floor(a)),
        *(lambda: Max(a, b), lambda: Min(a, b, c), lambda: sp.binomial(a, b)),
        *(lambda: sp.gamma(a + 1), lambda: Piecewise((c, sp.Rel(a, b, relation)), (b, True))),
    ]
    try:
        found = rng.choice(shapes)()
    except (TypeError, ValueError):  # SymPy compares no complex numbers.
        return a
    return a if found.has(sp.I, sp.zoo, sp.nan, oo, sp.re, sp.im, sp.arg) else found


def check_at_drawn_points(seed):
    """Round values, so that the points of equality and the poles are met."""
    rng = random.Random(seed)
    first, second = drawn(rng, 3), drawn(rng, 3)
    rest = residual(first, second, POSITIVE)
    above = is_above(first, second, POSITIVE, [], ">=")
    strictly = is_above(first, second, POSITIVE, [], ">")
    for _ in range(12):
        point = {name: fmpq(rng.randint(-4, 4), 2) for name in "xy"}
        point |= {name: fmpq(rng.randint(1, 4), 2) for name in "pt"}
        a, b = at(first, point), at(second, point)
        if a is not None and b is not None:
            with working_bits(200):
                assert not (above and a < b), (first, second, point)
                assert not (strictly and a <= b), (first, second, point)
                if rest is not None and (value := at(rest, point)) is not None:
                    assert value.overlaps(a - b), (first, second, rest, point)


def test_residuals_and_orders_hold_at_drawn_points():
    for seed in range(250):
        check_at_drawn_points(seed)


def test_a_residual_keeps_only_what_differs():
    tiny, kept = p / 10**400, Integral(exp(-(x**3) - x), (x, 0, t))
    assert residual((p + 1) ** 2 + tiny, p**2 + 2 * p + 1, POSITIVE) == tiny
    assert residual((p + 1) * kept + tiny, p * kept + kept.subs(x, y), POSITIVE) == tiny
    assert residual(sp.gamma(p + 1) + tiny, p * sp.gamma(p), POSITIVE) == tiny
    assert residual(1 / (p + 1) + p / (p + 1), ONE, POSITIVE) == 0
    assert residual(p + oo, p, POSITIVE) is None


def test_a_residual_holds_a_fitted_exponent():
    load = power(t / 8000, Rational("1.8734529"))
    value = at(residual(3 * load, load, POSITIVE), {"t": fmpq(4000)})
    assert float(value) == pytest.approx(2 * 0.5**1.8734529)


def test_a_residual_does_not_part_an_integral_into_divergent_pieces():
    rest = residual(Integral((1 - exp(-(x**2))) / x**2, HALF_LINE), ONE, POSITIVE)
    assert float(number(rest, 8)) == pytest.approx(float(sqrt(pi) - 1))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (Abs(x) ** 2, x**2),
        (Max(x, y) + Min(x, y), x + y),
        (Max(x, y), (x + y + Abs(x - y)) / 2),
        (Max(x, y, z), x + y + z - Min(x, y) - Min(x, z) - Min(y, z) + Min(x, y, z)),
        (x * sign(x), Abs(x)),
        (Abs(x * y), Abs(x) * Abs(y)),
        (Heaviside(x) + Heaviside(-x), ONE),
        (Piecewise((x, x > y), (y, True)), Piecewise((x, x >= y), (y, True))),
        (Piecewise((1, t > p), (0, True)), Piecewise((1, t / p > 1), (0, True))),
        (Heaviside(t - 2) * Heaviside(t - 1), Heaviside(t - 2)),
        (sp.binomial(x, 2), x * (x - 1) / 2),
        (sp.binomial(p, x), sp.binomial(p, p - x)),
        (Integral(4 * x * y, (y, 0, t), (x, 0, t)), t**4),
        (Integral(exp(-x - y), (y, 0, x), HALF_LINE), HALF),
        (Integral(exp(p * x), (x, -oo, 0)), 1 / p),
        (Integral(2 * x, (x, 0, Min(t, 1))), Min(t, 1) ** 2),
    ],
    ids=str,
)
def test_identities(first, second):
    assert identical(first, second, POSITIVE)
    assert residual(first + 1, second, POSITIVE) == 1


STEP = Piecewise((1, x < 3), (0, True))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (sqrt(x**2), x),
        (sqrt(x**y), x ** (y / 2)),
        ((x**y) ** z, x ** (y * z)),
        ((x * y) ** z, x**z * y**z),
        (log(x**2), 2 * log(x)),
        (sp.binomial(x, y), sp.binomial(x, x - y)),
        (sp.floor(2 * x), 2 * sp.floor(x)),
        (sign(x) ** 2, ONE),
        (Heaviside(x) ** 2, Heaviside(x)),
        (Piecewise((1, x > 1), (0, True)), Piecewise((0, x < 1), (1, True))),
        (sp.Sum(STEP, (x, 1, 5)) * sp.Sum(1 - STEP, (x, 1, 5)), sp.S.Zero),
        (Integral(x**-2, (x, -1, 1)), -2 * ONE),
        (Integral(1, HALF_LINE) - Integral(1, (x, 1, oo)), sp.S.Zero),
        (Integral(1, HALF_LINE) - Integral(1 - exp(-x), HALF_LINE), ONE),
    ],
    ids=str,
)
def test_what_fails_somewhere_is_not_proved(first, second):
    assert not identical(first, second, POSITIVE)


def test_orders_across_kinks():
    assert is_above(Abs(x) + Abs(y), Abs(x + y), [], [], ">=")
    assert is_above(Max(x, y), Min(x, y), [], [], ">=")
    assert not is_above(Max(x, y), Min(x, y), [], [], ">")
    assert not is_above(Abs(x), y, [], [], ">=")


@pytest.mark.parametrize(
    ("integrand", "low", "high"),
    [
        (x**3 * exp(-p * x + 1), -1, t),
        (x**2 * 2**x, -oo, t),
        (x ** (p - 1), 0, t),
        (1 / x, t, p),
        (1 / x, -t, -p),
        (x**-2, -oo, -t),
        (x * (t - x) ** p, 0, t),
        (x / (p * x + t) ** 3, 0, oo),
        (x / (x + 1), 0, t),
        ((1 + x) ** (-p - 1), t, oo),
        (sqrt(2 * x + 1), t, 0),
    ],
    ids=str,
)
def test_elementary_integrals(integrand, low, high):
    value = integrals_worked_out(Integral(integrand, (x, low, high)), POSITIVE)
    assert not value.has(sp.Integral)
    point = {p: Rational(17, 10), t: Rational(3, 5)}
    ends = [float(sp.S(end).subs(point)) for end in (low, high)]
    expected = mpmath.quad(sp.lambdify(x, integrand.subs(point), "mpmath"), ends)
    assert float(at(value, {"p": fmpq(17, 10), "t": fmpq(3, 5)})) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("integrand", "low", "high"),
    [
        (1 / x, 0, 1),
        (1 / x, -1, 2),
        (1 / (x - 1) ** 2, 0, t),
        (x**-p, 0, 1),
        (x**-p, 1, 2),
        (x**-p, 1, oo),
        (exp(y * x), 0, 1),
        (exp((t - p) * x), 0, oo),
        (exp(x), 0, oo),
        (x, -oo, oo),
        (sqrt(x), -1, 1),
        (sqrt(x**2), -1, 1),
    ],
    ids=str,
)
def test_an_integral_that_may_diverge_or_divide_by_zero_is_kept(integrand, low, high):
    integral = Integral(integrand, (x, low, high))
    assert integrals_worked_out(integral, POSITIVE) == integral


@pytest.mark.parametrize(
    ("expression", "zeros"),
    [
        (2 * x - 3, [Rational(3, 2)]),
        (p + 3, []),
        (pi * x - sp.E, [sp.E / pi]),
        ((x**2 - 2) ** 3, [-sqrt(2), sqrt(2)]),
        (sp.expand((x - HUGE) ** 2 * (x - 1 / HUGE)), [1 / HUGE, HUGE]),
        (1 / (x - 1) + 1 / (x - 2), [1, Rational(3, 2), 2]),
        ((x**2 - 1) / (x - 1) + 1, [-2, 1]),
        (x * exp(-x) - exp(-x), [1]),
        (exp(-x / HUGE) - HALF, [HUGE * log(2)]),
        (exp(-2 * x) - 5 * exp(-x) + 6, [-log(3), -log(2)]),
        (exp(-(p**2)) - HALF, [sqrt(log(2))]),
        (2**x - 8, [3]),
        (log(p) ** 2 - 1, [1 / sp.E, sp.E]),
        (x - sqrt(x) - 2, [4]),
        ((x + 1) * sqrt(x), [0]),
        (x - exp(-x), None),
        (sp.sin(x), None),
        (x - y, None),
        ((x + 1) ** 2 - x**2 - 2 * x - 1, None),
        ((x + 1) ** 5000 - x, None),
    ],
    ids=lambda value: str(value)[:40],
)
def test_exact_zeros(expression, zeros):
    assert real_zeros(expression, p if expression.has(p) else x) == zeros


def test_zeros_of_drawn_polynomials():
    rng = random.Random(1)
    for _ in range(30):
        polynomial = sp.Poly([1, *(rng.randint(-9, 9) for _ in range(rng.randint(2, 7)))], x)
        expected = [root.evalf(55) for root, _ in polynomial.real_roots(multiple=False)]
        found = real_zeros(polynomial.as_expr(), x)
        assert all(abs(a.evalf(55) - b) < 1e-50 for a, b in zip(found, expected, strict=True))


def test_zeros_that_agree_to_many_digits_are_parted():
    polynomial = x**20 - 2 * (HUGE * x - 1) ** 2
    zeros = [Rational(zero) for zero in real_zeros(polynomial, x)]
    assert len(zeros) == 4
    assert 0 < zeros[2] - zeros[1] < 1e-100
    assert polynomial.subs(x, (zeros[1] + zeros[2]) / 2) > 0


def normal(mean, deviation, of=x):
    return exp(-((of - mean) ** 2) / (2 * deviation**2)) / (deviation * sqrt(2 * pi))


@pytest.mark.parametrize(
    "density",
    [
        normal(1000, NARROW),
        normal(HUGE, 1 / HUGE),
        normal(1000, NARROW) * (x - 1000) ** 2 / NARROW**2,
        normal(7, NARROW**2, log(x)) / x,
        normal(0, NARROW**2, log(x / 1234)) / x,
        exp(sp.expand(-5000 * (x - 1000) ** 2)) * sqrt(5000 / pi),
        (sp.erf(100 * (x - 1000)) - sp.erf(100 * (x - 1001))) / 2,
        50 / sp.cosh(100 * (x - 1000)) ** 2,
        x**99999 * exp(-x) / sp.gamma(100000, evaluate=False),
        1000 * x**999 * exp(-((x / 777) ** 1000)) / 777**1000,
        HUGE**4 * exp(-(HUGE**4) * x),
    ],
    ids=range(11),
)
def test_a_narrow_peak_beside_a_broad_one(density):
    assert abs(number(Integral(density + exp(-x), HALF_LINE)) - 2) < 1e-12


@pytest.mark.parametrize(
    ("integrand", "spans", "value"),
    [
        (normal(-1000, NARROW) + normal(0, 1), [LINE], 2),
        (1 / (HUGE * (x - 1000) ** 2 + 1 / HUGE) + normal(0, 1), [LINE], pi + 1),
        (normal(1234, NARROW) + 1, [(x, 0, 5000)], 5001),
        (1 + x * HUGE**2 * exp(-HUGE * x), [(x, 0, 1)], 2),
        (1 / sqrt(1 - x**2), [(x, -1, 1)], pi),
        (exp(-x) / sqrt(x - 1), [(x, 1, oo)], sqrt(pi) / sp.E),
        (log(x) * log(1 - x), [(x, 0, 1)], 2 - pi**2 / 6),
        (sp.sin(100 * x) ** 2, [(x, 0, pi)], pi / 2),
        (exp(-x - y), [(y, 0, x), HALF_LINE], HALF),
        (x * y, [(y, x, 1), (x, 0, 1)], Rational(1, 8)),
        (exp(-x - 2 * y), [(y, 0, 3 - x), (x, 0, 3)], (1 - exp(-3)) ** 2 / 2),
    ],
    ids=range(11),
)
def test_ordinary_integrals(integrand, spans, value):
    assert float(number(Integral(integrand, *spans), 7)) == pytest.approx(float(value), rel=1e-7)


@pytest.mark.parametrize(
    ("integrand", "span", "error", "reason"),
    [
        (1 / x, (x, 1, oo), PrecisionError, "it is infinite"),
        (exp(-x) + HUGE**-4 / (1 + x), HALF_LINE, PrecisionError, "it is infinite"),
        (1 / (x * log(x) ** 2), (x, 2, oo), PrecisionError, "fades too slowly"),
        (sp.sin(x) / x, HALF_LINE, PrecisionError, "oscillates"),
        (sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1, (x, 0, 1), NearZeroError, "told from zero"),
    ],
    ids=str,
)
def test_a_refusal_gives_the_true_reason(integrand, span, error, reason):
    with pytest.raises(error, match=reason):
        number(Integral(integrand, span))
