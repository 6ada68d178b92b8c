"""Random structures under random shocks, against an enumeration of the shocks that have come."""

from fractions import Fraction

import mpmath as mp
import sympy as sp
from helpers.systems import exponentials, families_of_sets, indexed, window_system
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles.states import close, exponential_mrl, shock_reliability

import symrel as sr


@st.composite
def shocked(draw, most_components=6, most_shocks=7):
    paths = draw(families_of_sets(most_components))
    components = sorted(frozenset().union(*paths))
    destroyed = st.frozensets(st.sampled_from(components), min_size=1)
    targets = draw(st.lists(destroyed, min_size=1, max_size=most_shocks))
    return paths, components, targets


def works_on(paths):
    return lambda alive: any(path <= alive for path in paths)


@given(shocked(10, 9), st.data())
def test_constant_chances_exactly(model, data):
    paths, components, targets = model
    chances = [Fraction(data.draw(st.integers(0, 10)), 10) for _ in targets]
    shocks = sr.Shocks(zip(targets, map(sr.Fixed, chances), strict=True))
    system = sr.System(sr.from_paths(paths), shocks)
    expected = Fraction(shock_reliability(works_on(paths), components, targets, chances))
    for measure, value in (
        (system.reliability(), expected),
        (system.unreliability(), 1 - expected),
    ):
        assert measure.expr == value
        assert close(measure.evaluate(), value, 29)
        assert close(measure.compile()(), value, 14)


SOURCES = [
    (sr.Exponential(rate=0.5), lambda x: mp.exp(-x / 2)),
    (sr.Weibull(shape=1.5, scale=2), lambda x: mp.exp(-((x / 2) ** 1.5))),
    (sr.Weibull(shape=0.75, coefficient=1), lambda x: mp.exp(-(x**0.75))),
    (sr.Lomax(shape=2), lambda x: (1 + x) ** -2),
    (sr.LogNormal(mu=0, sigma=1), lambda x: mp.ncdf(-mp.log(x))),
    (sr.Gamma(shape=2, rate=1), lambda x: (1 + x) * mp.exp(-x)),
    (sr.Pareto(shape=2, scale=0.5), lambda x: (2 * x) ** -2),
    (sr.Fixed(0.75), lambda x: mp.mpf(0.75)),
]


@settings(max_examples=120)
@given(shocked(), st.data())
def test_mixed_lifetimes_by_every_route(model, data):
    paths, components, targets = model
    if data.draw(st.booleans()):
        targets = [{c} for c in components]
    lifetimes, survivals = zip(*(data.draw(st.sampled_from(SOURCES)) for _ in targets), strict=True)
    system = sr.System(sr.from_paths(paths), sr.Shocks(zip(targets, lifetimes, strict=True)))

    def reliability(x):
        return shock_reliability(works_on(paths), components, targets, [s(x) for s in survivals])

    with mp.workdps(50):
        value, slope = reliability(mp.mpf(1.25)), mp.diff(reliability, mp.mpf(1.25))
        expected = [
            (system.reliability(), value),
            (system.unreliability(), 1 - value),
            (system.density(), -slope),
            (system.hazard(), -slope / value),
            (system.cumulative_hazard(), -mp.log(value)),
        ]
    for measure, right in expected:
        right = mp.chop(right, 1e-40)
        assert close(measure.evaluate(t=1.25), right, 29), measure
        assert close(measure.expr.subs(sr.t, sp.Rational(5, 4)).evalf(30), right, 25), measure
        assert close(measure.compile()(t=1.25), right, 13), measure


@settings(max_examples=40)
@given(shocked(4, 4), st.data())
def test_residual_lives_match_the_markov_chain(model, data):
    paths, components, targets = model
    targets = [*targets, frozenset(components)]
    rates = [data.draw(st.integers(1, 4)) for _ in targets]
    shocks = sr.Shocks((hit, sr.Exponential(rate=r)) for hit, r in zip(targets, rates, strict=True))
    system = sr.System(sr.from_paths(paths), shocks)
    for max_failed in (0, 1, None):
        with mp.workdps(40):
            survivals = [mp.exp(-mp.mpf(rate) / 4) for rate in rates]
            most = len(components) if max_failed is None else max_failed
            right = exponential_mrl(works_on(paths), components, targets, rates, survivals, most)
        measure = system.mrl(max_failed)
        assert measure.is_closed_form
        assert close(measure.evaluate(t=0.25, digits=20), right, 19)
        assert close(measure.expr.subs(sr.t, sp.Rational(1, 4)).evalf(30), right, 25)


def test_window_shocks_are_in_bennour_and_belalouis_order():
    system = window_system(3, 5)
    printed = {
        1: (1, 6, 9, 10, 11),
        2: (2, 6, 7, 10, 11),
        3: (3, 6, 7, 8, 11),
        5: (5, 8, 9, 10, 11),
    }
    for i, sources in printed.items():
        a, b = ([indexed(stem, j) for j in sources] for stem in ("alpha", "beta"))
        hazard = sum(x * y * sr.t ** (y - 1) for x, y in zip(a, b, strict=True))
        assert system.component(i).hazard().expr == hazard


def test_a_component_takes_the_values_of_its_system():
    *own, common = exponentials(3)
    system = sr.System(sr.parallel(2), sr.marshall_olkin(own, common))
    assert system.component(2).mttf().evaluate(lambda1=9, lambda2=1, lambda3=3) == 0.25
    assert system.component(2).mttf().evaluate(lambda2=1, lambda3=3) == 0.25


def test_lifetimes_follow_the_components_not_the_diagram():
    structure = sr.component(3) & (sr.component(1) | sr.component(2))
    lifetimes = [sr.Fixed(p) for p in (0.5, 0.25, 0.1)]
    assert sr.System(structure, lifetimes).reliability().expr == sp.Rational(1, 16)
    by_name = dict(zip((1, 2, 3), lifetimes, strict=True))
    assert sr.System(structure, by_name).reliability().expr == sp.Rational(1, 16)


def test_a_component_that_no_shock_hits_never_fails():
    system = sr.System(sr.parallel(2), sr.Shocks([({1}, sr.Exponential(rate=1))]))
    assert system.component(2).reliability().expr == system.reliability().expr == 1
    assert (system.hazard().evaluate(t=1), system.mttf().evaluate()) == (0, mp.inf)
    assert system.component(2).mttf().expr == sp.oo
