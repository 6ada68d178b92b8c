"""The shape of `.expr`."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from helpers.systems import (
    TWO_OF_THREE,
    alone,
    alpha,
    beta,
    exponentials,
    indexed,
    lam,
    window_system,
)
from oracles.states import close

import symrel as sr
from symrel import t


def test_a_shock_model_reads_as_bennour_and_belaloui_print_it():
    system = window_system(2, 3)
    a, b = ({i: indexed(stem, i) for i in range(1, 8)} for stem in ("alpha", "beta"))
    load = {i: a[i] * t ** b[i] for i in a}
    rate = {i: a[i] * b[i] * t ** (b[i] - 1) for i in a}
    bracket = sp.exp(load[1]) + sp.exp(load[3]) - 1
    assert system.reliability().expr == sp.exp(-sum(load.values())) * bracket
    above = rate[1] * sp.exp(load[1]) + rate[3] * sp.exp(load[3])
    assert system.hazard().expr == sum(rate.values()) + sp.Mul(-1, above, 1 / bracket)


def test_identical_components_read_as_in_a_textbook():
    system, p = sr.System(TWO_OF_THREE, sr.Exponential(rate=lam)), sp.exp(-lam * t)
    assert system.reliability().expr == p**2 * (3 - 2 * p)
    assert system.hazard().expr == sp.Mul(6, lam, 1 - p, 1 / (3 - 2 * p))
    assert system.mrl().expr == sp.Mul(sp.Rational(1, 6), 9 - 4 * p, 1 / lam, 1 / (3 - 2 * p))
    assert (system.mttf().expr, system.variance().expr) == (5 / (6 * lam), 13 / (36 * lam**2))


def test_blocks_stay_factored():
    rates = [indexed("lambda", i) for i in range(1, 61)]
    failures = [1 - sp.exp(-rate * t) for rate in rates]
    assert sr.System(sr.parallel(60), exponentials(60)).unreliability().expr == sp.Mul(*failures)
    pairs = sr.at_least(30, *(sr.component(i) | sr.component(i + 30) for i in range(1, 31)))
    system = sr.System(pairs, exponentials(60))
    values = {rate: sp.Rational(i, 50) for i, rate in enumerate(rates, 1)} | {t: 1}
    for measure in (system.reliability(), system.hazard(), system.density()):
        assert close(measure.subs(values).evalf(25), measure.evaluate(values), 20)


def test_like_terms_are_collected():
    system = sr.System(sr.parallel(3), [sr.Exponential(rate=i) for i in (1, 2, 3)])
    terms = sp.Add.make_args(sp.expand(system.reliability().expr))
    assert len(system.reliability().expr.atoms(sp.exp)) <= len(terms) + 1 == 6


@pytest.mark.parametrize("by", ["scale", "coefficient"])
def test_weibull_lifetimes_of_one_symbolic_shape(by):
    lifetimes = [sr.Weibull(shape=alpha, **{by: size}) for size in (beta, 2, lam)]
    system = sr.System(TWO_OF_THREE, lifetimes)
    values = {"alpha": "1.3", "beta": "0.7", "lambda": 3, "t": "0.4"}
    assert system.mttf().expr.has(sp.gamma)
    assert system.mrl().expr.has(sp.uppergamma)
    for measure in (system.mttf(), system.mrl(), system.mrl(0), system.moment("1/2")):
        assert measure.is_closed_form
        assert close(measure.subs(values).evalf(30), measure.evaluate(values), 25)


def test_two_shapes_give_an_honest_integral():
    system = sr.System(sr.parallel(2), [sr.Weibull(shape=s, scale=1) for s in (1.5, 2)])
    assert not system.mttf().is_closed_form
    assert close(system.mttf().expr.evalf(20), system.mttf().evaluate(), 15)


def test_an_integral_prints_and_evaluates_where_sympys_own_would_not():
    variance = alone(sr.Gompertz(shape=1, rate=1e-7)).variance()
    assert "Integral" in str(variance.expr)
    assert close(variance.expr.evalf(20), variance.evaluate(), 18)


def test_a_fitted_shape_does_not_hang_sympy():
    system = sr.System(sr.k_out_of_n(10, 12, kind="G"), sr.Weibull(shape=1.8734529, scale=8123.4))
    for measure in (system.hazard(), system.mrl(), system.variance()):
        assert close(measure.expr.subs(t, 7001).evalf(25), measure.evaluate(t=7001), 20)
    assert close(sp.lambdify(t, system.hazard().expr)(7001), system.hazard().evaluate(t=7001), 11)


def test_a_symbolic_tail_keeps_its_condition():
    mttf = sr.System(sr.series(2), sr.Lomax(shape=alpha)).mttf()
    assert mttf.subs(alpha, 2) == sp.Rational(1, 3)
    assert mttf.subs(alpha, sp.Rational(1, 2)) == mttf.subs(alpha, sp.Rational(1, 4)) == sp.oo


def test_symbolic_orders_and_levels():
    r, q = sp.symbols("r q", positive=True)
    system = alone(sr.Exponential(rate=lam))
    assert system.moment(r).expr == sp.gamma(r + 1) / lam**r
    assert system.quantile(q).expr == -sp.log(1 - q) / lam
    assert system.moment(r).evaluate({"lambda": 2}, r=3) == 0.75
    assert (system.moment(0).expr, system.moment(0).evaluate({"lambda": 2})) == (1, 1)


def test_a_bounded_lifetime_has_a_density_past_its_end():
    bounded = sr.Lifetime.from_survival(sp.Max(0, 1 - t))
    system = sr.System(sr.parallel(2), [bounded, sr.Exponential(rate=1)])
    assert system.density().expr.subs(t, 2) == sp.exp(-2)
    assert (system.hazard().expr.subs(t, 2), system.hazard().evaluate(t=2)) == (1, 1)


def test_sympy_takes_a_measure_as_its_expression():
    system = sr.System(TWO_OF_THREE, sr.Weibull(shape=2, scale=beta))
    reliability = system.reliability()
    assert sp.simplify(sp.diff(reliability, t) + system.density()) == 0
    assert sp.simplify(system.density() / reliability - system.hazard()) == 0
    assert sp.expand(reliability) == sp.expand(reliability.expr)
    assert sp.latex(reliability) == sp.latex(reliability.expr)
    assert close(sp.lambdify([t, beta], reliability)(1, 2), reliability.evaluate(t=1, beta=2), 14)
    by_scale = mp.diff(lambda b: 3 * mp.exp(-2 / b**2) - 2 * mp.exp(-3 / b**2), 2)
    assert close(reliability.diff("beta").evaluate(t=1, beta=2), by_scale, 12)


def test_a_form_too_large_is_refused_and_the_numbers_still_come():
    rates = np.arange(1, 101) / 100
    system = sr.System(sr.k_out_of_n(50, 100, kind="G"), [sr.Exponential(rate=r) for r in rates])
    for measure in (system.reliability(), system.hazard(), system.mttf(), system.mrl(0)):
        with pytest.raises(sr.SymrelError, match=r"too large.*evaluate.*compile"):
            measure.latex()
    working = np.ones(1)
    for p in np.exp(-rates * 1.5):
        working = np.convolve(working, [1 - p, p])
    assert close(system.reliability().evaluate(t=1.5), working[50:].sum(), 13)
    assert close(system.reliability().compile()(t=1.5), working[50:].sum(), 13)
