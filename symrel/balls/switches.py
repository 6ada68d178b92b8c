"""The points at which an expression changes formula or has a pole."""

from functools import lru_cache

import sympy as sp
from sympy.core.relational import Relational

# These change formula again and again, or all at one point.
UNLOCATED = (sp.floor, sp.ceiling, sp.frac, sp.Mod, sp.DiracDelta)


@lru_cache(maxsize=4096)
def breakpoints(expression: sp.Expr, variable: sp.Symbol) -> tuple[tuple[sp.Expr, ...], bool]:
    """The points, which may not be real, and whether no change of formula is left out."""
    switches = [relation.lhs - relation.rhs for relation in expression.atoms(Relational)]
    switches += [f.args[0] for f in expression.atoms(sp.Abs, sp.Heaviside, sp.sign)]
    for extreme in expression.atoms(sp.Min, sp.Max):
        switches += [a - b for i, a in enumerate(extreme.args) for b in extreme.args[:i]]
    poles = [p.base for p in expression.atoms(sp.Pow) if p.base.is_Add and not p.exp.is_positive]
    found, unseen_poles = (
        [
            _zeros(x, variable)
            for x in group
            if x.has(variable) and x.free_symbols <= expression.free_symbols
        ]
        for group in (switches, [pole for pole in poles if not pole.is_positive])
    )
    points = {point for zeros in found + unseen_poles for point in zeros or ()}
    repeats = any(part.has(variable) for part in expression.atoms(*UNLOCATED))
    return tuple(sorted(points, key=sp.default_sort_key)), None not in found and not repeats


def _zeros(expression: sp.Expr, variable: sp.Symbol) -> list[sp.Expr] | None:
    """Of a polynomial of degree 1 or 2, or of a + b |x - c|; None for anything else."""
    for size in expression.atoms(sp.Abs):
        sides = [_zeros(expression.xreplace({size: s * size.args[0]}), variable) for s in (1, -1)]
        return None if None in sides else [zero for side in sides for zero in side or ()]
    if not expression.is_polynomial(variable):
        return None
    slope = expression.diff(variable)
    c, b, a = expression.subs(variable, 0), slope.subs(variable, 0), slope.diff(variable) / 2
    if a.has(variable):
        return None
    if a == 0:
        return [-c / b] if b != 0 else []
    zeros = [(-b + sign * sp.sqrt(b**2 - 4 * a * c)) / (2 * a) for sign in (1, -1)]
    return [zero for zero in zeros if not zero.has(sp.I)]
