"""Neutral tests that a formula is certainly negative, or certainly has no real value.

Rounding, underflow and overflow may make such a test miss, but never make it hold.
"""

from collections.abc import Iterable, Mapping

import sympy as sp

from symrel.backends.source.neutral_text import neutral, tracked
from symrel.expressions.stable import Expm1, Log1p, for_floats
from symrel.expressions.symbols import t

NEVER = "0 > 1"


def is_negative(expression: sp.Expr, names: Mapping[str, str]) -> str:
    sign = _sign(for_floats(expression), names)
    return NEVER if sign == "1.0" else f"({sign}) < 0"


def is_undefined(expression: sp.Basic, names: Mapping[str, str]) -> str:
    """In the branch that applies: a root or logarithm of a negative number, or a constant 1/0."""
    if isinstance(expression, sp.Piecewise):
        tests = [(is_undefined(x, names), when) for x, when in expression.args]
        if all(test == NEVER for test, _ in tests):
            return NEVER
        return f"{_by_branch([(f'where({x}, 1.0, 0.0)', w) for x, w in tests], names)} > 0"
    if isinstance(expression, sp.Integral):
        return NEVER
    found = [is_undefined(part, names) for part in expression.args]
    if isinstance(expression, sp.log) and not expression.args[0].is_nonnegative:
        found.append(is_negative(expression.args[0], names))
    if expression.is_Pow and not (expression.exp.is_integer or expression.base.is_nonnegative):
        exponent = neutral(for_floats(expression.exp), names)
        found.append(f"{is_negative(expression.base, names)} and floor({exponent}) < {exponent}")
    divides = expression.is_Pow and expression.exp.is_negative
    if divides or isinstance(expression, sp.log):
        inner = expression.args[0]
        if inner.free_symbols and not inner.has(t):
            found.append(f"({neutral(for_floats(inner), names)}) == 0")
    return any_of(found)


def any_of(tests: Iterable[str]) -> str:
    return " or ".join(f"({test})" for test in dict.fromkeys(tests) if test != NEVER) or NEVER


def _sign(expression: sp.Expr, names: Mapping[str, str]) -> str:
    """1, -1, or 0 for doubt. Factors are judged one by one, since their product may underflow."""
    if isinstance(expression, sp.exp) or expression.is_positive:
        return "1.0"
    if isinstance(expression, sp.Piecewise):
        return _by_branch([(_sign(x, names), when) for x, when in expression.args], names)
    if isinstance(expression, Expm1 | Log1p):
        return _sign(expression.args[0], names)
    if expression.is_Add:
        expression = sp.factor_terms(expression)
    if expression.is_Mul:
        signs = [_sign(factor, names) for factor in expression.args]
        return " * ".join(f"({sign})" for sign in signs if sign != "1.0") or "1.0"
    if expression.is_Pow:
        base = _sign(expression.base, names)
        power = neutral(expression.exp, names)
        return "1.0" if base == "1.0" else f"where(({base}) == 0, 0.0, pow({base}, {power}))"
    if expression.is_Add:
        return "sign_of_sum({}, {})".format(*tracked(expression, names))
    value = neutral(expression, names, guarded=True)
    return f"where(({value}) < 0, -1.0, where(({value}) > 0, 1.0, 0.0))"


def _by_branch(branches: list[tuple[str, sp.Basic]], names: Mapping[str, str]) -> str:
    result = "0.0"
    for text, when in reversed(branches):
        is_last = when == sp.true
        result = f"({text})" if is_last else f"where({neutral(when, names)}, {text}, {result})"
    return result
