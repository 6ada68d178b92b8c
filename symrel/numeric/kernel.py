"""The one compiled loop: a walk over a diagram's nodes for a block of points at a time.

Nothing is compiled for a particular system. Importing this module loads Numba.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from symrel.numeric.floats import Floats

BLOCK = 128

F = TypeVar("F", bound=Callable[..., Any])


def _compiled(function: F) -> F:
    options = {"nogil": True, "fastmath": {"contract"}, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # There is nowhere to write the cache.
        return cast(F, numba.njit(**options)(function))


@_compiled
def walk(steps: NDArray[np.int64], slots: int, root: int, chances: Floats, out: Floats) -> None:
    """Each step is (row of `chances`, slot of high, slot of low, slot of the result).

    In a monotone diagram high >= low, so low + p (high - low) adds positive terms, and the error
    of the difference is small beside p high.
    """
    values = np.empty((slots, BLOCK))
    values[0] = 0.0
    values[1] = 1.0
    for start in range(0, out.size, BLOCK):
        width = min(BLOCK, out.size - start)
        for step in range(len(steps)):
            p = chances[steps[step, 0], start : start + width]
            high, low, result = (
                values[steps[step, 1]],
                values[steps[step, 2]],
                values[steps[step, 3]],
            )
            for i in range(width):
                result[i] = low[i] + p[i] * (high[i] - low[i])
        out[start : start + width] = values[root, :width]
