"""Correct formulas of system reliability, in the shapes that papers and textbooks print."""

import sympy as sp

import symrel as sr
from oracles.damage.systems import (
    BRIDGE,
    EXPONENTIAL,
    FIXED,
    GOMPERTZ,
    WEIBULL,
    alpha,
    banks,
    beta,
    common_shock,
    exponentials,
    fixed,
    lam,
    line,
    parallel,
    ring,
    series,
    u,
    voting,
    weibulls,
    x,
)
from oracles.damage.trees import formula

SIZES = {"n": range(2, 6)}
K_OF_N = {"n": range(3, 6), "k": lambda n: (1, 2, n - 1) if n > 4 else range(1, n + 1)}
RUNS = {"n": (4, 5, 7), "k": (2, 3)}
COUNT = "sum(l, 0, floor(j // k), (-1)**l * C(n - j + 1, l) * C(n - l*k, n - j))"

STATIC = [
    formula(
        "k-out-of-n:G",
        "sum(i, k, n, C(n, i) * p**i * (1 - p)**(n - i))",
        lambda n, k: voting(k, n, FIXED).reliability(),
        **K_OF_N,
    ),
    formula(
        "k-out-of-n:F",
        "sum(j, 0, k - 1, C(n, j) * q()**j * p**(n - j))",
        lambda n, k: voting(k, n, FIXED, "F").reliability(),
        {"q": "1 - p"},
        **K_OF_N,
    ),
    formula(
        "k-out-of-n:G as a beta integral",
        "fact(n) / (fact(k - 1) * fact(n - k)) * integral(x, 0, p, x**(k - 1) * (1 - x)**(n - k))",
        lambda n, k: voting(k, n, FIXED).reliability(),
        **K_OF_N,
    ),
    formula(
        "k-out-of-n:G, unlike components",
        "sum(j, k, n, (-1)**(j - k) * C(j - 1, k - 1)"
        " * tuples(i, 1, n, prod(l, 1, j, p[i[l]]), j))",
        lambda n, k: voting(k, n, fixed(n)).reliability(),
        n=(3, 4),
        k=lambda n: range(1, n + 1),
    ),
    formula(
        "(n-1)-out-of-n:G, unlike components",
        "prod(i, 1, n, p[i]) + sum(i, 1, n, (1 - p[i]) * prod(j, 1, n, p[j], i))",
        lambda n: voting(n - 1, n, fixed(n)).reliability(),
        **SIZES,
    ),
    formula(
        "parallel, unlike components",
        "1 - prod(i, 1, n, 1 - p[i])",
        lambda n: parallel(n, fixed(n)).reliability(),
        **SIZES,
    ),
    formula(
        "parallel banks in series",
        "(1 - (1 - p)**m)**n",
        lambda m, n: sr.System(banks(m, n), FIXED).reliability(),
        m=(2, 3),
        n=(1, 2, 4),
    ),
    formula(
        "bridge",
        "2*p**2 + 2*p**3 - 5*p**4 + 2*p**5",
        sr.System(BRIDGE, FIXED).reliability(),
    ),
    formula(
        "bridge, by pivoting",
        "p[3] * (p[1] + p[2] - p[1]*p[2]) * (p[4] + p[5] - p[4]*p[5])"
        " + (1 - p[3]) * (1 - (1 - p[1]*p[4]) * (1 - p[2]*p[5]))",
        sr.System(BRIDGE, fixed(5)).reliability(),
    ),
    formula(
        "linear consecutive-k, by counts",
        "sum(j, 0, n, N(j, k, n) * p**(n - j) * (1 - p)**j)",
        lambda n, k: line(k, n, FIXED).reliability(),
        {"N(j;k,n)": COUNT},
        **RUNS,
    ),
    formula(
        "linear consecutive-k, by two sums",
        "sum(i, 0, n, (-1)**i * C(n - i*k, i) * (p * q()**k)**i)"
        " - q()**k * sum(i, 0, n, (-1)**i * C(n - i*k - k, i) * (p * q()**k)**i)",
        lambda n, k: line(k, n, FIXED).reliability(),
        {"q": "1 - p"},
        **RUNS,
    ),
    formula(
        "linear consecutive-2",
        "sum(j, 0, floor((n + 1) / 2), C(n - j + 1, j) * (1 - p)**j * p**(n - j))",
        lambda n: line(2, n, FIXED).reliability(),
        n=range(2, 8),
    ),
    formula(
        "circular consecutive-2",
        "sum(j, 0, floor(n // 2), n / (n - j) * C(n - j, j) * (1 - p)**j * p**(n - j))",
        lambda n: ring(2, n, FIXED).reliability(),
        n=range(3, 8),
    ),
    formula(
        "short consecutive-k:G",
        "cases(p**k * (1 + (n - k) * (1 - p)), n <= 2*k,"
        " p**k * (1 + (k + 1) * (1 - p)) - (1 - p) * p**(2*k))",
        lambda k, n: line(k, n, FIXED, "G").reliability(),
        k=(2, 3),
        n=lambda k: range(k, 2 * k + 2),
    ),
]

SIGNATURES = [
    formula(
        "signature of consecutive-2",
        "C(n - i + 2, i - 1) / C(n, i - 1) - C(n - i + 1, i) / C(n, i)",
        lambda n, i: sr.consecutive(2, n, kind="F").signature()[i - 1],
        n=(5, 7),
        i=range(1, 6),
    ),
    formula(
        "minimal signature of k-out-of-n:G",
        "cases((-1)**(i - k) * C(i - 1, k - 1) * C(n, i), i >= k, 0)",
        lambda n, k, i: sr.k_out_of_n(k, n, kind="G").minimal_signature()[i - 1],
        n=(5,),
        k=(2, 3),
        i=range(1, 6),
    ),
    formula(
        "working states of a line",
        "sum(i, 0, min(floor(j // k), n - j + 1), (-1)**i * C(n - j + 1, i) * C(n - i*k, n - j))",
        lambda n, k, j: sp.Integer(sr.consecutive(k, n, kind="F").counts()[j]),
        n=(8,),
        k=(2, 3),
        j=range(2, 7),
    ),
    formula(
        "most failures that a ring survives",
        "n - ceil(n / k)",
        lambda n, k: sp.Integer(sr.consecutive(k, n, kind="F", circular=True).max_failures()),
        n=(5, 6, 9),
        k=(2, 3, 4),
    ),
    formula(
        "Samaniego's representation",
        "sum(i, 1, n, s(i) * sum(j, 0, i - 1, C(n, j) * (1 - barF(t))**j * barF(t)**(n - j)))",
        lambda n: line(2, n, EXPONENTIAL).reliability(),
        {
            "s_i": "C(n - i + 2, i - 1) / C(n, i - 1) - C(n - i + 1, i) / C(n, i)",
            r"\bar{F}(t)": "E(-lam*t)",
        },
        n=range(3, 7),
    ),
    formula(
        "bridge MTTF, by its signature",
        "1 / lam * (1 / 5 * sum(j, 4, 5, 1 / j) + 3 / 5 * sum(j, 3, 5, 1 / j)"
        " + 1 / 5 * sum(j, 2, 5, 1 / j))",
        sr.System(BRIDGE, EXPONENTIAL).mttf(),
    ),
]

EXPONENTIALS = [
    formula(
        "series reliability",
        "exp(-t * sum(i, 1, n, lam[i]))",
        lambda n: series(n, exponentials(n)).reliability(),
        **SIZES,
    ),
    formula(
        "parallel MTTF, unlike rates",
        "sum(j, 1, n, (-1)**(j + 1) * tuples(i, 1, n, 1 / sum(l, 1, j, lam[i[l]]), j))",
        lambda n: parallel(n, exponentials(n)).mttf(),
        n=(2, 3, 4),
    ),
    formula(
        "parallel density, unlike rates",
        "sum(i, 1, n, lam[i] * E(-lam[i]*t) * prod(j, 1, n, 1 - E(-lam[j]*t), i))",
        lambda n: parallel(n, exponentials(n)).density(),
        n=(2, 3, 4),
    ),
    formula(
        "parallel hazard",
        "n * lam * E(-lam*t) * (1 - E(-lam*t))**(n - 1) / (1 - (1 - E(-lam*t))**n)",
        lambda n: parallel(n, EXPONENTIAL).hazard(),
        **SIZES,
    ),
    formula(
        "parallel quantile",
        "-(1 / lam) * ln(1 - u**(1 // n))",
        lambda n: parallel(n, EXPONENTIAL).quantile(u),
        n=(1, 2, 3, 4),
    ),
    formula(
        "k-out-of-n MTTF",
        "1 / lam * sum(i, k, n, 1 / i)",
        lambda n, k: voting(k, n, EXPONENTIAL).mttf(),
        **K_OF_N,
    ),
    formula(
        "k-out-of-n:F variance",
        "sum(i, 1, k, 1 / ((n - i + 1)**2 * lam**2))",
        lambda n, k: voting(k, n, EXPONENTIAL, "F").variance(),
        **K_OF_N,
    ),
    formula(
        "(n-1)-out-of-n MTTF, unlike rates",
        "sum(i, 1, n, 1 / (Lambda() - lam[i])) - (n - 1) / Lambda()",
        lambda n: voting(n - 1, n, exponentials(n)).mttf(),
        {r"\Lambda": "sum(j, 1, n, lam[j])"},
        **SIZES,
    ),
    formula(
        "(n-2)-out-of-n reliability, unlike rates",
        "E(-t * sum(l, 1, n, lam[l])) * (1 + sum(i, 1, n, E(lam[i]*t) - 1)"
        " + pairs(i, j, 1, n, (E(lam[i]*t) - 1) * (E(lam[j]*t) - 1)))",
        lambda n: voting(n - 2, n, exponentials(n)).reliability(),
        n=(3, 4, 5),
    ),
    formula(
        "2-out-of-3 MRL",
        "(9 - 4*E(-lam*t)) / (6 * lam * (3 - 2*E(-lam*t)))",
        voting(2, 3, EXPONENTIAL).mrl(),
    ),
    formula(
        "bridge moments",
        "fact(r) / lam**r * (2 / 2**r + 2 / 3**r - 5 / 4**r + 2 / 5**r)",
        lambda r: sr.System(BRIDGE, EXPONENTIAL).moment(r),
        r=range(1, 5),
    ),
    formula(
        "circular consecutive-k MTTF",
        "1 / lam * sum(j, 0, n - 1, NC(j, k, n) * (fact(j) * fact(n - j - 1) / fact(n)))",
        lambda n, k: ring(k, n, EXPONENTIAL).mttf(),
        {"N(j;k,n)": COUNT, "N_C(j;k,n)": "n / (n - j) * N(j, k, n - 1)"},
        **RUNS,
    ),
]

OTHER_LIFETIMES = [
    formula(
        "Weibull k-out-of-n reliability",
        "sum(i, k, n, C(n, i) * R(t)**i * (1 - R(t))**(n - i))",
        lambda n, k: voting(k, n, WEIBULL).reliability(),
        {"R(t)": "E(-(t / beta)**alpha)"},
        **K_OF_N,
    ),
    formula(
        "Weibull order statistic density",
        "fact(n) / (fact(k - 1) * fact(n - k)) * F(t)**(k - 1) * (1 - F(t))**(n - k) * f(t)",
        lambda n, k: voting(k, n, WEIBULL, "F").density(),
        {
            "F(t)": "1 - E(-(t // beta)**alpha)",
            "f(t)": "alpha / beta * (t / beta)**(alpha - 1) * E(-(t // beta)**alpha)",
        },
        **K_OF_N,
    ),
    formula(
        "Weibull series hazard",
        "sum(i, 1, n, h(i, t))",
        lambda n: series(n, weibulls(n)).hazard(),
        {"h_i(t)": "alpha[i] * beta[i] * t**(beta[i] - 1)"},
        n=(2, 3, 4),
    ),
    formula(
        "Weibull parallel MTTF",
        "beta * Gamma(1 + 1 / alpha) * sum(j, 1, n, (-1)**(j - 1) * C(n, j) * j**(-(1 // alpha)))",
        lambda n: parallel(n, WEIBULL).mttf(),
        **SIZES,
    ),
    formula(
        "Weibull series variance",
        "beta**2 / n**(2 // alpha) * (Gamma(1 + 2 / alpha) - Gamma(1 + 1 / alpha)**2)",
        lambda n: series(n, WEIBULL).variance(),
        **SIZES,
    ),
    formula(
        "Weibull series quantile",
        "beta * (-(ln(1 - u) / n))**(1 // alpha)",
        lambda n: series(n, WEIBULL).quantile(u),
        **SIZES,
    ),
    formula(
        "Weibull series MRL",
        "beta / (alpha * n**(1 // alpha)) * E(n * (t // beta)**alpha)"
        " * Gamma(1 / alpha, n * (t // beta)**alpha)",
        lambda n: series(n, WEIBULL).mrl(),
        n=(1, 2, 3),
    ),
    formula(
        "Lomax consecutive-k MRL, all working",
        "(beta + t) * sum(j, 0, m(), sum(i, 0, j,"
        " (-1)**i * C(j, i) * (N(j, k, n) / (2 * (n - j + i) - 1))))",
        lambda n, k: line(k, n, sr.Lomax(shape=2, scale=beta)).mrl(max_failed=0),
        {"m": "n - floor(n // k)", "N(j;k,n)": COUNT},
        n=(4, 5, 6),
        k=(2, 3),
    ),
    formula(
        "parallel MRL as an integral",
        "1 / R(t) * integral(x, t, oo, R(x))",
        lambda n: parallel(n, EXPONENTIAL).mrl(),
        {"R(t)": "1 - (1 - E(-lam*t))**n"},
        n=(1, 2, 3),
    ),
    formula(
        "Lomax series residual reliability",
        "((beta + t) / (beta + t + x))**(n * alpha)",
        lambda n: series(n, sr.Lomax(shape=alpha, scale=beta)).residual_reliability(x),
        **SIZES,
    ),
    formula(
        "Pareto parallel reliability",
        "1 - (1 - max(t, 1)**(-alpha))**n",
        lambda n: parallel(n, sr.Pareto(shape=alpha)).reliability(),
        **SIZES,
    ),
    formula(
        "Gompertz series density",
        "n * eta * theta * E(theta*t) * exp(-n * eta * (E(theta*t) - 1))",
        lambda n: series(n, GOMPERTZ).density(),
        **SIZES,
    ),
    formula(
        "Gompertz (n-1)-out-of-n hazard as a derivative",
        "-diff(t, ln(n * R(t)**(n - 1) - (n - 1) * R(t)**n))",
        lambda n: voting(n - 1, n, GOMPERTZ).hazard(),
        {"R(t)": "exp(-eta * (E(theta*t) - 1))"},
        n=(3, 4, 5),
    ),
    formula(
        "Erlang series reliability",
        "E(-n*lam*t) * sum(j, 0, r - 1, (lam*t)**j / fact(j))**n",
        lambda n, r: series(n, sr.Gamma(shape=r, rate=lam)).reliability(),
        n=(2, 3),
        r=(1, 2, 4),
    ),
    formula(
        "gamma parallel density",
        "n * (lam**alpha * t**(alpha - 1) * E(-lam*t) / Gamma(alpha))"
        " * (1 - Gamma(alpha, lam*t) / Gamma(alpha))**(n - 1)",
        lambda n: parallel(n, sr.Gamma(shape=alpha, rate=lam)).density(),
        n=(1, 2, 3),
    ),
]

DEPENDENT = [
    formula(
        "Marshall-Olkin parallel reliability",
        "E(-mu*t) * (1 - prod(i, 1, n, 1 - R(i, t)))",
        lambda n: parallel(n, common_shock(exponentials(n))).reliability(),
        {"R_i(t)": "E(-lam[i]*t)"},
        n=(2, 3, 4),
    ),
    formula(
        "Marshall-Olkin k-out-of-n MTTF",
        "sum(i, k, n, (-1)**(i - k) * C(i - 1, k - 1) * C(n, i) * (1 / (i*lam + mu)))",
        lambda n, k: voting(k, n, common_shock(EXPONENTIAL)).mttf(),
        **K_OF_N,
    ),
    formula(
        "Marshall-Olkin parallel density as a derivative",
        "-diff(t, E(-mu*t) * (1 - (1 - E(-lam*t))**n))",
        lambda n: parallel(n, common_shock(EXPONENTIAL)).density(),
        **SIZES,
    ),
    formula(
        "window shocks on a line, n = k + 1",
        "exp(-sum(l, 1, 2*n + 1, alpha[l] * t**beta[l]))"
        " * (among(l, 1, n, exp(alpha[l] * t**beta[l])) - 1)",
        lambda n: line(n - 1, n, sr.window_shocks(n - 1, weibulls(2 * n + 1)), "G").reliability(),
        n=(3, 4, 5),
    ),
    formula(
        "window shocks on a ring, n = k + 1: hazard",
        "sum(l, 1, 2*n + 1, lam[l])"
        " - sum(l, 1, n, lam[l] * E(lam[l]*t)) / (sum(l, 1, n, E(lam[l]*t)) - n + 1)",
        lambda n: ring(n - 1, n, sr.window_shocks(n - 1, exponentials(2 * n + 1)), "G").hazard(),
        n=(3, 4, 5),
    ),
    formula(
        "exchangeable Lomax k-out-of-n reliability",
        "sum(i, k, n, (-1)**(i - k) * C(i - 1, k - 1) * C(n, i) * (1 + i*t)**(-alpha))",
        lambda n, k: voting(k, n, sr.MultivariateLomax(shape=alpha)).reliability(),
        **K_OF_N,
    ),
    formula(
        "exchangeable Lomax parallel MRL",
        "sum(i, 1, n, (-1)**(i - 1) / i * C(n, i) * (1 + i*t)**(1 - a))"
        " / ((a - 1) * sum(i, 1, n, (-1)**(i - 1) * C(n, i) * (1 + i*t)**(-a)))",
        lambda n, a: parallel(n, sr.MultivariateLomax(shape=a)).mrl(),
        n=(2, 3, 4),
        a=(2, 5),
    ),
    formula(
        "exchangeable Pareto consecutive-k:G reliability",
        "cases(1, t < 1,"
        " (n - k + 1) * (k*t - k + 1)**(-alpha) - (n - k) * ((k + 1)*t - k)**(-alpha))",
        lambda k, n: line(k, n, sr.MultivariatePareto(shape=alpha), "G").reliability(),
        k=(2, 3),
        n=lambda k: range(k + 1, 2 * k + 1),
    ),
]

CORPUS = [*STATIC, *SIGNATURES, *EXPONENTIALS, *OTHER_LIFETIMES, *DEPENDENT]
