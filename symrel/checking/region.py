"""The values for which a claim is made: its symbols' domains, cut down by its conditions."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import sympy as sp
from flint import fmpq

from symrel.balls.evaluator import condition_test
from symrel.balls.precision import working_bits
from symrel.checking.sampling import Domain, Point, points
from symrel.errors import SymrelError
from symrel.expressions.powers import substitute
from symrel.expressions.symbols import name_of

_ENOUGH_POINTS, _MOST_ROUNDS = 15, 20


class Region:
    """Each of `conditions` holds only symbols that have a domain."""

    def __init__(self, domains: Mapping[str, Domain], conditions: Iterable[sp.Basic]) -> None:
        self.domains = dict(domains)
        self.conditions = [x for c in conditions for x in sp.And.make_args(c)]
        self._ties: dict[sp.Symbol, sp.Expr] = {}
        # For a proof: each of these symbols lies above its expression, or below.
        self._above: dict[sp.Symbol, sp.Expr] = {}
        self._below: dict[sp.Symbol, sp.Expr] = {}
        for condition in self.conditions:
            if getattr(condition, "rel_op", "!=") != "!=":
                self._narrow(condition if condition.lhs.is_Symbol else condition.reversed)

    def points(self, seed: int = 0) -> Iterator[Point]:
        found = 0
        for turn in range(_MOST_ROUNDS if self.conditions else 1):
            for point in self.admitted(points(self.domains, seed * _MOST_ROUNDS + turn)):
                found += 1
                yield point
            if found >= _ENOUGH_POINTS or not self.domains:
                return

    def admitted(self, candidates: Iterable[Point]) -> Iterator[Point]:
        for point in candidates:
            inside = all(
                ((d.low is None or x > d.low) and (d.high is None or x < d.high)) or x in d.ends
                for name, d in self.domains.items()
                for x in [point[name]]
            )
            tied = self._tied(point) if inside else None
            if tied is not None and all(_holds(c, tied) for c in self.conditions):
                yield tied

    def from_within(self, sides: Sequence[sp.Expr]) -> tuple[list[sp.Expr], list[str]]:
        """`sides` in symbols whose positive values cover the region, and those symbols' names."""
        sides = [substitute(side, self._ties) for side in sides]
        names = []
        moved = [*dict.fromkeys([*self._above, *self._below])]
        for place, symbol in enumerate(moved):
            low, high = self._above.get(symbol), self._below.get(symbol)
            if any(end is not None and end.has(*moved[: place + 1]) for end in (low, high)):
                continue
            names.append(f"within {place}")
            step = sp.Symbol(names[-1], positive=True)
            if low is None and self.domains.get(name_of(symbol), Domain(None)).is_positive:
                low = sp.S.Zero
            if low is None or high is None:
                value = high - step if low is None else low + step
            else:
                value = (low + high * step) / (1 + step)
            sides = [substitute(side, {symbol: value}) for side in sides]
        return sides, names

    def _narrow(self, relation: sp.Basic) -> None:
        symbol, sign, other = relation.lhs, relation.rel_op, relation.rhs
        if not symbol.is_Symbol or other.has(symbol) or name_of(symbol) not in self.domains:
            return
        name = name_of(symbol)
        if sign == "==":
            if not any(x.has(symbol) for x in self._ties.values()):
                self._ties[symbol] = substitute(other, self._ties)
                del self.domains[name]
            return
        (self._above if sign[0] == ">" else self._below)[symbol] = other
        if other.is_Rational:
            domain, end = self.domains[name], Fraction(other.p, other.q)
            if sign[0] == ">":
                # A range that reaches below 0 overrides the assumption that a symbol is positive.
                is_firm = symbol.is_nonnegative and domain.low is not None and domain.low > end
                domain = domain if is_firm else replace(domain, low=end)
            elif domain.high is None or end < domain.high:
                is_assumed = domain.low == 0 and end <= 0 and not symbol.is_nonnegative
                domain = replace(domain, low=None if is_assumed else domain.low, high=end)
            ends = [*domain.ends, *[end] * sign.endswith("=")]
            self.domains[name] = replace(domain, ends=tuple(ends))

    def _tied(self, point: Point) -> Point | None:
        tied = dict(point)
        for symbol, expression in self._ties.items():
            numbers = {s: sp.Rational(point[name_of(s)]) for s in expression.free_symbols}
            value = substitute(expression, numbers)
            if not value.is_Rational:
                return None
            tied[name_of(symbol)] = Fraction(value.p, value.q)
        return tied


def _holds(condition: sp.Basic, point: Point) -> bool:
    values = {name: fmpq(x.numerator, x.denominator) for name, x in point.items()}
    try:
        with working_bits(128):
            return bool(condition_test(condition)(values))
    except SymrelError:
        return False
