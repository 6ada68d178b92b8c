"""The values that each symbol can take, and points among them at which to try a claim."""

import math
import random
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

import sympy as sp
from flint import arb, fmpq

from symrel.balls.evaluator import breakpoints_of
from symrel.balls.precision import shown, working_bits
from symrel.errors import SymrelError
from symrel.expressions.symbols import name_of
from symrel.lifetimes.ranges import REAL
from symrel.systems.parameters import Parameters

Point: TypeAlias = dict[str, Fraction]

_MOST_AT_AN_EDGE, _MOST_SWITCHING = 4, 24
_EDGES = (Fraction(1, 1000), Fraction(999))
_ROUND_POINTS, _SCATTERED_POINTS = 6, 14
_TIMES = tuple(Fraction(10) ** k * m for k, m in zip(range(-7, 7), (3, 7, 2) * 5, strict=False))


@dataclass(frozen=True)
class Domain:
    """The values between `low` and `high`, of which None is unbounded. `ends` are among them."""

    low: Fraction | None = Fraction(0)
    high: Fraction | None = None
    whole: bool = False
    ends: tuple[Fraction, ...] = ()

    @property
    def is_positive(self) -> bool:
        return self.low is not None and self.low >= 0

    def has(self, value: Fraction) -> bool:
        is_above = self.low is None or value > self.low
        is_inside = (is_above and (self.high is None or value < self.high)) or value in self.ends
        return is_inside and (value.denominator == 1 or not self.whole)

    def place(self, size: Fraction, rng: random.Random) -> Fraction:
        """A value of about this `size`, or about so far from the end that there is."""
        low, high = self.low, self.high
        if self.whole:
            size = Fraction(int(size) % 12 + 1)
            low, high = low and Fraction(math.floor(low)), high and Fraction(math.ceil(high))
        if low is not None and high is not None:
            inside = low + (high - low) * (size if size < 1 else size / (1 + size))
            return Fraction(round(inside)) if self.whole else inside
        if low is None and high is None:
            return rng.choice((1, -1)) * size
        return low + size if low is not None else (high or 0) - size


def domains_of(symbols: Mapping[str, sp.Symbol], parameters: Parameters) -> dict[str, Domain]:
    """A symbol is positive, unless it is declared otherwise or the system takes it negative."""
    direct = [c for c in parameters.constraints if c.expression.is_Symbol]
    domains = {}
    for name, symbol in symbols.items():
        ranges = [c.range for c in direct if name_of(c.expression) == name]
        high: Fraction | None
        if symbol.is_nonpositive:
            low, high = None, Fraction(0)
        else:
            is_bounded = symbol.is_nonnegative or any(allowed != REAL for allowed in ranges)
            is_signed = not is_bounded and (symbol.is_real or _may_be_negative(name, parameters))
            low = None if is_signed else Fraction(0)
            high = Fraction(1) if any(r.high == 1 for r in ranges) else None
        ends = (Fraction(0),) if name == "t" else ()
        domains[name] = Domain(low, high, bool(symbol.is_integer), ends)
    return domains


def _may_be_negative(name: str, parameters: Parameters) -> bool:
    """Whether the lifetimes have `name`, and are lifetimes still with a negative value for it."""
    if name not in parameters.required or not (parameters.constraints or parameters.checks):
        return False
    values = {other: fmpq(1, 2) for other in parameters.required} | {name: fmpq(-1, 4)}
    try:
        with working_bits(128):
            parameters.check(values)
    except SymrelError:
        return False
    return True


def points(domains: Mapping[str, Domain], seed: int = 0) -> Iterator[Point]:
    """Round values; values that are not round, with t across many scales; the ranges' edges."""
    rng = random.Random(2015 + seed)
    for number in range(_ROUND_POINTS if domains else 1):
        sizes = (1, 2, 3, Fraction(1, 2))[: number + 1]
        yield {name: d.place(Fraction(rng.choice(sizes)), rng) for name, d in domains.items()}
    for number in range(_SCATTERED_POINTS if domains else 0):
        spread = (0, 1, 2)[number % 3]
        point = {
            name: d.place(
                rng.randint(21, 499) * Fraction(10) ** (rng.randint(-spread, spread) - 2), rng
            )
            for name, d in domains.items()
        }
        yield point
        if "t" in point:
            yield {**mild_point(domains, rng), "t": domains["t"].place(_TIMES[number], rng)}
    parameters = [name for name in domains if name != "t"]
    for name in rng.sample(parameters, min(len(parameters), _MOST_AT_AN_EDGE)):
        for size in _EDGES:
            yield {**mild_point(domains, rng), name: domains[name].place(size, rng)}
    yield from end_points(domains)


def is_generic(point: Point) -> bool:
    """Whether it is neither round nor at 0, where a formula may well be singular."""
    return any(x.denominator > 4 for x in point.values()) and all(point.values())


def end_points(domains: Mapping[str, Domain]) -> Iterator[Point]:
    middle = {name: d.place(Fraction(2), random.Random(0)) for name, d in domains.items()}
    return ({**middle, name: end} for name, domain in domains.items() for end in domain.ends)


def mild_point(domains: Mapping[str, Domain], rng: random.Random) -> Point:
    return {name: d.place(Fraction(rng.randint(3, 29), 10), rng) for name, d in domains.items()}


def switch_points(formulas: Iterable[sp.Expr], domains: Mapping[str, Domain]) -> Iterator[Point]:
    """On either side of each value at which a formula changes, however narrow the stretch."""
    rng = random.Random(2015)
    for formula in formulas:
        if not formula.has(sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.Heaviside, sp.sign):
            continue
        for symbol in sorted(formula.free_symbols, key=name_of)[:_MOST_SWITCHING]:
            base, name = mild_point(domains, rng), name_of(symbol)
            values = {other: fmpq(x.numerator, x.denominator) for other, x in base.items()}
            places: list[Fraction] = []
            with working_bits(128), suppress(SymrelError, KeyError):
                found = breakpoints_of(formula, symbol, values) if name in domains else []
                places = sorted({Fraction(shown(x)) for x in found if abs(arb(x)) < 10**300})
            between = [(a + b) / 2 for a, b in pairwise(places)]
            beside = [x + (abs(x) or 1) * Fraction(step, 100) for x in places for step in (-1, 1)]
            yield from ({**base, name: x} for x in [*between, *beside][:_MOST_SWITCHING])
