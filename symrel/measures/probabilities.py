"""The probabilities that a system works and that it has failed, and their logarithms."""

from symrel.lifetimes.ranges import PROBABILITY
from symrel.measures.kind import Traits
from symrel.measures.terms import DOWN, UP, Logarithm, LongRun, Term, as_term


@Traits(r"R(\infty)", range=PROBABILITY)
def never_failing() -> Term:
    """The probability that the system never fails."""
    return LongRun(UP)


@Traits(
    "R(t)",
    range=PROBABILITY,
    noun="a reliability",
    start=1,
    trend=-1,
    limit=never_failing,
    prefers_linear_axis=True,
)
def reliability() -> Term:
    """R(t) = P(T > t)."""
    return UP


@Traits(
    "F(t)",
    range=PROBABILITY,
    noun="an unreliability",
    start=0,
    trend=1,
    limit=lambda: as_term(1) - never_failing(),
    prefers_linear_axis=True,
)
def unreliability() -> Term:
    """F(t) = P(T <= t). Its numbers are not found as 1 - R, so small ones keep their digits."""
    return DOWN


@Traits(r"\log R(t)", limit=lambda: Logarithm(never_failing()))
def log_reliability() -> Term:
    """log R(t). Its numbers are finite where R underflows, and right where R is near 1."""
    return Logarithm(UP)


@Traits(r"\log F(t)", limit=lambda: Logarithm(as_term(1) - never_failing()))
def log_unreliability() -> Term:
    """The logarithm of the failure probability, finite where F underflows."""
    return Logarithm(DOWN)
