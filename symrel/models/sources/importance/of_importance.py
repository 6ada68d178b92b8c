"""The definition of one component's importance under independent sources."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import sympy as sp

from symrel.backends.definition import Complete, Definition, Slopes
from symrel.backends.derivative import OfDerivative, check_survivals
from symrel.balls.evaluator import Values
from symrel.balls.precision import Value
from symrel.errors import NoRouteError, SymrelError, TooLargeError, brief
from symrel.expressions.stable import for_floats
from symrel.lifetimes.continuity import discontinuity_of
from symrel.lifetimes.lifetime import Lifetime
from symrel.models.sources.importance.closed_importance import fatal_form, quotient_form
from symrel.models.sources.importance.events import (
    Events,
    Quotient,
    over_components,
    share_of_states,
)
from symrel.models.sources.importance.precise_importance import fatal_ball, quotient_ball
from symrel.structures.diagram import FALSE, Diagram

if TYPE_CHECKING:
    from symrel.backends.floats.float_functions import ArrayFunction
    from symrel.backends.source.neutral import Unit

# Beyond this many nodes, looking for a closed form takes longer than balls do.
_WORTH_EXPANDING = 100


@dataclass(frozen=True)
class OfImportance(Definition):
    """For independent sources, and any kind but "structural". The component is at `level`."""

    events: Events
    level: int
    kind: str

    def __post_init__(self) -> None:
        for source in self.events.reaching(self.level) if self.is_over_time else ():
            if len(self.events.sources.targets[source]) > 1:
                raise SymrelError(
                    "a shock destroys this component together with others, so no one failure "
                    "is the one that fails the system: there is no Barlow-Proschan importance"
                )
            if self._is_relevant(source):
                check_continuous(self.lifetimes[source])

    @property
    def is_over_time(self) -> bool:
        return self.kind == "barlow_proschan"

    @property
    def lifetimes(self) -> tuple[Lifetime, ...]:
        return self.events.sources.lifetimes

    @cached_property
    def used(self) -> list[Lifetime]:
        """An irrelevant source still counts towards the component's own chance of failure."""
        own = [self.lifetimes[source] for source in self.events.reaching(self.level)]
        counts = self.kind == "diagnosis" or len(own) > 1
        return list(dict.fromkeys([*self.events.sources.timed.distinct, *own * counts]))

    @cached_property
    def quotient(self) -> Quotient:
        return self.events.quotient(self.level, self.kind)

    @cached_property
    def fatal(self) -> list[tuple[int, Diagram]]:
        """Each of the component's sources that can be fatal, with the event in which it is."""
        terms = ((i, self.events.critical(i)) for i in self.events.reaching(self.level))
        return [(source, event) for source, event in terms if event.root != FALSE]

    @property
    def switches(self) -> list[sp.Expr]:
        """Arguments whose value 0 may switch a fatal source off. The closed form leaves it out."""
        constraints = (c for source, _ in self.fatal for c in self.lifetimes[source].constraints)
        closed = (c.expression for c in constraints if c.range.low == 0 and not c.range.is_open)
        return [argument for argument in closed if not argument.is_number]

    @property
    def integrates(self) -> bool:
        return self.is_over_time or any(formula.has(sp.Integral) for formula in self.formulas)

    @property
    def formulas(self) -> list[sp.Expr]:
        return [lifetime.law.survival for lifetime in self.used if lifetime.law.is_custom]

    def closed_form(self) -> sp.Expr:
        if self.is_over_time:
            return fatal_form(self.fatal, self.lifetimes)
        return quotient_form(self.quotient, self.lifetimes)

    def ball(self, values: Values) -> Value:
        if self.is_over_time:
            return fatal_ball(self.fatal, self.lifetimes, values)
        return quotient_ball(self.quotient, self.lifetimes, values)

    @property
    def code_name(self) -> str:
        return f"{self.kind}_importance"

    def floats(self, complete: Complete) -> "ArrayFunction":
        from symrel.models.sources.importance.fast_importance import FastQuotient

        if self.is_over_time:
            return self._by_closed_form(self, complete)
        return FastQuotient(self.quotient, self.lifetimes)

    def source(self, unit: "Unit", names: Mapping[str, str]) -> str:
        from symrel.backends.source.neutral_text import neutral
        from symrel.backends.source.source_curves import formula_text
        from symrel.models.sources.importance import exported_importance

        if not self.is_over_time:
            exported_importance.define_quotient(unit, self.quotient, self.lifetimes, names)
            return "importance(t, parameters)"
        try:
            formula = self.closed_form()
            # A closed form serves better if it is a number, or has no terms that can cancel.
            if not formula.has(sp.Integral) and not (formula.is_Add and formula.free_symbols):
                switch = neutral(for_floats(sp.Mul(*self.switches)), names)
                text = formula_text(formula, names)
                return f"where(({switch}) > 0, {text}, nan)" if self.switches else text
        except TooLargeError:
            pass
        exported_importance.define_fatal(unit, self.fatal, self.lifetimes, names)
        return "importance(parameters)"

    def check_differentiable(self, symbol: sp.Symbol) -> None:
        check_survivals(self.used, symbol)

    def slope(self, symbol: sp.Symbol) -> Slopes:
        floats = partial(self._by_closed_form, OfDerivative(self, symbol))
        if self.is_over_time:
            return Slopes(floats=floats)
        return Slopes(partial(quotient_ball, self.quotient, self.lifetimes, by=symbol), floats)

    def _by_closed_form(self, definition: Definition, complete: Complete) -> "ArrayFunction":
        """`definition` is this one, or its derivative."""
        import numpy as np

        from symrel.backends.floats.float_curves import of_formula

        if len(self.events.sources.timed.diagram) > _WORTH_EXPANDING:
            raise NoRouteError
        closed = Definition.floats(definition, complete)
        if not self.is_over_time:
            return closed
        switch = of_formula(sp.Mul(*self.switches))
        return lambda *at: np.where(switch(*at) > 0, closed(*at), np.nan)

    def _is_relevant(self, source: int) -> bool:
        return source in self.events.sources.timed.diagram.level[2:]


def structural_form(diagram: Diagram, level: int) -> sp.Expr:
    share = share_of_states(over_components(diagram).critical(level))
    return sp.Rational(int(share.p), int(share.q))


def check_continuous(lifetime: Lifetime) -> None:
    if fault := discontinuity_of(lifetime):
        raise SymrelError(
            f"{brief(lifetime)} {fault}, where failures can coincide: the Barlow-Proschan "
            "importance needs a continuous lifetime, such as one that is given by its hazard"
        )
