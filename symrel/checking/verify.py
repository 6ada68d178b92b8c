"""`verify`: is a formula what the definitions give?"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from symrel.checking.cases import Over
from symrel.checking.diagnosis import flaws_of, where_it_holds
from symrel.checking.drawing import Drawing
from symrel.checking.excuses import excused
from symrel.checking.judging import Claim, SympyClaim, judged
from symrel.checking.latex_claim import LatexClaim
from symrel.checking.setting import OBSTACLES, Setting, Side
from symrel.checking.verdict import Verdict
from symrel.errors import SymrelError, UndefinedError
from symrel.formulas.evaluation import UnknownNameError, UnsettledError


def verify(
    claim: Side,
    truth: Side | None = None,
    *,
    over: Over | None = None,
    define: Mapping[Any, Any] | None = None,
    where: str | None = None,
    rounded: bool = False,
    repair: bool = False,
) -> Verdict:
    r"""Checks `claim`, in LaTeX or SymPy, against `truth`, a measure or an expression.

    Args:
        truth: may be left out if the claim has both its sides.
        over: integers to run through. Each name has a range, or a function of the names before it.
            Either side may be a function of them, and may hold them as symbols.
        define: the paper's own notation, as in ``{"R(t)": r"e^{-\lambda t}"}``.
        where: the ranges for which the claim is made, in LaTeX, as in ``r"t \ge 1, \alpha > 1"``.
        rounded: the decimals in the LaTeX are rounded, and not exact.
        repair: search for a small edit that makes a wrong claim hold.

    >>> import symrel as sr
    >>> mttf = lambda n: sr.System(sr.parallel(n), sr.Exponential(rate=1)).mttf()
    >>> verify(r"\sum_{j=1}^n \frac{1}{j}", mttf, over={"n": range(1, 6)}).status
    'proved'
    >>> verdict = verify(r"\sum_{j=2}^n \frac{1}{j}", mttf, over={"n": range(1, 6)}, repair=True)
    >>> print(verdict.counterexample)
    at n=1 the claim gives 0.0, but the correct value is 1.0
    >>> verdict.repairs[0].description
    'write 1 <= j <= n for 2 <= j <= n'
    """
    setting = Setting(truth, over, define, where)
    read = read_claim(claim, setting, rounded)
    verdict = verdict_on(read)
    return with_repairs(verdict, read) if repair else verdict


def read_claim(claim: Side, setting: Setting, rounded: bool) -> Claim:
    if not isinstance(claim, str):
        return SympyClaim(setting, claim, rounded)
    read = LatexClaim.read(claim, setting, rounded)
    if not setting.integers:
        # With no case that could be to blame, explosive input is refused.
        with suppress(UndefinedError, UnknownNameError, UnsettledError):
            read.check_size()
    return read


def verdict_on(claim: Claim) -> Verdict:
    cases = claim.cases_among()
    if not cases:
        raise SymrelError("no case meets the claim's conditions, so there is nothing to check")
    verdict = Verdict(tuple(judged(claim, case) for case in cases))
    if isinstance(claim, LatexClaim):
        verdict = replace(verdict, reading=claim.reading, notes=claim.notes)
    verdict = replace(excused(verdict, claim), drawing=Drawing(claim, verdict.decisive))
    if verdict.status != "refuted":
        return verdict
    with suppress(*OBSTACLES):
        return replace(
            verdict, holds=where_it_holds(verdict, claim), flaws=flaws_of(verdict, claim)
        )
    return verdict


def with_repairs(verdict: Verdict, claim: Claim) -> Verdict:
    from symrel.checking.repair.search import repairs_for

    return verdict if verdict else replace(verdict, repairs=repairs_for(verdict, claim))
