"""The four uses of symrel, on the shock model of Bennour and Belaloui (2015). Run: make demo"""

import textwrap
import time

import numpy as np
import sympy as sp

import symrel as sr

alpha, beta = sp.IndexedBase("alpha", positive=True), sp.IndexedBase("beta", positive=True)


def system(k, n):
    """A linear consecutive-k-out-of-n:G system under 2n + 1 Weibull shocks."""
    sources = [sr.Weibull(shape=beta[i], coefficient=alpha[i]) for i in range(1, 2 * n + 2)]
    return sr.System(sr.consecutive(k, n, kind="G"), sr.window_shocks(k, sources))


reliability = system(3, 5).reliability()
print("1. Derive the reliability of the linear consecutive-3-out-of-5:G example\n")
print(textwrap.fill(str(reliability.expr), 96))

print("\n2. Export it as LaTeX\n")
print(reliability.latex(lhs=True))

print("\n3. Check the paper's equation (8), pasted as it is printed\n")
printed = r"""
R_L(t) = \exp\left(-\sum_{1 \le l \le 2n+1} \alpha_l t^{\beta_l}\right)
\left[\sum_{l \in \{1,n\}} \exp(-\alpha_l t^{\beta_l})^{-1} - 1\right]
"""
print(sr.verify(printed, lambda n: system(n - 1, n).reliability(), over={"n": range(3, 9)}))

print("\n4. Run the example on a million points\n")
values = {f"alpha_{i}": i / 100 for i in range(1, 12)}
values |= {f"beta_{i}": 1 + i / 10 for i in range(1, 12)}
function = reliability.compile()
times = np.linspace(0, 4, 1_000_000)
function(t=times[::100], **values)  # The first call compiles or loads the kernels.
start = time.perf_counter()
curve = function(t=times, **values)
print(f"{curve.size:,} points in {time.perf_counter() - start:.2f} s")
print(f"R(4) = {curve[-1]:.15g} in floats, {reliability.evaluate(t=4, **values)} by evaluate")

print("\n5. Audit the whole paper, as `symrel check bennour-belaloui-2015` does\n")
report = sr.check("bennour-belaloui-2015", progress=lambda x: print(f"{x.status:>9}  {x.id}"))
print(f"\n{report.summary}\n\nOne of the findings, in which c=0 stands for a line:\n")
print(report["eq-10"])
