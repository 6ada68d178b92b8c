"""The density of a system's lifetime as a sum of positive terms.

At a node whose variable works with probability p and fails with density f, the density is
p f_high + (1 - p) f_low + f (R_high - R_low). The difference would cancel. It is the probability
that the high child works and the low child does not, which a walk over pairs of nodes gives with
additions and multiplications alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from symrel import limits
from symrel.structures.diagram import FALSE, TRUE, Diagram, too_many_nodes


@dataclass(frozen=True)
class CriticalWalk:
    """`pairs` lists (level, high, low) from index 2 on, like the nodes of a diagram.

    `pair_of[i]` is the pair made of the two children of `diagram.nodes[i]`.
    """

    diagram: Diagram
    pairs: list[tuple[int, int, int]]
    pair_of: list[int]

    @staticmethod
    def of(diagram: Diagram) -> "CriticalWalk":
        level, high, low = diagram.level, diagram.high, diagram.low
        waiting: list[set[tuple[int, int]]] = [set() for _ in range(diagram.variables + 1)]

        def children(a: int, b: int, top: int) -> list[tuple[int, int]]:
            return [
                (side[a] if level[a] == top else a, side[b] if level[b] == top else b)
                for side in (high, low)
            ]

        for _, a, b in diagram.nodes:
            waiting[min(level[a], level[b])].add((a, b))
        count = 0
        for top in range(diagram.variables):
            count += len(waiting[top])
            if count > limits.DIAGRAM_NODES:
                raise too_many_nodes()
            for pair in waiting[top]:
                for a, b in children(*pair, top):
                    if a != b:
                        waiting[min(level[a], level[b])].add((a, b))
        index = {(TRUE, FALSE): TRUE}
        pairs: list[tuple[int, int, int]] = []
        for top in reversed(range(diagram.variables)):
            for pair in sorted(waiting[top]):
                works, failed = (index.get(child, FALSE) for child in children(*pair, top))
                index[pair] = len(pairs) + 2
                pairs.append((top, works, failed))
        return CriticalWalk(diagram, pairs, [index[a, b] for _, a, b in diagram.nodes])

    def density(self, variables: Sequence[tuple[Any, Any, Any]], zero: Any, one: Any) -> Any:
        """From each variable's (survival, failure, density), in any type that has + and *."""
        gaps = [zero, one]
        for level, high, low in self.pairs:
            p, q, _ = variables[level]
            gaps.append(p * gaps[high] + q * gaps[low])
        densities = [zero, zero]
        for (level, high, low), pair in zip(self.diagram.nodes, self.pair_of, strict=True):
            p, q, f = variables[level]
            densities.append(p * densities[high] + q * densities[low] + f * gaps[pair])
        return densities[self.diagram.root]
