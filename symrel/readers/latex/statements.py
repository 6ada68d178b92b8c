"""A pasted formula: its sides, and the conditions and definitions that come with it."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from typing import TypeVar

from symrel.errors import SymrelError, TooLargeError, brief
from symrel.expressions.symbols import GREEK
from symrel.formulas.nodes import EMPTY, Node, key, parts_of
from symrel.readers.latex.conditions import condition
from symrel.readers.latex.factors import Reader
from symrel.readers.latex.remarks import Remarks, UnreadableError, excerpt
from symrel.readers.latex.scope import Scope
from symrel.readers.latex.syntax import Syntax, clauses_of, parsed, position
from symrel.readers.latex.tokens import tokens_of

T = TypeVar("T")


@dataclass(frozen=True)
class Names:
    """What is known before reading; see `Scope`. `otherwise` are doubts, read the other way."""

    symbols: frozenset[str] = frozenset()
    declared: tuple[Node, ...] = ()
    functions: tuple[Node, ...] = ()
    otherwise: frozenset[str] = frozenset()

    @property
    def words(self) -> set[str]:
        return {*self.symbols, *(shape.label for shape in (*self.declared, *self.functions))}


@dataclass(frozen=True)
class Statement:
    """`sides` stand between `signs`. One that is missing or unreadable is None."""

    sides: tuple[Node | None, ...]
    signs: tuple[str, ...]
    value: Node
    definitions: tuple[tuple[Node, Node], ...]
    conditions: tuple[Node, ...]
    notes: tuple[str, ...]
    doubts: frozenset[str]
    suspects: frozenset[str]


def read_statement(text: str, names: Names, what: str = "the formula") -> Statement:
    def read(tree: Syntax, scope: Scope) -> Statement:
        return _statement(text, tree, scope)

    return _reading(text, names, what, read)


def read_conditions(text: str, names: Names, what: str) -> tuple[Node, ...]:
    def read(tree: Syntax, scope: Scope) -> tuple[Node, ...]:
        return parts_of("all", _whole(condition(clauses_of(tree), Reader(scope).run)))

    return _reading(text, names, what, read)


def read_pattern(text: str) -> Node:
    """A piece of notation, such as R(t), m or N_C(j;k,n)."""

    def read(tree: Syntax, scope: Scope) -> Node:
        pattern = Reader(replace(scope, pattern=True)).value(tree, 0)
        if pattern.kind != "name":
            raise UnreadableError(0, "notation is one name, as in m, R(t) or N_C(j;k,n)")
        return pattern

    word = re.match(r"\s*([A-Za-z]+)", text) if isinstance(text, str) else None
    return _reading(text, Names(frozenset(word.groups() if word else ())), brief(text), read)


def _reading(text: str, names: Names, what: str, read: Callable[[Syntax, Scope], T]) -> T:
    if not isinstance(text, str):
        raise SymrelError(f"{what} must be LaTeX in a string, not {brief(text)}")
    remarks = Remarks(names.otherwise)
    scope = Scope(remarks, {"t", *names.symbols}, names.declared, names.functions)
    try:
        tree = parsed(tokens_of(text, names.words, remarks), len(text))
        scope.survey(tree)
        return read(tree, scope)
    except UnreadableError as error:
        raise error.located(text, what) from None
    except RecursionError:
        raise TooLargeError(f"{what} is nested too deeply (symrel.limits.NESTING)") from None


def _statement(text: str, tree: Syntax, scope: Scope) -> Statement:
    if not (clauses := clauses_of(tree)):
        raise UnreadableError(len(text), "there is no formula")
    (_, main), *others = clauses
    keys = {i: _defined(others, i, scope) for i in range(len(others))}
    scope.declared = [*scope.declared, *filter(None, keys.values())]
    reader = Reader(scope)
    *runs, last = main.children[::2]
    signs = tuple(str(sign) for sign in main.children[1::2])
    if not last.children:
        raise UnreadableError(position(main.children[-2]), "nothing follows this sign")
    sides = [_if_readable(run, reader, scope, is_first=run is runs[0]) for run in runs]
    value = _whole(reader.run(last.children))
    definitions = [
        (name, _whole(reader.run(others[i][1].children[-1].children)))
        for i, name in keys.items()
        if name is not None
    ]
    conditions = _conditions([x for i, x in enumerate(others) if keys[i] is None], reader, scope)
    _check_indices(_without_labels(value), [*scope.symbols, *(key(x) for x in scope.declared)])
    notes = sorted(scope.remarks.notes.items(), key=lambda note: note[1])
    return Statement(
        (*sides, value),
        signs,
        value,
        tuple(definitions),
        conditions,
        tuple(f'at "{excerpt(text, at, 16)}": {note}' for note, at in notes),
        frozenset(scope.remarks.doubts),
        frozenset(scope.suspects),
    )


def _if_readable(run: Syntax, reader: Reader, scope: Scope, is_first: bool) -> Node | None:
    """A side before the last. What is said about one that is a mere name is dropped."""
    notes, suspects = dict(scope.remarks.notes), set(scope.suspects)
    try:
        side = _whole(reader.run(run.children)) if run.children else None
    except UnreadableError:
        side = None
    if side is None or side.kind == "name" or (is_first and side.kind == "limit"):
        scope.remarks.notes, scope.suspects = notes, suspects
    return side


def _defined(clauses: list[tuple[str, Syntax]], place: int, scope: Scope) -> Node | None:
    """The name that a clause such as "u = 2 t" gives a meaning to."""
    parts = clauses[place][1].children
    is_list = place + 1 < len(clauses) and len(clauses[place + 1][1].children) == 1
    if set(parts[1::2]) != {"="} or is_list or not (parts[0].children and parts[-1].children):
        return None
    try:
        name = Reader(Scope(Remarks(), pattern=True)).run(parts[0].children)
    except UnreadableError:
        return None
    is_new = name.kind == "name" and (name.arguments or key(name) not in scope.symbols)
    return name if is_new else None


def _conditions(
    clauses: list[tuple[str, Syntax]], reader: Reader, scope: Scope
) -> tuple[Node, ...]:
    if not clauses:
        return ()
    if len(clauses[0][1].children) == 1 and clauses[0][0] != "for":
        # Not "t, a > 0", but perhaps the 5 of 0,5 or a second value.
        first = reader.clause(clauses[0][1])
        if first.kind != "name" or all(len(clause.children) == 1 for _, clause in clauses):
            raise UnreadableError(first.at, "this stands apart from the formula before it")
    try:
        return parts_of("all", _whole(condition(clauses, reader.run)))
    except UnreadableError:
        scope.remarks.note(position(clauses[0][1]), "this is not understood, and is set aside")
        return ()


def _whole(node: Node) -> Node:
    if strays := [part for part in node.walk() if part.kind == "dots"]:
        raise UnreadableError(strays[0].at, "the dots leave open what they stand for")
    return node


def _check_indices(node: Node, known: Collection[str]) -> None:
    """An index that is used after its sum shows that the sum was meant to reach further."""
    ended: set[str] = set()
    for part in _in_order(node):
        if escaped := sorted(
            (ended & part.free) - {*known, *(x.split("_")[0] + "_" for x in known)}
        ):
            index = escaped[0].rstrip("_")
            index = "\\" + index if index in GREEK else index
            raise UnreadableError(
                part.at, f"the index {index} is used here, beyond the reach of its sum or product"
            )
        ended |= {name for x in part.walk() if x.kind == "over" for name in x.bound}
        for inner in part.parts[:1] if part.bound else part.parts:
            _check_indices(inner, [*known, *part.bound])


def _without_labels(node: Node) -> Node:
    """The i of S_i^{(j)} may be a mere label."""
    if node.kind == "name" and node.superscripts:
        return node.with_parts([EMPTY, *node.parts[1:]])
    return node.with_parts(map(_without_labels, node.parts))


def _in_order(node: Node) -> Iterable[Node]:
    if node.kind in ("add", "multiply", "negate", "set", "divide"):
        for part in node.parts:
            yield from _in_order(part)
    else:
        yield node
