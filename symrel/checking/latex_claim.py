"""A claim in LaTeX: which of its sides are compared with what, in each case."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy as sp

from symrel.checking.cases import integers_of
from symrel.checking.comparison import Rounded
from symrel.checking.conditions import open_conditions, unread
from symrel.checking.examination import Examination
from symrel.checking.orders.compare import compare
from symrel.checking.setting import Setting, as_measure, tidied
from symrel.checking.verdict import Case, Reading
from symrel.errors import SymrelError, brief
from symrel.expressions.symbols import canonical_name, name_of
from symrel.formulas.general import general_expression
from symrel.formulas.nodes import ORDERS, Node, key
from symrel.formulas.notation import Definition, Given, Notation
from symrel.formulas.printing import latex, plain
from symrel.formulas.symbolic import Digits, Symbolic
from symrel.readers.latex.parse import T_IS_POSITIVE, compares_t_with_0
from symrel.readers.latex.statements import Statement, read_statement
from symrel.systems.measure import Measure

REVERSED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "~": "~"}


@dataclass(frozen=True)
class Link:
    """`claimed` `sign` `against`. Where that is None, it is the truth."""

    claimed: Node
    sign: str
    against: Node | None = None


@dataclass(frozen=True)
class LatexClaim:
    """With `rounded`, each decimal may be off by one unit of the last place that any has."""

    setting: Setting
    text: str
    statement: Statement
    links: tuple[Link, ...]
    notation: Notation
    rounded: bool = False
    remarks: tuple[str, ...] = ()
    # The name that stands for the truth inside a limit.
    placeholder: Node | None = None
    # The side that is taken to be the truth.
    side_for_truth: Node | None = None

    @staticmethod
    def read(text: str, setting: Setting, rounded: bool) -> "LatexClaim":
        defined = setting.defined
        statement = read_statement(text, defined.names)
        notation, rounded = defined.notation_for(statement), rounded or "~" in statement.signs
        claim = LatexClaim(setting, text, statement, (), notation, rounded)
        claim = claim._linked()
        for definition in claim.reached:
            pattern = definition.pattern
            if not pattern.arguments and key(pattern) in {"t", *defined.names.symbols}:
                raise SymrelError(
                    f"{plain(pattern)} is defined, and is also a name of the truth or of over; "
                    "to fix its value, put that in where"
                )
        return claim

    @cached_property
    def reached(self) -> list[Definition]:
        sides = [x for link in self.links for x in (link.claimed, link.against) if x is not None]
        return self.notation.reached_from(sides)

    @cached_property
    def statements(self) -> list[tuple[str, Statement]]:
        """Its own reading and those of the definitions that it uses, each with a word on where."""
        found = self.setting.defined.statements
        patterns = [x.pattern for x in self.reached if x.pattern in found]
        return [("", self.statement), *((f"in {plain(x)}, ", found[x]) for x in patterns)]

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [place + note for place, x in self.statements for note in x.notes]
        notes += [
            f"{place}the range {', '.join(map(plain, x.conditions))} is set aside"
            for place, x in self.statements[1:]
            if x.conditions
        ]
        ranges = [*self.setting.ranges, *self.conditions]
        used = {x.pattern for x in (*self.reached, *self.notation.reached_from(ranges))}
        unused = [x for x, _ in self.statement.definitions if x not in used]
        notes += [f"what is said of {plain(pattern)} is set aside" for pattern in unused]
        notes += [T_IS_POSITIVE] * self._has_case_for_0
        return (*self.remarks, *notes)

    @property
    def reading(self) -> Reading:
        texts = []
        for write in (plain, latex):
            parts = [_written(link, write) for link in self.links]
            parts += map(write, [*self.setting.ranges, *self.statement.conditions])
            texts.append((", " if write is plain else r", \quad ").join(parts))
        meanings = [f"{plain(x.pattern)} = {_told(x.meaning)}" for x in self.reached]
        return Reading(texts[0], texts[1], tuple(meanings))

    def edited(self, claimed: Node, notation: Notation) -> "LatexClaim":
        return replace(self, links=(replace(self.links[-1], claimed=claimed),), notation=notation)

    def general(self) -> sp.Expr:
        """The last link's claimed side, with the integers as symbols."""
        symbols = {}
        for case in self.setting.cases_within(())[-1:] if self.setting.truth is not None else ():
            symbols = self.setting.truth_at(case).measure.parameters.symbols
        node = self.links[-1].claimed
        return general_expression(node, self.notation, symbols, self.setting.integers)

    @property
    def conditions(self) -> tuple[Node, ...]:
        return self.statement.conditions

    def cases_among(self, cases: Iterable[dict[str, int]] | None = None) -> list[dict[str, int]]:
        """Those of `cases`, or of `over`, that meet the conditions."""
        return self.setting.cases_within(self.conditions, cases, self.notation)

    def written_out(self, case: dict[str, int]) -> sp.Expr:
        """The last link's claimed side."""
        return replace(self, rounded=False).examination(self.links[-1], case).formula

    def check_size(self) -> None:
        for link in self.links:
            if link.sign in REVERSED and self.placeholder is None:
                Symbolic(self.notation, {}).expression(link.claimed, {})

    def examinations(self, case: dict[str, int]) -> list[Examination | Case]:
        return [
            self._ordered(link, case) if link.sign[2:] in ORDERS else self.examination(link, case)
            for link in self.links
        ]

    def examination(self, link: Link, case: dict[str, int]) -> Examination:
        decimals: dict[str, Digits] | None = {} if self.rounded else None
        truth = None if self.setting.truth is None else self.setting.truth_at(case)
        symbols = {} if truth is None else truth.measure.parameters.symbols
        notation, integers = self.notation, integers_of(case)
        if truth is not None and self.placeholder is not None:
            meaning = Definition(self.placeholder, Given(truth.measure))
            notation = Notation(
                [meaning, *(x for x in notation.definitions if x.pattern != self.placeholder)]
            )
        walk = Symbolic(notation, symbols, decimals)
        formula = walk.expression(link.claimed, integers)
        if link.against is None and truth is not None:
            measure = truth.measure
        else:
            assert link.against is not None
            walk.measures += [] if truth is None else [truth.measure]
            measure = as_measure(walk.expression(link.against, integers), walk.measures)
        symbols = measure.parameters.symbols
        floats = {} if truth is None else dict(truth.floats)
        unit = min((x.unit for x in (decimals or {}).values()), default=0)
        floats |= {name: Rounded(x.value, unit) for name, x in (decimals or {}).items()}
        formula = tidied(formula, symbols)
        names = {name_of(symbol): symbol for symbol in formula.free_symbols} | symbols
        ranges = [*self.setting.ranges, *self.statement.conditions]
        conditions = open_conditions(ranges, notation, case, names) or ()
        conditions += (*map(unread, self.statement.unread), *(truth.conditions if truth else ()))
        conditions += (sp.Symbol("t") > 0,) * self._has_case_for_0
        suspects = {
            canonical_name(x) for _, statement in self.statements for x in statement.suspects
        }
        sign = "=" if link.sign == "~" else link.sign
        return Examination(case, formula, measure, sign, floats, conditions, suspects)

    @cached_property
    def _has_case_for_0(self) -> bool:
        """SymPy drops such a case, and what is left says nothing of t = 0."""
        sides = [x for link in self.links for x in (link.claimed, link.against)]
        roots = (x for x in (*sides, *(x.meaning for x in self.reached)) if isinstance(x, Node))
        return any(compares_t_with_0(x) for root in roots for x in root.walk())

    def _ordered(self, link: Link, case: dict[str, int]) -> Case:
        assert link.against is not None
        walk = Symbolic(self.notation, {})
        pair = [walk.subject(side, integers_of(case)) for side in (link.claimed, link.against)]
        verdict = compare(*pair[:: 1 if link.sign[0] == "<" else -1], link.sign[2:])  # type: ignore[call-arg]
        return self.setting.outcome_of_order(verdict, case, self.conditions)

    def _linked(self) -> "LatexClaim":
        sides, signs = list(self.statement.sides), self.statement.signs
        if odd := [x for x in signs if x not in REVERSED and x[2:] not in ORDERS]:
            raise SymrelError(f'a claim is an equation, an inequality or an order, not "{odd[0]}"')
        if self.setting.truth is None or any(sign[2:] in ORDERS for sign in signs):
            if not signs or None in sides:
                raise SymrelError("without a truth, the claim needs two sides that can be read")
            return replace(self, links=_chain(sides, signs))
        if set(signs) <= {"=", "~"}:
            return self._equation(sides, signs)
        lone = [i for i, side in enumerate(sides) if side is None or self._may_be_truth(side)]
        unknown = [i for i in lone if not self._is_known(sides[i])]
        if not lone or len(unknown) > 1:
            raise SymrelError(
                r"one side of an inequality must be a name for the truth, as in R(t) \le ..."
            )
        place = (unknown or lone)[0]
        remark = f"{plain(side)} stands for the truth" if (side := sides[place]) else ""
        sides[place] = None
        remarks = (remark,) * bool(remark)
        return replace(self, links=_chain(sides, signs), remarks=remarks, side_for_truth=side)

    def _may_be_truth(self, side: Node) -> bool:
        symbols = {"t", *self.setting.defined.names.symbols}
        return side.kind == "name" and (bool(side.arguments) or key(side) not in symbols)

    def _equation(self, sides: list[Node | None], signs: tuple[str, ...]) -> "LatexClaim":
        first, value = sides[0], self.statement.value
        sign = "~" if "~" in signs else "="
        if signs and first is not None and first.kind == "limit":
            if key(first.parts[1]) in self.setting.integers:
                raise SymrelError(
                    f"a limit in {plain(first.parts[1])} cannot be told from the cases of over"
                )
            cases = self.cases_among()
            names = self.setting.truth_at(cases[0]).measure.names if cases else ()
            if key(first.parts[1]) in names:
                return self._limit(first, value, sign)
        middle = [x for x in sides[1:-1] if x is not None and self._is_known(x)]
        remarks = ["a side that has unknown notation is not checked"] * (
            len(middle) < len(sides[1:-1])
        )
        if signs and first is not None and first.kind != "name":
            remarks.append(f"the truth is taken to be the left-hand side, {plain(first)}")
        links = tuple(Link(side, sign) for side in (*middle, value))
        left = first if signs else None
        return replace(self, links=links, remarks=tuple(remarks), side_for_truth=left)

    def _limit(self, left: Node, value: Node, sign: str) -> "LatexClaim":
        calls = [x for x in left.parts[0].walk() if x.kind == "name" and x.arguments]
        unknown = [x for x in calls if not self._is_known(x)] or calls
        if left.parts[0].is_plain:
            unknown = [left.parts[0]]
        if len(set(unknown)) != 1 or not all(x.is_plain for x in unknown[0].arguments):
            raise SymrelError("one name under the limit must stand for the truth, as h(t) may")
        remark = f"{plain(unknown[0])} stands for the truth"
        links = (Link(value, sign, left),)
        return replace(self, links=links, remarks=(remark,), placeholder=unknown[0])

    def _is_known(self, side: Node | None) -> bool:
        """Whether every function in `side` has a meaning, and `side` too if it is one name."""
        if side is None:
            return False
        if side.kind == "name" and not side.arguments:
            return (
                bool(self.notation.matches(side)) or key(side) in self.setting.defined.names.symbols
            )
        functions = {x.label for x in self.setting.defined.names.functions}
        calls = (x for x in side.walk() if x.kind == "name" and x.arguments)
        return all(self.notation.matches(x) or x.label in functions for x in calls)


def _chain(sides: list[Node | None], signs: tuple[str, ...]) -> tuple[Link, ...]:
    """The right side of each link is the claimed one, unless that is the truth or in an order."""
    links = []
    for left, sign, right in zip(sides, signs, sides[1:], strict=False):
        if left is not None and (right is None or sign not in REVERSED):
            links.append(Link(left, sign, right))
        elif right is not None:
            links.append(Link(right, REVERSED[sign], left))
    return tuple(links)


def _told(meaning: Node | Given) -> str:
    if isinstance(meaning, Node):
        return plain(meaning)
    if isinstance(meaning.value, Measure):
        return f"the {meaning.value.title}"
    if isinstance(meaning.value, sp.Expr):
        return brief(meaning.value, 200)
    return getattr(meaning.value, "text", "the function given")


def _written(link: Link, write: Any) -> str:
    if link.against is None and link.sign == "=":
        return str(write(link.claimed))
    against = link.against or Node("name", (Node("list"),) * 3, "truth")
    if link.sign not in REVERSED:
        return str(write(Node("relation", (link.claimed, against), link.sign)))
    return str(write(Node("relation", (against, link.claimed), REVERSED[link.sign])))
