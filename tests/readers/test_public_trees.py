"""Public fault trees with known answers. benchmarks/bench_fault_trees.py has the slow ones too."""

import json
from pathlib import Path

import pytest

import symrel as sr

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
SLOW = ("edfpa", "edf9202", "edf9203", "edf9204", "jbd9601", "das9207", "nus9601")
UNSUPPORTED = {"not", "xor", "GLM", "periodic-test"}


def known(folder):
    path = DATA / folder / "expected.json"
    return json.loads(path.read_text()) if path.exists() else {}


ARALIA, MODELS = known("aralia"), known("open-psa")


def check(system, expected):
    value = system.unreliability().evaluate(t=8760)
    assert f"{float(value):.5e}" == f"{float(expected['top_probability']):.5e}"
    if expected.get("minimal_cut_sets"):
        assert system.structure.minimal_cuts().count == expected["minimal_cut_sets"]


@pytest.mark.parametrize("name", [name for name in ARALIA if not name.startswith(SLOW)])
def test_aralia(name):
    path = DATA / "aralia" / f"{name}.xml"
    if ARALIA[name]["coherent"]:
        check(sr.read_open_psa(path), ARALIA[name])
    else:
        with pytest.raises(sr.SymrelError, match=r"line \d+: <(not|xor)> in gate"):
            sr.read_open_psa(path)


@pytest.mark.parametrize("name", MODELS)
def test_small_models(name):
    paths = [DATA / "open-psa" / file for file in MODELS[name]["files"]]
    if unsupported := UNSUPPORTED & set(MODELS[name]["features"]):
        with pytest.raises(sr.SymrelError, match=f"<({'|'.join(unsupported)})> in"):
            sr.read_open_psa(*paths)
    else:
        check(sr.read_open_psa(*paths), MODELS[name])
