"""Compiled functions with distinct Weibull components, beside RePyability and `lambdify`."""

import sys
import tracemalloc

import numpy as np
import sympy as sp
from measuring import Figure, seconds

import symrel as sr

REPEATS = 7


def parameters(n, offset=0):
    return [(100 + 3 * i + offset, round(1.2 + i / n, 3)) for i in range(n)]


def system(k, n, offset=0):
    lifetimes = [sr.Weibull(shape=shape, scale=scale) for scale, shape in parameters(n, offset)]
    return sr.System(sr.k_out_of_n(k, n, kind="G"), lifetimes)


def with_repyability(k, n):
    import surpyval
    from repyability import NonRepairableRBD

    edges = [edge for i in range(n) for edge in (("in", i), (i, "out"))]
    models = {i: surpyval.Weibull.from_params(list(pair)) for i, pair in enumerate(parameters(n))}
    return NonRepairableRBD(edges, models, k={"out": k}).sf


def own_exponentials(n, times):
    """Each component's survival and nothing else, in pieces that stay in the cache."""
    scales, shapes = np.array(parameters(n)).T[:, :, None]
    for piece in np.array_split(times, times.size * n // 2**15):
        np.exp(-((piece / scales) ** shapes))


def beside_peers(k, n, points, target):
    name, times = f"{k}-out-of-{n}:G on {points:,} points", np.linspace(0, 200, points)
    model = system(k, n)
    functions = [model.reliability().compile(threads=x) for x in (None, 1)]
    (ours, values), (single, _) = (seconds(lambda f=f: f(t=times), REPEATS) for f in functions)
    peer = with_repyability(k, n)
    theirs, check = seconds(lambda: peer(times), 3)
    np.testing.assert_allclose(values, check, rtol=1e-10)
    detail = f"symrel {ours:.4f} s, RePyability {theirs:.3f} s"
    yield Figure(f"{name}, times as fast as RePyability", theirs / ours, detail, at_least=target)
    yield Figure("  the same on one thread", theirs / single, f"symrel {single:.4f} s")
    floor = seconds(lambda: own_exponentials(n, times), 3)[0]
    yield Figure("  one thread over the floor", single / floor, f"the floor is {floor:.4f} s")
    hazard = model.hazard().compile()
    cost = seconds(lambda: hazard(t=times), REPEATS)[0]
    yield Figure("  hazard over reliability", cost / ours, f"{cost:.4f} s", at_most=3)
    few, mrl = np.linspace(0, 200, 10_000), model.mrl().compile()
    cost, base = (seconds(lambda f=f: f(t=few), REPEATS)[0] for f in (mrl, functions[0]))
    detail = f"{cost:.4f} s and {base:.5f} s"
    yield Figure("  MRL over reliability, 10,000 points", cost / base, detail, at_most=50)


def beside_lambdify():
    """The formula has 16,384 terms, so it runs on fewer points, which both are timed on."""
    times, measure = np.linspace(0, 200, 10_000), system(8, 15).reliability()
    formula = measure.expr
    sys.setrecursionlimit(10_000)  # Python's compiler goes one level deeper for each term.
    making, function = seconds(lambda: sp.lambdify(sr.t, formula, "numpy", cse=True))
    compiled = measure.compile()
    (theirs, check), (ours, values) = (
        seconds(lambda f=f: f(times), 3) for f in (function, compiled)
    )
    error = abs(check - values).max()
    detail = f"symrel {ours:.5f} s, lambdify {theirs:.3f} s with errors up to {error:.0e}"
    yield Figure("8-out-of-15:G on 10,000 points, times as fast as lambdify", theirs / ours, detail)
    fresh = seconds(lambda: system(8, 15, offset=1).reliability().compile()(t=1))[0]
    detail = f"{fresh:.4f} s from the structure to a first value; lambdify alone {making:.1f} s"
    yield Figure("compile() of a new system over lambdify", fresh / making, detail, at_most=1)


def extra_memory():
    times, model, peaks = np.linspace(0, 200, 10**7), system(8, 15), {}
    for name in ("reliability", "hazard", "mrl"):
        function = getattr(model, name)().compile()
        function(t=times[:100])
        tracemalloc.start()
        values = function(t=times)
        peaks[name] = (tracemalloc.get_traced_memory()[1] - values.nbytes) / 1e6
        tracemalloc.stop()
    detail = ", ".join(f"{name} {peak:.0f}" for name, peak in peaks.items())
    yield Figure(
        "MB beyond input and output at 1e7 points", max(peaks.values()), detail, at_most=100
    )


def figures():
    yield from beside_peers(8, 15, 1_000_000, target=7)
    yield from beside_peers(50, 100, 100_000, target=9)
    yield from extra_memory()
    yield from beside_lambdify()
