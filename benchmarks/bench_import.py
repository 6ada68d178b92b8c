"""`import symrel` beside `import sympy`, each in new processes, taking turns."""

import statistics
import subprocess
import sys

from measuring import Figure, in_turns


def import_time(statement):
    program = f"import time; s = time.perf_counter(); {statement}; print(time.perf_counter() - s)"
    return float(subprocess.check_output([sys.executable, "-c", program]))


def figures():
    # A bare `import symrel` loads next to nothing, so it is timed with what describes a system.
    usual = "from symrel import consecutive, from_paths, linear_count, Weibull, Gamma, Shocks"
    statements = (usual, "from symrel import *", "import sympy")
    ours, everything, theirs = map(statistics.median, in_turns(import_time, statements, 11))
    detail = f"symrel {ours:.3f} s, sympy {theirs:.3f} s (medians of 11)"
    yield Figure("import, times that of SymPy", ours / theirs, detail, at_most=1.3)
    yield Figure("  with every public name loaded", everything / theirs, f"{everything:.3f} s")
