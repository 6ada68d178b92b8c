"""The checks that `evaluate` makes on a user's formulas, at the same times, in the neutral form."""

from collections.abc import Mapping

import sympy as sp

from symrel.balls.switches import breakpoints
from symrel.dependence.joint import PAIR_GRID, TRIED_TIMES, JointSurvival
from symrel.export.code import validity_routines
from symrel.export.code.components import (
    define_of_time,
    define_times,
    failure_by_branch,
    indented,
    unpacking,
)
from symrel.export.code.formulas import neutral
from symrel.export.code.neutral import Unit
from symrel.export.code.signs import any_of, is_negative, is_undefined
from symrel.expressions.powers import substitute
from symrel.expressions.stable import for_floats
from symrel.expressions.symbols import name_of, t
from symrel.lifetimes.lifetime import Lifetime
from symrel.lifetimes.validity import JOINT_GAP, grid

# Across the gap at a joint. A survival that starts like 1 - sqrt(t) falls by less.
_LARGEST_CONTINUOUS_DROP = 1e-3


def define_lifetime_check(
    unit: Unit, name: str, lifetime: Lifetime, names: Mapping[str, str], *, is_spare: bool
) -> str:
    """Gives a test that holds unless `lifetime` is certainly none. A spare must not jump."""
    law = lifetime.law
    survival = lifetime.formula(law.survival)
    faults, has_values = [], not survival.has(sp.Integral)
    if law.stated_hazard is not None:
        hazard = lifetime.formula(law.hazard)
        faults += [is_negative(hazard, names), is_undefined(hazard, names)]
    elif has_values:
        density = lifetime.formula(law.density)
        faults += [is_negative(density, names), is_undefined(survival, names)]
    if has_values:
        faults += [is_negative(survival, names), is_negative(failure_by_branch(survival), names)]
    define_of_time(unit, f"{name}_fault", f"where({any_of(faults)}, 1.0, 0.0)", names)
    # Without symbols, the other times were tried when the lifetime was made.
    if not law.names or _holds_by_signs(lifetime):
        return f"{name}_fault(t, parameters) == 0"
    value = _guarded(survival, names) if has_values else "nan"
    define_of_time(unit, f"{name}_survival", value, names)
    joints = define_times(unit, f"{name}_change", breakpoints(survival, t)[0], names)
    lines = [f"faults = faults + {name}_joint({joint}, parameters)" for joint in joints]
    unit.tables["tried_times"] = [float(time) for time in grid()]
    unit.define(
        validity_routines.LIFETIME_FAULTS.substitute(
            name=name,
            times=len(grid()),
            gap=float(JOINT_GAP),
            largest_drop=_LARGEST_CONTINUOUS_DROP if is_spare else 2.0,
            joints=indented(lines),
        )
    )
    return f"{name}_fault(t, parameters) + {name}_faults(parameters) == 0"


def _holds_by_signs(lifetime: Lifetime) -> bool:
    """Whether the symbols' own assumptions make it a lifetime, as for the hazard a + b t."""
    law = lifetime.law
    if not isinstance(law.survival, sp.exp) or law.survival.has(sp.Piecewise):
        return False
    return all(lifetime.formula(x).is_nonnegative for x in (law.hazard, law.cumulative_hazard))


def define_joint_check(unit: Unit, joint: JointSurvival, names: Mapping[str, str]) -> str:
    """As `define_lifetime_check`, for the chances of each number of failures, and of pairs."""
    n = len(joint.times)
    survivals = [x.formula(x.law.survival) for x in map(joint.in_series, range(1, n + 1))]
    lines = unpacking(names, *survivals)
    for count, survival in enumerate(survivals, 1):
        lines += [f"if row == {count}:", f"    return {_guarded(survival, names)}"]
    head = "def joint_series(row: int, t, parameters: Array):\n"
    unit.define(head + indented([*lines, "return 1.0"]))
    unit.tables["joint_times"] = [float(time) for time in TRIED_TIMES]
    unit.define(validity_routines.COUNT_FAULTS.substitute(times=len(TRIED_TIMES), n=n, cells=n + 1))
    if n == 1:
        return "joint_count_faults(parameters) == 0"
    # The second time goes by the name of an argument that no symbol can have.
    other = sp.Dummy("other", nonnegative=True)
    times = dict(zip(joint.times, [t, other, *[sp.S.Zero] * (n - 2)], strict=True))
    pair = substitute(joint.expression, times)
    body = [*unpacking(names, pair), f"return {_guarded(pair, {**names, name_of(other): 'row'})}"]
    unit.define(f"def joint_pair(t, row, parameters: Array):\n{indented(body)}")
    unit.tables["pair_times"] = [float(time) for time in PAIR_GRID]
    unit.define(validity_routines.PAIR_FAULTS.substitute(times=len(PAIR_GRID)))
    return "joint_count_faults(parameters) + joint_pair_faults(parameters) == 0"


def _guarded(expression: sp.Expr, names: Mapping[str, str]) -> str:
    return neutral(for_floats(expression), names, guarded=True)
