"""Survival signatures, against enumeration of states."""

from collections import defaultdict
from itertools import compress, product

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import symrel as sr
from symrel.errors import TooLargeError


@given(st.lists(st.sets(st.integers(1, 7), min_size=1), min_size=1, max_size=5), st.data())
def test_against_enumeration(paths, data):
    structure = sr.from_paths(paths)
    types = defaultdict(set)
    for component in data.draw(st.permutations(structure.components)):
        types[data.draw(st.sampled_from("abcd"))].add(component)
    outcomes = defaultdict(list)
    for state in product([0, 1], repeat=structure.n):
        working = set(compress(structure.components, state))
        counts = tuple(len(working & members) for members in types.values())
        outcomes[counts].append(any(path <= working for path in paths))
    table = structure.survival_signature(types)
    assert list(table.items()) == [
        (counts, sp.Rational(sum(works), len(works))) for counts, works in sorted(outcomes.items())
    ]
    assert all(isinstance(value, sp.Rational) for value in table.values())


def test_one_type_gives_the_tail_of_the_signature():
    ring = sr.consecutive(3, 90, kind="F", circular=True)
    table, signature = ring.survival_signature({"all": ring.components}), ring.signature()
    assert table == {(i,): sum(signature[90 - i :]) for i in range(91)}


def test_counts_longer_than_a_machine_word():
    types = {"odd": range(1, 101, 2), "even": range(2, 101, 2)}
    table = sr.k_out_of_n(40, 100, kind="G").survival_signature(types)
    assert table == {(i, j): int(i + j >= 40) for i in range(51) for j in range(51)}


@pytest.mark.parametrize(
    ("types", "message"),
    [
        ([[1, 2, 3]], "must be a dict"),
        ({}, "leaves out 1, 2, 3"),
        ({"a": [1, 2]}, "leaves out 3"),
        ({"a": [1, 2], "b": [2, 3]}, "2 has two types, 'a' and 'b'"),
        ({"a": [1, 2, 3, 4]}, "'a' names the unknown component 4"),
        ({"a": [1, 2, 3], "b": []}, "'b' has no components"),
        ({1: "a", 2: "a", 3: "b"}, "type 1 must be a collection of components"),
    ],
)
def test_bad_types(types, message):
    with pytest.raises(sr.SymrelError, match=message):
        sr.series(3).survival_signature(types)


def test_sizes_past_a_limit_are_refused():
    with pytest.raises(TooLargeError, match="TABLE_ROWS"):
        sr.series(60).survival_signature({i: [i] for i in range(1, 61)})
    with pytest.raises(TooLargeError, match="EXPANSION_WORK"):
        sr.parallel(20_000).survival_signature({"all": range(1, 20_001)})
