"""Exchangeable components, against a mixture over the shared rate and against shocks."""

import pickle

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from helpers.systems import TWO_OF_THREE, alpha, lam
from oracles.states import close

import symrel as sr
from symrel import t

RING = sr.k_within_m(2, 3, 6, kind="F", circular=True)
LINE = sr.consecutive(2, 5, kind="F")


def measures_of(system):
    return [
        *(system.reliability(), system.unreliability(), system.density(), system.hazard()),
        *(system.cumulative_hazard(), system.mttf(), system.moment(2), system.variance()),
        *(system.mrl(most) for most in (None, 0, 1, 2)),
        *(system.residual_reliability(0.5, most) for most in (None, 0, 1, 2)),
        system.limiting_hazard(),
    ]


def test_the_values_that_kan_simulates():
    pareto = sr.MultivariatePareto(shape=1.5)
    reliability = sr.System(sr.k_within_m(6, 10, 30, kind="F", circular=True), pareto).reliability()
    for value in (reliability.evaluate(t=1.1), reliability.expr.subs(t, "11/10").evalf(30)):
        assert f"{float(value):.15g}" == "0.931768756479363"
    assert close(reliability.compile()(t=1.1), "0.931768756479363", 12)
    assert sr.System(RING, pareto).mttf().expr == sp.Rational(11, 6)
    assert close(sr.System(RING, pareto).mttf().evaluate(), "11/6", 29)
    runs = sr.m_consecutive(2, 3, 10, kind="F", circular=True)
    assert sr.System(runs, sr.Exponential(rate=1)).mttf().expr == sp.Rational(1553, 1260)


@pytest.mark.parametrize("family", [sr.MultivariateLomax, sr.MultivariatePareto])
@pytest.mark.parametrize("time", ["0", "0.75", "1", "1.25", "40"])
def test_every_measure_by_every_route(family, time):
    for measure in measures_of(sr.System(LINE, family(shape=alpha))):
        assert measure.is_closed_form
        value = measure.evaluate(t=time, alpha=2.6)
        assert close(measure.subs(t=time, alpha=2.6).evalf(30), value, 25), measure
        assert close(measure.compile()(t=float(time), alpha=2.6), value, 12), measure


@pytest.mark.parametrize("most", [0, 1, 2, 3])
def test_lomax_is_a_mixture_of_exponentials(most):
    """Given the shared rate, what has failed by t and what fails later are independent."""
    given = sr.System(LINE, sr.Exponential(rate=lam))
    then = sr.System(LINE & sr.k_out_of_n(most + 1, 5, kind="F"), sr.Exponential(rate=lam))
    weight, mean, lasting = (
        sp.lambdify(lam, measure.subs(t=0.5), "mpmath")
        for measure in (then.reliability(), given.mrl(most), given.residual_reliability(2, most))
    )
    system = sr.System(LINE, sr.MultivariateLomax(shape=3))
    with mp.workdps(25):

        def mixed(function):
            return mp.quad(lambda z: z**2 * mp.exp(-z) * weight(z) * function(z), [0, 1, 4, 16, 90])

        total = mixed(lambda z: 1)
        assert close(system.mrl(most).evaluate(t=0.5), mixed(mean) / total, 18)
        assert close(
            system.residual_reliability(2, most).evaluate(t=0.5), mixed(lasting) / total, 18
        )


def test_pareto_starts_at_one():
    pareto, lomax = (
        sr.System(LINE, f(shape=3)) for f in (sr.MultivariatePareto, sr.MultivariateLomax)
    )
    assert pareto.reliability().evaluate(t=0.9) == 1
    assert pareto.hazard().expr.subs(t, sp.S.Half) == 0
    assert pareto.mttf().expr == 1 + lomax.mttf().expr
    assert pareto.variance().expr == lomax.variance().expr
    assert pareto.mrl().subs(t=0.25) == pareto.mttf().expr - sp.Rational(1, 4)
    assert close(pareto.quantile(0.3).evaluate(), 1 + lomax.quantile(0.3).evaluate(), 14)
    assert pareto.component(2).reliability().expr == sp.Piecewise((1, t < 1), (t**-3, True))
    assert pareto.component(2).quantile("7/8").expr == 2


@pytest.mark.parametrize(
    ("joint", "same"),
    [
        (
            lambda times: sp.exp(-lam * sum(times) - sp.Max(*times) / 2),
            sr.marshall_olkin(sr.Exponential(rate=lam), sr.Exponential(rate=0.5)),
        ),
        (
            lambda times: sp.exp(-lam * sum(x**2 for x in times)),
            sr.Weibull(shape=2, coefficient=lam),
        ),
        (lambda times: (1 + sum(times)) ** (-4 * lam), sr.MultivariateLomax(shape=4 * lam)),
        (
            lambda times: (sum(sp.Max(x, 1) for x in times) - len(times) + 1) ** (-4 * lam),
            sr.MultivariatePareto(shape=4 * lam),
        ),
    ],
    ids=["shock", "independent", "lomax", "pareto"],
)
def test_a_users_joint_survival_matches_the_model_it_describes(joint, same):
    system = pickle.loads(pickle.dumps(sr.System(LINE, sr.Exchangeable(joint))))
    values = {"t": 1.25, "lambda": 0.75}
    for measure, other in zip(measures_of(system), measures_of(sr.System(LINE, same)), strict=True):
        expected = other.evaluate(values, digits=16)
        assert close(measure.evaluate(values, digits=16), expected, 15), measure
        assert close(measure.compile()(values), expected, 12), measure
        if measure.is_closed_form:
            assert close(measure.subs(values).evalf(25), expected, 15), measure
        else:
            assert isinstance(same, sr.MultivariatePareto)


@pytest.mark.parametrize("shape", [0.5, 1])
def test_an_infinite_mean_is_not_lost_among_the_signs(shape):
    system = sr.System(TWO_OF_THREE, sr.MultivariateLomax(shape=shape))
    for measure in (system.mttf(), system.mrl(), system.mrl(0), system.variance()):
        assert (measure.expr, measure.evaluate(t=1)) == (sp.oo, mp.inf)
    assert (
        sr.System(TWO_OF_THREE, sr.MultivariateLomax(shape=alpha)).mttf().subs(alpha, shape)
        == sp.oo
    )


def test_floats_where_the_signature_cancels():
    system = sr.System(sr.k_within_m(5, 20, 50, kind="F"), sr.MultivariateLomax(shape=1))
    times = np.concatenate([[0], np.logspace(-9, 3, 20_000)])
    for measure in (system.unreliability(), system.hazard()):
        values = measure.compile()(t=times)
        expected = [float(measure.evaluate(t=time)) for time in times[::499]]
        np.testing.assert_allclose(values[::499], expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("joint", "message"),
    [
        (lambda x: sp.exp(-x[0] - 2 * x[1] - x[2]), "not symmetric"),
        (lambda x: sp.exp(-x[0] - x[1] - 2 * x[2]), "not symmetric"),
        (
            lambda x: sp.exp(-sum(x) - x[0] * x[1] ** 2 - x[1] * x[2] ** 2 - x[2] * x[0] ** 2),
            "not symmetric",
        ),
        (lambda x: sp.exp(-(sum(x) ** 3)), "chance that . of 3 components .* is negative"),
        (lambda x: (sum(x) - 2) ** -1.5, "all times from 0 on"),
        (lambda x: np.exp(-sum(x)), "sympy.exp"),
        (lambda x: x[3], "list of 3"),
    ],
)
def test_what_is_not_an_exchangeable_law_is_refused(joint, message):
    with pytest.raises(sr.SymrelError, match=message):
        sr.System(TWO_OF_THREE, sr.Exchangeable(joint))


def test_symmetry_need_not_be_plain_to_see():
    joint = sr.Exchangeable(lambda x: 1 / (1 + x[0] + (1 + x[0]) * x[1]))
    assert sr.System(sr.series(2), joint).reliability().evaluate(t=1) == 0.25


def test_a_joint_survival_is_checked_at_the_values_given():
    lopsided = sr.Exchangeable(lambda x: sp.exp(-x[0] - x[1] / sp.Max(1, alpha)))
    with pytest.raises(sr.SymrelError, match="not symmetric"):
        sr.System(sr.parallel(2), lopsided).mttf().evaluate(alpha=3)
    morgenstern = sr.Exchangeable(
        lambda x: sp.exp(-sum(x)) * (1 + alpha * sp.prod(1 - sp.exp(-y) for y in x))
    )
    mean = sr.System(sr.series(2), morgenstern).mttf()
    assert close(mean.evaluate(alpha=1), "7/12", 29)
    with pytest.raises(sr.SymrelError, match="negative"):
        mean.evaluate(alpha=2)
