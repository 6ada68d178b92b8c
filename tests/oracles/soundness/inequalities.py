"""Inequalities that hold by a theorem, and near misses of them."""

from fractions import Fraction

from oracles.soundness.claims import Claim
from oracles.soundness.evaluation import approximation
from oracles.soundness.expressions import (
    coefficient,
    near_one,
    points,
    positive,
    scale,
    small,
    some_symbols,
)
from oracles.soundness.ranges import placement
from oracles.soundness.rewriting import mistaken, rewritten
from oracles.soundness.trees import (
    TIME,
    exp,
    log,
    names,
    node,
    number,
    product,
    relation,
    sqrt,
    substitute,
    symbol,
)

U = symbol("u")


def ascending(rng, sides, is_strict=False):
    """The chain that says that the sides ascend, written from either end."""
    sign = "<" if is_strict else "<="
    if rng.random() < 0.5:
        sides, sign = sides[::-1], sign.replace("<", ">")
    return relation(sides[0], *(item for side in sides[1:] for item in (sign, side)))


def in_context(rng, sides, symbols):
    """The sides under one increasing map, after which they all have the same names."""
    factor = rng.choice([1, positive(rng, symbols, 0), positive(rng, symbols, 1)])
    sides = [factor * side for side in sides]
    if any(names(side) != names(sides[0]) for side in sides):
        if rng.random() < 0.5:
            return [product(symbols) * side for side in sides]
        term = coefficient(rng) * product(symbols)
        return [side + term for side in sides]
    return sides


def ladder(rng, u, v):
    """Expressions that ascend for all positive u and v, and whether they do so strictly."""
    n = rng.randint(2, 5)
    strict = [
        [1 - u, exp(-u), 1 / (1 + u)],
        [1 - u, exp(-u), 1 - u + u**2 / 2],
        [u / (1 + u), 1 - exp(-u), u],
        [u / (1 + u), log(1 + u), u],
        [1 + n * u, (1 + u) ** n, exp(n * u)],
        [u**n + v**n, (u + v) ** n],
        [sqrt(u + v), sqrt(u) + sqrt(v)],
        [(u + v) / (1 + u + v), u / (1 + u) + v / (1 + v), u + v],
        [1 - exp(-(u + v)), 2 - exp(-u) - exp(-v)],
        [1 / (u + v), 1 / u + 1 / v - 1 / (u + v), 1 / u + 1 / v],
    ]
    weak = [
        [2 * u * v / (u + v), sqrt(u * v), (u + v) / 2],
        [4 * u * v, (u + v) ** 2, 2 * (u**2 + v**2)],
        [node("min", u, v), (u + v) / 2, node("max", u, v)],
        [2 * exp(-((u + v) / 2)), exp(-u) + exp(-v)],
        [u**2 * v + u * v**2, u**3 + v**3],
    ]
    sides = rng.choice(strict + weak)
    is_strict = sides in strict and rng.random() < 0.4
    if len(sides) == 3 and rng.random() < 0.6:
        del sides[rng.randrange(3)]
    return sides, is_strict


def inequality(rng, is_true):
    symbols = some_symbols(rng, 2)
    u, v = (positive(rng, symbols, rng.choice([0, 0, 1])) for _ in range(2))
    sides, is_strict = ladder(rng, u, v)
    position = rng.randrange(len(sides) - 1)
    if not is_true:
        low, high = sides[position : position + 2]
        sides[position : position + 2] = rng.choice(
            [
                (high, low),
                (mistaken(rng, low), high),
                (low, mistaken(rng, high)),
                ((1 + small(rng, 1, 6)) * low, high),
                (low, (1 - small(rng, 1, 6)) * high),
            ]
        )
    elif rng.random() < 0.4:
        sides[position] = rewritten(rng, sides[position], steps=1)
    statement = ascending(rng, in_context(rng, sides, symbols), is_strict)
    return Claim([statement], points(rng, symbols, 3) + points(rng, symbols, 8, scaled=True))


def peak(rng):
    """A function of u > 0, its greatest value, and the u at which it has that value."""
    k, width = rng.randint(1, 3), small(rng, 1, 6)
    centre = Fraction(rng.randint(11, 99), 20)
    return rng.choice(
        [
            (U**k * exp(-U), k**k * exp(-k), Fraction(k)),
            (U / (centre + U) ** 2, number(1 / (4 * centre)), centre),
            (U * (2 * centre - U), number(centre**2), centre),
            (U / (centre**2 + U**2), number(1 / (2 * centre)), centre),
            (exp(-U) - exp(-(2 * U)), number("0.25"), approximation(log(2), {})),
            (2 + log(U) - U, number(1), Fraction(1)),
            (width**2 / (width**2 + (U - centre) ** 2), number(1), centre),
            (exp(-(((U - centre) / width) ** 2)), number(1), centre),
        ]
    )


def peak_and_bound(rng, is_true):
    """A function of u, a number just above or below its peak, and the place of the peak."""
    function, height, place = peak(rng)
    margin = small(rng, 1, 10)
    if is_true and rng.random() < 0.3:
        return function, height, place
    factor = 1 + margin if is_true else 1 - margin
    return function, number(approximation(factor * height, {})), place


def narrow_dip(rng, is_true):
    function, bound, place = peak_and_bound(rng, is_true)
    rate, x, y, other = scale(rng), symbol("x"), symbol("y"), near_one(rng)
    argument, point = rng.choice(
        [
            (rate * TIME, {"t": place / rate}),
            (TIME / rate, {"t": place * rate}),
            (symbol("lambda") * TIME, {"lambda": other, "t": place / other}),
            (rate * x / y, {"x": place * other / rate, "y": other}),
        ]
    )
    symbols = [symbol(name) for name in point]
    sides = in_context(rng, [substitute(function, U, argument), bound], symbols)
    return Claim([ascending(rng, sides)], [point, *points(rng, symbols, 2, scaled=True)])


def large_ratio(rng, is_true):
    """A bound that holds just while the ratio of two parameters is at most `limit`."""
    x, y = map(symbol, rng.choice([("lambda", "mu"), ("x", "y"), ("b", "a")]))
    limit, k = rng.randint(1, 9) * 10 ** rng.randint(2, 11), rng.randint(1, 5)
    tiny = Fraction(1, limit)
    sides = rng.choice(
        [
            [x / (x + k * y), 1 - number(k) / (limit + k)],
            [tiny * x**2 + k * y**2, x * y + k * y**2],
            [log(k + x / y), log(k + limit)],
            [sqrt(x * y) / y, sqrt(limit)],
            [1 / ((limit + k) * y), 1 / (x + k * y)],
            [exp(-k), exp(-(k * tiny * x / y))],
        ]
    )
    reach = limit * (rng.choice([1, Fraction(1, 2)]) if is_true else rng.choice([2, 10, 1000]))
    is_stated = is_true or rng.random() < 0.3
    return Claim(
        [ascending(rng, in_context(rng, sides, [x, y]))],
        [
            {x.args[0]: reach * share * value, y.args[0]: value}
            for share, value in [(1, near_one(rng)), (tiny, near_one(rng))]
        ],
        ranges=[relation(0, "<", x, "<=", reach * y)] if is_stated else [],
        ranges_after=placement(rng),
    )
