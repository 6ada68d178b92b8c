"""A claim and the truth, evaluated side by side."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import product
from typing import Any

import sympy as sp
from flint import arb
from sympy.core.function import AppliedUndef

from symrel.balls.precision import GUARD_BITS, bits_for, is_infinite, to_mpf, working_bits
from symrel.checking.sampling import is_generic
from symrel.checking.verdict import Counterexample, Witness
from symrel.errors import NearZeroError, SymrelError, UndefinedError
from symrel.expressions.symbols import t
from symrel.systems.definitions import OfExpression
from symrel.systems.evaluation import enclosure
from symrel.systems.measure import Measure

DIGITS = 30
# The two sides are computed with a third more digits than they are compared to.
_BITS = bits_for(DIGITS * 4 // 3)
_PLAIN_TO_SEE = 1e-3
_MOST_GAPS = 2
_MOST_TYPED_DIGITS = 13
_FLOAT_ROUNDING = sp.Rational(1, 10**14)
_STAND_INS = (sp.exp(-t), (1 + t) ** -3, sp.exp(-t - t**2))


@dataclass(frozen=True)
class Rounded:
    """A number that may be off by `error`."""

    value: sp.Rational
    error: sp.Rational

    @staticmethod
    def of_float(value: sp.Rational) -> "Rounded":
        """A difference such as 1 - 0.9999 has its operands' error, and ends in many zero bits."""
        last_bit = sp.Rational(1, float(value).as_integer_ratio()[1])
        inherited = min(8 * last_bit, abs(value) / 10**6) if abs(value) < 1 else 0
        return Rounded(value, max(abs(value) * _FLOAT_ROUNDING, inherited))


def looks_computed(number: float) -> bool:
    """Whether it has more digits than anybody types, as 1/3 has."""
    return len(Decimal(repr(number)).normalize().as_tuple().digits) > _MOST_TYPED_DIGITS


@dataclass
class Evidence:
    """What the points tried have shown. `gap` is the relative one of `counterexample`."""

    digits: int = DIGITS
    tried: int = 0
    agreed: int = 0
    # Whether some agreement was only to the rounding of a number in a formula.
    rounded: bool = False
    counterexample: Counterexample | None = None
    gap: float = 0.0
    # A point at which the truth is infinite and the claim is not.
    divergence: Counterexample | None = None
    # Those at which the sides cannot be told apart.
    ties: list[Counterexample] = field(default_factory=list)
    obstacles: list[SymrelError] = field(default_factory=list)
    # Why the claim has no value at points where the truth has one, if these are many.
    lacking: SymrelError | None = None

    @property
    def is_undefined(self) -> bool:
        return any(isinstance(obstacle, UndefinedError) for obstacle in self.obstacles)


def compared(
    claim: sp.Expr,
    sign: str,
    truth: Measure,
    fixed: Mapping[str, int],
    floats: Mapping[str, Rounded],
    points: Iterable[dict[str, Fraction]],
    enough: int | None = None,
    digits: int = DIGITS,
) -> Evidence:
    """Tries `points`, until a counterexample is plain to see or `enough` of them agree.

    `floats` are symbols that stand for rounded numbers.
    """
    evidence, gaps, bits = Evidence(digits), [], bits_for(digits * 4 // 3)
    variants = list(with_stand_ins(claim, truth))
    numbers = {name: number.value for name, number in floats.items()}
    for number, point in enumerate(points):
        functions, claimed, correct = variants[number % len(variants)]
        values = {**fixed, **{name: sp.Rational(x) for name, x in point.items()}}
        side, evidence.tried = correct, number + 1
        try:
            right = _ball(correct, values | numbers, bits)
            side = claimed
            left = _ball(claimed, values | numbers, bits)
            slack = _slack([(claimed, left), (correct, right)], values | numbers, floats)
        except SymrelError as obstacle:
            evidence.obstacles.append(obstacle)
            # A formula may well divide by zero at round values, or at the ends of a range.
            is_gap = side is claimed and isinstance(obstacle, UndefinedError)
            gaps += [obstacle] * (is_gap and is_generic(point))
            continue
        _record(evidence, left, sign, right, slack, {**values, **functions})
        if evidence.gap > _PLAIN_TO_SEE or evidence.agreed == enough:
            break
    evidence.lacking = gaps[0] if len(gaps) > _MOST_GAPS else None
    return evidence


def enclosure_of(measure: Measure, values: Mapping[str, Any], bits: int) -> arb:
    """At those of `values` that the measure takes."""
    given = {name: values[name] for name in measure.names}
    definition = measure.definition
    # Integrals that cancel to zero would be taken again and again, at great cost.
    is_costly = isinstance(definition, OfExpression) and definition.integrates
    return enclosure(definition, measure.parameters, given, bits, GUARD_BITS if is_costly else None)


def _ball(measure: Measure, values: Mapping[str, Any], bits: int = _BITS) -> arb | None:
    """None for a value too near zero to have a sign."""
    try:
        return enclosure_of(measure, values, bits)
    except NearZeroError:
        return None


def _slack(
    sides: list[tuple[Measure, arb | None]], values: dict[str, Any], floats: Mapping[str, Rounded]
) -> arb:
    """How far the two sides can move within the rounding of their numbers."""
    total = arb(0)
    for (measure, value), name in product(sides, floats):
        if name in measure.names:
            middle, error = values[name], floats[name].error
            moved = [_ball(measure, {**values, name: middle + error})]
            # Just short of the whole way down, which may take a divisor such as 0.1 to 0.
            with suppress(SymrelError):
                moved.append(_ball(measure, {**values, name: middle - error * 999 / 1000}))
            with working_bits(2 * _BITS):
                here, *others = (arb(0) if x is None else x for x in (value, *moved))
                total += abs(others[0] - here).max(abs(others[-1] - here))
    return total


def _record(
    evidence: Evidence,
    left: arb | None,
    sign: str,
    right: arb | None,
    slack: arb,
    at: dict[str, Any],
) -> None:
    is_strict = sign in ("<", ">")
    with working_bits(2 * _BITS):
        if left is None or right is None:
            other = right if left is None else left
            evidence.agreed += other == 0 and not is_strict
            if other is None or abs(other) < arb(10) ** -evidence.digits:
                return
            left, right = (arb(0), other) if left is None else (other, arb(0))
        if (sign[0] == "<" and left < right) or (sign[0] == ">" and left > right):
            evidence.agreed += 1
            return
        pair = to_mpf(left, _BITS), to_mpf(right, _BITS)
        text = f"the claim needs {{claimed}} {sign} {{correct}}"
        witness = Counterexample(at, *pair) if sign == "=" else Witness(at, *pair, text)
        if left == right or abs(left - right) < slack:
            gap = 0.0
            evidence.rounded |= not left.overlaps(right)
        elif is_infinite(right) and sign == "=":
            evidence.divergence = evidence.divergence or witness
            return
        elif is_infinite(left) or is_infinite(right):
            gap = 1.0
        else:
            gap = float(abs(left - right) / abs(left).max(abs(right)))
    if gap < 10.0**-evidence.digits:
        evidence.agreed += not is_strict
        evidence.ties.append(witness)
    elif gap > evidence.gap:
        evidence.counterexample, evidence.gap = witness, gap


def with_stand_ins(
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
        claimed, correct = (Measure.of(_differentiated(side)) for side in sides)
        yield {str(f(t)): formula for f, formula in chosen.items()}, claimed, correct


def _differentiated(expression: sp.Expr) -> sp.Expr:
    """`doit` would hand each limit to SymPy as well."""
    expression = expression.replace(sp.Derivative, lambda body, *by: sp.diff(body, *by))
    return expression.replace(sp.Subs, lambda body, old, new: body.subs(zip(old, new, strict=True)))


def unspecified_in(measure: Measure) -> set[sp.Expr]:
    return {call for formula in measure.definition.formulas for call in formula.atoms(AppliedUndef)}
