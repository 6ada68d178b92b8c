"""Integrals of smooth trees in floats, by double exponential rules."""

import math
import operator

from oracles.soundness.trees import INFINITY

STEP, STEPS = 1 / 16, 56
ROUNDING = 1e-9
OPERATIONS = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negate": operator.neg,
    "power": math.pow,
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
}


def in_floats(tree):
    """The tree as a function of a dictionary of values."""
    if tree.kind == "number":
        constant = float(tree.args[0])
        return lambda point: constant
    if tree.kind == "symbol":
        return operator.itemgetter(tree.args[0])
    if tree.kind == "integral":
        inner = integrator(tree)
        return lambda point: inner(point)[0]
    operation, (first, *others) = OPERATIONS[tree.kind], map(in_floats, tree.args)
    if not others:
        return lambda point: operation(first(point))
    second = others[0]
    return lambda point: operation(first(point), second(point))


def integrator(tree):
    """A function that gives the integral at a point, and a generous estimate of its error."""
    body, variable, lower, upper, scale = tree.args
    is_infinite = upper == INFINITY
    integrand, start = in_floats(body), in_floats(lower)
    extent = in_floats(scale if is_infinite else upper - lower)

    def integrate(point):
        origin, length, terms = start(point), extent(point), []
        for step in range(-STEPS, STEPS + 1):
            position = math.exp(math.pi / 2 * math.sinh(step * STEP))
            weight = STEP * math.pi / 2 * math.cosh(step * STEP) * position
            if not is_infinite:
                position, weight = position / (1 + position), weight / (1 + position) ** 2
            value = integrand({**point, variable.args[0]: origin + length * position})
            terms.append(length * weight * value)
        fine, coarse = math.fsum(terms), 2 * math.fsum(terms[::2])
        return fine, abs(fine - coarse) + ROUNDING * math.fsum(map(abs, terms))

    return integrate
