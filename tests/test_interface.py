"""The public interface is what docs/interface.md lists."""

import dataclasses
import inspect
import re
from pathlib import Path

import pytest
import sympy as sp

import symrel as sr
from symrel.checking.repair.search import Edited
from symrel.checking.tables.cells import Cell
from symrel.checking.tables.verify_table import TableVerdict
from symrel.checking.verdict import Case, Counterexample, Reading
from symrel.claims.claim import Claim
from symrel.claims.files import ClaimFile
from symrel.claims.findings import Finding
from symrel.claims.report import Report
from symrel.cli.group import symrel as commands
from symrel.structures.general import GeneralStructure, Recurrence
from symrel.structures.minimal_sets import MinimalSets
from symrel.systems.importance.table import Importances

ROOT = Path(__file__).parent.parent
RESULTS = (
    *(MinimalSets, GeneralStructure, Recurrence, Importances, Case, Counterexample, Reading),
    *(TableVerdict, Cell, ClaimFile, Claim, Report, Finding),
)
OWNERS = {kind.__name__: kind for kind in RESULTS} | {"Repair": Edited}


def listed():
    """(owner or "", name, arguments or "") of each entry."""
    page = (ROOT / "docs" / "interface.md").read_text("utf-8")
    for row in re.findall(r"^\| (.*?) \| (`.*) \|$", page, re.M):
        owner = re.fullmatch(r"`(\w+)`.*", row[0])
        for name, arguments in re.findall(r"`(\w+)(\(.*?\))?`", row[1]):
            yield owner[1] if owner else "", name, arguments


LISTED = list(listed())


def arguments_of(function):
    parameters = inspect.signature(function).parameters.values()
    plain = [x.replace(annotation=x.empty) for x in parameters if x.name != "self"]
    return str(inspect.Signature(plain)).replace("'", '"')


def test_the_names_are_exactly_those_listed():
    assert sorted(sr.__all__) == sorted(name for owner, name, _ in LISTED if not owner)
    assert sorted(dir(sr)) == sorted(sr.__all__)


@pytest.mark.parametrize(("owner", "name", "arguments"), LISTED)
def test_each_signature(owner, name, arguments):
    holder = OWNERS.get(owner) or (getattr(sr, owner) if owner else sr)
    if not hasattr(holder, name):
        fields = dataclasses.fields(holder) if dataclasses.is_dataclass(holder) else ()
        assert name in [*(x.name for x in fields), *inspect.get_annotations(holder)]
        return
    member = getattr(holder, name)
    if isinstance(member, sp.FunctionClass):
        assert len(member.least) == arguments.count(",") + 1
    elif arguments:
        assert arguments_of(member) == arguments
    else:
        assert not inspect.isfunction(member)
    assert owner or member is sr.t or inspect.getdoc(member)


def test_the_commands_and_their_options_are_those_in_the_manual():
    page = (ROOT / "docs" / "command-line.md").read_text("utf-8")
    synopsis = re.search(r"```text\n(.*?)```", page, re.S)[1]
    usages = {x.split()[0]: x for x in re.split(r"^symrel ", synopsis, flags=re.M)[1:]}
    assert sorted(usages) == sorted(commands.commands)
    for name, command in commands.commands.items():
        real = {x for option in command.params for x in option.opts if x.startswith("--")}
        assert set(re.findall(r"--[a-z]+", usages[name])) == real, name
