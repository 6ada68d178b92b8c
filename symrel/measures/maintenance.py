"""What it costs to keep a system running."""

from symrel.expressions.exact import Quantity
from symrel.expressions.symbols import t
from symrel.lifetimes.ranges import NONNEGATIVE
from symrel.measures.arguments import Number
from symrel.measures.kind import Traits
from symrel.measures.moments import mttf
from symrel.measures.terms import DOWN, UP, Area, Term, as_term


@Traits(
    "C(t)",
    {"planned": Number(NONNEGATIVE), "failure": Number(NONNEGATIVE)},
    range=NONNEGATIVE,
    noun="a cost rate",
    limit=lambda planned, failure: as_term(failure) / mttf(),
)
def age_replacement_cost(*, planned: Quantity, failure: Quantity) -> Term:
    """The long-run cost per unit of time, if the system is replaced at failure or at age t.

    `planned` is the cost of a replacement at age t, and `failure` that of one after a failure.
    """
    return (UP * planned + DOWN * failure) / Area(UP, high=t)
