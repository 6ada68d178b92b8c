"""A measure's value at one point, to a given number of digits."""

from collections.abc import Mapping

import mpmath
from flint import arb

from symrel import limits
from symrel.backends.definition import Definition
from symrel.balls.evaluator import Values, value_of
from symrel.balls.precision import GUARD_BITS, bits_for, refined, to_mpf, working_bits
from symrel.errors import UndefinedError, brief, listing
from symrel.expressions.exact import exact_number
from symrel.systems.parameters import Parameters


def enclosure(
    definition: Definition,
    parameters: Parameters,
    given: Mapping[str, object],
    bits: int,
    spare: int | None = None,
) -> arb:
    """A ball around the value at `given`, of `bits` correct bits; `spare` more may be used."""
    numbers = {name: exact_number(value, name) for name, value in given.items()}

    def values() -> Values:
        return {name: value_of(number, {}) for name, number in numbers.items()}

    if spare is None:
        spare = limits.SPARE_BITS_IN_INTEGRALS if definition.integrates else limits.SPARE_BITS
    try:
        with working_bits(2 * GUARD_BITS):
            parameters.check(values())
        return refined(lambda: definition.ball(values()), bits, spare)
    except UndefinedError as error:
        point = listing([f"{name}={brief(value, 25)}" for name, value in given.items()])
        raise UndefinedError(f"no value{point and ' at '}{point}: {error}") from None


def evaluated(
    definition: Definition, parameters: Parameters, given: Mapping[str, object], digits: int
) -> mpmath.mpf:
    bits = bits_for(digits)
    return to_mpf(enclosure(definition, parameters, given, bits + 4), bits)
