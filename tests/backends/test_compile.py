import pickle
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from helpers.systems import TWO_OF_THREE, alpha, beta, lam
from scipy import stats

import symrel as sr

WEIBULL = sr.System(TWO_OF_THREE, sr.Weibull(shape=alpha, scale=2 * beta))


def expected(t, alpha, beta):
    p = np.exp(-((t / (2 * beta)) ** alpha))
    return 3 * p**2 - 2 * p**3


@pytest.mark.parametrize("size", [0, 1, 127, 129, 2048, 5001])
def test_any_number_of_points(size):
    times = np.linspace(0, 9, size)
    values = WEIBULL.reliability().compile()(t=times, alpha=1.5, beta=2)
    np.testing.assert_allclose(values, expected(times, 1.5, 2), rtol=1e-13)


def test_it_broadcasts_like_a_ufunc():
    function = WEIBULL.reliability().compile()
    times, shapes = np.linspace(0, 3, 1500)[::-1], np.array([[0.5], [1], [4]])
    values = function(t=times, alpha=shapes, beta=[[[1]], [[3]]])
    assert values.shape == (2, 3, 1500)
    np.testing.assert_allclose(values[1], expected(times, shapes, 3), rtol=1e-13)
    assert type(function(t=1, alpha=1, beta=1)) is float
    assert function(1, alpha=1, beta="1/2") == function({sr.t: 1, alpha: 1, beta: 0.5})


def test_a_constant_measure_takes_the_shape_of_t():
    values = sr.System(sr.series(2), sr.Fixed(0.5)).reliability().compile()(t=np.ones((2, 3)))
    np.testing.assert_array_equal(values, np.full((2, 3), 0.25))


def test_rare_failures_keep_their_digits():
    times = np.logspace(-25, 0, 26)
    system = sr.System(sr.k_out_of_n(10, 30, kind="F"), sr.Exponential(rate=lam))
    values = system.unreliability().compile()(t=times, lambda_=1)
    np.testing.assert_allclose(values, stats.binom.sf(9, 30, -np.expm1(-times)), rtol=1e-12)


def test_a_users_formula_that_cancels_in_floats():
    lindley = sr.Lifetime.from_survival((1 + sr.t) * sp.exp(-sr.t))
    times = np.logspace(-30, 1, 32)
    values = sr.System(sr.series(1), lindley).unreliability().compile()(t=times)
    np.testing.assert_allclose(values, stats.gamma.cdf(times, 2), rtol=1e-12)


def test_ten_thousand_different_components():
    rates = np.linspace(0.01, 0.05, 10_000)
    system = sr.System(sr.consecutive(3, 10_000, kind="F"), [sr.Exponential(rate=r) for r in rates])
    run = np.array([1.0, 0, 0])
    for p in np.exp(-rates):
        run = np.array([p * run.sum(), (1 - p) * run[0], (1 - p) * run[1]])
    assert system.reliability().compile()(t=1) == pytest.approx(run.sum(), rel=1e-11)
    assert float(system.reliability().evaluate(t=1)) == pytest.approx(run.sum(), rel=1e-11)


def test_systems_and_compiled_functions_pickle():
    system = sr.System(TWO_OF_THREE, sr.marshall_olkin(sr.Exponential(rate=lam), sr.Fixed(0.5)))
    function = system.reliability().compile()
    value = function(t=1, lambda_=2)
    assert pickle.loads(pickle.dumps(function))(t=1, lambda_=2) == value
    assert pickle.loads(pickle.dumps(system)).reliability().compile()(t=1, lambda_=2) == value


def test_heavy_libraries_load_when_first_used():
    heavy = {"numpy", "scipy", "numba", "click", "matplotlib", "rich", "openpyxl", "networkx"}
    program = f"import sys; from symrel import *; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""
