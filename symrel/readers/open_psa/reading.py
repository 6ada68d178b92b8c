"""`read_open_psa`: from a fault tree's files to a `System`."""

import os
from collections.abc import Iterable

import sympy as sp

from symrel.errors import SymrelError, brief, listing
from symrel.expressions.symbols import canonical_name, t
from symrel.readers.open_psa.basic_events import Probabilities
from symrel.readers.open_psa.definitions import DefinedElement, Definitions
from symrel.readers.open_psa.logic import fault_tree
from symrel.structures.structure import Structure
from symrel.systems.system import System


def read_open_psa(
    *paths: str | os.PathLike[str], top: str | None = None, symbolic: Iterable[str] | str = ()
) -> System:
    """The system of a coherent fault tree in Open-PSA XML, which may be spread over several files.

    Its components are the basic events, mission time is `t`, and the probability of the top
    event is `unreliability()`. A deviate is taken at its mean.

    Args:
        top: the gate to take, where the files have several trees or a part is wanted.
        symbolic: the parameters and basic events that become symbols of the same names.
    """
    definitions = Definitions(paths)
    structure, events = fault_tree(definitions, top)
    names = [symbolic] if isinstance(symbolic, str) else symbolic
    probabilities = Probabilities(definitions, _symbols(definitions, events, names))
    lifetimes = {event.name: probabilities.lifetime(event) for event in events}
    if top is None:
        _check_unused(definitions, probabilities)
    return System(structure, lifetimes)


def read_fault_tree(*paths: str | os.PathLike[str], top: str | None = None) -> Structure:
    """As `read_open_psa`, for the structure alone: the events need no probabilities."""
    return fault_tree(Definitions(paths), top)[0]


def _check_unused(definitions: Definitions, probabilities: Probabilities) -> None:
    for definition in definitions.all:
        if definition.kind == "parameter":
            probabilities.value(definition)
        elif definition.kind == "basic-event" and definition.body is not None:
            probabilities.lifetime(definition)


def _symbols(
    definitions: Definitions, events: list[DefinedElement], names: Iterable[str]
) -> dict[DefinedElement, sp.Symbol]:
    if not isinstance(names, Iterable):
        raise SymrelError(f"symbolic takes the names of parameters, not {brief(names)}")
    candidates = [*definitions.of_kind("parameter"), *events]
    symbols = {}
    for name in map(str, names):
        found = [x for x in candidates if canonical_name(x.name) == canonical_name(name)]
        if not found:
            raise SymrelError(
                f"{brief(name)} is neither a parameter nor a basic event of the tree: "
                f"those are {listing([brief(x.name) for x in candidates])}"
            )
        if len(found) > 1 or name == "t":
            other = found[1] if found[1:] else "mission time"
            raise found[0].element.error(f"{found[0]} and {other} would be one symbol: rename one")
        symbols[found[0]] = _symbol(definitions, found[0])
    return symbols


def _symbol(definitions: Definitions, definition: DefinedElement) -> sp.Symbol:
    """Positive unless the file shows that it need not be, since closed forms rest on that."""
    if definition.kind != "parameter":
        return sp.Symbol(definition.name, nonnegative=True)
    value = Probabilities(definitions, {}).value(definition) if definition.body else sp.S.One
    if value.has(t):
        raise definition.element.error(f"{definition} changes with time, so it cannot be a symbol")
    sign = "positive" if value.is_positive else "real"
    return sp.Symbol(definition.name, **{sign: True})
