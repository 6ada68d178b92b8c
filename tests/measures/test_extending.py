"""A measure and a model from outside the package get every verb."""

import pickle
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy as sp
from helpers.systems import alone, lam
from helpers.targets import RUNNERS
from helpers.toy_measure import uptime
from helpers.toy_model import SharedLoad
from matplotlib.figure import Figure

import symrel as sr

t = sr.t
TOY = sr.System.of(SharedLoad(lam))
ONE = alone(sr.Exponential(rate=lam))
later = lam * (t + 2)
CASES = {
    "measure": (ONE.measure(uptime, 2), (1 - sp.exp(-later)) / later),
    "model": (TOY.hazard(), 6 * lam * (1 - sp.exp(-lam * t)) / (3 - 2 * sp.exp(-lam * t))),
    "both": (
        TOY.measure(uptime, x=2),
        (5 - 9 * sp.exp(-2 * later) + 4 * sp.exp(-3 * later)) / (6 * later),
    ),
}
each = pytest.mark.parametrize(("measure", "expected"), CASES.values(), ids=CASES)


def value(formula, time):
    return float(formula.subs({lam: sp.Rational(1, 2), t: time}))


@pytest.mark.parametrize("name", ["toy_measure.py", "toy_model.py"])
def test_each_takes_under_40_lines(name):
    assert len((Path(__file__).parents[1] / "helpers" / name).read_text().splitlines()) < 40


@each
def test_closed_form_and_numbers(measure, expected):
    assert sp.simplify(measure.expr - expected) == 0
    assert mpmath.almosteq(measure.evaluate(t=3, lambda_=0.5), value(expected, 3), 1e-14)
    compiled = pickle.loads(pickle.dumps(measure.compile()))
    np.testing.assert_allclose(
        compiled(t=[1, 3], lambda_=0.5), [value(expected, x) for x in (1, 3)], rtol=1e-10
    )


@each
@pytest.mark.parametrize("symbol", [t, lam], ids=str)
def test_derivative(measure, expected, symbol):
    found = measure.diff(symbol).evaluate(t=3, lambda_=0.5)
    assert mpmath.almosteq(found, value(expected.diff(symbol), 3), 1e-13)


@each
@pytest.mark.parametrize("language", RUNNERS)
def test_code(measure, expected, language, tmp_path):
    job = ("toy", measure.code(language, "toy"), [(1, 0.5), (3, 0.5)])
    (found,) = RUNNERS[language]([job], tmp_path)
    np.testing.assert_allclose(found, [value(expected, x) for x in (1, 3)], rtol=1e-10)


@each
def test_plot(measure, expected):
    ax = measure.plot(lambda_=0.5, ax=Figure().subplots())
    x, y = ax.lines[0].get_data()
    assert ax.get_ylabel() == measure.label
    assert y[7] == pytest.approx(value(expected, x[7]))


def test_what_a_model_lacks_is_refused_with_the_reason():
    with pytest.raises(sr.SymrelError, match="no components"):
        TOY.importance(1, "birnbaum")
