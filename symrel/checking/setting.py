"""What a claim is checked in: the cases, the truth of each, the notation and the ranges."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

import sympy as sp

from symrel.checking.cases import Over, called, cases_of, integers_of
from symrel.checking.comparison import Rounded, looks_computed, unspecified_in
from symrel.checking.conditions import open_conditions, unread
from symrel.checking.defining import Defined, read_define
from symrel.checking.verdict import Case, Verdict
from symrel.errors import SymrelError, TooLargeError, UndefinedError, brief
from symrel.expressions.exact import Quantity, exact, exact_expression
from symrel.expressions.sums import Instance
from symrel.expressions.symbols import canonical_name, name_of, unified
from symrel.formulas.evaluation import UnknownNameError, UnsettledError
from symrel.formulas.nodes import Node
from symrel.formulas.notation import Notation
from symrel.formulas.symbolic import Symbolic
from symrel.readers.latex.statements import Names, read_conditions, read_pattern, read_statement
from symrel.systems.measure import Measure

Side: TypeAlias = Measure | Quantity | sp.Basic | Callable[..., Any]
# A formula that meets one of these leaves its case undecided.
OBSTACLES = (TooLargeError, UndefinedError, UnknownNameError, UnsettledError)


@dataclass(frozen=True)
class Truth:
    """`floats` are the symbols in it that stand for rounded numbers.

    One in LaTeX may come with `conditions` and `doubts` of reading, and use `keys` of `define`.
    """

    measure: Measure
    floats: dict[str, Rounded] = field(default_factory=dict)
    conditions: tuple[sp.Basic, ...] = ()
    doubts: frozenset[str] = frozenset()
    keys: frozenset[Node] = frozenset()


@dataclass(frozen=True)
class Setting:
    """The arguments of `verify`. `otherwise` are doubts of reading, to be settled the other way."""

    truth: Side | None
    over: Over | None = None
    define: Mapping[Any, Any] | None = None
    where: str | None = None
    otherwise: frozenset[str] = frozenset()
    _truths: dict[tuple[tuple[str, int], ...], Any] = field(default_factory=dict)

    @cached_property
    def all_cases(self) -> list[dict[str, int]]:
        return cases_of(self.over)

    @cached_property
    def integers(self) -> frozenset[str]:
        return frozenset(map(canonical_name, self.all_cases[0]))

    @property
    def spellings(self) -> list[tuple[str, str]]:
        """Each integer's name as `over` has it, and as it is matched."""
        return [(name, canonical_name(name)) for name in self.all_cases[0]]

    @cached_property
    def ranges(self) -> tuple[Node, ...]:
        if self.where is None:
            return ()
        return read_conditions(self.where, self._plain_names.names, "where")

    def cases_within(
        self,
        conditions: Iterable[Node],
        cases: Iterable[dict[str, int]] | None = None,
        notation: Notation | None = None,
    ) -> list[dict[str, int]]:
        notation = notation or Notation(self._plain_names.definitions)
        conditions = [*self.ranges, *conditions]
        return [
            case
            for case in (self.all_cases if cases is None else cases)
            if open_conditions(conditions, notation, case, {}) is not None
        ]

    def outcome_of_order(
        self, verdict: Verdict, case: dict[str, int], conditions: Iterable[Node] = ()
    ) -> Case:
        """`compare` and `ageing` try all values, and so cannot refute what is claimed for some."""
        outcome, notation = verdict.decisive.within(case), Notation(self._plain_names.definitions)
        left = open_conditions([*self.ranges, *conditions], notation, case, {})
        if outcome.status != "refuted" or not left:
            return outcome
        return Case(
            case, "undecided", f"{left[0]} is not applied to an order, and {outcome.reason}"
        )

    @cached_property
    def defined(self) -> Defined:
        """The notation, read in the knowledge of the truth's names."""
        symbols, functions = set(self.integers), set()
        cases = self.cases_within(())
        for case in cases[:1] + cases[-1:] if self.truth is not None else ():
            given = self._given(case)
            if isinstance(given, Measure):
                symbols |= set(given.parameters.symbols)
                functions |= {call.func.__name__ for call in unspecified_in(given)}
            elif isinstance(given, sp.Expr):
                symbols |= set(map(name_of, given.atoms(sp.Symbol)))
                functions |= {x.func.__name__ for x in given.atoms(sp.core.function.AppliedUndef)}
        patterns = [read_pattern(name) for name in sorted(functions) if name.isidentifier()]
        names = Names(frozenset(symbols), (), tuple(patterns), self.otherwise)
        return read_define(self.define, names)

    def truth_at(self, case: dict[str, int]) -> Truth:
        given, floats = self._given(case), dict[str, Rounded]()
        if isinstance(given, Measure):
            return Truth(given)
        if isinstance(given, str):
            statement = read_statement(given, self.defined.names, "the truth")
            walk = Symbolic(self.defined.notation_for(statement), {})
            measure = as_measure(walk.expression(statement.value, integers_of(case)), walk.measures)
            symbols = measure.parameters.symbols
            left = open_conditions(statement.conditions, walk.notation, case, symbols)
            conditions = (sp.false,) if left is None else (*left, *map(unread, statement.unread))
            keys = frozenset(x.pattern for x in walk.notation.reached_from([statement.value]))
            return Truth(measure, {}, conditions, statement.doubts, keys)
        return Truth(Measure.of(written_out(given, case, {}, floats)), floats)

    def read_otherwise(self, doubt: str) -> "Setting":
        return replace(self, otherwise=frozenset([doubt]))

    @cached_property
    def _plain_names(self) -> Defined:
        """The notation as far as it can be read before any truth is at hand."""
        try:
            return read_define(self.define, Names(self.integers))
        except SymrelError:
            return read_define(None, Names(self.integers))

    def _given(self, case: dict[str, int]) -> Any:
        key = tuple(sorted(case.items()))
        if key not in self._truths:
            self._truths[key] = side_at(self.truth, case, "the truth")
        return self._truths[key]


def side_at(side: Any, case: dict[str, int], what: str) -> Any:
    """A measure, a SymPy object or LaTeX."""
    value = called(side, case) if callable(side) and not isinstance(side, sp.Basic) else side
    if isinstance(value, Measure) and value.parameters.indexed:
        return value.expr  # Only a case can tell which values alpha[i] stands for.
    if isinstance(value, sp.Equality) and what == "the truth":
        return value.rhs
    if isinstance(value, Measure | sp.Expr | str) or (
        isinstance(value, sp.Basic) and what != "the truth"
    ):
        return value
    if isinstance(value, float):
        return sp.Float(value)
    try:
        return exact(value, what)
    except SymrelError:
        hint = ": take one, such as .reliability()" * hasattr(value, "reliability")
        raise SymrelError(
            f"{what} must be a SymPy expression, LaTeX, a number or a measure, "
            f"not {brief(value)}{hint}"
        ) from None


def written_out(
    side: sp.Expr, case: dict[str, int], symbols: dict[str, sp.Symbol], floats: dict[str, Rounded]
) -> sp.Expr:
    """`side` for one case. A float that looks computed, as 1/3 does, goes into `floats`."""
    named = {}
    for number in sorted(side.atoms(sp.Float)):
        if looks_computed(float(number)):
            named[number] = sp.Symbol(f"float {len(floats)}")
            floats[named[number].name] = Rounded.of_float(exact(number, "a number"))
    formula = Instance(symbols).of(exact_expression(side.xreplace(named)), integers_of(case))
    return tidied(formula, symbols)


def tidied(formula: sp.Expr, symbols: dict[str, sp.Symbol]) -> sp.Expr:
    if formula.has(sp.nan, sp.zoo) and not formula.has(sp.Piecewise):
        raise UndefinedError("it divides by zero, or the like")
    formula = unified(exact_expression(formula), symbols)
    return formula.replace(sp.Derivative, lambda body, *by: sp.diff(body, *by))


def as_measure(formula: sp.Expr, others: Iterable[Measure]) -> Measure:
    """`formula`, with the symbols and the ranges of the `others` that it is made from."""
    sources = [measure.parameters for measure in others]
    symbols = {name: symbol for source in sources for name, symbol in source.symbols.items()}
    measure = Measure.of(tidied(formula, symbols))
    constraints = dict.fromkeys(c for source in sources for c in source.constraints)
    parameters = replace(
        measure.parameters,
        symbols=symbols | measure.parameters.symbols,
        constraints=tuple(constraints),
    )
    return Measure(measure.definition, parameters, measure.title)
