"""The limit of one lifetime's hazard as t grows."""

import sympy as sp
from flint import fmpq
from sympy.core.function import AppliedUndef

from symrel.algebra.exponential_sums import ExponentialSums
from symrel.balls.asymptotics import leading_term
from symrel.balls.precision import is_infinite
from symrel.errors import SymrelError
from symrel.expressions.symbols import t
from symrel.lifetimes.lifetime import Lifetime
from symrel.lifetimes.weibull import weibull_final_hazard


def final_hazard(lifetime: Lifetime) -> sp.Expr:
    """Infinite also for a lifetime that ends for certain; an unevaluated `Limit` if not known."""
    law = lifetime.law
    if law.final_hazard is not None:
        return lifetime.formula(law.final_hazard)
    survival, hazard = lifetime.formula(law.survival), lifetime.formula(law.hazard)
    if not hazard.has(t):
        return hazard
    sums = ExponentialSums.of([survival])
    if sums is not None and all(coefficient.is_nonzero for coefficient in sums.sums[0].values()):
        slowest = sp.Min(*(rate * sums.unit for _, rate in sums.sums[0])) / sums.scale
        return weibull_final_hazard(sums.shape, slowest)
    if hazard.free_symbols == {t} and not hazard.has(AppliedUndef):
        try:
            limit = leading_term(hazard, {}, "infinity").limit()
        except SymrelError:
            limit = None
        if isinstance(limit, fmpq):
            return sp.Rational(int(limit.p), int(limit.q))
        if limit is not None and is_infinite(limit):
            return sp.oo
    return sp.Limit(hazard, t, sp.oo)
