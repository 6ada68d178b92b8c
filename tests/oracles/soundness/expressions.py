"""Random numbers, points and expressions."""

from fractions import Fraction

from oracles.soundness.trees import exp, log, number, sqrt, symbol

# None of these is also a usual name of a function, a constant or a differential.
NAMES = ["x", "y", "z", "t", "a", "b", "lambda", "mu", "theta", "alpha"]
ELEMENTARY = ["polynomial", "rational", "exponential"]
FAMILIES = [*ELEMENTARY, "logarithmic"]


def some_symbols(rng, most=3):
    return [symbol(name) for name in rng.sample(NAMES, rng.randint(1, most))]


def coefficient(rng):
    if rng.random() < 0.7:
        return Fraction(rng.randint(2, 7))
    return Fraction(rng.choice([1, 7, 11, 13]), rng.choice([2, 3, 4, 5, 10]))


def scale(rng):
    """A short decimal from 1e-12 to 1e12."""
    exponent = rng.randint(-12, 12)
    mantissa = Fraction(rng.choice([10, 10, rng.randint(11, 99)]), 10) if exponent < 12 else 1
    return mantissa * Fraction(10) ** exponent


def small(rng, least, most):
    """A number of about 10^-least to 10^-most."""
    return Fraction(rng.choice([1, 1, 2, 3, 5]), 10 ** rng.randint(least, most))


def near_one(rng):
    return Fraction(rng.randint(30, 300), 101)


def points(rng, symbols, count=4, scaled=False):
    """Points with values near 1, or at any scale."""
    return [
        {x.args[0]: near_one(rng) * (scale(rng) if scaled else 1) for x in symbols}
        for _ in range(count)
    ]


def monomial(rng, symbols, constant=coefficient):
    result = number(constant(rng) if rng.random() < 0.6 else 1)
    for x in rng.sample(symbols, rng.randint(1, min(2, len(symbols)))):
        result = result * x ** rng.choice([1, 1, 1, 2])
    return result


def positive(rng, symbols, depth, family="rational", constant=coefficient):
    """An expression that is positive wherever its symbols are."""
    if depth == 0:
        return monomial(rng, symbols, constant)

    def part(family=family):
        return positive(rng, symbols, rng.randrange(depth), family, constant)

    def decay():
        return exp(-monomial(rng, symbols, constant))

    shapes = [
        lambda: part() + part(),
        lambda: constant(rng) + part(),
        lambda: part() * (part() + constant(rng)),
        lambda: (part() + constant(rng)) ** rng.choice([2, 2, 3]),
    ]
    if family == "rational":
        shapes += [lambda: part() / (part() + constant(rng)), lambda: constant(rng) / part()] * 2
    if family == "exponential":
        shapes += [
            lambda: part() * decay(),
            lambda: part() + decay(),
            lambda: (1 - decay()) ** rng.randint(1, 3),
            lambda: decay() * decay(),
            lambda: part() / (1 + decay()),
        ]
    if family == "logarithmic":
        shapes += [
            lambda: log(1 + part("polynomial")) * part(),
            lambda: log((1 + part("polynomial")) ** 2),
            lambda: sqrt(part("polynomial")) + part(),
            lambda: part("polynomial") ** Fraction(rng.choice([1, 2, 4]), 3),
        ]
    return rng.choice(shapes)()


def expression(rng, symbols, family=None, constant=coefficient):
    """An expression of either sign, defined wherever its symbols are positive."""
    family = family or rng.choice(FAMILIES)
    first = positive(rng, symbols, rng.randint(1, 2), family, constant)
    second = positive(rng, symbols, rng.randint(0, 1), family, constant)
    return rng.choice([first, first + second, first - second, first * (1 - second)])
