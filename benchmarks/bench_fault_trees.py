"""The coherent Aralia trees, from file to probability, beside SCRAM; and their cut-set counts."""

import json
import os
import shutil
import subprocess
from functools import partial
from pathlib import Path

from measuring import Figure, in_fresh_process, seconds

import symrel as sr

FOLDER = Path(os.environ.get("ARALIA", Path(__file__).resolve().parents[2] / "shared/data/aralia"))
SMALLEST, REPEATS = "chinese", 3


def probability(name):
    return float(sr.read_open_psa(FOLDER / f"{name}.xml").unreliability().evaluate(digits=15))


def timed(names):
    """Start-up is left out: the imports, and a first call."""
    import symrel.structures.arrays  # noqa: F401

    probability(SMALLEST)
    return [seconds(partial(probability, name)) for name in names]


def counted(names):
    def count(name):
        return sr.read_fault_tree(FOLDER / f"{name}.xml").minimal_cuts().count

    return [seconds(partial(count, name)) for name in names]


def ranked(names):
    def table(name):
        return len(sr.read_open_psa(FOLDER / f"{name}.xml").importances().ranked())

    table(SMALLEST)
    return [seconds(partial(table, name))[0] for name in names]


def scram_seconds(name):
    options = ["--bdd", "--probability", "true", "-l", "1", "-o", os.devnull]
    command = ["scram", *options, str(FOLDER / f"{name}.xml")]
    return seconds(partial(subprocess.run, command, check=True, capture_output=True), REPEATS)[0]


def figures():
    if not (FOLDER.exists() and shutil.which("scram")):
        raise SystemExit("this needs the program scram, and the Aralia trees in the folder $ARALIA")
    everything = json.loads((FOLDER / "expected.json").read_text())
    known = {name: x for name, x in everything.items() if x["coherent"] and x["top_probability"]}
    runs = [in_fresh_process(timed, list(known)) for _ in range(REPEATS)]
    ours = [min(results[i][0] for results, _ in runs) for i in range(len(known))]
    right = sum(
        f"{value:.5E}" == tree["top_probability"].upper()
        for (_, value), tree in zip(runs[0][0], known.values(), strict=True)
    )
    yield Figure("probabilities right to six digits", right, f"of {len(known)}", len(known))
    theirs = [scram_seconds(name) for name in known]
    # SCRAM's quickest tree stands for its start-up.
    net = sum(theirs) - len(theirs) * min(theirs)
    slowest = max(zip(ours, known, strict=True))
    detail = (
        f"{sum(ours):.2f} s, and {net:.2f} s ({sum(theirs):.2f} s with start-up); "
        f"the slowest is {slowest[1]}, {slowest[0]:.2f} s"
    )
    yield Figure("total time over SCRAM's", sum(ours) / net, detail, at_most=3)
    memory = max(megabytes for _, megabytes in runs)
    yield Figure("peak memory, MB", memory, "all trees in one process", at_most=2000)
    times, memory = in_fresh_process(ranked, list(known))
    detail = f"{sum(times):.1f} s in all, {max(times):.1f} s at most; {memory:.0f} MB"
    yield Figure("importance tables, time over the probabilities'", sum(times) / sum(ours), detail)
    counts = {name: x["minimal_cut_sets"] for name, x in known.items() if x["minimal_cut_sets"]}
    results, memory = in_fresh_process(counted, list(counts))
    right = sum(x == count for (_, x), count in zip(results, counts.values(), strict=True))
    times = [time for time, _ in results]
    detail = f"of {len(counts)}; {sum(times):.0f} s in all, {max(times):.1f} s at most"
    yield Figure("cut-set counts right", right, detail, at_least=len(counts))
    yield Figure("peak memory of counting, MB", memory, "all trees in one process", at_most=2000)
