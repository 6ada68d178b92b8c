"""Each limit at its default, under a cap on memory and time; and growth at ten times the size.

Times are processor seconds. `python bench_limits.py NAME...` runs only those limits or inputs.
"""

import gc
import itertools
import json
import math
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sympy as sp
from measuring import Figure, report

import symrel as sr

MEMORY, SECONDS = 3 * 2**30, 120
LIFE = sr.Weibull(shape=1.5, scale=2)
p, x = sp.symbols("p x", positive=True)


def written(name, pieces):
    with open(name, "w") as file:
        file.writelines(pieces)
    return name


def components(n):
    return sr.System(sr.consecutive(3, n, kind="F"), LIFE).reliability().evaluate(t=0.1)


def votes(n):
    return sr.k_out_of_n(n // 2, n, kind="G").works(range(1, n))


def ring(k):
    return sr.consecutive(k, 2_000, kind="F", circular=True)


def complete_graph(n):
    return sr.network(list(itertools.combinations(range(n), 2)), (0, 1))


def strip(edges):
    length = edges // 7
    along = [((i, j), (i + 1, j)) for i in range(length) for j in range(4)]
    across = [((i, j), (i, j + 1)) for i in range(length) for j in range(3)]
    network = sr.network(along + across, ((0, 0), (length, 3)))
    return sr.System(network, sr.Fixed(0.99)).reliability().evaluate()


def standby(n):
    units = [sr.Weibull(shape=2, scale=i + 1) for i in range(n)]
    return sr.System(sr.series(1), sr.cold_standby(*units)).reliability().compile()(t=50)


def mean_of_parallel(n):
    rates = [sr.Exponential(rate=rate) for rate in sp.symbols(f"a1:{n + 1}")]
    return sr.System(sr.parallel(n), rates).mttf().expr


def given_failures(n):
    system = sr.System(sr.parallel(n), sr.Exponential(rate=1))
    return system.residual_reliability(1, max_failed=n // 2).expr


def typeset(n):
    names = sp.symbols(f"b0:{n // 100}")
    return sr.Measure.of(sp.Add(*map(sp.Mul(*sp.symbols("a1:99")).__mul__, names))).latex(
        width=None
    )


def digits(n):
    return sr.System(sr.consecutive(3, 100, kind="F"), LIFE).hazard().evaluate(t=1, digits=n)


def cancellation(bits):
    return sr.Measure.of(sp.exp(sp.exp(-sr.t)) - 1 - sp.exp(-sr.t)).evaluate(t=bits * 0.693)


def far_mrl(bits):
    return sr.System(sr.parallel(2), LIFE).mrl().evaluate(t=2 ** (2 * bits // 3))


def oscillation(n):
    return sr.Measure.of(sp.Integral(sp.sin(n * x) ** 2, (x, 0, 1))).evaluate()


def proof(n):
    return sr.verify((p**2 + 2 * p * x + x**2 + 2 * p + 2 * x + 1) ** n, (p + x + 1) ** (2 * n))


def long_sum(n):
    return sr.verify(rf"\sum_{{j=1}}^{{{n}}} j", n * (n + 1) // 2)


def cases(n):
    return sr.verify("n + 1", lambda n: n + 1, over={"n": range(n)})


def claims(n, formula="3p^2 - 2p^3", more=""):
    truth = "System(k_out_of_n(2, 3, kind='G'), Fixed(p)).reliability()"
    entry = f"formula = '{formula}'\ntruth = \"{truth}\"\n{more}\n"
    entries = (f'[[claim]]\nid = "c{i}"\n{entry}' for i in range(n))
    return sr.check(written("claims.toml", ["format = 1\n", *entries]), jobs=1)


def slow_claim(n):
    formula = r"3p^2 - 2p^3 + \sum_{j=0}^{3000} (-1)^j \binom{3000}{j}"
    return claims(1, formula + " n", f'over = {{ n = "1..{n}" }}').findings[0]


def sample(n):
    return sr.System(sr.series(1), sr.Exponential(rate=1)).sample(n, 1)


def formula(characters):
    terms = (rf"+{i:05} e^{{-{i:05}t}}" for i in range(1, characters // 18 + 1))
    return sr.parse_latex("".join(terms).ljust(characters))


def long_number(n):
    return sr.System(sr.series(2), sr.Fixed(f"1e-{n}")).reliability().evaluate()


def table(rows, columns=2, **options):
    head = ",".join(["t", "R", *(f"{i:x}_" for i in range(columns - 2))]) + "\n"
    lines = (f"{i}e-6,{math.exp(-i / 1e6):.6f}{',0' * (columns - 2)}\n" for i in range(1, rows + 1))
    truth = sr.System(sr.series(1), sr.Exponential(rate=1)).reliability()
    path = written("table.csv", itertools.chain([head], lines))
    return sr.verify_table(path, truth, printed="R", **options)


def columns(n):
    return table(3, n)


def places(n):
    return table(3, places=n)


def curves(n):
    life = sr.Exponential(rate=x)
    return sr.plot(sr.System(sr.parallel(2), life).reliability(), {"x": list(range(1, n + 1))})


def fault_tree(events, size=0):
    pairs = (
        f'<and><basic-event name="e{i}"/><basic-event name="e{i + 1}"/></and>'
        for i in range(events - 1)
    )
    data = (
        f'<define-basic-event name="e{i}"><float value="{i + 1}e-7"/></define-basic-event>'
        for i in range(events)
    )
    text = (
        f'<opsa-mef><define-fault-tree name="f"><define-gate name="top"><or>{"".join(pairs)}</or>'
        f"</define-gate></define-fault-tree><model-data>{''.join(data)}</model-data></opsa-mef>"
    )
    padding = itertools.repeat(" " * 1000, (size - len(text)) // 1000)
    path = written("tree.xml", itertools.chain([text], padding))
    return sr.read_open_psa(path).unreliability().evaluate()


def file_of(size):
    return fault_tree(min(size // 200, 10_000), size)


def brackets(n):
    return sr.verify("(1 + p" * n + ")" * n, sp.Add(*(p**i for i in range(n + 1))))


def integrals(n):
    names = sp.symbols(f"u1:{n + 1}", positive=True)
    integral = sp.Integral(sp.exp(-sp.Mul(*names)), *((u, 0, 1) for u in names))
    return sr.verify(integral, sp.Rational(1, 2))


def derivative(n):
    return sr.verify(rf"\frac{{d^{{{n}}}}}{{dt^{{{n}}}}} e^{{-t^2}}", sp.exp(-sr.t))


def root(n):
    return sr.verify(rf"\operatorname{{RootOf}}(x^{{{n}}} - x - 1, 0)", 1)


def steps(n):
    return sr.verify(rf"\sum_{{j=1}}^{{50000}} ({'+'.join(['j'] * (n // 50_000))})", 1)


def repair(n):
    return sr.verify(rf"\sum_{{j=1}}^{{{n}}} \frac{{p^j}}{{j + 2}}", sp.exp(p), repair=True)


def points(n):
    import numpy as np

    function = sr.System(sr.consecutive(3, 100, kind="F"), LIFE).reliability().compile()
    return function(t=np.linspace(0, 2, n))


# The sizes that are within the limit, just past it, and far past it.
LIMITS = {
    "COMPONENTS": (components, 100_000, 100_001, 10**12),
    "DIAGRAM_NODES": (votes, 5_600, 5_700, 100_000),
    "DIAGRAM_NODES, ring": (ring, 20, 66, 500),
    "DIAGRAM_NODES, network": (complete_graph, 11, 30, 60),
    "FRONTIER_WIDTH": (complete_graph, None, 66, 400),
    "STANDBY_PARTS": (standby, 8, 9, 10_000),
    "TERMS": (mean_of_parallel, 14, 15, 10_000),
    "EXPANSION_WORK": (given_failures, 30, 345, 1_000),
    "LATEX_SIZE": (typeset, 199_000, 201_000, 500_000),
    "DIGITS": (digits, 10_000, 10_001, 10**12),
    "SPARE_BITS": (cancellation, 32_000, 34_000, 10**12),
    "SPARE_BITS_IN_INTEGRALS": (far_mrl, 900, 1_200, 30_000),
    "QUADRATURE_POINTS": (oscillation, 1_000, 10**6, 10**12),
    "PROOF_WORK": (proof, 20, 60, 10_000),
    "CLAIM_TERMS": (long_sum, 100_000, 100_001, 10**12),
    "CASES": (cases, 10_000, 10_001, 10**12),
    "CLAIM_SECONDS": (slow_claim, 2, None, 10_000),
    "SAMPLE_SIZE": (sample, sr.limits.SAMPLE_SIZE, sr.limits.SAMPLE_SIZE + 1, 10**15),
    "TEXT_LENGTH": (formula, 100_000, 100_001, 10**7),
    "NUMBER_DIGITS": (long_number, 19_990, 20_001, 10**12),
    "TABLE_ROWS": (table, 100_000, 100_001, 900_000),
    "TABLE_COLUMNS": (columns, 16_384, 16_385, None),
    "CELL_DIGITS": (places, 1_000, 1_001, 10**12),
    "CURVES": (curves, 24, 25, 10**5),
    "FILE_BYTES": (file_of, 20_000_000, 20_001_000, 500_000_000),
    "NESTING": (brackets, 40, 41, 5_000),
    "INTEGRAL_DEPTH": (integrals, 2, 3, 30),
    "DERIVATIVE_ORDER": (derivative, 8, 9, 10**9),
    "ROOT_DEGREE": (root, 200, 201, 10**9),
    "FORMULA_STEPS": (steps, 1_900_000, 2_100_000, 10**9),
    "REPAIR_STEPS": (repair, 3, 300, 3_000),
}
# Past these the work ends, and the verdict stands on what was done.
NOT_REFUSED = ("PROOF_WORK", "REPAIR_STEPS")
# The usual size, and the most that the exponent of growth may be.
GROWTH = {
    "components": (components, 5_000, 1.2),
    "events": (fault_tree, 2_000, 1.2),
    "edges": (strip, 1_000, 1.2),
    "rows": (table, 1_000, 1.2),
    "claims": (claims, 100, 1.2),
    "characters": (formula, 5_000, 1.2),
    "digits": (digits, 1_000, 2),  # Multiplication is not linear.
    "points": (points, 10**6, 1.2),
}


def attempt(name, size, warm_up):
    """Reports the seconds, and what was said. It runs in a process of its own."""
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    function = globals()[name]

    def said():
        try:
            result = function(size)
        except sr.SymrelError as error:
            return f"refused: {error}"
        return f"done: {getattr(result, 'reason', '')}"

    if warm_up:
        function(warm_up)
        gc.freeze()
    start, outcome = processor_seconds(), said()
    report([processor_seconds() - start, outcome])


def processor_seconds():
    """With those of ended workers. Other work on the machine changes these less than the clock."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def capped(function, size, warm_up=None):
    """Seconds, peak MB, and what was said."""
    program = (
        f"import sys; sys.path.insert(0, {str(Path(__file__).parent.resolve())!r});"
        f"import bench_limits; bench_limits.attempt({function.__name__!r}, {size}, {warm_up})"
    )
    wait = SECONDS + sr.limits.CLAIM_SECONDS * (function is slow_claim)
    with tempfile.TemporaryDirectory() as folder:
        try:
            process = subprocess.run(
                [sys.executable, "-c", program],
                cwd=folder,
                capture_output=True,
                text=True,
                timeout=wait,
            )
        except subprocess.TimeoutExpired:
            return math.inf, math.nan, f"no answer in {wait} s"
    if process.returncode:
        return math.inf, math.nan, f"status {process.returncode}: {process.stderr[-200:]}"
    (spent, said), memory = json.loads(process.stdout.splitlines()[-1])
    return spent, memory, said


def tried(name):
    function, *sizes = LIMITS[name]
    limit = name.partition(",")[0]
    for place, size in zip(("within", "past", "far past"), sizes, strict=True):
        if size is None:
            continue
        spent, memory, said = capped(function, size)
        is_refusal = place != "within" and limit not in NOT_REFUSED
        is_named = f"symrel.limits.{limit}" in said
        if not (is_named if is_refusal else said.startswith("done") and not is_named):
            spent = math.inf
        most = 15 + sr.limits.CLAIM_SECONDS * (function is slow_claim) if is_refusal else SECONDS
        detail = f"{function.__name__}({size:_}), {memory:.0f} MB; {said[:160]}"
        yield Figure(f"{name}, {place}, seconds", spent, detail, at_most=most)


def growth(name):
    function, size, most = GROWTH[name]
    runs = [capped(function, n, warm_up=size // 10) for n in (size, 10 * size)]
    (small, _, _), (large, memory, said) = runs
    exponent = math.log10(large / small) if said.startswith("done") else math.inf
    detail = f"{small:.3g} s for {size:,} and {large:.3g} s for {10 * size:,}, in {memory:.0f} MB"
    # Where a fixed cost is all that is seen, noise can make the exponent negative.
    return Figure(f"growth, exponent of {name}", max(exponent, 0), detail, at_most=most)


def figures(names=(*LIMITS, *GROWTH)):
    for name in names:
        yield from tried(name) if name in LIMITS else [growth(name)]


if __name__ == "__main__":
    for figure in figures(sys.argv[1:] or (*LIMITS, *GROWTH)):
        print(figure, flush=True)
