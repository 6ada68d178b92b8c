"""Exported code where doubles run out, and under names that the target already has."""

import re
import subprocess

import numpy as np
import pytest
import sympy as sp
from helpers.systems import TWO_OF_THREE, alone
from helpers.targets import RUNNERS, tool

import symrel as sr
from symrel import t
from symrel.backends.source.neutral import function_name

each_language = pytest.mark.parametrize("language", RUNNERS)
a, b = sp.symbols("a b", positive=True)
x = sp.Symbol("x", real=True)
FAR = sr.Weibull(shape=2, scale=b)


def check(language, cases, folder, *, or_nan=False):
    """Each case is a measure, its arguments and the right value."""
    jobs = [(f"f{i}x", m.code(language, f"f{i}x"), [row]) for i, (m, row, _) in enumerate(cases)]
    for (measure, row, right), (value,) in zip(cases, RUNNERS[language](jobs, folder), strict=True):
        if not (or_nan and np.isnan(value)):
            assert value == pytest.approx(right, rel=1e-10, abs=0), (measure, row)


@each_language
def test_a_sum_that_cancels_is_right_or_nan(language, tmp_path):
    power = sp.expand((1 - a) ** 20)
    slope = sr.System(sr.k_out_of_n(30, 60, kind="G"), sr.Fixed(a)).reliability().diff(a)
    nested = b * (b * (1 - 3 * a) - sp.Rational(9999, 10**4)) - sp.Rational(9999, 10**4)
    cases = [
        (slope, [0.9], float(slope.evaluate(a=0.9))),
        (sr.Measure.of(power), [0.9], 1e-20),
        (sr.Measure.of(power + t), [0, 0.9], 1e-20),
        (sr.Measure.of(sp.expand((1 + x) ** 20)), [-0.9], 1e-20),
        (sr.Measure.of(sp.Max(power, sp.Rational(1, 10**30))), [0.9], 1e-20),
        (sr.Measure.of(nested), [0.3333, 1e4], 1e-4),
        (alone(sr.Exponential(rate=sp.expand((1 - a) ** 8))).hazard(), [1, 0.9], 1e-8),
    ]
    check(language, cases, tmp_path, or_nan=True)


@each_language
def test_a_harmless_difference_keeps_its_value(language, tmp_path):
    cases = [
        (sr.Measure.of(sp.expand((1 - a) ** 3)), [0.5], 0.125),
        (sr.Measure.of(2 * a - 1), [0.5], 0),
        (sr.Measure.of(sp.exp(a * b - 1)), [2, 0.5], 1),
        (sr.Measure.of(t ** (a * b - 1)), [3, 2, 0.5], 1),
        (sr.Measure.of(sp.Piecewise((1, a * b - a >= 0), (2, True))), [2, 1], 1),
        (sr.Measure.of(1 - (1 + a * t) * sp.exp(-a * t)), [0, 2], 0),
        (sr.Measure.of(sp.horner(sum((-a) ** i for i in range(30)))), [0.5], (1 - 0.5**30) / 1.5),
    ]
    check(language, cases, tmp_path)


@each_language
def test_a_long_life_is_not_taken_for_an_endless_one(language, tmp_path):
    mean = np.sqrt(np.pi) / 2
    spare = sr.System(
        sr.from_paths([[1], [2, 3]]), [sr.Exponential(rate=1), sr.Fixed(0.125), FAR]
    ).mttf()
    cases = [
        (alone(FAR).mttf(), [1e305], mean * 1e305),
        (alone(FAR).mrl(), [1, 1e305], mean * 1e305),
        (alone(FAR).mrl(0), [1, 1e305], mean * 1e305),
        (alone(FAR).moment(2), [1e152], 1e304),
        (alone(FAR).variance(), [1e152], (1 - mean**2) * 1e304),
        (alone(FAR).quantile(0.5), [1e305], np.sqrt(np.log(2)) * 1e305),
        (spare, [1e200], mean * 1e200 / 8),
    ]
    check(language, cases, tmp_path, or_nan=True)
    endless = [
        (sr.System(sr.parallel(2), [other, FAR]).mttf(), [2], np.inf)
        for other in (sr.Fixed(0.9), sr.Fixed(0.1), sr.Lomax(shape=0.5, scale=0.25))
    ]
    check(language, endless, tmp_path)


@each_language
def test_a_flat_start(language, tmp_path):
    flat, steep = sr.LogNormal(mu=0, sigma=1), sr.Weibull(shape=0.5, scale=1)
    cases = [
        (alone(flat).density(), [0], 0),
        (sr.System(TWO_OF_THREE, flat).hazard(), [0], 0),
        (sr.System(sr.parallel(2), [flat, steep]).hazard(), [0], 0),
        (sr.System(sr.series(2), [flat, steep]).density(), [0], np.inf),
        (sr.System(sr.series(2), [flat, sr.Exponential(rate=3)]).hazard(), [0], 3),
    ]
    check(language, cases, tmp_path)


def is_accepted(export, name):
    try:
        export(name)
    except sr.SymrelError:
        return False
    return True


def test_no_name_from_the_c_library_is_accepted():
    header = subprocess.check_output(
        [tool("gcc"), "-std=c99", "-E", "-P", "-dD", "-"], input="#include <math.h>", text=True
    )
    names = set(re.findall(r"(?m)^ ?(?:#define|extern [a-z ]+) ([A-Za-z]\w*)", header))
    names |= {"nextafter", "ldexp", "lroundf", "exp10", "sincosl", "labs", "printf", "strlen"}
    assert [name for name in sorted(names) if is_accepted(function_name, name)] == []


@each_language
def test_a_word_of_the_source_is_refused_or_works_as_a_name(language, tmp_path):
    system = alone(sr.LogNormal(mu=0, sigma=a))
    source = "".join(m.code(language, "own") for m in (system.hazard(), system.mttf()))
    code = re.sub(r"#.*|/\*.*\*/", "", source)
    words = sorted(set(re.findall(r"\b(?!own)[A-Za-z]\w*", code)))
    measure = sr.Measure.of(sp.Piecewise((a, a < 1), (sp.erf(a), True)))
    names = [w for w in words if is_accepted(lambda name: measure.code(language, name), w)]
    jobs = [(name, measure.code(language, name), [[0.5]]) for name in names]
    assert np.all(np.concatenate(RUNNERS[language](jobs, tmp_path)) == 0.5)


@each_language
def test_symbols_named_as_the_library_names_things(language, tmp_path):
    names = ["math_errhandling", "double_t", "nextafter", "isless", "length", "ifelse", "stdin"]
    check(language, [(sr.Measure.of(sp.Mul(*sp.symbols(names))), [2] * 7, 128)], tmp_path)


def test_a_slope_without_a_time_compiles_without_a_warning(tmp_path):
    slope = alone(sr.Weibull(shape=a, scale=b)).variance().diff(b)
    check("c", [(slope, [1, 3], 6)], tmp_path)


@each_language
def test_symbols_named_as_tables(language, tmp_path):
    names = sp.symbols("coefficient_before last_coefficient nodes", positive=True)
    system = sr.System(sr.series(3), [sr.Exponential(rate=name) for name in names])
    check(language, [(system.mttf(), [1, 2, 5], 1 / 8)], tmp_path)


@pytest.mark.parametrize("language", ["python", "r"])
def test_a_large_gamma_shape_is_right_or_nan(language, tmp_path):
    measure = alone(sr.Gamma(shape=a, rate=1)).unreliability()
    rows = [[shape - k * shape**0.5, shape] for shape in (1e6, 1e7) for k in (1, 5, 10, 20)]
    cases = [(measure, row, float(measure.evaluate(t=row[0], a=row[1]))) for row in rows]
    check(language, cases, tmp_path, or_nan=True)


def test_a_corner_is_integrated_wherever_it_falls(tmp_path):
    scales = np.linspace(0.5, 3, 5001)
    source = alone(sr.Pareto(shape=3, scale=b)).mttf().code("c", "mean")
    (values,) = RUNNERS["c"]([("mean", source, scales[:, None].tolist())], tmp_path)
    np.testing.assert_allclose(values, 1.5 * scales, rtol=1e-10)


@each_language
def test_slopes_keep_their_digits_for_rare_failures(language, tmp_path):
    worn = sr.System(TWO_OF_THREE, sr.Weibull(shape=a, scale=b))
    mixed = sr.System(
        sr.from_paths([[1, 4], [2, 5], [1, 3, 5], [2, 3, 4]]),
        [FAR, sr.LogNormal(mu=b, sigma=a), sr.Fixed(a / 4), sr.Pareto(shape=a, scale=0.5), FAR],
    )
    shocked = sr.System(
        sr.parallel(2), sr.marshall_olkin([FAR, FAR], sr.Exponential(rate=a / 10**9))
    )
    fixed = sr.System(sr.k_out_of_n(30, 60, kind="G"), sr.Fixed(a))
    slopes = [
        (sr.System(TWO_OF_THREE, sr.Exponential(rate=b)).unreliability().diff(b), [[1, 1e-6]]),
        (fixed.reliability().diff(a), [[1e-3], [0.1], [0.9], [1]]),
        (alone(sr.Fixed(x)).reliability().diff(x), [[0]]),
        *(
            (measure.diff(symbol), [[time, 2.5, 1.5] for time in (0, 0.01, 2, 12)])
            for measure in (worn.reliability(), mixed.unreliability(), shocked.reliability())
            for symbol in (a, b, t)
        ),
    ]
    cases = [
        (slope, row, float(slope.evaluate(dict(zip(slope.names, row, strict=True)))))
        for slope, rows in slopes
        for row in rows
    ]
    check(language, cases, tmp_path)
