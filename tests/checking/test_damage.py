"""A quick slice of benchmarks/damage.py."""

import pytest
from oracles.damage.corpus import CORPUS
from oracles.damage.edits import damages
from oracles.damage.trials import CHANGED, effect, is_correct, trial

each_formula = pytest.mark.parametrize("formula", CORPUS, ids=lambda formula: formula.title)


@pytest.mark.audit
@each_formula
def test_the_corpus_is_correct_by_its_own_evaluator(formula):
    assert is_correct(formula)


@each_formula
def test_a_correct_formula_is_not_refuted(formula):
    assert trial(formula).status in {"proved", "agrees"}


def test_damage_is_refuted_and_mostly_repaired():
    edits = [damage for damage in damages(CORPUS[::5], 1, seed=0) if effect(damage) == CHANGED]
    assert len(edits) >= 8
    results = {
        f"{damage.original.title}: {damage.description}": trial(damage.damaged, damage.original)
        for damage in edits
    }
    assert not {edit: result for edit, result in results.items() if result.status != "refuted"}
    missed = [edit for edit, result in results.items() if not result.is_repaired]
    assert len(missed) < len(edits) / 2, missed
