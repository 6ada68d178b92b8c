"""How fast a system fails."""

from symrel.lifetimes.ranges import NONNEGATIVE
from symrel.measures.kind import Traits
from symrel.measures.probabilities import log_reliability, never_failing
from symrel.measures.terms import DOWN, FLOW, UP, Logarithm, LongRun, Term, as_term


def _final_hazard() -> Term:
    return limiting_hazard()


@Traits(
    "f(t)", range=NONNEGATIVE, noun="a density", limit=lambda: as_term(0), prefers_linear_axis=True
)
def density() -> Term:
    """f(t) = -R'(t). At t = 0 its value is the limit from the right."""
    return FLOW


@Traits("h(t)", range=NONNEGATIVE, noun="a hazard", limit=_final_hazard)
def hazard() -> Term:
    """The failure rate h(t) = f(t)/R(t)."""
    return FLOW / UP


@Traits(
    "H(t)",
    range=NONNEGATIVE,
    noun="a cumulative hazard",
    start=0,
    trend=1,
    limit=lambda: -Logarithm(never_failing()),
)
def cumulative_hazard() -> Term:
    """H(t) = -log R(t)."""
    return -log_reliability()


@Traits(r"h(\infty)", range=NONNEGATIVE)
def limiting_hazard() -> Term:
    """The limit of the hazard as t grows: the least total of the limits along a path."""
    return LongRun(hazard())


@Traits("r(t)", range=NONNEGATIVE, noun="a reversed hazard", limit=lambda: as_term(0))
def reversed_hazard() -> Term:
    """f(t)/F(t): the rate of having failed just before t, given a failure by t."""
    return FLOW / DOWN
