"""The definition of one component's importance, for each kind of dependence."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import sympy as sp

from symrel.balls.evaluator import Values
from symrel.balls.precision import Value
from symrel.dependence.exchangeable import ExchangeableModel
from symrel.dependence.importance import Events, Quotient, over_components, share_of_states
from symrel.errors import SymrelError, brief
from symrel.expressions.periods import periods
from symrel.expressions.powers import released, substitute
from symrel.expressions.symbols import t
from symrel.lifetimes.bound import bound
from symrel.lifetimes.lifetime import Lifetime
from symrel.structures.diagram import FALSE, Diagram


@dataclass(frozen=True)
class OfImportance:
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
        return list(dict.fromkeys([*self.events.sources.model.distinct, *own * counts]))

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
        from symrel.algebra.importance_forms import fatal_form, quotient_form

        if self.is_over_time:
            return fatal_form(self.fatal, self.lifetimes)
        return quotient_form(self.quotient, self.lifetimes)

    def ball(self, values: Values) -> Value:
        from symrel.numeric.importance import fatal_ball, quotient_ball

        if self.is_over_time:
            return fatal_ball(self.fatal, self.lifetimes, values)
        return quotient_ball(self.quotient, self.lifetimes, values)

    def _is_relevant(self, source: int) -> bool:
        return source in self.events.sources.model.diagram.level[2:]


def structural_form(diagram: Diagram, level: int) -> sp.Expr:
    share = share_of_states(over_components(diagram).critical(level))
    return sp.Rational(int(share.p), int(share.q))


def exchangeable_importance(
    model: ExchangeableModel, diagram: Diagram, level: int, kind: str
) -> sp.Expr:
    from symrel.algebra.importance_forms import exchangeable_form, share_of_orders

    events = over_components(diagram)
    if kind != "barlow_proschan":
        return exchangeable_form(events, level, kind, model.joint)
    if model.joint.shape is None:
        raise SymrelError(
            "under your own Exchangeable law components may fail together, or never, so there is "
            "no Barlow-Proschan importance; if they do neither, it is that of identical components"
        )
    return share_of_orders(events.critical(level))


def check_continuous(lifetime: Lifetime) -> None:
    """The integral of the density would leave out a failure at a given instant."""
    law = lifetime.law
    start = released(lifetime.formula(law.initial))
    at_zero = substitute(start, {t: sp.S.Zero})
    if at_zero.has(sp.nan, sp.zoo) and start.free_symbols == {t}:
        at_zero = sp.S.One if bound(lifetime, {}).initial == 1 else at_zero
    if not at_zero.has(sp.core.function.AppliedUndef) and sp.expand(at_zero) != 1:
        fault = "may have failed from the start"
    elif not (law.is_custom and law.stated_hazard is not None) and _may_jump(lifetime.survival):
        fault = "may fail at a set instant"
    else:
        return
    raise SymrelError(
        f"{brief(lifetime)} {fault}, where failures can coincide: the Barlow-Proschan importance "
        "needs a continuous lifetime, such as one that is given by its hazard"
    )


def _may_jump(survival: sp.Expr) -> bool:
    switches = (sp.Heaviside, sp.sign, sp.floor, sp.ceiling, sp.frac, sp.Mod)
    if any(part.has(t) for part in survival.atoms(*switches)):
        return True
    if not survival.has(sp.Piecewise):
        return False
    found = periods(survival)
    return found is None or any(
        sp.expand(substitute(before - after, {t: edge})) != 0
        for (before, _, edge), (after, _, _) in pairwise(found)
    )
