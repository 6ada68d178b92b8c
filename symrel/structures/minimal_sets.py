"""A family of minimal paths or cuts, counted and listed without holding its members."""

import sys
from collections.abc import Iterable, Iterator, Sequence, Set
from functools import cached_property
from itertools import islice
from typing import Any

from symrel.errors import TooLargeError, brief
from symrel.structures.boolean import minimal_solutions
from symrel.structures.components import Component, sort_key
from symrel.structures.diagram import TRUE, Diagram


class MinimalSets(Set[frozenset[Component]]):
    """A lazy set of frozensets of components. Iteration gives the smallest first."""

    def __init__(self, diagram: Diagram, order: Sequence[Component]) -> None:
        self._family = minimal_solutions(diagram)
        self._order = order

    @classmethod
    def _from_iterable(cls, members: Iterable[Any]) -> set[Any]:
        return set(members)

    @cached_property
    def count(self) -> int:
        """The number of sets, also where it is too large for `len`."""
        return self._family.walk(0, 1, lambda level, high, low: high + low)

    def __len__(self) -> int:
        if self.count > sys.maxsize:
            raise TooLargeError(f"{brief(self.count)} sets are too many for len(): use .count")
        return self.count

    def __bool__(self) -> bool:
        return self.count > 0

    def __contains__(self, members: object) -> bool:
        if isinstance(members, str) or not isinstance(members, Iterable):
            return False
        family, wanted = self._family, set(members)
        node = family.root
        while node > TRUE:
            component = self._order[family.level[node]]
            node = family.high[node] if component in wanted else family.low[node]
            wanted.discard(component)
        return node == TRUE and not wanted

    def __iter__(self) -> Iterator[frozenset[Component]]:
        family = self._family
        # Bit s of sizes[node] says that the node has a set of s members.
        sizes = [0, 1]
        for _, high, low in family.nodes:
            sizes.append(sizes[high] << 1 | sizes[low])
        for size in range(sizes[family.root].bit_length()):
            chosen: list[Component] = []
            pending = [(family.root, 0)]
            while pending:
                node, taken = pending.pop()
                del chosen[taken:]
                while sizes[node] >> (size - len(chosen)) & 1:
                    if len(chosen) == size:
                        yield frozenset(chosen)
                        break
                    pending.append((family.low[node], len(chosen)))
                    chosen.append(self._order[family.level[node]])
                    node = family.high[node]

    def __repr__(self) -> str:
        shown = [
            "{" + ", ".join(map(repr, sorted(members, key=sort_key))) + "}"
            for members in islice(self, 10)
        ]
        more = f", ... ({brief(self.count)} in all)" if self.count > 10 else ""
        return "{" + ", ".join(shown) + more + "}"
