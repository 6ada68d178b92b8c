"""Means over a lifetime, averages, limits and leading terms, against exact values and SciPy."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from helpers.systems import TWO_OF_THREE, alpha, beta, lam
from helpers.targets import run_c
from scipy import stats

import symrel as sr

t, E = sr.t, lambda rate: sr.Exponential(rate=rate)
a, b, s = sp.symbols("a b s", positive=True)
ONE, PAIR = sr.System.of(E(lam)), sr.System(sr.parallel(2), E(lam))
WEIBULL = sr.System.of(sr.Weibull(shape=alpha, scale=beta))
DEAD_OR_ALIVE = sr.System(sr.series(2), [sr.Fixed(0.9), E(2)])
IMMORTAL = sr.System(sr.parallel(2), [sr.Fixed(0.25), E(2)])
STANDBY = sr.System.of(sr.cold_standby(E(a), E(b)))
decay = sp.exp(-lam * t)


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        (ONE.mean_inactivity_time(), t / (1 - decay) - 1 / lam),
        (ONE.reversed_hazard(), lam / (1 / decay - 1)),
        (ONE.skewness(), 2),
        (ONE.kurtosis(), 9),
        (ONE.entropy(), 1 - sp.log(lam)),
        (ONE.expectation(sp.log(t)), -sp.EulerGamma - sp.log(lam)),
        (ONE.age_replacement_cost(planned=a, failure=b), lam * (b + a * decay / (1 - decay))),
        (ONE.age_replacement_cost(planned=a, failure=b).limit(), b * lam),
        (PAIR.laplace_transform(s), 2 * lam**2 / (s + lam) / (s + 2 * lam)),
        (PAIR.stress_strength(E(b)), 2 * b / (lam + b) - b / (2 * lam + b)),
        (PAIR.unreliability().average().leading_term(lam), (lam * t) ** 2 / 3),
        (PAIR.hazard().leading_term(t), 2 * lam**2 * t),
        (PAIR.mrl().limit(), 1 / lam),
        (PAIR.mrl(max_failed=0).limit(), 3 / (2 * lam)),
        (PAIR.importance(1, "birnbaum").limit(), 1),
        (PAIR.importance(1, "birnbaum").average(), 1 - (1 - decay) / (lam * t)),
        (PAIR.residual_reliability(s).limit(), sp.exp(-lam * s)),
        (WEIBULL.entropy(), sp.EulerGamma * (1 - 1 / alpha) + sp.log(beta / alpha) + 1),
        (WEIBULL.unreliability().average().leading_term(t), (t / beta) ** alpha / (alpha + 1)),
        (WEIBULL.stress_strength(sr.Weibull(shape=alpha, scale=b)), 1 / (1 + (b / beta) ** alpha)),
        (sr.System.of(sr.Gamma(shape=a, rate=b)).skewness(), 2 / sp.sqrt(a)),
        (DEAD_OR_ALIVE.laplace_transform(s), (1 + 18 / (2 + s)) / 10),
        (IMMORTAL.reliability().limit(), sp.Rational(1, 4)),
        (IMMORTAL.unreliability().average().limit(), sp.Rational(3, 4)),
        (IMMORTAL.laplace_transform(s), 3 / (2 * (2 + s))),
        (ONE.stress_strength(sr.Fixed(0.25)), sp.Rational(3, 4)),
        (sr.System.of(sr.Fixed(0.5)).mean_inactivity_time(), t),
        (sr.Measure.of(sp.exp(-t)).limit(), 0),
        (sr.System.of(sr.Pareto(shape=a, scale=b)).reliability().leading_term(b), (b / t) ** a),
        (STANDBY.unreliability().leading_term(a), a * (t - (1 - sp.exp(-b * t)) / b)),
        (sr.Measure.of((3 * t + decay) / (t + 1)).limit(), 3),
    ],
    ids=lambda x: getattr(x, "title", ""),
)
def test_the_closed_form_and_the_numbers_are_the_known_ones(measure, expected):
    assert measure.is_closed_form
    assert sr.verify(sp.S.One * expected, measure).status in ("proved", "agrees")
    point = {name: 0.3 + 0.4 * i for i, name in enumerate(measure.names)}
    right, closed = (
        float(x.evaluate({name: point[name] for name in x.names}))
        for x in map(sr.Measure.of, (expected, measure.expr))
    )
    assert closed == pytest.approx(right, rel=1e-14)
    assert measure.compile()(point) == pytest.approx(right, rel=1e-10)


@pytest.mark.parametrize("load", [1e-9, 1e-4, 1, 1e6])
def test_the_average_unreliability_keeps_its_digits(load, tmp_path):
    average = PAIR.unreliability().average()
    with mp.workdps(80):
        x = mp.mpf(str(load))
        right = float(1 + (2 * mp.expm1(-x) - mp.expm1(-2 * x) / 2) / x)
    ((exported,),) = run_c([("f", average.code("c", "f"), [(1, load)])], tmp_path)
    found = [float(average.evaluate(t=1, lambda_=load)), average.compile()(t=1, lambda_=load)]
    np.testing.assert_allclose([*found, exported], right, rtol=1e-10)


def test_an_average_over_no_time_is_the_value_at_0():
    assert list(PAIR.reliability().average().compile()(t=[0], lambda_=1)) == [1]


@pytest.mark.parametrize(
    ("lifetime", "peer"),
    [
        (sr.Weibull(shape=0.6, scale=1e-6), stats.weibull_min(0.6, scale=1e-6)),
        (sr.Weibull(shape=300, scale=1e5), stats.weibull_min(300, scale=1e5)),
        (sr.Gamma(shape=2.5, rate=4), stats.gamma(2.5, scale=0.25)),
        (sr.LogNormal(mu=9, sigma=0.01), stats.lognorm(0.01, scale=np.exp(9))),
        (sr.Lomax(shape=6), stats.lomax(6)),
        (sr.Pareto(shape=7, scale=3), stats.pareto(7, scale=3)),
    ],
    ids=lambda x: repr(x)[:40] if isinstance(x, sr.Lifetime) else "",
)
def test_single_lifetimes_agree_with_scipy(lifetime, peer):
    system = sr.System.of(lifetime)
    measures = (system.skewness(), system.kurtosis(), system.entropy())
    expected = (peer.stats("s"), peer.stats("k") + 3, peer.entropy())
    for measure, value in zip(measures, expected, strict=True):
        assert float(measure.evaluate(digits=12)) == pytest.approx(value, rel=1e-5)
        assert measure.compile()() == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize("sigma", [1e-4, 0.5])
@pytest.mark.parametrize("mu", [-20, 0.3, 2.5])
def test_a_narrow_or_distant_stress_is_found(mu, sigma, tmp_path):
    measure = sr.System.of(E(1)).stress_strength(sr.LogNormal(mu=mu, sigma=sigma))
    right = mp.quad(lambda z: mp.exp(-mp.exp(mu + sigma * z)) * mp.npdf(z), range(-14, 15, 2))
    ((exported,),) = run_c([("f", measure.code("c", "f"), [()])], tmp_path)
    found = [float(measure.evaluate(digits=12)), measure.compile()(), exported]
    np.testing.assert_allclose(found, float(right), rtol=1e-9)


def test_a_function_with_a_step_or_a_corner():
    system = sr.System.of(E(2))
    step, corner = sp.Piecewise((1, t > 3), (0, True)), sp.Min(t, 3)
    assert mp.almosteq(system.expectation(step).evaluate(), mp.exp(-6))
    assert system.expectation(corner).compile()() == pytest.approx(-np.expm1(-6) / 2, rel=1e-10)


def test_a_step_at_a_number_that_is_not_exact_in_binary():
    measure = sr.System.of(E(1)).expectation(sp.Piecewise((1, t > sp.Rational(1, 10)), (0, True)))
    assert mp.almosteq(measure.evaluate(), mp.exp(-0.1), 1e-15)


def test_a_limit_changes_where_its_leading_coefficient_vanishes():
    limit = sr.Measure.of(((a - b) * t + 1) / ((a - b) * t + 2)).limit()
    assert [limit.evaluate(a=x, b=1) for x in (1, 2)] == [0.5, 1]


@pytest.mark.parametrize(
    "lifetime", [sr.LogNormal(mu=0, sigma=0.1), sr.Weibull(shape=0.9, scale=1)], ids=repr
)
def test_a_transform_that_diverges_far_out_has_no_value(lifetime, tmp_path):
    measure = sr.System.of(lifetime).laplace_transform(-0.01)
    assert np.isnan(run_c([("f", measure.code("c", "f"), [()])], tmp_path))
    with pytest.raises(sr.SymrelError):
        measure.compile()()


def test_exported_code_ends_where_noise_keeps_an_integral_from_settling(tmp_path):
    uniform = sr.System.of(sr.Lifetime.from_survival(sp.Max(1 - t / a, 0)))
    narrow = sr.System.of(sr.LogNormal(mu=-0.01, sigma=b))
    jobs = [
        ("f", uniform.entropy().code("c", "f"), [(1,)]),
        ("g", narrow.stress_strength(sr.LogNormal(mu=0, sigma=b)).code("c", "g"), [(0.001,)]),
        ("h", ONE.laplace_transform(-0.5).code("c", "h"), [(1,)]),
    ]
    (entropy,), (chance,), (transform,) = run_c(jobs, tmp_path)
    assert np.isnan(entropy) or entropy == 0
    assert np.isnan(chance) or chance == pytest.approx(stats.norm.cdf(-10 / 2**0.5), rel=1e-8)
    assert transform == pytest.approx(2)


def test_heavy_tails():
    assert sr.System.of(sr.Lomax(shape=2.5)).skewness().evaluate() == mp.inf
    assert sr.System.of(sr.Lomax(shape=2)).expectation(t**2 + 1).evaluate() == mp.inf


def test_the_moment_generating_function_is_finite_up_to_the_rate():
    transform = ONE.laplace_transform(sp.Symbol("s"))
    assert transform.compile()(s=-1, lambda_=3) == pytest.approx(1.5, rel=1e-10)
    assert transform.subs(s=-4, lambda_=3) is sp.nan
    with pytest.raises(sr.SymrelError, match="does not settle"):
        transform.evaluate(s=-4, lambda_=3)


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (DEAD_OR_ALIVE.entropy, "failed from the start"),
        (lambda: DEAD_OR_ALIVE.expectation(sp.log(t)), "failed from the start"),
        (lambda: ONE.entropy().evaluate(lambda_=0), "may never fail"),
        (lambda: sr.System.of(sr.Lomax(shape=2)).skewness().evaluate(), "two infinite"),
        (lambda: ONE.stress_strength(sr.Pareto(shape=3, scale=b)).diff(b), "moves a joint"),
        (lambda: ONE.expectation(sp.Heaviside(t - b)).diff(b), "moves a joint"),
        (lambda: sr.System.of(sr.Pareto(shape=3, scale=b)).hazard().average().diff(b), "moves a"),
        (lambda: ONE.stress_strength(3), "needs one lifetime"),
        (
            lambda: ONE.stress_strength(
                sr.Lifetime.from_survival(sp.Piecewise((1, t < 2), (0, True)))
            ),
            "jump",
        ),
        (lambda: ONE.stress_strength(E(b)).evaluate(lambda_=1, b=-1), "negative"),
        (lambda: ONE.age_replacement_cost(planned=-1, failure=1), "planned=-1"),
        (lambda: ONE.mean_inactivity_time().evaluate(t=0, lambda_=1), "cannot have failed"),
        (lambda: sr.System.of(TWO_OF_THREE), "needs a lifetime"),
        (lambda: sr.Measure.of(sp.exp(-1 / s)).leading_term(s), "no leading term"),
        (lambda: PAIR.importance(1, "birnbaum").limit().evaluate(lambda_=0), "lambda=0"),
    ],
)
def test_what_a_model_cannot_have_is_refused_with_the_reason(call, reason):
    with pytest.raises(sr.SymrelError, match=reason):
        call()


def test_the_command_line_knows_them(run):
    arguments = ("eval", "parallel(2)", "--life", "Exponential(rate=1)", "--measure")
    assert run(*arguments, "stress_strength(Exponential(rate=1))")[1] == "0.666666666666667\n"
    assert run(*arguments, "reliability().average()", "--t", "0")[1] == "1.0\n"
    derived = run(
        "derive",
        "parallel(2)",
        "--life",
        "Exponential(rate=a)",
        "--measure",
        "unreliability().average().leading_term(a)",
    )
    assert derived[1] == "a**2*t**2/3\n"
