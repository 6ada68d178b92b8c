"""Puts a drawn claim to a checker, and judges the verdict."""

import time
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp

import symrel as sr
from oracles.soundness.drawing import Draw
from oracles.soundness.evaluation import MANY_DIGITS

RIGHT, UNDECIDED, REFUSED = "right", "undecided", "refused"
FALSE_VERDICT, BAD_COUNTEREXAMPLE, CRASH = "false verdict", "bad counterexample", "crash"
FAULTS = (FALSE_VERDICT, BAD_COUNTEREXAMPLE, CRASH)
DECIDED = (RIGHT, FALSE_VERDICT, BAD_COUNTEREXAMPLE)
DECIDED_SHARE = 0.9


@dataclass
class Trial:
    draw: Draw
    outcome: str
    detail: str
    seconds: float

    def __str__(self):
        draw = self.draw
        truth = "true" if draw.is_true else f"false at {shown(draw.witness)}"
        return (
            f"# {self.outcome}: draw {draw.index} ({draw.feature}) is {truth}\n"
            f"# {' '.join(self.detail.split())}\n"
            f"sr.verify({draw.claim.arguments})"
        )


def shown(point):
    return ", ".join(f"{name}={value}" for name, value in point.items()) or "every point"


def counterexample_fault(claim, values):
    """Why the values are no counterexample, or None if they are one or that cannot be told."""
    exact = {str(name): sp.sympify(value) for name, value in values.items()}
    point = {name: Fraction(x.p, x.q) for name, x in exact.items() if x.is_Rational}
    # A measure has a value at t = 0, so a failure there is as good as one just after it.
    domain = replace(claim, signed=(*claim.signed, "t")) if point.get("t") == 0 else claim
    if not domain.admits(point):
        return f"{shown(point)} is outside the domain"
    if claim.holds_at(point) is not False and claim.holds_at(point, MANY_DIGITS):
        return f"the claim holds at {shown(point)}"
    return None


def judgement(draw, verdict):
    detail = f"{verdict.status}: {verdict.reason}"
    if verdict.status == "undecided":
        return UNDECIDED, detail
    if {"proved": True, "agrees": True, "refuted": False}[verdict.status] != draw.is_true:
        return FALSE_VERDICT, detail
    if verdict.status == "refuted" and verdict.counterexample is not None:
        fault = counterexample_fault(draw.claim, verdict.counterexample.values)
        if fault:
            return BAD_COUNTEREXAMPLE, f"{fault}; {detail}"
    return RIGHT, detail


def trial(draw, checker=sr.verify):
    start = time.perf_counter()
    try:
        # Running the text of the call ensures that a report shows just what was run.
        verdict = eval(f"checker({draw.claim.arguments})", {"checker": checker, "sr": sr, "sp": sp})
    except sr.SymrelError as error:
        return Trial(draw, REFUSED, str(error), time.perf_counter() - start)
    except Exception as error:
        return Trial(draw, CRASH, repr(error), time.perf_counter() - start)
    seconds = time.perf_counter() - start
    return Trial(draw, *judgement(draw, verdict), seconds)


def decided_share(trials):
    return sum(result.outcome in DECIDED for result in trials) / len(trials)
