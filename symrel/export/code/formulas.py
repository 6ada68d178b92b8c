"""SymPy expressions as neutral text."""

import math
from collections.abc import Mapping

import sympy as sp
from sympy.core.relational import Relational

from symrel.errors import SymrelError, brief
from symrel.expressions import logarithms, stable
from symrel.expressions.symbols import name_of, t
from symrel.numeric.floats import constant, is_constant

_FUNCTIONS = {
    **{
        f: f.__name__
        for f in (sp.exp, sp.log, sp.sin, sp.cos, sp.atan, sp.tanh, sp.erf, sp.erfc, sp.floor)
    },
    sp.ceiling: "ceil",
    sp.Abs: "fabs",
    sp.gamma: "tgamma",
    sp.loggamma: "lgamma",
    stable.Expm1: "expm1",
    stable.Log1p: "log1p",
    stable.UpperRatio: "upper_ratio",
    stable.LowerRatio: "lower_ratio",
    logarithms.LogErfc: "log_erfc",
    logarithms.LogUpperRatio: "log_upper_ratio",
    logarithms.LogLowerRatio: "log_lower_ratio",
    logarithms.LogAddExp: "log_add_exp",
    logarithms.TimesLog: "times_log",
}


def neutral(expression: sp.Basic, names: Mapping[str, str], *, guarded: bool = False) -> str:
    """`expression` must be ready `for_floats`. If `guarded`, a sum that cancels gives nan."""

    def text(part: sp.Basic) -> str:
        return f"({neutral(part, names, guarded=guarded)})"

    if expression.is_Symbol:
        return names[name_of(expression)]
    if isinstance(expression, sp.Expr) and (number := _number(expression)):
        return number
    if expression.is_Add:
        return _sum(expression, names, guarded)
    if expression.is_Mul or (expression.is_Pow and expression.exp == -1):
        coefficient, rest = expression.as_coeff_Mul()
        factors = [*([abs(coefficient)] if abs(coefficient) != 1 else []), *sp.Mul.make_args(rest)]
        below = [f.base for f in factors if f.is_Pow and f.exp == -1]
        above = [text(f) for f in factors if not (f.is_Pow and f.exp == -1)] or ["1.0"]
        return "-" * bool(coefficient < 0) + " / ".join([" * ".join(above), *map(text, below)])
    if expression.is_Pow:
        root = expression.exp == sp.S.Half
        return (
            f"sqrt{text(expression.base)}"
            if root
            else f"pow({text(expression.base)}, {text(expression.exp)})"
        )
    if isinstance(expression, sp.Piecewise):
        result = "nan"
        for value, when in reversed(expression.args):
            result = (
                text(value) if when == sp.true else f"where({text(when)}, {text(value)}, {result})"
            )
        return result
    if isinstance(expression, Relational):
        return f"{text(expression.lhs)} {expression.rel_op} {text(expression.rhs)}"
    if isinstance(expression, sp.And | sp.Or):
        return (" and " if isinstance(expression, sp.And) else " or ").join(
            map(text, expression.args)
        )
    if isinstance(expression, sp.Min | sp.Max):
        result, *others = map(text, expression.args)
        for other in others:
            result = f"{'fmin' if isinstance(expression, sp.Min) else 'fmax'}({result}, {other})"
        return result
    if expression.func in _FUNCTIONS:
        return f"{_FUNCTIONS[expression.func]}({', '.join(map(text, expression.args))})"
    raise SymrelError(
        f"{brief(expression)} cannot be exported, as not every target has it; compile() can run it"
    )


def _number(expression: sp.Expr) -> str | None:
    if expression in (sp.oo, -sp.oo):
        return "inf" if expression > 0 else "-inf"
    if expression in (sp.nan, sp.zoo):
        return "nan"
    if not is_constant(expression):
        return None
    value = float(constant(expression))
    if math.isnan(value):
        raise SymrelError(
            f"{brief(expression)} is beyond the range of a double, and cannot be exported"
        )
    return repr(value)


def _sum(expression: sp.Expr, names: Mapping[str, str], guarded: bool) -> str:
    terms = sorted(
        expression.args, key=lambda term: (bool(term.as_coeff_Mul()[0] < 0), term.is_number)
    )
    signs = ["-" if term.as_coeff_Mul()[0] < 0 else "+" for term in terms]
    sizes = [
        f"({neutral(-term if sign == '-' else term, names, guarded=guarded)})"
        for sign, term in zip(signs, terms, strict=True)
    ]
    total = _joined(
        [f"{sign} {size}" for sign, size in zip(signs, sizes, strict=True)]
    ).removeprefix("+ ")
    # A difference of plain numbers, such as shape - 1, is as right as its operands.
    if not guarded or len(set(signs)) == 1 or expression.is_polynomial():
        return total
    at_start = names["t"] + " == 0" if expression.has(t) and "t" in names else "0 == 1"
    size = _joined([f"+ fabs{size}" for size in sizes]).removeprefix("+ ")
    return f"unless_cancelled({total}, where({at_start}, 0.0, {size}))"


def _joined(terms: list[str]) -> str:
    """A long sum in halves, so that its syntax tree is not deeper than a parser likes."""
    if len(terms) <= 40:
        return " ".join(terms)
    halves = (terms[: len(terms) // 2], terms[len(terms) // 2 :])
    return " ".join(f"+ ({_joined(half).removeprefix('+ ')})" for half in halves)
