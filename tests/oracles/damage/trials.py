"""Puts a formula, intact or damaged, to `verify`, and judges the answer without symrel's help."""

import time
from typing import NamedTuple

import sympy as sp

import symrel as sr
from oracles.damage.printing import printed
from oracles.damage.values import close, mp, points, value

CHANGED = "changes the value"
UNCHANGED = "keeps the value"
NO_VALUE = "has no value anywhere"
# Right wherever it has a value, so it can be held neither to be refuted nor to pass.
GAPS = "keeps the value, but has none in places"


class Trial(NamedTuple):
    status: str
    seconds: float
    # For each repair that counts, in the order offered: its description, and whether it holds.
    repairs: tuple = ()

    @property
    def is_repaired(self):
        return any(holds for _, holds in self.repairs)


def samples(formula):
    for case in formula.cases():
        for point in points(formula, case):
            yield case, point, value(formula, case, point)


def is_correct(formula):
    """Whether the tree equals the truth, at every point of every case."""
    for case, point, ours in samples(formula):
        truth = formula.truth_at(case)
        theirs = truth.evaluate(point) if hasattr(truth, "evaluate") else sp.N(truth, mp.dps)
        if ours is None or not close(ours, mp.mpf(theirs)):
            return False
    return True


def effect(damage):
    has_value = []
    for case, point, correct in samples(damage.original):
        claimed = value(damage.damaged, case, point)
        if claimed is not None and not close(claimed, correct):
            return CHANGED
        has_value.append(claimed is not None)
    return UNCHANGED if all(has_value) else GAPS if any(has_value) else NO_VALUE


def _number(expr, point):
    expr = sp.sympify(expr, strict=True)
    expr = expr.replace(lambda part: isinstance(part, sp.Derivative), lambda part: part.doit())
    if any(symbol.name not in point for symbol in expr.free_symbols):
        return None
    # Floats, since SymPy may never finish an exact power with a large denominator.
    values = {s: sp.Float(sp.Rational(point[s.name]), 2 * mp.dps) for s in expr.free_symbols}
    result = expr.subs(values).evalf(mp.dps)
    return mp.mpf(result) if result.is_Number and result.is_finite else None


def holds(repair, formula):
    for case in formula.cases():
        try:
            expr = repair.at(**case)
        except sr.SymrelError:
            return False
        for point in points(formula, case):
            repaired = _number(expr, point)
            if repaired is None or not close(repaired, value(formula, case, point)):
                return False
    return True


def trial(claim, original=None):
    """Verifies a claim. Given the formula that it was made from, asks for repairs too."""
    text, define = printed(claim)
    start = time.perf_counter()
    try:
        verdict = sr.verify(
            text,
            claim.truth,
            over=claim.over or None,
            define=define or None,
            repair=original is not None,
        )
        offered = [repair for repair in verdict.repairs if not repair.is_derived]
    except Exception as error:
        # A refusal or a crash is a finding, and must not end the study.
        return Trial(f"{type(error).__name__}: {error}", time.perf_counter() - start)
    seconds = time.perf_counter() - start
    judged = tuple((repair.description, holds(repair, original or claim)) for repair in offered)
    return Trial(verdict.status, seconds, judged)
