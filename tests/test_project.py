"""The demo runs, the layers hold, and the table of limits is the code's."""

import ast
import re
import runpy
from pathlib import Path

import symrel as sr

ROOT = Path(__file__).parent.parent


def test_the_demo(capsys):
    runpy.run_path(str(ROOT / "notebooks" / "demo.py"))
    output = capsys.readouterr().out
    for part in (
        r"\begin{aligned}",
        "proved in 6 of 6",
        "eq-10: refuted: at",
        "1,000,000",
    ):
        assert part in output


def test_imports_go_one_way():
    table = (ROOT / "docs" / "architecture.md").read_text().split("## Packages")[1].split("##")[0]
    layers = [
        name
        for row in re.findall(r"^\| (`.*?) \|", table, re.M)
        for name in re.findall(r"\w+", row)
    ]
    for path in (ROOT / "symrel").glob("*/*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("symrel."):
                assert layers.index(node.module.split(".")[1]) <= layers.index(path.parent.name), (
                    path
                )


def test_the_documented_limits_are_the_real_ones():
    rows = re.findall(
        r"^\| `([A-Z_]+)` \| ([\d,]+) ", (ROOT / "docs" / "accuracy.md").read_text(), re.M
    )
    real = {name: value for name, value in vars(sr.limits).items() if name.isupper()}
    assert {name: int(value.replace(",", "")) for name, value in rows} == real
