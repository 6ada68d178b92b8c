"""`import symrel` beside `import sympy`, each in new processes, taking turns."""

import statistics
import subprocess
import sys

from measuring import Figure


def import_time(module):
    program = (
        f"import time; s = time.perf_counter(); import {module}; print(time.perf_counter() - s)"
    )
    return float(subprocess.check_output([sys.executable, "-c", program]))


def figures():
    runs = [(import_time("symrel"), import_time("sympy")) for _ in range(11)]
    ours, theirs = map(statistics.median, zip(*runs, strict=True))
    detail = f"symrel {ours:.3f} s, sympy {theirs:.3f} s (medians of 11)"
    yield Figure("import, times that of SymPy", ours / theirs, detail, at_most=1.3)
