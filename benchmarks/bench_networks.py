"""Grids, corner to corner with edges failing, building included, beside Graphillion."""

import importlib.util
import os
import random

from measuring import Figure, in_fresh_process, seconds

import symrel as sr


def grid(side, shuffled=False):
    edges = [(i, i + 1) for i in range(side * side) if (i + 1) % side]
    edges = sorted(edges + [(i, i + side) for i in range(side * (side - 1))])
    names = list(range(side * side))
    if shuffled:
        # New names too, since symrel breaks ties by name.
        rng = random.Random(side)
        rng.shuffle(edges)
        rng.shuffle(names)
    return [(names[u], names[v]) for u, v in edges], (names[0], names[-1])


def with_symrel(edges, terminals):
    """The reliability at p = 1/2, from the exact number of working states."""
    states = 2 ** len(edges)
    diagram = sr.network(edges, terminals).diagram
    return diagram.walk(0, states, lambda _, high, low: (high + low) >> 1) / states


def with_graphillion(edges, terminals):
    """The quickest way tried: its own routine for one float, row by row, on one thread."""
    os.environ["OMP_NUM_THREADS"] = "1"
    from graphillion import GraphSet

    GraphSet.set_universe(edges, traversal="as-is")
    return GraphSet.reliability(dict.fromkeys(edges, 0.5), list(terminals))


def built(edges, terminals):
    return len(sr.network(edges, terminals).diagram)


def survival(edges, terminals):
    across = [i for i, (u, v) in enumerate(edges, 1) if v == u + 1]
    down = [i for i, (u, v) in enumerate(edges, 1) if v != u + 1]
    return len(sr.network(edges, terminals).survival_signature({"across": across, "down": down}))


def timed(name, side, shuffled):
    function, case = globals()[name], grid(side, shuffled)
    function(*grid(3))  # Loads the libraries.
    return seconds(lambda: function(*case))


def best(name, side, shuffled=False):
    (time, result), memory = min(in_fresh_process(timed, name, side, shuffled) for _ in range(3))
    return time, result, memory


def figures():
    plain, nodes, memory = best("built", 10)
    yield Figure(
        "10 by 10 grid, peak memory, MB", memory, f"{plain:.2f} s, {nodes} nodes", at_most=1000
    )
    mixed, nodes, _ = best("built", 10, shuffled=True)
    detail = f"{mixed:.2f} s, {nodes} nodes"
    yield Figure("the same shuffled, time over the first", mixed / plain, detail, at_most=1.5)
    time, rows, memory = best("survival", 7)
    detail = f"{rows} rows, {memory:.0f} MB"
    yield Figure("7 by 7 grid, survival signature of two types, seconds", time, detail)
    if importlib.util.find_spec("graphillion") is None:
        print("Graphillion is not installed, so the ratios are left out.")
        return
    for side in (7, 9):
        (ours, value, memory), (theirs, check, peak) = (
            best(name, side) for name in ("with_symrel", "with_graphillion")
        )
        assert abs(value - check) < 1e-12
        yield Figure(
            f"{side} by {side} grid, reliability, times as fast as Graphillion",
            theirs / ours,
            f"symrel {ours:.3f} s and {memory:.0f} MB, "
            f"Graphillion {theirs:.3f} s and {peak:.0f} MB",
            at_least=1,
        )
