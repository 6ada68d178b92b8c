"""A claim and the truth, evaluated side by side."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from typing import Any

import sympy as sp
from flint import arb
from sympy.core.function import AppliedUndef

from symrel.balls.precision import bits_for, is_infinite, to_mpf, working_bits
from symrel.checking.verdict import Counterexample
from symrel.errors import NearZeroError, SymrelError, UndefinedError
from symrel.expressions.symbols import t
from symrel.systems.evaluation import enclosure
from symrel.systems.measure import Measure

DIGITS = 30
# The two sides are computed with ten more digits than they are compared to.
_BITS = bits_for(DIGITS + 10)
_PLAIN_TO_SEE = 1e-3
_FLOAT_ROUNDING = sp.Rational(1, 10**14)
_STAND_INS = (sp.exp(-t), (1 + t) ** -3, sp.exp(-t - t**2))


@dataclass
class Evidence:
    """What the points tried have shown. `gap` is the relative one of `counterexample`."""

    agreed: int = 0
    # Whether some agreement was only to the rounding of a float in a formula.
    rounded: bool = False
    counterexample: Counterexample | None = None
    gap: float = 0.0
    # A point at which the truth is infinite and the claim is not.
    divergence: Counterexample | None = None
    obstacles: list[SymrelError] = field(default_factory=list)

    @property
    def is_undefined(self) -> bool:
        return any(isinstance(obstacle, UndefinedError) for obstacle in self.obstacles)


def compared(
    claim: sp.Expr,
    truth: Measure,
    fixed: Mapping[str, int],
    floats: Mapping[str, sp.Rational],
    points: Iterable[dict[str, Fraction]],
    enough: int | None = None,
) -> Evidence:
    """Tries `points`, until a counterexample is plain to see or `enough` of them agree.

    `floats` are symbols that stand for rounded numbers, with their values.
    """
    evidence = Evidence()
    variants = list(_with_stand_ins(claim, truth))
    for number, point in enumerate(points):
        functions, claimed, correct = variants[number % len(variants)]
        exact = {name: sp.Rational(x.numerator, x.denominator) for name, x in point.items()}
        values = {**fixed, **exact}
        try:
            right = _ball(correct, {**values, **floats})
            left = _ball(claimed, {**values, **floats})
            slack = _slack([(claimed, left), (correct, right)], values, floats)
        except SymrelError as obstacle:
            evidence.obstacles.append(obstacle)
            continue
        _record(evidence, left, right, slack, {**values, **functions})
        if evidence.gap > _PLAIN_TO_SEE or evidence.agreed == enough:
            break
    return evidence


def enclosure_of(measure: Measure, values: Mapping[str, Any], bits: int) -> arb:
    """At those of `values` that the measure takes."""
    given = {name: values[name] for name in measure.names}
    return enclosure(measure.definition, measure.parameters, given, bits)


def _ball(measure: Measure, values: Mapping[str, Any]) -> arb | None:
    """None for a value too near zero to have a sign."""
    try:
        return enclosure_of(measure, values, _BITS)
    except NearZeroError:
        return None


def _slack(
    sides: list[tuple[Measure, arb | None]],
    values: dict[str, Any],
    floats: Mapping[str, sp.Rational],
) -> arb:
    """How far the two sides can move within the rounding of their floats."""
    total = arb(0)
    for (measure, value), name in product(sides, floats):
        if name in measure.names:
            moved = _ball(
                measure, {**values, **floats, name: floats[name] + _rounding(floats[name])}
            )
            with working_bits(2 * _BITS):
                total += abs((0 if moved is None else moved) - (0 if value is None else value))
    return total


def _rounding(value: sp.Rational) -> sp.Rational:
    """A difference such as 1 - 0.9999 has its operands' error, and ends in as many zero bits."""
    last_bit = sp.Rational(1, float(value).as_integer_ratio()[1])
    return max(
        abs(value) * _FLOAT_ROUNDING, min(8 * last_bit, abs(value) / 10**6) if abs(value) < 1 else 0
    )


def _record(
    evidence: Evidence, left: arb | None, right: arb | None, slack: arb, at: dict[str, Any]
) -> None:
    with working_bits(2 * _BITS):
        if left is None or right is None:
            other = right if left is None else left
            evidence.agreed += other == 0
            if other is None or abs(other) < arb(10) ** -DIGITS:
                return
            left, right = (arb(0), other) if left is None else (other, arb(0))
        if left == right or abs(left - right) < slack:
            evidence.agreed += 1
            evidence.rounded |= not left.overlaps(right)
            return
        witness = Counterexample(at, to_mpf(left, _BITS), to_mpf(right, _BITS))
        if is_infinite(right):
            evidence.divergence = evidence.divergence or witness
            return
        gap = 1.0 if is_infinite(left) else float(abs(left - right) / abs(left).max(abs(right)))
    if gap < 10.0**-DIGITS:
        evidence.agreed += 1
    elif gap > evidence.gap:
        evidence.counterexample, evidence.gap = witness, gap


def _with_stand_ins(
    claim: sp.Expr, truth: Measure
) -> Iterator[tuple[dict[str, sp.Expr], Measure, Measure]]:
    """The two sides, with a survival function for each unspecified function of time, R(t) say."""
    functions = sorted(
        {call.func for call in unspecified_in(truth) if len(call.args) == 1}, key=str
    )
    if not functions:
        yield {}, Measure.of(claim), truth
        return
    for turn in range(len(_STAND_INS)):
        chosen = {
            function: _STAND_INS[(turn + i) % len(_STAND_INS)] ** (1 + i // len(_STAND_INS))
            for i, function in enumerate(functions)
        }
        sides = [claim, truth.formula]
        for function, formula in chosen.items():
            sides = [side.replace(function, sp.Lambda(t, formula)) for side in sides]
        claimed, correct = (Measure.of(side.doit(integrals=False)) for side in sides)
        yield {str(f(t)): formula for f, formula in chosen.items()}, claimed, correct


def unspecified_in(measure: Measure) -> set[sp.Expr]:
    return {call for formula in measure.definition.formulas for call in formula.atoms(AppliedUndef)}
