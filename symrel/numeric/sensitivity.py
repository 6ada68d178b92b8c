"""Derivatives of a model's measures by a parameter or by t, along its diagram.

The derivative of the reliability is the density's own sum, with each source's -dS/dtheta in the
place of its density. That of the density comes from carrying derivatives through the same sum.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp
from flint import arb, fmpq

from symrel.balls.asymptotics import Leading
from symrel.balls.evaluator import Values, breakpoints_of, value_of
from symrel.balls.functions import power
from symrel.balls.precision import Value, is_infinite
from symrel.balls.quadrature import integrate
from symrel.dependence.sources import Sources
from symrel.errors import UndefinedError
from symrel.expressions.stable import differentiated
from symrel.expressions.symbols import t
from symrel.lifetimes.bound import BoundLaw, bound
from symrel.lifetimes.lifetime import Lifetime
from symrel.numeric.measures import possible
from symrel.numeric.precise import Precise

AT_A_TIME = (
    *("reliability", "unreliability", "log_reliability", "log_unreliability"),
    *("cumulative_hazard", "density", "hazard"),
)


def derivative_of(name: str, plain: Any, slopes: Any) -> Any:
    """Of the measure `name` at a time, from functions that give "reliability" and the like."""
    if name == "density":
        return slopes("density")
    if name == "hazard":
        return (slopes("density") - plain("hazard") * slopes("reliability")) / plain("reliability")
    sign = -1 if name in ("unreliability", "log_unreliability", "cumulative_hazard") else 1
    if name in ("reliability", "unreliability"):
        return sign * slopes("reliability")
    return (
        sign
        * slopes("reliability")
        / plain("unreliability" if name == "log_unreliability" else "reliability")
    )


@dataclass(frozen=True)
class Sensitivity:
    sources: Sources
    symbol: sp.Symbol

    @cached_property
    def slopes(self) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]]:
        """For each lifetime, the derivatives of its survival, of that at 0, and of its density."""
        laws = ((life, life.law) for life in self.sources.model.distinct)
        return [
            tuple(
                differentiated(life.formula(formula), self.symbol)
                for formula in (law.survival, law.initial, law.density)
            )
            for life, law in laws
        ]

    def ball(self, name: str, arguments: list[Value], values: Values) -> Value:
        """`name` is in `AT_A_TIME` or, for a parameter, a moment, variance, MRL or quantile."""
        measures = Precise(self.sources, values)
        if name == "variance":
            first, second = (self.ball("moment", [fmpq(order)], values) for order in (1, 2))
            return second - 2 * measures.moment(fmpq(1)) * first
        (argument,) = arguments
        if name == "log_unreliability" and measures.unreliability(argument) == 0:
            raise UndefinedError("the system cannot have failed yet, so the logarithm is infinite")
        if name in AT_A_TIME:
            return derivative_of(
                name,
                lambda other: (
                    possible(getattr(measures, other)(argument), None)
                    if other != "hazard"
                    else measures.hazard(argument)
                ),
                lambda other: self._slope(other, argument, values),
            )
        value = measures.mrl(None, argument) if name == "mrl" else getattr(measures, name)(argument)
        if is_infinite(value):
            raise UndefinedError("the measure is infinite, and has no derivative")
        if name == "quantile":
            return (
                fmpq(0)
                if value == 0
                else self._slope("reliability", value, values) / measures.density(value)
            )
        survivals = (life.formula(life.law.survival) for life in self.sources.model.distinct)
        joints = [x for survival in survivals for x in breakpoints_of(survival, t, values)]
        if name == "moment":
            return integrate(
                lambda x: argument * power(x, argument - 1) * self._slope("reliability", x, values),
                fmpq(0),
                None,
                joints,
            )
        rest = integrate(lambda x: self._slope("reliability", x, values), argument, None, joints)
        return (rest - value * self._slope("reliability", argument, values)) / measures.reliability(
            argument
        )

    def _slope(self, name: str, time: Value, values: Values) -> Value:
        try:
            return self._along_diagram(name, time, values)
        except UndefinedError:
            if time != 0 or name != "density":
                raise
            near_zero = Precise(self.sources, values).density_near_zero()
            return self._slope_at_zero(near_zero, self.sources.model.distinct, values)

    def _slope_at_zero(
        self, density: Leading, lifetimes: Sequence[Lifetime], values: Values
    ) -> Value:
        """The limit of the derivative of a density of `lifetimes`, from its leading term."""
        if self.symbol == t and density.order != 0:
            return (density if is_infinite(density.order) else density.derivative()).limit()
        # A term that is absent at a rate of 0, or a chance of 1, may lead at any other value.
        keeps_its_terms = all(
            life.law.starts_flat
            or (
                not life.law.is_custom
                and life.law.initial == 1
                and life.law.survival.has(t)
                and all(value_of(argument, values) != 0 for argument in life.arguments)
            )
            for life in lifetimes
            if sp.Tuple(*life.arguments).has(self.symbol)
        )
        if density.order > 0 and keeps_its_terms:
            return fmpq(0)
        raise UndefinedError("the derivative has no limit that its leading term shows")

    def _density_of(
        self, lifetime: Lifetime, law: BoundLaw, slope: sp.Expr, here: Values
    ) -> "_Dual":
        try:
            return _Dual(law.density(here["t"]), value_of(slope, here))
        except UndefinedError:
            if here["t"] != 0:
                raise
            near_zero = law.density_near_zero()
            if near_zero.order < 0:
                raise
            limit = fmpq(0) if slope == 0 else self._slope_at_zero(near_zero, [lifetime], here)
            if is_infinite(limit):
                raise
            return _Dual(near_zero.limit(), limit)

    def _along_diagram(self, name: str, time: Value, values: Values) -> Value:
        model, here = self.sources.model, {**values, "t": time}
        if name == "reliability" and self.symbol == t:
            return -Precise(self.sources, values).density(time)
        kinds = []
        for lifetime, (survival, initial, density) in zip(model.distinct, self.slopes, strict=True):
            law = bound(lifetime, values)
            p, q = arb(law.survival(time)), arb(law.failure(time))
            f = self._density_of(lifetime, law, density, here) if name == "density" else None
            if f is not None and self.symbol == t:
                dp = -f.value
            else:
                dp = value_of(initial if time == 0 else survival, here)
            kinds.append((p, q, dp) if f is None else (_Dual(p, dp), _Dual(q, -dp), f))
        zero, one = (arb(x) if name == "reliability" else _Dual(arb(x), arb(0)) for x in (0, 1))
        variables = [kinds[kind] if kind >= 0 else (one, zero, zero) for kind in model.kinds]
        result = model.critical.density(variables, zero, one)
        return result if name == "reliability" else result.slope


@dataclass(frozen=True)
class _Dual:
    value: Value
    slope: Value

    def __add__(self, other: "_Dual") -> "_Dual":
        return _Dual(self.value + other.value, self.slope + other.slope)

    def __mul__(self, other: "_Dual") -> "_Dual":
        return _Dual(self.value * other.value, self.value * other.slope + self.slope * other.value)
