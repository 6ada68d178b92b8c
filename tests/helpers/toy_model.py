"""A model that the package does not know, defined as a user would."""

from dataclasses import dataclass

import sympy as sp

from symrel.backends.symbolic.closed_forms import ClosedCurves
from symrel.expressions.symbols import t
from symrel.models.model import Model


@dataclass(frozen=True)
class SharedLoad(Model, ClosedCurves):
    """Two units that fail at `rate` each; the survivor carries the load at three times that."""

    rate: sp.Expr

    def closed_curves(self, term):
        return self

    def up(self):
        return 3 * sp.exp(-2 * self.rate * t) - 2 * sp.exp(-3 * self.rate * t)
