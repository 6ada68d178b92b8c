"""`verify`: is a formula what the definitions give?"""

from collections.abc import Callable, Collection
from decimal import Decimal
from typing import TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from symrel.checking.cases import Over, called, cases_of
from symrel.checking.comparison import DIGITS, Evidence, compared, unspecified_in
from symrel.checking.normal_form import identical
from symrel.checking.sampling import domains_of, points
from symrel.checking.verdict import Case, Status, Verdict
from symrel.errors import SymrelError, TooLargeError, brief, listing
from symrel.expressions.exact import Quantity, exact, exact_expression
from symrel.expressions.powers import substitute
from symrel.expressions.sums import Instance
from symrel.expressions.symbols import canonical_name, name_of, symbols_by_name, t, unified
from symrel.systems.measure import Measure

Side: TypeAlias = Measure | Quantity | Callable[..., Measure | Quantity]

# A proof is also tried out, against numbers that do not come from the closed form.
_POINTS_AFTER_A_PROOF = 2
_FEWEST_POINTS = 8
_MOST_TYPED_DIGITS = 13


def verify(claim: Side, truth: Side, *, over: Over | None = None) -> Verdict:
    """Checks the SymPy expression `claim` against `truth`, a measure or an expression.

    `over` gives integers to run through: each name has a range, or a function of the names before
    it. Either side may be a function of them, and may hold them as symbols, in a `Sum` say.

    >>> import symrel as sr
    >>> n, j = sp.symbols("n j")
    >>> mttf = lambda n: sr.System(sr.parallel(n), sr.Exponential(rate=1)).mttf()
    >>> verify(sp.Sum(1 / j, (j, 1, n)), mttf, over={"n": range(1, 6)}).status
    'proved'
    >>> print(verify(n, mttf, over={"n": range(1, 6)}).counterexample)
    at n=2 the claim gives 2.0, but the correct value is 1.5
    """
    return Verdict(tuple(_case(claim, truth, case) for case in cases_of(over)))


def _case(claim: Side, truth: Side, case: dict[str, int]) -> Case:
    integers = {canonical_name(name): value for name, value in case.items()}
    floats: dict[str, sp.Rational] = {}
    claimed, correct = _side(claim, case, "the claim"), _side(truth, case, "the truth")
    try:
        if isinstance(correct, Measure):
            measure = correct
        else:
            measure = Measure.of(_instance(_with_floats_named(correct, floats), integers, {}))
        written = claimed.formula if isinstance(claimed, Measure) else claimed
        formula = _instance(
            _with_floats_named(written, floats), integers, measure.parameters.symbols
        )
    except TooLargeError as error:
        return Case(case, "undecided", f"a formula is too large: {error}")
    except _UndefinedCaseError:
        return Case(case, "undecided", "a formula has no value, as when it divides by zero")
    if isinstance(correct, Measure) and (strangers := _strangers(formula, measure, floats)):
        return Case(case, "undecided", strangers)
    proved, evidence, assumed = _examined(formula, measure, integers, floats)
    status, reason = _judged(proved, evidence)
    if assumed and status in ("proved", "agrees") and not isinstance(correct, Measure):
        reason += f", with {listing(assumed)} taken to be positive"
    witness = (evidence.counterexample or evidence.divergence) if status == "refuted" else None
    return Case(case, status, reason, witness)


class _UndefinedCaseError(Exception):
    pass


def _side(side: Side, case: dict[str, int], what: str) -> Measure | sp.Expr:
    value = called(side, case) if callable(side) and not isinstance(side, sp.Basic) else side
    if isinstance(value, Measure | sp.Expr):
        return value
    if isinstance(value, sp.Equality):
        return value.rhs
    if isinstance(value, float):
        return sp.Float(value)
    try:
        return exact(value, what)
    except SymrelError:
        raise SymrelError(
            f"{what} must be a SymPy expression, a number or a measure, not {brief(value)}"
        ) from None


def _instance(side: sp.Expr, integers: dict[str, int], symbols: dict[str, sp.Symbol]) -> sp.Expr:
    formula = Instance(symbols).of(exact_expression(side), integers)
    if formula.has(sp.nan, sp.zoo):
        raise _UndefinedCaseError
    formula = unified(exact_expression(formula), symbols)
    return formula.replace(sp.Derivative, lambda body, *by: sp.diff(body, *by))


def _with_floats_named(expression: sp.Expr, floats: dict[str, sp.Rational]) -> sp.Expr:
    """Puts a symbol, entered in `floats`, for each float that looks computed, as 1/3 does."""
    symbols = {}
    for number in sorted(expression.atoms(sp.Float)):
        if len(Decimal(repr(float(number))).normalize().as_tuple().digits) > _MOST_TYPED_DIGITS:
            symbols[number] = sp.Symbol(f"float {len(floats)}")
            floats[symbols[number].name] = exact(number, "a number")
    return expression.xreplace(symbols)


def _strangers(claim: sp.Expr, truth: Measure, floats: Collection[str]) -> str:
    """A name that the system lacks is more likely misspelt than wrong."""
    known = {"t", *truth.parameters.symbols, *(c.func.__name__ for c in unspecified_in(truth))}
    used = {
        *map(name_of, claim.free_symbols),
        *(c.func.__name__ for c in claim.atoms(AppliedUndef)),
    }
    if unknown := sorted(used - known - set(floats)):
        offer = listing(sorted(known), 40)
        return f"the claim has {listing(unknown)}, but the system's names are {offer}"
    return ""


def _examined(
    claim: sp.Expr, truth: Measure, integers: dict[str, int], floats: dict[str, sp.Rational]
) -> tuple[bool, Evidence, list[str]]:
    """Whether there is a proof, what the numbers say, and the names taken to be positive."""
    symbols = {"t": t} | symbols_by_name([claim]) | truth.parameters.symbols
    settled = {name: sp.Integer(value) for name, value in integers.items()} | floats
    needed = {*truth.names, *map(name_of, claim.free_symbols)} - set(settled)
    domains = domains_of({n: s for n, s in symbols.items() if n in needed}, truth.parameters)
    positive = [name for name, domain in domains.items() if domain.signs == (1,)]
    fixed = {symbol: settled[name] for name, symbol in symbols.items() if name in settled}
    try:
        left, right = substitute(claim, fixed), substitute(truth.formula, fixed)
        right = Instance(()).of(right, {}) if right.has(sp.Sum) else right
        proved = identical(left, right, ["t", *positive])
    except SymrelError:  # Without a closed form, the numbers can still decide.
        proved = False
    enough = _POINTS_AFTER_A_PROOF if proved else None
    assumed = [name for name in positive if not symbols[name].is_nonnegative]
    return proved, compared(claim, truth, integers, floats, points(domains), enough), assumed


def _judged(proved: bool, evidence: Evidence) -> tuple[Status, str]:
    if evidence.counterexample is not None:
        return "refuted", str(evidence.counterexample)
    if evidence.divergence is not None:
        if not evidence.agreed:
            return "refuted", str(evidence.divergence)
        return "undecided", f"equal wherever the truth is finite, but {evidence.divergence}"
    if proved and (evidence.agreed or not evidence.is_undefined):
        return "proved", "an exact identity"
    if evidence.agreed >= _FEWEST_POINTS or (evidence.agreed and not evidence.obstacles):
        count = f"{evidence.agreed} point{'s' * (evidence.agreed > 1)}"
        skipped = f" ({len(evidence.obstacles)} more had no value)" if evidence.obstacles else ""
        digits = "the rounding of its floats" if evidence.rounded else f"{DIGITS} digits"
        return "agrees", f"equal to {digits} at {count}{skipped}, but no proof was found"
    cause = evidence.obstacles[0] if evidence.obstacles else "both sides are too near zero"
    return "undecided", f"only {evidence.agreed} points could be compared: {cause}"
