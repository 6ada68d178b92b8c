"""How many states with 0, 1, ..., n failures work, and what follows. Nothing here uses symrel."""

from functools import cache
from itertools import product
from math import comb

import numpy as np

from oracles.states import has_runs, has_window


def enumerated(n, fails):
    counts = [0] * (n + 1)
    for failed in product((False, True), repeat=n):
        counts[sum(failed)] += not fails(failed)
    return tuple(counts)


@cache
def within(k, m, n, circular):
    """Of k-within-m-out-of-n:F, which is consecutive-k-out-of-n:F for m = k."""
    if m == n:
        return tuple(comb(n, j) * (j < k) for j in range(n + 1))
    if circular and n > 15:
        return ring_of_runs(k, n) if k == m else ring_of_windows(k, m, n)
    return enumerated(n, lambda failed: has_window(failed, k, m, circular))


@cache
def runs(m, k, overlap, n):
    return enumerated(n, lambda failed: has_runs(failed, m, k, True, overlap))


def turned(counts, n):
    """All rings, from those whose first component works: they are (n - j)/n of them."""
    return (*(int(counts[j]) * n // (n - j) for j in range(n)), 0)


def ring_of_runs(k, n):
    """A transfer matrix whose state is the length of the last run of failures."""
    ways = np.zeros((k, n + 1), np.int64)
    ways[0, 0] = 1
    for _ in range(n - 1):
        ways = np.vstack([ways.sum(0), np.roll(ways[:-1], 1, axis=1)])
    return turned(ways.sum(0), n)


def ring_of_windows(k, m, n):
    """Closed walks of a transfer matrix whose state is the last m - 1 components, as bits."""
    size, half = 2 ** (m - 1), 2 ** (m - 2)
    failures = np.array([state.bit_count() for state in range(size)])
    after_working, after_failed = failures < k, failures + 1 < k
    total = np.zeros(n + 1, np.int64)
    for start in np.flatnonzero(after_working[:half]):
        ways = np.zeros((n + 1, size), np.int32)
        ways[0, start] = 1
        for step in range(1, n + 1):
            # The oldest component leaves the state, and is counted if it has failed.
            working, failed = (x.repeat(2, axis=1) for x in np.hsplit(ways[:step], 2))
            ways[:step] = working * after_working
            ways[1 : step + 1] += failed * after_failed
        total += ways[:, start]
    return turned(total, n)


def powers(counts):
    """The reliability as a polynomial in that of a component: the coefficient of each power."""
    n = len(counts) - 1
    coefficients = dict.fromkeys(range(1, n + 1), 0)
    for j, count in enumerate(counts[:-1]):
        for i in range(j + 1):
            coefficients[n - j + i] += count * (-1) ** i * comb(j, i)
    return coefficients


def reliability(counts, p):
    n = len(counts) - 1
    return sum(count * p ** (n - j) * (1 - p) ** j for j, count in enumerate(counts))


def slope(counts, p):
    return sum(i * x * p ** (i - 1) for i, x in powers(counts).items())


def hazard_ratio(counts, p):
    """The hazard of the system over that of a component."""
    return p * slope(counts, p) / reliability(counts, p)
