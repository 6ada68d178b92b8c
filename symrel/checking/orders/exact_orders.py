"""Orders and ageing for identical independent components, from the reliability polynomial h(p).

As time passes, p falls from 1 to 0. The system's hazard is the component's times p h'(p)/h(p), and
its density is the component's times h'(p). So each question is the sign of one polynomial.
"""

import mpmath
import sympy as sp
from flint import arb, fmpq, fmpz_poly

from symrel.balls.precision import to_mpf, working_bits
from symrel.checking.proof.polynomial_signs import negative_point
from symrel.checking.verdict import Witness
from symrel.structures.signatures import reliability_polynomial
from symrel.structures.structure import Structure

_P = fmpz_poly([0, 1])
_BITS = 200


def order_witness(first: Structure, second: Structure, order: str) -> Witness | None:
    """Why `first` is not below `second`; None if it is, for every continuous lifetime."""
    a, b = (reliability_polynomial(structure.counts()) for structure in (first, second))
    da, db = a.derivative(), b.derivative()
    if order == "st":
        p = negative_point(b - a)
        text = "the reliability of the first, {claimed}, is above that of the second, {correct}"
        return None if p is None else _witness({"p": p}, a(p), b(p), text)
    if order == "hr":
        p = negative_point(da * b - db * a)
        text = "the second's hazard is {claimed} times a component's, above the first's {correct}"
        return None if p is None else _witness({"p": p}, p * db(p) / b(p), p * da(p) / a(p), text)
    text = "the second's density over the first's falls with time, from {claimed} to {correct}"
    return _fall(db, da, text)


def hazard_witness(structure: Structure, rising: bool) -> Witness | None:
    """Why the hazard with exponential components does not rise (or fall); None if it does."""
    h = reliability_polynomial(structure.counts())
    change = "falls from {claimed} to {correct}" if rising else "rises from {correct} to {claimed}"
    text = f"the hazard, in units of a component's, {change}"
    return _fall(_P * h.derivative(), h, text, 1 if rising else -1)


def _fall(above: fmpz_poly, below: fmpz_poly, text: str, sign: int = 1) -> Witness | None:
    """Two values of p between which sign * above/below falls as p does."""
    p = negative_point(sign * (above * below.derivative() - above.derivative() * below))
    if p is None:
        return None
    before, step = above(p) / below(p), fmpq(1, 10)
    while not (step < p and sign * (above(p - step) / below(p - step) - before) < 0):
        step /= 10
    larger, smaller = sorted([before, above(p - step) / below(p - step)], reverse=True)
    return _witness({"p": p, "p_later": p - step}, larger, smaller, text)


def _witness(values: dict[str, fmpq], claimed: fmpq, correct: fmpq, text: str) -> Witness:
    exact = {name: sp.Rational(int(x.p), int(x.q)) for name, x in values.items()}
    return Witness(exact, _as_mpf(claimed), _as_mpf(correct), text)


def _as_mpf(value: fmpq) -> mpmath.mpf:
    with working_bits(_BITS):
        return to_mpf(arb(value), _BITS)
