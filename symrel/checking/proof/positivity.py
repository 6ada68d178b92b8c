"""Whether a normal form is positive: term by term, or as a polynomial in one probability."""

import math
from collections.abc import Collection

from flint import fmpz_poly

from symrel.checking.proof.polynomial_signs import negative_point
from symrel.checking.proof.polynomials import Poly, Ring

_HIGHEST_DEGREE = 2000


def is_positive(ring: Ring, poly: Poly, below_one: Collection[str], is_strict: bool) -> bool:
    """Unless `is_strict`, it may touch zero. The symbols `below_one` are between 0 and 1."""
    if ring.is_positive(poly):
        return True
    rows = [dict(monomial) for monomial in poly]
    numbers = {number for row in rows for number in row}
    varying = [n for n in numbers if len({row.get(n, 0) for row in rows}) > 1]
    if len(varying) != 1 or not all(ring.atoms[number].positive for number in numbers):
        return False
    atom = ring.atoms[varying[0]]
    if atom.logarithm is not None and ring.is_positive(atom.logarithm):
        direction = -1
    elif any(ring.number_of(name) == varying[0] for name in below_one):
        direction = 1
    else:
        return False
    exponents = [direction * row.get(varying[0], 0) for row in rows]
    unit = math.lcm(*(exponent.denominator for exponent in exponents))
    degrees = [int((exponent - min(exponents)) * unit) for exponent in exponents]
    if max(degrees) > _HIGHEST_DEGREE:
        return False
    scale = math.lcm(*(coefficient.denominator for coefficient in poly.values()))
    by_degree = dict(zip(degrees, poly.values(), strict=True))
    polynomial = fmpz_poly([int(by_degree.get(i, 0) * scale) for i in range(max(degrees) + 1)])
    if negative_point(polynomial) is not None:
        return False
    return not is_strict or not _touches_zero(polynomial)


def _touches_zero(polynomial: fmpz_poly) -> bool:
    """A root inside (0, 1) is one at which some squarefree factor changes its sign."""
    factors = [factor for factor, _ in polynomial.factor_squarefree()[1]]
    return any(
        negative_point(factor) is not None and negative_point(-factor) is not None
        for factor in factors
    )
