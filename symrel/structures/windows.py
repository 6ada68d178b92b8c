"""The diagram of a system that fails when some window of m neighbours holds k failures."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from symrel.structures.boolean import build, threshold
from symrel.structures.diagram import Diagram

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction, BDDManager

# A diagram with more nodes than this to a layer is built faster in arrays.
_WIDE_LAYER = 500


def window(start: int, length: int, n: int) -> list[int]:
    """The positions of `length` neighbours on a circle of n, counted from 0."""
    return [(start + offset) % n for offset in range(length)]


def windows_diagram(k: int, m: int, n: int, circular: bool) -> Diagram:
    # A line's layer has about this many nodes. A circle remembers its first window too.
    width = math.comb(m - 1, k - 1) ** (2 if circular else 1)
    if width > _WIDE_LAYER:
        from symrel.structures import array_sweeps

        if circular:
            wrapping = _all_hold(k, m, n, range(n - m + 1, n))
            return array_sweeps.conjunction(windows_diagram(k, m, n, circular=False), wrapping)
        if m <= array_sweeps.WIDEST_WINDOW:
            return array_sweeps.windows_on_a_line(k, m, n)
    return _all_hold(k, m, n, range(n if circular else n - m + 1))


def _all_hold(k: int, m: int, n: int, starts: range) -> Diagram:
    def formula(manager: BDDManager, variables: list[BDDFunction]) -> BDDFunction:
        windows = [
            threshold(manager, m - k + 1, [variables[i] for i in sorted(window(start, m, n))])
            for start in starts
        ]
        return threshold(manager, len(windows), windows)

    return build(n, formula)
