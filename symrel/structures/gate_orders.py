"""Orders for the events of a graph of gates. Each goes depth first, and none suits every graph."""

from collections.abc import Iterator
from functools import partial, reduce
from operator import or_

from symrel.structures.gates import Arrangement, Gates, depth_first, top_of


def gates_first(gates: Gates) -> list[int]:
    """A gate's own events come after those of the gates below it."""
    return list(dict.fromkeys(_events(gates, partial(sorted, key=lambda x: x not in gates))))


def as_written(gates: Gates) -> list[int]:
    return list(dict.fromkeys(_events(gates, iter)))


def largest_first(gates: Gates) -> list[int]:
    under = _events_under(gates)
    arranged = partial(sorted, key=lambda x: -under[x].bit_count())
    return list(dict.fromkeys(_events(gates, arranged)))


def most_settled_first(gates: Gates) -> list[int]:
    """Next is the input that has the largest share of its events in place already."""
    under, placed = _events_under(gates), 0

    def share(x: int) -> float:
        return (under[x] & placed).bit_count() / under[x].bit_count()

    def arranged(inputs: tuple[int, ...]) -> Iterator[int]:
        rest = list(inputs)
        while rest:
            rest.sort(key=share, reverse=True)
            # A very wide gate is ranked anew only now and then.
            taken = 1 + len(rest) // 100
            yield from rest[:taken]
            del rest[:taken]

    order: dict[int, None] = {}
    for event in _events(gates, arranged):
        order[event] = None
        placed |= under[event]
    return list(order)


ORDERS = (gates_first, largest_first, most_settled_first, as_written)


def _events(gates: Gates, arranged: Arrangement) -> Iterator[int]:
    return (x for x, _ in depth_first(gates, top_of(gates), arranged) if x not in gates)


def _events_under(gates: Gates) -> dict[int, int]:
    """For each node, a bit for each event that it depends on."""
    under = {event: 1 << bit for bit, event in enumerate(gates_first(gates))}
    for node, gate in gates.items():
        under[node] = reduce(or_, (under[x] for x in gate.inputs))
    return under
