"""A measure that the package does not know, defined as a user would."""

from symrel.expressions.symbols import t
from symrel.lifetimes.ranges import POSITIVE, PROBABILITY
from symrel.measures.arguments import Number
from symrel.measures.kind import Traits
from symrel.measures.terms import UP, Area


@Traits(lambda x: rf"U({x})", {"x": Number(POSITIVE)}, range=PROBABILITY)
def uptime(x):
    """The expected share of the first t + x units of time during which the system works."""
    return (Area(UP, high=t) / t).at(t + x)
