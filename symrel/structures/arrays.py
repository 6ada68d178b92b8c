"""Large diagrams a layer at a time, in NumPy: assembling them, and counting their states."""

import sys
import tempfile
from array import array
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from oxidd.bdd import BDDFunction

from symrel import limits
from symrel.structures.diagram import FALSE, TRUE, Diagram, Module, too_many_nodes

Nodes: TypeAlias = NDArray[np.int64]
_Request: TypeAlias = tuple[Module, Nodes, Nodes]

# A state of `windows_on_a_line` has a bit for each place in a window, and a count.
WIDEST_WINDOW = 56
_FAILS = -1


class _LayerTable:
    """As `NodeTable`, for arrays."""

    def __init__(self, variables: int) -> None:
        self._variables = variables
        self._level = array("i", [variables] * 2)
        self._high, self._low = array("i", [FALSE, TRUE]), array("i", [FALSE, TRUE])

    def __len__(self) -> int:
        return len(self._level)

    def add_layer(self, level: int, high: Nodes, low: Nodes) -> Nodes:
        size, differs = len(self._level), high != low
        bits = size.bit_length()
        pairs, place = _distinct((high << bits | low)[differs])
        numbers = low.copy()
        numbers[differs] = size + place
        self._level.extend(array("i", [level]) * pairs.size)
        self._high.frombytes((pairs >> bits).astype(np.intc).tobytes())
        self._low.frombytes((pairs & (1 << bits) - 1).astype(np.intc).tobytes())
        return numbers

    def diagram(self, root: int) -> Diagram:
        return Diagram(self._variables, self._level, self._high, self._low, root)


@contextmanager
def _scratch_file() -> Iterator[Path]:
    """On Linux it has no name, so nothing is left of it if the process is killed."""
    if sys.platform == "linux":
        with tempfile.TemporaryFile() as file:
            yield Path(f"/dev/fd/{file.fileno()}")
    else:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder, "diagram")


def exported(root: BDDFunction, variables: int) -> Diagram:
    """OxiDD's diagram by way of its DDDMP file, ten times as fast as node by node."""
    with _scratch_file() as path:
        root.manager.export_dddmp(path, [root], ascii=True)
        header, _, body = path.read_text().partition(".nodes\n")
    fields = {line.split()[0]: line.split()[1:] for line in header.splitlines()}
    # Each row is a node's number from 1, its variable among those in use, and its children.
    first, second, rest = body.removesuffix(".end\n").split("\n", 2)
    rows = np.fromstring(rest, dtype=np.int64, sep=" ").reshape(-1, 4)
    numbers = np.zeros(len(rows) + 3, dtype=np.int64)
    for number, terminal, *_ in (first.split(), second.split()):
        numbers[int(number)] = TRUE if terminal == "T" else FALSE
    rows = rows[np.argsort(-rows[:, 1], kind="stable")]
    table = _LayerTable(variables)
    for layer in np.split(rows, np.flatnonzero(np.diff(rows[:, 1])) + 1):
        level = int(fields[".ids"][layer[0, 1]])
        numbers[layer[:, 0]] = table.add_layer(level, numbers[layer[:, 2]], numbers[layer[:, 3]])
    return table.diagram(int(numbers[int(fields[".rootids"][0])]))


def dual(diagram: Diagram) -> Diagram:
    table, numbers = _LayerTable(diagram.variables), np.zeros(len(diagram), dtype=np.int64)
    numbers[FALSE] = TRUE
    for level, layer, works, fails in layers_of(diagram):
        numbers[layer] = table.add_layer(level, numbers[fails], numbers[works])
    return table.diagram(int(numbers[diagram.root]))


def spliced(modules: Sequence[Module], variables: int) -> Diagram:
    """One diagram, in which each node that tests a module is replaced by a copy of that module."""
    table = _LayerTable(variables)

    def copies(module: Module, high: Nodes, low: Nodes) -> Generator[_Request, Nodes, Nodes]:
        """The top of a copy for each pair of nodes that it leads to. It asks for inner modules."""
        if len(table) + len(module.diagram) * high.size > limits.DIAGRAM_NODES:
            raise too_many_nodes()
        numbers = np.empty((len(module.diagram), high.size), dtype=np.int64)
        numbers[TRUE], numbers[FALSE] = high, low
        for level, layer, works, fails in layers_of(module.diagram):
            x, children = module.inputs[level], (numbers[works].ravel(), numbers[fails].ravel())
            if x < variables:
                nodes = table.add_layer(x, *children)
            else:
                nodes = yield modules[x - variables], *children
            numbers[layer] = nodes.reshape(-1, high.size)
        top: Nodes = numbers[module.diagram.root]
        return top

    # Modules can nest too deeply for recursion.
    pending = [copies(modules[-1], np.array([TRUE]), np.array([FALSE]))]
    answer: Any = None
    while pending:
        try:
            pending.append(copies(*pending[-1].send(answer)))
            answer = None
        except StopIteration as finished:
            pending.pop()
            answer = finished.value
    return table.diagram(int(answer[0]))


def layers_of(diagram: Diagram) -> list[tuple[int, slice, Nodes, Nodes]]:
    """From the bottom up: each level, its nodes, and their high and low children."""
    level, high, low = (np.asarray(column) for column in (diagram.level, diagram.high, diagram.low))
    ends = [*(np.flatnonzero(level[1:] != level[:-1]) + 1), len(level)]
    return [
        (int(level[a]), slice(a, b), high[a:b].astype(np.int64), low[a:b].astype(np.int64))
        for a, b in pairwise(ends)
    ]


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
        states, place = _distinct(following[goes_on])
        layers.append(np.zeros(following.size, dtype=np.int32))
        layers[-1][goes_on] = place + 1
        visited += states.size
        if visited > limits.DIAGRAM_NODES:
            raise too_many_nodes()
    table, nodes = _LayerTable(n), np.full(states.size, TRUE)
    for position in reversed(range(n)):
        high, low = np.concatenate([[FALSE], nodes]).take(layers.pop()).reshape(2, -1)
        nodes = table.add_layer(position, high, low)
    return table.diagram(int(nodes[0]))


def _distinct(keys: Nodes) -> tuple[Nodes, Nodes]:
    """As `np.unique` with the inverse. A sort with the places packed in is quicker than argsort."""
    bits = keys.size.bit_length()
    if not keys.size or int(keys.max()).bit_length() + bits > 63:
        return np.unique(keys, return_inverse=True)
    packed = np.sort(keys << bits | np.arange(keys.size))
    ordered = packed >> bits
    is_new = np.concatenate([[True], ordered[1:] != ordered[:-1]])
    place = np.empty_like(keys)
    place[packed & (1 << bits) - 1] = np.cumsum(is_new) - 1
    return ordered[is_new], place


def failure_series(diagram: Diagram) -> list[int]:
    """The reliability as a polynomial in q = 1 - p, modulo 2**64, to the degree `max_failures`."""
    layers = [layer[1:] for layer in layers_of(diagram)]
    shortest = np.zeros(len(diagram), dtype=np.int8)
    shortest[FALSE] = diagram.variables
    for layer, works, fails in layers:
        shortest[layer] = np.minimum(shortest[works] + 1, shortest[fails])
    # A node is high + q (low - high). Degree by degree, two short columns hold all that is needed.
    column, difference = np.zeros((2, len(diagram)), dtype=np.uint64)
    coefficients = []
    for degree in range(diagram.variables - shortest[diagram.root] + 1):
        column[TRUE] = degree == 0
        for layer, works, fails in layers:
            working = column[works]
            np.add(working, difference[layer], out=column[layer])
            np.subtract(column[fails], working, out=difference[layer])
        coefficients.append(int(column[diagram.root]))
    return coefficients
