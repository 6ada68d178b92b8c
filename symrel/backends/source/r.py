"""Base R."""

import ast
from typing import ClassVar

from symrel.backends.source.printer import SourcePrinter
from symrel.balls.special_functions import exported_calls


class RPrinter(SourcePrinter):
    language = "R"
    calls: ClassVar = {
        **exported_calls("r"),
        **{name: name + "({})" for name in ("sqrt", "log2")},
        "isnan": "is.na({})",
        "pow": "(({}) ^ ({}))",
        "fmax": "pmax({}, {})",
        "fmin": "pmin({}, {})",
        "where": "$where({}, {}, {})",
        "anywhere": "any({})",
    }
    support: ClassVar = {
        "where": """
$where <- function(test, yes, no) {
    # Unlike ifelse, it recycles the test too, and takes NA for FALSE.
    size <- max(length(test), length(yes), length(no))
    ifelse(rep_len(test & !is.na(test), size), yes, no)
}"""
    }
    constants: ClassVar = {"inf": "Inf", "nan": "NaN"}
    logic = ("&", "|")
    syntax: ClassVar = {
        "comment": "# {}",
        "table": "{} <- c({})",
        "function": "{} <- function({}) {{",
        "storage": "{} <- rep(list(0), {})",
        "list": "{} <- list({})",
        "assign": "{} <- {}",
        "return": "return({})",
        "for": "for ({} in seq_len({}) - 1) {{",
        "if": "if (isTRUE({})) {{",
        "while": "while (isTRUE({})) {{",
        "end": "}",
        "gap": "\n\n",
    }

    def subscript(self, index: ast.expr) -> str:
        text = self.text(index)
        return f"[[{int(text) + 1}]]" if text.isdigit() else f"[[{text} + 1]]"

    def preamble(self) -> str:
        return ""

    def entry(self) -> str:
        arguments, value = ", ".join(self.unit.arguments), self.prefix + "value"
        if not arguments:
            body = f"{value}()"
        elif self.unit.goes_point_by_point:
            body = f"as.numeric(mapply({value}, {arguments}))"
        else:
            body = f"rep_len({value}({arguments}), length({arguments.replace(', ', ' + ')}))"
        return f"{self.unit.name} <- function({arguments}) {{\n    suppressWarnings({body})\n}}"
