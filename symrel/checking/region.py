"""The values for which a claim is made: its symbols' domains, cut down by its conditions."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice, product
from typing import TypeAlias

import sympy as sp
from flint import fmpq

from symrel.balls.evaluator import condition_test
from symrel.balls.precision import working_bits
from symrel.checking.sampling import Domain, Point, points
from symrel.errors import SymrelError
from symrel.expressions.powers import substitute
from symrel.expressions.symbols import name_of, unified

Sides: TypeAlias = list[sp.Expr]

_ENOUGH_POINTS, _MOST_ROUNDS = 15, 20
_ON_A_BOUND, _MOST_FACES = 2, 27
_RESCALED, _SCALES = 3, (Fraction(1, 13), Fraction(1, 1300), Fraction(130))


class Region:
    """Each of `conditions` holds only `symbols`, of which each has a domain.

    The conditions keep their own namesakes of these: SymPy would deny t = 0 for a positive t.
    """

    def __init__(
        self,
        domains: Mapping[str, Domain],
        conditions: Iterable[sp.Basic],
        symbols: dict[str, sp.Symbol],
    ) -> None:
        self.domains, self._symbols = dict(domains), symbols
        self.conditions = [x for c in conditions for x in sp.And.make_args(c)]
        self._ties: dict[sp.Symbol, sp.Expr] = {}
        self._tied_domains: dict[str, Domain] = {}
        # For a proof: each of these symbols lies above its expression, or below.
        self._above: dict[sp.Symbol, sp.Expr] = {}
        self._below: dict[sp.Symbol, sp.Expr] = {}
        # The bounds that belong to the region.
        self._closed: list[tuple[sp.Symbol, sp.Expr]] = []
        relations = [x for x in self.conditions if getattr(x, "rel_op", "!=") != "!="]
        for relation in sorted(relations, key=lambda x: x.rel_op == "=="):
            self._narrow(relation if relation.lhs.is_Symbol else relation.reversed)

    def points(self, seed: int = 0) -> Iterator[Point]:
        found: list[Point] = []
        for turn in range(_MOST_ROUNDS if self.conditions else 1):
            for point in self.admitted(points(self.domains, seed * _MOST_ROUNDS + turn)):
                found.append(point)
                yield point
            if len(found) >= _ENOUGH_POINTS or not self.domains:
                break
        # Few points that are small in every name, or large, pass a condition such as t > a.
        if self.domains and any(len(x.free_symbols) > 1 for x in self.conditions):
            pairs = product(found[:: len(found) // _RESCALED + 1], _SCALES)
            yield from self.admitted({x: v * scale for x, v in p.items()} for p, scale in pairs)

    def on_bounds(self) -> Iterator[Point]:
        """Points with equality in a condition such as t >= a."""
        for symbol, bound in self._closed:
            name, bound = name_of(symbol), substitute(bound, self._ties)
            values = ((point, _value_at(bound, point)) for point in self.points())
            moved = ({**point, name: x} for point, x in values if x is not None)
            yield from islice(self.admitted(moved), _ON_A_BOUND if name in self.domains else 0)

    def admitted(self, candidates: Iterable[Point]) -> Iterator[Point]:
        for point in candidates:
            inside = all(domain.has(point[name]) for name, domain in self.domains.items())
            tied = self._tied(point) if inside else None
            if tied is not None and all(_holds(c, tied) for c in self.conditions):
                yield tied

    @property
    def seems_empty(self) -> bool:
        """A value such as t = ln 2 gives no point, and yet is no contradiction."""
        if sp.false in self.conditions or next(self.points(), None) is not None:
            return sp.false in self.conditions
        return all(x.is_rational_function() and not _irrational(x) for x in self._ties.values())

    def tied(self, sides: Sequence[sp.Expr]) -> Sides:
        """`sides` with the values that the equations among the conditions give."""
        return [substitute(side, self._ties) if self._ties else side for side in sides]

    def from_within(
        self, sides: Sequence[sp.Expr], with_bounds: bool
    ) -> tuple[list[Sides], list[str]]:
        """`sides` in symbols whose positive values cover the region, and those symbols' names.

        The first are for its inside. `with_bounds`, more follow for the bounds that belong to it.
        """
        faces, names = [self.tied(sides)], []
        moved = [x for x in dict.fromkeys([*self._above, *self._below]) if x not in self._ties]
        for place, symbol in enumerate(moved):
            ends = [bounds.get(symbol) for bounds in (self._above, self._below)]
            closed = self.tied([x for x in ends if with_bounds and (symbol, x) in self._closed])
            low, high = (x if x is None else substitute(x, self._ties) for x in ends)
            if any(end is not None and end.has(*moved[: place + 1]) for end in (low, high)):
                continue
            names.append(f"within {place}")
            step = sp.Symbol(names[-1], positive=True)
            if low is None and self.domains[name_of(symbol)].is_positive:
                low = sp.S.Zero
            if low is None or high is None:
                value = high - step if low is None else low + step
            else:
                value = (low + high * step) / (1 + step)
            faces = [
                [substitute(side, {symbol: x}) for side in face]
                for x in (value, *closed)
                for face in faces
            ]
            if len(faces) > _MOST_FACES:
                raise SymrelError("the range has too many bounds for a proof")
        return faces, names

    def _narrow(self, relation: sp.Basic) -> None:
        symbol, other = (unified(side, self._symbols) for side in relation.args)
        sign = relation.rel_op
        if sign == "==" or (sign == "<=" and other == 0 and symbol.is_nonnegative):
            self._tie(*self.tied([symbol, other]))
            return
        if not symbol.is_Symbol or other.has(symbol) or name_of(symbol) not in self.domains:
            return
        name, domain = name_of(symbol), self.domains[name_of(symbol)]
        if other.is_infinite:
            is_signed = sign[0] == ">" and domain.low == 0 and not symbol.is_nonnegative
            self.domains[name] = replace(domain, low=None) if is_signed else domain
            return
        (self._above if sign[0] == ">" else self._below)[symbol] = other
        self._closed += [(symbol, other)] * sign.endswith("=")
        if other.is_Rational:
            end = Fraction(other.p, other.q)
            if sign[0] == ">":
                # A range that reaches below 0 overrides the assumption that a symbol is positive.
                is_firm = symbol.is_nonnegative and domain.low is not None and domain.low > end
                if is_firm:
                    return
                domain = replace(domain, low=end)
            elif domain.high is None or end < domain.high:
                is_assumed = domain.low == 0 and end <= 0 and not symbol.is_nonnegative
                domain = replace(domain, low=None if is_assumed else domain.low, high=end)
            ends = [*domain.ends, *[end] * sign.endswith("=")]
            self.domains[name] = replace(domain, ends=tuple(ends))

    def _tie(self, left: sp.Expr, right: sp.Expr) -> None:
        """Solves for a symbol that has a mere number as its factor, as in 2a = 1 or p + q = 1."""
        for symbol in [x for side in (left, right) for x in sorted(side.free_symbols, key=name_of)]:
            rest, term = (left - right).as_independent(symbol, as_Add=True)
            factor = term / symbol
            if factor.is_Rational and factor != 0 and name_of(symbol) in self.domains:
                tie = {symbol: -rest / factor}
                self._ties = {x: substitute(value, tie) for x, value in self._ties.items()} | tie
                self._tied_domains[name_of(symbol)] = self.domains.pop(name_of(symbol))
                return

    def _tied(self, point: Point) -> Point | None:
        tied = dict(point)
        for symbol, expression in self._ties.items():
            name, value = name_of(symbol), _value_at(expression, point)
            if value is None or (value < 0 and symbol.is_nonnegative):
                return None
            # A number that is stated overrides the assumption that a symbol is positive.
            if expression.free_symbols and not self._tied_domains[name].has(value):
                return None
            tied[name] = value
        return tied


def _irrational(expression: sp.Expr) -> bool:
    return any(x.is_number and not x.is_Rational for x in sp.preorder_traversal(expression))


def _value_at(expression: sp.Expr, point: Point) -> Fraction | None:
    numbers = {s: sp.Rational(point[name_of(s)]) for s in expression.free_symbols}
    value = substitute(expression, numbers)
    return Fraction(value.p, value.q) if value.is_Rational else None


def _holds(condition: sp.Basic, point: Point) -> bool:
    values = {name: fmpq(x.numerator, x.denominator) for name, x in point.items()}
    try:
        with working_bits(128):
            return bool(condition_test(condition)(values))
    except SymrelError:
        return False
