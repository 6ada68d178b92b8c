"""Definite integrals, made by differentiating a random antiderivative."""

from oracles.soundness.claims import Claim
from oracles.soundness.expressions import coefficient, near_one, scale
from oracles.soundness.identities import either_way
from oracles.soundness.rewriting import mistaken, side
from oracles.soundness.systems import random_system
from oracles.soundness.trees import (
    INFINITY,
    ONE,
    TIME,
    ZERO,
    equation,
    exp,
    integral,
    log,
    named,
    number,
    sqrt,
    substitute,
    symbol,
)

U, V = symbol("u"), symbol("v")


def primitive(rng, w, vanishes):
    """A function of w > 0 and its derivative. If `vanishes`, it tends to 0 at infinity."""
    k, c = rng.randint(1, 3), coefficient(rng)
    pairs = [
        (exp(-(k * w)), -(k * exp(-(k * w)))),
        (exp(-(w**2)), -(2 * w * exp(-(w**2)))),
        (1 / (c + w) ** k, -(k / (c + w) ** (k + 1))),
        (w * exp(-w), (1 - w) * exp(-w)),
    ]
    if not vanishes:
        pairs += [
            (w ** (k + 1), (k + 1) * w**k),
            (log(c + w), 1 / (c + w)),
            (sqrt(c + w), 1 / (2 * sqrt(c + w))),
            ((1 - exp(-w)) ** (k + 1), (k + 1) * (1 - exp(-w)) ** k * exp(-w)),
        ]
    return rng.choice(pairs)


def single_integral(rng, is_true):
    is_infinite, size = rng.random() < 0.35, scale(rng)
    rate = rng.choice([symbol("lambda"), number(size), ONE])
    size = 1 if rate == ONE else size
    (f, df), (g, dg) = (primitive(rng, rate * U, is_infinite) for _ in range(2))
    c = coefficient(rng)
    whole, slope = rng.choice([(f, df), (f + c * g, df + c * dg), (f * g, df * g + f * dg)])
    if is_infinite:
        lower, upper, value = TIME, INFINITY, -substitute(whole, U, TIME)
    else:
        lower, upper = rng.choice([(ZERO, TIME), (ZERO, TIME), (TIME, 2 * TIME)])
        value = substitute(whole, U, upper) - substitute(whole, U, lower)
    value = value / rate
    statement = either_way(
        rng, integral(slope, U, lower, upper, 1 / rate), value if is_true else mistaken(rng, value)
    )
    candidates = [{"lambda": size * near_one(rng), "t": near_one(rng) / size} for _ in range(2)]
    return Claim([statement], candidates)


def mean_as_integral(rng, is_true):
    system = random_system(rng, ["exponential"])
    survival = substitute(system.formula(rng, "reliability"), TIME, U)
    area = integral(survival, U, 0, INFINITY, 1 / system.components[0].rate)
    statement = equation(named("M", system.mttf()), area, side(rng, system.mttf(), is_true))
    return Claim([statement], [system.point(rng)], system.source("mttf"))


def integral_claim(rng, is_true):
    return (single_integral if rng.random() < 0.8 else mean_as_integral)(rng, is_true)


def double_integral(rng, is_true):
    j, k, c = rng.randint(1, 3), rng.randint(1, 3), coefficient(rng)
    power, decay = TIME ** (j + k + 2), 1 - exp(-(j * TIME))
    body, inner_end, value = rng.choice(
        [
            (c * U**j * V**k, TIME, c / ((j + 1) * (k + 1)) * power),
            (c * U**j * V**k, U, c / ((k + 1) * (j + k + 2)) * power),
            (c * exp(-(j * U)) * V**k, TIME, c / (j * (k + 1)) * decay * TIME ** (k + 1)),
            (c * exp(-(j * (U + V))), U, c / (2 * j**2) * decay**2),
        ]
    )
    if not is_true:
        # The first two of these are right at t = 1.
        value = rng.choice([value * TIME, value / TIME**2, mistaken(rng, value)])
    area = integral(integral(body, V, 0, inner_end), U, 0, TIME)
    return Claim([equation(area, value)], [{"t": near_one(rng)}])
