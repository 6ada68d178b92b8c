"""What a measure is: one quantity, as a closed form and as a ball."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol, TypeAlias

import sympy as sp
from flint import ctx, fmpq

from symrel.balls.evaluator import Values, value_of
from symrel.balls.precision import Value, working_bits
from symrel.dependence.exchangeable import ExchangeableModel
from symrel.dependence.general import GeneralModel
from symrel.dependence.sources import Sources
from symrel.expressions.symbols import name_of, t

if TYPE_CHECKING:
    from symrel.algebra.measures import ClosedMeasures

SystemModel: TypeAlias = Sources | ExchangeableModel | GeneralModel

_LOGARITHM_OF_ZERO = {
    "cumulative_hazard": sp.oo,
    "log_reliability": -sp.oo,
    "log_unreliability": -sp.oo,
}
_TAKE_A_CONDITION = ("mrl", "residual_reliability")


class Definition(Protocol):
    @property
    def integrates(self) -> bool:
        """Whether a value takes a numerical integral."""

    @property
    def formulas(self) -> list[sp.Expr]:
        """The users' formulas that it is made from."""

    def closed_form(self) -> sp.Expr: ...

    def ball(self, values: Values) -> Value:
        """The value at the working precision."""


@dataclass(frozen=True)
class OfExpression:
    expression: sp.Expr

    @property
    def integrates(self) -> bool:
        return bool(self.expression.has(sp.Integral))

    @property
    def formulas(self) -> list[sp.Expr]:
        return [self.expression]

    def closed_form(self) -> sp.Expr:
        return self.expression

    def ball(self, values: Values) -> Value:
        return value_of(self.expression, values)


@dataclass(frozen=True)
class OfModel:
    """The measure that `ClosedMeasures` and `PreciseMeasures` both have a method `name` for.

    The second takes the values of `arguments`; the first takes them as they are, t aside.
    """

    model: SystemModel
    name: str
    arguments: tuple[sp.Expr, ...] = ()
    max_failed: int | None = None

    @staticmethod
    def at_time(model: SystemModel, name: str) -> "OfModel":
        return OfModel(model, name, (t,))

    @property
    def integrates(self) -> bool:
        by_definition = self.name in ("moment", "variance", "mrl")
        return by_definition or any(formula.has(sp.Integral) for formula in self.formulas)

    @property
    def formulas(self) -> list[sp.Expr]:
        used = self.model.lifetimes_used(self.max_failed is not None)
        return [lifetime.law.survival for lifetime in used if lifetime.law.is_custom]

    @property
    def model_names(self) -> set[str]:
        """The names in the model, as against those in `arguments`."""
        used = self.model.lifetimes_used(self.max_failed is not None)
        parts = [argument for lifetime in used for argument in lifetime.arguments]
        if isinstance(self.model, GeneralModel):
            parts += [self.model.structure.k, self.model.structure.n]
        return {name_of(symbol) for part in parts for symbol in part.free_symbols}

    def closed_form(self) -> sp.Expr:
        from symrel.algebra.measures import by_period

        method = getattr(_closed_measures(self.model, self.arguments), self.name)
        fixed = self.arguments[:-1] if self.arguments[-1:] == (t,) else self.arguments
        after_the_end = _LOGARITHM_OF_ZERO.get(self.name, sp.nan)
        return by_period(method(*self._condition, *fixed), after_the_end)

    def ball(self, values: Values) -> Value:
        from symrel.numeric.exchangeable import ExchangeablePrecise
        from symrel.numeric.precise import Precise

        model = self.model
        if isinstance(model, GeneralModel):
            return replace(self, model=model.member(values)).ball(values)
        # t may be left out where no lifetime depends on it.
        values = {"t": fmpq(0), **values}
        with working_bits(ctx.prec + (0 if isinstance(model, Sources) else model.cancelling_bits)):
            measures = (
                Precise(model, values)
                if isinstance(model, Sources)
                else ExchangeablePrecise(model, values)
            )
            arguments = (value_of(argument, values) for argument in self.arguments)
            return getattr(measures, self.name)(*self._condition, *arguments)

    @property
    def _condition(self) -> tuple[int | None, ...]:
        return (self.max_failed,) if self.name in _TAKE_A_CONDITION else ()


def _closed_measures(model: SystemModel, arguments: tuple[sp.Expr, ...]) -> "ClosedMeasures":
    from symrel.algebra.closed_forms import ClosedForms
    from symrel.algebra.exchangeable_forms import ExchangeableForms
    from symrel.algebra.general_forms import GeneralForms

    if isinstance(model, Sources):
        return ClosedForms(model)
    return (
        GeneralForms(model, arguments)
        if isinstance(model, GeneralModel)
        else ExchangeableForms(model)
    )
