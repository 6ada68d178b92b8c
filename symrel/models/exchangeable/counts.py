"""Under an exchangeable law, a structure matters only through its counts.

The reliability is the sum of a_i P(T_1 > t, ..., T_i > t) over the minimal signature
(Kan, 2015, equation 2.7).
"""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symrel.lifetimes.lifetime import Lifetime
from symrel.models.exchangeable.joint_survival import JointSurvival
from symrel.models.residual_mixture import Mixture, residual_mixture
from symrel.structures.signatures import minimal_signature


@dataclass(frozen=True)
class ExchangeableCounts:
    """A structure, by its `Structure.counts`, with exchangeable components."""

    counts: tuple[int, ...]
    joint: JointSurvival

    @cached_property
    def series(self) -> list[tuple[int, Lifetime]]:
        """Each a_i that is not 0, with the lifetime of i components in series; rising i."""
        return [(a, self.joint.in_series(i)) for (i, _), a in self.residual(None).items()]

    @cached_property
    def cancelling_bits(self) -> int:
        """About as many bits are lost in a sum over the minimal signature."""
        return sum(abs(a) for a, _ in self.series).bit_length()

    def residual_terms(self, max_failed: int) -> list[tuple[int, sp.Expr]]:
        """Each coefficient of `residual`, with its joint survival."""
        if max_failed not in self._residual_terms:
            terms = self.residual(max_failed).items()
            self._residual_terms[max_failed] = [(c, self.joint.survival(*at)) for at, c in terms]
        return self._residual_terms[max_failed]

    @cached_property
    def _residual_terms(self) -> dict[int, list[tuple[int, sp.Expr]]]:
        return {}

    def residual(self, max_failed: int | None) -> Mixture:
        """As `residual_mixture`; with None, the reliability."""
        if max_failed is None:
            return {(i, 0): int(a) for i, a in enumerate(minimal_signature(self.counts), 1) if a}
        return residual_mixture(self.counts, max_failed)
