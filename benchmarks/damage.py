"""Damages correct formulas by seeded single edits, and counts what `verify` refutes and repairs."""

import argparse
import functools
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

from oracles.damage.corpus import CORPUS
from oracles.damage.edits import KINDS, damages
from oracles.damage.printing import printed
from oracles.damage.trials import CHANGED, GAPS, NO_VALUE, UNCHANGED, effect, is_correct, trial

REPAIRED_SHARE = 0.8

# Truths are lambdas, which do not pickle: each worker draws the same edits, and gets numbers.
drawn = functools.cache(functools.partial(damages, CORPUS))


def run_intact(index):
    if not is_correct(CORPUS[index]):
        raise AssertionError(f"the corpus is wrong: {CORPUS[index].title}")
    return trial(CORPUS[index])


def run_damaged(edits, seed, index):
    damage = drawn(edits, seed)[index]
    outcome = effect(damage)
    return outcome, trial(damage.damaged, damage.original if outcome == CHANGED else None)


def tally(trials):
    counts = Counter(result.status.split(":")[0] for result in trials)
    return ", ".join(f"{count} {status}" for status, count in counts.most_common()) or "none"


def share(part, whole):
    return f"{part} of {whole}" + (f" ({part / whole:.1%})" if whole else "")


def show(formula, result, edit=None):
    text, define = printed(formula)
    print(f"  {formula.title}: {result.status}, {result.seconds:.1f} s")
    if edit:
        print(f"      {edit.kind}: {edit.description}")
    print(f"      {text}")
    for head, body in define.items():
        print(f"      where {head} = {body}")
    for description, _ in result.repairs:
        print(f"      offered: {description}")


def show_edits(rows, is_listed):
    listed = [(damage, result) for damage, result in rows if is_listed(result)]
    for damage, result in listed:
        show(damage.damaged, result, damage)
    return len(listed)


def report_repairs(rows):
    repaired = sum(result.is_repaired for _, result in rows)
    first = sum(result.repairs[0][1] for _, result in rows if result.repairs)
    offered = [holds for _, result in rows for _, holds in result.repairs]
    print(f"\nWith a repair that holds: {share(repaired, len(rows))}")
    print(f"  the first one offered holds: {share(first, len(rows))}")
    print(f"  of all repairs offered, hold: {share(sum(offered), len(offered))}")
    for kind in KINDS:
        results = [result.is_repaired for damage, result in rows if damage.kind == kind]
        print(f"  {kind:<22}{share(sum(results), len(results))}")
    print("\nRefuted, but not repaired:")
    show_edits(rows, lambda result: result.status == "refuted" and not result.is_repaired)
    return repaired


def report(intact, by_effect):
    """Prints the findings, and says of each target whether it is met."""
    print(f"{len(CORPUS)} correct formulas: {tally(intact)}")
    for formula, result in zip(CORPUS, intact, strict=True):
        if result.status not in {"proved", "agrees"}:
            show(formula, result)

    def heading(outcome):
        rows = by_effect[outcome]
        print(f"\nThe edit {outcome} ({len(rows)}): {tally(result for _, result in rows)}")
        return rows

    changed = heading(CHANGED)
    escaped = show_edits(changed, lambda result: result.status != "refuted")
    wronged = show_edits(heading(UNCHANGED), lambda result: result.status == "refuted")
    show_edits(heading(NO_VALUE), lambda result: result.status in {"proved", "agrees"})
    heading(GAPS)
    repaired = report_repairs(changed)
    return {
        "no correct formula is refuted": all(result.status != "refuted" for result in intact),
        "no edit that keeps the value is refuted": not wronged,
        "every edit that changes the value is refuted": not escaped,
        f"at least {REPAIRED_SHARE:.0%} of those are repaired": (
            repaired >= REPAIRED_SHARE * len(changed)
        ),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edits", type=int, default=5, help="edits of each formula")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2, help="processes")
    options = parser.parse_args()

    start = time.perf_counter()
    edits = drawn(options.edits, options.seed)
    run = functools.partial(run_damaged, options.edits, options.seed)
    with ProcessPoolExecutor(options.jobs) as pool:
        intact = list(pool.map(run_intact, range(len(CORPUS))))
        results = list(pool.map(run, range(len(edits))))
    by_effect = {outcome: [] for outcome in (CHANGED, UNCHANGED, NO_VALUE, GAPS)}
    for damage, (outcome, result) in zip(edits, results, strict=True):
        by_effect[outcome].append((damage, result))

    targets = report(intact, by_effect)
    times = sorted(result.seconds for result in [*intact, *(result for _, result in results)])
    print(
        f"\n{time.perf_counter() - start:.0f} s with {options.jobs} jobs, seed {options.seed};"
        f" a call of verify took {times[len(times) // 2]:.2f} s at the median,"
        f" and {times[-1]:.1f} s at most"
    )
    for target, is_met in targets.items():
        print(f"{'met' if is_met else 'MISSED':<8}{target}")
    return int(not all(targets.values()))


if __name__ == "__main__":
    sys.exit(main())
