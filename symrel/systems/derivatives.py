"""The definition of a measure's derivative."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import sympy as sp
from flint import fmpq
from sympy.core.relational import Relational

from symrel.balls.evaluator import Values, value_of
from symrel.balls.precision import Value
from symrel.dependence.general import GeneralModel
from symrel.dependence.sources import Sources
from symrel.errors import SymrelError, brief
from symrel.expressions.stable import differentiated
from symrel.expressions.symbols import t
from symrel.lifetimes.lifetime import Lifetime
from symrel.systems.definitions import Definition, OfExpression, OfModel
from symrel.systems.importance import OfImportance

if TYPE_CHECKING:
    from symrel.numeric.sensitivity import Sensitivity

_Differentiate = Callable[[sp.Expr, sp.Symbol], sp.Expr]

# The measures that depend on the reliability at other times than t.
_OVER_ALL_TIMES = ("moment", "variance", "mrl", "quantile")


@dataclass(frozen=True)
class OfDerivative:
    """A first derivative for independent sources needs no closed form. Any other comes from one."""

    base: Definition
    symbol: sp.Symbol

    def __post_init__(self) -> None:
        base = self.base
        if isinstance(base, OfImportance):
            for lifetime in base.used:
                if lifetime.law.is_custom:
                    _check_survival(lifetime, self.symbol)
        if not isinstance(base, OfModel):
            return
        if isinstance(base.model, GeneralModel):
            sizes = sp.Tuple(base.model.structure.k, base.model.structure.n)
            if sizes.has(self.symbol):
                raise SymrelError(f"{self.symbol} is a number of components, and has no derivative")
        for lifetime in base.model.lifetimes_used(base.max_failed is not None):
            if lifetime.law.is_custom:
                _check_survival(lifetime, self.symbol)
        if base.name in _OVER_ALL_TIMES and self.symbol != t:
            for lifetime in base.model.lifetimes_used(base.max_failed is not None):
                conditions = lifetime.law.survival.atoms(Relational)
                may_jump = lifetime.law.is_custom and lifetime.law.stated_hazard is None
                if may_jump and any(lifetime.formula(c).has(self.symbol) for c in conditions):
                    raise SymrelError(
                        f"{self.symbol} moves a joint of a survival, which may jump there, "
                        "so there is no derivative by it: give the lifetime by its hazard"
                    )

    @property
    def name(self) -> str:
        return self.base.name if isinstance(self.base, OfModel) else ""

    @property
    def integrates(self) -> bool:
        return self.base.integrates

    @property
    def formulas(self) -> list[sp.Expr]:
        return self.base.formulas

    @cached_property
    def sensitivity(self) -> "Sensitivity | None":
        from symrel.numeric.sensitivity import AT_A_TIME, Sensitivity

        base = self.base
        if not (isinstance(base, OfModel) and isinstance(base.model, Sources)):
            return None
        is_over_time = base.name in _OVER_ALL_TIMES and base.max_failed is None
        is_fixed = self.symbol != t and not any(a.has(self.symbol) for a in base.arguments)
        covered = base.name in AT_A_TIME or (is_over_time and is_fixed)
        return Sensitivity(base.model, self.symbol) if covered else None

    def closed_form(self) -> sp.Expr:
        return self._closed_form

    def ball(self, values: Values) -> Value:
        if isinstance(self.base, OfImportance) and not self.base.is_over_time:
            from symrel.numeric.importance import quotient_ball

            return quotient_ball(self.base.quotient, self.base.lifetimes, values, self.symbol)
        if self.sensitivity is None or not isinstance(self.base, OfModel):
            return value_of(self._for_values, values)
        values = {"t": fmpq(0), **values}
        arguments = [value_of(argument, values) for argument in self.base.arguments]
        return self.sensitivity.ball(self.name, arguments, values)

    @cached_property
    def _closed_form(self) -> sp.Expr:
        return self._derivative(sp.Expr.diff)

    @cached_property
    def _for_values(self) -> sp.Expr:
        return self._derivative(differentiated)

    @cached_property
    def _base_form(self) -> sp.Expr:
        formula = self.base.closed_form()
        if not isinstance(self.base, OfModel):
            _check_joints(formula, self.symbol)
        if isinstance(self.base, OfExpression):
            _check_ties(formula, self.symbol)
        return formula

    def _derivative(self, differentiate: _Differentiate) -> sp.Expr:
        formula = self._base_form
        # An infinite mean has no derivative, though SymPy gives the constant's 0.
        if formula == sp.oo:
            return sp.nan
        # The subclass for tied rates has a derivative of its own.
        if type(formula) is sp.Piecewise:
            branches = (
                (sp.nan if x.is_infinite or x is sp.nan else self._slope(differentiate, x), c)
                for x, c in formula.args
            )
            return sp.Piecewise(*branches)
        return self._slope(differentiate, formula)

    def _slope(self, differentiate: _Differentiate, formula: sp.Expr) -> sp.Expr:
        return _without_corners(differentiate(formula, self.symbol), formula)


def _without_corners(derivative: sp.Expr, formula: sp.Expr) -> sp.Expr:
    """At a corner of Min, Max or Abs there is no slope, though SymPy gives the mean of the two."""
    steps = derivative.atoms(sp.Heaviside, sp.sign) - formula.atoms(sp.Heaviside, sp.sign)
    sides = {
        step: sp.Piecewise((step.func(-1), x < 0), (1, x > 0), (sp.nan, True))
        for step in steps
        if not (x := step.args[0]).has(t)
    }
    return derivative.xreplace(sides)


def _check_survival(lifetime: Lifetime, symbol: sp.Symbol) -> None:
    survival = lifetime.formula(lifetime.law.survival)
    _check_joints(survival, symbol)
    _check_ties(survival, symbol)


def _check_ties(formula: sp.Expr, symbol: sp.Symbol) -> None:
    """A branch for a = b holds at one value of a, so its formula says nothing of the slope."""
    for part in formula.atoms(sp.Piecewise):
        if type(part) is sp.Piecewise and symbol != t:
            for value, when in part.args:
                ties = [x for x in when.atoms(sp.Eq, sp.Ne) if x.has(symbol)]
                if ties and not (value.is_infinite or value is sp.nan):
                    raise SymrelError(
                        f"the formula has a branch for {brief(ties[0])}, which does not give the "
                        f"slope by {symbol} there: differentiate the general branch alone"
                    )


def _check_joints(formula: sp.Expr, symbol: sp.Symbol) -> None:
    """SymPy differentiates under the integral sign, and leaves out the term of a moving jump."""
    for integral in formula.atoms(sp.Integral):
        for condition in integral.function.atoms(Relational):
            if condition.has(symbol) and condition.has(*integral.variables):
                raise SymrelError(
                    f"{symbol} moves a joint inside an integral, where the integrand may jump, "
                    "so this derivative is not taken: use a difference of two values"
                )
