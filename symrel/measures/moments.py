"""Numbers that sum up the law of a system's lifetime: its moments and quantiles."""

import sympy as sp

from symrel.expressions.exact import Quantity
from symrel.expressions.symbols import t
from symrel.lifetimes.ranges import NONNEGATIVE, PROPER_FRACTION
from symrel.measures.arguments import Number
from symrel.measures.kind import Traits
from symrel.measures.terms import UP, Area, FirstTime, IfZero, InfiniteWith, Power, Term, as_term


@Traits(
    lambda r: f"E(T^{{{r}}})",
    {"r": Number(NONNEGATIVE)},
    code_name=lambda r: "mttf" if r == 1 else "moment",
    range=NONNEGATIVE,
    noun="a mean",
)
def moment(r: Quantity) -> Term:
    """E(T**r), for r >= 0."""
    return IfZero(as_term(r), as_term(1), Area(UP, by=t**r))


@Traits(r"\mathrm{MTTF}", title="MTTF", range=NONNEGATIVE, noun="a mean")
def mttf() -> Term:
    """The mean time to failure E(T). It can be infinite."""
    return moment(sp.S.One)


@Traits(r"\operatorname{Var}(T)", range=NONNEGATIVE, noun="a variance")
def variance() -> Term:
    """E(T**2) - E(T)**2, taken as infinite where E(T**2) is."""
    second = moment(sp.Integer(2))
    return InfiniteWith(second, second - mttf() ** 2)


@Traits(r"\gamma_1")
def skewness() -> Term:
    """The third standardised moment, which is 2 for an exponential lifetime."""
    mean, second, third = (moment(sp.Integer(r)) for r in (1, 2, 3))
    central = InfiniteWith(third, third - 3 * mean * second + 2 * mean**3)
    return central / Power(variance(), sp.Rational(3, 2))


@Traits(r"\beta_2", range=NONNEGATIVE, noun="a kurtosis")
def kurtosis() -> Term:
    """The fourth standardised moment, which is 9 for an exponential lifetime: not the excess."""
    mean, second, third, fourth = (moment(sp.Integer(r)) for r in (1, 2, 3, 4))
    central = InfiniteWith(fourth, fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4)
    return central / variance() ** 2


@Traits(
    lambda q: f"t_{{{q}}}",
    {"q": Number(PROPER_FRACTION)},
    code_name=lambda q: "life_quantile",  # R has a quantile of its own.
    range=NONNEGATIVE,
    noun="a quantile",
)
def quantile(q: Quantity) -> Term:
    """The least t with F(t) >= q, for 0 < q < 1. Infinite if F never reaches q."""
    return FirstTime(q)
