"""The components' own formulas in the neutral form: one function for each family and quantity."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby

import sympy as sp

from symrel.errors import SymrelError
from symrel.export.code import routines
from symrel.export.code.formulas import neutral
from symrel.export.code.neutral import Unit, identifiers
from symrel.expressions.stable import for_floats
from symrel.expressions.symbols import name_of
from symrel.lifetimes.lifetime import Law, Lifetime
from symrel.numeric.floats import constant
from symrel.numeric.law_formulas import log_formula, with_both_chances

# More lifetimes of one family than this, with numbers for parameters, go into tables.
_MOST_WRITTEN_OUT = 12


class Components:
    """Defines `survival(row, t, parameters)` and its like in `unit`, as they are asked for."""

    def __init__(self, unit: Unit, lifetimes: Sequence[Lifetime], names: Mapping[str, str]) -> None:
        self._unit, self._names = unit, names
        self.lifetimes = [with_both_chances(lifetime) for lifetime in lifetimes]
        self._laws = list(dict.fromkeys(lifetime.law for lifetime in self.lifetimes))

    def function(self, quantity: str) -> str:
        """For "survival", "failure", or "log_" before either or before "hazard". Gives its name."""
        name = f"component_{quantity}"
        if name not in self._unit.functions:
            rows = [line for run in self._runs() for line in self._returning(run, quantity)]
            arguments = (argument for lifetime in self.lifetimes for argument in lifetime.arguments)
            lines = [*unpacking(self._names, *arguments), *rows, "return nan"]
            self._unit.define(f"def {name}(row: int, t, parameters: Array):\n" + indented(lines))
        return name

    def _runs(self) -> list[list[int]]:
        def kind(row: int) -> object:
            lifetime = self.lifetimes[row]
            return lifetime.law if all(a.is_number for a in lifetime.arguments) else row

        runs = [list(rows) for _, rows in groupby(range(len(self.lifetimes)), kind)]
        return [
            part
            for run in runs
            for part in ([run] if len(run) > _MOST_WRITTEN_OUT else [[row] for row in run])
        ]

    def _returning(self, rows: list[int], quantity: str) -> list[str]:
        first = self.lifetimes[rows[0]]
        if len(rows) == 1:
            test = f"row == {rows[0]}"
            arguments = [neutral(for_floats(a), self._names, guarded=True) for a in first.arguments]
        else:
            test, arguments = f"row <= {rows[-1]}", []
            for i, name in enumerate(first.law.names):
                table = f"{name}_from_{rows[0]}"
                self._unit.tables[table] = [
                    float(constant(self.lifetimes[row].arguments[i])) for row in rows
                ]
                arguments.append(f"{table}[row - {rows[0]}]")
        return [
            f"if {test}:",
            f"    return {self._of_law(first.law, quantity)}({', '.join(['t', *arguments])})",
        ]

    def _of_law(self, law: Law, quantity: str) -> str:
        family = "custom" if law.is_custom else re.sub(r"\W", "_", law.name.lower())
        name = f"{family}{self._laws.index(law) + 1}_{quantity}"
        if name not in self._unit.functions:
            names = identifiers(["t", *law.names], self._unit.name + "_")
            if law.rates:
                self._define_chain(name, law, quantity, names)
                return name
            if law.parts and law.survival.has(sp.Integral):
                raise SymrelError(
                    "this standby is a convolution integral, which is not exported; "
                    "compile() can run it"
                )
            if quantity.startswith("log_"):
                formula = log_formula(law, quantity.removeprefix("log_"))
            else:
                formula = for_floats(getattr(law, quantity))
            body = neutral(formula, names, guarded=law.is_custom)
            if quantity == "log_hazard" and law.starts_flat:
                body = f"where(t == 0, -inf, {body})"
            self._unit.define(f"def {name}({', '.join(names.values())}):\n    return {body}")
        return name

    def _define_chain(self, name: str, law: Law, quantity: str, names: Mapping[str, str]) -> None:
        side = quantity.removeprefix("log_")
        rates = [neutral(for_floats(rate), names, guarded=True) for rate in law.rates]
        # Having failed is one more phase, which is never left.
        rates += ["0.0"] * (side == "failure")
        n, routine = len(rates), f"phases{len(rates)}_log_{side}"
        result = routines.OF_PHASES[side].replace("$last", str(n - 1))
        self._unit.define(
            routines.PHASES.substitute(name=routine, n=n, cells=n * n, last=n - 1, result=result)
        )
        call = f"{routine}(t, parameters)"
        lines = [
            f"parameters = [{', '.join(rates)}]",
            f"return {call}" if side != quantity else f"return exp({call})",
        ]
        self._unit.define(f"def {name}({', '.join(names.values())}):\n{indented(lines)}")


def unpacking(names: Mapping[str, str], *expressions: sp.Expr) -> list[str]:
    """Lines that take the symbols of `expressions` from `parameters`: all `names` but t."""
    used = {name_of(symbol) for expression in expressions for symbol in expression.free_symbols}
    others = [name for name in names if name != "t"]
    return [f"{names[name]} = parameters[{i}]" for i, name in enumerate(others) if name in used]


def indented(lines: Sequence[str]) -> str:
    return "".join(f"    {line}\n" for line in lines)
