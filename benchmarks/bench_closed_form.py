"""Circular consecutive-3-out-of-15:G under window shocks, beside inclusion-exclusion in SymPy."""

import math
from itertools import combinations

import sympy as sp
from measuring import Figure, in_fresh_process, seconds

import symrel as sr

K, N = 3, 15
ALPHA = sp.symbols(f"alpha1:{2 * N + 2}", positive=True)
BETA = sp.symbols(f"beta1:{2 * N + 2}", positive=True)


def with_symrel():
    sources = [sr.Weibull(shape=b, coefficient=a) for a, b in zip(ALPHA, BETA, strict=True)]
    ring = sr.consecutive(K, N, kind="G", circular=True)
    return sr.System(ring, sr.window_shocks(K, sources)).reliability().expr


def by_inclusion_exclusion():
    """Bennour and Belaloui's Theorem 1, with one Add for the terms so that SymPy collects once."""
    windows = [{(start + j) % N for j in range(K)} for start in range(N)]
    targets = [*({c} for c in range(N)), *windows, set(range(N))]
    paths = [{s for s, hit in enumerate(targets) if hit & window} for window in windows]
    loads = [-a * sr.t**b for a, b in zip(ALPHA, BETA, strict=True)]
    terms = [
        (-1) ** (size - 1) * sp.exp(sp.Add(*(loads[s] for s in sorted(set().union(*chosen)))))
        for size in range(1, N + 1)
        for chosen in combinations(paths, size)
    ]
    return sp.Add(*terms)


def timed(name):
    time, expression = seconds(globals()[name])
    point = {a: sp.Float(i / 100, 30) for i, a in enumerate(ALPHA, 1)} | {sr.t: 1}
    return time, float(expression.xreplace(point))


def figures():
    (ours, value), (theirs, check) = (
        min(in_fresh_process(timed, name)[0] for _ in range(3))
        for name in ("with_symrel", "by_inclusion_exclusion")
    )
    assert math.isclose(value, check, rel_tol=1e-12)
    detail = f"symrel {ours:.3f} s, inclusion-exclusion {theirs:.2f} s"
    yield Figure("closed form, times as fast as SymPy", theirs / ours, detail, at_least=10)
