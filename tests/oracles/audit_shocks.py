"""The refuted claims of the two papers on shocks, from the states of the sources.

Nothing here uses symrel. Each formula gives the printed value and the correct one.
"""

from functools import partial
from itertools import combinations
from math import comb, factorial, prod

from mpmath import diff, exp, mpf

from oracles.states import has_chain, shock_reliability

# Bakry and Mokhles (2023)

RATES = "0.01 1 0.02 0.07 0.2 0.25 0.3 0.0005 0.006 0.04 0.7 0.05 0.8 0.0001 0.9"
SIZES = "0.007 0.0002 0.5 0.03 0.75 0.6 0.008 0.001 0.05 0.7 0.0002 0.25 0.3 1 0.0005"
LINKS = "0.1 0.3 0.8 0.6 0.9 0.2 0.7 0.5 0.4 0.8 0.4 0.2 1 0.7 1"


def gumbel(x, y, alpha, beta, theta):
    return exp(-alpha * x - beta * y - theta * alpha * beta * x * y)


def given_fatal(t, d, law):
    return gumbel(t, d, *law) / gumbel(0, d, *law)


def unless_fatal(t, d, law):
    return 1 - gumbel(0, d, *law) + gumbel(t, d, *law)


def law_of(v, i):
    return [v.get(f"{name}_{i}", v.get(name)) for name in ("alpha", "beta", "theta")]


def survivals(v, count, reading=given_fatal):
    return [reading(v["t"], v["d"], law_of(v, i + 1)) for i in range(count)]


def voters(k, own, common):
    everyone = range(len(own))
    targets = [*([i] for i in everyone), everyone]
    return shock_reliability(lambda alive: len(alive) >= k, everyone, targets, [*own, common])


def with_factorials(own, sizes):
    n = len(own)
    return sum(
        prod(1 - p if u in failed else p for u, p in enumerate(own))
        / (factorial(i) * factorial(n - i))
        for i in sizes
        for failed in combinations(range(n), i)
    )


def bakry_1(v):
    n = v["n"]
    k = v.get("k", n)
    *own, common = survivals(v, n + 1)
    lost = with_factorials(own, range(n - k + 1, n)) + prod(1 - p for p in own)
    return common * (1 - lost), voters(k, own, common)


def bakry_4(v):
    n, k = v["n"], v["k"]
    own = survivals(v, n)
    return 1 - with_factorials(own, range(n - k + 1, n + 1)), voters(k, own, 1)


def bakry_5(v):
    return [survivals(v, v["n"] + 1)[-1] * x for x in bakry_4(v)]


def harmless(v):
    *own, common = survivals(v, v["n"] + 1, unless_fatal)
    return voters(v["k"], own, common)


def bakry_9(v):
    n, k = v["n"], v["k"]
    p, *_, common = survivals(v, n + 1)
    lost = sum(comb(n, i) * (1 - p) ** i * p ** (n - i) for i in range(n - k + 1, n + 1))
    return common * (1 - lost), harmless(v)


def bakry_23(v):
    n, k = v["n"], v["k"]
    *own, common = survivals(v, n + 1)
    rate = v["alpha"] * (1 + v["theta"] * v["beta"] * v["d"])
    lost = sum(
        comb(n, i) * comb(i, j) * (-1) ** j * exp(-rate * (n - i + j))
        for i in range(n - k + 1, n + 1)
        for j in range(i + 1)
    )
    return common * (1 - lost), voters(k, own, common)


def bakry_table_4(v):
    laws = zip(*(map(mpf, x.split()) for x in (RATES, SIZES, LINKS)), strict=True)
    # The chance of each state of the components, with its number of working ones.
    states = [(1, 0)]
    for law in list(laws)[: v["n"]]:
        p = given_fatal(3, 100, law)
        both = (float(1 - p), 0), (float(p), 1)
        states = [(chance * x, up + one) for chance, up in states for x, one in both]
    common = given_fatal(3, 100, [mpf("0.01"), mpf("0.005"), mpf("0.2")])
    return common * sum(chance for chance, up in states if up >= v["k"])


BAKRY = {
    "formulas": {
        **dict.fromkeys(["eq-1", "eq-6", "eq-7", "eq-18", "eq-19"], bakry_1),
        "eq-4": bakry_4,
        "eq-5": bakry_5,
        "eq-9-harmless-shocks": bakry_9,
        "eq-23": bakry_23,
    },
    "inequalities": {
        "trend-in-threshold-harmless-shocks": lambda v: (
            diff(lambda d: harmless(v | {"d": d}), v["d"]),
            0,
        )
    },
    "tables": {"table-4": bakry_table_4},
}

# Bennour and Belaloui (2015)


class Sources:
    """The 2n + 1 Weibull sources, numbered from 1. One without values plays no part."""

    def __init__(self, v):
        self.n, self.k, self.t, self.circular = v["n"], v["k"], v["t"], v["c"] == 1
        self.all = set(range(1, 2 * self.n + 2))
        self.laws = {i: (v.get(f"alpha_{i}", 1), v.get(f"beta_{i}", 1)) for i in self.all}
        everyone = range(self.n)
        self.targets = [
            *({i} for i in everyone),
            *({(i + r) % self.n for r in range(self.k)} for i in everyone),
            set(everyone),
        ]

    def quiet(self, sources):
        return exp(-sum(a * mpf(self.t) ** b for a, b in map(self.laws.get, sources)))

    def rate(self, sources):
        return sum(a * b * mpf(self.t) ** (b - 1) for a, b in map(self.laws.get, sources))

    def works(self, alive):
        return has_chain([i in alive for i in range(self.n)], self.k, self.circular)

    def reliability(self, works=None):
        """The sum over the sets of sources that have struck, and its derivative."""
        works = works or self.works
        # A system that has failed stays so, and such states are not followed further.
        states = [(set(range(self.n)), 1, 0)]
        for i, target in enumerate(self.targets, 1):
            p = self.quiet([i])
            dp = -self.rate([i]) * p
            spared = [(alive, x * p, dx * p + x * dp) for alive, x, dx in states]
            struck = [
                (alive - target, x * (1 - p), dx * (1 - p) - x * dp) for alive, x, dx in states
            ]
            states = spared + [state for state in struck if works(state[0])]
        return sum(x for _, x, _ in states), sum(dx for _, _, dx in states)

    def hazard(self, works=None):
        value, slope = self.reliability(works)
        return -slope / value

    def bracket(self, sources):
        return sum(1 / self.quiet([i]) for i in sources) - 1

    def term(self, outer, inner):
        return self.quiet(outer) * self.bracket(inner)

    def hazard_term(self, first, outer, inner):
        last = sum(self.rate([i]) / self.quiet([i]) for i in inner)
        return -self.quiet(first) * (self.rate(outer) * self.bracket(inner) + last)


def bennour_10(v):
    s, n = Sources(v), v["n"]
    return s.term(s.all - {n}, [1, n - 1]) + s.term(s.all - {1}, [2]), s.reliability()[0]


def bennour_11(v):
    s, n = Sources(v), v["n"]
    first = s.hazard_term(s.all - {n}, s.all - {n}, [1, n - 1])
    return first + s.hazard_term(s.all - {1}, s.all - {1}, [2]), s.hazard()


def bennour_12(v):
    s, n = Sources(v), v["n"]
    first = s.term(s.all - {n, n - 1}, [1, n - 2])
    return first + s.term(s.all - {1, 2}, [1, 2]), s.reliability()[0]


def bennour_13(v):
    s, n = Sources(v), v["n"]
    first = s.hazard_term(s.all - {n - 1}, s.all - {n, n - 1}, [1, n - 2])
    return first + s.hazard_term(s.all - {1, 2}, s.all - {1, 2}, [1, 2]), s.hazard()


def bennour_remark(v, is_hazard):
    s, i = Sources(v), v["i"] - 1
    window = set(range(i, i + s.k))
    reaching = [j for j, target in enumerate(s.targets, 1) if target & window]
    if is_hazard:
        return s.rate(reaching), s.hazard(lambda alive: i in alive)
    return s.quiet(reaching), s.reliability(lambda alive: i in alive)[0]


def bennour_example_5(v):
    s = Sources(v)
    pairs = sum(s.quiet([i, i % 5 + 1]) for i in range(1, 6))
    return pairs - s.term(s.all, range(1, 6)), s.reliability()[0]


BENNOUR = {
    "formulas": {
        "eq-10": bennour_10,
        **dict.fromkeys(["eq-11", "example-2-hazard"], bennour_11),
        **dict.fromkeys(["eq-12", "example-3"], bennour_12),
        **dict.fromkeys(["eq-13", "example-3-hazard"], bennour_13),
        "remark-1": partial(bennour_remark, is_hazard=False),
        "remark-1-hazard": partial(bennour_remark, is_hazard=True),
        **dict.fromkeys(["example-5", "example-5-weibull"], bennour_example_5),
    }
}
