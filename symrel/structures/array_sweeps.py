"""State machines with wide layers, swept a whole layer at a time in NumPy."""

from collections.abc import Callable

import numpy as np

from symrel import limits
from symrel.structures.arrays import LayerTable, Nodes, unique_with_places
from symrel.structures.diagram import FALSE, TRUE, Diagram, too_many_nodes

# A state of `windows_on_a_line` has a bit for each place in a window, and a count.
WIDEST_WINDOW = 56
_FAILS = -1


def windows_on_a_line(k: int, m: int, n: int) -> Diagram:
    """Fails when some m neighbours hold k failed components; m <= `WIDEST_WINDOW`.

    A state has a bit for each failure in the open windows. From the start of the last window on,
    failures lie in all of those, so that only their number is kept.
    """

    def step(states: Nodes, position: int) -> Nodes:
        failure = 1 << m if position >= n - m else 1 << position % m
        failures = np.bitwise_count(states & (1 << m) - 1) + (states >> m)
        still_open = ~(1 << (position + 1) % m)
        failed = np.where(failures + 1 < k, (states + failure) & still_open, _FAILS)
        return np.concatenate([states & still_open, failed])

    return _sweep(n, 0, step)


def weight_reached(k: int, weights: list[int], remaining: list[int]) -> Diagram:
    """Fails when failed components weigh k. `remaining[i]` is the weight from position i on."""

    def step(states: Nodes, position: int) -> Nodes:
        failed = np.concatenate([states, states + weights[position]])
        # Weights that can no longer reach k are all one state.
        return np.where(failed < k, np.maximum(failed, k - 1 - remaining[position + 1]), _FAILS)

    return _sweep(len(weights), 0, step)


def conjunction(first: Diagram, second: Diagram) -> Diagram:
    """Works when both do. For two small diagrams with a large result, this beats `exported`."""
    tables = [[np.asarray(column) for column in (d.level, d.high, d.low)] for d in (first, second)]

    def step(states: Nodes, position: int) -> Nodes:
        a, b = (
            np.concatenate([np.where(level[at] == position, side[at], at) for side in (high, low)])
            for at, (level, high, low) in zip(np.divmod(states, len(second)), tables, strict=True)
        )
        return np.where((a == FALSE) | (b == FALSE), _FAILS, a.astype(np.int64) * len(second) + b)

    return _sweep(first.variables, first.root * len(second) + second.root, step)


def _sweep(n: int, start: int, step: Callable[[Nodes, int], Nodes]) -> Diagram:
    """As `sweep`. `step` gives the states after a working component, then after a failed one."""
    states = np.array([start])
    layers, visited = [], 0
    for position in range(n):
        following = step(states, position)
        goes_on = following != _FAILS
        states, place = unique_with_places(following[goes_on])
        layers.append(np.zeros(following.size, dtype=np.int32))
        layers[-1][goes_on] = place + 1
        visited += states.size
        if visited > limits.DIAGRAM_NODES:
            raise too_many_nodes()
    table, nodes = LayerTable(n), np.full(states.size, TRUE)
    for position in reversed(range(n)):
        high, low = np.concatenate([[FALSE], nodes]).take(layers.pop()).reshape(2, -1)
        nodes = table.add_layer(position, high, low)
    return table.diagram(int(nodes[0]))
