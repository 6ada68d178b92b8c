"""Logarithms of convolution integrals in floats, and Chebyshev fits that stand in for many."""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from symrel.numeric.floats import Floats, Indices

# Takes times with one row for each panel, and the point that each panel belongs to.
LogFactor: TypeAlias = Callable[[Floats, Indices], Floats]
_Fit: TypeAlias = Callable[[Floats], Floats]

_DEGREE = 32
_EDGES = np.array([-np.inf, -40, -16, -6, -2, 0, 2, 6, 16, 40, np.inf])
_LOG_OF_SHORTEST = -320
_HALVINGS = 60
_MOST_PANELS = 200
_OCTAVES = 16
_NARROWEST = 2.0**-4
_FAR_OUT = 1e6


def log_convolution(f: LogFactor, g: LogFactor, before: Floats, after: Floats) -> Floats:
    """Of exp(f(x) + g(t - x)), by Clenshaw-Curtis panels in the logit of x; nan if unsettled.

    Each row of `before` has a point's x from 0 to t, with those where a factor changes formula,
    and `after` has t - x for them.
    """
    size = len(before)
    point, column = np.nonzero(np.diff(before) > 0)
    start, rest = before[point, column], after[point, column + 1]
    length = before[point, column + 1] - start
    reach = np.clip(np.log(length) - _LOG_OF_SHORTEST, 60, 700)[:, None]
    edges = np.clip(_EDGES, -reach, reach)
    stretch = np.repeat(np.arange(point.size), _EDGES.size - 1)
    left, right = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    done, cut_off = np.full((2, size), -np.inf)
    failed = np.zeros(size, dtype=bool)
    nodes, weights, excess = _rule()
    for halving in range(_HALVINGS):
        at, width = point[stretch], right - left
        u = left[:, None] + width[:, None] * nodes
        share = 1 / (1 + np.exp(u))
        x, y = length[stretch, None] / (1 + np.exp(-u)), length[stretch, None] * share
        logs = f(start[stretch, None] + x, at) + g(rest[stretch, None] + y, at)
        logs += np.log(x) + np.log(share)
        if not halving:
            ends = logs.reshape(point.size, (_EDGES.size - 1) * nodes.size)[:, [0, -1]]
            np.maximum.at(cut_off, point, ends.max(axis=1))
        top = logs.max(axis=1)
        failed[at[~(top < np.inf)]] = True
        heights = np.exp(logs - np.where(top > -np.inf, top, 0)[:, None])
        estimate = top + np.log(width * (heights @ weights))
        error = top + np.log(width * abs(heights @ excess))
        total = done.copy()
        np.logaddexp.at(total, at, estimate)
        whole = total[at]
        noise = 2e-15 * abs(whole)
        settled = error <= whole + np.log(np.minimum(1e-12 + noise, 1e-4))
        # A peak between two nodes may be far higher than either.
        best = logs.argmax(axis=1)
        sides = np.take_along_axis(logs, np.clip(best[:, None] + [-1, 1], 0, _DEGREE), axis=1)
        drop = top - sides.max(axis=1)
        settled &= ~((drop > 1) & (top + 2 * drop > whole - 35))
        settled |= (top == -np.inf) | (top - logs.min(axis=1) < 20 * noise) & (noise > 1e-4)
        np.logaddexp.at(done, at[settled], estimate[settled])
        failed |= np.bincount(at[~settled], minlength=size) > _MOST_PANELS
        again = ~settled & ~failed[at]
        left, right, stretch = left[again], right[again], np.tile(stretch[again], 2)
        if not stretch.size:
            break
        middle = (left + right) / 2
        left, right = np.concatenate([left, middle]), np.concatenate([middle, right])
    failed[point[stretch]] = True
    return np.where(failed | (cut_off > done - 33), np.nan, done)


@cache
def _rule() -> tuple[Floats, Floats, Floats]:
    """Nodes and weights on [0, 1], and the weights less those of the rule with half the nodes."""

    def weights(degree: int) -> Floats:
        moments = np.array([0 if k % 2 else 1 / (1 - k * k) for k in range(degree + 1)])
        return np.asarray(moments @ _transform(degree))

    coarse = np.zeros(_DEGREE + 1)
    coarse[::2] = weights(_DEGREE // 2)
    return (1 + _nodes(_DEGREE)) / 2, weights(_DEGREE), weights(_DEGREE) - coarse


def _nodes(degree: int) -> Floats:
    return np.asarray(-np.cos(np.pi * np.arange(degree + 1) / degree))


@cache
def _transform(degree: int) -> Floats:
    """From the values at `_nodes` to Chebyshev coefficients."""
    return np.asarray(np.linalg.inv(chebyshev.chebvander(_nodes(degree), degree)), np.float64)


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
        times = np.exp2(smooth)[:, None] * np.exp2(radius * _nodes(_DEGREE))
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
        growth = _transform(_DEGREE) @ np.log(logs / middle)
        if abs(growth[-4:]).max() < 3e-14:
            return lambda x: middle * np.exp(chebyshev.chebval(x, growth))
        return None
    series = _transform(_DEGREE) @ (logs - middle)
    # The rounding error of the largest logarithm spreads over the whole interval.
    is_even = sizes.max() < 2 * sizes.min() + 30
    if is_even and abs(series[-4:]).max() < 1e-14 + 4e-16 * sizes.max():
        return lambda x: middle + chebyshev.chebval(x, series)
    return None
