"""Rewriting for numerical work: 1 - exp(-x) and log(1 + x) keep their digits at small x."""

import sympy as sp
from sympy.core.function import Function

from symrel.expressions.powers import applied, rebuilt


class Expm1(Function):  # type: ignore[misc]
    """exp(x) - 1. Unlike SymPy's own, it never evaluates back to the difference."""


class Log1p(Function):  # type: ignore[misc]
    """log(1 + x)."""


class UpperRatio(Function):  # type: ignore[misc]
    """uppergamma(a, x) / gamma(a), either of which overflows long before their ratio."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        a, x = self.args
        return (
            UpperRatioSlope(a, x) if argindex == 1 else -(x ** (a - 1)) * sp.exp(-x) / sp.gamma(a)
        )


class UpperRatioSlope(Function):  # type: ignore[misc]
    """The derivative of UpperRatio(a, x) by a. SymPy's is a Meijer G, which can take minutes."""


class LowerRatio(Function):  # type: ignore[misc]
    """lowergamma(a, x) / gamma(a)."""


def for_floats(expression: sp.Expr) -> sp.Expr:
    """`stabilised`, with each incomplete gamma function as a ratio."""
    stable = stabilised(expression)
    ratios = {
        part: ratio(*part.args) * applied(sp.gamma, [part.args[0]])
        for kind, ratio in ((sp.uppergamma, UpperRatio), (sp.lowergamma, LowerRatio))
        for part in stable.atoms(kind)
    }
    return stable.xreplace(ratios)


def differentiated(expression: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """The derivative, in functions that are quick to evaluate."""
    ratios = {
        part: UpperRatio(*part.args) * applied(sp.gamma, [part.args[0]])
        for part in expression.atoms(sp.uppergamma)
        if part.args[0].has(symbol)
    }
    return expression.xreplace(ratios).diff(symbol)


def stabilised(expression: sp.Expr) -> sp.Expr:
    """`expression` in terms of `Expm1` and `Log1p` where they prevent cancellation."""
    if not (expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Function):
        return expression
    if expression.is_Add:
        constant, rest = expression.as_coeff_Add()
        weighted = [term.as_coeff_Mul() for term in sp.Add.make_args(rest)]
        logarithms = [_logarithm(factor) for _, factor in weighted]
        if constant and constant == -sum(w for w, _ in weighted) and None not in logarithms:
            return sp.Add(*(w * Expm1(x) for (w, _), x in zip(weighted, logarithms, strict=True)))
        for (weight, factor), x in zip(weighted, logarithms, strict=True):
            if constant and weight == -constant and x is not None:
                others = (stabilised(w * other) for w, other in weighted if other is not factor)
                return sp.Add(weight * Expm1(x), *others)
    if isinstance(expression, sp.log) and (excess := _excess(expression.args[0])) is not None:
        return Log1p(stabilised(excess))
    if isinstance(expression, sp.Piecewise):
        return sp.Piecewise(*((stabilised(x), when) for x, when in expression.args), evaluate=False)
    return rebuilt(expression, [stabilised(argument) for argument in expression.args])


def _excess(expression: sp.Expr) -> sp.Expr | None:
    constant, rest = expression.as_coeff_Add()
    return rest if constant == 1 and rest else None


def _logarithm(expression: sp.Expr) -> sp.Expr | None:
    """The logarithm of a product of exponentials and powers of 1 + x, or None."""
    terms = []
    for factor in sp.Mul.make_args(expression):
        if isinstance(factor, sp.exp):
            terms.append(stabilised(factor.args[0]))
        elif factor.is_Pow and (excess := _excess(factor.base)) is not None:
            # A power of 1 - x can be real where its logarithm is not.
            if any(term.as_coeff_Mul()[0] < 0 for term in sp.Add.make_args(excess)):
                return None
            terms.append(stabilised(factor.exp) * Log1p(stabilised(excess)))
        else:
            return None
    return sp.Add(*terms)
