"""Mean residual lives and moments on arrays, by adaptive quadrature of all points at once.

Points with the same parameters are sorted, and each is integrated only up to the next:
m(t) is that stretch plus m(next) R(next)/R(t). Most stretches need one panel. The others, and the
last of each group, are mapped to u = log(x - t) and cut into panels as in `balls.quadrature`.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from flint import arb

from symrel.balls.precision import working_bits
from symrel.balls.quadrature import clenshaw_curtis
from symrel.numeric.floats import Arrays, Floats, Indices, selected
from symrel.numeric.inversion import octaves

# The logarithm of a probability at the times named " x". See `FastModel.log_lasting`.
LogLasting: TypeAlias = Callable[[Arrays, int, Any], Floats]
# The same relative to its value at the start, for offsets from the starts of some stretches.
_LogRatio: TypeAlias = Callable[[Floats, Indices, bool], Floats]

TOLERANCE = 2e-11
# In u, from where the probability has fallen by a factor of e.
EDGES = (-36, -16, -8, -4, -2, -1, 0, 1, 2, 3, 5, 8, 16, 32, 64, 128, 192, 256)
# Beyond these, rounding errors in log R, or in t + x, pass the tolerance.
DEEPEST_LOG, SHORTEST_SHARE = -1e5, 2e-6

_POINTS_AT_ONCE, _MAPPED_AT_ONCE = 2**14, 2**9
MOST_HALVINGS, MOST_PANELS = 50, 200


@cache
def rule() -> tuple[Floats, Floats, Floats]:
    """17 nodes on [0, 1], their weights, and those weights less the ones of the 9-node rule."""
    with working_bits(100):
        (nodes, fine), (_, coarse) = clenshaw_curtis(16, 100), clenshaw_curtis(8, 100)
        excess = [w - (0 if i % 2 else coarse[i // 2]) for i, w in enumerate(fine)]
        columns: list[list[arb]] = [[1 - x for x in nodes], fine, excess]
        first, second, third = (np.array([float(x / 2) for x in column]) for column in columns)
    return first, second, third


@cache
def null_rules() -> Floats:
    """Columns of weights that give 0 for a smooth function.

    At a corner one such sum can vanish by chance, so the last Chebyshev coefficients count too.
    """
    coefficients = np.cos(np.outer(np.arange(17), [14, 15, 16]) * np.pi / 16) / 16
    coefficients[[0, -1]] /= 2
    return np.column_stack([rule()[2], coefficients])


def rule_error(values: Floats) -> Floats:
    """Of the rule on [0, 1], for each row of values at its nodes."""
    return np.asarray(np.abs(null_rules().T @ values.T).max(axis=0))


def halves(owner: Indices, left: Floats, right: Floats) -> tuple[Indices, Floats, Floats]:
    """The two halves of each panel, with their owner."""
    middle = (left + right) / 2
    return np.tile(owner, 2), np.append(left, middle), np.append(middle, right)


def mean_beyond(log_lasting: LogLasting, arrays: Arrays, size: int, *, chained: bool) -> Floats:
    """The integral from t on, over the value at t. If `chained`, the integrand is free of t."""
    out = np.empty(size)
    for start in range(0, size, _POINTS_AT_ONCE):
        part = slice(start, min(start + _POINTS_AT_ONCE, size))
        out[part] = _mean_beyond(log_lasting, selected(arrays, part), part.stop - start, chained)
    return out


def _mean_beyond(log_lasting: LogLasting, arrays: Arrays, size: int, chained: bool) -> Floats:
    from symrel.numeric.kernel import accumulate_backwards

    times = np.broadcast_to(arrays["t"], size)
    anchors = log_lasting({**arrays, " x": arrays["t"]}, size, True)
    varying = [array for name, array in arrays.items() if array.size > 1 and name != "t"]
    points = np.lexsort([times, *varying])
    points = points[anchors[points] > DEEPEST_LOG]
    starts, anchors = times[points], anchors[points]
    goes_on = np.append(np.full(max(points.size - 1, 0), chained), False)[: points.size]
    for array in varying:
        goes_on[:-1] &= np.diff(array[points]) == 0
    widths = np.where(goes_on, np.roll(starts, -1) - starts, np.inf)

    def log_ratio(offsets: Floats, stretches: Indices, exact: bool) -> Floats:
        """`offsets` has a row for each of `stretches`."""
        across = offsets.shape[1]
        here = selected(
            {n: a for n, a in arrays.items() if n != "t" or not chained},
            np.repeat(points[stretches], across),
        )
        here[" x"] = (starts[stretches, None] + offsets).reshape(-1)
        needed = exact or np.repeat(anchors[stretches] < -300, across)
        return (
            log_lasting(here, offsets.size, needed).reshape(offsets.shape)
            - anchors[stretches, None]
        )

    nodes, weights, _ = rule()
    tolerances = TOLERANCE - 1e-15 * anchors
    means, short = np.full(points.size, np.nan), np.flatnonzero(goes_on)
    if short.size:
        values = np.exp(log_ratio(widths[short, None] * nodes, short, False))
        estimates = values @ weights
        settled = rule_error(values) <= tolerances[short] * estimates
        means[short[settled]] = (widths[short] * estimates)[settled]
    long = np.flatnonzero(np.isnan(means))
    for start in range(0, long.size, _MAPPED_AT_ONCE):
        part = long[start : start + _MAPPED_AT_ONCE]
        means[part] = _mapped(log_ratio, part, widths, tolerances[part])
    accumulate_backwards(means, np.where(goes_on, np.exp(np.roll(anchors, -1) - anchors), 0))
    out = np.full(size, np.nan)
    out[points] = np.where(means > SHORTEST_SHARE * starts, means, np.nan)
    return out


def _mapped(
    log_ratio: _LogRatio, stretches: Indices, all_widths: Floats, tolerances: Floats
) -> Floats:
    widths = all_widths[stretches]

    def has_fallen(offsets: Floats, chosen: Indices) -> Floats:
        falling = log_ratio(np.minimum(offsets, widths[chosen])[:, None], stretches[chosen], False)
        return np.where((falling[:, 0] > -1) & (offsets < widths[chosen]), -1.0, 1.0)

    found, exponents = octaves(has_fallen, np.arange(stretches.size))
    out = np.full(stretches.size, np.nan)
    if not found.size:
        return out
    stretches, widths, scales = stretches[found], widths[found], np.ldexp(1.0, exponents)
    edges = np.minimum(EDGES, np.log(np.minimum(widths, 1e300) / scales)[:, None])
    # It never rises, so an edge without a value is bounded by the one before it.
    logs = np.fmin.accumulate(log_ratio(scales[:, None] * np.exp(edges), stretches, True), axis=1)
    owner, panel = np.nonzero((np.diff(edges) > 0) & ~(logs[:, :-1] + edges[:, 1:] < -40))
    totals = _adaptive(
        lambda u, chosen: np.exp(
            u + log_ratio(scales[chosen, None] * np.exp(u), stretches[chosen], False)
        ),
        (owner, edges[owner, panel], edges[owner, panel + 1]),
        tolerances[found],
    )
    out[found] = scales * (totals + np.where(widths < np.inf, 0, _beyond(edges, logs, totals)))
    return out


def _adaptive(
    integrand: Callable[[Floats, Indices], Floats],
    panels: tuple[Indices, Floats, Floats],
    tolerances: Floats,
) -> Floats:
    """The sum over each owner's panels, which are (owner, left end, right end)."""
    (owner, left, right), (nodes, weights, _), count = panels, rule(), tolerances.size
    totals = np.zeros(count)
    for _ in range(MOST_HALVINGS):
        if not owner.size:
            break
        values = integrand(left[:, None] + (right - left)[:, None] * nodes, owner)
        estimates, errors = (right - left) * (values @ weights), (right - left) * rule_error(values)
        allowed = tolerances * (totals + np.bincount(owner, estimates, count)) / 4
        open_ = errors > allowed[owner]
        totals += np.bincount(owner[~open_], estimates[~open_], count)
        totals[np.bincount(owner[open_], minlength=count) > MOST_PANELS] = np.nan
        owner, left, right = halves(owner[open_], left[open_], right[open_])
    totals[owner] = np.nan
    return totals


def _beyond(edges: Floats, logs: Floats, totals: Floats) -> Floats:
    """The integral past the last edge: nothing, or that of a power law which has settled."""
    earlier, index = (-np.diff(logs[:, -3:]) / np.diff(edges[:, -3:])).T
    rest = np.exp(edges[:, -1] + logs[:, -1]) / (index - 1)
    error = rest * (np.abs(index - earlier) + 1e-15) / (index - 1)
    is_power = (index > 1) & (error < TOLERANCE * (totals + rest) / 4)
    return np.where(logs[:, -1] < -2000, 0, np.where(is_power, rest, np.nan))
