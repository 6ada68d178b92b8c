"""A pasted formula: its sides, and the conditions and definitions that come with it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from symrel.errors import SymrelError, brief, past_limit
from symrel.formulas.nodes import Node, key, parts_of
from symrel.readers.latex.conditions import ranges
from symrel.readers.latex.factors import Reader
from symrel.readers.latex.remarks import Remarks, UnreadableError, excerpt
from symrel.readers.latex.scope import Scope
from symrel.readers.latex.soundness import check_derivatives, check_indices, whole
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
    """`sides` stand between `signs`. One that is missing or unreadable is None.

    `unread` is text after the formula that may be a condition.
    """

    sides: tuple[Node | None, ...]
    signs: tuple[str, ...]
    value: Node
    definitions: tuple[tuple[Node, Node], ...]
    conditions: tuple[Node, ...]
    notes: tuple[str, ...]
    doubts: frozenset[str]
    suspects: frozenset[str]
    unread: tuple[str, ...]


def read_statement(text: str, names: Names, what: str = "the formula") -> Statement:
    def read(tree: Syntax, scope: Scope) -> Statement:
        return _statement(text, tree, scope)

    return _reading(text, names, what, read)


def read_conditions(text: str, names: Names, what: str) -> tuple[Node, ...]:
    def read(tree: Syntax, scope: Scope) -> tuple[Node, ...]:
        return parts_of("all", whole(ranges(clauses_of(tree), Reader(scope).run)))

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
        raise past_limit("NESTING", f"{what} is nested too deeply") from None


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
    if signs[:1] == ("=",) and signs[-1] in ("<", "<=", ">", ">="):
        remark = "the equation goes on as an inequality; a range needs a comma before it"
        scope.remarks.note(position(main.children[-2]), remark)
    sides = [_if_readable(run, reader, scope, is_first=run is runs[0]) for run in runs]
    value = whole(reader.run(last.children))
    definitions = [
        (name, whole(reader.run(others[i][1].children[-1].children)))
        for i, name in keys.items()
        if name is not None
    ]
    rest = [x for i, x in enumerate(others) if keys[i] is None]
    conditions = _conditions(rest, reader, scope)
    if rest and not conditions:
        scope.remarks.unread.append(excerpt(text, position(rest[0][1]), 40))
    check_indices(value, [*scope.symbols, *(key(x) for x in scope.declared)])
    for formula in (value, *(meaning for _, meaning in definitions)):
        check_derivatives(formula, scope)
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
        tuple(scope.remarks.unread),
    )


def _if_readable(run: Syntax, reader: Reader, scope: Scope, is_first: bool) -> Node | None:
    """A side before the last. What is said about one that is a mere name is dropped."""
    notes, suspects = dict(scope.remarks.notes), set(scope.suspects)
    try:
        side = whole(reader.run(run.children)) if run.children else None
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
    # Of a name that has its meaning already, "m = 2" picks out cases.
    if is_new and name in scope.declared and not name.arguments:
        tokens = list(parts[-1].scan_values(lambda token: True))
        is_new = not (len(tokens) == 1 and tokens[0].isdigit())
    return name if is_new else None


def _conditions(
    clauses: list[tuple[str, Syntax]], reader: Reader, scope: Scope
) -> tuple[Node, ...]:
    if not clauses:
        return ()
    for _, clause in clauses:
        if found := list(clause.scan_values(lambda token: token == "otherwise")):
            raise UnreadableError(position(found[0]), r"write several cases with \begin{cases}")
    if len(clauses[0][1].children) == 1 and clauses[0][0] != "for":
        # Not "t, a > 0", but perhaps the 5 of 0,5 or a second value.
        first = reader.clause(clauses[0][1])
        if first.kind != "name" or all(len(clause.children) == 1 for _, clause in clauses):
            raise UnreadableError(first.at, "this stands apart from the formula before it")
    try:
        return parts_of("all", whole(ranges(clauses, reader.run)))
    except UnreadableError:
        scope.remarks.note(position(clauses[0][1]), "this is not understood, and is set aside")
        return ()
