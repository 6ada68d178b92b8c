"""Expressions that change from one formula to another at set times."""

import sympy as sp
from sympy.core.relational import Relational

from symrel.expressions.powers import substitute
from symrel.expressions.symbols import t


def periods(expression: sp.Expr) -> list[tuple[sp.Expr, sp.Basic, sp.Expr]] | None:
    """For each period in turn, its formula, the condition that it is not over, and its end.

    None unless the conditions on t are thresholds whose order is known.
    """
    switches = {}
    for condition in expression.atoms(Relational):
        if not (condition.has(t) and condition.free_symbols <= expression.free_symbols):
            continue
        excess = condition.gts - condition.lts if hasattr(condition, "gts") else sp.S.One
        slope = excess.diff(t)
        if slope.has(t) or not slope.is_nonzero:
            return None
        holds_later = slope.is_positive
        # Whether the threshold itself belongs to the period before it.
        includes = (condition.rel_op in ("<", ">")) == holds_later
        switches[condition] = ((-excess.subs(t, 0) / slope, includes), holds_later)
    try:
        ends = sorted({threshold for threshold, _ in switches.values()})
    except TypeError:  # SymPy cannot tell which of two comes first.
        return None
    found = []
    for passed, (end, includes) in enumerate([*ends, (sp.oo, False)]):
        truths = {
            condition: sp.true if (threshold in ends[:passed]) == holds_later else sp.false
            for condition, (threshold, holds_later) in switches.items()
        }
        found.append((substitute(expression, truths), t <= end if includes else t < end, end))
    return found
