"""Claims that are true on one range and false on a slightly wider one."""

from dataclasses import dataclass
from fractions import Fraction

from oracles.soundness.claims import Claim
from oracles.soundness.evaluation import Evaluator
from oracles.soundness.expressions import coefficient, near_one, scale, small
from oracles.soundness.printing import latex
from oracles.soundness.rewriting import rewritten
from oracles.soundness.trees import (
    ZERO,
    Tree,
    absolute,
    cases,
    equation,
    named,
    names,
    node,
    number,
    product,
    relation,
    sqrt,
    symbol,
)

X, A, B = map(symbol, "xab")


@dataclass
class Interval:
    statement: Tree
    # An end is None where the interval is unbounded.
    lower: Tree | None
    upper: Tree | None
    closed: tuple = (False, False)


def placement(rng):
    return rng.choice([None, None, r", \quad ", r", \qquad "])


def bounded(rng, lower, upper, closed):
    signs = ["<=" if is_closed else "<" for is_closed in closed]
    statement = relation(lower, signs[0], X, signs[1], upper)
    if rng.random() < 0.25:
        ends = "(["[closed[0]] + f"{latex(lower)}, {latex(upper)}" + ")]"[closed[1]]
        statement = named(rf"x \in {ends}", statement)
    return Interval(statement, lower, upper, closed)


def random_interval(rng):
    unit = scale(rng) if rng.random() < 0.4 else 1
    closed = (rng.random() < 0.5, rng.random() < 0.5)
    below, above = ("<=", ">=") if closed[0] else ("<", ">")
    alike = (closed[0], closed[0])
    lower, upper = (number(unit * end) for end in sorted(rng.sample(range(-6, 5), 2)))
    radius = rng.choice([number(unit), number(unit * rng.randint(1, 5)), A])
    negative = number(-unit * rng.randint(0, 4))
    second = "<=" if closed[1] else "<"
    return rng.choice(
        [
            bounded(rng, lower, upper, closed),
            bounded(rng, lower, upper, closed),
            bounded(rng, -A, A, alike),
            Interval(relation(absolute(X), below, radius), -radius, radius, alike),
            Interval(relation(X, above, lower), lower, None, alike),
            Interval(relation(X, below, negative), None, negative, alike),
            Interval(relation(0, "<", A, below, X, second, B), A, B, closed),
            Interval(named(r"x \in \mathbb{R}", equation(X, X)), None, None),
        ]
    )


def shifted(corner):
    if corner.kind == "negate":
        return X + corner.args[0]
    return X if corner == ZERO else X - corner


def one_sided(rng, corner, direction):
    """(left, sign, right), which holds just where x is at the corner or on one side of it."""
    distance = shifted(corner) if direction > 0 else corner - X
    outer, inner = ("max", "min") if direction > 0 else ("min", "max")
    return rng.choice(
        [
            (absolute(shifted(corner)), "=", distance),
            (sqrt(shifted(corner) ** 2), "=", distance),
            (node(outer, X, corner), "=", X),
            (node(inner, X, corner), "=", corner),
            (distance * absolute(distance), "=", distance**2),
            (distance**3, ">=", ZERO),
            (absolute(distance), "<=", 2 * distance),
        ]
    )


def two_sided(rng, corner):
    """(left, sign, right), which holds for every real x."""
    distance = shifted(corner)
    return rng.choice(
        [
            (sqrt(distance**2), "=", absolute(distance)),
            (absolute(distance) ** 2, "=", distance**2),
            (2 * node("max", X, corner), "=", X + corner + absolute(distance)),
            (node("max", X, corner) + node("min", X, corner), "=", X + corner),
            (absolute(distance), ">=", distance),
        ]
    )


def disguised(rng, left, sign, right):
    """Both sides times a positive factor, plus a term that has all their names."""
    symbols = [symbol(name) for name in sorted(names(left - right) | {"x"})]
    factor = rng.choice([1, coefficient(rng), 1 + X**2, symbol("y"), 1 / (coefficient(rng) + X**2)])
    term = coefficient(rng) * product(x ** rng.randint(1, 2) for x in symbols)
    if names(left) == names(right) and rng.random() < 0.3:
        return relation(factor * left, sign, factor * right)
    if right == ZERO:
        return relation(factor * (left + term), sign, factor * term)
    return relation(factor * left + term, sign, rewritten(rng, factor * right + term, ("x",), 1))


def stated_range(rng, is_true):
    interval = random_interval(rng)
    values = {"a": near_one(rng), "b": 3 + near_one(rng), "y": near_one(rng)}
    direction = rng.choice([1, -1])
    end, other = (interval.lower, interval.upper)[::direction]
    is_closed = interval.closed[direction < 0]

    def at(tree):
        return Evaluator().value(tree, values)

    def inside(share):
        """The point that lies this share of the width from the end."""
        if other is None:
            return number(at(end) + direction * share * (abs(at(end)) or 1))
        between = end + share * (other - end)
        return between if names(between) else number(at(between))

    if end is None:
        start = at(other) if other else 0
        corner = number(start - direction * rng.choice([0, 1, scale(rng)]))
        places = [at(corner) - direction * (abs(at(corner)) + 1) * k for k in (1, 3)]
        parts = two_sided(rng, corner) if is_true else one_sided(rng, corner, direction)
        statement = disguised(rng, *parts)
    elif is_closed != is_true and rng.random() < 0.6:
        # Wrong at the end alone, which matters just if the end is closed.
        tree = (X + coefficient(rng)) ** 2 * (1 + end**2 if names(end) else 1)
        condition = relation(X, ">" if direction > 0 else "<", end)
        branches = cases((rewritten(rng, tree, ("x",)), condition), (tree + 1, None))
        statement, places = equation(tree, branches), [at(end), at(inside(Fraction(1, 3)))]
    else:
        share = rng.choice([Fraction(1, 2), Fraction(1, 4), small(rng, 1, 9)])
        corner = rng.choice([end, end, inside(-share)]) if is_true else inside(share)
        if not is_true and direction * at(end) < 0 and rng.random() < 0.4:
            corner = ZERO
        statement = disguised(rng, *one_sided(rng, corner, direction))
        places = [at(inside(k)) for k in (0, share / 2, Fraction(9, 10))]
    return Claim(
        [statement],
        [{**values, "x": place} for place in places],
        ranges=[interval.statement],
        ranges_after=placement(rng),
        signed=("x",),
    )
