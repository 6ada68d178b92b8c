"""Exchangeable lifetimes: dependent, with a joint law that does not change when permuted."""

from collections.abc import Callable

import sympy as sp

from symrel.errors import SymrelError, Unquoted, brief
from symrel.expressions.exact import Quantity, exact
from symrel.expressions.powers import power
from symrel.expressions.symbols import t
from symrel.lifetimes.lomax import Lomax
from symrel.models.dependence import Dependence
from symrel.models.exchangeable.counts import ExchangeableCounts
from symrel.models.exchangeable.exchangeable_model import ExchangeableModel
from symrel.models.exchangeable.joint_survival import JointSurvival
from symrel.models.model import Model
from symrel.structures.structure import Structure


class Exchangeable(Dependence):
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

    def model_of(self, structure: Structure) -> tuple[Model, dict[str, sp.Symbol]]:
        joint = self.of(structure.n)
        counts = ExchangeableCounts(structure.counts(), joint)
        joint.admit()
        return ExchangeableModel(counts), joint.symbols

    @property
    def description(self) -> Unquoted:
        """A function may not pickle, and is not needed again."""
        return Unquoted(repr(self))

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
