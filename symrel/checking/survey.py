"""Inequalities between measures, tried over a system's whole life and a few parameter values."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any, TypeAlias

import mpmath
import sympy as sp
from flint import arb

from symrel.balls.precision import bits_for, is_infinite, to_mpf, working_bits
from symrel.checking.sampling import domains_of, points
from symrel.checking.verdict import Case, Verdict, Witness, refuted
from symrel.errors import SymrelError
from symrel.systems.evaluation import enclosure
from symrel.systems.measure import Measure
from symrel.systems.parameters import Parameters
from symrel.systems.system import System

DIGITS = 25

_BITS = bits_for(DIGITS + 5)
_PARAMETER_POINTS = 12
_LEVELS = (
    *("1e-12", "1e-6", "1e-3", "0.02", "0.1", "0.3", "0.5", "0.7", "0.9", "0.98"),
    *("0.999", "0.999999", "0." + "9" * 12, "0." + "9" * 40),
)
_FEWEST_COMPARISONS = 8
_PLAIN_TO_SEE = 1e-3


@dataclass(frozen=True)
class Inequality:
    """`lower` should not exceed `upper`. `text` says what it means if it does."""

    times: dict[str, sp.Rational]
    lower: arb
    upper: arb
    text: str


# A measure's value at a time, with the parameters filled in; None where it has none.
Reading: TypeAlias = Callable[[Measure, sp.Rational], arb | None]
Condition: TypeAlias = Callable[[Reading, Sequence[sp.Rational]], Iterable[Inequality]]


def surveyed(
    systems: Sequence[System],
    condition: Condition,
    levels: Sequence[sp.Rational] = (),
    between: int = 4,
) -> Verdict:
    """Tries `condition` at the systems' quantiles, with `between` more times in each gap.

    `levels` are further probabilities of failure, of the first system, that deserve a look.
    """
    compared, tried, best, widest = 0, 0, None, 0.0
    obstacles: list[SymrelError] = []
    for values in _parameter_points(systems):

        def reading(
            measure: Measure, time: sp.Rational, values: dict[str, Any] = values
        ) -> arb | None:
            try:
                return _ball(measure, {**values, "t": time}, _BITS)
            except SymrelError as obstacle:
                obstacles.append(obstacle)
                return None

        before = compared
        with working_bits(2 * _BITS):
            for found in condition(reading, _times(systems, values, levels, between)):
                compared += 1
                gap = _gap(found.lower, found.upper)
                if gap > max(widest, 10.0**-DIGITS):
                    pair = (to_mpf(found.lower, _BITS), to_mpf(found.upper, _BITS))
                    best, widest = Witness({**found.times, **values}, *pair, found.text), gap
        tried += compared > before
        if widest > _PLAIN_TO_SEE:
            break
    if best is not None:
        return refuted(best)
    if compared < _FEWEST_COMPARISONS:
        cause = f": {obstacles[0]}" if obstacles else ""
        return Verdict((Case({}, "undecided", f"only {compared} points could be compared{cause}"),))
    where = f"{compared} points" + f" over {tried} sets of parameter values" * (tried > 1)
    reason = f"it holds numerically, to {DIGITS} digits at {where}; this is not a proof"
    return Verdict((Case({}, "agrees", reason),))


def _gap(lower: arb, upper: arb) -> float:
    if not lower > upper:
        return 0.0
    if is_infinite(lower) or is_infinite(upper):
        return 1.0
    return float((lower - upper) / abs(lower).max(abs(upper)))


def _ball(measure: Measure, values: dict[str, Any], bits: int) -> arb:
    given = {name: values[name] for name in measure.names}
    return enclosure(measure.definition, measure.parameters, given, bits)


def _parameter_points(systems: Sequence[System]) -> Iterator[dict[str, sp.Rational]]:
    parts = [system.reliability().parameters for system in systems]
    symbols = {name: p.symbols[name] for p in parts for name in p.names if name != "t"}
    constraints = tuple(constraint for part in parts for constraint in part.constraints)
    checks = tuple(check for part in parts for check in part.checks)
    domains = domains_of(symbols, Parameters(symbols, frozenset(symbols), constraints, checks))
    distinct = {tuple(point.items()): point for point in points(domains)}
    for point in islice(distinct.values(), _PARAMETER_POINTS):
        yield {name: sp.Rational(x.numerator, x.denominator) for name, x in point.items()}


def _times(
    systems: Sequence[System], values: dict[str, Any], levels: Sequence[sp.Rational], between: int
) -> list[sp.Rational]:
    def quantiles(system: System, levels: Iterable[Any]) -> Iterator[mpmath.mpf]:
        for level in levels:
            with contextlib.suppress(SymrelError):
                time = to_mpf(_ball(system.quantile(level), values, 60), 60)
                if 1e-280 < time < 1e280:
                    yield time

    marks = sorted(float(time) for system in systems for time in quantiles(system, _LEVELS))
    if len(marks) < len(_LEVELS) * len(systems):
        marks = sorted([*marks, *(10.0**decade for decade in range(-4, 5))])
    # Two curves can cross far beyond any quantile of interest.
    far = [10.0**decades for decades in (0.3, 2, 6, 20)]
    marks = sorted([*marks, *(marks[0] / x for x in far), *(marks[-1] * x for x in far)])
    filled = (
        a * (b / a) ** (step / (between + 1))
        for a, b in pairwise(marks)
        for step in range(between + 1)
    )
    rounded = {sp.Rational(f"{time:.4g}") for time in filled}
    return sorted(
        rounded | {sp.Rational(f"{float(x):.15g}") for x in quantiles(systems[0], levels)}
    )
