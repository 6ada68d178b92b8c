"""The importance of exchangeable components, from the counts of its events."""

import sympy as sp

from symrel.errors import SymrelError
from symrel.expressions.powers import substitute
from symrel.expressions.symbols import t
from symrel.models.exchangeable.joint_survival import JointSurvival
from symrel.models.sources.importance.closed_importance import ratio_of_chances
from symrel.models.sources.importance.events import Events, over_components
from symrel.models.sources.printed_shapes import Formulas
from symrel.structures.diagram import Diagram
from symrel.structures.signatures import reliability_polynomial, state_counts


def exchangeable_importance(
    joint: JointSurvival, diagram: Diagram, level: int, kind: str
) -> sp.Expr:
    events = over_components(diagram)
    if kind != "barlow_proschan":
        return _at_a_time(events, level, kind, joint)
    if joint.shape is None:
        raise SymrelError(
            "under your own Exchangeable law components may fail together, or never, so there is "
            "no Barlow-Proschan importance; if they do neither, it is that of identical components"
        )
    return _share_of_orders(events.critical(level))


def _share_of_orders(critical: Diagram) -> sp.Expr:
    """Of the orders in which the components can fail, those in which `critical` decides."""
    coefficients = reliability_polynomial(state_counts(critical)).coeffs()
    return sp.Add(*(sp.Rational(int(c), i + 1) for i, c in enumerate(coefficients)))


def _at_a_time(events: Events, level: int, kind: str, joint: JointSurvival) -> sp.Expr:
    """`events` are over the components. In an event's polynomial, p**i becomes P(i given work)."""

    def chance(event: Diagram) -> sp.Expr:
        coefficients = reliability_polynomial(state_counts(event)).coeffs()
        return sp.Add(*(int(c) * working(i) for i, c in enumerate(coefficients) if c))

    def working(count: int) -> sp.Expr:
        return Formulas(joint.in_series(count)).survival if count else sp.S.One

    system, p = chance(events.failure), working(1)
    with_failed = chance(events.quotient(level, "diagnosis").above)
    below = {"system": system}
    if kind == "fussell_vesely":
        above = chance(events.quotient(level, kind).above)
    elif kind in ("diagnosis", "raw"):
        above = with_failed
        below |= {"component": 1 - p} if kind == "raw" else {}
    elif kind == "rrw":
        above = (system - with_failed) / p
    else:
        # With P(failed | i works) = (Q - with_failed)/p, this is q times the difference.
        above = (with_failed - (1 - p) * system) / p
        below = below if kind == "criticality" else {"component": 1 - p}
    ratio = ratio_of_chances(above, below, kind == "rrw")
    if not joint.start:
        return ratio
    return sp.Piecewise((sp.nan, t <= joint.start), (substitute(ratio, {t: t - joint.start}), True))
