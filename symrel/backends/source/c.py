"""C99, with nothing but libm."""

import ast
from typing import ClassVar

from symrel.backends.source.printer import SourcePrinter
from symrel.balls.special_functions import exported_calls

_TYPES = {"int": "int ", "Array": "const double *", "": "double "}


class CPrinter(SourcePrinter):
    language = "C"
    calls: ClassVar = {
        **exported_calls("c"),
        **{name: name + "({})" for name in ("sqrt", "log2", "isnan")},
        **{name: name + "({}, {})" for name in ("pow", "fmax", "fmin")},
        "where": "({} ? {} : {})",
        "anywhere": "({})",
    }
    support: ClassVar = {
        "log_erfc": """
static double $log_erfc(double x) {
    double series = 1.0;
    if (x < 25.0) {
        return log(erfc(x));
    }
    /* erfc underflows from here on, and its asymptotic series falls quickly. */
    for (int n = 12; n > 0; n--) {
        series = 1.0 - series * (2 * n - 1) / (2.0 * x * x);
    }
    return log(series / (x * sqrt(acos(-1.0)))) - x * x;
}"""
    }
    constants: ClassVar = {"inf": "INFINITY", "nan": "NAN"}
    logic = ("&&", "||")
    syntax: ClassVar = {
        "comment": "/* {} */",
        "table": "static const {2} {0}[] = {{{1}}};",
        "storage": "double {}[{}] = {{0.0}};",
        "list": "const double {}[] = {{{}}};",
        "assign": "{} = {};",
        "return": "return {};",
        "for": "for (int {0} = 0; {0} < {1}; {0}++) {{",
        "if": "if ({}) {{",
        "while": "while ({}) {{",
        "end": "}",
        "gap": "\n\n",
    }

    def preamble(self) -> str:
        return "#include <math.h>"

    def entry(self) -> str:
        arguments = ", ".join(f"double {name}" for name in self.unit.arguments) or "void"
        call = f"{self.prefix}value({', '.join(self.unit.arguments)})"
        return f"double {self.unit.name}({arguments}) {{\n    return {call};\n}}"

    def opening(self, function: ast.FunctionDef) -> list[str]:
        arguments = {a.arg: _TYPES[getattr(a.annotation, "id", "")] for a in function.args.args}
        listed = ", ".join(kind + name for name, kind in arguments.items()) or "void"
        scalars: dict[str, dict[str, None]] = {"int": {}, "double": {}}
        for node in ast.walk(function):
            match node:
                case ast.AnnAssign(target=ast.Name(id=name)):
                    scalars["int"][name] = None
                case ast.Assign(value=ast.List() | ast.Call(func=ast.Name(id="storage"))):
                    pass
                case ast.Assign(targets=[ast.Name(id=name)]) if name not in arguments:
                    scalars["double"][name] = None
        used = {node.id for node in ast.walk(function) if isinstance(node, ast.Name)}
        return [
            f"static double {self.prefix}{function.name}({listed}) {{",
            *(f"    {kind} {', '.join(names)};" for kind, names in scalars.items() if names),
            *(f"    (void){name};" for name in arguments if name not in used),
        ]
