"""Chebyshev fits in log t, which stand in for many convolution integrals."""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from symrel.backends.floats.float_functions import Floats

_Fit: TypeAlias = Callable[[Floats], Floats]

_DEGREE = 32
_OCTAVES = 16
_NARROWEST = 2.0**-4
_FAR_OUT = 1e6


class LogFits:
    """`function`, a logarithm at positive times, from fits in log t wherever those settle."""

    def __init__(self, function: Callable[[Floats], Floats], joints: Floats) -> None:
        self._function, self._joints = function, np.log2(joints[joints > 0])
        self._fits: dict[tuple[float, float], _Fit | None] = {}

    def __call__(self, times: Floats) -> Floats:
        out, pending = np.full(times.size, np.nan), np.arange(times.size)
        mantissa, exponent = np.frexp(times)
        fraction, radius = np.log2(mantissa), _OCTAVES / 2
        while pending.size and radius >= _NARROWEST:
            blocks = np.floor((exponent[pending] + fraction[pending]) / (2 * radius))
            distinct, place = np.unique(blocks, return_inverse=True)
            centres = (2 * distinct + 1) * radius
            self._fit([c for c in centres if (c, radius) not in self._fits], radius)
            fits = [self._fits[centre, radius] for centre in centres]
            for i, fit in enumerate(fits):
                if fit is not None:
                    points = pending[place == i]
                    offset = exponent[points] - centres[i] + fraction[points]
                    out[points] = fit(offset / radius)
            pending, radius = pending[np.array([fit is None for fit in fits])[place]], radius / 2
        if pending.size:
            out[pending] = self._function(times[pending])
        return out

    def _fit(self, centres: list[float], radius: float) -> None:
        smooth = [c for c in centres if not (abs(self._joints - c) <= 1.01 * radius).any()]
        fits: dict[tuple[float, float], _Fit | None] = {(c, radius): None for c in centres}
        times = np.exp2(smooth)[:, None] * np.exp2(radius * _nodes())
        values = self._function(times.ravel()).reshape(times.shape) if smooth else times
        for centre, logs in zip(smooth, values, strict=True):
            fits[centre, radius] = _fitted(logs)
        self._fits.update(fits)


def _fitted(logs: Floats) -> _Fit | None:
    middle, sizes = logs[_DEGREE // 2], abs(logs)
    if np.isnan(logs).all() or (logs == -np.inf).all():
        return lambda x: np.full(x.size, middle)
    if logs.max() < -_FAR_OUT:
        # Here only the logarithm's relative error counts, and it is nearly a power of t.
        growth = _transform() @ np.log(logs / middle)
        if abs(growth[-4:]).max() < 3e-14:
            return lambda x: middle * np.exp(chebyshev.chebval(x, growth))
        return None
    series = _transform() @ (logs - middle)
    # The rounding error of the largest logarithm spreads over the whole interval.
    is_even = sizes.max() < 2 * sizes.min() + 30
    if is_even and abs(series[-4:]).max() < 1e-14 + 4e-16 * sizes.max():
        return lambda x: middle + chebyshev.chebval(x, series)
    return None


def _nodes() -> Floats:
    return np.asarray(-np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE))


@cache
def _transform() -> Floats:
    """From the values at `_nodes` to Chebyshev coefficients."""
    return np.asarray(np.linalg.inv(chebyshev.chebvander(_nodes(), _DEGREE)), np.float64)
