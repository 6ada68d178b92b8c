"""Bakry and Mokhles (2023), transcribed by a model as printed, misprints and all."""

from math import comb, prod

import sympy as sp
from sympy import exp

from symrel import t

alpha, beta, theta, d, x, y = sp.symbols("alpha beta theta d x y")


def above(a, b):
    return a * (b + 2) + 1


def given(a, b, c, d):
    return a * b + c * c * d


def f_bar(i, t, c, d):
    return i * t + c * (d + 1)


def own(i):
    """The survival of T_i given D_i > d, with D_i = i + 4."""
    return f_bar(i, t, i + 4, d)


def few_fail(k, n, survival):
    terms = (
        comb(n, i) * (1 - survival) ** i * survival ** (n - i) for i in range(n - k + 1, n + 1)
    )
    return 1 - sum(terms)


def rate(i=None):
    a, b, c = (sp.Symbol(f"{s}_{i}") if i else s for s in (alpha, beta, theta))
    return a * (1 + c * b * d)


COMMON = 2 * t + 3 * (d + 2)
DEFINE = {
    "p(a > b)": above,
    "p(a > b | c > d)": given,
    "X": "5",
    "X_i": "3 i",
    "X_{i:n}": "i^2 + n",
    "T": "7",
    "T_i": "2 i",
    "D": "3",
    "D_i": "i + 4",
    r"\bar F_{T_i}(t | c > d)": f_bar,
    r"\bar F_T(t | c > d)": lambda t, c, d: 2 * t + c * (d + 2),
}

PLAIN = {
    "158": lambda: d,
    "274": lambda: exp(-alpha * x - beta * y - theta * alpha * beta * x * y),
    "280": lambda: exp(-alpha * x),
    "284": lambda: exp(-beta * y),
    "288": lambda: -1 - exp(1 / theta) * sp.Ei(-1 / theta) / theta,
    "294": lambda: -1,
    "298": lambda: 0,
    "306": lambda i: exp(-t * rate(i)),
    "318": lambda n: (
        exp(-t * rate(n + 1)) * (1 - prod(1 - exp(-t * rate(i)) for i in range(1, n + 1)))
    ),
    "326": lambda: exp(-t * rate()),
    "330": lambda n: exp(-t * rate(n + 1)),
    # The last exponent is printed without t.
    "334": lambda k, n: (
        exp(-t * rate(n + 1))
        * (
            1
            - sum(
                comb(n, i) * comb(i, j) * (-1) ** j * exp(-(n - i + j) * rate())
                for i in range(n - k + 1, n + 1)
                for j in range(i + 1)
            )
        )
    ),
    "336": lambda n: exp(-t * (rate(n + 1) + n * rate())),
    "340": lambda n: sum(
        comb(n, j) * (-1) ** (j + 1) * exp(-t * (rate(n + 1) + j * rate())) for j in range(1, n + 1)
    ),
}
OPAQUE = {
    "62": lambda k, n: above(3 * (n + 1), t) * above((n - k + 1) ** 2 + n, t),
    "100": lambda n: own(n + 1) * (1 - prod(1 - own(i) for i in range(1, n + 1))),
    "106": lambda k, n: own(n + 1) * few_fail(k, n, COMMON),
    "112": lambda k, n: few_fail(k, n, above(5, t)),
    "116": lambda k, n: above(3 * (n + 1), t) * few_fail(k, n, above(5, t)),
    "120": lambda k, n: given(2 * (n + 1), t, n + 5, d) * few_fail(k, n, given(7, t, 3, d)),
    "130": lambda n: own(n + 1) * COMMON**n,
    "134": lambda n: own(n + 1) * (1 - (1 - COMMON) ** n),
}
UNREADABLE = {"66": "a conditional variable"}
