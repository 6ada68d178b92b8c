"""A diagram multiplied out into a polynomial with integer coefficients."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from symrel import limits
from symrel.errors import TooLargeError, past_limit
from symrel.structures.diagram import Diagram

# (kind of variable, power), in order of kind. Variables of one kind have one lifetime.
Monomial: TypeAlias = tuple[tuple[int, int], ...]
Terms: TypeAlias = dict[Monomial, int]


def expanded(diagram: Diagram, kinds: Sequence[int], most: int | None = None) -> Terms:
    """The reliability as a polynomial in the kinds' survivals, of at most `most` terms."""
    most = limits.TERMS if most is None else most
    used = sorted({kinds[level] for level in diagram.level[2:]})
    ring = fmpz_mpoly_ctx.get(("p", max(len(used), 1)), "lex")
    place = {kind: i for i, kind in enumerate(used)}
    work = 0

    def step(level: int, high: fmpz_mpoly, low: fmpz_mpoly) -> fmpz_mpoly:
        nonlocal work
        polynomial = low + ring.gen(place[kinds[level]]) * (high - low)
        work += len(polynomial) * (1 + len(used) // 64)
        if len(polynomial) > most:
            raise too_many_terms()
        if work > limits.EXPANSION_WORK:
            raise too_large("EXPANSION_WORK", "takes too long to multiply out")
        return polynomial

    polynomial = diagram.walk(ring.constant(0), ring.constant(1), step)
    return {
        tuple((used[i], int(power)) for i, power in enumerate(powers) if power): int(coefficient)
        for powers, coefficient in polynomial.terms()
    }


def too_many_terms() -> TooLargeError:
    return too_large("TERMS", "has too many terms")


def too_large(limit: str, fault: str) -> TooLargeError:
    return past_limit(
        limit,
        f"the closed form is too large to be of use: it {fault}",
        "evaluate() and compile(), or `symrel eval`, give numbers without it",
    )


def monomial(powers: Mapping[int, int]) -> Monomial:
    return tuple(sorted((kind, power) for kind, power in powers.items() if power))


def times(first: Monomial, second: Monomial, power: int = 1) -> Monomial:
    """first * second**power."""
    powers = dict(first)
    for kind, exponent in second:
        powers[kind] = powers.get(kind, 0) + power * exponent
    return monomial(powers)


def common_divisor(monomials: Iterable[Monomial]) -> Monomial:
    first, *others = [dict(powers) for powers in monomials] or [{}]
    return monomial({k: min([m, *(other.get(k, 0) for other in others)]) for k, m in first.items()})


def common_multiple(monomials: Iterable[Monomial]) -> Monomial:
    highest: dict[int, int] = {}
    for powers in monomials:
        for kind, power in powers:
            highest[kind] = max(highest.get(kind, 0), power)
    return monomial(highest)


def divided(terms: Terms, divisor: Monomial) -> Terms:
    return {times(powers, divisor, -1): coefficient for powers, coefficient in terms.items()}
