"""Rows of cells, as the reader of each kind of table file gives them."""

from dataclasses import dataclass

from symrel import limits
from symrel.errors import TooLargeError

# The rows that may stand above the header.
TITLE_ROWS = 100
_BYTES_PER_CELL = 20
# As in a spreadsheet.
_COLUMNS = 16_384


@dataclass(frozen=True, slots=True)
class Field:
    """A cell's text. A spreadsheet's number also has `stored`, its digits before formatting."""

    text: str
    stored: str | None = None


BLANK = Field("")


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    fields: tuple[Field, ...]

    def __post_init__(self) -> None:
        if len(self.fields) > _COLUMNS:
            raise TooLargeError(f"line {self.line} has more than {_COLUMNS} cells")
        if any(len(field.text) > limits.TEXT_LENGTH for field in self.fields):
            raise TooLargeError(
                f"a cell on line {self.line} has more than {limits.TEXT_LENGTH} characters "
                "(symrel.limits.TEXT_LENGTH)"
            )

    def __getitem__(self, column: int) -> Field:
        return self.fields[column] if column < len(self.fields) else BLANK


def check_extent(rows: int = 0, cells: int = 0) -> None:
    """Refuses a file that is too large, whatever part of it turns out to be the table."""
    if rows > limits.TABLE_ROWS + TITLE_ROWS:
        raise too_many_rows()
    if cells > (most := limits.FILE_BYTES // _BYTES_PER_CELL):
        raise TooLargeError(
            f"the table has more than {most} cells (symrel.limits.FILE_BYTES / {_BYTES_PER_CELL})"
        )


def too_many_rows() -> TooLargeError:
    return TooLargeError(
        f"the table has more than {limits.TABLE_ROWS} rows (symrel.limits.TABLE_ROWS)"
    )
