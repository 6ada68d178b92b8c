"""Components: integers or names."""

import numbers
from collections.abc import Collection, Iterable, Mapping, Set
from typing import TypeAlias

from symrel import limits
from symrel.errors import SymrelError, brief, listing, past_limit
from symrel.expressions.symbols import natural_key

Component: TypeAlias = int | str


def as_component(value: object) -> Component:
    if type(value) is int:  # The test for Integral below is slow.
        return value
    if isinstance(value, str) and value:
        return str(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    raise SymrelError(f"{brief(value)} cannot name a component: use an integer or non-empty text")


def as_components(values: object, what: str) -> list[Component]:
    """The members of a collection without repeats; those of a set in a fixed order."""
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise SymrelError(f"{what} must be a collection of components, not {brief(values)}")
    components = list(dict.fromkeys(as_component(value) for value in values))
    return sorted(components, key=sort_key) if isinstance(values, Set) else components


def sort_key(component: Component) -> tuple[bool, object]:
    return (True, natural_key(component)) if isinstance(component, str) else (False, component)


def listed(components: Iterable[Component]) -> tuple[Component, ...]:
    """Without repeats: in numerical order if all are integers, and otherwise as they come."""
    distinct = tuple(dict.fromkeys(components))
    check_count(len(distinct))
    numbered = all(isinstance(component, int) for component in distinct)
    return tuple(sorted(distinct, key=sort_key)) if numbered else distinct


def check_count(count: int, what: str = "components") -> None:
    if count > limits.COMPONENTS:
        raise past_limit("COMPONENTS", f"{brief(count)} {what} are too many")


def check_known(named: Iterable[Component], known: Collection[Component], where: str) -> None:
    for component in named:
        if component not in known:
            raise SymrelError(
                f"{where} names the unknown component {brief(component)}: "
                f"the components are {listing([brief(c) for c in known])}"
            )
