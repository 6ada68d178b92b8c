"""The two tables that a formula may hold: cases, and a binomial coefficient."""

from collections.abc import Callable

from lark import Token, Tree

from symrel.formulas.nodes import OTHERWISE, Node, function
from symrel.readers.latex.conditions import ReadRun, condition
from symrel.readers.latex.remarks import UnreadableError
from symrel.readers.latex.syntax import Syntax, clauses_of, position, rows_of


def read_table(
    table: Syntax, run: ReadRun, value: Callable[[Syntax, int], Node], kind: str = ""
) -> Node:
    kind, rows, at = kind or table.children[0], rows_of(table), position(table)
    if kind == "binomial" and [len(row) for row in rows] == [1, 1]:
        return function("binomial", *(value(row[0], at) for row in rows))
    if kind != "cases" or not rows:
        raise UnreadableError(at, "a table is read only as cases, or as a binomial of two rows")
    branches = []
    for row in rows:
        cells = [x for cell in row for x in (Token("SEPARATOR", ","), *cell.children)]
        (_, first), *others = clauses_of(Tree("listing", cells))
        if not others:
            raise UnreadableError(position(first), "this case has no condition")
        branches.append((value(Tree("listing", [first]), position(first)), condition(others, run)))
    # The first case that holds is taken, so "otherwise" goes last wherever it is printed.
    branches.sort(key=lambda branch: branch[1] == OTHERWISE)
    return Node("cases", tuple(part for branch in branches for part in branch), at=at)
