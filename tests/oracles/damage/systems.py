"""The systems whose measures are the truths of `corpus`."""

import sympy as sp

import symrel as sr

alpha, beta, eta, theta, lam, mu, p, u, x = sp.symbols(
    "alpha beta eta theta lambda mu p u x", positive=True
)
FIXED = sr.Fixed(p)
EXPONENTIAL = sr.Exponential(rate=lam)
WEIBULL = sr.Weibull(shape=alpha, scale=beta)
GOMPERTZ = sr.Gompertz(shape=eta, rate=theta)
BRIDGE = sr.from_paths([{1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4}])


def indexed(stem, count):
    return sp.symbols(f"{stem}_1:{count + 1}", positive=True)


def fixed(n):
    return [sr.Fixed(chance) for chance in indexed("p", n)]


def exponentials(n):
    return [sr.Exponential(rate=rate) for rate in indexed("lambda", n)]


def weibulls(n):
    pairs = zip(indexed("alpha", n), indexed("beta", n), strict=True)
    return [sr.Weibull(shape=shape, coefficient=coefficient) for coefficient, shape in pairs]


def common_shock(own):
    return sr.marshall_olkin(own, sr.Exponential(rate=mu))


def series(n, life):
    return sr.System(sr.series(n), life)


def parallel(n, life):
    return sr.System(sr.parallel(n), life)


def voting(k, n, life, kind="G"):
    return sr.System(sr.k_out_of_n(k, n, kind=kind), life)


def line(k, n, life, kind="F"):
    return sr.System(sr.consecutive(k, n, kind=kind), life)


def ring(k, n, life, kind="F"):
    return sr.System(sr.consecutive(k, n, kind=kind, circular=True), life)


def banks(m, n):
    return sr.from_cuts([range(bank * m + 1, bank * m + m + 1) for bank in range(n)])
