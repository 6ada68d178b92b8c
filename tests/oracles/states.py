"""Answers from the definitions, by enumeration of states. No code is shared with symrel."""

from fractions import Fraction
from functools import cache
from itertools import combinations, compress, groupby, product

import mpmath


def subsets(items):
    items = list(items)
    return [frozenset(c) for size in range(len(items) + 1) for c in combinations(items, size)]


def has_weight(marks, k, weights):
    return sum(w for w, mark in zip(weights, marks, strict=True) if mark) >= k


def has_chain(marks, k, circular, sparse=0, weights=None):
    """Whether marked positions, at most `sparse` apart, weigh k from some starting point on."""
    n = len(marks)
    weights = weights or [1] * n
    for start in filter(marks.__getitem__, range(n)):
        total, gap = 0, 0
        for position in range(start, start + n if circular else n):
            gap = 0 if marks[position % n] else gap + 1
            if gap > sparse:
                break
            total += weights[position % n] * marks[position % n]
        if total >= k:
            return True
    return False


def has_window(marks, k, m, circular):
    line = marks + marks[: m - 1] if circular else marks
    return any(sum(line[i : i + m]) >= k for i in range(len(line) - m + 1))


def has_runs(marks, m, k, circular, overlap):
    if circular and not all(marks):
        cut = marks.index(False)
        marks = marks[cut:] + marks[:cut]
    runs = 0
    for marked, arc in groupby(marks):
        length, start = len(list(arc)), 0
        while marked and start + k <= length:
            runs, start = runs + 1, start + k - overlap
    return runs >= m


def working_sets(n, kind, pattern):
    """An F system fails on the pattern of failed components; a G system works on its own."""
    if kind == "G":
        return {working for working, up, _ in _states(n) if pattern(up)}
    return {working for working, _, down in _states(n) if not pattern(down)}


@cache
def _states(n):
    return [
        (frozenset(compress(range(1, n + 1), up)), up, tuple(not x for x in up))
        for up in product((False, True), repeat=n)
    ]


def minimal(sets):
    return {s for s in sets if not any(s - {member} in sets for member in s)}


def shock_reliability(works, components, targets, survivals):
    """Sums over every set of shocks that may have arrived."""
    total = 0
    for arrived in product((False, True), repeat=len(targets)):
        weight, alive = 1, set(components)
        for hit, destroyed, survival in zip(arrived, targets, survivals, strict=True):
            weight *= 1 - survival if hit else survival
            alive -= set(destroyed) if hit else set()
        total += weight if works(alive) else 0
    return total


def exponential_mrl(works, components, targets, rates, survivals, max_failed):
    """E(T - t | T > t, at most `max_failed` failed), by the Markov chain of arrived shocks."""
    everything = range(len(targets))

    def alive(arrived):
        return set(components).difference(*(targets[i] for i in arrived))

    remaining = {}
    for arrived in reversed(subsets(everything)):
        pending = [i for i in everything if i not in arrived]
        if works(alive(arrived)):
            onward = sum(rates[i] * remaining.get(arrived | {i}, 0) for i in pending)
            remaining[arrived] = Fraction(1 + onward) / sum(rates[i] for i in pending)
    above = below = 0
    for arrived, mean in remaining.items():
        if len(components) - len(alive(arrived)) <= max_failed:
            weight = 1
            for i in everything:
                weight *= 1 - survivals[i] if i in arrived else survivals[i]
            above, below = above + weight * mean.numerator / mean.denominator, below + weight
    return above / below


def close(value, expected, digits):
    with mpmath.workdps(digits + 20):
        value = mpmath.inf if str(value) == "oo" else value
        value, expected = mpmath.mpmathify(value), mpmath.mpmathify(expected)
        if mpmath.isinf(expected):
            return value == expected
        return abs(value - expected) <= abs(expected) * mpmath.mpf(10) ** -digits
