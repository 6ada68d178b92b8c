"""Rows of a LaTeX `tabular`."""

import re
from collections.abc import Iterator

from symrel.errors import SymrelError
from symrel.readers.figures import has_figures
from symrel.readers.rows import BLANK, Field, Row, check_extent

_KINDS = r"(?:tabular[*xy]?|longtable|(?:long)?tblr|array)"
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_OPTION = r"(?:\[[^\[\]]*+\])"
_BEGIN = re.compile(rf"\\begin\s*+\{{({_KINDS})\}}")
_ARGUMENT = re.compile(rf"\s*+{_OPTION}?\s*+{_GROUP}")
_COMMENT = re.compile(r"(\\.)|%.*")
_TOKEN = re.compile(
    rf"(?P<rule>\\(?:hline|(?:top|mid|bottom)rule|addlinespace|end(?:first|last)?(?:head|foot))"
    rf"(?![a-zA-Z]){_OPTION}?"
    rf"|\\(?:cline|cmidrule|hhline|rowcolor|noalign|caption|label)"
    rf"{_OPTION}?(?:\(\w*\))?\s*+{_GROUP})"
    r"|(?P<row>(?:\\\\\*?|\\tabularnewline)(?: *+\[[-\d. ]++[a-z]{2}\])?)"
    r"|(?P<open>\\begin\s*+\{[\w*]+\}|\{)|(?P<close>\\end\s*+\{[\w*]+\}|\})"
    r"|(?P<cell>&)|\\.|[^\\{}&]+",
    re.S,
)
_MULTICOLUMN = re.compile(
    rf"\\multicolumn\s*+\{{ *(\d{{1,3}}) *\}}\s*+{_GROUP}\s*+\{{(.*)\}}", re.S
)
_MULTIROW = re.compile(
    rf"\\multirow{_OPTION}?\s*+\{{ *(-?\d{{1,5}}) *\}}{_OPTION}?\s*+(?:\*|{_GROUP}){_OPTION}?"
    r"\s*+\{(.*)\}",
    re.S,
)
_NESTED = re.compile(rf"\\begin\{{tabular\}}{_OPTION}?{_GROUP}|\\end\{{tabular\}}")


def is_latex(text: str) -> bool:
    """Whether `text` has a tabular, or looks like the rows of one."""
    return bool(_BEGIN.search(text) or ("&" in text and re.search(r"\\\\ *(\\hline *)?\n", text)))


def tabulars(source: str) -> list[list[Row]]:
    """The rows of each tabular in `source`."""
    check_extent(source.count("\\\\"), sum(map(source.count, "&{\\")) // 2)
    text = _COMMENT.sub(lambda match: match[1] or "", source)
    if not _BEGIN.search(text):
        return [_spread(_split(text, 0, 1, bare=True)[0])]
    found = []
    position, line = 0, 1
    while begin := _BEGIN.search(text, position):
        start = begin.end()
        for _ in range(2 if begin[1] in ("tabular*", "tabularx", "tabulary") else 1):
            if argument := _ARGUMENT.match(text, start):
                start = argument.end()
        line += text.count("\n", position, start)
        rows, position = _split(text, start, line, bare=False)
        line += text.count("\n", start, position)
        found.append(_spread(rows))
    return found


def _split(text: str, start: int, line: int, bare: bool) -> tuple[list[tuple[int, list[str]]], int]:
    """The line and cells of each row from `start` on, and where the tabular ends."""
    rows: list[tuple[int, list[str]]] = []
    cells: list[list[str]] = [[]]
    depth = first = 0
    for token in _TOKEN.finditer(text, start):
        kind, piece = token.lastgroup, token[0]
        depth += (kind == "open") - (kind == "close")
        if depth < 0 and piece == "}":
            raise SymrelError(f"line {line} closes a brace that was not opened")
        if depth < 0 or (kind == "row" and not depth):
            rows.append((first or line, ["".join(cell).strip() for cell in cells]))
            cells, first = [[]], 0
            if depth < 0:
                return rows, token.end()
        elif kind != "rule":
            if not first and piece.strip():
                first = line + piece.count("\n", 0, len(piece) - len(piece.lstrip()))
            if kind == "cell" and not depth:
                cells.append([])
            else:
                cells[-1].append(piece)
        line += piece.count("\n")
    if depth or not bare:
        raise SymrelError(
            f"the tabular does not end: from line {first or line} on, "
            r"a closing brace or \end{tabular} is missing"
        )
    return [*rows, (first or line, ["".join(cell).strip() for cell in cells])], len(text)


def _spread(rows: list[tuple[int, list[str]]]) -> list[Row]:
    r"""With what \multirow and \multicolumn hold put in each of the cells that they cover."""
    grid: list[list[Field]] = []
    spans = []
    count = 0
    for _, cells in rows:
        grid.append([])
        for cell in cells:
            width, height, content = _spanning(cell)
            check_extent(cells=(count := count + width * max(abs(height), 1)))
            for field in _across(Field(content), width):
                if abs(height) > 1:
                    spans.append((len(grid) - 1, len(grid[-1]), height, field))
                grid[-1].append(field)
    for row, column, height, field in spans:
        covered = grid[row : row + height] if height > 0 else grid[max(row + height + 1, 0) : row]
        for fields in covered:
            if column < len(fields) and not fields[column].text:
                fields[column] = field
    return [
        Row(line, tuple(fields))
        for (line, _), fields in zip(rows, grid, strict=True)
        if any(field.text for field in fields)
    ]


def _spanning(cell: str) -> tuple[int, int, str]:
    width = height = 1
    if match := _MULTICOLUMN.fullmatch(cell):
        width, cell = max(int(match[1]), 1), match[2].strip()
    if match := _MULTIROW.fullmatch(cell):
        height, cell = int(match[1]), match[2].strip()
    return width, height, _NESTED.sub("", cell).strip()


def _across(field: Field, width: int) -> Iterator[Field]:
    """A number holds for each column under it, but a title is not the header of each."""
    yield field
    if width > 1:
        yield from [field if has_figures(field) else BLANK] * (width - 1)
