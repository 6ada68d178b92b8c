"""Working precision: raise it until the ball is narrow enough, and always put it back."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TypeAlias

import mpmath
import sympy as sp
from flint import arb, ctx, fmpq

from symrel import limits
from symrel.balls.locks import ForkSafeLock
from symrel.errors import NearZeroError, PrecisionError, brief, past_limit
from symrel.expressions.exact import whole_number

# Rationals stay exact for as long as they can, so that t < scale is decided at t = scale.
Value: TypeAlias = arb | fmpq

GUARD_BITS = 64

# python-flint has one precision for the whole process.
_LOCK = ForkSafeLock()


@contextmanager
def working_bits(bits: int) -> Iterator[None]:
    with _LOCK, _LOCK.restoring(partial(setattr, ctx, "prec", ctx.prec)):
        ctx.prec = bits
        yield


def bits_for(digits: object) -> int:
    """The bits that carry `digits` decimal digits, and two to round with."""
    count = whole_number(digits, "digits", least=1)
    if count > limits.DIGITS:
        raise past_limit("DIGITS", f"digits={brief(count)} is too many")
    return math.ceil((count + 2) * math.log2(10))


def is_infinite(value: Value) -> bool:
    """Whether `value` is exactly an infinity, and not merely an unbounded ball."""
    return bool(value == arb.pos_inf() or value == arb.neg_inf())


def is_accurate(value: Value, bits: int) -> bool:
    if isinstance(value, fmpq) or is_infinite(value):
        return True
    return bool(value.is_finite() and value.rel_accuracy_bits() >= bits)


def precisions(bits: int, spare: int) -> Iterator[int]:
    """Working precisions to try for a result of `bits` bits, in rising order."""
    extra = GUARD_BITS
    while extra < spare:
        yield bits + extra
        extra *= 4
    yield bits + spare


def refined(compute: Callable[[], Value], bits: int, spare: int) -> arb:
    """The result of `compute`, repeated with up to `spare` more bits until `bits` are right."""
    for precision in precisions(bits, spare):
        with working_bits(precision):
            value = arb(compute())
        if is_accurate(value, bits):
            return value
    limit = "SPARE_BITS_IN_INTEGRALS" if spare == limits.SPARE_BITS_IN_INTEGRALS else "SPARE_BITS"
    if value.is_finite() and value.contains(0) and value.abs_upper() < arb(2) ** -bits:
        size = to_mpf(value.abs_upper(), 20)
        # Beyond this, mpmath takes long to find the decimal exponent.
        bound = mpmath.nstr(max(size, mpmath.mpf(2) ** -(10**6)), 2)
        error = NearZeroError(
            f"the value cannot be told from zero with {precision} bits: its size is below {bound} "
            f"(symrel.limits.{limit})"
        )
        error.size = size
        raise error
    raise PrecisionError(
        f"the digits asked for are not reached with {precision} bits; "
        f"the value may be undefined here (symrel.limits.{limit})"
    )


def to_mpf(value: arb, bits: int) -> mpmath.mpf:
    """The midpoint of `value`, rounded to `bits` whatever mpmath's own precision is."""
    if is_infinite(value):
        return mpmath.inf if value > 0 else -mpmath.inf
    mantissa, exponent = value.mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits, "n"))


def to_rational(value: fmpq) -> sp.Rational:
    """Without SymPy's search for a common divisor, which is slow for long numbers."""
    p, q = int(value.p), int(value.q)
    return sp.Integer(p) if q == 1 else sp.Rational.from_coprime_ints(p, q)


def shown(value: Value) -> str:
    """`value` for a message."""
    return str(mpmath.nstr(to_mpf(arb(value), 53), 12)).removesuffix(".0")
