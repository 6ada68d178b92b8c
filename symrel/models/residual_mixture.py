"""What a structure's counts say about identical components at two times."""

import math
from collections.abc import Sequence
from typing import TypeAlias

from flint import fmpz_mpoly_ctx

from symrel import limits
from symrel.errors import past_limit

# The coefficient of P(b components outlive x, and c others outlive t), by (b, c).
Mixture: TypeAlias = dict[tuple[int, int], int]


def residual_mixture(counts: Sequence[int], max_failed: int) -> Mixture:
    """P(the system works at x, and at most `max_failed` components had failed by t).

    For independent components, with survivals P at x and S at t, each state with f failed at x has
    probability P**(n - f) times the sum of C(f, i) (1 - S)**i (S - P)**(f - i) over the i that had
    failed by t. With exchangeable ones, P**b S**c becomes a joint survival.
    """
    n = len(counts) - 1
    if n * n * (max_failed + 1) > limits.EXPANSION_WORK:
        raise past_limit(
            "EXPANSION_WORK",
            f"max_failed={max_failed} of {n} components takes too long to multiply out",
        )
    ring = fmpz_mpoly_ctx.get(("p", 2), "lex")
    later, now = ring.gens()
    total = ring.constant(0)
    for i in range(max_failed + 1):
        since = ring.constant(0)
        for failed in range(n, i - 1, -1):
            ways = counts[failed] * math.comb(failed, i)
            since = since * (now - later) + ways * later ** (n - failed)
        total += since * (1 - now) ** i
    return {(int(b), int(c)): int(coefficient) for (b, c), coefficient in total.terms()}
