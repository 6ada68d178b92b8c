"""Eliwa et al. (2021), transcribed by a model as printed, misprints and all."""

from math import comb

import sympy as sp
from sympy import exp

from symrel import t

alpha, beta, x = sp.symbols("alpha beta x", positive=True)
a, b = sp.symbols("a b")


def survival(t):
    return exp(-2 * t)


def linear(j, k, n):
    return j * j + 3 * k + n * (j + 7)


def circular(j, k, n):
    return 5 * j + k * k + n * (j + 2)


def h_of(n, k, t):
    return n + k * t * t


def m_of(n, k, t):
    return k + n * t**3


def double(top, count, k, n, term):
    """The paper's usual double sum. `term` is a function of n - j + i."""
    return sum(
        (-1) ** i * comb(j, i) * count(j, k, n) * term(n - j + i)
        for j in range(top + 1)
        for i in range(j + 1)
    )


def tail(integrand, start=t):
    return sp.Integral(integrand, (x, start, sp.oo))


def remaining(c):
    return tail((survival(x) / survival(t)) ** c)


def weibull(c):
    return exp(c * (t / beta) ** alpha) * tail(exp(-c * (x / beta) ** alpha))


def hazard(mrl, count, m, k, n):
    above = mrl(n, k, t).diff(t) + double(m, count, k, n, lambda c: 1)
    return above / (n * mrl(n, k, t) + double(m, count, k, n, lambda c: (c - n) * remaining(c)))


def slope(c):
    """Its second term has x outside the integral, as printed."""
    integral = tail(survival(x) ** c)
    first = -c / survival(t) ** c / survival(t) * survival(t).diff(t) * integral
    return first + survival(x) ** c * integral.diff(t)


def count(j, k, n, m):
    if j > m:
        return 0
    if j <= k - 1:
        return comb(n, j)
    return sum((-1) ** u * comb(n - j + 1, u) * comb(n - u * k, n - j) for u in range(j // k + 1))


DEFINE = {
    "R(t)": survival,
    "R(x|t)": lambda x, t: exp(-x * (1 + t)),
    "R_{k:n}(t)": lambda k, n, t: n * exp(-k * t),
    "R_L(x|t;k,n)": lambda x, t, k, n: (n + t) * exp(-k * x),
    "R_C(x|t;k,n)": lambda x, t, k, n: (k + t) * exp(-n * x),
    "N(j;k,n)": linear,
    "N_C(j;k,n)": circular,
    "H_{n,F}^k(t)": h_of,
    "M_{n,F}^k(t)": m_of,
}
# They are chosen so that each branch of each formula is taken.
INTEGERS = {
    "n": (4, 5, 7),
    "k": (2, 3, 2),
    "m": (2, 1, 1),
    "d": (1, 2, 3),
    "j": (2, 1, 3),
}

PLAIN = {
    "50": count,
    "51": lambda n, k: n - (n + 1) // k + ((n + 1) % k == 0),
    "60b": lambda n, k: n - n // k - (n % k != 0),
    "93": lambda: exp(-((t / beta) ** alpha)),
    "98": lambda: alpha * t ** (alpha - 1) / beta**alpha,
}
OPAQUE = {
    "45": lambda m, k, n: double(m, linear, k, n, lambda c: survival(t) ** c),
    "55": lambda d, k, n: double(d, circular, k, n, lambda c: survival(t) ** c),
    "60a": lambda j, k, n: sp.Rational(n, n - j) * linear(j, k, n),
    "72a": lambda k, n: exp(k * t) / n,
    "72b": lambda k, n: tail(n * exp(-k * x)),
    "77": lambda k, n: tail((n + t) * exp(-k * x), 0),
    "82a 187a": lambda m, k, n: double(m, linear, k, n, lambda c: tail(exp(-x * (1 + t)) ** c, 0)),
    "82b": lambda m, k, n: double(m, linear, k, n, remaining),
    "89": lambda k, n: h_of(n, k, t),
    "103": lambda m, k, n: double(m, linear, k, n, weibull),
    "142": lambda k, n: a * h_of(n, k - 1, t),
    "151": lambda m, k, n: hazard(h_of, linear, m, k, n),
    "158": lambda m, k, n: double(m, linear, k, n, slope),
    "180": lambda k, n: tail((k + t) * exp(-n * x), 0),
    "187b": lambda d, k, n: double(d, circular, k, n, remaining),
    "194": lambda k, n: m_of(n, k, t),
    "198": lambda m, k, n: double(m, circular, k, n, weibull),
    "236": lambda k, n: b * m_of(n, k - 1, t),
    "243": lambda m, k, n: hazard(m_of, circular, m, k, n),
}
