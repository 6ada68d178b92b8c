"""The dual of a diagram of any size."""

from symrel.structures.diagram import LARGE, Diagram


def dual_of(diagram: Diagram) -> Diagram:
    if len(diagram) <= LARGE:
        return diagram.dual()
    from symrel.structures.arrays import dual

    return dual(diagram)
