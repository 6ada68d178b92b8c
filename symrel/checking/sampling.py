"""The values that each symbol can take, and points among them at which to try a claim."""

import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp
from flint import fmpq

from symrel.balls.precision import working_bits
from symrel.errors import SymrelError
from symrel.expressions.symbols import name_of
from symrel.lifetimes.ranges import REAL
from symrel.systems.parameters import Parameters

_ROUND_POINTS, _SCATTERED_POINTS = 6, 14
_TIMES = tuple(Fraction(10) ** k * m for k, m in zip(range(-7, 7), (3, 7, 2) * 5, strict=False))


@dataclass(frozen=True)
class Domain:
    """`signs` are those that a value may have."""

    signs: tuple[int, ...] = (1,)
    below_one: bool = False
    whole: bool = False

    def place(self, size: Fraction, rng: random.Random) -> Fraction:
        """A value of about this `size`."""
        if self.below_one:
            return size if size < 1 else size / (1 + size)
        return rng.choice(self.signs) * (Fraction(int(size) % 12 + 1) if self.whole else size)


def domains_of(symbols: Mapping[str, sp.Symbol], parameters: Parameters) -> dict[str, Domain]:
    """A symbol is positive, unless it is declared otherwise or the system takes it negative."""
    direct = [c for c in parameters.constraints if c.expression.is_Symbol]
    domains = {}
    for name, symbol in symbols.items():
        ranges = [c.range for c in direct if name_of(c.expression) == name]
        if symbol.is_nonpositive:
            signs: tuple[int, ...] = (-1,)
        elif symbol.is_nonnegative or any(allowed != REAL for allowed in ranges):
            signs = (1,)
        else:
            signs = (1, -1) if symbol.is_real or _may_be_negative(name, parameters) else (1,)
        domains[name] = Domain(signs, any(r.high == 1 for r in ranges), bool(symbol.is_integer))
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


def points(domains: Mapping[str, Domain]) -> Iterator[dict[str, Fraction]]:
    """Round values first; then values that are not round, with t across many scales; then t = 0."""
    rng = random.Random(2015)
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
            mild = {
                name: d.place(Fraction(rng.randint(3, 29), 10), rng) for name, d in domains.items()
            }
            yield {**mild, "t": _TIMES[number]}
    if "t" in domains:
        yield {
            name: Fraction(0) if name == "t" else d.place(Fraction(2), rng)
            for name, d in domains.items()
        }
