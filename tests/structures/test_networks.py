"""Networks, against published catalogues and against enumeration of states with NetworkX."""

import json
import pickle
import random
import subprocess
import sys
from itertools import combinations, pairwise, product
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import symrel as sr
from symrel.errors import TooLargeError
from symrel.structures import frontier

CATALOGUES = Path(__file__).resolve().parents[3] / "shared" / "data" / "catalogues"
needs_catalogues = pytest.mark.skipif(
    not CATALOGUES.is_dir(),
    reason="the catalogues are not part of the repository: ../shared/data/catalogues",
)
BRIDGE = [("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")]


def connected(edges, terminals, failing, directed, working):
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(terminals)
    if failing == "edges":
        graph.add_edges_from(edges[i - 1] for i in working)
    else:
        graph.add_edges_from(edge for edge in edges if set(edge) <= {*working, *terminals})
    return set(terminals[1:]) <= nx.descendants(graph, terminals[0])


def subsets(items):
    return [part for size in range(len(items) + 1) for part in combinations(items, size)]


def grid(side, **options):
    return sr.network(nx.grid_2d_graph(side, side), [(0, 0), (side - 1, side - 1)], **options)


@st.composite
def graphs(draw, failing):
    """A tree from node 0 and further edges, so that most draws can work and can fail."""
    size = draw(st.integers(2, 6) if failing == "edges" else st.integers(4, 9))
    node = st.integers(0, size - 1)
    edges = [(draw(st.integers(0, v - 1)), v) for v in range(1, size)]
    edges += draw(st.lists(st.tuples(node, node), max_size=9 - size if failing == "edges" else 12))
    others = draw(st.lists(st.integers(1, size - 1), min_size=1, max_size=4, unique=True))
    if failing == "nodes" and draw(st.integers(0, 4)):
        edges = [edge for edge in edges if set(edge) != {0, others[0]}] + [(others[0],) * 2, (0, 0)]
    return draw(st.permutations(edges)), [0, *others]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("failing", ["edges", "nodes"])
@given(data=st.data())
def test_every_mode_against_enumeration(failing, directed, data):
    edges, terminals = data.draw(graphs(failing))
    inner = sorted({node for edge in edges for node in edge} - set(terminals))
    components = tuple(range(1, len(edges) + 1) if failing == "edges" else inner)
    truth = {s: connected(edges, terminals, failing, directed, s) for s in subsets(components)}
    if truth[()] or not truth[components]:
        with pytest.raises(sr.SymrelError, match="never fail" if truth[()] else "never connected"):
            sr.network(edges, terminals, failing, directed)
        return
    structure = sr.network(edges, terminals, failing, directed)
    assert structure.components == components
    assert {state: structure.works(state) for state in truth} == truth
    # Equality compares the arrays, so it also shows that the diagram is in canonical form.
    assert structure == sr.from_paths([state for state in truth if truth[state]])
    assert sr.structure(str(structure)) == structure


@needs_catalogues
def test_the_catalogues():
    checked = 0
    for path in CATALOGUES.glob("*O[0-9].json"):
        failing = "edges" if path.name.startswith("cn") else "nodes"
        for system in json.loads(path.read_text())["systems"]:
            structure = sr.network(system["edges"], failing=failing)
            assert structure.signature() == tuple(map(sp.Rational, system["signature"]))
            cuts = sorted(sorted(map(int, cut)) for cut in structure.minimal_cuts())
            assert cuts == sorted(map(sorted, system["minimal_cut_sets"]))
            checked += 1
    assert checked == 80


@needs_catalogues
def test_the_catalogued_survival_signatures():
    cases = json.loads((CATALOGUES / "survival_signatures.json").read_text())["cases"]
    assert len(cases) == 4
    for case in cases:
        table = sr.network(case["edges"], failing="nodes").survival_signature(case["types"])
        assert table == {tuple(row["working"]): sp.Rational(row["phi"]) for row in case["rows"]}


def test_the_seven_by_seven_grid():
    assert sum(grid(7).counts()) == 1946586793700869420041631  # OEIS A373036


def test_all_terminals_count_spanning_trees():
    complete = nx.complete_graph(7)
    assert sr.network(complete, complete.nodes).minimal_paths().count == 7**5
    arcs = nx.complete_graph(5, nx.DiGraph)
    assert sr.network(arcs, arcs.nodes).minimal_paths().count == 5**3


@pytest.mark.parametrize("terminals", [[(0, 0), (3, 3)], [(1, 1), (0, 3), (3, 0), (2, 2), (3, 3)]])
def test_arcs_both_ways_are_as_reliable_as_edges(terminals):
    graph = nx.grid_2d_graph(4, 4)
    both, p = graph.to_directed(), sp.Rational(2, 3)
    assert sr.network(both, terminals).polynomial(p) == sr.network(graph, terminals).polynomial(p)
    assert sr.network(both, terminals, "nodes") == sr.network(graph, terminals, "nodes")


def test_the_order_of_the_edges_has_no_say():
    edges = list(nx.grid_2d_graph(6, 6).edges)
    shuffled = [edge[::-1] for edge in random.Random(1).sample(edges, len(edges))]
    assert sr.network(shuffled, [(0, 0), (5, 5)]).diagram == grid(6).diagram


def test_a_strip_is_swept_from_its_end_and_not_from_a_terminal(monkeypatch):
    monkeypatch.setattr(sr.limits, "DIAGRAM_NODES", 300_000)
    assert sr.network(nx.grid_2d_graph(4, 20).to_directed(), [(2, 3), (2, 15)]).n == 272


def test_clashes_of_the_hash_do_no_harm(monkeypatch):
    right = grid(3)
    monkeypatch.setattr(frontier, "_hashed", lambda rows: np.zeros(rows.shape[1], dtype=np.int64))
    assert grid(3) == right


def test_wide_and_long_networks_with_small_diagrams():
    stages = [["s"], range(100), range(100, 200), ["t"]]
    edges = [edge for pair in pairwise(stages) for edge in product(*pair)]
    assert sr.network(edges, failing="nodes") == sr.from_cuts(stages[1:3])
    assert sr.network(pairwise(range(1501)), (0, 1500)) == sr.series(1500)
    dead_end = list(combinations(["a", *range(70)], 2))
    assert sr.network(BRIDGE + dead_end).minimal_cuts().count == 4


def test_networkx_graphs():
    multi = nx.MultiGraph([("s", "t"), ("s", "t"), ("t", "t")])
    assert sr.network(multi).counts() == (1, 3, 2, 0)
    assert sr.network(nx.DiGraph(BRIDGE)) == sr.network(BRIDGE, directed=True) != sr.network(BRIDGE)
    assert sr.network(nx.Graph(BRIDGE).edges) == sr.network(BRIDGE)
    assert sr.network(np.array([[0, 1], [1, 2]]), (0, 2), "nodes") == sr.component(1)
    assert grid(2, failing="nodes").components == ("(0, 1)", "(1, 0)")


@pytest.mark.parametrize("failing", ["edges", "nodes"])
@pytest.mark.parametrize("label", [(0, ("x", -1)), 1.5, frozenset([1]), "", "it's ^", np.int8(3)])
def test_names_are_read_back(label, failing):
    graph = nx.Graph()
    graph.add_nodes_from(["alone", "z", label])
    graph.add_edges_from([("s", label), (label, "z"), ("z", "t")])
    structure = sr.network(graph, failing=failing)
    again = sr.structure(str(structure))
    assert (again, again.components) == (structure, structure.components)
    assert structure.n == 3


def test_a_long_name_is_summed_up():
    assert str(sr.network(pairwise(range(501)), (0, 9))) == "<network of 501 nodes and 500 edges>"


def test_measures_exports_and_checks():
    bridge, life = sr.network(BRIDGE), sr.Exponential(rate=1)
    system = sr.System(bridge, life)
    assert system.mttf().expr == sp.Rational(49, 60)
    claim = "2e^{-2t} + 2e^{-3t} - 5e^{-4t} + 2e^{-5t}"
    assert sr.verify(claim, system.reliability()).status == "proved"
    assert sr.compare(sr.series(5), bridge, "st").status == "proved"
    assert pickle.loads(pickle.dumps(bridge)) == bridge == bridge.dual().dual()
    # The diagram's order is not that of the components, and one component is irrelevant.
    mixed = sr.network([("a", "t"), ("a", "a"), ("s", "a"), ("s", "t")])
    lives = [sr.Exponential(rate=i) for i in range(1, 5)]
    hazard = sr.System(mixed, lives).hazard()
    same = sr.System(sr.from_paths([[1, 3], [4], [2, 4]]), lives).hazard()
    assert float(hazard.evaluate(t=1)) == pytest.approx(float(same.evaluate(t=1)))
    assert hazard.latex()
    assert hazard.code("c")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((BRIDGE, ("s", "x")), "terminal 'x' is not in the graph"),
        ((BRIDGE, ("s", "s")), "'s' is given twice"),
        ((BRIDGE, ("s",)), "two or more terminals"),
        ((BRIDGE, "st"), "not 'st'"),
        ((BRIDGE, ("s", ["t"])), "not hashable"),
        ((BRIDGE, {"s", "t"}, "edges", True), "a set has none"),
        (
            (BRIDGE, ("t", "s"), "edges", True),
            "no directed path leads from the terminal 't' to 's'",
        ),
        ((BRIDGE, ("s", "t"), "links"), "failing='links'"),
        ((BRIDGE, ("s", "t"), "edges", "no"), "directed='no'"),
        ((BRIDGE, ("s", "a"), "nodes"), "'s', 'a' are joined"),
        (([("s", 1), (2, "t")],), "'s' to 't', even with every component working"),
        (([],), "at least one edge"),
        ((5,), "not 5"),
        (({"s": ["t"]},), "list of pairs"),
        ((set(BRIDGE),), "no order"),
        ((["st"],), "edge 1, 'st', is not a pair"),
        (([("s", "t", 0.9)],), "leave out weights"),
        (([("s", "t"), ("s", None)],), "edge 2 has None"),
        (([("s", float("nan"))],), "edge 1 has nan"),
        (([{"s", "t"}], ("s", "t"), "edges", True), "has no direction"),
        (([("s", 1.5), (1.5, "1.5"), ("1.5", "t")], ("s", "t"), "nodes"), "1.5 and '1.5'"),
        ((nx.DiGraph(BRIDGE), ("s", "t"), "edges", False), "to_undirected"),
        ((nx.Graph(BRIDGE), ("s", "t"), "edges", True), "to_directed"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(sr.SymrelError, match=message):
        sr.network(*arguments)


def test_limits(monkeypatch):
    with pytest.raises(TooLargeError, match="densely"):
        sr.network(nx.complete_graph(66), (0, 1))
    monkeypatch.setattr(sr.limits, "DIAGRAM_NODES", 1000)
    with pytest.raises(TooLargeError, match="DIAGRAM_NODES"):
        grid(7)


def test_networkx_is_not_needed():
    program = "import sys, symrel; symrel.network([('s', 't')]); print('networkx' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"


def test_the_edges_of_a_directed_graph_keep_their_direction():
    arcs = [("s", "a"), ("a", "t"), ("b", "s"), ("b", "t")]
    for view in (
        nx.DiGraph(arcs).edges,
        nx.DiGraph(arcs).in_edges(),
        nx.MultiDiGraph(arcs).edges(),
    ):
        assert len(sr.network(view).minimal_paths()) == 1
    assert len(sr.network(nx.Graph(arcs).edges).minimal_paths()) == 2
