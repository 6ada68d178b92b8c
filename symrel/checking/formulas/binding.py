"""The sides of one equation in one case as SymPy expressions, and their comparisons."""

import re
from collections import Counter
from collections.abc import Collection
from functools import cached_property

import sympy as sp
from sympy.core.function import AppliedUndef

from symrel.checking.formulas import variables
from symrel.checking.formulas.cases import integers_of
from symrel.checking.formulas.claim import Claim
from symrel.checking.formulas.comparison import Comparison
from symrel.checking.formulas.conditions import Conditions
from symrel.checking.formulas.expressions import as_measure, tidied, unspecified_in, written_out
from symrel.checking.formulas.roles import Equation, Formula
from symrel.checking.formulas.rounding import Rounded, as_rounded_result, is_one_number
from symrel.checking.formulas.setting import OBSTACLES
from symrel.checking.formulas.variables import Side
from symrel.checking.formulas.zero_cases import ZeroCases
from symrel.checking.points.signs import doubtful_names, real, signed_names, whole
from symrel.checking.points.values import free_names
from symrel.errors import SymrelError
from symrel.expressions.symbols import GREEK, canonical_name
from symrel.formulas.evaluation import UnknownNameError, UnsettledError
from symrel.formulas.nodes import Node, key
from symrel.formulas.notation import COUNTS, Notation
from symrel.formulas.symbolic import Digits, Symbolic
from symrel.readers.latex.prose import is_unit
from symrel.systems.measure import Measure

_TIME = sp.Symbol("t")


class Binding:
    """Gives the names of `equation` their meanings, from `notation`, in this `case`."""

    def __init__(
        self, claim: Claim, equation: Equation, case: dict[str, int], notation: Notation
    ) -> None:
        self.equation, self.case, self.notation = equation, case, notation
        self._claim, self._integers, setting = claim, integers_of(case), claim.setting
        self._zero_cases = ZeroCases([x for x in equation.sides if isinstance(x, Node)], notation)
        self._conditions = claim.conditions(equation, case) or Conditions()
        signed = self._zero_cases.varying_below_0(self._integers)
        if setting.truth is None:
            signed.update(self._zero_cases.signed_names(self._integers))
        else:
            self._conditions += setting.truth_at(case).conditions + self._defined_parameters()
        self._conditions += Conditions(tuple(real(sp.Symbol(x)) for x in sorted(signed)))
        self._take_stated_integers()
        self._stated = free_names(self._conditions.understood)
        self._signed = self._names_of_any_sign()
        self.truth = None if setting.truth is None else setting.truth_at(case, self._signed)
        self._floats = {} if self.truth is None else dict(self.truth.floats)
        self._symbols = {} if self.truth is None else dict(self.truth.measure.parameters.symbols)
        self._symbols |= {"t": _TIME} if "t" in self._signed else {}
        is_rounded = claim.rounded or "~" in equation.signs
        self._decimals: dict[str, Digits] | None = {} if is_rounded else None
        self._walk = Symbolic(notation, self._symbols, self._decimals)
        self._walk.signed = signed_names(self._conditions.understood)
        self._walk.holds_notation = self._is_read_with("partial derivative")
        self._sides: dict[int, Side] = {}

    def side(self, place: int) -> Side:
        if place not in self._sides:
            self._sides[place] = self.bound(self.equation.sides[place])
        return self._sides[place]

    def bound(self, source: Formula) -> Side:
        walk = self._walk
        walk.met.clear()
        if isinstance(source, Node) and self._decimals is not None:
            source = as_rounded_result(source)
        try:
            if isinstance(source, Node):
                value = tidied(walk.expression(source, self._integers), self._symbols)
            else:
                value = written_out(source, self.case, self._symbols, self._floats, self._signed)
        except OBSTACLES as obstacle:
            return Side(source, obstacle=obstacle, names=walk.met.copy())
        if self._is_read_with("binary") and variables.may_be_boolean(self.equation.sides):
            value = sp.Min(value, 1)  # A sum of events is their union.
        return Side(source, value, names=walk.met | Counter(free_names([value])))

    @property
    def fixed_names(self) -> set[str]:
        """Those in the equations among its conditions."""
        return free_names(x for x in self._conditions.understood if isinstance(x, sp.Equality))

    def is_mere_name(self, place: int) -> bool:
        """Whether the side is one name, with or without arguments, that nothing defines."""
        source = self.equation.sides[place]
        if isinstance(source, Node) and source.kind != "name":
            return source.kind == "unknown"
        side = self.side(place)
        if side.value is None:
            return isinstance(source, Node) and (
                self.is_undefined(side) or not self.notation.matches(source)
            )
        if not isinstance(side.value, AppliedUndef | sp.Symbol):
            return False
        name = canonical_name(side.value.name)
        is_itself = not isinstance(source, Node) or name.startswith(canonical_name(source.label))
        return is_itself and name not in self._of_truth | self._known_functions

    def is_defined_name(self, place: int) -> bool:
        source = self.equation.sides[place]
        return (
            isinstance(source, Node)
            and source.kind == "name"
            and bool(self.notation.matches(source))
        )

    def is_defined_as_truth(self, place: int) -> bool:
        """Whether `define` gives it the very formula of the truth, so that no check is needed."""
        if self.truth is None or not self.is_defined_name(place):
            return False
        try:
            value = self.side(place).value
            return value is not None and value == tidied(self.truth.measure.formula, self._symbols)
        except SymrelError:
            return False

    def is_undefined(self, side: Side) -> bool:
        """Whether it has an unknown function, or has no value for want of a definition."""
        if side.value is not None:
            return bool(self._unknown_functions(side))
        functions = {x.label for x in self._claim.setting.defined.names.functions}
        calls = (x for x in side.nodes if x.kind == "name" and x.arguments)
        if isinstance(side.obstacle, UnknownNameError):
            return True
        if any(not (self.notation.matches(x) or x.label in functions) for x in calls):
            return True
        # The n of a sum, say, that neither the truth nor `over` has.
        known = {"t", *self._of_truth, *self._integers, *self.fixed_names}
        known |= {key(x.pattern) for x in self.notation.definitions}
        names = side.source.free if isinstance(side.source, Node) and self.truth else ()
        stems = [{name.partition("_")[0] for name in each} for each in (names, known)]
        return isinstance(side.obstacle, UnsettledError) and not stems[0] <= stems[1]

    def is_misread(self, side: Side) -> bool:
        """Whether its author would call it defined, so that it must not be left out.

        It has a remark or a unit for a factor, or a p_{2j} that misses the key p_{ij}.
        """
        keys = [x.pattern for x in self._claim.setting.defined.definitions]
        stems = {x.label for x in keys if any(len(y.label) == 2 for y in x.subscripts)}
        names = [x for x in side.nodes[1:] if x.kind == "name"]
        is_lone = bool(side.nodes) and side.nodes[0].kind == "name"
        words = [x for x in side.names if _is_words(x) and x not in (self._decimals or ())]
        is_product = bool(names) and side.nodes[0].kind in ("multiply", "divide")
        has_unit = is_product and all(x.is_plain and is_unit(x.label) for x in names)
        misses_key = any(x.label in stems and x.subscripts for x in names)
        return not is_lone and (bool(words) or has_unit or misses_key)

    def inputs(self, right: Side, left: Side) -> list[str]:
        """The decimals that are put in, as against those of the result, which is a side's own."""
        decimals = self._decimals or {}
        is_reversed = is_one_number(left.source) and not is_one_number(right.source)
        given = {decimals[x].value for x in (right if is_reversed else left).names if x in decimals}
        return [x for x in right.names + left.names if x in decimals and decimals[x].value in given]

    def of_one_digit(self, names: Collection[str]) -> list[str]:
        """Those decimals, such as 0.001, that are hardly the result of rounding."""
        return [
            x for x, d in (self._decimals or {}).items() if x in names and d.value < 10 * d.unit
        ]

    def comparison(
        self, claimed: Side, sign: str, against: Side | None, exact: Collection[str] = ()
    ) -> Comparison:
        """Of two sides that have values. None stands for the truth. `exact` decimals stay put."""
        sources = [*self._walk.measures, *(self.truth.sources if self.truth else ())]
        if against is None:
            assert self.truth is not None
            sides, measure = [claimed], self.truth.measure
            found = variables.against_truth(claimed, measure)
        else:
            sides, measure = [claimed, against], as_measure(against.value, sources)
            found = variables.between_sides(claimed, sign, against, self._stated, self._suspects)
        for side in sides:
            self._check_ties(side)
        brought = self._walk.brought.union(*(x.parameters.symbols for x in sources))
        found |= variables.of_definitions(sides, self.notation, brought)
        # A name with a space stands for what the reader could not give a value.
        found = {x for x in found if " " not in x or x in brought}
        found |= self._of_truth | variables.beyond_families(sides, self._of_truth)
        formula = claimed.value
        if against is not None:
            formula = tidied(formula, measure.parameters.symbols | self._symbols)
        present = {*measure.names, *free_names([formula])}
        floats = self._rounded_among(present, exact)
        systems = tuple(dict.fromkeys(x for x in sources if x.model is not None))
        return Comparison(
            self.case,
            formula,
            measure,
            sign,
            floats,
            self._conditions + self._implied_conditions(present, systems),
            systems,
            frozenset(present - found - {*floats, *self._integers}),
            frozenset().union(*map(self._unknown_functions, sides)),
            any(side.has_derivative for side in sides),
        )

    def _rounded_among(self, names: set[str], exact: Collection[str]) -> dict[str, Rounded]:
        decimals = {name: x for name, x in (self._decimals or {}).items() if name in names}
        unit = min((x.unit for name, x in decimals.items() if name not in exact), default=0)
        floats = {name: x for name, x in self._floats.items() if name in names}
        errors = {name: sp.S.Zero if name in exact else unit for name in decimals}
        if self._is_read_with("significant digits"):
            lengths = {name: len(str(x.value / x.unit)) for name, x in decimals.items()}
            for name, x in ((name, decimals[name]) for name in set(decimals) - set(exact)):
                errors[name] = x.unit / 10 ** (max(lengths.values()) - lengths[name])
                if x.unit == 1 and x.value:  # The zeros of 143000 may only fill its places.
                    errors[name] = sp.Integer(10) ** sp.multiplicity(10, x.value)
        return floats | {name: Rounded(x.value, errors[name]) for name, x in decimals.items()}

    @cached_property
    def _of_truth(self) -> set[str]:
        measure = None if self.truth is None else self.truth.measure
        return set() if measure is None else {*measure.names, *measure.parameters.symbols}

    @cached_property
    def _suspects(self) -> set[str]:
        statements = self._claim.statements(self.case)
        return {canonical_name(x) for _, statement in statements for x in statement.suspects}

    @property
    def _known_functions(self) -> set[str]:
        """Those such as a system's R(t), which stand for any survival function."""
        measures = [*self._walk.measures, *([self.truth.measure] if self.truth else [])]
        return {canonical_name(x.name) for measure in measures for x in unspecified_in(measure)}

    def _unknown_functions(self, side: Side) -> set[str]:
        calls = set() if side.value is None else side.value.atoms(AppliedUndef)
        return {canonical_name(x.name) for x in calls} - self._known_functions if calls else set()

    def _take_stated_integers(self) -> None:
        """A condition n = 3 serves as a case does, so that a sum up to n can be written out."""
        setting, kept = self._claim.setting, []
        of_truth = () if setting.truth is None else setting.truth_at(self.case).measure.names
        understood = self._conditions.understood
        for x in understood:
            is_value = isinstance(x, sp.Equality) and x.lhs.is_Symbol and x.rhs.is_Integer
            is_alone = is_value and sum(y.has(x.lhs) for y in understood) == 1
            if is_alone and x.lhs.name in COUNTS and x.lhs.name not in of_truth:
                self._integers[x.lhs.name] = int(x.rhs)
            else:
                kept.append(x)
        self._conditions = Conditions(tuple(kept), self._conditions.unread)

    def _check_ties(self, side: Side) -> None:
        """With p + q = 1 as a condition, q would be held constant in a derivative by p."""
        for node in (x for x in side.nodes if x.kind in ("integral", "derivative")):
            for tie in (x for x in self._conditions.understood if isinstance(x, sp.Equality)):
                names = free_names([tie])
                if names & node.bound and (others := names & node.parts[0].free - node.bound):
                    raise UnknownNameError(
                        f"{min(others)} may vary with {min(node.bound)}: give it in define"
                    )

    def _is_read_with(self, kind: str) -> bool:
        return any(doubt.kind == kind for doubt in self._claim.setting.otherwise)

    def _defined_parameters(self) -> Conditions:
        """A parameter of the truth that `define` gives a value has that value."""
        setting = self._claim.setting
        names = set(setting.truth_at(self.case).measure.names) - {"t"}
        keys = (x.pattern for x in setting.defined.definitions if not x.pattern.arguments)
        walk = Symbolic(self.notation, {})
        values = {key(x): walk.expression(x, self._integers) for x in keys if key(x) in names}
        return Conditions(tuple(sp.Eq(sp.Symbol(name), x) for name, x in values.items()))

    def _implied_conditions(self, names: set[str], systems: tuple[Measure, ...]) -> Conditions:
        implied = []
        if self._zero_cases.is_loose_at_time_0 and "t" not in self._stated:
            implied.append(_TIME > 0)
        fixed = set(self._integers).union(*(x.names for x in systems))
        if self._is_read_with("usual relation"):
            implied += variables.usual_relations(names - fixed)
        if self._is_read_with("binary"):
            symbols = map(sp.Symbol, sorted(names - fixed))
            implied += [y for x in symbols for y in (whole(x), x >= 0, x <= 1)]
        if self._is_read_with("integer"):
            for symbol in map(sp.Symbol, sorted((names & COUNTS) - fixed)):
                implied += [whole(symbol), *([] if symbol.name in self._signed else [symbol > 0])]
        return Conditions(tuple(implied))

    def _names_of_any_sign(self) -> set[str]:
        """SymPy must not take these to be positive, or it would simplify by that."""
        understood = self._conditions.understood
        is_doubtful = self._conditions.unread or "t" in doubtful_names(understood)
        is_sympy = not all(isinstance(side, Node) for side in self.equation.sides)
        may_be_zero = self._zero_cases.switches_at_time_0 or (is_sympy and "t" in self._stated)
        return signed_names(understood) | ({"t"} if is_doubtful or may_be_zero else set())


def _is_words(name: str) -> bool:
    is_word = name.isalpha() and name.islower() and len(name) > 3 and not name.endswith("bar")
    return (is_word and not name.startswith(tuple(GREEK))) or not re.fullmatch(r"[\w-]+", name)
