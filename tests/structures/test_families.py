"""Every family against an enumeration of its states, for all valid parameters up to n = 10."""

import random
from fractions import Fraction
from functools import cache, partial
from itertools import combinations_with_replacement, product

import pytest
from oracles.states import (
    has_chain,
    has_runs,
    has_weight,
    has_window,
    minimal,
    subsets,
    working_sets,
)

import symrel as sr

SIZES = [*range(1, 9), *(pytest.param(n, marks=pytest.mark.audit) for n in (9, 10))]
LAYOUTS = (False, True)


def check(make, n, pattern):
    everything = frozenset(range(1, n + 1))
    states, pattern = subsets(everything), cache(pattern)
    for kind in "FG":
        structure, expected = make(kind=kind), working_sets(n, kind, pattern)
        assert {state for state in states if structure.works(state)} == expected, structure
        sizes = [n - len(state) for state in expected]
        assert structure.counts() == tuple(map(sizes.count, range(n + 1)))
        assert structure.max_failures() == max(sizes)
        assert set(structure.minimal_paths()) == minimal(expected)
        cuts = {everything - state for state in states if state not in expected}
        assert set(structure.minimal_cuts()) == minimal(cuts)
        assert sr.structure(str(structure)) == structure


@pytest.mark.parametrize("n", SIZES)
def test_series_and_parallel(n):
    check(lambda kind: sr.series(n) if kind == "F" else sr.parallel(n), n, any)


@pytest.mark.parametrize("n", SIZES)
def test_k_out_of_n(n):
    for k in range(1, n + 1):
        check(partial(sr.k_out_of_n, k, n), n, partial(has_weight, k=k, weights=[1] * n))


@pytest.mark.parametrize("circular", LAYOUTS)
@pytest.mark.parametrize("n", SIZES)
def test_consecutive(n, circular):
    for k, sparse in product(range(1, n + 1), range(n)):
        options = {"circular": circular, "sparse": sparse}
        check(partial(sr.consecutive, k, n, **options), n, partial(has_chain, k=k, **options))


@pytest.mark.parametrize("circular", LAYOUTS)
@pytest.mark.parametrize("n", SIZES)
def test_k_within_m(n, circular):
    for k, m in combinations_with_replacement(range(1, n + 1), 2):
        make = partial(sr.k_within_m, k, m, n, circular=circular)
        check(make, n, partial(has_window, k=k, m=m, circular=circular))


@pytest.mark.parametrize("circular", LAYOUTS)
@pytest.mark.parametrize("n", SIZES)
def test_m_consecutive(n, circular):
    for m, k, overlap in product(range(1, n + 1), range(1, n + 1), range(n)):
        if overlap < k and m * (k - overlap) + overlap <= n:
            options = {"circular": circular, "overlap": overlap}
            make = partial(sr.m_consecutive, m, k, n, **options)
            check(make, n, partial(has_runs, m=m, k=k, **options))


@pytest.mark.parametrize("n", SIZES)
def test_weighted(n):
    rng = random.Random(n)
    for _ in range(8):
        weights = [Fraction(rng.randint(1, 8), rng.choice((1, 2))) for _ in range(n)]
        k = sum(weights) * Fraction(rng.randint(1, 10), 10)
        make = partial(sr.k_out_of_n, k, n, weights=weights)
        check(make, n, partial(has_weight, k=k, weights=weights))
        for circular in LAYOUTS:
            options = {"circular": circular, "sparse": rng.randint(0, 2), "weights": weights}
            check(partial(sr.consecutive, k, n, **options), n, partial(has_chain, k=k, **options))


@pytest.mark.parametrize(
    ("overlap", "counts"), [(0, (1, 5, 10, 10, 0, 0)), (1, (1, 5, 10, 5, 0, 0))]
)
def test_kans_table_6_1(overlap, counts):
    assert sr.m_consecutive(2, 2, 5, kind="F", circular=True, overlap=overlap).counts() == counts
