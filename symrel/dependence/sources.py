"""A system reduced to independent sources of failure."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from oxidd.bdd import BDDFunction, BDDManager

from symrel.lifetimes.lifetime import Lifetime
from symrel.structures.boolean import build, composed, threshold
from symrel.structures.critical import CriticalWalk
from symrel.structures.diagram import Diagram
from symrel.structures.signatures import state_counts
from symrel.structures.structure import component

# Beyond this many variables, the counts overflow a float.
_MOST_COUNTED = 1000


@dataclass(frozen=True)
class Model:
    """A diagram over independent variables; variable i works for the time `lifetimes[i]`."""

    diagram: Diagram
    lifetimes: tuple[Lifetime, ...]

    @cached_property
    def distinct(self) -> tuple[Lifetime, ...]:
        """The different lifetimes that the diagram depends on."""
        return tuple(dict.fromkeys(self.lifetimes[level] for level in self.diagram.support))

    @cached_property
    def kinds(self) -> tuple[int, ...]:
        """For each variable, the place of its lifetime in `distinct`; -1 if it has none."""
        place = {lifetime: i for i, lifetime in enumerate(self.distinct)}
        return tuple(place.get(lifetime, -1) for lifetime in self.lifetimes)

    @cached_property
    def counts(self) -> tuple[int, ...] | None:
        """For identical variables, where a sum over their counts is shorter than the diagram."""
        n = self.diagram.variables
        if len(self.distinct) != 1 or n > _MOST_COUNTED:
            return None
        return state_counts(self.diagram) if len(self.diagram) > 4 * n else None

    @cached_property
    def critical(self) -> CriticalWalk:
        return CriticalWalk.of(self.diagram)


@dataclass(frozen=True)
class Residual:
    """The event "the system works at x, and some condition held at t", for x >= t.

    Its variables are independent too. One that is `settled` says that a source was still to come
    at t, with probability S(t). Any other says that it is still to come at x given that it was at
    t, with probability S(x)/S(t). The sources with a lifetime in `spared` were all still to come.
    """

    model: Model
    settled: tuple[bool, ...]
    spared: tuple[Lifetime, ...] = ()

    @cached_property
    def kinds(self) -> tuple[int, ...]:
        """As `Model.kinds`, with the settled variables numbered after all the others."""
        count = len(self.model.distinct)
        pairs = zip(self.model.kinds, self.settled, strict=True)
        return tuple(kind + count * settled for kind, settled in pairs)


@dataclass(frozen=True)
class Sources:
    """A structure's diagram, and for each source its lifetime and the variables it destroys."""

    diagram: Diagram
    lifetimes: tuple[Lifetime, ...]
    targets: tuple[tuple[int, ...], ...]

    @staticmethod
    def arranged(diagram: Diagram, sources: Sequence[tuple[Sequence[int], Lifetime]]) -> "Sources":
        """Puts each source where its first target is, the widest first, for a small diagram."""
        ordered = sorted(sources, key=lambda source: (min(source[0]), -len(source[0])))
        targets = tuple(tuple(levels) for levels, _ in ordered)
        return Sources(diagram, tuple(lifetime for _, lifetime in ordered), targets)

    @staticmethod
    def single(*lifetimes: Lifetime) -> "Sources":
        """One component, which each of `lifetimes` destroys."""
        return Sources(component(1).diagram, lifetimes, ((0,),) * len(lifetimes))

    def alone(self, level: int) -> "Sources":
        """The component at `level` by itself."""
        pairs = zip(self.lifetimes, self.targets, strict=True)
        return Sources.single(*(lifetime for lifetime, levels in pairs if level in levels))

    def lifetimes_used(self, conditional: bool) -> Sequence[Lifetime]:
        """A condition on the number of failures involves irrelevant components too."""
        return list(dict.fromkeys(self.lifetimes)) if conditional else self.model.distinct

    @property
    def is_independent(self) -> bool:
        """Whether each component has just one source, its own."""
        return self.targets == tuple((level,) for level in range(self.diagram.variables))

    @cached_property
    def model(self) -> Model:
        if self.is_independent:
            return Model(self.diagram, self.lifetimes)

        def formula(manager: BDDManager, pending: list[BDDFunction]) -> BDDFunction:
            return composed(manager, self.diagram, self.working(manager, pending))

        return Model(build(len(self.targets), formula), self.lifetimes)

    @property
    def counts(self) -> tuple[int, ...] | None:
        """`Model.counts`, if each variable is a component and all, relevant or not, are alike."""
        return self.model.counts if self.is_independent and len(set(self.lifetimes)) == 1 else None

    def residual(self, max_failed: int) -> Residual:
        """For the condition that at most `max_failed` components had failed at t."""
        if max_failed not in self._residuals:
            self._residuals[max_failed] = self._residual(max_failed)
        return self._residuals[max_failed]

    @cached_property
    def _residuals(self) -> dict[int, Residual]:
        return {}

    def _residual(self, max_failed: int) -> Residual:
        if max_failed == 0:
            spared = tuple(dict.fromkeys(self.lifetimes))
            return Residual(self.model, (False,) * len(self.lifetimes), spared)

        def formula(manager: BDDManager, variables: list[BDDFunction]) -> BDDFunction:
            at_t, since = variables[::2], variables[1::2]
            at_x = [first & second for first, second in zip(at_t, since, strict=True)]
            needed = self.diagram.variables - max_failed
            condition = threshold(manager, needed, self.working(manager, at_t))
            return condition & composed(manager, self.diagram, self.working(manager, at_x))

        twice = tuple(lifetime for lifetime in self.lifetimes for _ in range(2))
        model = Model(build(len(twice), formula), twice)
        return Residual(model, (True, False) * len(self.lifetimes))

    def working(self, manager: BDDManager, pending: list[BDDFunction]) -> list[BDDFunction]:
        """For each component, that it works: all the sources that destroy it are `pending`."""
        own: list[list[BDDFunction]] = [[] for _ in range(self.diagram.variables)]
        for source, levels in zip(pending, self.targets, strict=True):
            for level in levels:
                own[level].append(source)
        return [threshold(manager, len(sources), sources) for sources in own]
