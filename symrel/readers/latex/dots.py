"""What dots stand for, where the items on either side leave no doubt."""

from symrel.formulas.nodes import RUNNING, Node, joined, name, offset, shifted
from symrel.readers.latex.remarks import UnreadableError

_INDEX = name(RUNNING)


def dots(at: int) -> Node:
    return Node("dots", at=at)


def with_runs(items: list[Node]) -> list[Node]:
    """x_1, x_2, ..., x_n as one `run`. The steps must be of 1."""
    result: list[Node] = []
    pending = items[::-1]
    while pending:
        item = pending.pop()
        if item.kind != "dots":
            result.append(item)
            continue
        found = _varying(result[-1], pending[-1]) if result and pending else None
        if found is None:
            raise UnreadableError(item.at, "the dots leave open what they stand for")
        typical, low, high = found
        result.pop()
        pending.pop()
        if result and result[-1].kind != "run" and _is_another_step(result[-1], typical, low):
            raise UnreadableError(item.at, "dots are read only where the steps are of 1")
        while result and result[-1] == typical.replaced(_INDEX, shifted(low, -1)):
            low = shifted(low, -1)
            result.pop()
        result.append(Node("run", (typical, Node("span", (_INDEX, low, high), "[]")), at=item.at))
    return result


def combined(kind: str, items: list[Node]) -> Node:
    """The sum ("add") or product ("multiply") of items among which are dots."""
    label = "sum" if kind == "add" else "product"
    parts = (Node("over", x.parts, label, x.at) if x.kind == "run" else x for x in with_runs(items))
    return joined(kind, parts)


def rising(first: Node, last: Node) -> tuple[Node, Node, Node] | None:
    """The stem and the two subscripts of i_1 and i_j."""
    are_alike = all(
        x.kind == "name" and len(x.subscripts) == 1 and not x.arguments and x.label == first.label
        for x in (first, last)
    )
    return (name(first.label), first.subscripts[0], last.subscripts[0]) if are_alike else None


def _varying(first: Node, last: Node) -> tuple[Node, Node, Node] | None:
    """A typical item, and its index in `first` and in `last`."""
    if first.kind in ("dots", "run") or last.kind == "dots" or first == last:
        return None
    pairs: set[tuple[Node, Node]] = set()
    typical = _generalised(first, last, pairs)
    if len(pairs) != 1:
        return None
    low, high = pairs.pop()
    are_whole = all(
        x.kind in ("number", "name", "list", "add", "negate", "multiply", "function")
        and not (x.kind == "number" and not x.label.isdigit())
        and not (x.kind == "name" and (x.arguments or (typical == _INDEX and x.subscripts)))
        for x in (*low.walk(), *high.walk())
    )
    (low_rest, low_shift), (high_rest, high_shift) = offset(low), offset(high)
    falls = (low_rest == high_rest and high_shift < low_shift) or bool(low_rest and not high_rest)
    counts_down = bool(low_rest) and any(x.kind == "negate" for x in high_rest[len(low_rest) :])
    return (typical, low, high) if are_whole and not (falls or counts_down) else None


def _generalised(first: Node, last: Node, pairs: set[tuple[Node, Node]]) -> Node:
    if first == last:
        return first
    same_label = first.label == last.label or first.kind == "list"
    if first.kind == last.kind and same_label and len(first.parts) == len(last.parts) > 0:
        parts = zip(first.parts, last.parts, strict=True)
        return first.with_parts(_generalised(a, b, pairs) for a, b in parts)
    pairs.add((first, last))
    return _INDEX


def _is_another_step(before: Node, typical: Node, low: Node) -> bool:
    pairs: set[tuple[Node, Node]] = set()
    if _generalised(before, typical.replaced(_INDEX, low), pairs) != typical or len(pairs) != 1:
        return False
    return before != typical.replaced(_INDEX, shifted(low, -1))
