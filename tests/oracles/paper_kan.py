"""Kan (2015), transcribed by a model as printed, misprints and all."""

# ruff: noqa: E741

import math

import sympy as sp
from sympy import Rational as Q

from symrel import t

alpha, p, s, x, z_phi = sp.symbols("alpha p s x z_phi")


def upto(low, high):
    return range(low, high + 1)


def comb(a, b):
    return sp.Integer(math.comb(a, b) if 0 <= b <= a else 0)


def sub(stem, *indices):
    return sp.Symbol("_".join([stem, *map(str, indices)]))


def above(a, b=t):
    return a * (b + 2) + 1


def at_most(a, b):
    return a * (b + 5) + 3


def below(a, b):
    return a * (b + 7) + 5


def equal(a, b):
    return a * (b + 11) + 7


def given(a, b, c, d):
    return a * (b + 1) + c * c * d


def mean(a):
    return a * a + 1


def mean_given(a, b, c):
    return a * (b + 3) + c


def order(i, n):
    return i * i + 3 * n


def system(k, m, n):
    return k + 5 * m + n * n


def z(n, m, k):
    return n - m + k - 1


def paths(i, n):
    return i * i + 2 * n + 1


def density(i, n, t):
    return i * t + n


def linear(j, k, m, n):
    return j * j + 2 * k + 3 * m * j + 5 * n


def circular(j, k, m, n):
    return j * k + 7 * m + n * n


def mixture(stem, indices, term):
    return sum(sub(stem, i) * term(i) for i in indices)


def by_orders(low, high, n):
    return mixture("p", upto(low, high), lambda i: above(order(i, n)))


def by_minima(low, n, factor=lambda i: 1):
    return mixture("alpha", upto(low, n), lambda i: above(order(1, i)) * factor(i))


def minimal(i, n, js, count):
    terms = (Q(-1) ** (i + j - n) * comb(i, n - j) * count(j) / comb(n, j) for j in js)
    return comb(n, i) * sum(terms)


def maximal(i, n, js, count):
    return comb(n, i) * sum(Q(-1) ** (i - j + 1) * comb(i, j) * count(j) / comb(n, j) for j in js)


def from_minima(i, n, term):
    js = upto(n - i + 1, n)
    return sum((-1) ** (j - n + i - 1) * comb(j - 1, n - i) * comb(n, j) * term(j) for j in js)


def weighted(k, m, n, measure):
    w = sub("w", k, m, n)
    return w * measure(order(k, n)) + (1 - w) * measure(system(m, m, n))


def decimals(measure, first, weights):
    return sum(Q(w) * measure(order(i, 10)) for i, w in enumerate(weights.split(), first))


def weight(k, m, n):
    most = n * (k - 1) // k
    if k + 1 == most:
        return Q(1, 2)
    power = sp.exp((Q("0.9336") - Q("0.0052") * n) * (m - most))
    return (5 * (m - k - 1) - power) / (5 * (most - k - 1))


def allocations(beta, alpha, r, m_1, m_2):
    return sum(
        (-1) ** (u + v)
        * comb(alpha, u)
        * comb(r - alpha, v)
        * comb(beta - m_1 * u - m_2 * v + r - 1, r - 1)
        for u in upto(0, beta // m_1)
        for v in upto(0, (beta - m_1 * u) // m_2)
    )


def four(a, b, c, d):
    return a + 3 * b * b + 7 * c + d * a


def five(a, b, c, d, u):
    return a * a + 2 * b + 3 * c + 5 * d + u * b


def circular_paths(i, k, l, m, n):
    runs = sum(
        comb(i, a) * comb(s - 1, a - 1) * four(n - i - a * l - s * (k - l), i - a, k - l - 1, k - 1)
        for s in upto(1, m - 1)
        for a in upto(1, min(i, s))
    )
    return Q(n, i) * (five(n - i, i, 0, k - 1, k - 1) + runs)


def labelled(k, m, j):
    return k + 2 * m + 7 * j * j


DEFINE = {
    "P(a > b)": above,
    r"P(a \le b)": at_most,
    "P(a < b)": below,
    "P(a = b)": equal,
    "P(a < b < c)": lambda a, b, c: a + 2 * b * b + 5 * c,
    "P(a > b | c > d)": given,
    "E(a)": mean,
    "E(a | b > c)": mean_given,
    "T": "13",
    "T_{i:n}": order,
    "T_{k,m:n}": system,
    "T_{k:m}^{(j)}": labelled,
    "Z_{k:m}^{(j)}": labelled,
    "T_{k,m:n}^{(j)}": lambda k, m, n, j: system(k, m, n) * (j + 2),
    "X_i(t)": lambda i, t: t**i,
    "L_n^0(t)": lambda n, t: n + t,
    r"\phi(y)": lambda y: 3 * y + 1,
    "F(t)": "t + 2",
    r"\bar F(t)": "3t + 1",
    "S(t)": "e^{-3t}",
    "S_i(t)": lambda i, t: t + i,
    "z(n,m,k)": z,
    "r_i(n)": paths,
    "a_i(n)": lambda i, n: i**3 + n,
    "f_{i:n}(t)": density,
    "M_{i:n}(t)": lambda i, n, t: n * t + i,
    "p_{j,m,n}(t,s)": lambda j, m, n, t, s: j * t + m * s + n,
    r"A_i(\phi)": r"\{n - 1, n - i\}",
    r"B_i(\phi)": r"\{0, i - 1\}",
    "N(j,k,m,n)": linear,
    "N_C(j,k,m,n)": circular,
    "C(a;b;c)": lambda a, b, c: a + 3 * b * b + 7 * c,
    "C(a,b,c,d)": four,
    "C(a,b,c,d,u)": five,
}
# They are chosen so that each branch of each formula is taken.
INTEGERS = {
    **{"n": (6, 7, 9), "m": (3, 4, 5), "k": (2, 3, 4), "i": (2, 3, 4), "j": (1, 2, 4)},
    **{"l": (1, 0, 2), "r": (2, 3, 4), "s": (3, 1, 2), "k_phi": (2, 3, 1), "z_phi": (3, 5, 4)},
    **{"beta": (5, 7, 9), "alpha": (1, 2, 3), "m_1": (2, 3, 4), "m_2": (3, 2, 5)},
}

PLAIN = {
    "239": lambda i: sub("p", i),
    "269": lambda i: sp.Piecewise((1, sub("T", i) > t), (0, True)),
    "299": lambda i, n: mixture("p", upto(n - i + 1, n), lambda j: 1),
    "315": lambda: sp.Max(sp.Min(sub("T", 1), sub("T", 2)), sp.Min(sub("T", 2), sub("T", 3))),
    "329b": lambda: Q(2, 6),
    "329c": lambda: 1 - sub("p", 1),
    "329d": lambda: Q(4, 6),
    "329e 1384": lambda: 0,
    "421": lambda i, m, n: (
        (Q(n - i + 1, i) * comb(n - (i - 2) * (m - 1), i - 1) - comb(n - (i - 1) * (m - 1), i))
        / comb(n, i)
    ),
    "452": lambda k, m, n: n - n // m * (m - k + 1) if n % m < k else (k - 1) * (1 + n // m),
    "456": lambda k, m, n: (k - 1) * (n // m) + n - m * (n // m),
    "460": lambda k, m, n: (k - 1) * (n // m) + k - 1,
    "484a 492a 496 508b 560a 566a 570": lambda: 1,
    "484b 492b 512b 560b 566b": lambda: sp.oo,
    "518 929": lambda n: n - z_phi,
    "536": lambda n, z_phi: (n - z_phi) * sub("p", z_phi + 1),
    "677": lambda n: (1 + mixture("t", upto(1, n), lambda i: 1)) ** -alpha,
    "681": lambda i, n: from_minima(i, n, lambda j: (1 + j * t) ** -alpha),
    "685 989": lambda i, n: from_minima(i, n, lambda j: Q(1, j)) / (alpha - 1),
    "797": lambda i, m, n: (
        (
            Q(n - i + 1, i) * Q(n, n - (i - 1) * (m - 1)) * comb(n - (i - 1) * (m - 1), i - 1)
            - Q(n, n - i * (m - 1)) * comb(n - i * (m - 1), i)
        )
        / comb(n, i)
    ),
    "905 911": lambda k, m, n: n * (k - 1) // m,
    "923": lambda k: k - 1,
    "981": lambda n: (mixture("t", upto(1, n), lambda i: 1) - n + 1) ** -alpha,
    "985": lambda i, n: 1 - from_minima(i, n, lambda j: 1 - (1 + j * (t - 1)) ** -alpha),
    "999": weight,
    "1166 1322": lambda k, l, m: k + (m - 1) * (k - l),
    "1170": lambda k, l, m, n: n - 2 - (n - k - (m - 1) * (k - l) - 1) // k,
    "1176": allocations,
    "1228": lambda: 10 * p**2 * (1 - p) ** 3 + 10 * p**3 * (1 - p) ** 2 + 5 * p**4 * (1 - p) + p**5,
    "1234": lambda: 5 * p**2 * (1 - p) ** 3 + 10 * p**3 * (1 - p) ** 2 + 5 * p**4 * (1 - p) + p**5,
    "1281": lambda i, n: sum(Q(1, n - j + 1) for j in upto(1, i)),
    "1336a": lambda k, l, m, n: (
        n - k - (m - 1) * (k - l) + 1 - 2 - (n - k - (m - 1) * (k - l) + 1 - 2) // k
    ),
    "1336b": lambda k, l, m, n: n - 2 - (n - 1 - m * (k - l) - l) // k,
    "1346": lambda i, n: n - i,
    "1350 1366 1380": lambda: s,
    "1362 1372": lambda i, l, n: n - i - sp.Symbol("a") * l,
    "1376a 1376c": lambda j: sub("y", j),
    "1376b": lambda j, k, l: sub("z", j) * (k - l) + k - l,
    "1376d": lambda k: k,
}
OPAQUE = {
    "202a": lambda: 3 * sp.Symbol("xvec") + 1,
    "235": lambda: equal(3 * sp.Symbol("Xvec") + 1, 1),
    "257": lambda: above(13),
    "275": lambda k, n: above(sum(t**i for i in upto(1, n)), n - k),
    "279": lambda k, n: below(n + t, k),
    "285": lambda i, n: equal(13, order(i, n)),
    "295": lambda i, n: paths(i, n) / comb(n, i),
    "303": lambda i, n: (n - i + 1) ** 3 - (n - i) ** 3,
    "329a": lambda: sum(
        sub("T", 2) + 2 * sub("T", a) ** 2 + 5 * sub("T", b) for a, b in ((1, 3), (3, 1))
    ),
    "337a": lambda n: mixture(
        "p",
        upto(1, n),
        lambda i: sum(comb(n, j) * (t + 2) ** j * (3 * t + 1) ** (n - j) for j in range(i)),
    ),
    "337b": lambda n: by_orders(1, n, n),
    "345": lambda n: by_minima(1, n),
    "349": lambda n: mixture("beta", upto(1, n), lambda i: above(order(i, i))),
    "355": lambda i, n: minimal(i, n, {n - 1, n - i}, lambda j: paths(n - j, n)),
    "359": lambda i, n: maximal(i, n, {0, i - 1}, lambda j: paths(n - j, n)),
    "417 793": lambda k, n: by_orders(k, n, n),
    "430": lambda n: p * above(order(2, n)) + (1 - p) * above(order(3, n)),
    "438": lambda i, k, m, n: minimal(i, n, upto(n - i, z(n, m, k)), lambda j: linear(j, k, m, n)),
    "442": lambda i, k, m, n: maximal(
        i, n, upto(0, min(i, z(n, m, k))), lambda j: linear(j, k, m, n)
    ),
    "446 899": lambda k, m, n: by_minima(n - z(n, m, k), n),
    "466a": lambda k, m, n: (
        mixture("alpha", upto(n - z(n, m, k), n), lambda i: density(1, i, t))
        / by_minima(n - z(n, m, k), n)
    ),
    "466b": lambda k, n: mixture("p", upto(k, n), lambda i: density(i, n, t)) / by_orders(k, n, n),
    "470a": lambda i, n: (
        1
        - sum(
            (-1) ** (j - i) * comb(j - 1, i - 1) * comb(n, j) * at_most(order(j, j), t)
            for j in upto(i, n)
        )
    ),
    "470b": lambda i, n: from_minima(i, n, lambda j: above(order(1, j))),
    "480": lambda n: mixture("omega", upto(1, n), lambda i: t + i),
    "500": lambda k, m, n: n - z(n, m, k),
    "508a 512a": lambda i, k, m, n: Q(i, n - z(n, m, k)),
    "526b": lambda k, m, n: 1 + z(n, m, k),
    "530": lambda k, m, n: by_orders(k, 1 + z(n, m, k), n),
    "544": lambda: Q(1, 3),
    "548": lambda n: mean_given(order(n, n) - t, order(1, n), t),
    "554a": lambda k, m, n: mean_given(system(k, m, n) - t, system(k, m, n), t),
    "554b": lambda k, m, n: (
        by_minima(n - z(n, m, k), n, lambda i: i * t + 1) / by_minima(n - z(n, m, k), n)
    ),
    "574": lambda n, r, s: mixture(
        "p", upto(s, n), lambda i: given(order(i, n), t + x, order(r, n), t)
    ),
    "578": lambda k, m, n, r: mixture(
        "p", upto(k, 1 + z(n, m, k)), lambda i: given(order(i, n), t + x, order(r, n), t)
    ),
    "582": lambda k, m, n, r: mixture(
        "p", upto(k, 1 + z(n, m, k)), lambda i: mean_given(order(i, n) - t, order(r, n), t)
    ),
    "586": lambda i, n, r: (
        sum(
            comb(n, b) * comb(b, a) * (b * t + (b - a) * s + n)
            for a in upto(n - i + 1, n)
            for b in upto(max(a, n - r + 1), n)
        )
        / above(order(r, n))
    ),
    "617": system,
    "619": lambda m, n: system(m, m, n),
    "621": lambda m, n: system(2, m, n),
    "625c 947c": lambda m, n: above(system(m, m, n)),
    "637": lambda k, m, n: (above(order(k, n)) + above(order(k, m))) / 2,
    "641": lambda k, m, n: Q(mean(order(k, n)) + mean(order(k, m)), 2),
    "647a 973a": lambda k, m: labelled(k, m, 2),
    "647c": lambda k, m, n: labelled(k, m, n - m + 1),
    "973c": lambda k, m, n: labelled(k, m, n),
    "667": lambda k, m, n, r: sum(given(order(k, u) - t, x, order(r, n), t) for u in (n, m)) / 2,
    "671": lambda k, m, n, r: sum(mean_given(order(k, u) - t, order(r, n), t) for u in (n, m)) / 2,
    "777": lambda: min(labelled(2, 3, j) for j in upto(1, 4)),
    "891": lambda i, k, m, n: minimal(
        i, n, upto(n - i, z(n, m, k)), lambda j: circular(j, k, m, n)
    ),
    "895": lambda i, k, m, n: maximal(
        i, n, upto(0, min(i, z(n, m, k))), lambda j: circular(j, k, m, n)
    ),
    "963 995": lambda k, m, n: weighted(k, m, n, above),
    "967": lambda k, m, n: weighted(k, m, n, mean),
    "1160": lambda n, z_phi: sum(
        paths(i, n) * p**i * (1 - p) ** (n - i) for i in upto(n - z_phi, n)
    ),
    "1180": lambda i, k, n: Q(n, i) * (n - i + 3 * i * i + 7 * (k - 1)),
    "1190": circular_paths,
    "1263": lambda k_phi, z_phi, n: by_orders(k_phi, z_phi + 1, n),
    "1269a": lambda: decimals(above, 6, "0.0119 0.381 0.5"),
    "1269b": lambda: decimals(above, 5, "0.0397 0.2222 0.4881 0.25"),
    "1269c": lambda: decimals(above, 4, "0.476 0.1508 0.3492 0.3690 0.0833"),
    "1273a": lambda: decimals(mean, 6, "0.0119 0.381 0.5"),
    "1273b": lambda: decimals(mean, 5, "0.0397 0.2222 0.4881 0.25"),
    "1273c": lambda: decimals(mean, 4, "0.476 0.1508 0.3492 0.3690 0.0833"),
    "1277": lambda k, l, m, n: system(k, m, n) * (l + 1),
}
UNREADABLE = {
    "198 202b": "conditions in words",
    "206": "a number with a subscript",
    "289": "a count in words",
    "526a 1356": "an index without a range",
    "657 659 661 663": "a conditional variable",
}
