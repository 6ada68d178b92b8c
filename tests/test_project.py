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


MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for path in (ROOT / "symrel").rglob("*.py")
    if not path.stem.startswith("__")
}


def imports_of(path):
    """Also those imported inside a function, or only for their types."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path.name} has a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = (x for alias in node.names for x in (prefix[:-1], prefix + alias.name))
            yield from (name for name in names if name in MODULES)


def test_imports_go_one_way():
    table = (ROOT / "docs" / "architecture.md").read_text().split("## Packages")[1].split("##")[0]
    layers = [
        name
        for row in re.findall(r"^\| (`.*?) \|", table, re.M)
        for name in re.findall(r"\w+", row)
    ]
    assert len(MODULES) > 100
    for name, path in MODULES.items():
        own = layers.index(name.split(".")[1])
        for other in imports_of(path):
            assert layers.index(other.split(".")[1]) <= own, f"{name} imports {other}"


def test_the_documented_limits_are_the_real_ones():
    rows = re.findall(
        r"^\| `([A-Z_]+)` \| ([\d,]+) ", (ROOT / "docs" / "accuracy.md").read_text(), re.M
    )
    real = {name: value for name, value in vars(sr.limits).items() if name.isupper()}
    assert {name: int(value.replace(",", "")) for name, value in rows} == real
