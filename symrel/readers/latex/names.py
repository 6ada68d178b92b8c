"""A name with what is attached to it: a constant, a symbol, a coefficient or a call."""

from typing import TYPE_CHECKING

from symrel.formulas import nodes
from symrel.formulas.nodes import EMPTY, INFINITY, E, Node, function, number
from symrel.readers.latex import syntax
from symrel.readers.latex.calls import powered, standard_call
from symrel.readers.latex.remarks import UnreadableError
from symrel.readers.latex.scope import letter_of
from symrel.readers.latex.subscripts import subscripts
from symrel.readers.latex.syntax import Factor, Syntax, clauses_of, inside, kind_of, position
from symrel.readers.latex.tokens import ITALIC

if TYPE_CHECKING:
    from symrel.readers.latex.factors import Reader

# The brackets that can hold arguments.
CALLING = ("(", "[", "{")
_CONSTANTS = {"e": E, "pi": Node("constant", label="pi"), "infinity": INFINITY, "∅": Node("set")}
_CONSTANTS["Euler's gamma"] = nodes.negated(function("polygamma", number(0), number(1)))


def named(reader: "Reader", factor: Factor, pending: list[Syntax]) -> Node:
    scope = reader.scope
    if factor.kind == "accent" and (span := _overlined_range(reader, factor)):
        return span
    written = factor
    head, factor = head_of(reader, factor)
    if head.arguments:
        return reader.finished(head, factor)
    is_constant = factor.atom in _CONSTANTS and head.is_plain and not scope.pattern
    if is_constant and not (scope.is_symbol(head) or scope.is_declared(head)):
        return reader.finished(_CONSTANTS[factor.atom], factor)
    if (coefficient := _coefficient(reader, head, written)) is not None:
        return coefficient
    head, factor = _with_labels(reader, head, factor)
    bracket = pending[-1] if pending and isinstance(pending[-1], Factor) else None
    if (
        bracket is not None
        and bracket.kind == "bracket"
        and bracket.atom.children[0] in CALLING
        and "!" not in factor.after
        and (call := _call(reader, head, factor, bracket)) is not None
    ):
        return reader.finished(call, pending.pop())
    if any(x.kind in ("relation", "set") for x in head.subscripts) and not (
        scope.pattern or scope.is_declared(head)
    ):
        raise UnreadableError(factor.at, "a condition is not read as this name's subscript")
    following = pending[-1] if pending else None
    if head == nodes.name("Delta") and getattr(following, "kind", "") == "NAME":
        reader.scope.remarks.note(factor.at, "Delta is read as a factor of the name after it")
    return reader.finished(head, factor)


def head_of(reader: "Reader", factor: Factor) -> tuple[Node, Factor]:
    """The name with its accent and subscripts, and the factor without them."""
    if factor.kind == "accent":
        accent, atom = factor.atom.children
        head = reader.argument(atom, factor.at)
        head = nodes.name(head.label) if head.kind == "constant" else head
        if head.kind != "name" or (head.subscripts and factor.subscript is not None):
            raise UnreadableError(factor.at, "an accent is read only over a name")
        head = head.with_label(head.label + accent)
    else:
        head = nodes.name(letter_of(factor.atom), at=factor.at)
    if factor.subscript is not None:
        head = head.with_parts([subscripts(reader, factor.subscript), *head.parts[1:]])
    if "*" in factor.after:
        head = head.with_label(head.label + "star")
    after = tuple(mark for mark in factor.after if mark != "*")
    return head, Factor(factor.atom, None, after)


def _overlined_range(reader: "Reader", factor: Factor) -> Node | None:
    """1, n under a bar."""
    accent, atom = factor.atom.children
    if accent != "bar" or not factor.is_bare or len(clauses_of(inside(atom))) != 2:
        return None
    return Node("interval", reader.listing(inside(atom)).parts, "[]", factor.at)


def _coefficient(reader: "Reader", head: Node, factor: Factor) -> Node | None:
    """C_n^k, which is a binomial coefficient in French, Russian and Chinese papers."""
    scope, raised = reader.scope, factor.superscript
    is_free = not (scope.pattern or scope.is_symbol(head) or scope.is_declared(head))
    if factor.atom != "C" or not is_free or raised is None or len(head.subscripts) != 1:
        return None
    below, above = head.subscripts[0], reader.listing(inside(raised)).parts
    if below.kind == "number" or len(factor.after) > 1 or len(above) != 1:
        reader.scope.remarks.note(
            factor.at, "this is read as a power, not as a binomial coefficient"
        )
        return None
    if position(raised) < position(factor.subscript):
        raise UnreadableError(factor.at, r"this may be either binomial coefficient: write \binom")
    reader.scope.remarks.note(factor.at, "C is not declared, and is read as a binomial coefficient")
    return function("binomial", below, above[0])


def _with_labels(reader: "Reader", head: Node, factor: Factor) -> tuple[Node, Factor]:
    """A superscript belongs to the name if it is declared so, or is like that of S^{(j)}."""
    raised = factor.superscript
    if raised is None:
        return head, factor
    only = syntax.only_factor(raised) if kind_of(raised) == "group" else None
    is_bracketed = only is not None and only.kind == "bracket" and only.is_bare
    content = inside(only.atom if only is not None and is_bracketed else raised)
    if not reader.scope.has_label_above(head):
        is_single = only is not None and is_bracketed and syntax.only_factor(only.atom)
        if not is_bracketed or reader.scope.is_symbol(head):
            return head, factor
        if not is_single and len(head.subscripts) < 2:
            reader.scope.remarks.note(factor.at, "this superscript in brackets is read as a power")
            return head, factor
        reader.scope.remarks.note(factor.at, "a superscript in brackets is read as a label")
    after = tuple(mark for mark in factor.after if kind_of(mark) != "superscript")
    labelled = head.with_parts([head.parts[0], reader.listing(content), EMPTY])
    return labelled, Factor(factor.atom, None, after)


def _call(reader: "Reader", head: Node, factor: Factor, bracket: Factor) -> Node | None:
    scope, tree = reader.scope, inside(bracket.atom)
    if head.label == "G" and (table := next(tree.find_data("table"), None)) is not None:
        return _meijer(reader, table, tree)
    if syntax.holds_table(bracket.atom):
        return None
    arguments = reader.listing(tree)
    raised = None if factor.superscript is None else reader.argument(factor.superscript, factor.at)
    is_free = not (scope.pattern or scope.is_declared(head) or "'" in factor.after)
    is_free &= not (factor.kind == "NAME" and factor.atom.startswith(ITALIC))
    if is_free and (len(arguments.parts) > 1 or not scope.is_symbol(head)):
        standard = standard_call(head, arguments, raised, reader.scope.remarks)
        if standard is not None:
            return standard
    primes = factor.after.count("'")
    if not primes and not scope.is_call(head, bracket, arguments.parts):
        return None
    if not arguments.parts or len(factor.after) > primes + (raised is not None):
        raise UnreadableError(factor.at, "this is not understood as a function's value")
    call = head.with_parts([*head.parts[:2], arguments])
    if primes:
        place = arguments.parts[0]
        x = place if place.is_plain else nodes.name(nodes.RUNNING)
        call = call.with_parts([*call.parts[:2], arguments.with_parts([x, *call.arguments[1:]])])
        call = Node("derivative", (call, x, number(primes), place), at=head.at)
    if raised is not None:
        reader.scope.remarks.note(factor.at, f"the superscript of {head.label} is read as a power")
    return powered(call, raised)


def _meijer(reader: "Reader", table: Syntax, tree: Syntax) -> Node:
    cells = [reader.listing(cell).parts for row in syntax.rows_of(table) for cell in row]
    one, zero, clauses = number(1), number(0), clauses_of(tree)
    if len(cells) != 4 or cells[:2] + cells[3:] != [(), (one, one), ()] or len(clauses) != 2:
        raise UnreadableError(position(table), "this Meijer G function is not known")
    if len(cells[2]) != 3 or cells[2][:2] != (zero, zero):
        raise UnreadableError(position(table), "this Meijer G function is not known")
    return function("meijerg", cells[2][2], reader.clause(clauses[1][1]))
