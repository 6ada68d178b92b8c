"""The survival signature: working states counted by their working components of each type."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product

import sympy as sp
from flint import fmpq, fmpz_poly

from symrel import limits
from symrel.balls.precision import to_rational
from symrel.errors import SymrelError, brief, listing, past_limit
from symrel.structures.components import Component, as_components, check_known
from symrel.structures.diagram import Diagram
from symrel.structures.signatures import packed_states

# A term of a closed form costs about as much as adding, or holding, this many bytes of counts.
_BYTES_ADDED_PER_TERM = 2_000
_BYTES_HELD_PER_TERM = 25


def survival_signature(
    diagram: Diagram, order: Sequence[Component], types: object
) -> dict[tuple[int, ...], sp.Rational]:
    """As in `packed_counts`, the counts are the digits of one long integer.

    A state's digit is the sum of the strides of its failed components' types.
    """
    kinds = _kinds(order, types)
    sizes = [size for _, size in sorted(Counter(kinds).items())]
    rows = math.prod(size + 1 for size in sizes)
    if rows > limits.TABLE_ROWS:
        raise past_limit(
            "TABLE_ROWS", f"the survival signature has {brief(rows)} rows", "use fewer types"
        )
    # Types met first on the way up get the short strides, which keeps the integers short.
    strides, stride = [0] * len(sizes), 1
    for kind in reversed(dict.fromkeys(kinds)):
        strides[kind], stride = stride, stride * (sizes[kind] + 1)
    width = math.prod(math.comb(size, size // 2) for size in sizes).bit_length() // 8 + 1
    offsets = [width * strides[kind] for kind in kinds]
    _check_work(diagram, offsets, rows)
    packed = packed_states(diagram, [8 * offset for offset in offsets])
    digits = packed.to_bytes(width * rows, "little")
    ways = [(fmpz_poly([1, 1]) ** size).coeffs() for size in sizes]
    table = {}
    for working in product(*(range(size + 1) for size in sizes)):
        place = width * (rows - 1 - sum(i * s for i, s in zip(working, strides, strict=True)))
        count = int.from_bytes(digits[place : place + width], "little")
        share = fmpq(count, math.prod(row[i] for row, i in zip(ways, working, strict=True)))
        table[working] = to_rational(share)
    return table


def _kinds(order: Sequence[Component], types: object) -> list[int]:
    """For each variable, the place of its type in `types`."""
    if not isinstance(types, Mapping):
        raise SymrelError(
            f"types must be a dict such as {{'pump': [1, 2], 'valve': [3]}}, not {brief(types)}"
        )
    known, names = dict.fromkeys(order), list(types)
    kind: dict[Component, int] = {}
    for i, name in enumerate(names):
        where = f"the type {brief(name)}"
        members = as_components(types[name], where)
        if not members:
            raise SymrelError(f"{where} has no components: leave it out")
        check_known(members, known, where)
        for member in members:
            if kind.setdefault(member, i) != i:
                raise SymrelError(
                    f"the component {brief(member)} has two types, "
                    f"{brief(names[kind[member]])} and {brief(name)}: each needs exactly one"
                )
    if missing := [brief(component) for component in order if component not in kind]:
        raise SymrelError(f"types leaves out {listing(missing)}: each component needs a type")
    return [kind[component] for component in order]


def _check_work(diagram: Diagram, offsets: Sequence[int], rows: int) -> None:
    nodes = Counter(diagram.level)
    length = added = held = 0
    for level in reversed(range(diagram.variables)):
        length += offsets[level]
        layer = length * (nodes[level] + 1)
        added, held = added + layer, max(held, layer)
    if max(added // _BYTES_ADDED_PER_TERM, held // _BYTES_HELD_PER_TERM) > limits.EXPANSION_WORK:
        raise past_limit(
            "EXPANSION_WORK",
            f"a survival signature of {rows} rows, on a diagram of {len(diagram)} nodes, is too "
            "much work",
            "use fewer types",
        )
