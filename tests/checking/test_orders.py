import math
from itertools import pairwise

import mpmath as mp
import pytest
import sympy as sp
from flint import fmpz_poly
from helpers.systems import (
    TWO_OF_THREE,
    alone,
    alpha,
    beta,
    exponentials,
    families_of_sets,
    indexed,
    lam,
)
from hypothesis import given
from hypothesis import strategies as st
from oracles.states import close

import symrel as sr
from symrel import t
from symrel.checking.proof.polynomial_signs import negative_point

p = sp.Symbol("p")
LINE, RING = (sr.consecutive(2, 5, kind="F", circular=c) for c in (False, True))
NOT_IFR = sr.k_within_m(2, 4, 5, kind="F")


def is_nonnegative(expression):
    """By SymPy's isolation of real roots, which shares nothing with ours."""
    polynomial = sp.Poly(sp.numer(sp.together(expression)) * sp.denom(sp.together(expression)), p)
    if polynomial.is_zero:
        return True
    roots = sorted({0, 1, *(r.evalf(40) for r in polynomial.real_roots() if 0 < r < 1)})
    middles = (sp.Rational(str((a + b) / sp.Integer(2))) for a, b in pairwise(roots))
    return all(polynomial.eval(x) > 0 for x in middles)


@given(families_of_sets(5), families_of_sets(5))
def test_orders_of_structures_from_their_definitions(first, second):
    structures = sr.from_paths(first), sr.from_paths(second)
    a, b = (structure.polynomial(p) for structure in structures)
    margins = {
        "st": b - a,
        "hr": a.diff(p) / a - b.diff(p) / b,
        "lr": -(b.diff(p) / a.diff(p)).diff(p),
    }
    for order, margin in margins.items():
        verdict = sr.compare(*structures, order)
        assert verdict.status == ("proved" if is_nonnegative(margin) else "refuted")
        if not verdict:
            witness = verdict.counterexample
            assert margin.subs(p, witness.values["p"]) < 0
            assert witness.claimed > witness.correct


@given(families_of_sets(6))
def test_preserving_ifr_from_its_definition(paths):
    structure = sr.from_paths(paths)
    h = structure.polynomial(p)
    hazard = p * h.diff(p) / h
    for kind, sign in (("IFR", -1), ("DFR", 1)):
        verdict = sr.ageing(structure, kind)
        assert bool(verdict) == is_nonnegative(sign * hazard.diff(p))
        if not verdict:
            earlier, later = (hazard.subs(p, x) for x in verdict.counterexample.values.values())
            assert sign * (later - earlier) > 0


@given(st.lists(st.tuples(st.integers(1, 9999), st.integers(1, 3)), max_size=4), st.booleans())
def test_signs_at_multiple_and_close_roots(roots, with_pair):
    polynomial = math.prod((fmpz_poly([-r, 10_000]) ** m for r, m in roots), start=fmpz_poly([1]))
    if with_pair:
        polynomial *= fmpz_poly([-(10**20), 3 * 10**20]) * fmpz_poly([-(10**20) - 1, 3 * 10**20])
    point = negative_point(polynomial)
    multiplicities = [sum(m for other, m in roots if other == r) for r, _ in roots]
    assert (point is not None) == (with_pair or any(m % 2 for m in multiplicities))
    assert point is None or (0 < point < 1 and polynomial(point) < 0)


def test_an_order_can_hold_where_the_signatures_are_not_ordered():
    a = sr.from_paths([[1, 2, 3], [3, 5, 6], [2, 3, 6], range(1, 7)])
    b = sr.from_paths([[1, 2, 3, 5, 6], [1, 2, 3, 4, 5], [4, 6]])
    assert sum(a.signature()[2:]) > sum(b.signature()[2:])
    assert is_nonnegative(b.polynomial(p) - a.polynomial(p))
    assert sr.compare(a, b, "st").status == "proved"


def test_large_structures_are_decided_exactly():
    a, b = sr.consecutive(3, 200, kind="F", circular=True), sr.consecutive(3, 200, kind="F")
    assert [sr.compare(a, b, "st").status, sr.compare(b, a, "st").status] == ["proved", "refuted"]
    assert sr.ageing(sr.k_out_of_n(40, 100, kind="G"), "IFR").status == "proved"


@pytest.mark.parametrize("order", ["st", "hr", "lr"])
def test_systems_with_one_lifetime_are_decided_exactly(order):
    ring, line = (sr.System(s, sr.Weibull(shape=alpha, scale=beta)) for s in (RING, LINE))
    assert sr.compare(ring, line, order).status == "proved"
    assert sr.compare(line, ring, order).counterexample.values["t"] > 0


@pytest.mark.parametrize("order", ["st", "hr", "lr"])
def test_other_systems_are_compared_numerically_and_say_so(order):
    quick, slow = (sr.System(TWO_OF_THREE, sr.Exponential(rate=r * lam)) for r in (2, 1))
    verdict = sr.compare(quick, slow, order)
    assert (verdict.status, "not a proof" in verdict.reason) == ("agrees", True)
    assert sr.compare(slow, quick, order).status == "refuted"


def test_a_witness_can_be_evaluated():
    a, b = (
        alone(sr.Weibull(shape=2, scale=1e-6)),
        alone(sr.Weibull(shape=2.1, scale=2e-6)),
    )  # cross at t = 2.1
    witness = sr.compare(a, b, "st").counterexample
    assert close(a.reliability().evaluate(witness.values), witness.claimed, 25)
    assert close(b.reliability().evaluate(witness.values), witness.correct, 25)
    assert witness.claimed > witness.correct


def test_the_orders_are_told_apart():
    unit = alone(sr.Exponential(rate=1))
    wavering = alone(sr.Lifetime.from_hazard(2 + sp.Rational(3, 2) * sp.sin(t)))
    stepped = alone(sr.Lifetime.from_hazard(sp.Piecewise((2, t < 1), (5, True))))
    assert [sr.compare(wavering, unit, o).status for o in ("st", "hr")] == ["agrees", "refuted"]
    assert [sr.compare(stepped, unit, o).status for o in ("hr", "lr")] == ["agrees", "refuted"]


def test_kans_orders_for_exchangeable_components():
    total, windows = (
        sr.System(structure, sr.MultivariatePareto(shape=alpha))
        for structure in (sr.k_out_of_n(2, 6, kind="F"), sr.k_within_m(2, 3, 6, kind="F"))
    )
    assert [sr.compare(total, windows, o).status for o in ("st", "hr")] == ["proved", "agrees"]
    assert sr.compare(windows, total, "st").status == "refuted"


CLASSES = ("IFR", "DFR", "IFRA", "NBU", "DMRL")


@pytest.mark.parametrize(
    ("system", "statuses"),
    [
        (alone(sr.Exponential(rate=lam)), "proved proved proved proved proved"),
        (
            sr.System(TWO_OF_THREE, sr.Weibull(shape=2, scale=beta)),
            "proved refuted proved proved proved",
        ),
        (sr.System(sr.series(3), sr.Lomax(shape=2)), "refuted proved refuted refuted refuted"),
        (sr.System(NOT_IFR, sr.Exponential(rate=1)), "refuted refuted proved proved refuted"),
        (sr.System(sr.parallel(2), exponentials(2)), "refuted refuted proved proved refuted"),
        (alone(sr.Lifetime.from_hazard(1 + t)), "agrees refuted agrees agrees agrees"),
        (alone(sr.LogNormal(mu=0, sigma=0.3)), "refuted refuted refuted refuted refuted"),
        (
            sr.System(sr.series(2), sr.MultivariateLomax(shape=3)),
            "refuted agrees refuted refuted refuted",
        ),
        (NOT_IFR, "refuted refuted proved proved refuted"),
        (sr.parallel(2), "proved refuted proved proved undecided"),
    ],
)
def test_ageing(system, statuses):
    assert [sr.ageing(system, kind).status for kind in CLASSES] == statuses.split()


def test_an_ageing_witness_can_be_evaluated():
    system = sr.System(NOT_IFR, sr.Exponential(rate=3))
    times = sr.ageing(system, "IFR").counterexample.values
    assert times["t"] < times["t_later"]
    assert system.hazard().evaluate(t=times["t"]) > system.hazard().evaluate(t=times["t_later"])


@pytest.mark.parametrize(
    ("system", "limit"),
    [
        (sr.System(sr.k_within_m(2, 3, 7, kind="F"), sr.Exponential(rate=2)), 8),
        (sr.System(TWO_OF_THREE, [sr.Gamma(shape=3, rate=r) for r in (5, 1, 2)]), 3),
        (sr.System(sr.parallel(2), [sr.Weibull(shape=2, scale=1), sr.Exponential(rate=4)]), 4),
        (sr.System(sr.series(2), [sr.Lomax(shape=2), sr.Weibull(shape=1, scale=4)]), "1/4"),
        (sr.System(sr.parallel(2), [sr.Fixed(0), sr.Exponential(rate=4)]), 4),
        (sr.System(LINE, sr.marshall_olkin(sr.Exponential(rate=1), sr.Exponential(rate=3))), 5),
        (alone(sr.Lifetime.from_survival((sp.exp(-2 * t) + sp.exp(-3 * t)) / 2)), 2),
        (alone(sr.Lifetime.from_hazard((1 + 3 * t) / (1 + t))), 3),
        (sr.System(LINE, sr.MultivariatePareto(shape=2)), 0),
    ],
)
def test_the_limit_of_the_hazard(system, limit):
    assert system.limiting_hazard().expr == sp.Rational(limit)
    assert close(system.limiting_hazard().evaluate(), limit, 29)
    assert abs(system.hazard().evaluate(t=10**9) - sp.Rational(limit)) < 1e-7


def test_symbolic_and_infinite_limits():
    rates = [indexed("lambda", i) for i in (1, 2)]
    assert sr.System(sr.parallel(2), exponentials(2)).limiting_hazard().expr == sp.Min(*rates)
    weibull = sr.System(TWO_OF_THREE, sr.Weibull(shape=alpha, scale=4)).limiting_hazard()
    assert [weibull.evaluate(alpha=a) for a in (0.5, 1, 2)] == [0, 0.5, mp.inf]
    assert [weibull.subs(alpha, a) for a in (0.5, 1, 2)] == [0, sp.S.Half, sp.oo]


HALVED = sr.Lifetime.from_survival(sp.Piecewise((sp.exp(-t), t < 1), (sp.exp(-t) / 2, True)))
SUDDEN = sr.Lifetime.from_survival(sp.Piecewise((1, t < 1), (0, True)))
PAUSED = sr.Lifetime.from_hazard(sp.Piecewise((2, t < 2), (0, t < 2.01), (2, True)))


@pytest.mark.parametrize(
    ("lifetime", "statuses"),
    [
        (HALVED, ["refuted", "refuted"]),
        (SUDDEN, ["agrees", "refuted"]),
        (PAUSED, ["refuted", "refuted"]),
        (sr.Fixed(0.5), ["refuted", "agrees"]),
        (sr.Weibull(shape=alpha + 0.99, scale=1), ["refuted", "refuted"]),
    ],
)
def test_ageing_sees_jumps_pauses_and_edges(lifetime, statuses):
    assert [sr.ageing(alone(lifetime), kind).status for kind in ("IFR", "DFR")] == statuses


def test_orders_see_jumps_pauses_and_far_crossings():
    assert not sr.compare(alone(sr.Exponential(rate=2)), alone(HALVED), "hr")
    assert not sr.compare(alone(PAUSED), alone(sr.Exponential(rate=1)), "hr")
    assert not sr.compare(
        alone(sr.Weibull(shape=0.99, scale=1)), alone(sr.Exponential(rate=0.1)), "st"
    )


def test_a_witness_is_at_an_ordinary_time():
    witness = sr.ageing(alone(sr.Weibull(shape=0.5, scale=1)), "IFR").counterexample
    assert 1e-3 < witness.values["t"] < 1e2


@pytest.mark.parametrize("ending", [SUDDEN, sr.Lifetime.from_survival(sp.Max(0, 1 - t))])
def test_a_component_that_ends_has_no_part_in_the_limit(ending):
    limit = sr.System(sr.parallel(2), [ending, sr.Exponential(rate=1)]).limiting_hazard()
    assert (limit.expr, limit.evaluate()) == (1, 1)
