"""The small edits that a search for a repair tries on one node."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, permutations
from typing import TypeAlias

from symrel.formulas.nodes import (
    BINDERS,
    INFINITY,
    Node,
    function,
    joined,
    negated,
    number,
    parts_of,
    shifted,
)

_ONE, _TWO = number(1), number(2)
_VALUES = (
    *("number", "constant", "name", "add", "multiply", "divide", "power", "negate", "function"),
    *("over", "integral", "derivative", "cases"),
)
_SWAPS = (
    *(("floor", "ceiling"), ("min", "max"), ("sum", "product"), ("exp", "log"), ("erf", "erfc")),
    *(("uppergamma", "lowergamma"), ("gamma", "factorial"), ("cup", "cap"), ("in", "notin")),
    *(("<", "<="), (">", ">="), ("<", ">"), ("<=", ">="), ("=", "!="), ("<", ">="), ("<=", ">")),
    *(
        ("multiple", "notmultiple"),
        ("[]", "(]"),
        ("[]", "[)"),
        ("[]", "()"),
        ("linear_count", "circular_count"),
    ),
)
_WRAPPERS = ("factorial", "exp", "log", "floor", "ceiling", "sqrt", "gamma")


@dataclass(frozen=True)
class Site:
    """A node in its place, with what has a value there.

    `integers` and `reals` are single names, `pieces` larger parts found anywhere in the claim, and
    `spans` the ranges of its sums. `is_whole` says that the node must be an integer.
    """

    node: Node
    parent: Node | None
    is_whole: bool
    integers: tuple[Node, ...]
    reals: tuple[Node, ...]
    pieces: tuple[Node, ...]
    spans: tuple[Node, ...]

    @property
    def names(self) -> tuple[Node, ...]:
        return self.integers if self.is_whole else (*self.reals, *self.integers)

    @property
    def is_value(self) -> bool:
        return self.node.kind in _VALUES

    @property
    def is_term(self) -> bool:
        """Whether adding to the node is not the same as adding to its parent."""
        return self.is_value and not self.is_in("add", "negate")

    @property
    def is_factor(self) -> bool:
        return self.is_value and not self.is_in("multiply", "negate")

    def is_in(self, *kinds: str) -> bool:
        return self.parent is not None and self.parent.kind in kinds


Edit: TypeAlias = Callable[[Site], Iterator[Node]]


def times(node: Node, factor: Node) -> Node:
    if node.kind == "negate":
        return negated(times(node.parts[0], factor))
    factors = [x for x in parts_of("multiply", node) if x != _ONE]
    # A factor goes after the plain ones, where a printer would put it.
    place = next(
        (i for i, x in enumerate(factors) if x.kind not in ("name", "number")), len(factors)
    )
    place = 0 if factor.kind == "number" else place
    return joined("multiply", [*factors[:place], *parts_of("multiply", factor), *factors[place:]])


def divided(node: Node, divisor: Node) -> Node:
    if node.kind == "divide":
        return node.with_parts([node.parts[0], times(node.parts[1], divisor)])
    return Node("divide", (node, divisor))


def _plus(node: Node, term: Node) -> Node:
    return joined("add", [*parts_of("add", node), term])


def _raised(node: Node, exponent: Node) -> Node:
    return Node("power", (node, exponent))


def _complement(node: Node) -> Node:
    return joined("add", [_ONE, negated(node)])


def _off_by_one(site: Site) -> Iterator[Node]:
    if (site.is_term or site.node.kind == "number") and site.node != INFINITY:
        yield from (shifted(site.node, step) for step in (-1, 1))


def _sign(site: Site) -> Iterator[Node]:
    if site.is_factor:
        yield negated(site.node)


def _dropped(site: Site) -> Iterator[Node]:
    node = site.node
    if node.kind in ("multiply", "add"):
        for place in range(len(node.parts)):
            yield joined(node.kind, node.parts[:place] + node.parts[place + 1 :])
    elif node.kind in ("power", "divide", "function", "derivative"):
        yield from node.parts[: 1 if node.kind in ("power", "derivative") else 2]
        yield from [node.with_parts([_ONE, node.parts[1]])] if node.kind == "divide" else []
    elif node.kind in ("over", "set", "all"):
        for place in range(len(node.parts)):
            if node.kind != "over" or (place and node.parts[place].kind not in BINDERS):
                yield node.with_parts(node.parts[:place] + node.parts[place + 1 :])


def _missing_name(site: Site) -> Iterator[Node]:
    for name in site.names if site.is_factor else ():
        yield times(site.node, name)
        yield divided(site.node, name)


def _opposite(site: Site) -> Iterator[Node]:
    node = site.node
    labels = node.label.split() if node.kind != "name" else []
    for place, label in enumerate(labels):
        for other in [b if a == label else a for a, b in _SWAPS if label in (a, b)]:
            yield node.with_label(" ".join([*labels[:place], other, *labels[place + 1 :]]))
    if node.kind == "name" and not site.is_whole:
        stem = node.label.removesuffix("bar")
        yield node.with_label(stem if stem != node.label else stem + "bar")
    if node.kind == "over" and node.parts[1].kind == "member":
        index, members = node.parts[1].parts
        for span in site.spans:
            outside = (
                span.with_parts([index, *span.parts[1:]]),
                Node("relation", (index, members), "notin"),
            )
            yield node.with_parts([node.parts[0], *outside, *node.parts[2:]])


def _exchanged(site: Site) -> Iterator[Node]:
    node = site.node
    if node.kind in ("divide", "power", "function", "list"):
        for a, b in combinations(range(len(node.parts)), 2):
            yield node.with_parts(_swapped(node.parts, a, b))
    elif node.kind in ("integral", "span"):
        yield node.with_parts(_swapped(node.parts, len(node.parts) - 2, len(node.parts) - 1))
    elif node.kind == "cases":
        for a, b in combinations(range(0, len(node.parts), 2), 2):
            yield node.with_parts(_swapped(node.parts, a, b))
    elif node.kind == "add":
        for a, b in combinations(range(len(node.parts)), 2):
            if (node.parts[a].kind == "negate") != (node.parts[b].kind == "negate"):
                yield node.with_parts(
                    negated(x) if i in (a, b) else x for i, x in enumerate(node.parts)
                )
    elif node.kind == "multiply":
        for a, b in combinations([i for i, x in enumerate(node.parts) if x.kind == "power"], 2):
            parts = list(node.parts)
            parts[a], parts[b] = (
                _raised(parts[i].parts[0], parts[j].parts[1]) for i, j in ((a, b), (b, a))
            )
            yield node.with_parts(parts)


def _swapped(parts: tuple[Node, ...], a: int, b: int) -> list[Node]:
    return [parts[{a: b, b: a}.get(i, i)] for i in range(len(parts))]


def _other_name(site: Site) -> Iterator[Node]:
    if site.node.kind in ("name", "number", "constant"):
        ends = (number(0), _ONE, _TWO, *[INFINITY] * site.is_in("integral"))
        yield from (name for name in (*site.names, *ends) if name != site.node)


def _complemented(site: Site) -> Iterator[Node]:
    if site.is_value and not site.is_whole and site.node.kind != "number":
        yield _complement(site.node)


def _other_operation(site: Site) -> Iterator[Node]:
    node = site.node
    if node.kind in ("divide", "power"):
        yield times(*node.parts)
    if node.kind == "divide":
        yield _raised(*node.parts)
        for side, factors in enumerate(parts_of("multiply", part) for part in node.parts):
            for place, factor in enumerate(factors):
                rest = joined("multiply", factors[:place] + factors[place + 1 :])
                sides = (rest, times(node.parts[1], factor)), (times(node.parts[0], factor), rest)
                yield node.with_parts(sides[side])
    if node.kind == "function" and len(node.parts) == 2:
        yield Node("divide", node.parts)
    if node.kind == "divide":
        yield function("binomial", *node.parts)
    for place in range(1, len(node.parts)) if node.kind in ("multiply", "add") else ():
        before, (a, b), after = (
            node.parts[: place - 1],
            node.parts[place - 1 : place + 1],
            node.parts[place + 1 :],
        )
        if node.kind == "add":
            yield joined(
                "add", [*before, times(a, b.parts[0] if b.kind == "negate" else b), *after]
            )
            continue
        yield joined("multiply", [*before, _raised(a, b), *after])
        left, right = joined("multiply", [*before, a]), joined("multiply", [b, *after])
        yield from (_plus(left, right), _plus(left, negated(right)))
    for place, factor in enumerate(node.parts) if node.kind == "multiply" else ():
        yield divided(joined("multiply", node.parts[:place] + node.parts[place + 1 :]), factor)


def _bracket_closed_early(site: Site) -> Iterator[Node]:
    """A term or a factor that stands beside a bracket, a sum or an exponent is moved into it."""
    node = site.node
    if node.kind not in ("add", "multiply"):
        return
    for size in range(2, len(node.parts) + 1):
        for start in range(len(node.parts) - size + 1):
            group = node.parts[start : start + size]
            before, after = node.parts[:start], node.parts[start + size :]
            for host, others, is_first in (
                (group[0], group[1:], True),
                (group[-1], group[:-1], False),
            ):

                def widened(
                    inner: Node, others: tuple[Node, ...] = others, is_first: bool = is_first
                ) -> Node:
                    own = parts_of(node.kind, inner)
                    return joined(node.kind, (*own, *others) if is_first else (*others, *own))

                for inside in _within(host, widened, 3):
                    yield joined(node.kind, [*before, inside, *after])


def _within(host: Node, change: Callable[[Node], Node], depth: int) -> Iterator[Node]:
    """`host` with `change` made to one of its parts, or of theirs."""
    if not depth or host.kind not in _VALUES or host.kind == "name":
        return
    places = range(1 if host.kind in ("over", "integral", "derivative") else len(host.parts))
    for place in {0, len(host.parts) - 1} if host.kind in ("multiply", "add") else places:
        part = host.parts[place]
        for new in (change(part), *_within(part, change, depth - 1)):
            yield host.with_parts([*host.parts[:place], new, *host.parts[place + 1 :]])


def _bracket_closed_late(site: Site) -> Iterator[Node]:
    """The first or last term or factor inside something is moved out of it."""
    node = site.node
    for kind in ("add", "multiply") if site.is_value else ():
        for end in (0, -1):
            moved: list[Node] = []

            def narrowed(
                inner: Node, kind: str = kind, end: int = end, moved: list[Node] = moved
            ) -> Node:
                if inner.kind != kind:
                    return inner
                moved.append(inner.parts[end])
                return joined(kind, inner.parts[1:] if end == 0 else inner.parts[:-1])

            for changed in _within(node, narrowed, 1):
                if moved:
                    yield joined(
                        kind, [moved.pop(), changed] if end == 0 else [changed, moved.pop()]
                    )


def _wrapped(site: Site) -> Iterator[Node]:
    if site.is_value and site.node.kind != "negate":
        yield from (function(label, site.node) for label in _WRAPPERS)
        yield from (_raised(site.node, x) for x in (_TWO, number(-1), number(3), *site.names))
        yield Node("divide", (_ONE, site.node))


def _missing_term(site: Site) -> Iterator[Node]:
    if site.is_term:
        yield from (shifted(site.node, step) for step in (-2, 2))
        for name in site.names:
            yield from (_plus(site.node, name), _plus(site.node, negated(name)))
    if site.is_factor:
        yield from (times(site.node, _TWO), divided(site.node, _TWO))
    if site.node.kind == "name" and not site.node.arguments and not site.is_whole:
        yield site.node.with_parts([Node("list"), *site.node.parts[1:]])
    if site.node.kind == "over" and site.node.parts[1].kind == "span":
        index = site.node.parts[1].parts[0]
        for other in (*site.integers, _ONE):
            yield site.node.with_parts([*site.node.parts, Node("relation", (index, other), "!=")])


def _missing_count(site: Site) -> Iterator[Node]:
    """A binomial coefficient, a factorial or an alternating sign."""
    if (
        not site.is_factor
        or site.is_whole
        or not (site.parent is None or site.is_in("over", "add", "divide"))
    ):
        return
    near = [shifted(x, step) for step in (0, -1, 1) for x in site.integers]
    gaps = [_plus(a, negated(b)) for a, b in permutations(site.integers, 2)]
    for x in (*near, *gaps, *(shifted(gap, 1) for gap in gaps)):
        yield times(site.node, _raised(number(-1), x))
        yield from (
            f(site.node, y) for f in (times, divided) for y in (x, function("factorial", x))
        )
    for a, b in permutations(site.integers, 2):
        for above, below in ((a, b), (shifted(a, -1), shifted(b, -1))):
            yield times(site.node, function("binomial", above, below))


def _borrowed(site: Site) -> Iterator[Node]:
    """Another part of the claim, as a factor, a divisor, a term or in this one's place."""
    for piece in site.pieces if site.is_value else ():
        if site.is_factor:
            yield from (times(site.node, piece), divided(site.node, piece))
        if site.is_term:
            yield from (_plus(site.node, piece), _plus(site.node, negated(piece)))
        if site.node.kind == "name" and not site.is_factor:
            yield piece
        if site.node.kind != "negate" and piece.kind == "add":
            yield _raised(site.node, piece)


def _missing_probability(site: Site) -> Iterator[Node]:
    """A power of p or of 1 - p, or an exponential in t."""
    if (
        not site.is_factor
        or site.is_whole
        or not (site.parent is None or site.is_in("over", "add"))
    ):
        return
    gaps = [_plus(a, negated(b)) for a, b in permutations(site.integers, 2)]
    exponents = [*site.integers, *gaps, *(shifted(x, -1) for x in site.integers)]
    bases = [*site.reals, *(x for x in site.pieces if x.kind == "function" and x.label == "exp")]
    for base in (*bases, *map(_complement, bases)):
        yield from (times(site.node, x) for x in (base, *(_raised(base, e) for e in exponents)))
    for a, b in permutations(site.reals, 2):
        if b.label == "t":
            yield times(site.node, function("exp", negated(times(a, b))))
            yield times(site.node, _raised(b, shifted(a, -1)))


# Each round is tried only if those before it have found nothing.
ROUNDS: tuple[tuple[Edit, ...], ...] = (
    (_off_by_one, _sign, _dropped, _opposite, _exchanged, _missing_name, _other_name),
    (_complemented, _other_operation, _bracket_closed_early, _bracket_closed_late),
    (_wrapped, _missing_term, _missing_count),
    (_missing_probability, _borrowed),
)
