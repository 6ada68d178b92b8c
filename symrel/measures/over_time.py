"""Measures that are made from another measure: its average, and its limit."""

from symrel.expressions.symbols import t
from symrel.measures.kind import Named, Traits
from symrel.measures.terms import Area, IfZero, Known, LongRun, Term


def limit_of(term: Term) -> Term:
    if not term.varies_with_time:
        return term
    if isinstance(term, Named) and term.kind.traits.limit is not None:
        return term.kind.traits.limit(*term.arguments)
    return LongRun(term)


@Traits("", limit=limit_of)
def average(term: Term) -> Term:
    """The mean of `term` over (0, t)."""
    return IfZero(Known(t), term, Area(term, high=t) / t)


@Traits("")
def limit(term: Term) -> Term:
    """The limit of `term` as t grows."""
    return limit_of(term)
