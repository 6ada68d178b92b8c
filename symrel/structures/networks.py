"""Networks: structures that work while their terminals are connected."""

import numbers
from collections.abc import Hashable, Iterable
from typing import Any

from symrel.errors import SymrelError, brief, listing
from symrel.structures.components import Component, listed
from symrel.structures.graphs import Graph, read_graph
from symrel.structures.structure import LONGEST_NAME, Name, Structure


def network(
    edges: Any,
    terminals: Iterable[Hashable] = ("s", "t"),
    failing: str = "edges",
    directed: bool | None = None,
) -> Structure:
    """The structure that works while the terminals are connected to one another.

    Args:
        edges: pairs of nodes, or a NetworkX graph. A node is any hashable value.
        terminals: two or more nodes. If directed, the first must reach all the others.
        failing: "edges", where component i is the i-th edge; or "nodes", where the components are
            the nodes other than the terminals. A node that is not an integer or text is named by
            its text, as "(0, 1)".
        directed: whether (u, v) leads from u to v only. Left out, it is False for pairs, and a
            NetworkX graph says for itself.

    >>> bridge = network([("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")])
    >>> bridge.minimal_cuts()
    {{1, 2}, {4, 5}, {1, 3, 5}, {2, 3, 4}}
    """
    if not isinstance(failing, str) or failing not in ("edges", "nodes"):
        raise SymrelError(f'failing={brief(failing)} must be "edges" or "nodes"')
    graph = read_graph(edges, terminals, directed)
    _check_can_work(graph)
    names: dict[int, Component]
    if failing == "edges":
        names = {i: i + 1 for i in range(len(graph.edges))}
    else:
        _check_can_fail(graph)
        names = _node_names(graph)
    components = listed(names.values())

    # It loads NumPy, which `import symrel` does not.
    from symrel.structures.frontier import swept

    tested, diagram = swept(graph, failing, len(components))
    order = tuple(dict.fromkeys([*(names[i] for i in tested), *components]))
    return Structure(components, order, diagram, _name(graph, failing, components))


def _check_can_work(graph: Graph) -> None:
    source, *targets = graph.terminals
    reached = graph.reached([source], graph.edges)
    if cut_off := [brief(graph.labels[node]) for node in targets if node not in reached]:
        raise SymrelError(
            f"no {'directed ' * graph.directed}path leads from the terminal "
            f"{brief(graph.labels[source])} to {listing(cut_off)}, even with every component "
            "working: the terminals are never connected"
        )


def _check_can_fail(graph: Graph) -> None:
    terminals = set(graph.terminals)
    direct = [edge for edge in graph.edges if terminals.issuperset(edge)]
    if graph.reached(graph.terminals[:1], direct) == terminals:
        raise SymrelError(
            f"the terminals {listing([brief(graph.labels[node]) for node in graph.terminals])} "
            "are joined with no other node between them, so the network can never fail: "
            'put a node on such an edge, or use failing="edges"'
        )


def _node_names(graph: Graph) -> dict[int, Component]:
    terminals = set(graph.terminals)
    owners: dict[Component, int] = {}
    for node in graph.mentioned:
        if node not in terminals:
            name = _as_name(graph.labels[node])
            if owners.setdefault(name, node) != node:
                raise SymrelError(
                    f"the nodes {brief(graph.labels[owners[name]])} and "
                    f"{brief(graph.labels[node])} would both be the component {brief(name)}: "
                    "rename one"
                )
    return {node: name for name, node in owners.items()}


def _as_name(label: Hashable) -> Component:
    plain = _plain(label)
    return plain if isinstance(plain, int | str) else str(plain)


def _plain(label: Hashable) -> int | str | tuple[Any, ...]:
    """`label` in the integers, text and tuples that `structure` reads."""
    if isinstance(label, numbers.Integral) and not isinstance(label, bool):
        return int(label)
    if isinstance(label, tuple):
        return tuple(map(_plain, label))
    return str(label) or "''"


def _name(graph: Graph, failing: str, components: tuple[Component, ...]) -> Name:
    short = Name(f"<network of {len(graph.labels)} nodes and {len(graph.edges)} edges>")
    if len(graph.edges) > LONGEST_NAME:
        return short
    labels = [_plain(label) for label in graph.labels]
    if len(set(labels)) < len(labels):
        if failing == "nodes":
            return short
        labels = list(range(len(labels)))
    edges = list(graph.edges)
    if failing == "nodes":
        # Loops change nothing, but can mention a node that is alone, or set the nodes' order.
        inner = [node for node in graph.mentioned if node not in graph.terminals]
        ends = [node for edge in edges for node in edge if node not in graph.terminals]
        if listed(_as_name(labels[node]) for node in ends) != components:
            edges = [(node, node) for node in inner] + edges
    arguments = [repr([(labels[u], labels[v]) for u, v in edges])]
    if (terminals := tuple(labels[node] for node in graph.terminals)) != ("s", "t"):
        arguments.append(f"terminals={terminals!r}")
    arguments += ["failing='nodes'"] if failing == "nodes" else []
    arguments += ["directed=True"] if graph.directed else []
    code = f"network({', '.join(arguments)})"
    return Name(code) if len(code) <= LONGEST_NAME else short
