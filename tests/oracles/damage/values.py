"""Evaluates the trees of `trees` with mpmath, by the conventions of the literature."""

import itertools
import operator
import random
from fractions import Fraction

import mpmath

from oracles.damage.trees import parameters

mp = mpmath.mp.clone()
mp.dps = 30

POINTS = 4
TOLERANCE = 1e-13
# Damage can make a range or a tower of powers too large to work out.
MOST_TERMS = 2000
LARGEST_EXPONENT = 1e9
RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
}


class NoValue(ArithmeticError):
    """The formula is not a finite real number here."""


def draw(key, point):
    """The value of a name at the numbered point. Times fall on both sides of 1."""
    if key.split("_")[0] in {"p", "u"}:
        low, high = 0.15, 0.9
    elif key == "t":
        low, high = (0.2, 0.9) if point % 2 else (1.1, 2.2)
    else:
        low, high = 0.4, 1.9
    return Fraction(round(random.Random(f"{key} {point}").uniform(low, high) * 9973), 9973)


def points(formula, case):
    """Values for the names that the system has in this case, and for no others."""
    names = {"t", *getattr(formula.truth_at(case), "names", ())}
    return [{key: draw(key, point) for key in sorted(names)} for point in range(POINTS)]


def close(a, b):
    # The second term allows for a sum that cancels to zero.
    return abs(a - b) <= TOLERANCE * max(abs(a), abs(b)) + 1e-24


def value(formula, case, point):
    """The value as an mpf, or None where there is none."""
    known = {key: mp.mpf(x.numerator) / x.denominator for key, x in {**point, **case}.items()}
    try:
        return _Evaluation(formula.define, known).of(formula.tree, known)
    except (NoValue, ZeroDivisionError):
        return None


def _whole(x):
    if not mp.isint(x) or abs(x) > MOST_TERMS:
        raise NoValue
    return int(x)


def _exp(x):
    if x > LARGEST_EXPONENT:
        raise NoValue
    return mp.exp(x) if x > -LARGEST_EXPONENT else mp.zero


def _power(base, exponent):
    if abs(exponent) > LARGEST_EXPONENT:
        raise NoValue
    return base**exponent


def _binomial(a, b):
    if mp.isint(a) and mp.isint(b) and not 0 <= b <= a:
        return mp.zero
    return mp.binomial(a, b)


def _gamma(a, start=None):
    if start is not None:
        return mp.gammainc(a, start)
    if mp.isint(a) and a <= 0:
        raise NoValue
    return mp.gamma(a)


def _integral(function, low, high):
    if high == mp.inf:
        # Quadrature returns a number even where the tail diverges.
        far = mp.mpf(10) ** 30
        if abs(function(far)) * far > 1e-6:
            raise NoValue
        nodes = [low, low + 1, low + 8, high]
    else:
        nodes = [low, high]
    result, error = mp.quad(function, nodes, error=True)
    if error > 1e-14 * min(abs(result), 1e6) + 1e-28:
        raise NoValue
    return result


STRICT = {
    "add": lambda *terms: mp.fsum(terms),
    "mul": lambda *factors: mp.fprod(factors),
    "neg": operator.neg,
    "frac": operator.truediv,
    "slash": operator.truediv,
    "pow": _power,
    "E": _exp,
    "exp": _exp,
    "ln": mp.log,
    "sqrt": mp.sqrt,
    "Gamma": _gamma,
    "C": _binomial,
    "fact": lambda x: _gamma(x + 1),
    "floor": mp.floor,
    "ceil": mp.ceil,
    "min": min,
    "max": max,
}


class _Evaluation:
    def __init__(self, define, known):
        self.define, self.known = define, known

    def of(self, node, scope):
        result = self._of(node, scope)
        if not isinstance(result, mp.mpf) or not mp.isfinite(result):
            raise NoValue
        return result

    def _of(self, node, scope):
        op, args, label = node
        if op in STRICT:
            return STRICT[op](*(self.of(arg, scope) for arg in args))
        match op:
            case "number":
                return mp.mpf(label)
            case "infinity":
                return mp.inf
            case "name":
                return scope.get(label)
            case "indexed":
                return scope.get(f"{label}_{_whole(self.of(args[0], scope))}")
            case "call":
                given = zip(parameters(label), (self.of(arg, scope) for arg in args), strict=True)
                return self.of(self.define[label], {**self.known, **dict(given)})
            case "cases":
                for result, condition in zip(args[:-1:2], args[1::2], strict=True):
                    sides = (self.of(side, scope) for side in condition.args)
                    if RELATIONS[condition.label](*sides):
                        return self.of(result, scope)
                return self.of(args[-1], scope)
            case "diff":
                return mp.diff(lambda x: self._moved(args[0], scope, label, x), scope[label])
            case "integral":
                high = mp.inf if args[1].op == "infinity" else self.of(args[1], scope)
                low = self.of(args[0], scope)
                return _integral(lambda x: self.of(args[2], {**scope, label: x}), low, high)
        terms = (
            self.of(args[2], {**scope, **{key: mp.mpf(x) for key, x in bound.items()}})
            for bound in self._bindings(node, scope)
        )
        return mp.fprod(terms) if op == "prod" else mp.fsum(terms)

    def _moved(self, node, scope, variable, x):
        # A definition may depend on the variable without taking it as an argument.
        moved = _Evaluation(self.define, {**self.known, variable: x})
        return moved.of(node, {**scope, variable: x})

    def _bindings(self, node, scope):
        op, args, index = node
        low, high, *extra = (_whole(self.of(arg, scope)) for arg in (*args[:2], *args[3:]))
        span = range(low, high + 1)
        if op == "among":
            return [{index: x} for x in sorted({low, high})]
        if op == "pairs":
            return [dict(zip(index, pair, strict=True)) for pair in itertools.combinations(span, 2)]
        if op == "tuples":
            if extra[0] < 0:
                raise NoValue
            return [
                {f"{index}_{place}": x for place, x in enumerate(chosen, 1)}
                for chosen in itertools.combinations(span, extra[0])
            ]
        return [{index: x} for x in span if x not in extra]
