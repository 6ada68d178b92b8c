"""The refuted claims of Kan (2015), from counts of states. Nothing here uses symrel."""

from fractions import Fraction
from functools import partial
from itertools import pairwise
from math import comb, prod

from mpmath import exp, mpf, workdps

from oracles.audit_counts import hazard_ratio, powers, reliability, runs, slope, within


def ring(v):
    return within(v["k"], v["m"], v["n"], True)


def order(i, n):
    return within(i, n, n, False)


def overlapping(v):
    return runs(v["m"], v["k"], v["l"], v["n"])


def signature(counts, i):
    n = len(counts) - 1
    return mpf(counts[i - 1]) / comb(n, i - 1) - mpf(counts[i]) / comb(n, i)


def exponential_mean(counts):
    mean = sum(Fraction(x, j) for j, x in powers(counts).items())
    return mpf(mean.numerator) / mean.denominator


def exponential_survival(counts, v):
    return reliability(counts, exp(-v["t"]))


def pareto(counts, v):
    """The survival at t, or the mean if there is no t.

    By the joint law, j given components all outlive t >= 1 with the chance (1 + j(t - 1))^-a,
    whose integral from 1 on is 1/(j(a - 1)).
    """
    if "t" not in v:
        return 1 + exponential_mean(counts) / (v["a"] - 1)
    with workdps(50):  # The coefficients are large, and alternate.
        return sum(x * (1 + j * mpf(v["t"] - 1)) ** -v["a"] for j, x in powers(counts).items())


def weight(v, as_scanned=False):
    k, m, n = v["k"], v["m"], v["n"]
    top, base = n * (k - 1) // k, mpf("0.9336") - mpf("0.0052") * n
    if k + 1 == top:
        return mpf(1) / 2
    less = exp(base * (m - top)) if as_scanned else exp(base) * (m - top)
    return (5 * (m - k - 1) - less) / (5 * (top - k - 1))


def weight_above_half(v):
    assert weight(v) < 0.5, "it fails however the bracket is read"
    return mpf(1) / 2, weight(v, as_scanned=True)


def approximation(v, run):
    w = {"half": mpf(1) / 2, "weighted": weight(v)}[v["column"]]
    upper = within(v[run], v[run], v["n"], True)
    return w * pareto(order(v["k"], v["n"]), v) + (1 - w) * pareto(upper, v)


def bounded(v):
    """The system, k-out-of-n and consecutive-m-out-of-n."""
    return ring(v), order(v["k"], v["n"]), ring(v | {"k": v["m"]})


def one_weight(v):
    mean, low, high = map(exponential_mean, bounded(v))
    w = (high - mean) / (high - low)
    survival, low, high = (exponential_survival(x, v) for x in bounded(v))
    return w * low + (1 - w) * high, survival


def bounds_in_proof(v):
    survival, _, consecutive = (exponential_survival(x, v) for x in bounded(v))
    return consecutive, survival


def pareto_mean(v):
    i, n = v["i"], v["n"]
    printed = sum(
        mpf(-1) ** (j - n + i - 1) * comb(j - 1, n - i) * comb(n, j) / j
        for j in range(n - i + 1, n + 1)
    )
    return printed / (v["a"] - 1), pareto(order(i, n), v)


def likelihood_ratio_in_n(v):
    """The density for n over that for n + 1, now and later."""
    assert v["p_later"] < v["p"]
    longer = ring(v | {"n": v["n"] + 1})
    return [slope(ring(v), v[p]) / slope(longer, v[p]) for p in ("p", "p_later")]


def mixture(v, weights):
    measure = partial(exponential_survival, v=v) if "t" in v else exponential_mean
    printed = sum(mpf(x) * measure(order(i, 10)) for i, x in weights.items())
    return printed, measure(overlapping(v))


def parallel(v):
    states = [v[f"x_{i + 1}"] for i in range(v["n"])]
    return prod(states), int(any(states))


def most_failures(v):
    k = v["k"]
    rest = v["n"] - k - (v["m"] - 1) * (k - v["l"]) + 1 - 2
    return rest - rest // k, max(j for j, count in enumerate(overlapping(v)) if count)


def preserves_increasing_hazard(v):
    """Its hazard over a component's grows as the components' reliability falls."""
    m, n = v["m"], v["n"]
    assert 2 * m >= n > (n - m) * (n - m + 1)
    ratios = [hazard_ratio(within(2, m, n, False), Fraction(i, 200)) for i in range(1, 201)]
    return all(later > earlier for later, earlier in pairwise(ratios))


NO_OVERLAP = {6: "0.0119", 7: "0.381", 8: "0.5"}
FULL_OVERLAP = {4: "0.476", 5: "0.1508", 6: "0.3492", 7: "0.3690", 8: "0.0833"}
OF_THE_RING = ["5.4", "5.5", "5.10", "5.11", "5.12"]
OF_THE_RING += [f"{x}-simulated" for x in ("5.7", "5.8", "5.11", "5.12")]

KAN = {
    "formulas": {
        "table-1.1-parallel": parallel,
        "corollary-5.4": one_weight,
        "section-5.3-mean": pareto_mean,
        "section-6.2-survival-0": partial(mixture, weights=NO_OVERLAP),
        "section-6.2-survival-2": partial(mixture, weights=FULL_OVERLAP),
        "section-6.2-mttf-0": partial(mixture, weights=NO_OVERLAP),
        "section-6.2-mttf-2": partial(mixture, weights=FULL_OVERLAP),
        "lemma-6.1-proof": most_failures,
    },
    "inequalities": {
        "corollary-5.4-proof": bounds_in_proof,
        "section-5.2-in-n-lr": likelihood_ratio_in_n,
        "section-5.3-weight": weight_above_half,
    },
    "denials": {"proposition-4.6": preserves_increasing_hazard},
    "tables": {
        "table-4.2": lambda v: signature(within(v["k"], v["m"], v["n"], False), v["entry"]),
        **{f"table-{x}": lambda v: pareto(ring(v), v) for x in OF_THE_RING},
        **{f"table-5.{i}-approximations": partial(approximation, run="m") for i in range(4, 13)},
        "table-5.7-as-computed": partial(approximation, run="k"),
        "table-5.11-as-computed": lambda v: approximation(v, "k") - 1,
        "table-6.2": lambda v: signature(overlapping(v), v["entry"]),
        "table-6.3": lambda v: exponential_mean(overlapping(v)),
    },
}
