"""How fast a system fails."""

from symrel.lifetimes.ranges import NONNEGATIVE
from symrel.measures.kind import Traits
from symrel.measures.probabilities import log_reliability
from symrel.measures.terms import FLOW, UP, LongRun, Term


@Traits("f(t)", range=NONNEGATIVE, noun="a density", prefers_linear_axis=True)
def density() -> Term:
    """f(t) = -R'(t). At t = 0 its value is the limit from the right."""
    return FLOW


@Traits("h(t)", range=NONNEGATIVE, noun="a hazard")
def hazard() -> Term:
    """The failure rate h(t) = f(t)/R(t)."""
    return FLOW / UP


@Traits("H(t)", range=NONNEGATIVE, noun="a cumulative hazard", start=0, trend=1)
def cumulative_hazard() -> Term:
    """H(t) = -log R(t)."""
    return -log_reliability()


@Traits(r"h(\infty)", range=NONNEGATIVE)
def limiting_hazard() -> Term:
    """The limit of the hazard as t grows: the least total of the limits along a path."""
    return LongRun(hazard())
