"""Units in Open-PSA arithmetic agree, or are converted in the file, or are refused."""

import math

import pytest
from test_open_psa import TIME, call, event, gate, model, parameter, use

import symrel as sr

HOURS, YEARS = (f'<system-mission-time unit="{unit}"/>' for unit in ("hours", "years"))
GIVEN = {
    "fit": (100, "fit"),
    "other_fit": (300, "fit"),
    "hourly": (1e-4, "hours-1"),
    "yearly": (0.5, "years-1"),
    "day": (24, "hours"),
    "decade": (10, "years"),
    "share": (0.25, "float"),
    "daily": (0.012, "1/day"),
    "repair": (90, "Minutes"),
}
FIT, OTHER_FIT, HOURLY, YEARLY, DAY, DECADE, SHARE, DAILY, REPAIR = (
    f'<parameter name="{x}"/>' for x in GIVEN
)
OWN = '<parameter name="own"/>'


def mul(*factors):
    return call("mul", *factors)


def failing(hazard):
    return call("sub", 1, call("exp", call("neg", hazard)))


def own(expression, unit):
    return parameter("own", expression, f' unit="{unit}"')


def system_of(folder, first, *more, second=None, **options):
    given = (parameter(x, f'<float value="{v}"/>', f' unit="{u}"') for x, (v, u) in GIVEN.items())
    events = event("a", first), event("b", second or '<float value="0"/>')
    path = folder / "tree.xml"
    path.write_text(model(gate("top", call("or", use("a", "b"))), *events, *given, *more))
    return sr.read_open_psa(path, **options)


@pytest.mark.parametrize(
    "case",
    [
        [failing(mul(FIT, HOURS))],
        [failing(mul(FIT, TIME))],
        [failing(mul(YEARLY, HOURS))],
        [failing(mul(HOURLY, YEARS))],
        [failing(mul(SHARE, FIT, TIME))],
        [failing(mul(1e-6, FIT, TIME))],
        [failing(mul(1e-9, FIT, YEARS))],
        [failing(mul(YEARLY, HOURS, 8760))],
        [failing(mul(call("add", HOURLY, YEARLY), TIME))],
        [failing(mul(call("add", mul(1e-9, FIT), OTHER_FIT), TIME))],
        [failing(call("pow", call("div", HOURS, DECADE), 2))],
        [failing(call("div", TIME, call("div", 1, FIT)))],
        [failing(mul(call("lognormal-deviate", FIT, 3, 0.95), TIME))],
        [failing(call("exp", call("sub", call("log", HOURS), call("log", DECADE))))],
        [call("min", 1, mul(FIT, TIME))],
        [call("div", mul(YEARLY, DAY), 100)],
        [call("div", DAY, call("add", DAY, DECADE))],
        [call("div", HOURLY, call("add", HOURLY, FIT))],
        [call("sub", 1, call("pow", 0.5, call("div", HOURS, DECADE)))],
        [call("exponential", OWN, TIME), own(FIT, "hours-1")],
        [call("exponential", OWN, TIME), own(mul(2, YEARLY), "hours-1")],
        [call("exponential", OWN, TIME), own(call("add", HOURLY, FIT), "hours-1")],
        [OWN, own(call("div", DECADE, DAY), "float")],
        [call("exponential", DAILY, HOURS)],
        [call("exponential", HOURLY, '<system-mission-time unit="days"/>')],
        [mul(HOURLY, REPAIR)],
        [call("exponential", OWN, TIME), own(DAILY, "hours-1")],
    ],
)
def test_units_that_do_not_agree(case, tmp_path):
    with pytest.raises(sr.SymrelError, match=r"line \d+: .*no unit is converted"):
        system_of(tmp_path, *case)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (failing(mul(HOURLY, TIME)), failing(mul(YEARLY, TIME))),
        (call("exponential", HOURLY, TIME), failing(call("div", TIME, DECADE))),
        (failing(mul(0.1, HOURS)), failing(mul(0.1, YEARS))),
        (failing(mul(1e-9, FIT, TIME)), call("exponential", YEARLY, TIME)),
    ],
)
def test_mission_time_has_one_unit(first, second, tmp_path):
    with pytest.raises(sr.SymrelError, match=r"counts time in years, but .* in hours"):
        system_of(tmp_path, first, second=second)


def test_a_symbol_keeps_its_unit(tmp_path):
    for name in ("fit", "own"):
        with pytest.raises(sr.SymrelError, match='a rate in "fit"'):
            system_of(tmp_path, failing(mul(OWN, TIME)), parameter("own", FIT), symbolic=name)


@pytest.mark.parametrize(
    ("hazard", "case"),
    [
        (0.1, [failing(mul(HOURLY, HOURS))]),
        (1e-4, [failing(mul(FIT, 1e-9, HOURS))]),
        (1e-4, [failing(call("div", mul(FIT, TIME), 1e9))]),
        (1e-4, [failing(mul(SHARE, call("add", FIT, OTHER_FIT), call("pow", 10, -9), TIME))]),
        (500 / 8760, [failing(mul(YEARLY, call("div", HOURS, 8760)))]),
        (500 / 8766, [failing(call("div", mul(YEARLY, HOURS), 24, 365.25))]),
        (0.1 + 500 / 8760, [failing(mul(call("add", HOURLY, call("div", YEARLY, 8760)), TIME))]),
        (0.1 / 3, [failing(mul(call("div", FIT, OTHER_FIT), HOURLY, TIME))]),
        (0.876, [failing(mul(HOURLY, 8760))]),
        (5, [failing(mul(YEARLY, DECADE))]),
        (2.4, [failing(mul(24, HOURLY, TIME))]),
        (0.5, [failing(call("div", mul(DAILY, HOURS), 24))]),
        (1.5e-4, [failing(mul(HOURLY, call("div", REPAIR, 60)))]),
        (0.5, [call("exponential", OWN, HOURS), own(call("div", DAILY, 24), "per hour")]),
        ((1000 / 87600) ** 2, [failing(call("pow", call("div", HOURS, mul(DECADE, 8760)), 2))]),
        (1e-4, [failing(mul(OWN, HOURS)), own(mul(FIT, 1e-9), "hours-1")]),
        (500 / 7000, [call("exponential", OWN, HOURS), own(call("div", YEARLY, 7000), "hours-1")]),
        (500 / 8760, [call("exponential", YEARLY, OWN), own(call("div", HOURS, 8760), "years")]),
    ],
)
def test_units_that_agree_or_are_converted(hazard, case, tmp_path):
    system = system_of(tmp_path, *case, second=call("exponential", HOURLY, HOURS))
    value = system.reliability().evaluate(t=1000)
    assert -math.log(value) == pytest.approx(hazard + 0.1, rel=1e-12)


def test_a_whole_model_in_a_unit_that_the_format_lacks(tmp_path):
    second = failing(mul(call("add", DAILY, mul(24, HOURLY)), TIME))
    system = system_of(tmp_path, call("exponential", DAILY, TIME), second=second)
    assert -math.log(system.reliability().evaluate(t=10)) == pytest.approx(0.264, rel=1e-12)
