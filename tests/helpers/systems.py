"""Systems that several test files use."""

import sympy as sp
from hypothesis import strategies as st

import symrel as sr

alpha, beta, lam = sp.symbols("alpha beta lambda", positive=True)
TWO_OF_THREE = sr.k_out_of_n(2, 3, kind="G")


def indexed(stem, i):
    return sp.Symbol(f"{stem}_{i}", positive=True)


def exponentials(n):
    return [sr.Exponential(rate=indexed("lambda", i)) for i in range(1, n + 1)]


def window_system(k, n, circular=False):
    """Bennour and Belaloui's model."""
    sources = [
        sr.Weibull(shape=indexed("beta", i), coefficient=indexed("alpha", i))
        for i in range(1, 2 * n + 2)
    ]
    structure = sr.consecutive(k, n, kind="G", circular=circular)
    return sr.System(structure, sr.window_shocks(k, sources))


def alone(lifetime):
    return sr.System(sr.series(1), lifetime)


def families_of_sets(most_components, most_sets=5):
    members = st.frozensets(st.integers(1, most_components), min_size=1)
    return st.lists(members, min_size=1, max_size=most_sets)
