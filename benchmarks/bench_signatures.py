"""Exact signatures, building included, beside Graphillion."""

import math
from fractions import Fraction
from itertools import pairwise

from measuring import Figure, in_fresh_process, in_turns, seconds

import symrel as sr

RING, LINE = (6, 10, 30, True), (5, 25, 50, False)


def with_symrel(k, m, n, circular):
    if k == m:
        return sr.consecutive(k, n, kind="F", circular=circular).signature()
    return sr.k_within_m(k, m, n, kind="F", circular=circular).signature()


def with_graphillion(k, m, n, circular):
    """The quickest of three ways tried: the cuts of each window are one family, never listed."""
    from graphillion import setset

    components = set(range(1, n + 1))
    setset.set_universe(sorted(components))
    cuts = setset()
    for start in range(n if circular else n - m + 1):
        window = {(start + i) % n + 1 for i in range(m)}
        cuts |= setset({"exclude": sorted(components - window)}).set_size(k)
    working = setset({}).non_supersets(cuts)
    outlives = [1]
    while outlives[-1]:
        failed = len(outlives)
        outlives.append(Fraction(working.set_size(failed).len(), math.comb(n, failed)))
    return [a - b for a, b in pairwise(outlives + [0] * (n + 1 - len(outlives)))]


def timed(name, case):
    function = globals()[name]
    function(4, 20, 30, False)  # Loads the libraries.
    time, signature = seconds(lambda: function(*case))
    return time, [str(entry) for entry in signature]


def best(case, *names):
    runs = in_turns(lambda name: in_fresh_process(timed, name, case), names, 5)
    return [(*result, memory) for result, memory in map(min, runs)]


def figures():
    times, memories = [], []
    for name, case, target in (
        ("circular 6-within-10-out-of-30", RING, 6),
        ("5-within-25-out-of-50", LINE, 4),
    ):
        (ours, signature, memory), (theirs, check, _) = best(
            case, "with_symrel", "with_graphillion"
        )
        assert signature == check
        detail = f"symrel {ours:.3f} s, Graphillion {theirs:.3f} s"
        yield Figure(
            f"{name}, times as fast as Graphillion", theirs / ours, detail, at_least=target
        )
        times.append(ours)
        memories.append(memory)
    [(long, _, memory)] = best((3, 3, 1000, False), "with_symrel")
    detail = f"{long:.3f} s"
    yield Figure(
        "consecutive-3-out-of-1000, time over the first", long / times[0], detail, at_most=1
    )
    memories.append(memory)
    detail = ", ".join(f"{memory:.0f}" for memory in memories)
    yield Figure("peak memory of the three, MB", max(memories), detail, at_most=1000)
