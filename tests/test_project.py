"""The demo runs, the layers hold, and the table of limits is the code's."""

import ast
import re
import runpy
from pathlib import Path

import pytest

import symrel as sr

ROOT = Path(__file__).parent.parent


@pytest.mark.audit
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


def imported_layers(path):
    """Also those imported inside a function, or only for their types."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path.name} has a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = [(prefix + alias.name).split(".") for alias in node.names]
            yield from (name[1] for name in names if name[0] == "symrel")


def test_imports_go_one_way():
    table = (ROOT / "docs" / "architecture.md").read_text().split("## Packages")[1].split("##")[0]
    layers = [
        name
        for row in re.findall(r"^\| (`.*?) \|", table, re.M)
        for name in re.findall(r"\w+", row)
    ]
    paths = [x for x in (ROOT / "symrel").rglob("*.py") if not x.stem.startswith("__")]
    assert len(paths) > 100
    for path in paths:
        own = layers.index(path.relative_to(ROOT).with_suffix("").parts[1])
        for layer in imported_layers(path):
            assert layers.index(layer) <= own, f"{path.name} imports {layer}"


def test_the_documented_limits_are_the_real_ones():
    rows = re.findall(
        r"^\| `([A-Z_]+)` \| ([\d,]+) ", (ROOT / "docs" / "accuracy.md").read_text(), re.M
    )
    real = {name: value for name, value in vars(sr.limits).items() if name.isupper()}
    assert {name: int(value.replace(",", "")) for name, value in rows} == real
