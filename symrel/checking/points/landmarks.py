"""Where along one name a formula does something: it decays, changes sign or turns."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction

import sympy as sp
from flint import arb

from symrel.checking.points.values import Point, as_fraction, free_names, rough_value
from symrel.checking.points.zeros import zeros_along
from symrel.errors import SymrelError

_WAVES = (sp.sin, sp.cos, sp.besselj, sp.bessely)
_EXPONENTS = tuple(sp.Rational(x) for x in ("-0.3", "-1", "-3"))
_AROUND_ONE = tuple(-x for x in _EXPONENTS)
# A small power overtakes a logarithm only so far out.
_FAR = tuple(sp.Integer(10) ** (side * x) for x in (25, 45, 80, 150, 280) for side in (1, -1))
_PHASES = tuple(sp.Rational(7 * step, 10) for step in range(-12, 21) if step)
_MOST_PARTS = 6


class Landmarks:
    """A grid over many decades is too coarse to see a peak of `formulas` that is near one."""

    def __init__(self, formulas: Iterable[sp.Expr]) -> None:
        self._levels: dict[sp.Expr, tuple[sp.Rational, ...]] = {}
        for formula in formulas:
            self._levels |= {x.exp: _EXPONENTS for x in formula.atoms(sp.exp)}
            logarithms = (x.args[0] for x in formula.atoms(sp.log))
            for x in (x for x in logarithms if x.is_Mul or x.is_Symbol):
                self._levels[x] = _AROUND_ONE + _FAR if x.is_Mul else _FAR
            self._levels |= {x.args[-1]: _PHASES for x in formula.atoms(*_WAVES)}

    def along(self, name: str, point: Point) -> list[Fraction]:
        parts = [x for x in self._levels if name in (own := free_names([x])) and own <= set(point)]
        # With other names to set its scale, a plain exponential decays where the grid is fine.
        plain = [x for x in parts if self._levels[x] is _EXPONENTS and _is_linear(x, name)]
        parts = [x for x in parts if x not in plain or len(x.free_symbols) == 1]
        parts.sort(key=sp.default_sort_key)
        found = (x for part in parts[:_MOST_PARTS] for x in self._places(part, name, point))
        return sorted(set(found))

    def _places(self, part: sp.Expr, name: str, point: Point) -> Iterator[Fraction]:
        for level in self._levels[part]:
            values = _power_roots(part, level, name, point)
            is_solved = not values and (name == "t" or len(point) == 1)
            zeros = zeros_along(part - level, name, point, scan=False) if is_solved else []
            values += map(as_fraction, zeros)
            yield from (Fraction(f"{float(x):.6g}") for x in values if 1e-300 < abs(x) < 1e300)


def _is_linear(part: sp.Expr, name: str) -> bool:
    symbols = [x for x in part.free_symbols if free_names([x]) == {name}]
    return not part.diff(symbols[0]).has(*symbols)


def _power_roots(part: sp.Expr, level: sp.Rational, name: str, point: Point) -> list[Fraction]:
    """Where c x^b reaches `level`, for any real b. Nothing if `part` has another form."""
    values = [rough_value(part, {**point, name: sp.Integer(x)}) for x in (1, 2, 4)]
    if None in values or 0 in values:
        return []
    with suppress(SymrelError, ZeroDivisionError, OverflowError):
        first, second, third = map(arb, values)
        power = (second / first).log() / arb(2).log()
        root = (arb(float(level)) / first) ** (1 / power)
        if abs(third * first / second**2 - 1) < 1e-9 and 1e-300 < root < 1e300:
            return [Fraction(float(root))]
    return []
