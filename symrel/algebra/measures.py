"""What the closed forms of all kinds of dependence share: the measures' definitions."""

from abc import ABC, abstractmethod

import sympy as sp
from sympy.core.relational import Relational

from symrel.algebra.conditional import Conditional
from symrel.algebra.products import tidy_product
from symrel.balls.integral import Duration, Integral
from symrel.errors import UndefinedError
from symrel.expressions.periods import periods
from symrel.expressions.powers import substitute
from symrel.expressions.symbols import t, unused_symbol
from symrel.expressions.ties import ties_folded

_MOST_PERIODS = 8


class ClosedMeasures(ABC):
    """A subclass gives the reliability and density, and any closed forms that it knows.

    A `max_failed` of None sets no condition but that the system works.
    """

    @abstractmethod
    def reliability(self) -> sp.Expr: ...

    @abstractmethod
    def density(self) -> sp.Expr: ...

    @abstractmethod
    def limiting_hazard(self) -> sp.Expr: ...

    @abstractmethod
    def _lasting_until(self, later: sp.Expr, max_failed: int) -> sp.Expr:
        """P(the system works at `later`, and at most `max_failed` components had failed by t).

        A factor that does not depend on `later` may be left out.
        """

    @abstractmethod
    def _closed_moment(self, order: sp.Expr) -> Conditional | None: ...

    @abstractmethod
    def _closed_mrl(self, max_failed: int | None) -> sp.Expr | None: ...

    @abstractmethod
    def _closed_quantile(self, q: sp.Expr) -> sp.Expr | None: ...

    def unreliability(self) -> sp.Expr:
        return 1 - self.reliability()

    def hazard(self) -> sp.Expr:
        return tidy_product(self.density(), 1 / possible(self.reliability()))

    def cumulative_hazard(self) -> sp.Expr:
        return sp.oo if self.reliability() == 0 else -sp.log(self.reliability())

    def log_reliability(self) -> sp.Expr:
        return -self.cumulative_hazard()

    def log_unreliability(self) -> sp.Expr:
        return -sp.oo if self.unreliability() == 0 else sp.log(self.unreliability())

    def moment(self, order: sp.Expr) -> sp.Expr:
        return self._moment(order).expression

    def variance(self) -> sp.Expr:
        first, second = self._moment(sp.S.One), self._moment(sp.Integer(2))
        if second.expression == sp.oo:
            return sp.oo
        return Conditional(second.value - first.value**2, second.finite).expression

    def mrl(self, max_failed: int | None) -> sp.Expr:
        closed = self._closed_mrl(max_failed)
        if closed is not None:
            return closed
        below = possible(self._until(t, max_failed))
        x = unused_symbol(self.reliability(), below)
        return Duration(self._until(x, max_failed), (x, t, sp.oo)) / below

    def residual_reliability(self, max_failed: int | None, x: sp.Expr) -> sp.Expr:
        above, below = self._until(t + x, max_failed), possible(self._until(t, max_failed))
        return _with_exponents_expanded(above) / _with_exponents_expanded(below)

    def quantile(self, q: sp.Expr) -> sp.Expr:
        closed = self._closed_quantile(q)
        if closed is not None:
            return closed
        # The quantile is the length of the time for which the reliability stays above 1 - q.
        x = unused_symbol(self.reliability(), q)
        above = sp.Heaviside(self._until(x, None) - (1 - q), sp.S.Zero, evaluate=False)
        return Duration(above, (x, 0, sp.oo))

    def _until(self, later: sp.Expr, max_failed: int | None) -> sp.Expr:
        if max_failed is None:
            return substitute(self.reliability(), {t: later})
        return self._lasting_until(later, max_failed)

    def _moment(self, order: sp.Expr) -> Conditional:
        closed = Conditional(sp.S.One) if order == 0 else self._closed_moment(order)
        if closed is not None:
            return closed
        x = unused_symbol(self.reliability(), order)
        kind = Duration if order == 1 else Integral
        return Conditional(kind(order * x ** (order - 1) * self._until(x, None), (x, 0, sp.oo)))


def possible(probability: sp.Expr) -> sp.Expr:
    if probability == 0:
        raise UndefinedError("the measure is undefined: its condition has probability 0")
    return probability


def divided_by(integral: Conditional, denominator: sp.Expr) -> sp.Expr:
    if integral.expression == sp.oo:
        return sp.oo
    return Conditional(tidy_product(integral.value, 1 / denominator), integral.finite).expression


def _with_exponents_expanded(expression: sp.Expr) -> sp.Expr:
    """exp(-a (t + x)) as exp(-a t) exp(-a x), so that the first factor can cancel."""

    def split(exponent: sp.Expr) -> sp.Expr:
        terms = [part for term in sp.Add.make_args(exponent) for part in _spread(term)]
        now = sp.Add(*(term for term in terms if term.has(t)))
        return sp.exp(now) * sp.exp(sp.Add(*(term for term in terms if not term.has(t))))

    return expression.replace(sp.exp, split)


def _spread(term: sp.Expr) -> list[sp.Expr]:
    coefficient, timing = term.as_independent(t, as_Add=False)
    is_linear = timing.is_Add and not (timing - t).has(t)
    return [coefficient * part for part in timing.args] if is_linear else [term]


def by_period(expression: sp.Expr, undefined: sp.Expr) -> sp.Expr:
    """`expression` with one branch for each period, and `undefined` where it divides by zero."""
    conditions = [c for c in expression.atoms(Relational) if c.has(t)]
    if not 0 < len(conditions) <= _MOST_PERIODS:
        return ties_folded(expression)
    branches, body = [], expression
    if isinstance(body, sp.Piecewise) and body.args[-1].expr == sp.oo and len(body.args) == 2:
        body, finite = body.args[0]
        branches.append((sp.oo, ~finite))
    found = None if branches and branches[0][1].has(t) else periods(body)
    if found is None:
        return expression
    branches += [(undefined if x.has(sp.nan, sp.zoo) else x, when) for x, when, _ in found]
    return sp.Piecewise(*branches)
