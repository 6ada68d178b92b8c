"""The values of one name at which a formula is zero, with the other names held at a point."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import sympy as sp

from symrel.checking.points.values import Point, as_fraction, rough_value, with_values
from symrel.checking.proof.real_zeros import real_zeros
from symrel.expressions.symbols import name_of
from symrel.formulas.arithmetic import SYMPY_FAILURES

_GRID = [
    Fraction(digit) * Fraction(10) ** k for k in range(-15, 16) for digit in ("1.1", "2.3", "4.9")
]
_HALVINGS, _MOST_ZEROS, _MOST_BRANCHES = 110, 8, 16


def zeros_along(formula: sp.Expr, name: str, point: Point, scan: bool = True) -> list[sp.Expr]:
    """Its zeros and poles, and perhaps more. A float stands for one that has no exact form.

    Where algebra does not find them, `scan` looks for changes of sign over thirty decades.
    """
    symbol = next((x for x in formula.free_symbols if name_of(x) == name), None)
    if symbol is None:
        return []
    others = {other: value for other, value in point.items() if other != name}
    try:
        formula = with_values(formula, {name: symbol})  # Two symbols may have this name.
        if (root := _linear_root(formula, symbol)) is not None:
            found = [with_values(root, others)]
        else:
            line = with_values(formula, others)
            each = [_exact_zeros(branch, symbol) for branch in _branches(line)]
            found = [zero for zeros in each for zero in zeros or ()]
            found += _sign_changes(line, name) if None in each and scan else []
    except SYMPY_FAILURES:
        return []
    return [x for x in found if (x.is_Number and x.is_finite) or _is_modest(x)]


def _is_modest(number: sp.Expr) -> bool:
    value = rough_value(number, {})
    return value is not None and 1e-300 < abs(float(value)) < 1e300


@lru_cache(maxsize=4096)
def _linear_root(formula: sp.Expr, symbol: sp.Symbol) -> sp.Expr | None:
    rest, term = formula.as_independent(symbol, as_Add=True)
    factor = sp.Add(*(x / symbol for x in sp.Add.make_args(term)))
    return None if factor.has(symbol) else -rest / factor


def _exact_zeros(formula: sp.Expr, symbol: sp.Symbol) -> list[sp.Expr] | None:
    return real_zeros(formula, symbol) if formula.has(symbol) else []


def _branches(formula: sp.Expr) -> list[sp.Expr]:
    """The smooth formulas that it is made of."""
    done, pending = list[sp.Expr](), [formula]
    while pending and len(done) + len(pending) < _MOST_BRANCHES:
        part = pending.pop()
        switch = min(part.atoms(sp.Abs, sp.Min, sp.Max, sp.Piecewise), key=str, default=None)
        if switch is None:
            done.append(part)
        else:
            pending += [part.xreplace({switch: x}) for x in _alternatives(switch)]
    return done + pending


def _alternatives(switch: sp.Expr) -> list[sp.Expr]:
    if isinstance(switch, sp.Piecewise):
        return [value for value, _ in switch.args]
    return [switch.args[0], -switch.args[0]] if isinstance(switch, sp.Abs) else list(switch.args)


def _sign_changes(line: sp.Expr, name: str) -> Iterator[sp.Expr]:
    def sign(x: Fraction) -> int | None:
        value = rough_value(line, {name: sp.Rational(x)})
        return None if value is None else (value > 0) - (value < 0)

    if line.has(sp.Integral, sp.Limit):
        return
    for grid in (_GRID, [-x for x in _GRID]):
        signs = [(x, s) for x in grid if (s := sign(x))]
        changes = [(a, b, s) for (a, s), (b, other) in pairwise(signs) if s != other]
        for low, high, first in changes[:_MOST_ZEROS]:
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                low, high = (middle, high) if sign(middle) == first else (low, middle)
            simple = low.limit_denominator(10**6)
            is_exact = with_values(line, {name: sp.Rational(simple)}) == 0
            yield sp.Rational(simple) if is_exact else sp.Float(sp.Rational(low), 32)


def in_order(places: list[sp.Expr]) -> list[tuple[Fraction, sp.Expr]]:
    """Each of the distinct `places` with its value as a fraction."""
    return sorted({as_fraction(x): x for x in places}.items(), key=lambda pair: pair[0])


def between(low: Fraction, high: Fraction) -> Fraction:
    """A short decimal well inside, and not the very middle, where a formula may be symmetric."""
    margin, target, unit = (high - low) / 10, low + (high - low) * Fraction(43, 100), Fraction(1)
    while unit > margin:
        unit /= 10
    return round(target / unit) * unit
