"""Independent sources as the float back end sees them."""

from collections.abc import Callable
from functools import cached_property, partial

from symrel.backends.floats.float_curves import FloatCurves, LogLasting, RoughFunction
from symrel.backends.floats.float_functions import ArrayFunction, Arrays, Floats
from symrel.measures import probabilities, rates
from symrel.measures.kind import MeasureKind, Named
from symrel.measures.terms import DOWN, FLOW, UP, Curve, Slope
from symrel.models.sources.fast_slopes import fast_slope
from symrel.models.sources.fast_sources import FastDiagram, FastResidual
from symrel.models.sources.sources import Sources


class FastCurves(FloatCurves):
    def __init__(self, sources: Sources) -> None:
        self._sources = sources

    def curve(self, curve: Curve) -> ArrayFunction:
        fast = self._fast
        return {UP: fast.reliability, DOWN: fast.unreliability, FLOW: fast.density}[curve]

    def log_lasting(self, max_failed: int | None) -> LogLasting:
        if max_failed is None:
            return self._fast.log_lasting
        return FastResidual(self._sources.residual(max_failed)).log_lasting

    def slope(self, slope: Slope) -> RoughFunction:
        slopes = self._sources.timed.slopes(slope.symbol)
        return partial(fast_slope, self._fast, slopes, slope.curve)

    def shortcut(self, measure: Named) -> ArrayFunction | None:
        """These keep their digits where the curves underflow."""
        method = _SHORTCUTS.get(measure.kind)
        return None if method is None else partial(method, self._fast)

    @cached_property
    def _fast(self) -> FastDiagram:
        return FastDiagram(self._sources.timed)


_SHORTCUTS: dict[MeasureKind[...], Callable[[FastDiagram, Arrays, int], Floats]] = {
    probabilities.log_reliability: FastDiagram.log_reliability,
    probabilities.log_unreliability: FastDiagram.log_unreliability,
    rates.hazard: FastDiagram.hazard,
}
