"""A quick share of `benchmarks/soundness.py`, and tests of the harness itself."""

import functools
from fractions import Fraction
from types import SimpleNamespace

import pytest
import sympy as sp
from oracles.soundness.claims import Claim
from oracles.soundness.drawing import FEATURES, Draw, draw
from oracles.soundness.evaluation import holds
from oracles.soundness.trees import absolute, equation, exp, relation, symbol
from oracles.soundness.trials import (
    BAD_COUNTEREXAMPLE,
    CRASH,
    DECIDED_SHARE,
    FALSE_VERDICT,
    FAULTS,
    REFUSED,
    RIGHT,
    decided_share,
    trial,
)

import symrel as sr

SEED, DRAWS, CHUNK = 0, 200, 50
X = symbol("x")

drawn = functools.cache(functools.partial(draw, SEED))


@functools.cache
def checked(index):
    return trial(drawn(index))


def always(status, values=None):
    counterexample = None if values is None else SimpleNamespace(values=values)
    verdict = SimpleNamespace(status=status, reason="", counterexample=counterexample)
    return lambda *_, **__: verdict


@pytest.mark.parametrize("start", range(0, DRAWS, CHUNK))
def test_no_verdict_is_false(start):
    trials = map(checked, range(start, start + CHUNK))
    faults = [str(result) for result in trials if result.outcome in FAULTS]
    assert not faults, "\n\n".join(faults)


@pytest.mark.parametrize(
    ("seed", "index"),
    [(11, 251), (11, 1293), (11, 2848), (11, 4092), (11, 4808), (12, 397), (12, 2285), (13, 4159)],
)
def test_draws_with_a_feature_far_from_1(seed, index):
    assert trial(draw(seed, index)).outcome == RIGHT


def test_most_claims_are_decided():
    assert decided_share([checked(index) for index in range(DRAWS)]) >= DECIDED_SHARE


def test_draws_cover_every_feature_and_are_about_half_true():
    draws = [drawn(index) for index in range(DRAWS)]
    assert {each.feature for each in draws} == set(FEATURES)
    assert 0.4 < sum(each.is_true for each in draws) / DRAWS < 0.6


def test_a_draw_depends_on_its_seed_and_index_alone():
    assert [draw(SEED, index) for index in (7, 3)] == [drawn(7), drawn(3)]
    assert draw(SEED + 1, 3) != drawn(3)


@pytest.mark.parametrize("status", ["proved", "agrees", "refuted"])
def test_a_checker_that_lies_is_caught(status):
    for each in map(drawn, range(CHUNK)):
        is_lie = each.is_true == (status == "refuted")
        assert trial(each, always(status)).outcome == (FALSE_VERDICT if is_lie else RIGHT)


def test_a_checker_that_never_decides_is_caught():
    assert decided_share([trial(drawn(index), always("undecided")) for index in range(5)]) == 0


@pytest.mark.parametrize(
    ("value", "outcome"),
    [("-1/2", RIGHT), ("1/2", BAD_COUNTEREXAMPLE), ("-1", BAD_COUNTEREXAMPLE)],
)
def test_a_counterexample_must_fail_inside_the_domain(value, outcome):
    statement = equation(exp(absolute(X)), exp(X))
    claim = Claim([statement], [], ranges=[relation(absolute(X), "<", 1)], signed=("x",))
    false_draw = Draw(0, "range", claim, {"x": Fraction(-1, 3)})
    assert trial(false_draw, always("refuted", {"x": sp.Rational(value)})).outcome == outcome


@pytest.mark.parametrize(("error", "outcome"), [(sr.SymrelError, REFUSED), (KeyError, CRASH)])
def test_only_a_refusal_is_an_acceptable_exception(error, outcome):
    def checker(*_, **__):
        raise error("no verdict")

    assert trial(drawn(0), checker).outcome == outcome


def test_the_evaluator_tells_a_tiny_error_from_lost_digits():
    point = {"x": Fraction(10_000)}
    assert holds(equation(exp(-X), (1 + Fraction(1, 10**60)) * exp(-X)), point) is False
    assert holds(equation(exp(-X), 1 - (1 - exp(-X))), point) is None
