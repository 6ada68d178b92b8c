"""Each measure of a model over independent sources, as a SymPy expression."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from sympy.core.relational import Relational

from symrel.algebra.expansion import (
    Monomial,
    Terms,
    common_divisor,
    divided,
    expanded,
    monomial,
    times,
)
from symrel.algebra.exponential_sums import Conditional, ExponentialSums
from symrel.algebra.family_integrals import FamilyIntegrals
from symrel.algebra.forms import Form, Formulas, form_of, sum_of, survival_of
from symrel.algebra.products import tidy_product
from symrel.balls.integral import Integral
from symrel.dependence.sources import Model, Residual
from symrel.errors import UndefinedError
from symrel.expressions.powers import substitute
from symrel.expressions.symbols import t, unused_symbol
from symrel.lifetimes.lifetime import Law, Lifetime

_HIGHEST_DEGREE_SOLVED = 30


@dataclass(frozen=True)
class ClosedForms:
    model: Model

    def reliability(self) -> sp.Expr:
        return self._form.survival(self._variables)

    def unreliability(self) -> sp.Expr:
        return 1 - self.reliability()

    def density(self) -> sp.Expr:
        return self._form.density(self._variables)

    def hazard(self) -> sp.Expr:
        self._check_can_work(self.reliability())
        return self._form.hazard(self._variables)

    def cumulative_hazard(self) -> sp.Expr:
        return sp.oo if self.reliability() == 0 else self._form.cumulative_hazard(self._variables)

    def moment(self, order: sp.Expr) -> sp.Expr:
        return self._moment(order).expression

    def variance(self) -> sp.Expr:
        first, second = self._moment(sp.S.One), self._moment(sp.Integer(2))
        if second.expression == sp.oo:
            return sp.oo
        return Conditional(second.value - first.value**2, second.finite).expression

    def mrl(self) -> sp.Expr:
        reliability = self.reliability()
        self._check_can_work(reliability)
        if self._table is not None:
            now: Monomial = ()
            terms = {(now, powers): c for powers, c in self._terms.items()}
            if (closed := self._residual_mean(terms, self._terms)) is not None:
                return closed
        x = unused_symbol(reliability)
        return Integral(substitute(reliability, {t: x}), (x, t, sp.oo)) / reliability

    def conditional_mrl(self, residual: Residual) -> sp.Expr:
        forms = ClosedForms(residual.model)
        for lifetime in residual.spared:
            self._check_can_work(lifetime.survival)
        if forms._table is not None:
            closed = forms._residual_mean(*_then_and_now(residual))
            if closed is not None:
                return closed
        x = unused_symbol(*(variable.survival for variable in forms._variables))
        above, below = (forms.residual_probability(residual, time) for time in (x, t))
        self._check_can_work(below)
        return Integral(above, (x, t, sp.oo)) / below

    def residual_probability(self, residual: Residual, x: sp.Expr) -> sp.Expr:
        """The probability of `residual`, which is about this model, at the time x."""
        now = [variable.survival for variable in self._variables]
        since = [substitute(survival, {t: x}) / survival for survival in now]
        variables = [Formulas(Lifetime(Law("", (), survival))) for survival in since + now]
        return form_of(self.model.diagram, residual.kinds).survival(variables)

    def quantile(self, q: sp.Expr) -> sp.Expr:
        solved = self._solved(1 - q) if self._table is not None else None
        time = self._table.time_at(*solved) if self._table is not None and solved else None
        if time is not None:
            return time
        # The quantile is the length of the time for which the reliability stays above 1 - q.
        x = unused_symbol(self.reliability(), q)
        above = substitute(self.reliability(), {t: x}) > 1 - q
        return Integral(sp.Piecewise((1, above), (0, True)), (x, 0, sp.oo))

    @cached_property
    def _variables(self) -> list[Formulas]:
        return [Formulas(lifetime) for lifetime in self.model.distinct]

    @cached_property
    def _form(self) -> Form:
        return form_of(self.model.diagram, self.model.kinds)

    @cached_property
    def _terms(self) -> Terms:
        return expanded(self.model.diagram, self.model.kinds)

    @cached_property
    def _table(self) -> ExponentialSums | FamilyIntegrals | None:
        sums = ExponentialSums.of([variable.survival for variable in self._variables])
        return sums or FamilyIntegrals.of(self.model.distinct)

    def _moment(self, order: sp.Expr) -> Conditional:
        if order == 0:
            return Conditional(sp.S.One)
        if self._table is not None:
            terms = [(powers, sp.Integer(c)) for powers, c in self._terms.items()]
            if (closed := self._table.moment(terms, order)) is not None:
                return closed
        x = unused_symbol(self.reliability(), order)
        integrand = order * x ** (order - 1) * substitute(self.reliability(), {t: x})
        return Conditional(Integral(integrand, (x, 0, sp.oo)))

    def _residual_mean(
        self, above: dict[tuple[Monomial, Monomial], int], below: Terms
    ) -> sp.Expr | None:
        """`above` has terms c S(t)**a times the integral of S**b from t on, by (a, b)."""
        assert self._table is not None
        variables, shared = self._variables, common_divisor(below)
        denominator = sum_of(divided(below, shared), variables)
        self._check_can_work(survival_of(shared, variables) * denominator)
        integral = self._table.tail_integral(
            (later, c * survival_of(times(now, shared, -1), variables))
            for (now, later), c in above.items()
        )
        if integral is None:
            return None
        if integral.expression == sp.oo:
            return sp.oo
        return Conditional(
            tidy_product(integral.value, 1 / denominator), integral.finite
        ).expression

    def _solved(self, level: sp.Expr) -> tuple[Monomial, sp.Expr] | None:
        """A product of survivals, and its value when the reliability is `level`."""
        if len(self._variables) > 1:
            terms = getattr(self._form, "terms", {})
            return (next(iter(terms)), level) if len(terms) == 1 and () not in terms else None
        if not self._variables:
            return None
        p = sp.Symbol("p")
        powers = {term[0][1]: c for term, c in self._terms.items()}
        degree, polynomial = max(powers), sp.Poly({(j,): c for j, c in powers.items()}, p)
        if len(powers) == 1:
            return ((0, degree),), level
        if polynomial == 1 - sp.Poly(1 - p, p) ** degree:
            return ((0, 1),), 1 - (1 - level) ** sp.Rational(1, degree)
        if not level.is_Rational or degree > _HIGHEST_DEGREE_SOLVED:
            return None
        # The reliability rises from 0 to 1 with p, so the root is the first positive one.
        equation = (polynomial - level).sqf_part()
        return ((0, 1),), sp.rootof(equation, int(equation.count_roots(sup=0)))

    @staticmethod
    def _check_can_work(probability: sp.Expr) -> None:
        if probability == 0:
            raise UndefinedError("the measure is undefined: its condition has probability 0")


def _then_and_now(residual: Residual) -> tuple[dict[tuple[Monomial, Monomial], int], Terms]:
    """The terms of a residual event, in the survivals at t and at x, and their sum at x = t."""
    count = len(residual.model.distinct)
    above: dict[tuple[Monomial, Monomial], int] = {}
    below: Terms = {}
    for powers, coefficient in expanded(residual.model.diagram, residual.kinds).items():
        later = tuple(item for item in powers if item[0] < count)
        settled = monomial({kind - count: power for kind, power in powers if kind >= count})
        above[times(settled, later, -1), later] = coefficient
        below[settled] = below.get(settled, 0) + coefficient
    return above, {powers: c for powers, c in below.items() if c}


def by_period(expression: sp.Expr) -> sp.Expr:
    """`expression` as two branches, if all of its parts switch formula at the same time."""
    conditions = {c for c in expression.atoms(Relational) if c.has(t)}
    conditions = {c for c in conditions if c.free_symbols <= expression.free_symbols}
    if len(conditions) != 1:
        return expression
    (condition,) = conditions
    branches = []
    if isinstance(expression, sp.Piecewise) and expression.args[-1].expr == sp.oo:
        (expression, finite), _ = expression.args
        branches.append((sp.oo, ~finite))
    for holds, when in ((sp.true, condition), (sp.false, sp.true)):
        branches.append((substitute(expression, {condition: holds}), when))
    return sp.Piecewise(*([b for b in branches if not b[0].has(sp.nan, sp.zoo)] or branches))
