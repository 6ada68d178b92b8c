"""Exchangeable lifetimes: dependent, with a joint law that does not change when they are permuted.

The reliability is then the sum of a_i P(T_1 > t, ..., T_i > t) over the minimal signature
(Kan, 2015, equation 2.7), so a structure matters only through its counts.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from symrel.dependence.identical import Mixture, residual_mixture
from symrel.dependence.joint import JointSurvival
from symrel.errors import SymrelError, brief
from symrel.expressions.exact import Quantity, exact
from symrel.expressions.powers import power
from symrel.expressions.symbols import t
from symrel.lifetimes.lifetime import Lifetime
from symrel.lifetimes.lomax import Lomax
from symrel.structures.signatures import minimal_signature


class Exchangeable:
    """Lifetimes with P(T_1 > t_1, ..., T_n > t_n) = `joint_survival([t_1, ..., t_n])`.

    The function gets a list of SymPy symbols. It must be symmetric, and right for all times from 0
    on: where the lifetimes start at 1, write ``Max(t_i, 1)``.

    >>> import symrel as sr
    >>> common_shock = Exchangeable(lambda times: sp.exp(-sum(times) - sp.Max(*times)))
    >>> sr.System(sr.parallel(2), common_shock).mttf().expr
    2/3
    """

    def __init__(self, joint_survival: Callable[[list[sp.Symbol]], Quantity]) -> None:
        if not callable(joint_survival) or isinstance(joint_survival, sp.Expr):
            raise SymrelError(
                f"Exchangeable takes a function of a list of times, not {brief(joint_survival)}"
            )
        self._function = joint_survival

    def of(self, n: int) -> JointSurvival:
        """The joint law of n components."""
        times = [sp.Dummy(f"t{i}", positive=True) for i in range(1, n + 1)]
        try:
            value = self._function(list(times))
        except (TypeError, IndexError, AttributeError) as error:
            raise SymrelError(
                f"the joint survival function fails on a list of {n} SymPy symbols "
                f"(use sympy.exp, sympy.Max and their like): {brief(error, 120)}"
            ) from error
        expression = exact(value, "the joint survival")
        if expression.has(t):
            raise SymrelError("the joint survival must be in the times that it is given, not in t")
        joint = JointSurvival(expression, tuple(times))
        joint.check_symmetry()
        return joint

    def __repr__(self) -> str:
        return f"Exchangeable({getattr(self._function, '__name__', '...')})"


class MultivariateLomax(Exchangeable):
    """Joint survival (1 + t_1 + ... + t_n)**-shape, as in Kan (2015), section 4.3.

    These are exponential lifetimes with a shared rate that has a gamma law.
    """

    _start = 0

    def __init__(self, *, shape: Quantity) -> None:
        self.shape = Lomax(shape=shape).arguments[0]

    def of(self, n: int) -> JointSurvival:
        total = sp.Dummy("total", positive=True)
        return JointSurvival(power(1 + total, -self.shape), (total,), self.shape, self._start)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(shape={self.shape})"


class MultivariatePareto(MultivariateLomax):
    """Joint survival (t_1 + ... + t_n - n + 1)**-shape for t_i >= 1, as in Kan (2015), section 5.3.

    Each lifetime is 1 more than a `MultivariateLomax` one, so nothing fails before t = 1.
    """

    _start = 1


@dataclass(frozen=True)
class ExchangeableModel:
    """A structure, by its `Structure.counts`, with exchangeable components."""

    counts: tuple[int, ...]
    joint: JointSurvival

    @cached_property
    def series(self) -> list[tuple[int, Lifetime]]:
        """Each a_i that is not 0, with the lifetime of i components in series; rising i."""
        return [(a, self.joint.in_series(i)) for (i, _), a in self.residual(None).items()]

    def lifetimes_used(self, conditional: bool) -> Sequence[Lifetime]:
        return [self.joint.in_series(1)]

    def alone(self) -> "ExchangeableModel":
        return replace(self, counts=(1, 0))

    @cached_property
    def cancelling_bits(self) -> int:
        """About as many bits are lost in a sum over the minimal signature."""
        return sum(abs(a) for a, _ in self.series).bit_length()

    def residual_terms(self, max_failed: int) -> list[tuple[int, sp.Expr]]:
        """Each coefficient of `residual`, with its joint survival."""
        if max_failed not in self._residual_terms:
            terms = self.residual(max_failed).items()
            self._residual_terms[max_failed] = [(c, self.joint.survival(*at)) for at, c in terms]
        return self._residual_terms[max_failed]

    @cached_property
    def _residual_terms(self) -> dict[int, list[tuple[int, sp.Expr]]]:
        return {}

    def residual(self, max_failed: int | None) -> Mixture:
        """As `residual_mixture`; with None, the reliability."""
        if max_failed is None:
            return {(i, 0): int(a) for i, a in enumerate(minimal_signature(self.counts), 1) if a}
        return residual_mixture(self.counts, max_failed)
