"""Logarithms as functions of their own, which are finite where their arguments underflow."""

from sympy.core.function import Function


class LogErfc(Function):  # type: ignore[misc]
    """log(erfc(x))."""


class LogUpperRatio(Function):  # type: ignore[misc]
    """log(UpperRatio(a, x))."""


class LogLowerRatio(Function):  # type: ignore[misc]
    """log(LowerRatio(a, x))."""


class LogAddExp(Function):  # type: ignore[misc]
    """log(exp(a) + exp(b))."""


class TimesLog(Function):  # type: ignore[misc]
    """a times a logarithm, and 0 for a = 0 even where the logarithm is infinite."""


LOGARITHMS = (LogErfc, LogUpperRatio, LogLowerRatio, LogAddExp, TimesLog)
