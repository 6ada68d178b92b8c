"""Bennour and Belaloui (2015), transcribed by a model as printed, misprints and all."""

from math import prod

import sympy as sp
from sympy import exp

from symrel import t


def upto(low, high):
    return range(low, high + 1)


def load(u):
    return sp.Symbol(f"alpha_{u}") * t ** sp.Symbol(f"beta_{u}")


def rate(u):
    return sp.Symbol(f"alpha_{u}") * sp.Symbol(f"beta_{u}") * t ** (sp.Symbol(f"beta_{u}") - 1)


def survive(sources):
    return exp(-sum(map(load, sources)))


def inverses(sources):
    return sum(1 / exp(-load(u)) for u in sources)


def slopes(sources):
    return sum(rate(u) / exp(-load(u)) for u in sources)


def reliability(everything, ends, less):
    return survive(everything) * (inverses(ends) - less)


def hazard(everything, ends, less):
    return sum(map(rate, everything)) - slopes(ends) / (inverses(ends) - less)


def density_part(everything, ends):
    return survive(everything) * (sum(map(rate, everything)) * (inverses(ends) - 1) + slopes(ends))


def but(last, *left_out):
    return [u for u in upto(1, last) if u not in left_out]


def above(a, b):
    return a * (b + 2) + 1


def at_most(a, b):
    return a * (b + 5) + 3


def u_of(j):
    return (j - 4) ** 2 + 2


def q_bar(j, t):
    return j + t / (j + 1)


def q_product(sources):
    return prod(q_bar(u, t) for u in sources)


def c_of(j):
    return {j, j + 5, 2 * j + 1}


def s_of(i, j=None):
    return {i, i + 2, 3 * i} if j is None else {1, i + j, 2 * i + 5 * j}


def chosen(count):
    """S_{i_1} with S_{i_2} and so on, where i_l = l^2 + 1."""
    return set().union(*(s_of(u * u + 1) for u in upto(1, count)))


ALL = set(upto(1, 9))
DEFINE = {
    "P(a > b)": above,
    r"P(a \le b)": at_most,
    "U_j": u_of,
    "T_p": "17",
    r"\overline{Q_j}(t)": q_bar,
    "R_p(t)": "t + 3",
    "R_p^i(t)": "t^2 + 7",
    "C_j": r"\{j, j + 5, 2j + 1\}",
    "S": r"\{1, 2, 3, 4, 5, 6, 7, 8, 9\}",
    "S_i": r"\{i, i + 2, 3i\}",
    "S_i^{(j)}": r"\{1, i + j, 2i + 5j\}",
    "A_j": r"\{1, j, j + 1, j + 2, j + 3\}",
    # An event that is made of sets has a meaning only as a whole.
    r"P(\bigcup_{i=1}^J \{\bigcap_{j=i}^{i+k-1} A_j\})": "19",
    r"P(\bigcup_{i=1}^J B_i)": "23",
}
DEFINE_FOR_SETS = {"s_j": "j", "c_j": "20 + j", "i_l": "l^2 + 1"}

PLAIN = {
    "226c": lambda: reliability(upto(1, 7), (1, 3), 1),
    "234": lambda: sum(map(rate, upto(2, 6))) - slopes((1, 3)) / (inverses((1, 3)) - 1),
    "238": lambda n: reliability(upto(1, 2 * n + 1), (1, n), 1),
    "241": lambda n: hazard(upto(1, 2 * n + 1), (1, n), 1),
    "265": lambda: reliability(but(11, 5), (1, 4), 1) + reliability(upto(2, 11), [2], 1),
    "269": lambda: -density_part(but(11, 5), (1, 4)) - density_part(upto(2, 11), [2]),
    "273": lambda n: (
        reliability(but(2 * n + 1, n), (1, n - 1), 1) + reliability(upto(2, 2 * n + 1), [2], 1)
    ),
    "278": lambda n: (
        -density_part(but(2 * n + 1, n), (1, n - 1)) - density_part(upto(2, 2 * n + 1), [2])
    ),
    "306": lambda: reliability(but(17, 7, 8), (1, 6), 1) + reliability(upto(3, 17), (1, 2), 1),
    "322": lambda n: (
        reliability(but(2 * n + 1, n, n - 1), (1, n - 2), 1)
        + reliability(upto(3, 2 * n + 1), (1, 2), 1)
    ),
    "360": lambda: reliability(upto(1, 7), upto(1, 3), 2),
    "364": lambda: hazard(upto(1, 7), upto(1, 3), 2),
    # The outer sum is printed over l, so its five terms are equal.
    "383b": lambda i: 5 * survive((i, i + 1)) + survive(upto(1, 11)) * (1 - inverses(upto(1, 5))),
}
OPAQUE = {
    "72 74": lambda i: at_most(u_of(i), t),
    "76": lambda i: min(map(u_of, c_of(i))),
    "84 144a": lambda: above(17, t),
    "86": lambda: -(t**2 + 7) / (t + 3),
    "144c": lambda: 19,
    "144d": lambda: 23,
    "159f": lambda i, k: prod(
        above(u_of(u), t) for u in set().union(*map(c_of, upto(i, i + k - 1)))
    ),
    "159g": lambda i: q_product(s_of(i)),
    "159h": lambda i: q_product(s_of(i, 1)),
    "169": lambda i: q_product(s_of(i, 2)),
    "171": lambda i: q_product(s_of(i, 3)),
    "176": lambda: q_product(ALL),
    "226b": lambda: q_product(s_of(1, 1)) + q_product(s_of(2, 1)) - q_product(ALL),
    "337a": lambda i: survive(s_of(i)),
    "337b": lambda i: sum(map(rate, s_of(i))),
    # It ends by saying that the sixth Q is the first.
    "383a": lambda i: (
        5 * q_product(1 if u == 6 else u for u in (i, i + 1))
        + q_product(1 if u == 6 else u for u in upto(1, 11))
        * (1 - sum(1 / q_bar(u, t) for u in upto(1, 5)))
    ),
}
SETS = {
    "66": lambda i, k: set().union(*map(c_of, upto(i, i + k - 1))),
    "78": lambda i, k: set.intersection(*({1, *upto(j, j + 3)} for j in upto(i, i + k - 1))),
    "213a 345b": lambda: {1, 4, 6, 7},
    "213b 345c": lambda: {2, 4, 5, 7},
    "213c 345d": lambda: {3, 5, 6, 7},
    "215a 347a": lambda: {21, 22},
    "215b 347b": lambda: {22, 23},
    "347c": lambda: {23, 21},
    "217a": lambda: c_of(1) | c_of(2),
    "217d": lambda: c_of(2) | c_of(3),
    "217b 349a": lambda: ALL - {3},
    "217e 349c": lambda: ALL - {1},
    "349e": lambda: ALL - {2},
    "217c 254b 296b 349b": lambda: s_of(1, 1),
    "217f 254d 296d 349d": lambda: s_of(2, 1),
    "254f 296f 349f": lambda: s_of(3, 1),
    "219a 219b 256a 256b 298a 298b 351a 351b 372a 372b": lambda: chosen(2),
    "260 300a 300b 302a 302b 377a": lambda: chosen(3),
    "379a": lambda: chosen(4),
    "219c": lambda: s_of(1) | s_of(2),
    "219d 353 377b 379b 379c": lambda: ALL,
    "250a": lambda: {1, 6, 9, 10, 11},
    "250b": lambda: {2, 6, 7, 10, 11},
    "250c": lambda: {3, 6, 7, 8, 11},
    "250d": lambda: {4, 7, 8, 9, 11},
    "250e": lambda: {5, 8, 9, 10, 11},
    "252a": lambda: {21, 22, 23},
    "252b": lambda: {22, 23, 24},
    "252c": lambda: {23, 24, 25},
    "254a": lambda: ALL - {4, 5},
    "254c": lambda: ALL - {1, 5},
    "254e": lambda: ALL - {1, 2},
    "286a": lambda: {1, 9, 13, 14, 15, 16, 17},
    "286b": lambda: {2, 9, 10, 14, 15, 16, 17},
    "288a": lambda: {3, 9, 10, 11, 15, 16, 17},
    "288b": lambda: {4, 9, 10, 11, 12, 16, 17},
    "290a": lambda: {5, 9, 10, 11, 12, 13, 17},
    "290b": lambda: {6, 10, 11, 12, 13, 14, 17},
    "292a": lambda: {7, 11, 12, 13, 14, 15, 17},
    "292b": lambda: {8, 12, 13, 14, 15, 16, 17},
    "296a": lambda: ALL - {6, 7, 8},
    "296c": lambda: ALL - {1, 7, 8},
    "296e": lambda: ALL - {1, 2, 8},
    "345a": lambda: set(upto(1, 7)),
}
UNREADABLE = {
    "62": "conditions in words",
    "258 300c 351c 375": "cases without conditions",
    "302c": "the scan breaks off",
    "312 325": "brackets that do not match",
}
