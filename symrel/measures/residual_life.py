"""The life that is left to a system that still works."""

from symrel.expressions.exact import Quantity
from symrel.expressions.symbols import t
from symrel.lifetimes.ranges import NONNEGATIVE, PROBABILITY
from symrel.measures.arguments import MostFailed, Number
from symrel.measures.kind import Traits
from symrel.measures.terms import Area, Term, lasting


def _subscript(max_failed: str) -> str:
    return f"_{{{max_failed}}}" if max_failed else ""


@Traits(
    lambda max_failed: f"m{_subscript(max_failed)}(t)",
    {"max_failed": MostFailed()},
    label="mean residual life",
    range=NONNEGATIVE,
    noun="a mean residual life",
)
def mrl(max_failed: int | None = None) -> Term:
    """The mean residual life E(T - t | T > t).

    With `max_failed=j` it is also given that at most j components have failed by t, so
    `max_failed=0` is "all components work", and `max_failed=r-1` is T_{r:n} > t.
    """
    return Area(lasting(max_failed), t) / lasting(max_failed)


@Traits(
    lambda x, max_failed: rf"R{_subscript(max_failed)}({x} \mid t)",
    {"x": Number(NONNEGATIVE), "max_failed": MostFailed()},
    range=PROBABILITY,
    noun="a probability",
    prefers_linear_axis=True,
)
def residual_reliability(x: Quantity, max_failed: int | None = None) -> Term:
    """P(T > t + x | T > t), with `max_failed` as in `mrl`."""
    return lasting(max_failed).at(t + x) / lasting(max_failed)
