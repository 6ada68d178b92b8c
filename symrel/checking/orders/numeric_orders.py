"""Inequalities between measures, tried over a system's whole life and a few parameter values."""

import contextlib
import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, TypeAlias

import mpmath
import sympy as sp
from flint import arb

from symrel.balls.evaluator import value_of
from symrel.balls.precision import bits_for, is_infinite, to_mpf, working_bits
from symrel.checking.comparison import enclosure_of
from symrel.checking.sampling import domains_of, points
from symrel.checking.verdict import Case, Verdict, Witness, refuted
from symrel.dependence.exchangeable import ExchangeableModel
from symrel.errors import SymrelError
from symrel.lifetimes.bound import bound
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
    compared, tried, best, best_rank = 0, 0, None, (0.0, 0.0)
    obstacles: list[SymrelError] = []
    for values in _parameter_points(systems):

        def reading(
            measure: Measure, time: sp.Rational, values: dict[str, Any] = values
        ) -> arb | None:
            try:
                return enclosure_of(measure, {**values, "t": time}, _BITS)
            except SymrelError as obstacle:
                obstacles.append(obstacle)
                return None

        before, times = compared, _times(systems, values, levels, between)
        middle = times[len(times) // 2]
        with working_bits(2 * _BITS):
            for found in condition(reading, times):
                compared += 1
                gap = _gap(found.lower, found.upper)
                # Of the witnesses that are plain to see, the one in the middle of the life is best.
                far = sum(abs(math.log(time / middle)) for time in found.times.values() if time)
                rank = (min(gap, _PLAIN_TO_SEE), -far)
                if gap > 10.0**-DIGITS and (best is None or rank > best_rank):
                    pair = (to_mpf(found.lower, _BITS), to_mpf(found.upper, _BITS))
                    best, best_rank = Witness({**found.times, **values}, *pair, found.text), rank
        tried += compared > before
        if best_rank[0] == _PLAIN_TO_SEE:
            break
    if best is not None:
        return refuted(best)
    if compared < _FEWEST_COMPARISONS:
        cause = f": {obstacles[0]}" if obstacles else ""
        return Verdict((Case({}, "undecided", f"only {compared} points could be compared{cause}"),))
    where = f"{compared} points" + f" over {tried} sets of parameter values" * (tried > 1)
    reason = f"it holds numerically, to {DIGITS} digits at {where}; this is not a proof"
    return Verdict((Case({}, "agrees", reason),))


def mean_hazards(
    read: Reading, system: System, times: Sequence[sp.Rational]
) -> dict[tuple[sp.Rational, sp.Rational], arb]:
    """The rise of H over each step, per unit of time. Unlike the hazard, it sees a jump in R."""
    cumulative = system.cumulative_hazard()
    known = [(time, value) for time in times if (value := read(cumulative, time)) is not None]
    return {
        (start, end): after if is_infinite(after) else (after - before) / value_of(end - start, {})
        for (start, before), (end, after) in pairwise(known)
        if before.is_finite()
    }


def _gap(lower: arb, upper: arb) -> float:
    if not lower > upper:
        return 0.0
    if is_infinite(lower) or is_infinite(upper):
        return 1.0
    return float((lower - upper) / abs(lower).max(abs(upper)))


def _parameter_points(systems: Sequence[System]) -> Iterator[dict[str, sp.Rational]]:
    parts = [system.reliability().parameters for system in systems]
    symbols = {name: p.symbols[name] for p in parts for name in p.names if name != "t"}
    constraints = tuple(constraint for part in parts for constraint in part.constraints)
    checks = tuple(check for part in parts for check in part.checks)
    domains = domains_of(symbols, Parameters(symbols, frozenset(symbols), constraints, checks))
    distinct = {tuple(point.items()): point for point in points(domains)}
    edges = (Fraction(1, 1000), Fraction(30)) if symbols else ()
    extremes = [
        {name: d.place(size, random.Random(0)) for name, d in domains.items()} for size in edges
    ]
    for point in [*islice(distinct.values(), _PARAMETER_POINTS - len(edges)), *extremes]:
        yield {name: sp.Rational(x.numerator, x.denominator) for name, x in point.items()}


def _times(
    systems: Sequence[System], values: dict[str, Any], levels: Sequence[sp.Rational], between: int
) -> list[sp.Rational]:
    def quantiles(system: System, levels: Iterable[Any]) -> Iterator[mpmath.mpf]:
        for level in levels:
            with contextlib.suppress(SymrelError):
                time = to_mpf(enclosure_of(system.quantile(level), values, 60), 60)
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
    farthest = [time for x in (1e60, 1e200) for time in (marks[0] / x, marks[-1] * x)]
    rounded = {sp.Rational(f"{time:.4g}") for time in (*filled, *farthest) if 1e-300 < time < 1e300}
    joints = sorted({joint for system in systems for joint in _joints(system, values)})
    around = [joint * side for joint in joints for side in (1 - 1e-6, 1 + 1e-6)]
    rounded |= {
        sp.Rational(f"{x:.9g}") for x in (*around, *((a + b) / 2 for a, b in pairwise(joints)))
    }
    return sorted(
        rounded | {sp.Rational(f"{float(x):.15g}") for x in quantiles(systems[0], levels)}
    )


def _joints(system: System, values: dict[str, Any]) -> Iterator[float]:
    """The times at which a lifetime changes formula."""
    numbers = {name: value_of(value, {}) for name, value in values.items()}
    if isinstance(system.model, ExchangeableModel) and system.model.joint.start:
        yield system.model.joint.start
    for lifetime in system.model.lifetimes_used(conditional=False):
        yield from (float(arb(x)) for x in bound(lifetime, numbers).breakpoints() if x > 0)
