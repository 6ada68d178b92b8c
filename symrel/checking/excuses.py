"""Why a difference may be no refutation: the claim holds if it is read in another way."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import sympy as sp

from symrel.checking.judging import Claim, first_failure
from symrel.checking.latex_claim import LatexClaim
from symrel.checking.setting import side_at
from symrel.checking.verdict import Case, Verdict
from symrel.errors import SymrelError
from symrel.formulas.nodes import Node, key, name
from symrel.formulas.printing import plain
from symrel.readers.latex.remarks import DOUBTS

Rereading: TypeAlias = Callable[[LatexClaim], LatexClaim]

_MOST_NAMES = 3


def excused(verdict: Verdict, claim: Claim) -> Verdict:
    """`verdict`, with its refuted cases undecided if there is an excuse for them."""
    excuse = ""
    with suppress(SymrelError):
        excuse = _excuse(verdict, claim) if verdict.status == "refuted" else ""
    cases = (
        Case(x.values, "undecided", f"{excuse} {x.reason}") if x.status == "refuted" else x
        for x in verdict.cases
    )
    return replace(verdict, cases=tuple(cases)) if excuse else verdict


def _excuse(verdict: Verdict, claim: Claim) -> str:
    cases = [verdict.decisive.values, *(case.values for case in verdict.cases)]
    if (first := _in_latex(claim, cases[0])) is None:
        return ""
    for excuse, reread in _rereadings(first, cases[0]):
        with suppress(SymrelError):
            if isinstance(claim, LatexClaim):
                holds = first_failure(reread(claim), cases) is None
            else:
                each = ((_in_latex(claim, case), case) for case in cases)
                holds = all(x and first_failure(reread(x), [case]) is None for x, case in each)
            if holds:
                return f"{excuse}. As it was read,"
    is_approximate = all(link.sign == "~" for link in first.links)
    return "an approximation states no accuracy, and" if is_approximate else ""


def _in_latex(claim: Claim, case: dict[str, int]) -> LatexClaim | None:
    """None for a mere expression with no LaTeX around it, in which nothing can be misread."""
    if isinstance(claim, LatexClaim):
        return claim
    side, setting = side_at(claim.side, case, "the claim"), claim.setting
    is_read = isinstance(side, str | sp.Rel) or setting.define or isinstance(setting.truth, str)
    return claim.in_latex(side) if is_read else None


def _rereadings(claim: LatexClaim, case: dict[str, int]) -> Iterator[tuple[str, Rereading]]:
    truth = None if claim.setting.truth is None else claim.setting.truth_at(case)
    doubts = {doubt for _, statement in claim.statements for doubt in statement.doubts}
    for doubt in sorted(doubts.union(truth.doubts if truth else ())):
        yield f"it holds if {DOUBTS[doubt]}, so add brackets", partial(_otherwise, doubt)
    if (side := claim.side_for_truth) is None or truth is None:
        return
    for pattern in _names_in(side, {"t", *claim.setting.defined.names.symbols})[:_MOST_NAMES]:
        if pattern != side and (not pattern.arguments or "t" in truth.measure.names):
            excuse = (
                f"it holds if the truth is {plain(pattern)} and not {plain(side)}, "
                f"so give {plain(pattern)} in define and leave the truth out"
            )
            yield excuse, partial(_literally, pattern)


def _otherwise(doubt: str, claim: LatexClaim) -> LatexClaim:
    return LatexClaim.read(claim.text, claim.setting.read_otherwise(doubt), claim.rounded)


def _literally(pattern: Node, claim: LatexClaim) -> LatexClaim:
    """The side that stood for the truth, R(0) say, is worked out with the truth for `pattern`."""
    links = (replace(link, against=link.against or claim.side_for_truth) for link in claim.links)
    return replace(claim, links=tuple(links), placeholder=pattern)


def _names_in(side: Node, symbols: set[str]) -> list[Node]:
    """Those that may be the truth, each as a key of `define`."""
    time = Node("list", (name("t"),))
    names = [x for x in side.walk() if x.kind == "name"]
    calls = [x.with_parts([*x.parts[:2], time]) for x in names if len(x.arguments) == 1]
    others = [x for x in names if not x.arguments and key(x) in side.free - symbols]
    return [*dict.fromkeys(calls or ([] if side.kind == "name" else others))]
