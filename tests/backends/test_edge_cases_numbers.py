"""Awkward lifetimes and names on the numeric routes, and bad keys for a plot."""

import mpmath
import pytest
import sympy as sp

import symrel as sr
from symrel.backends.floats.float_functions import LATER, ORDER


def shifted_weibull(shape, shift):
    later = sp.exp(-((sr.t - shift) ** shape))
    return sr.Lifetime.from_survival(sp.Piecewise((1, sr.t < shift), (later, True)))


@pytest.mark.parametrize(("root", "shift"), [(2, 1), (5, sp.Rational(1, 10))])
def test_barlow_proschan_where_the_density_has_a_pole_after_the_start(root, shift):
    lifetimes = [shifted_weibull(sp.Rational(1, root), shift), sr.Exponential(rate=1)]
    system = sr.System(sr.series(2), lifetimes)
    value = system.importance(1, "barlow_proschan").evaluate()
    with mpmath.workdps(45):
        # The first component lasts for shift + u**root, where u is a standard exponential.
        integral = mpmath.quad(lambda u: mpmath.exp(-u - u**root), [0, 1, 2, 4, 12])
        expected = integral * mpmath.exp(-mpmath.mpf(shift))
        assert abs(value / expected - 1) < 1e-30
    column = system.importances(kinds="barlow_proschan").column("barlow_proschan")
    assert column == pytest.approx({1: float(expected), 2: float(1 - expected)}, rel=1e-10)


def test_barlow_proschan_where_two_densities_have_the_same_pole():
    system = sr.System(sr.series(2), shifted_weibull(sp.S.Half, 1))
    assert abs(system.importance(1, "barlow_proschan").evaluate() - 0.5) < 1e-30


@pytest.mark.parametrize("name", [" x", " r", LATER, ORDER])
def test_no_name_is_taken_for_the_variable_of_an_integral(name):
    system = sr.System(sr.series(2), sr.Exponential(rate=sp.Symbol(name, positive=True)))
    assert system.mttf().compile()({name: 4}) == pytest.approx(1 / 8)
    assert system.mrl().compile()({name: 4}, t=1) == pytest.approx(1 / 8)
    assert system.mttf().diff(name).compile()({name: 4}) == pytest.approx(-1 / 32)


def test_a_plot_refuses_what_is_no_name():
    system = sr.System(sr.series(2), sr.Exponential(rate=1))
    with pytest.raises(sr.SymrelError, match="3 is neither a name nor a symbol"):
        sr.plot(system, along=3)
    with pytest.raises(sr.SymrelError, match="3 is neither a name nor a symbol"):
        sr.plot(system, {3: 1})
    with pytest.raises(sr.SymrelError, match="values are given by name"):
        sr.plot(system, 3)
