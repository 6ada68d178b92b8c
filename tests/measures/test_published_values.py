"""Figures from the papers, and exact values for their examples."""

import pytest
import sympy as sp
from oracles.states import close

import symrel as sr

# Bakry and Mokhles (2023): the reliabilities of 8-, 10- and 1-out-of-10:G.
# Table 1, by alpha, beta and those of the common shock.
TABLE_1 = {
    (0.01, 0.01, 0.01, 0.01): "0.9793694101 0.8024658335 0.9801927921",
    (0.001, 0.01, 0.001, 0.01): "0.9980004538 0.9782337787 0.9980013999",
    (0.001, 0.01, 0.01, 0.01): "0.9801918629 0.9607779097 0.9801927921",
    (0.01, 0.01, 0.001, 0.01): "0.9971630582 0.8170454135 0.9980013999",
    (0.01, 0.001, 0.01, 0.001): "0.9793753355 0.8025135014 0.9801980852",
    (0.01, 0.001, 0.01, 0.01): "0.9793700469 0.8025091678 0.9801927921",
    (0.01, 0.01, 0.01, 0.001): "0.9793746987 0.8024701668 0.9801980852",
    (0.001, 0.001, 0.01, 0.01): "0.9801918637 0.960783098 0.9801927921",
    (0.01, 0.01, 0.001, 0.001): "0.9971635967 0.8170458547 0.9980019388",
}
# Table 2, by theta.
TABLE_2 = {
    0: "0.9980010534 0.9782402351 0.9980019987",
    0.1: "0.9980004538 0.9782337787 0.9980013999",
    0.5: "0.9979980552 0.9782079537 0.9979990047",
    0.7: "0.9979968559 0.9781950414 0.9979978071",
    1: "0.9979950569 0.9781756733 0.9979960107",
}
# Table 3, by k and t: without the common shock, and then for d = 0, 100, 500 and 1000.
TABLE_3 = {
    (8, 1): "0.999887815 0.998888427 0.9980622289 0.9811385286 0.9206116912",
    (8, 3): "0.9973501456 0.9943625787 0.9793740678 0.7771083225 0.4321854225",
    (8, 5): "0.9892536915 0.9843197681 0.9327462501 0.494478807 0.131608664",
    (10, 1): "0.904837418 0.9039330329 0.8178306444 0.5479890357 0.3322060068",
    (10, 3): "0.7408182207 0.7385990964 0.5470035427 0.1645567144 0.03666253097",
    (10, 5): "0.6065306597 0.6035055754 0.3658616582 0.04941506212 0.004046107383",
    (1, 1): "1 0.9990004998 0.9989006048 0.9985011244 0.9980019985",
    (1, 3): "1 0.9970044955 0.996705439 0.9955100952 0.9940149047",
    (1, 5): "1 0.9950124792 0.9945150972 0.9925266972 0.9898680412",
}
NAMES = ("t", "d", "a", "b", "theta", "a_0", "b_0", "theta_0")


def assert_printed(printed, k, *values):
    _, d, *p = sp.symbols(NAMES, positive=True)
    own, common = (
        sr.GumbelShock(time_rate=a, magnitude_rate=b, theta=theta).given_fatal(d)
        for a, b, theta in (p[:3], p[3:])
    )
    system = sr.System(sr.k_out_of_n(k, 10, kind="G"), sr.marshall_olkin([own] * 10, common))
    measure, given = system.reliability(), dict(zip(NAMES, values, strict=True))
    for value in (measure.evaluate(given), measure.compile()(given), measure.subs(given).evalf(20)):
        assert f"{float(value):.10g}" == printed


@pytest.mark.parametrize("rates", TABLE_1)
def test_bakry_and_mokhles_table_1(rates):
    for k, printed in zip((8, 10, 1), TABLE_1[rates].split(), strict=True):
        assert_printed(printed, k, 2, 3, *rates[:2], 0.01, *rates[2:], 0.01)


@pytest.mark.parametrize("theta", TABLE_2)
def test_bakry_and_mokhles_table_2(theta):
    for k, printed in zip((8, 10, 1), TABLE_2[theta].split(), strict=True):
        assert_printed(printed, k, 2, 3, *(0.001, 0.001, theta) * 2)


@pytest.mark.parametrize(("k", "time"), TABLE_3)
def test_bakry_and_mokhles_table_3(k, time):
    without, *others = TABLE_3[k, time].split()
    assert_printed(without, k, time, 0, 0.01, 0.01, 1, 0, 0, 0)
    for d, printed in zip((0, 100, 500, 1000), others, strict=True):
        assert_printed(printed, k, time, d, 0.01, 0.01, 1, 0.001, 0.001, 1)


@pytest.mark.parametrize(("circular", "exact"), [(False, "7/10"), (True, "37/60")])
def test_consecutive_mrl_when_all_work(circular, exact):
    structure = sr.consecutive(2, 5, kind="F", circular=circular)
    measure = sr.System(structure, sr.Exponential(rate=1)).mrl(max_failed=0)
    assert measure.expr == sp.Rational(exact)
    assert close(measure.evaluate(t=5), exact, 29)


@pytest.mark.parametrize(("most", "value"), [(0, "0.318655522567715"), (None, "0.227846830483434")])
def test_consecutive_weibull_mrl(most, value):
    system = sr.System(sr.consecutive(2, 5, kind="F"), sr.Weibull(shape=1.5, scale=1.5))
    measure = system.mrl(max_failed=most)
    assert f"{float(measure.evaluate(t=7)):.15g}" == value
    assert f"{float(measure.expr.subs(sr.t, 7).evalf(25)):.15g}" == value
