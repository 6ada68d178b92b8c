"""The check that a user's formula is a survival function."""

import contextlib
from functools import cache

import sympy as sp
from flint import arb, fmpq

from symrel.balls.evaluator import Values, value_of
from symrel.balls.precision import Value, shown, working_bits
from symrel.errors import PrecisionError, SymrelError, UndefinedError, brief
from symrel.lifetimes.bound import BoundLaw
from symrel.lifetimes.lifetime import Law


def check_law(law: Law, values: Values) -> None:
    """Refuses a law that certainly rises, or leaves [0, 1], at some time on a wide grid."""
    with working_bits(96):
        bound = BoundLaw(law, values)
        joints = [x * (1 + side * fmpq(1, 10**9)) for x in bound.breakpoints() for side in (-1, 1)]
        times = sorted([*_grid(), *(x for x in joints if x > 0)], key=lambda x: arb(x).mid())
        before: Value = fmpq(1)
        for time in times:
            try:
                if law.stated_hazard is None:
                    with contextlib.suppress(PrecisionError):
                        before = check_point(bound, time, before)
                elif time > 0 and value_of(law.hazard, {**values, "t": time}) < 0:
                    raise _not_a_lifetime(law, "its hazard is negative", time)
            except UndefinedError as error:
                raise _not_a_lifetime(law, str(error), time) from None


def check_point(bound: BoundLaw, time: Value, before: Value | None = None) -> Value:
    """The survival at `time`, which must be a probability, not rising and not above `before`."""
    survival = bound.survival(time)
    rises = (before is not None and time > 0 and survival > before) or (
        time > 0 and not bound.law.survival.has(sp.Piecewise) and bound.density(time) < 0
    )
    if rises:
        raise _not_a_lifetime(bound.law, "its survival rises", time)
    if survival < 0 or survival > 1:
        raise _not_a_lifetime(bound.law, "its survival is outside [0, 1]", time)
    return survival


def _not_a_lifetime(law: Law, fault: str, time: Value) -> SymrelError:
    return SymrelError(f"{brief(law.name, 90)} is not a lifetime: {fault} at t = {shown(time)}")


@cache
def _grid() -> set[fmpq]:
    """Close around 1, and thinner far from it."""
    wide = {step * fmpq(10) ** decade for decade in range(-12, 13) for step in (1, 2, 5)}
    close = {fmpq(step, 8) * fmpq(10) ** k for k in range(-1, 4) for step in range(8, 80, 3)}
    return {fmpq(0)} | wide | close
