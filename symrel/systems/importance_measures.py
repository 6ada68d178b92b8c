"""`System.importance` and `System.importances`: the names that they take, and their titles."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from symrel.dependence.exchangeable import ExchangeableModel
from symrel.dependence.importance import KINDS, Events, as_kind
from symrel.dependence.sources import Sources
from symrel.errors import SymrelError, brief
from symrel.export.latex_names import escaped
from symrel.expressions.exact import exact_number
from symrel.expressions.symbols import name_of, t
from symrel.lifetimes.lifetime import Lifetime
from symrel.structures.components import Component, as_component, check_known
from symrel.structures.structure import Structure
from symrel.systems.definitions import Definition, OfExpression
from symrel.systems.importance import OfImportance, exchangeable_importance, structural_form
from symrel.systems.importance_table import Importances
from symrel.systems.measure import Measure
from symrel.systems.parameters import Parameters

if TYPE_CHECKING:
    from symrel.systems.system import System

_IN_ONE_PASS = ("birnbaum", "criticality", "diagnosis", "raw", "rrw")


def importance(
    system: "System", component: Component, kind: str, events: Events | None = None
) -> Measure:
    """Measures that share `events` build the system's own events only once."""
    structure, model = _structure(system), system.model
    name, kind = as_component(component), as_kind(kind)
    check_known([name], structure.components, "importance()")
    level, parameters = structure.order.index(name), system.unreliability().parameters
    definition: Definition
    if kind == "structural":
        definition = OfExpression(structural_form(structure.diagram, level))
        parameters = _taking(parameters, [])
    elif isinstance(model, Sources):
        definition = OfImportance(events or Events(model), level, kind)
        parameters = _taking(parameters, definition.used)
    else:
        assert isinstance(model, ExchangeableModel)
        definition = OfExpression(exchangeable_importance(model, structure.diagram, level, kind))
        if kind == "barlow_proschan":
            parameters = _taking(parameters, [])
    words, symbol = KINDS[kind]
    notation = f"{symbol}_{{{name if isinstance(name, int) else _as_text(name)}}}"
    if kind in ("barlow_proschan", "structural"):
        parameters = replace(parameters, required=parameters.required - {"t"})
    else:
        notation += "(t)"
    title = f"{words} (component {brief(name)}) of {brief(structure)}"
    return Measure(definition, parameters, title, notation, system)


def importances(
    system: "System",
    kinds: str | Iterable[str] | None,
    mapping: Mapping[Any, Any] | None,
    values: Mapping[str, Any],
) -> Importances:
    from symrel.systems.importance_columns import Columns

    structure, model = _structure(system), system.model
    kinds = _IN_ONE_PASS if kinds is None else kinds
    several = isinstance(kinds, Iterable) and not isinstance(kinds, str)
    chosen = list(dict.fromkeys(map(as_kind, kinds if several else [kinds])))
    if not chosen:
        raise SymrelError(f"kinds is empty: name some of {', '.join(KINDS)}")
    parameters = system.unreliability().parameters
    events = Events(model) if isinstance(model, Sources) else None
    if events is not None:
        parameters = _taking(parameters, events.sources.lifetimes)
    given = parameters.by_name(mapping, values, complete=False)
    given = {name: exact_number(value, name) for name, value in given.items()}
    independent = events if events and events.sources.is_independent else None
    measure = partial(importance, system, events=events)
    columns = Columns(structure, independent, measure, parameters, given)
    title = brief(structure) + (f" at t = {float(given['t']):g}" if "t" in given else "")
    return Importances(structure.components, chosen, columns, title)


def _structure(system: "System") -> Structure:
    if not isinstance(system.structure, Structure):
        raise system.structure.needs_numbers("a component's importance")
    return system.structure


def _taking(parameters: Parameters, lifetimes: Sequence[Lifetime]) -> Parameters:
    """With the same symbols accepted, and those of `lifetimes` required and checked."""
    used = dict.fromkeys(lifetimes)
    required = {name_of(s) for life in used for x in life.arguments for s in x.free_symbols}
    required |= {"t" for life in used if life.law.survival.has(t)}
    return Parameters.for_lifetimes(parameters.symbols, required, used)


def _as_text(name: str) -> str:
    return rf"\text{{{escaped(name)}}}"
