"""Base R."""

import ast
from typing import ClassVar

from symrel.backends.source.printer import Printer

_SAME = "floor sqrt exp log log2 expm1 log1p sin cos atan tanh lgamma"


class RPrinter(Printer):
    language = "R"
    calls: ClassVar = {
        **{name: name + "({})" for name in _SAME.split()},
        "fabs": "abs({})",
        "ceil": "ceiling({})",
        "tgamma": "gamma({})",
        "isnan": "is.na({})",
        "pow": "(({}) ^ ({}))",
        "fmax": "pmax({}, {})",
        "fmin": "pmin({}, {})",
        "where": "$where({}, {}, {})",
        "anywhere": "any({})",
        "erf": "(sign({0}) * pgamma(({0})^2, 0.5))",
        "erfc": "(2 * pnorm(-sqrt(2) * ({})))",
        "log_erfc": "(log(2) + pnorm(-sqrt(2) * ({}), log.p = TRUE))",
        "upper_ratio": "pgamma({1}, {0}, lower.tail = FALSE)",
        "lower_ratio": "pgamma({1}, {0})",
        "log_upper_ratio": "pgamma({1}, {0}, lower.tail = FALSE, log.p = TRUE)",
        "log_lower_ratio": "pgamma({1}, {0}, log.p = TRUE)",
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
