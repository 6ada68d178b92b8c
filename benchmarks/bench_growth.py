"""Building and evaluating consecutive-3-out-of-n:F with distinct lifetimes, as n grows."""

import gc
import math

import numpy as np
from measuring import Figure, in_fresh_process, in_turns, seconds

import symrel as sr


def build_and_evaluate(n):
    lifetimes = [sr.Weibull(shape=1 + i / 10_000, scale=100 + i / 10) for i in range(n)]
    reliability = sr.System(sr.consecutive(3, n, kind="F"), lifetimes).reliability()
    curve = reliability.compile()(t=np.linspace(0, 10, 1000))
    assert math.isclose(curve[-1], reliability.evaluate(t=10), rel_tol=1e-11)


def timed(n):
    build_and_evaluate(5)
    # Otherwise the collector's pass over SymPy and Numba, a fixed cost, falls in the long run only.
    gc.freeze()
    return seconds(lambda: build_and_evaluate(n))[0]


def figures():
    short, long = in_turns(lambda n: in_fresh_process(timed, n), (1_000, 10_000), 9)
    # Means, since only the best of the short runs can lie wholly in a quick spell of the machine.
    small, large = (np.mean([time for time, _ in runs]) for runs in (short, long))
    memory = max(peak for _, peak in long)
    detail = f"{small:.2f} s at n = 1,000 and {large:.2f} s at n = 10,000; linear is 1"
    yield Figure("growth, exponent of n", math.log10(large / small), detail, at_most=1.1)
    yield Figure("peak memory at n = 10,000, MB", memory, "the whole process", at_most=500)
