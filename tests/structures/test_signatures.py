import json
import math
import re
from fractions import Fraction
from itertools import combinations_with_replacement, permutations
from pathlib import Path

import pytest
import sympy as sp
from helpers.systems import families_of_sets
from hypothesis import given

import symrel as sr
from symrel.structures import array_sweeps, arrays, boolean, signatures

CATALOGUES = Path(__file__).parents[3] / "shared" / "data" / "catalogues"

# Kan (2015): signatures of k-within-m-out-of-n:F by (k, m), from entry k to the last that is not 0.
TABLE_4_1 = {
    (2, 2): "0.4 0.5 0.1",
    (2, 3): "0.7 0.3",
    (3, 3): "0.3 0.5 0.2",
    (2, 4): "0.9 0.1",
    (3, 4): "0.7 0.3",
    (4, 4): "0.4 0.6",
}
# In Tables 5.1 to 5.3, every other (k, m) has the single entry 1.
TABLE_5_1 = {(2, 2): "1/2 1/2", (3, 3): "1/2 1/2"}
TABLE_5_2 = {
    (2, 2): "4/10 5/10 1/10",
    (2, 3): "4/5 1/5",
    (3, 3): "3/10 5/10 2/10",
    (3, 4): "9/10 1/10",
    (4, 4): "2/5 3/5",
}
TABLE_5_3 = {
    (2, 2): "56/252 91/252 75/252 28/252 2/252",
    (2, 3): "16/36 17/36 3/36",
    (2, 4): "2/3 1/3",
    (2, 5): "8/9 1/9",
    (3, 3): "7/84 17/84 26/84 24/84 10/84",
    (3, 4): "63/252 105/252 82/252 2/252",
    (3, 5): "21/42 19/42 2/42",
    (3, 6): "5/6 1/6",
    (4, 4): "6/126 19/126 35/126 45/126 21/126",
    (4, 5): "8/42 17/42 15/42 2/42",
    (4, 6): "60/126 65/126 1/126",
    (4, 7): "37/42 5/42",
    (5, 5): "5/126 19/126 39/126 49/126 14/126",
    (5, 6): "25/126 59/126 42/126",
    (5, 7): "25/42 17/42",
    (5, 8): "125/126 1/126",
    (6, 6): "4/84 17/84 35/84 28/84",
    (6, 7): "24/84 53/84 7/84",
    (6, 8): "37/42 5/42",
    (7, 7): "3/36 13/36 20/36",
    (7, 8): "7/12 5/12",
    (8, 8): "2/9 7/9",
}


@pytest.mark.parametrize(
    ("table", "n", "circular"),
    [(TABLE_4_1, 5, False), (TABLE_5_1, 5, True), (TABLE_5_2, 6, True), (TABLE_5_3, 10, True)],
)
def test_kans_tables(table, n, circular):
    for k, m in combinations_with_replacement(range(2, n + 1), 2):
        entries = [*[0] * (k - 1), *map(sp.Rational, table.get((k, m), "1").split())]
        expected = (*entries, *[0] * (n - len(entries)))
        assert sr.k_within_m(k, m, n, kind="F", circular=circular).signature() == expected


def test_the_catalogues():
    if not CATALOGUES.exists():
        pytest.skip("the ReliabilityTheory catalogues are not beside this checkout")
    files = [path for path in CATALOGUES.iterdir() if re.match("sccsO|cnO", path.name)]
    systems = [system for path in files for system in json.loads(path.read_text())["systems"]]
    assert len(systems) == 80
    for system in systems:
        cuts = system["minimal_cut_sets"]
        # A cut that is not minimal names the irrelevant components too.
        structure = sr.from_cuts([*cuts, range(1, system["n"] + 1)])
        assert structure.signature() == tuple(map(sp.Rational, system["signature"]))


@given(families_of_sets(6))
def test_signatures_from_their_definitions(paths):
    structure = sr.from_paths(paths)
    n, fatal = structure.n, []
    for order in permutations(structure.components):
        fatal.append(next(i for i in range(n) if not any(p <= set(order[i + 1 :]) for p in paths)))
    signature = structure.signature()
    assert signature == tuple(sp.Rational(fatal.count(i), len(fatal)) for i in range(n))
    assert structure.dual().signature() == signature[::-1]
    p = sp.Rational(3, 7)
    outliving = (
        sum(signature[j:]) * math.comb(n, j) * (1 - p) ** j * p ** (n - j) for j in range(n)
    )
    in_series = (a * p**i for i, a in enumerate(structure.minimal_signature(), 1))
    in_parallel = (b * (1 - (1 - p) ** i) for i, b in enumerate(structure.maximal_signature(), 1))
    assert sum(outliving) == sum(in_series) == sum(in_parallel)
    assert all(isinstance(x, sp.Rational) for x in (*signature, *structure.maximal_signature()))


def counts_by_recent_failures(k, m, n, circular):
    """Counts by the positions of the failures that still matter, with no diagram."""
    states = {((), (), 0): 1}
    for position in range(n):
        following = {}
        for (first, recent, failed), ways in states.items():
            recent = tuple(x for x in recent if x > position - m)
            options = [(first, recent, failed)]
            if len(recent) + 1 < k:
                early = (position,) if circular and position < m - 1 else ()
                options.append((first + early, (*recent, position), failed + 1))
            for option in options:
                following[option] = following.get(option, 0) + ways
        states = following
    counts = [0] * (n + 1)
    for (first, recent, failed), ways in states.items():
        joined = [*recent, *(x + n for x in first)]
        if all(b - a >= m for a, b in zip(joined, joined[k - 1 :], strict=False)):
            counts[failed] += ways
    return tuple(counts)


@pytest.mark.parametrize(
    ("k", "m", "n", "circular"),
    [
        *((k, m, 15, False) for k, m in ((3, 5), (3, 6), (4, 6), (4, 10))),
        *((k, m, 30, False) for k, m in ((3, 6), (4, 8), (4, 10), (4, 15))),
        *((k, m, 50, False) for k, m in ((3, 10), (3, 15), (5, 20), (5, 25))),
        *((k, m, 12, True) for k, m in ((4, 6), (4, 8), (6, 8))),
        *((k, m, 15, True) for k, m in ((6, 10), (6, 12), (8, 10), (8, 12))),
    ],
)
def test_the_systems_that_kan_tabulates(k, m, n, circular):
    structure = sr.k_within_m(k, m, n, kind="F", circular=circular)
    assert structure.counts() == counts_by_recent_failures(k, m, n, circular)
    assert sum(structure.signature()) == 1


@pytest.mark.parametrize(
    ("k", "m", "simulated"), [(8, 10, 0.7886), (6, 10, 0.4415), (6, 12, 0.3664), (8, 12, 0.6011)]
)
def test_the_circles_of_thirty_that_kan_simulates(k, m, simulated):
    structure = sr.k_within_m(k, m, 30, kind="F", circular=True)
    assert list(structure.counts()) == signatures.packed_counts(structure.diagram)
    # Exactly k failures are fatal if they lie in one window: the first anywhere, the rest after it.
    assert structure.signature()[k - 1] == Fraction(30 * math.comb(m - 1, k - 1), math.comb(30, k))
    # Table 5.12 counts time from 1.
    mean = sr.System(structure, sr.MultivariateLomax(shape=2)).mttf().expr
    assert float(mean) == pytest.approx(simulated, rel=0.03)


@pytest.mark.parametrize(("k", "m", "n"), [(1, 1, 1), (2, 3, 3), (3, 5, 8), (4, 4, 11), (3, 7, 20)])
def test_the_array_routes_give_the_same_diagram(k, m, n):
    plain = sr.k_within_m(k, m, n, kind="F").diagram
    assert array_sweeps.windows_on_a_line(k, m, n) == plain

    def formula(manager, variables):
        root = boolean.composed(manager, plain, variables[1::2])
        exported.append(arrays.exported(root, 2 * n))
        return root

    exported = []
    assert [boolean.build(2 * n, formula)] == exported


def test_a_thousand_in_a_row():
    structure = sr.consecutive(3, 1000, kind="F")
    assert structure.counts() == tuple(sr.linear_count(j, 3, 1000) for j in range(1001))
    assert structure.signature()[2] == Fraction(998, math.comb(1000, 3))
