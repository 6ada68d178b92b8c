"""A chain of sides, judged link by link. Every side is checked, or is left out by name."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

import sympy as sp

from symrel.checking.formulas.cases import integers_of
from symrel.checking.formulas.claim import Claim, shown, written
from symrel.checking.formulas.comparison import Comparison
from symrel.checking.formulas.judging import judged_comparison
from symrel.checking.formulas.layout import REVERSED, layout_of
from symrel.checking.formulas.paste import MISSING, Equation, Formula
from symrel.checking.formulas.rounding import differs_by_a_unit
from symrel.checking.formulas.searching import Effort
from symrel.checking.formulas.setting import OBSTACLES
from symrel.checking.formulas.truth_names import names_a_point
from symrel.checking.formulas.variables import Side
from symrel.checking.orders.compare import compare
from symrel.checking.points.values import free_names
from symrel.checking.verdict import Case, worst
from symrel.errors import SymrelError, TooLargeError, UndefinedError, listing
from symrel.expressions.symbols import open_subscript
from symrel.formulas.evaluation import UnknownNameError
from symrel.formulas.nodes import ORDERS, Node
from symrel.formulas.symbolic import Symbolic
from symrel.readers.latex.doubts import Doubt

_MOST_OFF_BY_INPUTS = 0.02
_LONGEST_NAMED = 72


@dataclass
class Result:
    """The outcome of each of `equations` in one case, and what was done to get them."""

    case: dict[str, int]
    equations: list[tuple[str, Case]] = field(default_factory=list)
    links: list[tuple[Comparison | None, Case]] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: set[Doubt] = field(default_factory=set)

    @property
    def outcome(self) -> Case:
        found = worst(outcome for _, outcome in self.equations)
        text = next(text for text, outcome in self.equations if outcome is found)
        is_named = len(self.equations) > 1 and not found.holds
        reason = f"in {_short(text)}: {found.reason}" if is_named else found.reason
        left_out = [x for x in dict.fromkeys(self.left_out) if found.status != "undecided"]
        return replace(found, reason="; ".join([reason, *left_out]))

    @property
    def comparison(self) -> Comparison | None:
        """The one that decides."""
        links = self.links[::-1]
        found = worst(outcome for _, outcome in links) if links else None
        return next((comparison for comparison, outcome in links if outcome is found), None)


def judged(claim: Claim, case: dict[str, int], effort: Effort) -> Result:
    result, paste = Result(case), claim.paste_at(case)
    for equation in paste.equations:
        if claim.conditions(equation, case) is not None:
            try:
                outcome = _Chain(claim, equation, result, effort).outcome()
            except OBSTACLES as obstacle:
                outcome = _stopped(case, obstacle)
        elif all(claim.conditions(equation, other) is None for other in claim.cases):
            outcome = Case(case, "undecided", "no case meets its conditions")
        else:
            continue
        result.equations.append((shown(equation), outcome))
        equalities = (
            x for x in equation.conditions if x.label == "=" and x.parts[0].kind != "name"
        )
        result.left_out += [f"{_short(written(x))} is taken as a condition" for x in equalities]
    for text in paste.unread:
        result.equations.append((text, Case(case, "undecided", "this is not read, or checked")))
    return result


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_NAMED else f"{text[: _LONGEST_NAMED - 3]}..."


def _is_shifted(side: Formula, case: dict[str, int]) -> bool:
    """Whether it is the like of R_{n+1}, for which the truth at n may be a mistake."""
    is_name = isinstance(side, Node) and side.kind == "name"
    slots = (*side.subscripts, *side.arguments) if is_name else ()
    return any(x.kind in ("add", "multiply") and not x.free.isdisjoint(case) for x in slots)


def _stopped(case: dict[str, int], obstacle: SymrelError) -> Case:
    if isinstance(obstacle, TooLargeError):
        return Case(case, "undecided", f"a formula is too large: {obstacle}")
    lead = "a formula has no value: " if isinstance(obstacle, UndefinedError) else ""
    return Case(case, "undecided", f"{lead}{obstacle}")


class _Chain:
    def __init__(self, claim: Claim, equation: Equation, result: Result, effort: Effort) -> None:
        self._claim, self._equation, self._result, self._effort = claim, equation, result, effort
        self._case = result.case
        self._judged: dict[object, tuple[Case, bool]] = {}

    def outcome(self) -> Case:
        if any(sign[2:] in ORDERS for sign in self._equation.signs):
            return worst(self._orders())
        self._layout = layout = layout_of(self._claim, self._equation, self._case)
        self._binding = layout.binding
        self._result.notes += layout.notes
        self._result.doubts |= layout.doubts
        outcomes = self._with_truth() if layout.each_is_truth else self._with_neighbours()
        if layout.equal_to_truth is not None:
            defined = self._binding.bound(layout.equal_to_truth)
            outcomes.append(self._link(defined, "=", None)[0])
        if layout.own_name is not None and worst(outcomes).holds:
            own = written(layout.own_name)
            reason = f"it holds if the truth is a whole side, but it may be {own}; give {own} in "
            return Case(self._case, "undecided", reason + "define, or leave that side out")
        return worst(outcomes)

    def _with_truth(self) -> list[Case]:
        binding, signs = self._binding, self._equation.signs
        outcomes, skipped = list[Case](), dict[int, Case]()
        is_named = binding.is_mere_name(0)
        for place in range(is_named or binding.is_defined_as_truth(0), len(self._equation.sides)):
            sign = "~" if "~" in signs[:place] else "="
            outcome, is_open = self._link(binding.side(place), sign, None)
            if place == 0 and not outcome.holds and binding.is_defined_name(0):
                # A key may match by its shape alone, and the truth was given for this name.
                self._result.links = [x for x in self._result.links if x[1] is not outcome]
                skipped[place] = outcome
            elif is_open:
                skipped[place] = outcome
            elif outcome.status == "refuted" and self._may_have_values_put_in(place, outcomes):
                advice = "it may be meant for particular values, so state them in where"
                outcomes.append(
                    Case(self._case, "undecided", f"{advice}. As it is, {outcome.reason}")
                )
            else:
                outcomes.append(outcome)
        # The step between two sides can be wrong even where neither can be held to the truth.
        for place, sign in enumerate(signs):
            are_loose = {place, place + 1} <= set(skipped) or "~" in signs[:place]
            if are_loose and sign == "=":
                outcome, is_open = self._link(binding.side(place + 1), sign, binding.side(place))
                outcomes += [outcome] if outcome.status == "refuted" else []
        if not outcomes:
            return [skipped[max(skipped)]]
        if is_named and _is_shifted(self._equation.sides[0], self._case):
            skipped[0] = Case(self._case, "undecided", "it is a mere name")
        self._leave_out(skipped, first_is_truth=True)
        return outcomes

    def _may_have_values_put_in(self, place: int, before: list[Case]) -> bool:
        """As in R = p^2 = 0.9^2, or in P(T > 100) = e^{-0.1}."""
        binding = self._binding
        assert binding.truth is not None
        lacking = set(binding.truth.measure.names) - set(binding.side(place).names)
        first = self._equation.sides[0]
        if isinstance(first, Node) and names_a_point(
            first, {*binding.truth.measure.names, *self._case}
        ):
            return True
        arguments = (
            first.parts[2].walk() if isinstance(first, Node) and first.kind == "name" else ()
        )
        has_number = any(x.kind == "number" for x in arguments) and not self._layout.doubts
        lacking -= {*self._case, *binding.premises.fixed_names}
        return bool(lacking) and (has_number or any(x.holds for x in before))

    def _with_neighbours(self) -> list[Case]:
        places, skipped = list(range(len(self._equation.sides))), dict[int, Case]()
        while True:
            links = [(a, b, *self._between(a, b)) for a, b in pairwise(places)]
            spare = (
                (place, outcome)
                for a, b, outcome, is_open in links
                for place in (a, b)
                if is_open and len(places) > 2 and self._can_be_left_out(place, places)
            )
            if (found := next(spare, None)) is None:
                break
            places.remove(found[0])
            skipped[found[0]] = found[1]
        self._leave_out(skipped, first_is_truth=False)
        return [outcome for _, _, outcome, _ in links]

    def _between(self, left: int, right: int) -> tuple[Case, bool]:
        """The right side is the claimed one, unless that is the truth."""
        signs = self._equation.signs[left:right]
        sign = next((x for x in signs if x not in ("=", "~")), "~" if "~" in signs else "=")
        first, second = (
            None if x == self._layout.place else self._binding.side(x) for x in (left, right)
        )
        if second is None:
            assert first is not None
            return self._link(first, sign, None, "~" in signs)
        return self._link(second, REVERSED[sign], first, "~" in signs)

    def _can_be_left_out(self, place: int, places: list[int]) -> bool:
        """Whether it is said to equal a neighbour, and nothing but that could give it a value."""
        at, signs = places.index(place), self._equation.signs
        beside = [signs[a:b] for a, b in pairwise(places[max(at - 1, 0) : at + 2])]
        if place == self._layout.place or not any(set(x) <= {"=", "~"} for x in beside):
            return False
        side = self._binding.side(place)
        if side.value is None or self._binding.is_undefined(side):
            return self._binding.is_undefined(side)
        others = (
            self._binding.side(x).names for x in places if x not in (place, self._layout.place)
        )
        return bool(side.names) and not set(side.names) & set().union(*others)

    def _link(
        self, claimed: Side, sign: str, against: Side | None, is_rough: bool = False
    ) -> tuple[Case, bool]:
        """The outcome, and whether it is left open by a name that nothing defines."""
        key = (id(claimed), sign, id(against))
        if key not in self._judged:
            outcome, is_open = self._judged_link(claimed, sign, against, is_rough or sign == "~")
            is_meant = any(x and self._binding.is_misread(x) for x in (claimed, against))
            self._judged[key] = outcome, is_open and not is_meant
        return self._judged[key]

    def _judged_link(
        self, claimed: Side, sign: str, against: Side | None, is_rough: bool
    ) -> tuple[Case, bool]:
        stopped = [x for x in (claimed, against) if x is not None and x.obstacle is not None]
        for side in sorted(stopped, key=self._binding.is_undefined, reverse=True):
            assert side.obstacle is not None
            return _stopped(self._case, side.obstacle), self._binding.is_undefined(side)
        try:
            comparison, outcome = self._compared(claimed, sign.replace("~", "="), against)
        except OBSTACLES as obstacle:
            return _stopped(self._case, obstacle), False
        unknown = sorted({*comparison.open_names, *comparison.unknown_functions})
        statement = self._claim.paste_at(self._case).statement
        may_be_function = statement and not statement.suspects.isdisjoint(unknown)
        if indexed := sorted(comparison.formula.atoms(sp.Indexed), key=str):
            outcome = (
                outcome
                if outcome.holds
                else Case(self._case, "undecided", open_subscript(indexed[0]))
            )
        elif unknown and (outcome.status == "undecided" or (may_be_function and not outcome.holds)):
            return Case(self._case, "undecided", self._unknown(comparison, unknown, against)), True
        if statement and statement.has_unit and differs_by_a_unit(outcome.counterexample):
            reason = f"the sides may be in different units of time, and {outcome.reason}"
            outcome = Case(self._case, "undecided", reason)
        # Unlike an expectation, a variance does not behave as a factor does.
        variances = (statement.suspects if statement else set()) & {"D", "V"} & set(claimed.names)
        if outcome.holds and variances and {"X", "Y", "Z", "T", "xi"} & set(claimed.names):
            outcome = Case(self._case, "undecided", f"{min(variances)} may be a variance")
        if is_rough and outcome.status == "refuted":
            reason = f"an approximation states no accuracy, and {outcome.reason}"
            outcome = Case(self._case, "undecided", reason)
        self._result.links.append((comparison, outcome))
        return outcome, False

    def _compared(self, claimed: Side, sign: str, against: Side | None) -> tuple[Comparison, Case]:
        """Of two sides with decimals, the result is rounded. The inputs may be, but not by much."""
        exact = () if against is None else self._binding.decimals.inputs(claimed, against)
        comparison = self._binding.comparison(claimed, sign, against, exact)
        outcome = judged_comparison(comparison, self._effort)
        if not exact or (found := outcome.counterexample) is None:
            return comparison, outcome
        with_loose_inputs = self._binding.comparison(
            claimed, sign, against, self._binding.decimals.of_one_digit(exact), exact
        )
        loose = judged_comparison(with_loose_inputs, self._effort)
        if not loose.holds:
            return comparison, outcome
        if abs(found.claimed - found.correct) < _MOST_OFF_BY_INPUTS * abs(found.correct):
            return comparison, loose
        reason = (
            f"it holds only if the numbers put in are rounded too; as they are, {outcome.reason}"
        )
        return comparison, Case(self._case, "undecided", reason)

    def _unknown(self, comparison: Comparison, unknown: list[str], against: Side | None) -> str:
        if against is not None:
            return (
                f"nothing defines {listing(unknown)}: give a meaning in define, "
                "or a range in where if the claim is made for all values"
            )
        known = sorted({"t", *comparison.truth.parameters.symbols})
        reason = f"the claim has {listing(unknown)}, but the truth's names are {listing(known, 40)}"
        lacks_time = "t" in set(comparison.truth.names) - free_names([comparison.formula])
        may_be_time = lacks_time and unknown == comparison.open_names and len(unknown) == 1
        return f"{reason}; if {unknown[0]} is the time, call it t" if may_be_time else reason

    def _leave_out(self, skipped: dict[int, Case], first_is_truth: bool) -> None:
        for place in sorted(skipped):
            side = self._equation.sides[place]
            text = _short(written(side))
            if place == 0 and first_is_truth:
                is_other = skipped[place].status == "refuted"
                aside = ", though define gives it another value" if is_other else ""
                self._result.left_out.append(
                    f"the left-hand side, {text}, is taken to be the truth{aside}"
                )
            elif side != MISSING:
                cause = "cannot be read" if text.startswith('"') else "is not defined"
                self._result.left_out.append(f"the side {text} is left out, as it {cause}")

    def _orders(self) -> Iterator[Case]:
        claim, case, equation = self._claim, self._case, self._equation
        walk = Symbolic(claim.paste_at(case).notation, {})
        for sign, sides in zip(equation.signs, pairwise(equation.sides), strict=True):
            if sign[2:] not in ORDERS:
                raise UnknownNameError(f'"{sign}" is not checked in a chain of orders')
            pair = [walk.subject(side, integers_of(case)) for side in sides]
            first, second = pair if sign[0] == "<" else pair[::-1]
            verdict = compare(first, second, sign[2:])
            yield claim.setting.outcome_of_order(verdict, case, claim.conditions(equation, case))
