"""The `Structure` class, and structures made of other structures."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

import sympy as sp

from symrel.errors import SymrelError, brief, listing
from symrel.expressions.exact import Quantity, probability, whole_number
from symrel.structures import signatures, survival
from symrel.structures.boolean import build, composed, threshold
from symrel.structures.components import (
    Component,
    as_component,
    as_components,
    check_known,
    listed,
)
from symrel.structures.diagram import FALSE, TRUE, Diagram, NodeTable
from symrel.structures.duality import dual_of
from symrel.structures.minimal_sets import MinimalSets

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction, BDDManager

# Shared parts can make the name of a combined structure grow exponentially.
LONGEST_NAME = 2_000

_MOST_SHOWN_IN_FULL = 24


@dataclass(frozen=True)
class Name:
    """What a structure is called: in `words` as papers write it, if they do, and in Python.

    `operator` is the outermost & or | of `code`.
    """

    code: str
    words: str = ""
    operator: str = ""

    @staticmethod
    def in_words(words: str) -> Name:
        return Name(f"structure({words!r})", words)

    def beside(self, operator: str) -> str:
        return f"({self.code})" if self.operator not in ("", operator) else self.code


@dataclass(frozen=True, eq=False)
class _Gate:
    """Works when `k` of `parts` do. Its diagram is built once, when the whole is first used."""

    k: int
    parts: tuple[Structure, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Structure:
    """Which sets of working components keep a system up. Immutable.

    Make one with `series`, `k_out_of_n`, `consecutive`, `from_paths`, `component` and their like.
    Two structures are equal if they have the same components and the same working states.

    Attributes:
        components: in the order in which a list of lifetimes is given to them.
        order: the components in the order of the diagram's variables.
    """

    components: tuple[Component, ...]
    order: tuple[Component, ...]
    _source: Diagram | _Gate
    _name: Name
    _dual_name: Name | None = None

    @property
    def n(self) -> int:
        """The number of components, irrelevant ones included."""
        return len(self.components)

    @cached_property
    def diagram(self) -> Diagram:
        if isinstance(self._source, Diagram):
            return self._source
        return self._diagram_in(self.order)

    def works(self, working: Iterable[Component]) -> bool:
        """Whether the system works when exactly the components in `working` do."""
        named = dict.fromkeys(as_components(working, "working"))
        check_known(named, dict.fromkeys(self.components), "working")
        return self.diagram.holds([component in named for component in self.order])

    def dual(self) -> Structure:
        """The structure whose paths are this one's cuts. It turns an F system into a G system."""
        name = self._dual_name or Name(f"{self._name.beside('.')}.dual()")
        return Structure(self.components, self.order, dual_of(self.diagram), name, self._name)

    def relabel(self, mapping: Mapping[Component, Component]) -> Structure:
        """The same structure with components renamed. Those not in `mapping` keep their names."""
        if not isinstance(mapping, Mapping):
            raise SymrelError(f"relabel takes a dict from old to new names, not {brief(mapping)}")
        renaming = {as_component(old): as_component(new) for old, new in mapping.items()}
        check_known(renaming, dict.fromkeys(self.components), "relabel")
        owners: dict[Component, Component] = {}
        for old in self.components:
            new = renaming.get(old, old)
            if owners.setdefault(new, old) != old:
                raise SymrelError(
                    f"relabel gives components {owners[new]!r} and {old!r} the same name {new!r}"
                )
        order = tuple(renaming.get(old, old) for old in self.order)
        name = Name(f"{self._name.beside('.')}.relabel({renaming!r})")
        return Structure(listed(owners), order, self.diagram, name)

    def minimal_paths(self) -> MinimalSets:
        """The minimal sets of components whose working keeps the system up."""
        return MinimalSets(self.diagram, self.order)

    def minimal_cuts(self) -> MinimalSets:
        """The minimal sets of components whose failure brings the system down."""
        return MinimalSets(dual_of(self.diagram), self.order)

    def counts(self) -> tuple[int, ...]:
        """The number of working states with j failed components, for j = 0..n.

        >>> import symrel as sr
        >>> sr.consecutive(2, 5, kind="F").counts()
        (1, 5, 6, 1, 0, 0)
        """
        return self._counts

    def signature(self) -> tuple[sp.Rational, ...]:
        """For i = 1..n, the probability that the i-th failure of a component is the fatal one.

        It holds for exchangeable components without ties; see Kan (2015), chapter 2.

        >>> import symrel as sr
        >>> sr.consecutive(2, 3, kind="G").signature()
        (1/3, 2/3, 0)
        """
        return signatures.signature(self._counts)

    def minimal_signature(self) -> tuple[sp.Integer, ...]:
        """The a_i, i = 1..n, for which R is the sum of a_i times that of i components in series."""
        return signatures.minimal_signature(self._counts)

    def maximal_signature(self) -> tuple[sp.Integer, ...]:
        """The b_i, i = 1..n, for which R is the sum of b_i times that of i in parallel."""
        return signatures.maximal_signature(self._counts)

    def survival_signature(
        self, types: Mapping[Any, Iterable[Component]]
    ) -> dict[tuple[int, ...], sp.Rational]:
        """The probability of working, given how many components of each type work.

        `types` is {type: components}, with each component once. The counts are in its order.

        >>> import symrel as sr
        >>> sr.consecutive(2, 3, kind="G").survival_signature({"end": [1, 3], "middle": [2]})
        {(0, 0): 0, (0, 1): 0, (1, 0): 0, (1, 1): 1, (2, 0): 0, (2, 1): 1}
        """
        return survival.survival_signature(self.diagram, self.order, types)

    def max_failures(self) -> int:
        """The largest number of failed components with which the system can still work."""
        return self.n - self.diagram.walk(self.n, 0, lambda _, high, low: min(high + 1, low))

    def polynomial(self, p: Quantity) -> sp.Expr:
        """The reliability when each component works independently with probability `p`.

        >>> import symrel as sr
        >>> sr.k_out_of_n(2, 3, kind="G").polynomial(sp.Symbol("p"))
        -2*p**3 + 3*p**2
        """
        value = probability(p, "p")
        return sp.Add(*(c * value**i for i, c in enumerate(self.minimal_signature(), 1) if c))

    def named(self, name: str) -> Structure:
        """The same structure, printed as `name`."""
        return replace(self, _name=Name.in_words(name))

    @cached_property
    def _counts(self) -> tuple[int, ...]:
        return signatures.state_counts(self.diagram)

    def _diagram_in(self, order: tuple[Component, ...]) -> Diagram:
        def formula(manager: BDDManager, variables: list[BDDFunction]) -> BDDFunction:
            variable = dict(zip(order, variables, strict=True))
            done: dict[int, BDDFunction] = {}
            pending = [self]
            while pending:
                part = pending.pop()
                source = part._source
                if id(part) in done:
                    continue
                if isinstance(source, Diagram):
                    done[id(part)] = composed(manager, source, [variable[c] for c in part.order])
                elif waiting := [inner for inner in source.parts if id(inner) not in done]:
                    pending += [part, *waiting]
                else:
                    inputs = [done[id(inner)] for inner in source.parts]
                    done[id(part)] = threshold(manager, source.k, inputs)
            return done[id(self)]

        return build(len(order), formula)

    def __and__(self, other: Structure) -> Structure:
        return at_least(2, self, other) if isinstance(other, Structure) else NotImplemented

    def __or__(self, other: Structure) -> Structure:
        return at_least(1, self, other) if isinstance(other, Structure) else NotImplemented

    def __bool__(self) -> bool:
        raise SymrelError("a structure is not true or false: combine with & and |, not and/or")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Structure):
            return NotImplemented
        if set(self.components) != set(other.components):
            return False
        same_order = self.order == other.order
        return self.diagram == (other.diagram if same_order else other._diagram_in(self.order))

    def __hash__(self) -> int:
        return hash(frozenset(self.components))

    def __reduce__(self) -> tuple[type[Structure], tuple[object, ...]]:
        return Structure, (self.components, self.order, self.diagram, self._name, self._dual_name)

    def __str__(self) -> str:
        return self._name.words or self._name.code

    def __repr__(self) -> str:
        return self._name.code

    def _repr_html_(self) -> str:
        rows = [("Components", listing([str(name) for name in self.components]))]
        if self.n <= _MOST_SHOWN_IN_FULL:
            for title, sets in (("paths", self.minimal_paths()), ("cuts", self.minimal_cuts())):
                first = [
                    str(sorted(members, key=self.components.index)) for members in islice(sets, 6)
                ]
                more = f", ... ({len(sets)} in all)" if len(sets) > len(first) else ""
                rows.append((f"Minimal {title}", ", ".join(first) + more))
            rows.append(("Signature", str(self.signature())))
        cells = "".join(f"<tr><th>{a}</th><td>{html.escape(b)}</td></tr>" for a, b in rows)
        name = html.escape(brief(self, 200))
        # The classes keep a notebook from typesetting users' text.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><b>{name}</b><table>{cells}</table></div>'
        )


def component(name: Component) -> Structure:
    """The structure of one component, to combine with `&`, `|` and `at_least`.

    >>> pumps = component("pump A") | component("pump B")
    >>> (pumps & component("valve")).minimal_cuts()
    {{'valve'}, {'pump A', 'pump B'}}
    """
    only = as_component(name)
    table = NodeTable(1)
    (root,) = table.add_layer(0, [(TRUE, FALSE)])
    return Structure((only,), (only,), table.diagram(root), Name(f"component({only!r})"))


def at_least(k: int, *parts: Structure) -> Structure:
    """The structure that works when at least `k` of `parts` work. Equal names are one component."""
    for part in parts:
        if not isinstance(part, Structure):
            raise SymrelError(
                f"at_least combines structures, such as component(1), not {brief(part)}"
            )
    k = whole_number(k, "k", least=1)
    if k > len(parts):
        raise SymrelError(f"k={k} exceeds the {len(parts)} parts given to at_least")
    components = listed(c for part in parts for c in part.components)
    order = tuple(dict.fromkeys(c for part in parts for c in part.order))
    if len(parts) == 2:
        operator = "&" if k == 2 else "|"
        name = Name(f" {operator} ".join(p._name.beside(operator) for p in parts), "", operator)
    else:
        name = Name(f"at_least({k}, {', '.join(map(repr, parts))})")
    if len(name.code) > LONGEST_NAME:
        name = Name(f"<structure of {len(components)} components>")
    return Structure(components, order, _Gate(k, parts), name)
