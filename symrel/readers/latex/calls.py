"""A name before a bracket that, unless it is declared, is a function that everybody knows."""

from symrel.formulas.functions import FUNCTIONS
from symrel.formulas.nodes import OTHERWISE, Node, function, name, negated, number
from symrel.readers.latex.remarks import Remarks, UnreadableError

_INVERSE = number(-1)
# By stem, number of subscripts and the separators of the arguments; None for any.
_CERTAIN = {
    ("Gamma", 0, ""): "gamma",
    ("Gamma", 0, ","): "uppergamma",
    ("Gamma", 0, ";"): "uppergamma",
    ("gamma", 0, ","): "lowergamma",
    ("gamma", 0, ";"): "lowergamma",
    ("Phi", 0, ""): "Phi",
}
_LIKELY = {
    ("B", 0, ","): ("beta", "the beta function"),
    ("C", 0, ","): ("binomial", "a binomial coefficient"),
    ("E", 1, ""): ("expint", "an exponential integral"),
    ("N", 0, "; ,"): ("linear_count", "symrel's linear_count"),
    ("N", 1, "; ,"): ("circular_count", "symrel's circular_count"),
    ("C", 0, "; ; ; ,"): ("allocation_count", "symrel's allocation_count"),
    ("r", 1, "; , ,"): ("circular_path_count", "symrel's circular_path_count"),
}


def standard_call(
    head: Node, arguments: Node, raised: Node | None, remarks: Remarks
) -> Node | None:
    """None for any other name. `raised` is the superscript between the name and its bracket."""
    shape = (head.label, len(head.subscripts), arguments.label)
    values = arguments.parts
    if len(values) == 1 and values[0].kind == "relation" and shape == ("I", 0, ""):
        remarks.note(head.at, "I is read as an indicator")
        return indicator(values[0])
    if not values or any(value.kind in ("relation", "run") for value in values):
        return None
    if shape == ("Phibar", 0, ""):
        shape, values = ("Phi", 0, ""), (negated(values[0]),)
    if head.label == "Phi" and shape in _CERTAIN and raised == _INVERSE:
        return function("Phi_inverse", *values)
    if shape in _CERTAIN:
        return powered(function(_CERTAIN[shape], *values), raised)
    if shape not in _LIKELY or (shape[:2] == ("N", 1) and head.subscripts != (name("C"),)):
        return None
    label, meaning = _LIKELY[shape]
    remarks.note(head.at, f"{head.label} is not declared, and is read as {meaning}")
    subscripts = () if head.label == "N" else head.subscripts
    return powered(function(label, *subscripts, *values), raised)


def named_call(label: str, values: tuple[Node, ...], subscript: Node | None, at: int) -> Node:
    if label == "indicator" and len(values) == 1 and values[0].kind in ("relation", "all", "any"):
        return indicator(values[0])
    if not values or label == "indicator" or FUNCTIONS[label].arity not in (None, len(values)):
        raise UnreadableError(at, f"these are not the arguments of {label}")
    if subscript is not None and label != "log":
        raise UnreadableError(at, f"{label} takes no subscript")
    call = Node("function", values, label, at)
    return call if subscript is None else Node("divide", (call, function("log", subscript)), at=at)


def indicator(condition: Node) -> Node:
    return Node("cases", (number(1), condition, number(0), OTHERWISE), at=condition.at)


def powered(call: Node, raised: Node | None) -> Node:
    """f^2(x)."""
    if raised == _INVERSE:
        raise UnreadableError(
            call.at, "^{-1} before the argument may be an inverse or a reciprocal: put it after"
        )
    return call if raised is None else Node("power", (call, raised), at=call.at)
