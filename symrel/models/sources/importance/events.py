"""A component's importance, as a quotient of the probabilities of events.

Each event is a diagram over the independent sources, so nothing is subtracted. Unlike a structure,
such a diagram need not be monotone: it is TRUE where the event has happened.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq
from oxidd.bdd import BDDFunction, BDDManager

from symrel.errors import UndefinedError
from symrel.lifetimes.fixed import Fixed
from symrel.models.sources.sources import Sources
from symrel.structures.boolean import build, composed, minimal_solutions
from symrel.structures.diagram import Diagram
from symrel.structures.duality import dual_of


def cannot_have_failed(what: str) -> UndefinedError:
    return UndefinedError(f"the {what} cannot have failed by then, and this importance is 0/0")


@dataclass(frozen=True)
class Quotient:
    """P(`above`) over the product of those `below`; with `is_inverted`, the reciprocal of that.

    Each event below is that the "system" or the "component" has failed.
    """

    above: Diagram
    below: tuple[tuple[str, Diagram], ...] = ()
    is_inverted: bool = False

    @property
    def events(self) -> list[Diagram]:
        return [self.above, *(event for _, event in self.below)]

    @property
    def is_one(self) -> bool:
        return [self.above] == self.events[1:]


@dataclass(frozen=True)
class Events:
    """The events of one system. A component is given by its level in the structure's diagram."""

    sources: Sources

    def reaching(self, level: int) -> list[int]:
        """The sources that destroy the component."""
        return [i for i, levels in enumerate(self.sources.targets) if level in levels]

    def quotient(self, level: int, kind: str) -> Quotient:
        """For a kind that is taken at a time.

        To condition on the component's working is to hold back all its sources. The system's
        failure without them is independent of the component's, and implies the system's failure.
        So Q(failed) - Q(working) is P(it has failed, but would not have without them)/q.
        """
        own, system = self.reaching(level), ("system", self.failure)
        is_apart = not set(own) & set(self.sources.timed.diagram.level[2:])
        if kind == "fussell_vesely":
            return Quotient(self._event(lambda at: at.cut_holding(level, self._cuts)), (system,))
        if kind == "rrw":
            return Quotient(self._event(lambda at: ~at.works(own, True)), (system,), True)
        if kind == "birnbaum" and (len(own) == 1 or is_apart):
            return Quotient(self.critical(*own))
        if kind == "raw" and (len(own) == 1 or is_apart):
            return Quotient(self._event(lambda at: ~at.works(own, False)), (system,))
        if kind in ("birnbaum", "criticality"):
            above = self._event(lambda at: at.works(own, True) & ~at.works([], True))
        else:
            above = self._event(lambda at: ~at.components[level] & ~at.works([], True))
        if kind in ("criticality", "diagnosis"):
            return Quotient(above, (system,))
        component = ("component", self._event(lambda at: ~at.components[level]))
        return Quotient(above, (component,) if kind == "birnbaum" else (system, component))

    def critical(self, *sources: int) -> Diagram:
        """The system works if `sources` are still to come, and has failed if they have come."""
        return self._event(lambda at: at.works([*sources], True) & ~at.works([*sources], False))

    @cached_property
    def failure(self) -> Diagram:
        return self._event(lambda at: ~at.works([], True))

    @cached_property
    def _cuts(self) -> Diagram:
        return minimal_solutions(dual_of(self.sources.diagram))

    def _event(self, formula: Callable[["_States"], BDDFunction]) -> Diagram:
        return build(
            len(self.sources.targets),
            lambda manager, pending: formula(_States(self.sources, manager, pending)),
        )


@dataclass(frozen=True)
class _States:
    sources: Sources
    manager: BDDManager
    pending: list[BDDFunction]

    @cached_property
    def components(self) -> list[BDDFunction]:
        return self.sources.working(self.manager, self.pending)

    def works(self, held: list[int], still_to_come: bool) -> BDDFunction:
        """The system works, with the sources in `held` taken to be as `still_to_come` says."""
        state = self.manager.true() if still_to_come else self.manager.false()
        inputs = [state if i in held else source for i, source in enumerate(self.pending)]
        return composed(self.manager, self.sources.timed.diagram, inputs)

    def cut_holding(self, level: int, cuts: Diagram) -> BDDFunction:
        """All of some set in `cuts`, a zero-suppressed diagram, have failed, `level` among them."""
        never = self.manager.false()
        # Below `level` any set will do. Seen from above it, those same sets lack the component.
        values = [never, self.manager.true()]
        for at, *children in cuts.nodes:
            high, low = (
                never if at < level < cuts.level[child] else values[child] for child in children
            )
            low = never if at == level else low
            values.append(low if high == never else self.components[at].ite(low, high | low))
        return never if cuts.level[cuts.root] > level else values[cuts.root]


def over_components(diagram: Diagram) -> Events:
    """Events whose variables are the components themselves, whatever their joint law is."""
    count = diagram.variables
    return Events(Sources(diagram, (Fixed(1),) * count, tuple((i,) for i in range(count))))


def share_of_states(event: Diagram) -> fmpq:
    """The probability of `event` when each variable works with probability 1/2."""
    return event.walk(fmpq(0), fmpq(1), lambda _, high, low: (high + low) / 2)
