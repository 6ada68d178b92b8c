"""Derivatives of mean residual lives and moments on arrays, by a parameter.

With g the derivative of log R at t, that of the MRL is the integral of (R' - g R)/R(t) from t on.
This integrand has both signs and may be a narrow peak, so the panels must suit R as well, which
falls where the peak is.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from symrel.numeric.fast_sensitivity import FastSensitivity
from symrel.numeric.floats import ORDER, START, Arrays, Floats, Indices, selected
from symrel.numeric.integration import EDGES, SHORTEST_SHARE
from symrel.numeric.panels import Assessment, adaptive_sums, by_owner, rule, rule_error

# At u for some points: R, the integrand, its size and its rounding error, each times dx/du.
_Integrand: TypeAlias = Callable[[Floats, Indices], Floats]

_EDGES = np.array([-45.0, *EDGES])
_TOLERANCE, _PANEL_TOLERANCE, _NEGLIGIBLE = 1e-10, 1e-12, 1e-17
_POINTS_AT_ONCE = 2**8


def mean_slope(
    sensitivity: FastSensitivity, arrays: Arrays, means: Floats, order: Floats | None
) -> Floats:
    """Of the MRLs `means`, or of the moments `means` of that `order`. nan where it falls short."""
    out = np.full(means.size, np.nan)
    given = {"t": START, **arrays, ORDER: np.ones(1) if order is None else order}
    usable = np.flatnonzero((means > SHORTEST_SHARE * given["t"]) & (means < 1e150))
    for start in range(0, usable.size, _POINTS_AT_ONCE):
        part = usable[start : start + _POINTS_AT_ONCE]
        here = selected(given, part)
        integrand = _integrand(sensitivity, here, means[part], is_residual=order is None)
        out[part] = _integral(integrand, part.size)
    return out


def _integrand(
    sensitivity: FastSensitivity, arrays: Arrays, scales: Floats, *, is_residual: bool
) -> _Integrand:
    size = scales.size
    now, slope_now, error_now = np.ones(size), np.zeros(size), np.zeros(size)
    if is_residual:
        now, slope_now, error_now = sensitivity.reliability_with_slope(arrays, size)
        now = np.where(now > 1e-250, now, np.nan)

    def integrand(u: Floats, chosen: Indices) -> Floats:
        points = np.repeat(chosen, u.shape[1])
        here, offsets = selected(arrays, points), scales[points] * np.exp(u.reshape(-1))
        here["t"] = here["t"] + offsets if is_residual else offsets ** (1 / here[ORDER])
        later, slope, error = sensitivity.reliability_with_slope(here, u.size)
        share = later / now[points]
        value = slope - share * slope_now[points]
        parts = np.stack([later, value, np.abs(value), error + share * error_now[points]])
        return np.asarray(parts / now[points] * offsets).reshape(4, *u.shape)

    return integrand


def _integral(integrand: _Integrand, size: int) -> Floats:
    at_edges = integrand(np.tile(_EDGES, (size, 1)), np.arange(size))[::2]
    floor = _NEGLIGIBLE * np.fmax.reduce(at_edges, axis=2, keepdims=True)
    # The panel after the last edge that counts is the last one. Far beyond it formulas overflow.
    counts = np.asarray((at_edges > floor).any(axis=0))
    last = _EDGES.size - 1 - counts[:, ::-1].argmax(axis=1)
    owner, panel = np.nonzero(np.arange(_EDGES.size - 1) <= last[:, None])
    weights = rule()[1]

    def assess(u: Floats, width: Floats, owner: Indices, settled: Floats) -> Assessment:
        values = integrand(u, owner)
        estimates = width * (values @ weights)
        lasting, _, magnitude, rounding = (settled + by_owner(estimates, owner, size))[:, owner]
        error = width * rule_error(values[1])
        rough = error > _PANEL_TOLERANCE * magnitude / 4 + rounding / 16
        rough |= width * rule_error(values[0]) > _TOLERANCE * lasting
        estimates[3] += error
        return estimates, rough

    panels = (owner, _EDGES[panel], _EDGES[panel + 1])
    _, value, _, error = adaptive_sums(assess, panels, integrands=4, owners=size)
    settled = (last < _EDGES.size - 1) & (error + at_edges[1, :, 0] < _TOLERANCE * np.abs(value))
    return np.where(settled, value, np.nan)
