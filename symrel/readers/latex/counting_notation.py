"""N, N_C, C and r as two papers use them, and as `.latex()` writes symrel's counting functions.

They are from Eliwa et al. (2021) and Kan (2015). A name that is declared is never read so.
"""

from symrel.formulas.nodes import Node, function, name

# By stem, number of subscripts and the separators of the arguments.
_FUNCTIONS = {
    ("N", 0, "; ,"): "linear_count",
    ("N", 1, "; ,"): "circular_count",
    ("C", 0, "; ; ; ,"): "allocation_count",
    ("r", 1, "; , ,"): "circular_path_count",
}


def counting_call(head: Node, arguments: Node) -> Node | None:
    label = _FUNCTIONS.get((head.label, len(head.subscripts), arguments.label))
    if label == "circular_count":
        return function(label, *arguments.parts) if head.subscripts == (name("C"),) else None
    return None if label is None else function(label, *head.subscripts, *arguments.parts)
