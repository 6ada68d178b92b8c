"""Draws true and false claims from a seed, and counts the false verdicts of `verify`."""

import argparse
import functools
import signal
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

# This comes first in the path, so that `soundness` is the package and not this script.
sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

from oracles.soundness.drawing import FEATURES, draw, first_indices
from oracles.soundness.trials import (
    BAD_COUNTEREXAMPLE,
    CRASH,
    DECIDED_SHARE,
    FALSE_VERDICT,
    FAULTS,
    REFUSED,
    RIGHT,
    UNDECIDED,
    Trial,
    decided_share,
    trial,
)

TIMEOUT = "timeout"
TIME_LIMIT = 60
OUTCOMES = (RIGHT, UNDECIDED, REFUSED, TIMEOUT, *FAULTS)


class OutOfTime(BaseException):
    """Not an Exception, so that no handler in the checker takes it."""


def interrupt(*_):
    raise OutOfTime


def run(seed, index):
    drawn = draw(seed, index)
    signal.signal(signal.SIGALRM, interrupt)
    signal.alarm(TIME_LIMIT)
    try:
        return trial(drawn)
    except OutOfTime:
        return Trial(drawn, TIMEOUT, f"no verdict in {TIME_LIMIT} s", TIME_LIMIT)
    finally:
        signal.alarm(0)


def run_all(seed, indices, jobs):
    task = functools.partial(run, seed)
    if jobs == 1:
        return list(map(task, indices))
    with ProcessPoolExecutor(jobs) as pool:
        return list(pool.map(task, indices, chunksize=10))


def print_table(trials):
    headings = ["draws", "true", *OUTCOMES, "decided", "mean s"]
    print(f"{'feature':<18}  " + "  ".join(headings))
    for feature in [*FEATURES, "all"]:
        group = [result for result in trials if feature in (result.draw.feature, "all")]
        if not group:
            continue
        counts = Counter(result.outcome for result in group)
        cells = [
            len(group),
            sum(result.draw.is_true for result in group),
            *(counts[outcome] for outcome in OUTCOMES),
            f"{decided_share(group):.1%}",
            f"{sum(result.seconds for result in group) / len(group):.2f}",
        ]
        padded = (f"{cell:>{len(heading)}}" for cell, heading in zip(cells, headings, strict=True))
        print(f"{feature:<18}  " + "  ".join(padded))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2, help="processes")
    parser.add_argument("--only", choices=FEATURES, metavar="FEATURE", help=", ".join(FEATURES))
    options = parser.parse_args()
    if options.draws < 1 or options.jobs < 1:
        parser.error("--draws and --jobs must be at least 1")

    start = time.perf_counter()
    trials = run_all(options.seed, first_indices(options.draws, options.only), options.jobs)
    misses = [result for result in trials if result.outcome != RIGHT]
    if misses:
        print("import sympy as sp\nimport symrel as sr\n")
    for result in sorted(misses, key=lambda result: OUTCOMES.index(result.outcome)):
        print(f"{result}\n")
    print_table(trials)

    slowest = max(trials, key=lambda result: result.seconds)
    print(
        f"\n{time.perf_counter() - start:.0f} s with {options.jobs} jobs, seed {options.seed};"
        f" the slowest was draw {slowest.draw.index}, with {slowest.seconds:.1f} s"
    )
    outcomes = {result.outcome for result in trials}
    targets = {
        "no verdict is false": FALSE_VERDICT not in outcomes,
        "no counterexample is wrong": BAD_COUNTEREXAMPLE not in outcomes,
        "no exception other than a refusal": CRASH not in outcomes,
        f"at least {DECIDED_SHARE:.0%} are decided": decided_share(trials) >= DECIDED_SHARE,
    }
    for target, is_met in targets.items():
        print(f"{'met' if is_met else 'MISSED':<8}{target}")
    return int(not all(targets.values()))


if __name__ == "__main__":
    sys.exit(main())
