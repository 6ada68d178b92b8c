"""A claim's conditions: what is left of them in one case, and those that cannot be applied."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import sympy as sp

from symrel.checking.cases import integers_of
from symrel.errors import UndefinedError
from symrel.expressions.symbols import name_of
from symrel.formulas.evaluation import UnknownNameError, UnsettledError
from symrel.formulas.nodes import Node
from symrel.formulas.notation import Notation
from symrel.formulas.printing import plain
from symrel.formulas.symbolic import Symbolic


def open_conditions(
    conditions: Iterable[Node], notation: Notation, case: dict[str, int], symbols: Collection[str]
) -> tuple[sp.Basic, ...] | None:
    """What is left of `conditions` in this case; None if one of them fails."""
    left, integers = [], integers_of(case)
    for condition in conditions:
        walk = Symbolic(notation, {name: sp.Symbol(name) for name in symbols}, is_timeless=True)
        try:
            holds = _truth(condition, walk, integers)
        except (UnknownNameError, UnsettledError):
            holds = unread(plain(condition))
        except UndefinedError:
            return None
        if holds is False:
            return None
        left += [] if holds is True else [holds]
    return tuple(left)


def unread(text: str) -> sp.Basic:
    """A condition of which only the words are known."""
    return sp.Symbol(f'"{text}"')


def in_doubt(unused: Collection[sp.Basic], values: Mapping[str, Any]) -> list[sp.Basic]:
    """Those of the conditions that were not applied which may rule out the point `values`."""
    names = {name_of(symbol) for condition in unused for symbol in condition.free_symbols}
    # The i of "alpha_i > 1, i = 1, ..., n" only says which members are meant.
    indices = {name.partition("_")[2] for name in names} - set(values)
    return [
        condition
        for condition in unused
        if not indices.issuperset(map(name_of, condition.free_symbols))
        and not _is_met(condition, values)
    ]


def _truth(condition: Node, walk: Symbolic, integers: dict[str, int]) -> Any:
    """The sets R, Z and N need no definition here."""
    among = condition.parts[1] if condition.label == "in" else None
    if among is not None and among.is_plain and not walk.notation.matches(among):
        value = walk.of(condition.parts[0], integers)
        if among.label == "R":
            return not isinstance(value, sp.Symbol) or sp.Gt(value, -sp.oo, evaluate=False)
        # Papers differ on whether 0 is in N.
        if among.label in ("Z", "N") and isinstance(value, int) and (value or among.label == "Z"):
            return value > 0 or among.label == "Z"
    return walk.truth(condition, integers)


def _is_met(condition: sp.Basic, values: Mapping[str, Any]) -> bool:
    """By every alpha_1, alpha_2, ... if it is on alpha_i; or by convention, as theta > 0 is."""
    if not condition.is_Relational or len(condition.free_symbols) != 1:
        return False
    (symbol,) = condition.free_symbols
    stem, _, index = name_of(symbol).partition("_")
    members = [
        value
        for name, value in values.items()
        if index.isalpha() and name.removeprefix(f"{stem}_").isdigit()
    ]
    return all(
        condition.xreplace({symbol: sp.sympify(value)}) is sp.true
        for value in members or [sp.Dummy(positive=True)]
    )
