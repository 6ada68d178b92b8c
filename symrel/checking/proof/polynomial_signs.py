"""Whether an integer polynomial is negative anywhere on (0, 1), decided exactly."""

from collections import deque
from collections.abc import Iterator
from itertools import pairwise

from flint import fmpq, fmpz_poly

_ROUND = [fmpq(i, 10) for i in (5, 4, 6, 3, 7, 2, 8, 1, 9)] + [fmpq(i, 100) for i in range(1, 100)]


def negative_point(polynomial: fmpz_poly) -> fmpq | None:
    """A rational in (0, 1), round if possible, at which it is negative; None if there is none."""
    if polynomial.is_zero():
        return None
    for point in _ROUND:
        if polynomial(point) < 0:
            return point
    if changes_of_sign(polynomial) == 0 and polynomial(_ROUND[0]) > 0:
        return None
    content, factors = polynomial.factor_squarefree()
    odd_part = fmpz_poly([content])
    for factor, multiplicity in factors:
        odd_part *= factor ** (multiplicity % 2)
    interval = _negative_interval(odd_part)
    return None if interval is None else next(x for x in _near(*interval) if polynomial(x) < 0)


def _negative_interval(squarefree: fmpz_poly) -> tuple[fmpq, fmpq] | None:
    """Bisects, by Descartes' rule, until each interval is free of roots or a midpoint is negative.

    Each root is a change of sign, so the midpoints that close in on it come to be negative.
    """
    pending = deque([(fmpq(0), fmpq(1), squarefree)])
    while pending:
        start, width, local = pending.popleft()
        if local(fmpq(1, 2)) < 0:
            return start + width / 2, width / 2
        if changes_of_sign(local):
            left, right = halves(local)
            pending += [(start, width / 2, left), (start + width / 2, width / 2, right)]
    return None


def halves(polynomial: fmpz_poly) -> tuple[fmpz_poly, fmpz_poly]:
    """Its two halves on (0, 1), each stretched to (0, 1), up to a positive factor."""
    degree = polynomial.degree()
    left = fmpz_poly([c << (degree - i) for i, c in enumerate(polynomial.coeffs())])
    return left, left(fmpz_poly([1, 1]))


def changes_of_sign(polynomial: fmpz_poly) -> int:
    """At least the number of roots in (0, 1)."""
    mapped = fmpz_poly(polynomial.coeffs()[::-1])(fmpz_poly([1, 1]))
    signs = [c > 0 for c in mapped.coeffs() if c]
    return sum(a != b for a, b in pairwise(signs))


def _near(point: fmpq, radius: fmpq) -> Iterator[fmpq]:
    """Ever longer decimals that close in on `point`, within `radius` of it."""
    unit = fmpq(1, 10)
    while True:
        decimal = ((point / unit).floor() + 1) * unit
        if decimal < point + radius:
            yield decimal
        unit /= 10
