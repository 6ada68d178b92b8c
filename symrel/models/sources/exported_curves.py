"""Independent sources as the back end for source code sees them."""

from dataclasses import dataclass

from symrel.backends.source import quantiles
from symrel.backends.source.source_curves import SourceCurves
from symrel.errors import NoRouteError
from symrel.measures import probabilities, rates
from symrel.measures.kind import Named
from symrel.measures.terms import DOWN, FLOW, UP, Curve, Slope
from symrel.models.sources import exported_sources as walks
from symrel.models.sources.exported_slopes import define_slope
from symrel.models.sources.sources import Sources


@dataclass
class ExportedCurves(SourceCurves):
    sources: Sources

    def define_curve(self, curve: Curve) -> None:
        if curve == FLOW:
            walks.define_decline(self.unit, self.sources.timed, self.names, "density")
        elif "reliability" not in self.unit.functions:
            walks.define_probabilities(self.unit, self.sources.timed, self.names)

    def define_lasting(self, max_failed: int | None, to_integrate: bool) -> None:
        if max_failed is not None:
            residual = self.sources.residual(max_failed)
            walks.define_residual(self.unit, residual, self.names, to_integrate=to_integrate)
            return
        self.define_curve(UP)
        if to_integrate:
            walks.define_integrand(self.unit, self.sources.timed, self.names)

    def define_quantile(self) -> None:
        self.define_curve(DOWN)
        quantiles.define_quantile(
            self.unit, self.lifetimes, lambda: self.define_curve(FLOW), self.names
        )

    def slope(self, slope: Slope) -> str:
        if slope.curve != UP:
            raise NoRouteError
        define_slope(self.unit, self.sources.timed, slope.symbol, self.names)
        return "slope(t, parameters)"

    def shortcut(self, measure: Named) -> str | None:
        """These keep their digits where the curves underflow."""
        if measure.kind is rates.hazard:
            walks.define_decline(self.unit, self.sources.timed, self.names, "hazard")
        elif measure.kind in (probabilities.log_reliability, probabilities.log_unreliability):
            self.define_curve(UP)
        else:
            return None
        return f"{measure.kind.name}(t, parameters)"
