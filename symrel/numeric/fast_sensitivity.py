"""`Sensitivity` on float64 arrays, for the measures at a time. nan where terms cancel."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from symrel.expressions.stable import for_floats
from symrel.numeric.fast import FastModel
from symrel.numeric.floats import SAFE, Arrays, Floats, tracked_function
from symrel.numeric.runner import chunks, workspace
from symrel.numeric.sensitivity import Sensitivity, derivative_of

_stable = lru_cache(maxsize=4096)(for_floats)
_TOLERANCE = 1e-10
_ROUNDING = 1e-14


@dataclass(frozen=True)
class _Rough:
    """Values, and bounds on their errors."""

    value: Floats
    error: Floats

    def __sub__(self, other: "_Rough") -> "_Rough":
        return _Rough(self.value - other.value, self.error + other.error)

    def __rmul__(self, factor: Floats) -> "_Rough":
        return _Rough(
            factor * self.value, np.abs(factor) * (self.error + _ROUNDING * np.abs(self.value))
        )

    def __truediv__(self, divisor: Floats) -> "_Rough":
        return self.__rmul__(1 / np.where(divisor >= SAFE, divisor, np.nan))

    __array_ufunc__ = None


class FastSensitivity:
    def __init__(self, sensitivity: Sensitivity, name: str) -> None:
        self._slopes, self._name = sensitivity.slopes, name
        self.model = FastModel(sensitivity.sources.model)

    def __call__(self, arrays: Arrays, size: int) -> Floats:
        result: _Rough = derivative_of(
            self._name,
            lambda name: getattr(self.model, name)(arrays, size),
            lambda name: self._slope(name, arrays, size),
        )
        return np.where(result.error <= _TOLERANCE * np.abs(result.value), result.value, np.nan)

    def reliability_with_slope(self, arrays: Arrays, size: int) -> tuple[Floats, Floats, Floats]:
        """R, its derivative, and a bound on the error of that."""
        slope = self._slope("reliability", arrays, size)
        return self.model.reliability(arrays, size), slope.value, slope.error

    def _slope(self, name: str, arrays: Arrays, size: int) -> _Rough:
        from symrel.numeric.kernel import run_tangent

        rows, runner = self.model.rows, self.model.declining
        out = np.empty((2, size))
        for part, here, bound in chunks(rows, arrays, size, 7):
            count = part.stop - part.start
            # p, q and f; the derivatives of p and f; and bounds on the errors of those two.
            space = workspace(7, rows.count, count)
            space[3:] = 0
            bound.fill(here["t"], count, ["survival", "failure", "hazard"], space[:3])
            for row, (survival, _, density) in zip(rows.row_of, self._slopes, strict=True):
                for plane, formula in ((3, survival), (4, density))[: 1 + (name == "density")]:
                    if formula != 0:
                        value, error = tracked_function(_stable(formula), True)(here)
                        space[plane, row, :count] = value
                        space[plane + 2, row, :count] = error + _ROUNDING * np.abs(value)
            if name == "density":
                both = np.empty((2, count))
                run_tangent(*runner.arguments, runner.results[1], space, both)
                out[:, part] = both
            else:
                for which, plane in enumerate((3, 5)):
                    space[2] = space[plane]
                    out[which, part] = runner.plain(space[:3], count)[1]
            # Terms that have underflowed are allowed for, unless nothing depends on the symbol.
            out[1, part] += 1e-305 * np.any(space[3:, :, :count], axis=(0, 1))
        return _Rough(out[0], out[1])
