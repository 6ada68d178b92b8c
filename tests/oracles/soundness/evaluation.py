"""Values of trees: fractions where they are rational, and otherwise intervals that enclose them."""

import math
import operator
from fractions import Fraction

from mpmath import iv
from mpmath.libmp import ComplexResult

from oracles.soundness.quadrature import integrator
from oracles.soundness.trees import links

ARITHMETIC = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negate": operator.neg,
    "abs": abs,
    "min": lambda left, right: (left + right - abs(left - right)) / 2,
    "max": lambda left, right: (left + right + abs(left - right)) / 2,
}
SIGNS_ALLOWED = {"=": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}
DIGITS, MANY_DIGITS = 120, 1200


class NoValue(ArithmeticError):
    """The tree is not defined at the point, or is out of this evaluator's reach."""


def enclosure(value):
    return iv.mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else value


class Evaluator:
    def __init__(self):
        # Set when a difference could hide below even MANY_DIGITS, as e^{-10000} does beside 1.
        self.may_hide_difference = False

    def exp(self, argument):
        size = abs(enclosure(argument)).b
        if size > 1e60:
            raise NoValue("the exponent is too large")
        self.may_hide_difference |= bool(size > 300)
        return iv.exp(enclosure(argument))

    def power(self, base, exponent):
        if isinstance(exponent, Fraction) and exponent.denominator == 1 and abs(exponent) <= 100:
            return base ** int(exponent)
        return self.exp(enclosure(exponent) * iv.log(enclosure(base)))

    def integral(self, tree, point):
        self.may_hide_difference = True
        value, error = integrator(tree)({name: float(x) for name, x in point.items()})
        if not math.isfinite(value + error):
            raise NoValue("the quadrature overflows")
        return iv.mpf([value - error, value + error])

    def branch(self, args, point):
        for value, condition in zip(args[::2], args[1::2], strict=True):
            if condition is None or self.holds(condition, point):
                return value
        raise NoValue("no case applies")

    def apply(self, kind, *values):
        is_exact = all(isinstance(value, Fraction) for value in values)
        return ARITHMETIC[kind](*(values if is_exact else map(enclosure, values)))

    def value(self, tree, point):
        match tree.kind, *tree.args:
            case "number", value:
                return value
            case "symbol", name:
                return point[name]
            case "named", _, meaning:
                return self.value(meaning, point)
            case "cases", *args:
                return self.value(self.branch(args, point), point)
            case "integral", *_:
                return self.integral(tree, point)
            case "sum", body, index, lower, upper:
                result = Fraction(0)
                for i in range(int(self.value(lower, point)), int(self.value(upper, point)) + 1):
                    term = self.value(body, {**point, index.args[0]: Fraction(i)})
                    result = self.apply("add", result, term)
                return result
        values = [self.value(arg, point) for arg in tree.args]
        match tree.kind:
            case "exp":
                return self.exp(*values)
            case "power":
                return self.power(*values)
            case "binomial":
                return Fraction(math.comb(*map(int, values)))
            case "log" | "sqrt" | "gamma":
                return getattr(iv, tree.kind)(enclosure(*values))
        return self.apply(tree.kind, *values)

    def link_holds(self, left, sign, right, point):
        difference = self.value(left - right, point)
        if not isinstance(difference, Fraction) and 0 in difference:
            is_tie = iv.dps >= MANY_DIGITS and not self.may_hide_difference
            is_tie = is_tie and difference.delta < iv.mpf(10) ** (-MANY_DIGITS // 2)
            return sign == "=" if is_tie and sign in {"=", "!="} else None
        return bool(difference > 0) - bool(difference < 0) in SIGNS_ALLOWED[sign]

    def holds(self, chain, point):
        if chain.kind == "named":
            return self.holds(chain.args[1], point)
        results = [self.link_holds(*link, point) for link in links(chain)]
        return False if False in results else None if None in results else True


def evaluated(method, tree, point, digits):
    evaluator = Evaluator()
    evaluator.may_hide_difference = any(x and not 1e-40 < abs(x) < 1e40 for x in point.values())
    before, iv.dps = iv.dps, digits
    try:
        return method(evaluator, tree, point)
    except (ZeroDivisionError, OverflowError, ComplexResult, ValueError) as error:
        raise NoValue(str(error)) from error
    finally:
        iv.dps = before


def holds(chain, point, digits=DIGITS):
    """True or False, or None if the sides are too close to tell. False is certain."""
    return evaluated(Evaluator.holds, chain, point, digits)


def approximation(tree, point, digits=12):
    """The value, rounded to a decimal of so many significant digits."""
    value = enclosure(evaluated(Evaluator.value, tree, point, DIGITS))
    return Fraction(f"{float(value.mid):.{digits - 1}e}")
