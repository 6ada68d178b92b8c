"""Identical components, perhaps under a common shock, on a structure with symbolic k or n."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from flint import arb

from symrel.balls.evaluator import Values, value_of
from symrel.balls.precision import shown
from symrel.dependence.sources import Sources
from symrel.errors import SymrelError
from symrel.lifetimes.lifetime import Lifetime
from symrel.structures.general import GeneralStructure


@dataclass(frozen=True)
class GeneralModel:
    structure: GeneralStructure
    own: Lifetime
    common: Lifetime | None

    def lifetimes_used(self, conditional: bool) -> Sequence[Lifetime]:
        return [self.own] if self.common is None else [self.own, self.common]

    def at(self, k: int, n: int) -> Sources:
        """The model for these integers."""
        return _member(self, k, n)

    def member(self, values: Values) -> Sources:
        """The model for the k and n that `values` give."""
        return self.at(_size("k", self.structure.k, values), _size("n", self.structure.n, values))

    def alone(self) -> Sources:
        return Sources.single(*self.lifetimes_used(conditional=False))


@lru_cache(maxsize=16)
def _member(model: GeneralModel, k: int, n: int) -> Sources:
    shared = [] if model.common is None else [(range(n), model.common)]
    diagram = model.structure.at(k, n).diagram
    return Sources.arranged(diagram, [*(([level], model.own) for level in range(n)), *shared])


def _size(name: str, expression: sp.Expr, values: Values) -> int:
    value = value_of(expression, values)
    if not arb(value).is_integer():
        raise SymrelError(f"{name}={shown(value)} is not an integer")
    return int(arb(value).unique_fmpz())
