"""The four uses of symrel, on the shock model of Bennour and Belaloui (2015). Run: make demo"""

import time

import numpy as np
import sympy as sp

import symrel as sr
from symrel import t

alpha, beta = sp.IndexedBase("alpha", positive=True), sp.IndexedBase("beta", positive=True)
i, n = sp.symbols("i n", integer=True)


def system(k, n):
    """A linear consecutive-k-out-of-n:G system under 2n + 1 Weibull shocks."""
    sources = [sr.Weibull(shape=beta[i], coefficient=alpha[i]) for i in range(1, 2 * n + 2)]
    return sr.System(sr.consecutive(k, n, kind="G"), sr.window_shocks(k, sources))


def load(i):
    return alpha[i] * t ** beta[i]


def all_spared(first, last):
    return sp.exp(-sp.Sum(load(i), (i, first, last)))


def bracket(first, second):
    return sp.exp(load(first)) + sp.exp(load(second)) - 1


reliability = system(3, 5).reliability()
print("1. Derive the reliability of the linear consecutive-3-out-of-5:G example\n")
print(reliability.expr)

print("\n2. Export it as LaTeX\n")
print(reliability.latex(lhs=True))

print("\n3. Check the paper's formulas\n")
equation_8 = all_spared(1, 2 * n + 1) * bracket(1, n)
verdict = sr.verify(equation_8, lambda n: system(n - 1, n).reliability(), over={"n": range(3, 9)})
print("Equation (8), for n = k + 1, is", verdict)

equation_12 = all_spared(1, 2 * n + 1) * sp.exp(load(n) + load(n - 1)) * bracket(1, n - 2)
equation_12 += all_spared(3, 2 * n + 1) * bracket(1, 2)
verdict = sr.verify(equation_12, lambda n: system(n - 3, n).reliability(), over={"n": range(5, 9)})
print("\nEquation (12), for n = k + 3, is", verdict)

print("\n4. Run the example on a million points\n")
values = {f"alpha_{i}": i / 100 for i in range(1, 12)}
values |= {f"beta_{i}": 1 + i / 10 for i in range(1, 12)}
function = reliability.compile()
function(t=0, **values)  # The first call loads the kernel.
times = np.linspace(0, 4, 1_000_000)
start = time.perf_counter()
curve = function(t=times, **values)
print(f"{curve.size:,} points in {time.perf_counter() - start:.2f} s")
print(f"R(4) = {curve[-1]:.15g} in floats, {reliability.evaluate(t=4, **values)} by evaluate")
