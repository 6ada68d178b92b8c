"""Independent sources of shocks, each of which destroys a set of components."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

import sympy as sp

from symrel.errors import SymrelError, brief
from symrel.expressions.exact import whole_number
from symrel.lifetimes.lifetime import Lifetime
from symrel.models.dependence import Dependence
from symrel.models.sources.independent import Lifetimes, as_lifetime, as_lifetimes, own_sources
from symrel.structures.components import (
    Component,
    as_component,
    as_components,
    check_count,
    check_known,
)
from symrel.structures.structure import Structure
from symrel.structures.windows import window

if TYPE_CHECKING:
    from symrel.models.model import Model

Source: TypeAlias = tuple[Sequence[Component], Lifetime]


class Shocks(Dependence):
    """Independent sources, each given as (the components it destroys, its arrival time).

    A component fails at the first shock that hits it, and never if none does.

    >>> import symrel as sr
    >>> life = sr.Exponential(rate=1)
    >>> shocks = Shocks([({1}, life), ({2}, life), ({1, 2}, life)])
    >>> sr.System(sr.parallel(2), shocks).mttf().expr
    2/3
    """

    def __init__(self, sources: Iterable[tuple[Iterable[Component] | Component, Lifetime]]) -> None:
        if isinstance(sources, str | Mapping) or not isinstance(sources, Iterable):
            raise SymrelError(
                f"Shocks takes a list of (components, lifetime) pairs, not {brief(sources)}"
            )
        self._sources = [_source(pair, number) for number, pair in enumerate(sources, 1)]
        if not self._sources:
            raise SymrelError("Shocks needs at least one (components, lifetime) pair")
        check_count(len(self._sources), "shock sources")

    def on(self, components: Sequence[Component]) -> list[Source]:
        """The sources as they act on a structure with these components."""
        known = dict.fromkeys(components)
        for number, (destroyed, _) in enumerate(self._sources, 1):
            check_known(destroyed, known, f"shock {number}")
        return self._sources

    def model_of(self, structure: Structure) -> tuple["Model", dict[str, sp.Symbol]]:
        from symrel.models.sources.sources_model import model_of_sources

        return model_of_sources(structure, self.on(structure.components))

    def __repr__(self) -> str:
        return f"Shocks({self._sources})"


@dataclass(repr=False)
class _Pattern(Shocks):
    """Shocks whose targets follow from the components of the structure that they meet."""

    name: str
    sources: Callable[[Sequence[Component]], list[Source]]
    own_and_common: tuple[Lifetime, ...] = ()

    def on(self, components: Sequence[Component]) -> list[Source]:
        return self.sources(components)

    @property
    def identical_lifetimes(self) -> Sequence[Lifetime]:
        return self.own_and_common

    def __repr__(self) -> str:
        return self.name


def marshall_olkin(own: Lifetimes, common: Lifetime) -> Shocks:
    """One source for each component, and a `common` one that destroys them all.

    `own` is a list or dict with a lifetime for each component, or one lifetime for all.
    """
    own, common = as_lifetimes(own, "own"), as_lifetime(common, "common")
    identical = (own, common) if isinstance(own, Lifetime) else ()
    return _Pattern(
        f"marshall_olkin({own}, {common})", partial(_with_common, own, common), identical
    )


def window_shocks(k: int, lifetimes: Iterable[Lifetime]) -> Shocks:
    """The 2n + 1 sources of Bennour and Belaloui (2015), in their order.

    Source i destroys component i. Source n + i destroys the k components from i on, wrapping
    round from the last to the first even on a line. Source 2n + 1 destroys all.
    """
    k = whole_number(k, "k", least=1)
    given = as_lifetimes(lifetimes, "lifetimes")
    if not isinstance(given, list):
        raise SymrelError("window_shocks takes a list of 2n + 1 lifetimes")
    n, left_over = divmod(len(given) - 1, 2)
    if left_over or n < 1:
        raise SymrelError(f"window_shocks needs 2n + 1 lifetimes, but {len(given)} were given")
    if k > n:
        raise SymrelError(f"k={k} exceeds n={n}: {len(given)} window shocks need 1 <= k <= {n}")
    return _Pattern(f"window_shocks({k}, {given})", partial(_in_windows, k, given))


def _with_common(own: Lifetimes, common: Lifetime, components: Sequence[Component]) -> list[Source]:
    return [*own_sources(own, components), (components, common)]


def _in_windows(k: int, lifetimes: list[Lifetime], components: Sequence[Component]) -> list[Source]:
    n = len(components)
    if len(lifetimes) != 2 * n + 1:
        raise SymrelError(
            f"window_shocks needs 2n + 1 = {2 * n + 1} lifetimes for {n} components, "
            f"but {len(lifetimes)} were given"
        )
    windows = [[components[i] for i in window(start, k, n)] for start in range(n)]
    targets: list[Sequence[Component]] = [*([c] for c in components), *windows, components]
    return list(zip(targets, lifetimes, strict=True))


def _source(pair: object, number: int) -> Source:
    if not (isinstance(pair, tuple | list) and len(pair) == 2):
        raise SymrelError(f"shock {number} must be (components, lifetime), not {brief(pair)}")
    destroyed, lifetime = pair
    if isinstance(destroyed, str | int):
        destroyed = [as_component(destroyed)]
    components = as_components(destroyed, f"what shock {number} destroys")
    if not components:
        raise SymrelError(f"shock {number} destroys no component")
    return components, as_lifetime(lifetime, f"shock {number}")
