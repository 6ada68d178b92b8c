import math
import pickle
import subprocess
import sys
from itertools import islice

import pytest
import sympy as sp
from helpers.systems import families_of_sets
from hypothesis import given
from hypothesis import strategies as st
from oracles.states import has_chain, minimal, subsets, working_sets

import symrel as sr


def working(structure):
    return {state for state in subsets(structure.components) if structure.works(state)}


@given(families_of_sets(7))
def test_from_paths_and_cuts(sets):
    everything = frozenset().union(*sets)
    covering = {state for state in subsets(everything) if any(s <= state for s in sets)}
    by_paths, by_cuts = sr.from_paths(sets), sr.from_cuts(sets)
    assert by_paths.components == tuple(sorted(everything))
    assert working(by_paths) == covering
    assert working(by_cuts) == {s for s in subsets(everything) if everything - s not in covering}
    assert by_paths.dual() == by_cuts
    paths = by_paths.minimal_paths()
    assert paths == minimal(covering)
    assert [len(path) for path in paths] == sorted(map(len, minimal(covering)))
    assert {state for state in subsets(everything) if state in paths} == minimal(covering)


@given(st.lists(families_of_sets(6, 3), min_size=1, max_size=4), st.integers(1, 4))
def test_at_least_shares_components(families, k):
    k = min(k, len(families))
    whole = sr.at_least(k, *map(sr.from_paths, families))
    expected = {
        state
        for state in subsets(whole.components)
        if sum(any(path <= state for path in paths) for paths in families) >= k
    }
    assert working(whole) == expected
    assert sr.structure(str(whole)) == whole
    assert working(pickle.loads(pickle.dumps(whole))) == expected


@given(families_of_sets(6))
def test_polynomial_sums_the_working_states(sets):
    structure, p = sr.from_paths(sets), sp.Symbol("p")
    terms = (p ** len(s) * (1 - p) ** (structure.n - len(s)) for s in working(structure))
    assert sp.expand(structure.polynomial(p) - sum(terms)) == 0


def test_kans_combined_systems():
    n, f, k, i, j = 8, 4, 2, 3, 6
    total, run = sr.k_out_of_n(f, n, kind="F"), sr.consecutive(k, n, kind="F")
    local = sr.consecutive(k, j - i + 1, kind="F").relabel({c: c + i - 1 for c in range(1, 5)})
    assert working(total & run) == working_sets(
        n, "F", lambda down: sum(down) >= f or has_chain(down, k, False)
    )
    assert working(total | run) == working_sets(
        n, "F", lambda down: sum(down) >= f and has_chain(down, k, False)
    )
    assert working(local & total) == working_sets(
        n, "F", lambda down: sum(down) >= f or has_chain(down[i - 1 : j], k, False)
    )
    assert (local & total).components == tuple(range(1, n + 1))


def test_an_irrelevant_component_stays():
    a, b = sr.component("a"), sr.component("b")
    absorbed = a | (a & b)
    assert (absorbed.components, absorbed.counts()) == (("a", "b"), (1, 1, 0))
    assert absorbed != a


def test_operators_print_with_the_brackets_they_need():
    a, b, c = map(sr.component, ("a", "it's", 3))
    for structure in ((a | b) & c, a | b & c, (a & b).dual(), (a | c).relabel({3: "x"})):
        assert sr.structure(str(structure)) == structure
    assert (a | b) & c != a | b & c


def test_a_long_chain_of_operators():
    chain = sr.component(1)
    for i in range(2, 1501):
        chain = chain & sr.component(i)
    assert chain == sr.series(1500)


def test_a_deep_diagram_does_not_overflow_the_stack():
    assert len((sr.series(60_000) | sr.component("spare")).minimal_cuts()) == 60_000


def test_minimal_sets_are_lazy():
    paths = sr.k_out_of_n(50, 100, kind="G").minimal_paths()
    assert paths.count == math.comb(100, 50)
    assert [len(path) for path in islice(paths, 3)] == [50] * 3
    with pytest.raises(sr.SymrelError, match=r"\.count"):
        len(paths)
    assert len(sr.k_out_of_n(30, 60, kind="G").minimal_paths()) == math.comb(60, 30)


def test_a_structure_is_immutable():
    with pytest.raises(AttributeError):
        sr.series(2).components = (1,)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("circular consecutive-2-out-of-5:F", sr.consecutive(2, 5, kind="F", circular=True)),
        ("linear consecutive-2-out-of-5:G", sr.consecutive(2, 5, kind="G")),
        ("Consecutive 2-out-of-5: F system", sr.consecutive(2, 5, kind="F")),
        ("cir/con/3/7:F", sr.consecutive(3, 7, kind="F", circular=True)),
        ("8\u2013out\u2013of\u201310:G", sr.k_out_of_n(3, 10, kind="F")),
        ("consecutive 2-within-3-out-of-6:F", sr.k_within_m(2, 3, 6, kind="F")),
        ("2-within-consecutive-3-out-of-6:F", sr.k_within_m(2, 3, 6, kind="F")),
        ("2-consecutive-3,1-out-of-10:F", sr.m_consecutive(2, 3, 10, kind="F", overlap=1)),
        ("weighted 2.5-out-of-2:G with weights (2, 0.5)", sr.series(2)),
        ("parallel of 3", sr.k_out_of_n(1, 3, kind="G")),
    ],
)
def test_names(name, expected):
    assert sr.structure(name) == expected
    assert str(sr.structure(name)) == name


def test_the_dual_of_a_family_has_its_name():
    ring = sr.consecutive(2, 5, kind="F", circular=True)
    assert (str(ring), str(ring.dual())) == tuple(
        f"circular consecutive-2-out-of-5:{x}" for x in "FG"
    )


def test_oxidd_loads_with_the_first_boolean_operation():
    program = (
        "import sys, symrel as sr; line = sr.consecutive(2, 3, kind='F');"
        "print('oxidd' in sys.modules);"
        "(line & sr.component(4)).counts(); print('oxidd' in sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert output.split() == ["False", "True"]
