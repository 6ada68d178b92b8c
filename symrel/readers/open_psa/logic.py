"""A fault tree's gates, as a structure. A gate works while its event has not occurred."""

from collections.abc import Iterator
from itertools import count

from symrel.errors import SymrelError, brief, listing
from symrel.readers.open_psa.definitions import EVENTS, DefinedElement, Definitions
from symrel.readers.open_psa.elements import Element
from symrel.structures.components import check_count
from symrel.structures.gates import Gate, Gates, below, without_constants
from symrel.structures.modular import from_gates
from symrel.structures.structure import Name, Structure

_REFERENCES = ("event", *EVENTS)
_NOT_COHERENT = ("not", "xor", "iff", "nand", "nor", "imply", "cardinality")


def fault_tree(definitions: Definitions, top: str | None) -> tuple[Structure, list[DefinedElement]]:
    """The structure, and the basic event of each of its components."""
    tree = _Tree(definitions)
    chosen = tree.only_top() if top is None else _named_gate(definitions, top)
    gates = without_constants(below(tree.gates, tree.number(chosen)))
    if isinstance(gates, bool):
        raise chosen.element.error(
            f"{chosen} {'never' if gates else 'always'} occurs, as the house events and constants "
            "stand: no basic event has a part in it"
        )
    check_count(len(tree.events), "basic events")
    diagram, order = from_gates(gates, len(tree.events))
    names = tuple(event.name for event in tree.events)
    words = f"fault tree {chosen.name}"
    name = Name(f"<{words} of {len(names)} events>", words)
    return Structure(names, tuple(names[i] for i in order), diagram, name), tree.events


def _named_gate(definitions: Definitions, top: str) -> DefinedElement:
    found = definitions.find(top) if isinstance(top, str) else None
    if found is None or found.kind != "gate":
        known = listing([brief(gate.name) for gate in definitions.of_kind("gate")])
        raise SymrelError(f"top={brief(top)} is not a gate: the gates are {known}")
    return found


class _Tree:
    """Basic events are numbered from 0 as they are met, and gates from -1 downwards."""

    def __init__(self, definitions: Definitions) -> None:
        self.gates: Gates = {}
        self.events: list[DefinedElement] = []
        self._definitions = definitions
        self._numbers: dict[DefinedElement, int] = {}
        self._unused = count(-1, -1)
        self._undeclared: dict[str, DefinedElement] = {}
        self._private = {
            x.name.rpartition(".")[2]: x
            for x in definitions.all
            if x.kind != "parameter" and x.name != x.element.required("name")
        }
        self._referred: set[DefinedElement] = set()

    def only_top(self) -> DefinedElement:
        gates = self._definitions.of_kind("gate")
        if not gates:
            raise SymrelError("the model defines no gate: give the file of the fault tree too")
        for gate in gates:
            self.number(gate)
        first, *others = tops = [gate for gate in gates if gate not in self._referred]
        if others:
            raise others[0].element.error(
                f"there are {len(tops)} top gates, {listing([brief(x.name) for x in tops])}: "
                f"choose one with top={brief(first.name)}, or in a command as FILE#{first.name}"
            )
        return first

    def number(self, top: DefinedElement) -> int:
        """Without recursion, since a chain of gates can be long."""
        path: dict[DefinedElement, Iterator[tuple[Element, DefinedElement]]] = {}
        if top not in self._numbers:
            path[top] = self._reading(top)
        while path:
            needed = next(next(reversed(path.values())), None)
            if needed is None:
                path.popitem()
                continue
            reference, gate = needed
            if gate in path:
                names = [x.name for x in path][list(path).index(gate) :]
                circle = listing([brief(x) for x in (*names, gate.name)]).replace(", ", " -> ")
                raise reference.error(f"{gate} is part of a cycle: {circle}")
            path[gate] = self._reading(gate)
        return self._numbers[top]

    def _reading(self, gate: DefinedElement) -> Iterator[tuple[Element, DefinedElement]]:
        """Numbers `gate`. It stops at each other gate that has to be numbered first."""
        if (body := gate.body) is None:
            raise gate.element.error(f"{gate} has no formula")
        formulas = [body]
        for formula in formulas:
            if formula.tag in ("and", "or", "atleast"):
                formulas += formula.children
        numbers: dict[Element, int] = {}
        for formula in formulas:
            if formula.tag in _REFERENCES:
                event = self._referred_to(formula, gate)
                if event.kind == "gate" and event not in self._numbers:
                    yield formula, event
                numbers[formula] = self._event(event)
        for formula in reversed(formulas):
            if formula not in numbers:
                numbers[formula] = self._added(_gate(formula, numbers, gate))
        is_alias = body.tag in _REFERENCES
        self._numbers[gate] = self._added(Gate(1, (numbers[body],))) if is_alias else numbers[body]

    def _referred_to(self, reference: Element, gate: DefinedElement) -> DefinedElement:
        reference.check_leaf(("name", "type") if reference.tag == "event" else ("name",))
        name, kind = reference.required("name"), reference.attributes.get("type", reference.tag)
        kind = kind.strip()
        if kind not in _REFERENCES:
            raise reference.error(f"an event's type is {listing(list(EVENTS))}; not {brief(kind)}")
        found = self._definitions.find(name, gate.scope)
        if found is None and (hidden := self._private.get(name.rpartition(".")[2])):
            raise reference.error(
                f"{brief(name)}, used by {gate}, is not defined here: "
                f"the private {hidden} must be named by that whole path"
            )
        if found is None and kind == "basic-event":
            # The format lets a tree name basic events whose data are kept elsewhere.
            bare = Element(reference.tag, {}, [], reference.file, reference.line)
            found = self._undeclared.setdefault(name, DefinedElement(kind, name, (), bare))
        if found is None:
            what = kind.replace("-", " ")
            raise reference.error(f"the {what} {brief(name)}, used by {gate}, is not defined")
        if kind not in ("event", found.kind):
            raise reference.error(f"{found} is used as a {kind.replace('-', ' ')}")
        self._referred.add(found)
        return found

    def _event(self, event: DefinedElement) -> int:
        if event not in self._numbers:
            if event.kind == "basic-event":
                self._numbers[event] = len(self.events)
                self.events.append(event)
            else:
                self._numbers[event] = self._added(_constant(_is_set(event)))
        return self._numbers[event]

    def _added(self, gate: Gate) -> int:
        self.gates[number := next(self._unused)] = gate
        return number


def _gate(formula: Element, numbers: dict[Element, int], owner: DefinedElement) -> Gate:
    if formula.tag == "constant":
        return _constant(formula.truth())
    if formula.tag not in ("and", "or", "atleast"):
        cause = (
            "with it a failure could mend the system, and symrel takes only coherent trees"
            if formula.tag in _NOT_COHERENT
            else "a formula is made of and, or, atleast, events and constants"
        )
        raise formula.error(f"<{formula.tag}> in {owner} is not supported: {cause}")
    formula.check_attributes(["min"] if formula.tag == "atleast" else ())
    inputs = tuple(numbers[child] for child in formula.children)
    if not inputs:
        raise formula.error(f"<{formula.tag}> in {owner} has no arguments")
    if formula.tag != "atleast":
        return Gate(1 if formula.tag == "and" else len(inputs), inputs)
    least = formula.required("min")
    if not (least.isdecimal() and len(least) < 10 and 1 <= int(least) <= len(inputs)):
        raise formula.error(
            f"min={brief(least)} in {owner} must be a whole number from 1 to {len(inputs)}, "
            "the number of its arguments"
        )
    if len(set(inputs)) < len(inputs):
        raise formula.error(f"<atleast> in {owner} has an argument twice: does it count twice?")
    return Gate(len(inputs) - int(least) + 1, inputs)


def _constant(occurs: bool) -> Gate:
    return Gate(int(occurs), ())


def _is_set(house: DefinedElement) -> bool:
    """The format's default is false."""
    body = house.body
    if body is not None and body.tag != "constant":
        raise body.error(f"<{body.tag}> in {house} is not supported: it takes a <constant>")
    return body is not None and body.truth()
