"""Lifetimes from a user's own survival function or hazard."""

import sympy as sp

from symrel.balls.breakpoints import UNLOCATED
from symrel.errors import SymrelError, brief
from symrel.expressions.antiderivative import integral_from_zero
from symrel.expressions.exact import Quantity, exact
from symrel.expressions.sums import Instance
from symrel.expressions.symbols import symbols_by_name, t
from symrel.lifetimes.admission import admit_law
from symrel.lifetimes.fixed import Fixed
from symrel.lifetimes.lifetime import Law, Lifetime
from symrel.lifetimes.lomax import Lomax
from symrel.lifetimes.ranges import REAL


def from_survival(expr: Quantity) -> Lifetime:
    survival = _formula(expr, "survival")
    if not survival.has(t):
        return Fixed(survival)
    return _checked(custom_lifetime(f"Lifetime.from_survival({survival})", survival, {}))


def custom_lifetime(name: str, survival: sp.Expr, symbols: dict[str, sp.Symbol]) -> Lifetime:
    """Not yet checked. It takes `symbols` too, whether or not `survival` has them."""
    survival = _formula(survival, "survival")
    if (lomax := _as_lomax(survival)) and len(symbols_by_name([survival])) >= len(symbols):
        return lomax
    factors = sp.Mul.make_args(survival)
    if all(isinstance(factor, sp.exp) for factor in factors):
        survival = sp.exp(sp.Add(*(factor.args[0] for factor in factors)))
    return _lifetime(name, survival, None, symbols)


def from_hazard(expr: Quantity) -> Lifetime:
    hazard = _formula(expr, "hazard")
    if hazard.is_negative:
        raise SymrelError(f"the hazard {brief(hazard)} is negative")
    cumulative = integral_from_zero(hazard)
    if cumulative.has(sp.oo, -sp.oo, sp.zoo, sp.nan):
        raise SymrelError(f"the hazard {brief(hazard)} has an infinite integral from t = 0")
    order, logarithm = cumulative.as_independent(t, as_Add=False)
    if isinstance(logarithm, sp.log) and (lomax := _as_lomax(logarithm.args[0] ** -order)):
        return lomax
    name = f"Lifetime.from_hazard({hazard})"
    return _checked(_lifetime(name, sp.exp(-cumulative), (hazard, cumulative), {}))


def _formula(expr: Quantity, name: str) -> sp.Expr:
    expression = exact(expr, name)
    expression = Instance(()).of(expression, {})
    for part in expression.atoms(*UNLOCATED):
        if part.has(t):
            raise SymrelError(f"the {name} has {brief(part)}: write its steps as a Piecewise")
    expression = expression.replace(
        lambda part: (
            part.is_Pow and part.exp.has(t) and part.base.is_positive and not part.base.has(t)
        ),
        lambda part: sp.exp(part.exp * sp.log(part.base)),
    )
    # As branches, these have derivatives that can be evaluated at the joints too.
    if expression.has(sp.Min, sp.Max, sp.Heaviside, sp.Abs):
        expression = sp.piecewise_fold(expression.rewrite(sp.Piecewise))
    return expression


def _lifetime(
    name: str,
    survival: sp.Expr,
    hazards: tuple[sp.Expr, sp.Expr] | None,
    more: dict[str, sp.Symbol],
) -> Lifetime:
    symbols = (more | symbols_by_name([survival])).values()
    hazard, cumulative = hazards or (None, None)
    law = Law(
        name,
        tuple((symbol, REAL) for symbol in symbols),
        survival,
        stated_hazard=hazard,
        stated_cumulative_hazard=cumulative,
        initial=sp.S.One if hazards else survival,
        is_custom=True,
    )
    return Lifetime(law, *symbols)


def _checked(lifetime: Lifetime) -> Lifetime:
    law = lifetime.law
    if law.is_custom and law.density.is_negative:
        raise SymrelError(f"{brief(law.name, 90)} is not a lifetime: its survival rises with t")
    if law.is_custom:
        admit_law(law)
    return lifetime


def _as_lomax(survival: sp.Expr) -> Lifetime | None:
    """Recognises (1 + c t)**-a, whose integrals the Lomax family knows."""
    base, exponent = survival.as_base_exp()
    slope = (base - 1) / t
    if exponent.is_negative and slope.is_positive and not (slope.has(t) or exponent.has(t)):
        return Lomax(shape=-exponent, scale=1 / slope)
    return None
