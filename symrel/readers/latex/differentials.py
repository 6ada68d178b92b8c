"""A d that no integral or derivative has taken: a differential, or a factor called d."""

import re

from symrel.formulas.nodes import Node, joined, name, parts_of, unknown
from symrel.formulas.printing import plain
from symrel.readers.latex.scope import Scope

_D = name("d")
_AFTER_THIN_SPACE = re.compile(r"(?:\\[,;: ]|~)\s*$")
_BEFORE_SPACE = re.compile(r"\s|\\[,;: ]|\\cdot|\\times|[*~]")


def with_differentials(side: Node, text: str, scope: Scope) -> Node:
    """`side` with each differential as a part that has no value, and never as a product."""
    if "d" not in side.free:
        return side
    is_number = scope.is_symbol(_D) or "d" in scope.last_factors
    is_form = _is_form(side)

    def is_differential(d: Node) -> bool:
        if text[d.at : d.at + 1] != "d":  # It is set upright.
            return True
        is_joined = not _BEFORE_SPACE.match(text, d.at + 1)
        if is_joined and _AFTER_THIN_SPACE.search(text[max(d.at - 9, 0) : d.at]):
            return True
        return not is_number and (
            (is_joined and is_form) or scope.remarks.doubt("differential", d.at)
        )

    def marked(node: Node) -> Node:
        parts: list[Node] = []
        for part in map(marked, node.parts):
            if node.kind == "multiply" and parts[-1:] == [_D] and is_differential(parts[-1]):
                parts[-1] = unknown(f"the differential d{plain(part, tight=True)}", parts[-1].at)
            else:
                parts.append(part)
        return joined("multiply", parts) if node.kind == "multiply" else node.with_parts(parts)

    return marked(side)


def _is_form(node: Node) -> bool:
    """Whether each term ends in d and one more factor, as in x dy + y dx."""
    if node.kind == "add":
        return all(map(_is_form, node.parts))
    if node.kind in ("negate", "divide"):
        return _is_form(node.parts[0])
    factors = parts_of("multiply", node)
    return len(factors) > 1 and (factors[-2] == _D or any(map(_is_form, factors)))
