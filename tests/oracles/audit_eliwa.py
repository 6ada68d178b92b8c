"""The refuted claims of Eliwa et al. (2021), from the states of the components.

Nothing here uses symrel. A lifetime is given by its cumulative hazard.
"""

from functools import partial
from math import comb

from mpmath import diff, exp, inf, mpf, quad

from oracles.audit_counts import hazard_ratio, reliability, within

LINE, RING = False, True


def counts(v, circular):
    k = v.get("k", 2)
    return within(k, k, v.get("n", 5), circular)


def lifetime(v):
    """Weibull, and exponential of rate 1 where the values do not say otherwise."""
    assert v.get("R(t)", "exp(-t)") == "exp(-t)"
    return lambda x: (mpf(x) / v.get("beta", 1)) ** v.get("alpha", 1)


def residual_mean(of_p, cumulative, t, kinks=()):
    start = cumulative(t)
    points = sorted({t, *(x for x in kinks if x > t), t + 1, t + 10, t + 100, inf})
    return quad(lambda x: of_p(exp(start - cumulative(x))), points)


def mrl(v, circular):
    """Given that every component works at t."""
    return residual_mean(partial(reliability, counts(v, circular)), lifetime(v), v["t"])


def component_hazard(v):
    return diff(lifetime(v), v["t"])


def hazard(v, circular):
    return component_hazard(v) * hazard_ratio(counts(v, circular), exp(-lifetime(v)(v["t"])))


def printed_m(k, n):
    return n - (n + 1) // k + ((n + 1) % k == 0)


def printed_d(k, n):
    return n - n // k - (n % k != 0)


def printed_n(j, k, n):
    if j > printed_m(k, n):
        return 0
    if j < k:
        return comb(n, j)
    return sum((-1) ** i * comb(n - j + 1, i) * comb(n - i * k, n - j) for i in range(j // k + 1))


def printed_n_c(j, k, n):
    return mpf(n) / (n - j) * printed_n(j, k, n)


def double_sum(v, top, number, term):
    """The paper's sum over j and i. `term` takes the power n - j + i."""
    k, n = v["k"], v["n"]
    return sum(
        (-1) ** i * comb(j, i) * number(j, k, n) * term(n - j + i)
        for j in range(top(k, n) + 1)
        for i in range(j + 1)
    )


def integral(v, power):
    return residual_mean(lambda p: p**power, lifetime(v), v["t"])


def eq_2(v):
    p = exp(-lifetime(v)(v["t"]))
    return double_sum(v, printed_d, printed_n_c, lambda e: p**e), reliability(counts(v, RING), p)


def eq_3(v):
    """The middle of the three sides, and the mean residual life."""

    def survival(x):
        return reliability(within(v["k"], v["n"], v["n"], LINE), exp(-lifetime(v)(x)))

    return 1 / survival(v["t"]), quad(survival, [v["t"], inf]) / survival(v["t"])


def ring_mean(v, top, number):
    return double_sum(v, top, number, partial(integral, v)), mrl(v, RING)


def mrl_slope(v, circular):
    step = mpf(10) ** -7
    later, earlier = (mrl(v | {"t": v["t"] + x}, circular) for x in (step, -step))
    return (later - earlier) / (2 * step)


def ratio(v, circular):
    """(10) and (15)."""
    n, number = v["n"], printed_n_c if circular else printed_n
    above = mrl_slope(v, circular) + double_sum(v, printed_m, number, lambda e: 1)
    rest = double_sum(v, printed_m, number, lambda e: (e - n) * integral(v, e))
    return above / (n * mrl(v, circular) + rest)


def derivative_in_proof(v):
    p = exp(-lifetime(v)(v["t"]))

    def term(e):
        return e * component_hazard(v) * integral(v, e) + p**e * -(p**e)

    return double_sum(v, printed_m, printed_n, term), mrl_slope(v, LINE)


def proportion(v, circular):
    """The paper has the two equal; the second is the truth's side."""
    at = [v | {"alpha": 2, "t": t} for t in (v["t"], 1)]
    return [mrl(x, circular) * component_hazard(x) for x in reversed(at)]


def constant_hazard(v, circular):
    return 0, diff(lambda t: hazard(v | {"t": t}, circular), v["t"])


def recurrence(v, circular):
    return 0, mrl(v, circular) - mrl(v | {"k": v["k"] + 1}, circular)


def ageing(v, circular, rises):
    assert v["p_later"] < v["p"]
    now, later = (hazard_ratio(counts(v, circular), v[x]) for x in ("p", "p_later"))
    # The claims' notes say the same of 2-out-of-5 with Weibull components.
    shape, times = (mpf("1.01"), (3, 4)) if rises else (mpf("0.9"), (mpf("0.1"), mpf("0.2")))
    first, second = (hazard({"alpha": shape, "t": t}, circular) for t in times)
    assert first > second if rises else first < second
    return (now, later) if rises else (later, now)


def order_by_survival(v, circular):
    def worse(x):
        return x + 2 * min(x, 1)

    def better(x):
        return x + min(max(x - 1, 0), 1)

    # Both are straight between whole times, and have the same slope after 2.
    assert all(worse(x) > better(x) for x in (1, 2, 3))
    of_p = partial(reliability, counts(v, circular))
    return [residual_mean(of_p, law, v["t"], kinks=(1, 2)) for law in (worse, better)]


ELIWA = {
    "formulas": {
        "eq-2": eq_2,
        "eq-3": eq_3,
        "eq-10": lambda v: (ratio(v, LINE), hazard(v, LINE)),
        "eq-12": partial(ring_mean, top=printed_d, number=printed_n_c),
        "eq-12-first-line": partial(ring_mean, top=printed_m, number=printed_n),
        "eq-13": partial(ring_mean, top=printed_m, number=printed_n_c),
        "eq-15": lambda v: (ratio(v, RING), hazard(v, RING)),
        "eq-15-component": lambda v: (ratio(v, RING), component_hazard(v)),
        "theorem-1-derivative": derivative_in_proof,
        "table-2-proportion": partial(proportion, circular=LINE),
        "table-5-proportion": partial(proportion, circular=RING),
        "line-constant-hazard": partial(constant_hazard, circular=LINE),
        "ring-constant-hazard": partial(constant_hazard, circular=RING),
    },
    "inequalities": {
        "eq-9": partial(recurrence, circular=LINE),
        "eq-14": partial(recurrence, circular=RING),
        "line-decreasing-hazard": partial(ageing, circular=LINE, rises=False),
        "line-increasing-hazard": partial(ageing, circular=LINE, rises=True),
        "ring-decreasing-hazard": partial(ageing, circular=RING, rises=False),
        "line-order-by-survival": partial(order_by_survival, circular=LINE),
        "ring-order-by-survival": partial(order_by_survival, circular=RING),
        "section-4-decreasing": lambda v: (mrl(v, LINE), mrl(v, RING)),
    },
    "tables": {
        **dict.fromkeys(["table-1", "table-2", "table-3"], partial(mrl, circular=LINE)),
        **dict.fromkeys(["table-4", "table-5", "table-7"], partial(mrl, circular=RING)),
        "table-3-hazard": partial(hazard, circular=LINE),
        **dict.fromkeys(["table-6", "table-7-hazard"], partial(hazard, circular=RING)),
        **dict.fromkeys(
            ["table-3-hazard-component", "table-6-component", "table-7-hazard-component"],
            component_hazard,
        ),
    },
}
