"""Runs exported source in its own language, and gives its values at some points."""

import os
import shutil
import subprocess

import numpy as np
import pytest


def tool(name):
    if shutil.which(name) is None and not os.environ.get("CI"):
        pytest.skip(f"{name} is not installed")
    return name


def run_python(jobs, folder):
    results = []
    for name, source, rows in jobs:
        imports = {line for line in source.splitlines() if "import " in line and line[0] != "#"}
        assert imports <= {"import numpy as np", "from scipy import special"}
        namespace = {}
        exec(source, namespace)
        results.append(np.broadcast_to(namespace[name](*np.array(rows).T), len(rows)))
    return results


def run_c(jobs, folder):
    calls = [
        f'printf("%.17g\\n", {name}({", ".join(repr(float(x)) for x in row)}));'
        for name, _, rows in jobs
        for row in rows
    ]
    sources = "".join(source for _, source, _ in jobs)
    main = "#include <stdio.h>\nint main(void) {\n" + "\n".join(calls) + "\nreturn 0;\n}\n"
    (folder / "model.c").write_text(sources + main)
    strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
    subprocess.run([tool("gcc"), *strict, "model.c", "-lm", "-o", "model"], cwd=folder, check=True)
    return parted(subprocess.check_output([folder / "model"], text=True), jobs)


def run_r(jobs, folder):
    lines = ["options(warn = 2)", *(source for _, source, _ in jobs)]
    for name, _, rows in jobs:
        columns = (
            f"c({', '.join(float(x).hex() for x in column)})" for column in zip(*rows, strict=True)
        )
        lines.append(
            f'writeLines(sprintf("%.17g", rep_len({name}({", ".join(columns)}), {len(rows)})))'
        )
    (folder / "model.R").write_text("\n".join(lines) + "\n")
    output = subprocess.check_output([tool("Rscript"), "--vanilla", folder / "model.R"], text=True)
    return parted(output.replace("NA\n", "nan\n"), jobs)


def parted(output, jobs):
    values = np.array(output.split(), dtype=float)
    return np.split(values, np.cumsum([len(rows) for _, _, rows in jobs])[:-1])


RUNNERS = {"python": run_python, "c": run_c, "r": run_r}
