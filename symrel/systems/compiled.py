"""The function that `Measure.compile` returns."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import ArrayLike

from symrel.balls.precision import working_bits
from symrel.errors import SymrelError, brief
from symrel.expressions.exact import exact_number
from symrel.numeric.floats import Floats, float_function
from symrel.systems.arrays import CompleteFunction, point
from symrel.systems.definitions import Definition
from symrel.systems.parameters import Parameters

# Checking that a user's formula is a lifetime costs milliseconds for each set of values.
_CHECKED_SETS = 8


class CompiledMeasure:
    """A float64 function of a measure's names, which broadcasts like a ufunc.

    Scalars give a float. Where floats would lose the answer, the point is done at more precision.
    """

    def __init__(self, definition: Definition, parameters: Parameters) -> None:
        self._parameters = parameters
        self._function = CompleteFunction(definition, parameters)

    def __call__(
        self, mapping: Mapping[Any, ArrayLike] | ArrayLike | None = None, /, **values: ArrayLike
    ) -> Any:
        """Takes values by name or in a dict; a first argument that is no dict is t."""
        if mapping is not None and not isinstance(mapping, Mapping):
            mapping = {"t": mapping}
        given = {
            name: _as_floats(value, name)
            for name, value in self._parameters.by_name(mapping, values).items()
        }
        shape = _common_shape(given)
        size = math.prod(shape)
        arrays = {
            name: a.reshape(1) if a.size == 1 else np.broadcast_to(a, shape).reshape(-1)
            for name, a in given.items()
        }
        if size == 0:
            return np.empty(shape)
        self._check(arrays)
        out = self._function(arrays, size)
        return out.reshape(shape) if shape else float(out[0])

    def _check(self, arrays: dict[str, Floats]) -> None:
        for constraint in self._parameters.constraints_on(arrays):
            expression = constraint.expression
            value = float_function(expression, checked=not expression.is_Symbol)(arrays).reshape(-1)
            # Rounding can put a sum such as p + q just past its bound, so balls have the last word.
            for index in np.flatnonzero(constraint.range.excludes(value)):
                self._check_exactly(point(arrays, index))
        if self._parameters.checks:
            longest = max([1, *(a.size for name, a in arrays.items() if name != "t")])
            for index in np.unique(np.linspace(0, longest - 1, _CHECKED_SETS).astype(int)):
                self._check_exactly(point(arrays, index))

    def _check_exactly(self, at: dict[str, float]) -> None:
        numbers = {name: exact_number(value, name) for name, value in at.items()}
        with working_bits(128):
            self._parameters.check({name: fmpq(x.p, x.q) for name, x in numbers.items()})

    def __repr__(self) -> str:
        return f"<compiled function of {', '.join(self._parameters.names) or 'no values'}>"


def _as_floats(value: ArrayLike, name: str) -> Floats:
    try:
        array = np.asarray(value)
        if array.dtype.kind in "OU":
            numbers = [float(exact_number(item, name)) for item in array.reshape(-1).tolist()]
            array = np.array(numbers).reshape(array.shape)
    except SymrelError:
        raise
    except ValueError:
        raise SymrelError(f"{name}={brief(value)} is not a rectangular array of numbers") from None
    if array.dtype.kind not in "fiu":
        raise SymrelError(f"{name} must hold real numbers, not values of type {array.dtype}")
    if np.ma.is_masked(value):
        raise SymrelError(f"{name} has masked entries: fill them or leave them out")
    floats = array.astype(np.float64, copy=False)
    if not np.isfinite(floats).all():
        raise SymrelError(f"{name}={floats[~np.isfinite(floats)][0]} is not a finite number")
    return floats


def _common_shape(arrays: dict[str, Floats]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*{array.shape for array in arrays.values()})
    except ValueError:
        shapes = ", ".join(f"{name} has shape {a.shape}" for name, a in arrays.items() if a.ndim)
        raise SymrelError(f"the values do not broadcast together: {shapes}") from None
