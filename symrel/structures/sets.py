"""Structures given by their path sets or cut sets."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from symrel.errors import SymrelError, brief
from symrel.structures.boolean import build, threshold
from symrel.structures.components import Component, as_components, listed, sort_key
from symrel.structures.structure import Name, Structure

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction, BDDManager


def from_paths(sets: Iterable[Iterable[Component]]) -> Structure:
    """The structure that works when every component of some set works.

    The sets need not be minimal.

    >>> from_paths([[1, 4], [2, 5], [1, 3, 5], [2, 3, 4]]).minimal_cuts()
    {{1, 2}, {4, 5}, {1, 3, 5}, {2, 3, 4}}
    """
    return _from_sets(sets, "path")


def from_cuts(sets: Iterable[Iterable[Component]]) -> Structure:
    """The structure that fails when every component of some set has failed."""
    return _from_sets(sets, "cut")


def _from_sets(sets: Iterable[Iterable[Component]], kind: str) -> Structure:
    if isinstance(sets, str) or not isinstance(sets, Iterable):
        raise SymrelError(f"from_{kind}s takes a collection of {kind} sets, not {brief(sets)}")
    given = [as_components(members, f"a {kind} set") for members in sets]
    if not given or not all(given):
        raise SymrelError(f"from_{kind}s needs at least one {kind} set, and none may be empty")
    in_order = sorted(
        (sorted(members, key=sort_key) for members in given),
        key=lambda members: [sort_key(c) for c in members],
    )
    if isinstance(sets, set | frozenset):
        given = in_order
    # The members of a set stay close together, which keeps the diagram small.
    order = tuple(dict.fromkeys(c for members in in_order for c in members))
    components = listed(c for members in given for c in members)

    def formula(manager: BDDManager, variables: list[BDDFunction]) -> BDDFunction:
        variable = dict(zip(order, variables, strict=True))
        parts = [
            threshold(
                manager, len(members) if kind == "path" else 1, [variable[c] for c in members]
            )
            for members in in_order
        ]
        return threshold(manager, 1 if kind == "path" else len(parts), parts)

    return Structure(components, order, build(len(order), formula), Name(f"from_{kind}s({given})"))
