"""What more can be said of a refuted claim: where it holds, and what it cannot be."""

import operator
import random
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations, islice, permutations
from typing import TypeAlias

import sympy as sp
from flint import arb

from symrel.balls.precision import shown
from symrel.checking.comparison import enclosure_of, with_stand_ins
from symrel.checking.examination import Examination, depth_of_integrals
from symrel.checking.judging import Claim
from symrel.checking.sampling import Point, mild_point
from symrel.checking.verdict import Verdict, assignments
from symrel.errors import SymrelError
from symrel.systems.measure import Measure

Rule: TypeAlias = tuple[str, Callable[[dict[str, int]], bool]]

_BITS, _DIGITS = 64, 15
_ROUND_TIMES = tuple(map(Fraction, ("2", "1/2", "1/10", "10", "1/100")))
_MOST_NAMES, _MOST_CASES, _POINTS = 6, 3, 10
_SIGNS = {"=": operator.eq, ">=": operator.ge, "<=": operator.le}
# What each measure is called, its value at t = 0, its range, and the way in which it moves.
_KINDS = {
    "reliability": ("a reliability", 1, 1, -1),
    "unreliability": ("an unreliability", 0, 1, 1),
    "residual_reliability": ("a probability", None, 1, 0),
    "density": ("a density", None, None, 0),
    "hazard": ("a hazard", None, None, 0),
    "cumulative_hazard": ("a cumulative hazard", 0, None, 1),
    "mrl": ("a mean residual life", None, None, 0),
    "moment": ("a mean", None, None, 0),
    "variance": ("a variance", None, None, 0),
    "quantile": ("a quantile", None, None, 0),
}


def where_it_holds(verdict: Verdict, claim: Claim) -> str:
    good = [case.values for case in verdict.cases if case.status in ("proved", "agrees")]
    bad = [case.values for case in verdict.cases if case.status == "refuted"]
    if good:
        # "Exactly" would say something of the undecided cases too.
        if len(good) + len(bad) < len(verdict.cases):
            return ""
        for word, chosen, others in (("holds", good, bad), ("fails", bad, good)):
            if rule := _rule_for(chosen, others, 1):
                return f"among these cases it {word} exactly where {rule}"
        rule = _rule_for(good, bad, 2)
        return rule and f"among these cases it holds exactly where {rule}"
    examinations = [*_examinations(claim, [verdict.decisive.values, bad[-1]])]
    # A difference that is hard to find says nothing by its absence.
    if not all(_is_wrong_throughout(examination) for examination in examinations):
        return ""
    names = [*examinations[0].region.domains][:_MOST_NAMES] if examinations else []
    special = [x for x in names if len(names) > 1 or x == "t" if _holds_at_one(examinations, x)]
    if special:
        every = [*_examinations(claim, [case.values for case in verdict.cases])]
        is_complete = len(every) == len(bad) == len(verdict.cases)
        special = [x for x in special if is_complete and _holds_at_one(every, x)]
    return f"it holds where {' or '.join(f'{name} = 1' for name in special)}" * bool(special)


def flaws_of(verdict: Verdict, claim: Claim) -> tuple[str, ...]:
    refuted = [verdict.decisive, *(case for case in verdict.cases if case.status == "refuted")]
    for examination in _examinations(claim, [case.values for case in refuted[:_MOST_CASES]]):
        kind = _KINDS.get(getattr(examination.truth.definition, "name", ""))
        if kind is not None and (found := dict(_flaws(examination, *kind[1:]))):
            kinds = [x for x in ("start", "negative", "above 1", "moves") if x in found][:2]
            return tuple(f"it cannot be {kind[0]}: {found[x]}" for x in kinds)
    return ()


def _examinations(claim: Claim, cases: list[dict[str, int]]) -> Iterator[Examination]:
    for case in {tuple(case.items()): case for case in cases}.values():
        parts = claim.examinations(case)
        first = parts[0]
        is_equation = len(parts) == 1 and isinstance(first, Examination) and first.sign == "="
        if isinstance(first, Examination) and is_equation and depth_of_integrals(first.formula) < 2:
            yield first


def _rule_for(chosen: list[dict[str, int]], others: list[dict[str, int]], size: int) -> str:
    """`size` simple conditions that all of `chosen` meet together, and none of `others`."""
    rules = [rule for rule in _rules(chosen) if all(map(rule[1], chosen))]
    for group in combinations(rules, size):
        if not any(all(test(case) for _, test in group) for case in others):
            return " and ".join(text for text, _ in group)
    return ""


def _rules(cases: list[dict[str, int]]) -> Iterator[Rule]:
    names = [*cases[0]][:_MOST_NAMES]
    terms = [(a, a, 0) for a in names]
    terms += [(a, b, times) for times in (1, 2) for a, b in permutations(names, 2)]
    for a, b, times in terms:
        values = [case[a] - times * case[b] for case in cases]
        for sign, end in (("=", values[0]), (">=", min(values)), ("<=", max(values))):
            other = "" if not times else b if times == 1 else f"{times}{b}"
            shift = f" {'-' if end < 0 else '+'} {abs(end)}" * bool(end) if other else str(end)

            def test(
                case: dict[str, int], key: tuple[str, str, int, str, int] = (a, b, times, sign, end)
            ) -> bool:
                a, b, times, sign, end = key
                return bool(_SIGNS[sign](case[a] - times * case[b], end))

            yield f"{a} {sign} {other}{shift}", test


def _is_wrong_throughout(examination: Examination) -> bool:
    region, rng = examination.region, random.Random(2)
    points = region.admitted(mild_point(region.domains, rng) for _ in range(2))
    return all(examination.evidence([point], 1, _DIGITS).counterexample for point in points)


def _holds_at_one(examinations: list[Examination], name: str) -> bool:
    rng = random.Random(1)
    for examination in examinations:
        region = examination.region
        drawn = ({**mild_point(region.domains, rng), name: Fraction(1)} for _ in range(4))
        points = list(region.admitted(drawn)) if name in region.domains else []
        if not points or examination.evidence(points, None, _DIGITS).agreed < len(points):
            return False
        # A formula that switches may be right at mild values only.
        wide = region.admitted({**x, name: Fraction(1)} for x in region.points())
        if examination.switches and examination.evidence(wide, None, _DIGITS).counterexample:
            return False
    return True


def _flaws(
    examination: Examination, start: int | None, top: int | None, direction: int
) -> Iterator[tuple[str, str]]:
    """Each kind of flaw with its first example last."""
    functions, claimed, truth = next(with_stand_ins(examination.formula, examination.truth))
    fixed = examination.integers | {name: x.value for name, x in examination.floats.items()}

    def value(measure: Measure, point: Point) -> arb:
        try:
            exact = {name: sp.Rational(x) for name, x in point.items()}
            return enclosure_of(measure, fixed | exact, _BITS)
        except SymrelError:
            return arb.nan()

    def place(point: Point) -> str:
        values = examination.case | point | functions
        return f"at {assignments(values)} " * bool(values)

    margin = arb(10) ** (-3 if examination.floats else -15)
    points = list(islice(examination.region.points(), _POINTS))
    plain = ({**x, "t": time} for x in points[:1] if "t" in x for time in _ROUND_TIMES)
    points[1:1] = examination.region.admitted(plain)
    # Where the truth has no value, the values may be none that a system can have.
    for point in reversed([x for x in points if not value(truth, x).is_nan()]):
        here = value(claimed, point)
        if here < -margin or (top is not None and here > top + margin):
            side = "negative" if here < 0 else "above 1"
            yield side, f"{place(point)}it is {side}, {shown(here)}"
        if direction and "t" in point:
            later = next(examination.region.admitted([{**point, "t": 2 * point["t"]}]), None)
            if later and direction * (value(claimed, later) - here) < -margin:
                moves = "rises" if direction < 0 else "falls"
                yield "moves", f"{place(point)}it {moves} as t goes on to {later['t']}"
    for point in examination.region.admitted(
        {**x, "t": Fraction(0)} for x in points[:1] if "t" in x
    ):
        first = value(claimed, point)
        if start is not None and value(truth, point) == start and abs(first - start) > margin:
            yield "start", f"{place(point)}it is {shown(first)}, not {start}"
