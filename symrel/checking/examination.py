"""One case of a claim: a search for a proof, and the numbers."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import chain

import sympy as sp
from sympy.core.function import AppliedUndef

from symrel import limits
from symrel.checking.cases import integers_of
from symrel.checking.comparison import DIGITS, Evidence, Rounded, compared, unspecified_in
from symrel.checking.conditions import in_doubt
from symrel.checking.proof.normal_form import identical, is_above
from symrel.checking.region import Region, Sides
from symrel.checking.sampling import Point, domains_of, end_points, is_generic, switch_points
from symrel.checking.verdict import Case, Counterexample, Status
from symrel.errors import SymrelError, listing, past_limit
from symrel.expressions.powers import substitute
from symrel.expressions.sums import Instance
from symrel.expressions.symbols import canonical_name, name_of, symbols_by_name, t
from symrel.systems.definitions import OfExpression
from symrel.systems.measure import Measure

# Points and digits. A proof is also tried out, against numbers that are not from the closed form.
_AFTER_A_PROOF = 2, 12
_FOR_DOUBLE_INTEGRALS = 3, 5
_DIGITS_OF_INTEGRALS = 15
_FEWEST_POINTS = 8
_JUMPING = (sp.Piecewise, sp.Heaviside, sp.sign, sp.floor, sp.ceiling, sp.Mod)


@dataclass(frozen=True)
class Examination:
    """Whether `formula` `sign` `truth`, where the `conditions` hold.

    `floats` are the symbols that stand for rounded numbers. `suspects` are names that may have
    been meant as functions.
    """

    case: dict[str, int]
    formula: sp.Expr
    truth: Measure
    sign: str = "="
    floats: dict[str, Rounded] = field(default_factory=dict)
    conditions: tuple[sp.Basic, ...] = ()
    suspects: Collection[str] = ()

    def outcome(self, seed: int = 0) -> Case:
        unknown, beyond = self._strangers()
        if unknown:
            offer = listing(sorted(self._known), 40)
            reason = f"the claim has {listing(unknown)}, but the system's names are {offer}"
            if self._may_be_time(unknown):
                reason += f"; if {unknown[0]} is the time, call it t"
            return Case(self.case, "undecided", reason)
        if (region := self.region).conditions and region.seems_empty:
            conditions = listing([str(x) for x in region.conditions])
            reason = f"no point was found that meets the conditions, {conditions}"
            if sp.false in region.conditions:
                reason = "the truth's own conditions leave this case out"
            elif self._positive:
                reason += f", with {listing(self._positive)} taken to be positive"
            return Case(self.case, "undecided", reason)
        if proved := self._is_proved():
            evidence = self.evidence(region.points(seed), *self._effort(_AFTER_A_PROOF))
            # A proof speaks of the inside of a range.
            if region.conditions:
                ends = chain(region.admitted(end_points(region.domains)), region.on_bounds())
                at_ends = self.evidence(ends, *self._effort((None, DIGITS)))
                evidence.counterexample = evidence.counterexample or at_ends.counterexample
        else:
            formulas = [self.formula, *self.truth.definition.formulas]
            switches = region.admitted(switch_points(formulas, region.domains))
            points = chain(region.points(seed), switches, region.on_bounds())
            evidence = self.evidence(points, *self._effort((None, DIGITS)))
        if self.sign in ("<", ">") and evidence.ties and not proved:
            evidence.counterexample = evidence.counterexample or self._lasting(evidence.ties)
        status, reason = _judged(proved, evidence, self.sign)
        assumed = [x for x in self._positive if not self._symbols[x].is_nonnegative]
        if assumed and status in ("proved", "agrees") and self._is_own:
            reason += f", with {listing(assumed)} taken to be positive"
        if beyond and status == "refuted":
            reason += f"; the system has no {listing(beyond)}"
        witness = (evidence.counterexample or evidence.divergence) if status == "refuted" else None
        unused = [x for x in self._conditions if x not in self._applied]
        if witness and (doubtful := in_doubt(unused, witness.values)):
            told = listing([str(x) for x in doubtful])
            reason = (
                f"{told} could not be applied, so define its names or drop it. Without it, {reason}"
            )
            return Case(self.case, "undecided", reason)
        return Case(self.case, status, reason, witness)

    def evidence(
        self, points: Iterable[Point], enough: int | None = None, digits: int = DIGITS
    ) -> Evidence:
        return compared(
            self.formula, self.sign, self.truth, self.integers, self.floats, points, enough, digits
        )

    @cached_property
    def integers(self) -> dict[str, int]:
        return integers_of(self.case)

    @cached_property
    def region(self) -> Region:
        formulas = [self.formula, *self._applied]
        needed = {*self.truth.names, *(name_of(s) for x in formulas for s in x.free_symbols)}
        needed -= {*self.integers, *self.floats}
        symbols = {name: symbol for name, symbol in self._symbols.items() if name in needed}
        return Region(domains_of(symbols, self.truth.parameters), self._applied, symbols)

    @cached_property
    def switches(self) -> bool:
        """Whether a side changes its formula somewhere."""
        return self._has(*_JUMPING, sp.Min, sp.Max, sp.Abs)

    @cached_property
    def _conditions(self) -> list[sp.Basic]:
        return [x for condition in self.conditions for x in sp.And.make_args(condition)]

    @cached_property
    def _applied(self) -> list[sp.Basic]:
        """The conditions that have only names of the claim and the truth."""
        return [
            x
            for x in self._conditions
            if set(map(name_of, x.free_symbols)) <= set(self._symbols)
            and not (x.is_Symbol or x.has(AppliedUndef))
        ]

    @cached_property
    def _symbols(self) -> dict[str, sp.Symbol]:
        return {"t": t} | symbols_by_name([self.formula]) | self.truth.parameters.symbols

    @cached_property
    def _known(self) -> set[str]:
        functions = (call.func.__name__ for call in unspecified_in(self.truth))
        return {"t", *self.truth.parameters.symbols, *map(canonical_name, functions)}

    @property
    def _positive(self) -> list[str]:
        return [name for name, domain in self.region.domains.items() if domain.is_positive]

    @property
    def _is_own(self) -> bool:
        """Whether the truth is an expression, whose claim may have any names."""
        return isinstance(self.truth.definition, OfExpression) and self.truth.model is None

    def _effort(self, usual: tuple[int | None, int]) -> tuple[int | None, int]:
        depth = max(map(depth_of_integrals, (self.formula, *self.truth.definition.formulas)))
        if depth > limits.INTEGRAL_DEPTH:
            raise past_limit("INTEGRAL_DEPTH", f"it has {depth} integrals inside one another")
        points, digits = usual
        if depth >= 2:
            return _FOR_DOUBLE_INTEGRALS
        return points, min(digits, _DIGITS_OF_INTEGRALS) if depth else digits

    def _strangers(self) -> tuple[list[str], list[str]]:
        """A name that the system lacks is more likely misspelt than wrong.

        That is not so of the second list: alpha_8 where the system has alpha_1 to alpha_7.
        """
        symbols = set(map(name_of, self.formula.free_symbols)) - self._known - set(self.floats)
        calls = {canonical_name(x.func.__name__) for x in self.formula.atoms(AppliedUndef)}
        if self._is_own:
            suspects = {name for name in symbols if name.partition("_")[0] in self.suspects}
            return sorted(suspects | (calls - self._known)), []
        families = {name.partition("_")[0] for name in self._known if _is_numbered(name)}
        beyond = {x for x in symbols if _is_numbered(x) and x.partition("_")[0] in families}
        return sorted((symbols - beyond) | (calls - self._known)), sorted(beyond)

    def _may_be_time(self, unknown: list[str]) -> bool:
        """Whether the claim has one unknown symbol, and lacks the t that the truth has."""
        names = set(map(name_of, self.formula.free_symbols))
        lacks_time = "t" in self.truth.names and "t" not in names
        return lacks_time and len(unknown) == 1 and unknown[0] in names

    def _lasting(self, ties: list[Counterexample]) -> Counterexample | None:
        """One of `ties`, if the sides are equal throughout, or exactly so at points of no note."""
        if self._is_proved("="):
            return ties[0]
        exact = []
        for tie in ties:
            values = {x: v for x, v in tie.values.items() if x in self.region.domains}
            point = {name: Fraction(x.p, x.q) for name, x in values.items()}
            if is_generic(point) and self.switches:
                exact += [tie] * self._is_proved("=", values)
        return exact[0] if len(exact) > 1 else None

    def _has(self, *kinds: type) -> bool:
        return any(x.has(*kinds) for x in (self.formula, *self.truth.definition.formulas))

    def _is_proved(self, sign: str = "", at: dict[str, sp.Rational] | None = None) -> bool:
        sign, region = sign or self.sign, self.region
        settled = {name: sp.Integer(value) for name, value in self.integers.items()}
        settled |= {name: number.value for name, number in self.floats.items()}
        fixed = {symbol: settled[name] for name, symbol in self._symbols.items() if name in settled}
        place = {self._symbols[name]: value for name, value in (at or {}).items()}
        try:
            left, right = substitute(self.formula, fixed), substitute(self.truth.formula, fixed)
            right = Instance(()).of(right, {}) if right.has(sp.Sum) else right
            sides = [substitute(x, place) if place else x for x in region.tied([left, right])]
            if self._is_shown(sides, sign, []):
                return True
            if place or not region.conditions:
                return False
            # What holds inside a range holds on its bounds too, unless a side jumps there.
            (inside, *bounds), more = region.from_within(sides, self._has(*_JUMPING))
        except (SymrelError, TypeError):  # Without a closed form, the numbers can still decide.
            return False
        return self._is_shown(inside, sign, more) and all(
            self._is_shown(face, sign[0] + "=" * (sign != "="), more) for face in bounds
        )

    def _is_shown(self, sides: Sides, sign: str, more_positive: list[str]) -> bool:
        positive = ["t", *self._positive, *more_positive]
        if sign == "=":
            return identical(sides[0], sides[1], positive)
        below_one = [name for name, d in self.region.domains.items() if d.high == 1]
        larger, smaller = sides if sign[0] == ">" else sides[::-1]
        return is_above(larger, smaller, positive, below_one, sign)


def depth_of_integrals(formula: sp.Expr) -> int:
    integrals = formula.atoms(sp.Integral)
    return max((len(x.limits) + depth_of_integrals(x.function) for x in integrals), default=0)


def _is_numbered(name: str) -> bool:
    return name.partition("_")[2].removeprefix("-").isdigit()


def _judged(proved: bool, evidence: Evidence, sign: str) -> tuple[Status, str]:
    if evidence.counterexample is not None:
        return "refuted", str(evidence.counterexample)
    if evidence.divergence is not None:
        if not evidence.agreed:
            return "refuted", str(evidence.divergence)
        return "undecided", f"equal wherever the truth is finite, but {evidence.divergence}"
    if proved and (evidence.agreed or not evidence.is_undefined):
        return "proved", "an exact identity" if sign == "=" else "by the sign of the difference"
    if evidence.lacking is not None:
        return "undecided", f"the truth has a value, but the claim has {evidence.lacking}"
    if evidence.agreed >= _FEWEST_POINTS or (evidence.agreed and not evidence.obstacles):
        count = f"{evidence.agreed} point{'s' * (evidence.agreed > 1)}"
        skipped = f" ({len(evidence.obstacles)} more had no value)" if evidence.obstacles else ""
        digits = "the rounding of its numbers" if evidence.rounded else f"{evidence.digits} digits"
        finding = f"equal to {digits}" if sign == "=" else "it holds"
        return "agrees", f"{finding} at {count}{skipped}, but no proof was found"
    cause = evidence.obstacles[0] if evidence.obstacles else "the two sides cannot be told apart"
    cause = "the conditions leave no point with rational values" if not evidence.tried else cause
    return "undecided", f"only {evidence.agreed} points could be compared: {cause}"
