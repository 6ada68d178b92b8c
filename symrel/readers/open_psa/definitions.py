"""What a model's files define, and which definition a name refers to."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

from symrel import limits
from symrel.errors import SymrelError, brief, past_limit
from symrel.readers.open_psa.elements import Element, read_elements

EVENTS = ("gate", "basic-event", "house-event")
_KINDS = {f"define-{kind}": kind for kind in (*EVENTS, "parameter")}
_CONTAINERS = ("define-fault-tree", "define-component")


@dataclass(slots=True, eq=False)
class DefinedElement:
    """`name` is the whole path of a private one. `scope` names the containers around it."""

    kind: str
    name: str
    scope: tuple[str, ...]
    element: Element

    def __str__(self) -> str:
        return f"{self.kind.replace('-', ' ')} {brief(self.name)}"

    @property
    def body(self) -> Element | None:
        children = self.element.children
        if len(children) > 1:
            raise children[1].error(f"{self} has <{children[1].tag}> after its definition is done")
        return children[0] if children else None


class Definitions:
    """Events share one set of names, and parameters have another."""

    def __init__(self, paths: Sequence[str | os.PathLike[str]]) -> None:
        if not paths:
            raise SymrelError("give the path of at least one Open-PSA file")
        self.all: list[DefinedElement] = []
        self._public: dict[tuple[bool, str], DefinedElement] = {}
        self._by_path: dict[tuple[bool, str], DefinedElement] = {}
        for path in paths:
            root = read_elements(path)
            if root.tag != "opsa-mef":
                raise root.error(f"an Open-PSA file begins with <opsa-mef>, not <{root.tag}>")
            self._collect(root, (), "public")

    def of_kind(self, kind: str) -> list[DefinedElement]:
        return [definition for definition in self.all if definition.kind == kind]

    def find(
        self, name: str, scope: tuple[str, ...] = (), *, is_parameter: bool = False
    ) -> DefinedElement | None:
        """In the container itself; else among the public names, or by its whole path."""
        local = self._by_path.get((is_parameter, ".".join((*scope, name))))
        key = is_parameter, name
        return local or self._public.get(key) or self._by_path.get(key)

    def _collect(self, container: Element, scope: tuple[str, ...], role: str) -> None:
        if len(scope) > limits.NESTING:
            raise past_limit("NESTING", f"{container.place}: components are nested too deeply")
        for element in container.children:
            own_role = element.attributes.get("role", role).strip()
            if own_role not in ("public", "private"):
                raise element.error(f"a role is public or private, not {brief(own_role)}")
            if element.tag in _KINDS:
                self._define(element, scope, own_role)
            elif element.tag in _CONTAINERS:
                element.check_attributes(("name", "role"))
                self._collect(element, (*scope, element.required("name")), own_role)
            elif element.tag == "model-data" and container.tag == "opsa-mef":
                element.check_attributes()
                self._collect(element, scope, role)
            else:
                raise element.error(
                    f"<{element.tag}> is not supported here: symrel reads fault trees, components "
                    "and model data, with their gates, events and parameters"
                )

    def _define(self, element: Element, scope: tuple[str, ...], role: str) -> None:
        kind, name = _KINDS[element.tag], element.required("name")
        is_parameter = kind == "parameter"
        element.check_attributes(("name", "role", "unit") if is_parameter else ("name", "role"))
        path = ".".join((*scope, name))
        definition = DefinedElement(kind, name if role == "public" else path, scope, element)
        # A private one is listed by its path, so that no two components can share a name.
        for table, key in ((self._public, definition.name), (self._by_path, path)):
            earlier = table.setdefault((is_parameter, key), definition)
            if earlier is not definition:
                raise element.error(
                    f"{brief(key)} is defined a second time, after {earlier.element.place}"
                )
        self.all.append(definition)
