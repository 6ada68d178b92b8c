"""The checks that `evaluate` makes on a user's joint survival function, in the neutral form."""

from collections.abc import Mapping

import sympy as sp

from symrel.backends.source import validity_routines
from symrel.backends.source.lifetime_checks import guarded_text
from symrel.backends.source.lifetime_functions import indented, unpacking
from symrel.backends.source.neutral import Unit
from symrel.expressions.powers import substitute
from symrel.expressions.symbols import name_of, t
from symrel.models.exchangeable.joint_survival import PAIR_GRID, TRIED_TIMES, JointSurvival


def define_joint_check(unit: Unit, joint: JointSurvival, names: Mapping[str, str]) -> str:
    """As `define_lifetime_check`, for the chances of each number of failures, and of pairs."""
    n = len(joint.times)
    survivals = [x.formula(x.law.survival) for x in map(joint.in_series, range(1, n + 1))]
    lines = unpacking(names, *survivals)
    for count, survival in enumerate(survivals, 1):
        lines += [f"if row == {count}:", f"    return {guarded_text(survival, names)}"]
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
    body = [
        *unpacking(names, pair),
        f"return {guarded_text(pair, {**names, name_of(other): 'row'})}",
    ]
    unit.define(f"def joint_pair(t, row, parameters: Array):\n{indented(body)}")
    unit.tables["pair_times"] = [float(time) for time in PAIR_GRID]
    unit.define(validity_routines.PAIR_FAULTS.substitute(times=len(PAIR_GRID)))
    return "joint_count_faults(parameters) + joint_pair_faults(parameters) == 0"
