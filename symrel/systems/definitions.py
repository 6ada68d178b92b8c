"""What a measure is: one quantity, in each kind of number."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import sympy as sp
from flint import fmpq

from symrel.balls.evaluator import Values, value_of
from symrel.balls.precision import Value
from symrel.dependence.sources import Sources
from symrel.expressions.symbols import t
from symrel.numeric.precise import Precise

if TYPE_CHECKING:
    from symrel.numeric.floats import Arrays, Floats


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

    def floats(self) -> "Callable[[Arrays, int], Floats] | None":
        """A function of flat arrays and their length, with nan where floats fall short."""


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

    def floats(self) -> "Callable[[Arrays, int], Floats]":
        return self._floats

    def _floats(self, arrays: "Arrays", size: int) -> "Floats":
        import numpy as np

        from symrel.numeric.floats import float_function

        return np.full(size, float_function(self.expression, checked=True)(arrays))


@dataclass(frozen=True)
class OfSources:
    """The measure that `ClosedForms` and `Precise` both have a method `name` for.

    `Precise` takes the values of `arguments`; `ClosedForms` takes them as they are, t aside.
    """

    sources: Sources
    name: str
    arguments: tuple[sp.Expr, ...] = ()
    max_failed: int | None = None

    @property
    def integrates(self) -> bool:
        by_definition = self.name in ("moment", "variance", "mrl", "conditional_mrl")
        return by_definition or any(formula.has(sp.Integral) for formula in self.formulas)

    @property
    def formulas(self) -> list[sp.Expr]:
        return [life.law.survival for life in self.sources.model.distinct if life.law.is_custom]

    def closed_form(self) -> sp.Expr:
        from symrel.algebra.closed_forms import ClosedForms, by_period

        method = getattr(ClosedForms(self.sources.model), self.name)
        return by_period(method(*self._condition(), *(a for a in self.arguments if a != t)))

    def ball(self, values: Values) -> Value:
        method = getattr(Precise(self.sources.model, values), self.name)
        # t may be left out where no lifetime depends on it.
        values = {"t": fmpq(0), **values}
        return method(*self._condition(), *(value_of(a, values) for a in self.arguments))

    def floats(self) -> "Callable[[Arrays, int], Floats] | None":
        if self.name not in ("reliability", "unreliability"):
            return None
        from symrel.numeric.fast import FastProbability

        return FastProbability(self.sources.model, of_failure=self.name == "unreliability")

    def _condition(self) -> tuple[object, ...]:
        return () if self.max_failed is None else (self.sources.residual(self.max_failed),)
