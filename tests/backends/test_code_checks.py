"""Exported code refuses what `evaluate` refuses, and finds the ends of a lifetime's support."""

from math import exp, inf, log, nan

import numpy as np
import pytest
import sympy as sp
from helpers.systems import TWO_OF_THREE, alone
from helpers.targets import RUNNERS
from sympy import Max, Piecewise

import symrel as sr
from symrel import t

each_language = pytest.mark.parametrize("language", RUNNERS)
a, b, g, level = sp.symbols("a b g level", positive=True)
u = sp.Symbol("u", real=True)
survival, hazard = sr.Lifetime.from_survival, sr.Lifetime.from_hazard
UNIT, HALF, UNIFORM = sr.Exponential(rate=1), sr.Fixed(0.5), survival(Max(1 - t / a, 0))


def parallel(*lifetimes):
    return sr.System(sr.parallel(len(lifetimes)), list(lifetimes))


def check(language, cases, folder):
    """Each case is a measure, and its right values by arguments."""
    jobs = [(f"f{i}x", m.code(language, f"f{i}x"), list(x)) for i, (m, x) in enumerate(cases)]
    for (measure, right), values in zip(cases, RUNNERS[language](jobs, folder), strict=True):
        np.testing.assert_allclose(
            values, list(right.values()), rtol=1e-9, err_msg=repr(measure.model)
        )


def own(formula, make=survival):
    return alone(make(formula)).reliability()


def pair(joint):
    return sr.System(sr.series(2), sr.Exchangeable(joint)).reliability()


@each_language
def test_values_that_make_a_formula_no_lifetime_give_nan(language, tmp_path):
    lindley = survival((1 + a * t) * sp.exp(-t))
    stepped = Piecewise((sp.exp(-t), t < 1), (a * sp.exp(-t), True))
    cases = [
        (
            own(sp.exp(-(((t - g) / b) ** 2))),
            {(0.5, 1, 0): exp(-0.25), (0.5, 1, 2): nan, (3, 1, 2): nan},
        ),
        (own(sp.exp(-t / b)), {(1, 2): exp(-0.5), (1, 0): nan}),
        (own((1 - u * t) * sp.exp(-t)), {(1, -0.5): 1.5 * exp(-1), (1, 1e-6): nan}),
        (
            own(u * sp.exp(-t) + (1 - u) * sp.exp(-2 * t)),
            {(0, 2): 1, (0, 2.01): nan, (0, -1e-3): nan},
        ),
        (own(a * sp.exp(-t)), {(1, 1): exp(-1), (1, 1.001): nan}),
        (own(stepped), {(0.5, 0.5): exp(-0.5), (0.5, 1.001): nan}),
        (own(Piecewise((1 - t / a, t < b), (0, True))), {(1, 2, 2): 0.5, (1, 2, 2.01): nan}),
        (own((1 + u * t) ** -b), {(1, 0.5, 3): 0.5, (1, 0.5, -0.01): nan}),
        (own(a + u * t, hazard), {(1, 1, 2): exp(-2), (1, 1, -1e-9): nan}),
        (own(t**-b, hazard), {(1, 0.5): exp(-2), (1, 2): nan}),
        (alone(lindley).mttf(), {(1,): 2, (2,): nan}),
        (alone(lindley).mttf().diff(a), {(1,): 1, (2,): nan}),
        (sr.System(TWO_OF_THREE, lindley).importance(1, "birnbaum"), {(0, 1): 0, (0, 2): nan}),
        (alone(sr.Exponential(rate=1 / b)).reliability(), {(1, 1): exp(-1), (1, 0): nan}),
        (alone(sr.cold_standby(sr.Fixed(a), UNIT)).reliability(), {(1, 0): exp(-1), (1, 2): nan}),
        (alone(sr.cold_standby(HALF, survival(stepped))).reliability(), {(0, 1): 1, (0, 0.5): nan}),
        (pair(lambda x: sp.exp(-sum(x) - u * x[0] * x[1])), {(1, 1): exp(-3), (1, 2): nan}),
        (pair(lambda x: sp.exp(-sum(x) - u * Max(*x))), {(1, 1): exp(-3), (1, -0.5): nan}),
    ]
    check(language, cases, tmp_path)
    for measure, right in cases:
        for row in (row for row, value in right.items() if np.isnan(value)):
            with pytest.raises(sr.SymrelError):
                measure.evaluate(dict(zip(measure.names, row, strict=True)))


@each_language
def test_a_quantile_at_the_limit_of_the_unreliability(language, tmp_path):
    cases = [
        (parallel(HALF, UNIT), {(0.25,): log(2), (0.5,): inf, (0.6,): inf, (0.5 - 1e-13,): nan}),
        (parallel(sr.Fixed(a), UNIT), {(0.7, 0.3): inf, (0.9, 0.1): inf, (0.3, 0.7): inf}),
        (parallel(HALF, HALF, sr.Pareto(shape=2)), {(0.25,): inf, (0.1875,): 2}),
        (parallel(HALF, survival((1 + t) * sp.exp(-t))), {(0.5,): inf, (0.75,): inf}),
        (alone(survival((1 + sp.exp(-t)) / 2)), {(0.5,): inf, (0.25,): log(2)}),
        (alone(sr.Exponential(rate=a)), {(0, 0.5): inf, (1, 1 - 2**-50): 50 * log(2)}),
        (parallel(sr.Fixed(0.7), UNIFORM), {(3, 0.3): 3, (3, 0.15): 1.5, (3, 0.4): inf}),
        (parallel(HALF, survival(Max(1 - t / a, 0) ** 4)), {(3, 0.5): 3}),
        (alone(survival(Piecewise((1 - t / a, t <= a), (0, True)))), {(1, 0.75): 0.75}),
        (alone(survival((1 - t / a) * sp.Heaviside(a - t))), {(2.5, 0.5): 1.25}),
        (parallel(HALF, UNIFORM, UNIT), {(1000, 0.5): inf}),
        (alone(survival(Piecewise((1, t < a), (0.5, True)))), {(3, 0.5): 3, (3, 0.2): 3}),
        (sr.System(sr.series(2), [sr.Fixed(0.9), UNIT]), {(0.1,): 0, (0.55,): log(2)}),
    ]
    check(language, [(system.quantile(level), right) for system, right in cases], tmp_path)


@each_language
def test_means_over_a_bounded_support(language, tmp_path):
    late = survival(Piecewise((1, t < a), (1 - (t - a) / b, t < a + b), (0, True)))
    smooth = survival(Piecewise((1 - 3 * (t / a) ** 2 + 2 * (t / a) ** 3, t < a), (0, True)))
    cases = [
        (alone(UNIFORM).mttf(), {(1,): 0.5, (3e-7,): 1.5e-7, (8760,): 4380}),
        (alone(UNIFORM).variance(), {(3,): 0.75}),
        (alone(UNIFORM).mrl(), {(1, 3): 1, (4, 3): nan}),
        (sr.System(TWO_OF_THREE, UNIFORM).mttf(), {(3,): 1.5}),
        (sr.System(TWO_OF_THREE, UNIFORM).mrl(0), {(1, 3): 1}),
        (parallel(UNIFORM, UNIT).mttf(), {(1,): 1.5 - exp(-1)}),
        (alone(survival(Max(1 - (t / a) ** b, 0))).mttf(), {(3, 2): 2, (3, 0.5): 1}),
        (alone(survival(Max(1 - t / a, 0) ** b)).mttf(), {(3, 2): 1, (3, 0.5): 2}),
        (alone(late).mttf(), {(10, 1): 10.5}),
        (alone(smooth).mttf(), {(3,): 1.5}),
    ]
    check(language, cases, tmp_path)


@each_language
def test_the_mean_where_a_cumulative_hazard_cancels_near_zero(language, tmp_path):
    # With u = exp(-t), the first is the integral of exp(2 u - 2) over (0, 1).
    cases = [
        (alone(hazard(1 + a * sp.exp(-b * t))).mttf(), {(2, 1): (1 - exp(-2)) / 2}),
        (alone(hazard(a * sp.exp(-b * t))).mttf(), {(2.5, 0.5): inf, (1, 3): inf}),
    ]
    check(language, cases, tmp_path)
