"""The grammar's tree as a formula: names, calls, brackets, fractions and tables."""

from dataclasses import replace

from lark import Token

from symrel.formulas import nodes
from symrel.formulas.nodes import EMPTY, INFINITY, E, Node, function, joined, number
from symrel.readers.latex import syntax
from symrel.readers.latex.calls import named_call, powered, standard_call
from symrel.readers.latex.conditions import binders, relation
from symrel.readers.latex.dots import dots, with_runs
from symrel.readers.latex.reach import Item, assembled
from symrel.readers.latex.remarks import UnreadableError
from symrel.readers.latex.scope import Scope, letter_of
from symrel.readers.latex.syntax import Factor, Syntax, clauses_of, inside, kind_of, position
from symrel.readers.latex.tables import read_table
from symrel.readers.latex.tokens import UPRIGHT_D

_CONSTANTS = {"e": E, "pi": Node("constant", label="pi"), "infinity": INFINITY, "∅": Node("set")}
_BRACKET_FUNCTIONS = {"floor": "floor", "ceiling": "ceiling", "|": "abs"}
_CALLING = ("(", "[", "{")


class Reader:
    def __init__(self, scope: Scope) -> None:
        self._scope, self._remarks = scope, scope.remarks
        # A bracket is read to see whether it is a call, and again if it is not.
        self._read: dict[int, tuple[Syntax, Node]] = {}

    def run(self, pieces: list[Syntax]) -> Node:
        pending = [x if isinstance(x, Token) else syntax.factor_of(x) for x in pieces][::-1]
        items = []
        while pending:
            items.append(self._item(pending))
        return assembled(items, self._remarks)

    def clause(self, tree: Syntax) -> Node:
        runs, signs = tree.children[::2], [str(sign) for sign in tree.children[1::2]]
        if not all(run.children for run in runs):
            raise UnreadableError(position(tree), "one side of this relation is missing")
        operands = [self.run(run.children) for run in runs]
        return relation(signs, operands) if signs else operands[0]

    def listing(self, tree: Syntax) -> Node:
        if id(tree) not in self._read:
            clauses = clauses_of(tree)
            items = with_runs([self.clause(clause) for _, clause in clauses])
            separators = " ".join([separator for separator, _ in clauses[1:]][: len(items) - 1])
            self._read[id(tree)] = tree, Node("list", tuple(items), separators, position(tree))
        return self._read[id(tree)][1]

    def value(self, tree: Syntax, at: int) -> Node:
        """A listing that must be one value."""
        items = self.listing(tree).parts
        if len(items) != 1 or items[0].kind in ("relation", "run"):
            raise UnreadableError(at, "one value is expected here" if items else "this is empty")
        return items[0]

    def argument(self, atom: Syntax, at: int) -> Node:
        """What a command or a superscript takes."""
        if kind_of(atom) == "NUMBER" and len(atom) > 1:
            raise UnreadableError(position(atom), "only the first digit counts without braces")
        return self.value(syntax.listing_of([syntax.as_factor(atom)]), at)

    def _item(self, pending: list[Syntax]) -> Item:
        """Takes the next item off `pending`, whose last is the first."""
        factor = pending.pop()
        if isinstance(factor, Token):
            at = position(factor)
            if factor == "#" and pending:
                return Item("plain", function("abs", self._operand(pending, at)), at)
            is_dots = kind_of(factor) == "DOTS"
            return Item("plain", dots(at), at) if is_dots else Item.sign(str(factor), at)
        if factor.kind == "OPERATOR" or (
            factor.atom in ("min", "max") and factor.subscript is not None
        ):
            return self._operator(factor)
        if factor.kind == "fraction" and (derivative := self._derivative(factor)):
            return derivative
        if factor.kind in ("NAME", "accent"):
            role = "d" if factor.atom == UPRIGHT_D else "plain"
            return Item(role, self._named(factor, pending), factor.at)
        if factor.kind == "FUNCTION":
            return Item("plain", self._function(factor, pending), factor.at)
        role = "bracket" if factor.kind in ("bracket", "group") else "plain"
        return Item(role, self._finished(self._atom(factor), factor), factor.at)

    def _operand(self, pending: list[Syntax], at: int) -> Node:
        item = self._item(pending)
        if not item.is_value:
            raise UnreadableError(at, "an argument is missing here, or needs brackets")
        return item.node

    def _atom(self, factor: Factor) -> Node:
        atom, at = factor.atom, factor.at
        if factor.kind == "NUMBER":
            return Node("number", label=str(atom), at=at)
        if factor.kind == "bracket":
            return self._bracket(atom)
        if factor.kind == "table":
            return read_table(atom, self.run, self.value)
        if factor.kind == "group":
            parts = [self.value(listing, at) for listing in atom.children[::2]]
            is_fraction = atom.children[1:2] == ["over"]
            whole = (
                Node("divide", tuple(parts), at=at) if is_fraction else function("binomial", *parts)
            )
            return parts[0] if len(parts) == 1 else whole
        parts = [self.argument(part, at) for part in atom.children[1:]]
        if factor.kind == "fraction":
            return Node("divide", tuple(parts), at=at)
        if factor.kind == "root" and len(parts) == 2:
            return Node("power", (parts[1], Node("divide", (number(1), parts[0]))), at=at)
        return function("sqrt" if factor.kind == "root" else "binomial", *parts)

    def _bracket(self, atom: Syntax) -> Node:
        shape, at = str(atom.children[0]), position(atom)
        only = syntax.only_factor(atom)
        if only is not None and only.kind == "table" and only.atom.children[0] == "rows":
            kind = {"(": "binomial", "{": "cases"}.get(shape, "rows")
            return read_table(only.atom, self.run, self.value, kind)
        if shape in _BRACKET_FUNCTIONS:
            return function(_BRACKET_FUNCTIONS[shape], self.value(inside(atom), at))
        items = self.listing(inside(atom))
        if shape == "{":
            # One item in curly brackets is a set only where a set is expected.
            return Node("set", items.parts, items.label, at)
        if len(items.parts) != 1 or items.parts[0].kind == "run":
            return items if items.parts else self.value(inside(atom), at)
        text = "square brackets are read as brackets, not as the integer part"
        is_quotient = shape == "[" and items.parts[0].kind == "divide"
        if is_quotient and self._remarks.doubt("floor", at, text):
            return function("floor", items.parts[0])
        return items.parts[0]

    def _finished(self, node: Node, factor: Factor) -> Node:
        """`node` with the powers and marks after `factor`."""
        if factor.subscript is not None:
            raise UnreadableError(factor.at, "only a name can have a subscript")
        for place, mark in enumerate(factor.after):
            if kind_of(mark) == "superscript":
                raised = self.argument(mark.children[0], position(mark))
                is_exponential = node == E and place == 0
                node = function("exp", raised) if is_exponential else Node("power", (node, raised))
            elif mark == "!" and factor.after[place + 1 : place + 2] != ("!",):
                node = function("factorial", node)
            elif mark == "+":
                node = function("max", node, number(0))
            else:
                raise UnreadableError(position(mark), "this mark has no meaning here")
        return replace(node, at=factor.at)

    def _named(self, factor: Factor, pending: list[Syntax]) -> Node:
        scope = self._scope
        head, factor = self._head(factor)
        if head.arguments:
            return self._finished(head, factor)
        is_constant = factor.atom in _CONSTANTS and head.is_plain and not scope.pattern
        if is_constant and not (scope.is_symbol(head) or scope.is_declared(head)):
            return self._finished(_CONSTANTS[factor.atom], factor)
        head, factor = self._with_labels(head, factor)
        bracket = pending[-1] if pending and isinstance(pending[-1], Factor) else None
        if (
            bracket is not None
            and bracket.kind == "bracket"
            and bracket.atom.children[0] in _CALLING
            and "!" not in factor.after
            and (call := self._call(head, factor, bracket)) is not None
        ):
            return self._finished(call, pending.pop())
        return self._finished(head, factor)

    def _head(self, factor: Factor) -> tuple[Node, Factor]:
        """The name with its accent and subscripts, and the factor without them."""
        if factor.kind == "accent":
            accent, atom = factor.atom.children
            head = self.argument(atom, factor.at)
            head = nodes.name(head.label) if head.kind == "constant" else head
            if head.kind != "name" or (head.subscripts and factor.subscript is not None):
                raise UnreadableError(factor.at, "an accent is read only over a name")
            head = head.with_label(head.label + accent)
        else:
            head = nodes.name(letter_of(factor.atom), at=factor.at)
        if factor.subscript is not None:
            head = head.with_parts([self._subscripts(factor.subscript), *head.parts[1:]])
        if "*" in factor.after:
            head = head.with_label(head.label + "star")
        after = tuple(mark for mark in factor.after if mark != "*")
        return head, Factor(factor.atom, None, after)

    def _subscripts(self, atom: Syntax) -> Node:
        if kind_of(atom) != "group":
            return Node("list", (self.argument(atom, position(atom)),))
        items: list[Node] = []
        for item in (listing := self.listing(inside(atom))).parts:
            letters = [x.label for x in item.parts if x.is_plain or x == E]
            is_word = item.kind == "multiply" and len("".join(letters)) == len(item.parts)
            if item.kind == "constant" or (is_word and len(letters) == len(item.parts)):
                item = nodes.name("".join(letters) or item.label, at=item.at)
            items += item.parts if item.kind == "list" else [item]
        if not items:
            raise UnreadableError(position(atom), "this subscript is empty")
        return listing.with_parts(items)

    def _with_labels(self, head: Node, factor: Factor) -> tuple[Node, Factor]:
        """A superscript belongs to the name if it is declared so, or is like that of S^{(j)}."""
        raised = factor.superscript
        if raised is None:
            return head, factor
        only = syntax.only_factor(raised) if kind_of(raised) == "group" else None
        is_bracketed = only is not None and only.kind == "bracket" and only.is_bare
        content = inside(only.atom if only is not None and is_bracketed else raised)
        if not self._scope.has_label_above(head):
            is_single = only is not None and is_bracketed and syntax.only_factor(only.atom)
            if not is_single or self._scope.is_symbol(head):
                return head, factor
            self._remarks.note(factor.at, "a superscript in brackets is read as a label")
        after = tuple(mark for mark in factor.after if kind_of(mark) != "superscript")
        labelled = head.with_parts([head.parts[0], self.listing(content), EMPTY])
        return labelled, Factor(factor.atom, None, after)

    def _call(self, head: Node, factor: Factor, bracket: Factor) -> Node | None:
        scope, tree = self._scope, inside(bracket.atom)
        if head.label == "G" and (table := next(tree.find_data("table"), None)) is not None:
            return self._meijer(table, tree)
        if syntax.holds_table(bracket.atom):
            return None
        arguments = self.listing(tree)
        raised = (
            None if factor.superscript is None else self.argument(factor.superscript, factor.at)
        )
        is_free = not (scope.pattern or scope.is_declared(head) or "'" in factor.after)
        if is_free and (len(arguments.parts) > 1 or not scope.is_symbol(head)):
            standard = standard_call(head, arguments, raised, self._remarks)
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
            call = call.with_parts(
                [*call.parts[:2], arguments.with_parts([x, *call.arguments[1:]])]
            )
            call = Node("derivative", (call, x, number(primes), place), at=head.at)
        if raised is not None:
            self._remarks.note(factor.at, f"the superscript of {head.label} is read as a power")
        return powered(call, raised)

    def _meijer(self, table: Syntax, tree: Syntax) -> Node:
        cells = [self.listing(cell).parts for row in syntax.rows_of(table) for cell in row]
        one, zero, clauses = number(1), number(0), clauses_of(tree)
        if len(cells) != 4 or cells[:2] + cells[3:] != [(), (one, one), ()] or len(clauses) != 2:
            raise UnreadableError(position(table), "this Meijer G function is not known")
        if len(cells[2]) != 3 or cells[2][:2] != (zero, zero):
            raise UnreadableError(position(table), "this Meijer G function is not known")
        return function("meijerg", cells[2][2], self.clause(clauses[1][1]))

    def _function(self, factor: Factor, pending: list[Syntax]) -> Node:
        label, at = str(factor.atom), factor.at
        if label == "indicator" and factor.subscript is not None:
            event = self.listing(inside(factor.subscript)).parts
            event = event[0].parts if len(event) == 1 and event[0].kind == "set" else event
            return self._finished(
                named_call(label, event, None, at), replace(factor, subscript=None)
            )
        base = None if factor.subscript is None else self.argument(factor.subscript, at)
        raised = None if factor.superscript is None else self.argument(factor.superscript, at)
        if not pending or len(factor.after) > (raised is not None):
            raise UnreadableError(at, "an argument is missing here, or needs brackets")
        following = pending[-1]
        if isinstance(following, Factor) and (
            following.kind == "group"
            or (following.kind == "bracket" and following.atom.children[0] in _CALLING)
        ):
            pending.pop()
            values = self.listing(inside(following.atom)).parts
            text = f"a power after the bracket of {label} applies to the function's value"
            is_doubtful = following.superscript is not None and label in ("exp", "log")
            if is_doubtful and len(values) == 1 and self._remarks.doubt("power", at, text):
                values = (self._finished(values[0], following),)
                following = Factor(following.atom, None, ())
            return self._finished(powered(named_call(label, values, base, at), raised), following)
        factors = [self._operand(pending, at)]
        while pending and isinstance(pending[-1], Factor) and self._continues_argument(pending):
            text = f"{label} without brackets is taken of all the plain factors after it"
            if self._remarks.doubt("argument", at, text):
                break
            factors.append(self._operand(pending, at))
        return powered(named_call(label, (joined("multiply", factors),), base, at), raised)

    def _continues_argument(self, pending: list[Syntax]) -> bool:
        following = pending[-1]
        is_differential = following.atom in ("d", UPRIGHT_D) and len(pending) > 1
        return following.kind in ("NAME", "NUMBER", "accent", "fraction") and not is_differential

    def _operator(self, factor: Factor) -> Item:
        label, at = str(factor.atom), factor.at
        upper = None if factor.superscript is None else self.argument(factor.superscript, at)
        if factor.subscript is None or len(factor.after) > (upper is not None):
            raise UnreadableError(at, "the limits are missing: they go below and above the sign")
        if label == "integral":
            if upper is None:
                raise UnreadableError(at, "this integral has no upper limit")
            return Item.operator(label, [self.argument(factor.subscript, at), upper], "", at)
        if label == "limit":
            return self._limit(factor.subscript, at)
        only = syntax.only_factor(factor.subscript)
        is_stack = only is not None and only.kind == "table"
        if only is not None and is_stack:
            rows = [cell for row in syntax.rows_of(only.atom) for cell in row]
        elif kind_of(factor.subscript) == "group":
            rows = factor.subscript.children[::2]
        else:
            rows = [inside(factor.subscript)]
        found = binders(rows, upper, self.run, self._scope.declared, self._remarks)
        if not found:
            raise UnreadableError(at, "this sign has no index")
        return Item.operator("over", found, label, at)

    def _limit(self, subscript: Syntax, at: int) -> Item:
        clauses = clauses_of(inside(subscript))
        parts = clauses[0][1].children if len(clauses) == 1 else []
        if len(parts) == 3 and parts[1].startswith("->") and parts[0].children:
            pieces, side = syntax.without_side(parts[2].children)
            variable = self.run(parts[0].children)
            if pieces and variable.kind == "name" and not variable.arguments:
                parts_ = [variable, self.run(pieces)]
                return Item.operator("limit", parts_, side or parts[1][2:], at)
        raise UnreadableError(at, r"a limit is written \lim_{t \to \infty}")

    def _derivative(self, factor: Factor) -> Item | None:
        """d/dt, dR/dt and d^2/dt^2, as fractions."""
        above, below = (syntax.only_run(inside(x)) or [] for x in factor.atom.children[1:])
        pieces = [*above[:1], *below]
        if len(pieces) != 3 or not above or any(kind_of(x) != "factor" for x in pieces):
            return None
        d, other, variable = map(syntax.factor_of, pieces)
        if not all(x.atom in ("d", UPRIGHT_D, "∂") and x.subscript is None for x in (d, other)):
            return None
        if variable.kind != "NAME":
            return None
        orders = [
            number(1) if x.superscript is None else self.argument(x.superscript, x.at)
            for x in (d, variable)
        ]
        if orders[0] != orders[1] or other.after:
            raise UnreadableError(factor.at, "the orders of this derivative do not match")
        x = self._head(variable)[0]
        item = Item.operator("derivative", [x, orders[0], x], "", factor.at)
        if len(above) == 1:
            if not factor.is_bare:
                raise UnreadableError(factor.at, "nothing can be attached to a derivative's sign")
            return item
        node = item.node.with_parts([self.run(above[1:]), *item.node.parts[1:]])
        return Item("plain", self._finished(node, factor), factor.at)
