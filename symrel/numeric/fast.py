"""Reliability and unreliability of a model over independent sources, on float64 arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from symrel.dependence.sources import Model
from symrel.expressions.symbols import t
from symrel.lifetimes.lifetime import Law, Lifetime
from symrel.lifetimes.ranges import PROBABILITY
from symrel.numeric.floats import Arrays, Floats, constant, float_function, is_extreme
from symrel.structures.diagram import Diagram

# Points at a time: few enough for the components' values to stay in the processor's cache.
_CHUNK, _SMALLEST_CHUNK, _VALUES_IN_A_CHUNK = 2048, 128, 2**18
_START = np.zeros(1)


@dataclass(frozen=True)
class _Family:
    """Lifetimes of one law, which are evaluated together, one to a row."""

    law: Law
    rows: slice
    # For each parameter a column of the numeric arguments, and the rows whose argument is not.
    numbers: dict[str, Floats]
    formulas: dict[str, list[tuple[int, sp.Expr]]]

    @staticmethod
    def of(lifetimes: Sequence[Lifetime], first_row: int) -> "_Family":
        law = lifetimes[0].law
        numbers, formulas = {}, {}
        for i, name in enumerate(law.names):
            arguments = [lifetime.arguments[i] for lifetime in lifetimes]
            numbers[name] = np.array([[constant(a) if a.is_number else 0.0] for a in arguments])
            formulas[name] = [(row, a) for row, a in enumerate(arguments) if not a.is_number]
        return _Family(law, slice(first_row, first_row + len(lifetimes)), numbers, formulas)

    def arguments(self, arrays: Arrays) -> dict[str, Floats]:
        columns = {}
        for name, column in self.numbers.items():
            given = [
                (row, float_function(a, checked=True)(arrays)) for row, a in self.formulas[name]
            ]
            if given:
                column = np.repeat(column, max(value.size for _, value in given), axis=1)
                for row, value in given:
                    column[row] = value
            columns[name] = column
        return columns


class FastProbability:
    """The probability that a model works, or that it has failed. nan where floats fall short."""

    def __init__(self, model: Model, *, of_failure: bool) -> None:
        used = [_for_floats(lifetime, of_failure) for lifetime in model.distinct]
        by_law: dict[Law, list[Lifetime]] = {}
        for lifetime in dict.fromkeys(used):
            by_law.setdefault(lifetime.law, []).append(lifetime)
        rows: dict[Lifetime, int] = {}
        self._families = []
        for lifetimes in by_law.values():
            self._families.append(_Family.of(lifetimes, len(rows)))
            rows.update({lifetime: row for row, lifetime in enumerate(lifetimes, len(rows))})
        self._rows = len(rows)
        row_of_kind = [*(rows[lifetime] for lifetime in used), 0]
        self._of_failure = of_failure
        # Failing is the working of the dual, with each chance of failure in the place of survival.
        diagram = model.diagram.dual() if of_failure else model.diagram
        self._program = _program(diagram, [row_of_kind[kind] for kind in model.kinds])

    def __call__(self, arrays: Arrays, size: int) -> Floats:
        """Each array holds one value, or `size` of them."""
        from symrel.numeric.kernel import walk

        out = np.empty(size)
        chunk = min(_CHUNK, max(_SMALLEST_CHUNK, _VALUES_IN_A_CHUNK // max(self._rows, 1)))
        chances = np.empty((self._rows, min(chunk, size)))
        varying = {name for name, array in arrays.items() if array.size > 1}
        fixed = None if varying - {"t"} else [f.arguments(arrays) for f in self._families]
        for start in range(0, size, chunk):
            part = slice(start, min(start + chunk, size))
            here = {name: a[part] if name in varying else a for name, a in arrays.items()}
            for i, family in enumerate(self._families):
                arguments = fixed[i] if fixed else family.arguments(here)
                chance = self._chance(family.law, {"t": here.get("t", _START), **arguments})
                chances[family.rows, : part.stop - start] = chance
            walk(*self._program, chances, out[part])
        return out

    def _chance(self, law: Law, arguments: Arrays) -> Floats:
        formula = law.failure if self._of_failure else law.survival
        checked = law.is_custom or any(map(is_extreme, arguments.values()))
        chance = float_function(formula, checked=checked)(arguments)
        return np.where((chance < 0) | (chance > 1), np.nan, chance) if law.is_custom else chance


def _for_floats(lifetime: Lifetime, of_failure: bool) -> Lifetime:
    """A constant chance of failure is worked out before it is rounded: p may be 1 - 1e-20."""
    if not of_failure or lifetime.law.survival.has(t):
        return lifetime
    return Lifetime(_failing_with(), lifetime.formula(lifetime.law.failure))


@cache
def _failing_with() -> Law:
    q = sp.Symbol("q")
    return Law("Fixed", ((q, PROBABILITY),), 1 - q, stated_failure=q)


def _program(diagram: Diagram, rows: Sequence[int]) -> tuple[NDArray[np.int64], int, int]:
    """The kernel's steps, its number of slots, and the root's slot. Slots are used again."""
    slot_of, slots = [0, 1], 2
    free: list[int] = []
    steps = []
    for node, (level, high, low) in enumerate(diagram.nodes, 2):
        if not free:
            free.append(slots)
            slots += 1
        slot_of.append(free.pop())
        steps.append((rows[level], slot_of[high], slot_of[low], slot_of[node]))
        free += [slot_of[c] for c in (high, low) if c > 1 and diagram.last_parent[c] == node]
    return np.array(steps, dtype=np.int64).reshape(-1, 4), slots, slot_of[diagram.root]
