"""A claim of either kind, judged case by case."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

import sympy as sp
from sympy.core.relational import Relational

from symrel.checking.conditions import open_conditions
from symrel.checking.examination import Examination
from symrel.checking.latex_claim import REVERSED, LatexClaim
from symrel.checking.setting import OBSTACLES, Setting, Side, as_measure, side_at, written_out
from symrel.checking.verdict import Case, Verdict
from symrel.errors import SymrelError, TooLargeError, UndefinedError, brief
from symrel.export.latex_printer import Printer
from symrel.expressions.exact import exact_expression
from symrel.expressions.symbols import name_of
from symrel.formulas.notation import Notation
from symrel.systems.measure import Measure


class _WithDecimals(Printer):
    """A float stays a decimal, since a fraction would not count as rounded."""

    def _print_Float(self, number: sp.Float) -> str:
        return f"{Decimal(repr(float(number))):f}"


@dataclass(frozen=True)
class SympyClaim:
    """An expression, a relation or a measure; or a function that gives one, or LaTeX."""

    setting: Setting
    side: Side
    rounded: bool = False

    def cases_among(self, cases: Iterable[dict[str, int]] | None = None) -> list[dict[str, int]]:
        """Those of `cases`, or of `over`, that meet the conditions."""
        return [
            case
            for case in self.setting.cases_within((), cases)
            if not isinstance(claimed := side_at(self.side, case, "the claim"), str)
            or self.in_latex(claimed).cases_among([case])
        ]

    def examinations(self, case: dict[str, int]) -> list[Examination | Case]:
        claimed = side_at(self.side, case, "the claim")
        if isinstance(claimed, str) or self.setting.define or self.rounded:
            return self.in_latex(claimed).examinations(case)
        claimed = claimed.formula if isinstance(claimed, Measure) else claimed
        parts = claimed.args if isinstance(claimed, sp.And) else [claimed]
        return [self._examination(part, case) for part in parts]

    def in_latex(self, claimed: Measure | sp.Basic | str) -> LatexClaim:
        if not isinstance(claimed, str):
            formula = claimed.formula if isinstance(claimed, Measure) else claimed
            printer = (_WithDecimals if self.rounded else Printer)(formula)
            claimed = printer.text(formula if self.rounded else exact_expression(formula))
        return LatexClaim.read(claimed, self.setting, self.rounded)

    def _examination(self, claimed: sp.Basic, case: dict[str, int]) -> Examination:
        truth = None if self.setting.truth is None else self.setting.truth_at(case)
        floats = {} if truth is None else dict(truth.floats)
        sign, against = "=", None
        # Where both sides are formulas, the truth still gives the ranges of their symbols.
        sources = [] if truth is None else [truth.measure]
        if isinstance(claimed, Relational) and claimed.rel_op != "!=":
            sign, against, claimed = REVERSED.get(claimed.rel_op, "="), claimed.lhs, claimed.rhs
        if not isinstance(claimed, sp.Expr):
            raise SymrelError(f"the claim, {brief(claimed)}, is no formula, equation or inequality")
        if truth is not None and against is not None and sign != "=":
            known = {"t", *truth.measure.parameters.symbols, *case}
            if _is_placeholder(claimed, known):
                sign, against, claimed = REVERSED[sign], claimed, against
            truth = (
                truth if _is_placeholder(against, known) or against == truth.measure.expr else None
            )
        if truth is None and against is None:
            raise SymrelError("without a truth, the claim needs two sides")
        if truth is None:
            measure = as_measure(written_out(against, case, {}, floats), sources)
        else:
            measure = truth.measure
        symbols = measure.parameters.symbols
        formula = written_out(claimed, case, symbols, floats)
        conditions = open_conditions(self.setting.ranges, Notation(), case, symbols) or ()
        conditions += truth.conditions if truth else ()
        return Examination(case, formula, measure, sign, floats, conditions)


Claim: TypeAlias = LatexClaim | SympyClaim


def judged(claim: Claim, case: dict[str, int], seed: int = 0) -> Case:
    """The worst outcome among the claim's links."""
    try:
        parts = claim.examinations(case)
        outcomes = tuple(part if isinstance(part, Case) else part.outcome(seed) for part in parts)
    except TooLargeError as error:
        return Case(case, "undecided", f"a formula is too large: {error}")
    except UndefinedError as error:
        return Case(case, "undecided", f"a formula has no value: {error}")
    except OBSTACLES as error:
        return Case(case, "undecided", str(error))
    return Verdict(outcomes).decisive


def first_failure(claim: Claim, cases: Iterable[dict[str, int]], seed: int = 0) -> Case | None:
    outcomes = (judged(claim, case, seed) for case in cases)
    return next((case for case in outcomes if case.status not in ("proved", "agrees")), None)


def _is_placeholder(side: sp.Expr, known: set[str]) -> bool:
    """Whether `side` is a mere name for the truth, such as R or R(t)."""
    if isinstance(side, sp.core.function.AppliedUndef):
        return True
    return bool(side.is_Symbol) and name_of(side) not in known
