"""Where a function of time that never falls first reaches zero."""

from collections.abc import Callable

from flint import arb, ctx

from symrel.balls.precision import Value
from symrel.errors import PrecisionError

_ROUNDING_BITS = 40
_FARTHEST_LOG_TIME = 2**32


def first_crossing(function: Callable[[Value], Value]) -> arb:
    """A ball around the least t > 0 with function(t) >= 0, from a bracket that is certain.

    The search is over log t, by secants, with a bisection whenever they make slow progress.
    """
    tolerance = arb(2) ** (_ROUNDING_BITS - ctx.prec)

    def at(u: arb) -> arb:
        return arb(function(u.exp().mid()))

    low, high = _bound(at, -1), _bound(at, 1)
    previous, latest = (low, at(low).mid()), (high, at(high).mid())
    widths = [arb.pos_inf()] * 3
    while high - low > 4 * tolerance * (1 + abs(low)):
        margin = tolerance * (1 + abs(low))
        u = (latest[0] - latest[1] * (latest[0] - previous[0]) / (latest[1] - previous[1])).mid()
        if not (low < u < high and 2 * (high - low) < widths[-3]):
            u = ((low + high) / 2).mid()
        widths.append(high - low)
        value = at(u)
        probes = [(u, value)]
        if not (value < 0 or value >= 0) or abs(u - latest[0]) < margin:
            probes += [(x, at(x)) for x in ((u - margin).mid(), (u + margin).mid())]
        if not any(height < 0 or height >= 0 for _, height in probes):
            break
        for x, height in probes:
            low, high = low.max(x) if height < 0 else low, high.min(x) if height >= 0 else high
        previous, latest = latest, (u, value.mid())
    return low.exp().union(high.exp())


def _bound(at: Callable[[arb], arb], direction: int) -> arb:
    distance = 1
    while distance <= _FARTHEST_LOG_TIME:
        value = at(arb(direction * distance))
        if value >= 0 if direction > 0 else value < 0:
            return arb(direction * distance)
        distance *= 2
    raise PrecisionError("no time is found at which the probability passes the level asked for")
