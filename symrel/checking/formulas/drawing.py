"""A claim, drawn against its truth."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp

from symrel.checking.formulas.comparison import Comparison
from symrel.checking.formulas.expressions import with_stand_ins
from symrel.checking.verdict import Case, assignments
from symrel.errors import SymrelError
from symrel.expressions.symbols import canonical_name
from symrel.systems.measure import Measure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Drawing:
    comparison: Comparison | None
    case: Case

    def __call__(self, **options: Any) -> "Axes":
        from symrel.export.plots import as_text
        from symrel.systems.plotting import plot

        if (comparison := self.comparison) is None:
            raise SymrelError("this claim has no two formulas to draw, as an order has not")
        given = {canonical_name(name): value for name, value in options.items()}
        functions, claimed, truth = next(with_stand_ins(comparison.formula, comparison.truth))
        found = self.case.counterexample
        start = found.values if found else next(comparison.sampler().round_points(), {})
        names = [*dict.fromkeys([*truth.names, *claimed.names])]
        along = given.setdefault(
            "along", next((x for x in names if x not in comparison.constants), None)
        )
        if along is None:
            raise SymrelError("this claim is about single numbers, so there is no curve to draw")
        fixed = comparison.constants | start
        fixed = {x: v for x, v in fixed.items() if x in names and x != along and x not in given}
        if along not in given and (along != "t" or truth.model is None):
            domain, middle = comparison.region.domains[along], abs(start.get(along, 1)) or 1
            low = 0 if domain.low is None else domain.low
            high = low + 3 * middle if domain.high is None else domain.high
            given[along] = [float(low + (high - low) * sp.Rational(i, 200)) for i in range(1, 200)]
        sides: dict[str, Measure] = {"correct": truth, "claimed": claimed}
        ax = plot(sides, fixed, **given)
        shown = {
            **comparison.case,
            **{x: v for x, v in fixed.items() if " " not in x},
            **functions,
        }
        ax.set_title(as_text(assignments(shown)), fontsize="medium", wrap=True)
        return ax
