"""Formulas in cases, with a branch that may be narrow, far away, or a single line."""

from fractions import Fraction

from oracles.soundness.claims import Claim
from oracles.soundness.expressions import (
    ELEMENTARY,
    coefficient,
    expression,
    near_one,
    points,
    positive,
    scale,
    small,
    some_symbols,
)
from oracles.soundness.identities import one_wrong
from oracles.soundness.rewriting import rewritten, side
from oracles.soundness.systems import exponential, random_measure
from oracles.soundness.trees import (
    TIME,
    absolute,
    cases,
    equation,
    exp,
    named,
    names,
    node,
    product,
    relation,
    substitute,
    symbol,
    total,
)


def partition(rng, variable, threshold):
    """Pairs (condition, a value that meets it), which cover the positive numbers."""
    below, above = rng.choice([("<", ">="), ("<=", ">")])
    end = threshold * (1 + rng.choice([1, small(rng, 1, 9)]))
    first = relation(variable, below, threshold), threshold / 2
    window = relation(threshold, "<=" if below == "<" else "<", variable, "<", end)
    return rng.choice(
        [
            [first, (relation(variable, above, threshold), 2 * threshold)],
            [(relation(variable, above, threshold), 2 * threshold), (None, threshold / 2)],
            [first, (window, (threshold + end) / 2), (relation(variable, ">=", end), 2 * end)],
            [(window, (threshold + end) / 2), (None, 2 * end)],
            [(relation(variable, "=", threshold), threshold), (None, 2 * end)],
        ]
    )


def in_branches(rng, tree, conditions, is_true):
    """The tree in another form under each condition. At most one form is wrong."""
    rights = one_wrong(rng, len(conditions), is_true)
    forms = [side(rng, tree, is_right) for is_right in rights]
    return cases(*zip(forms, conditions, strict=True))


def smooth_in_cases(rng, is_true):
    symbols = some_symbols(rng, 2)
    tree = expression(rng, symbols, rng.choice(ELEMENTARY))
    x, *others = map(symbol, sorted(names(tree)))
    base = points(rng, symbols, 1)[0]
    variable, unit = x, 1
    if others and rng.random() < 0.5:
        y = base[others[0].args[0]]
        variable, unit = rng.choice([(x * others[0], 1 / y), (x / others[0], y)])
    conditions, values = zip(*partition(rng, variable, scale(rng)), strict=True)
    statement = equation(tree, in_branches(rng, tree, conditions, is_true))
    return Claim([statement], [{**base, x.args[0]: unit * value} for value in values])


def measure_in_cases(rng, is_true):
    system, measure = random_measure(rng, ("exponential", "exponential", "weibull"))
    measure = "reliability" if measure == "mttf" else measure
    threshold = system.life * rng.choice([small(rng, 0, 1), rng.randint(1, 9)])
    conditions, times = zip(*partition(rng, TIME, threshold), strict=True)
    truth = named(system.label(rng, measure), getattr(system, measure)())
    branches = in_branches(rng, system.formula(rng, measure), conditions, is_true)
    candidates = [system.point(rng, time) for time in times]
    return Claim([equation(truth, branches)], candidates, system.source(measure))


def corner_in_cases(rng, is_true):
    """A minimum, maximum or absolute value written out, with the threshold perhaps misplaced."""
    x, slot, corner = symbol(rng.choice("xt")), symbol("slot"), scale(rng)
    whole, before, after = rng.choice(
        [
            (node("min", x, corner), x, corner),
            (node("max", x, corner), corner, x),
            (absolute(x - corner), corner - x, x - corner),
            (node("max", x - corner, 0), 0, x - corner),
        ]
    )
    outer = rng.choice(
        [
            positive(rng, [x], 1) * (slot + x),
            exp(-(slot / corner)) * positive(rng, [x], 0),
            (slot + corner) ** 2 - positive(rng, [x], 0),
            x / (corner + coefficient(rng) * slot),
        ]
    )
    threshold = corner if is_true else corner * (1 + rng.choice([1, -1]) * small(rng, 1, 8))
    branches = cases(
        (substitute(outer, slot, before), relation(x, rng.choice(["<", "<="]), threshold)),
        (rewritten(rng, substitute(outer, slot, after), steps=1), None),
    )
    places = [(corner + threshold) / 2, corner / 2, 2 * corner]
    statement = equation(substitute(outer, slot, whole), branches)
    return Claim([statement], [{x.args[0]: place} for place in places])


def threshold_branch(rng, is_true):
    return rng.choice([smooth_in_cases, measure_in_cases, corner_in_cases])(rng, is_true)


def equality_branch(rng, is_true):
    """A formula with a case of its own for mu = k lambda."""
    lam, mu = symbol("lambda"), symbol("mu")
    k = rng.choice([1, 2, 2, 3, Fraction(1, 2), Fraction(7, 5), scale(rng)])
    rate, truth = k * lam, None
    kind = rng.choice(["standby", "quotient", "any"])
    if kind == "standby":
        # The convolution of two exponential lives, and its limit for equal rates.
        general = (mu * exp(-(rate * TIME)) - rate * exp(-(mu * TIME))) / (mu - rate)
        special = (1 + mu * TIME) * exp(-(mu * TIME))
        left = named("R(t)", cases((special, equation(mu, rate)), (general, None)))
        spare = f"sr.cold_standby({exponential(rate).source}, {exponential(mu).source})"
        truth = f"sr.System(sr.series(1), {spare}).reliability()"
    elif kind == "quotient":
        n, factor = rng.randint(2, 4), positive(rng, [lam, mu], rng.randint(0, 1))
        left = factor * total(product([mu] * j + [rate] * (n - 1 - j)) for j in range(n))
        general = factor * (mu**n - rate**n) / (mu - rate)
        special = factor * n * mu ** (n - 1)
    else:
        left = expression(rng, [lam, mu], rng.choice(ELEMENTARY)) + lam * mu
        general, special = left, substitute(left, mu, rate)
    general, special = rewritten(rng, general, steps=1), side(rng, special, is_true)
    equal, unequal = equation(mu, rate), relation(mu, "!=", rate)
    branches = rng.choice(
        [
            cases((special, equal), (general, None)),
            cases((general, unequal), (special, equal)),
            cases((general, unequal), (special, None)),
        ]
    )
    value, time = near_one(rng), near_one(rng)
    candidates = [{"lambda": value / k, "mu": value * ratio, "t": time} for ratio in (1, 3)]
    return Claim([equation(left, branches)], candidates, truth)
