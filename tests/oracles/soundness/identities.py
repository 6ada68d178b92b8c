"""Equations with both their sides: single, chained, several at once, and nearly right."""

from fractions import Fraction

from oracles.soundness.claims import Claim
from oracles.soundness.expressions import (
    ELEMENTARY,
    coefficient,
    expression,
    points,
    positive,
    scale,
    some_symbols,
)
from oracles.soundness.rewriting import mistaken, perturbed, rewritten, side
from oracles.soundness.trees import equation, node, number, substitute, summation, symbol


def one_wrong(rng, count, is_true):
    """Says for each of `count` parts whether it is right."""
    wrong = None if is_true else rng.randrange(count)
    return [position != wrong for position in range(count)]


def either_way(rng, left, right):
    return equation(left, right) if rng.random() < 0.5 else equation(right, left)


def identity(rng, is_true):
    symbols = some_symbols(rng)
    tree = expression(rng, symbols)
    return Claim([either_way(rng, tree, side(rng, tree, is_true))], points(rng, symbols))


def scaled_identity(rng, is_true):
    symbols = some_symbols(rng, 2)
    tree = expression(rng, symbols, rng.choice(ELEMENTARY), constant=scale)
    candidates = points(rng, symbols, 2) + points(rng, symbols, 6, scaled=True)
    return Claim([either_way(rng, tree, side(rng, tree, is_true))], candidates)


def chain(rng, is_true):
    symbols = some_symbols(rng)
    tree, sides = expression(rng, symbols), []
    for is_right in one_wrong(rng, rng.randint(3, 5), is_true):
        tree = rewritten(rng, tree, steps=1)
        sides.append(tree if is_right else mistaken(rng, tree))
        # As in a derivation, a slip may be carried into the sides after it.
        if rng.random() < 0.3:
            tree = sides[-1]
    if rng.random() < 0.25:
        return Claim([equation(*sides)], points(rng, symbols), prefix="W = ")
    return Claim([equation(*sides)], points(rng, symbols), layout=rng.choice(["line", "links"]))


def several_equations(rng, is_true):
    symbols, statements = some_symbols(rng), []
    for is_right in one_wrong(rng, rng.randint(2, 4), is_true):
        tree = expression(rng, symbols)
        between = [rewritten(rng, tree)] if rng.random() < 0.2 else []
        statements.append(equation(tree, *between, side(rng, tree, is_right)))
    layout = rng.choice(["line", "line", "rows", "links"])
    return Claim(statements, points(rng, symbols), layout=layout)


def tiny_error(rng, is_true):
    symbols = some_symbols(rng)
    tree = expression(rng, symbols, rng.choice(ELEMENTARY))
    other = perturbed(rng, rewritten(rng, tree), cancels=is_true)
    return Claim([either_way(rng, tree, other)], points(rng, symbols))


def decimals(rng, is_true):
    """A quotient and its decimal, which is exact or is rounded far from the point."""
    top = rng.randint(1, 99)
    if is_true:
        bottom, places = 2 ** rng.randint(1, 30) * 5 ** rng.randint(0, 3), 30
    else:
        bottom, places = rng.choice([3, 7, 11, 13, 2**50]), rng.randint(3, 45)
    exact, printed = number(top) / bottom, number(round(Fraction(top, bottom), places))
    if rng.random() < 0.25:
        factor = Fraction(rng.randint(11, 99), 100)
        statement = equation(factor * exact, number(factor * printed.args[0]))
        return Claim([statement], [{}], prefix=rng.choice(["", "w = "]))
    symbols, slot = some_symbols(rng, 2), symbol("slot")
    tree = expression(rng, [*symbols, slot], rng.choice(ELEMENTARY))
    left, right = substitute(tree, slot, exact), substitute(rewritten(rng, tree), slot, printed)
    return Claim([either_way(rng, left, right)], points(rng, symbols))


def finite_sum(rng, is_true):
    symbols, i, n = some_symbols(rng, 2), symbol("i"), symbol("n")
    a, b = positive(rng, symbols, 1), positive(rng, symbols, 0)
    primitive = (coefficient(rng) + i) * a + b**i
    steps = substitute(primitive, i, i + 1) - primitive
    left, right = rng.choice(
        [
            (summation(node("binomial", n, i) * a**i * b ** (n - i), i, 0, n), (a + b) ** n),
            ((1 - a) * summation(b * a**i, i, 0, n), b * (1 - a ** (n + 1))),
            (summation(i * a + b, i, 1, n), n * (n + 1) / 2 * a + n * b),
            (summation(steps, i, 1, n), n * a + b ** (n + 1) - b),
        ]
    )
    last = rng.randint(3, 6)
    if is_true or rng.random() < 0.5:
        right = side(rng, right, is_true)
    else:
        # This term is 0 in every case but the last.
        right = right + node("binomial", n, last) * b
    candidates = [{**point, "n": Fraction(last)} for point in points(rng, symbols)]
    return Claim([equation(left, right)], candidates, over={"n": range(1, last + 1)})
