"""Rows of cells, as the reader of each kind of table file gives them."""

from dataclasses import dataclass

from symrel import limits
from symrel.errors import TooLargeError, past_limit

# The rows that may stand above the header.
TITLE_ROWS = 100
_BYTES_PER_CELL = 20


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
        if len(self.fields) > limits.TABLE_COLUMNS:
            raise past_limit("TABLE_COLUMNS", f"line {self.line} has too many cells")
        if any(len(field.text) > limits.TEXT_LENGTH for field in self.fields):
            raise past_limit("TEXT_LENGTH", f"a cell on line {self.line} has too many characters")

    def __getitem__(self, column: int) -> Field:
        return self.fields[column] if column < len(self.fields) else BLANK


def check_extent(rows: int = 0, cells: int = 0) -> None:
    """Refuses a file that is too large, whatever part of it turns out to be the table."""
    if rows > limits.TABLE_ROWS + TITLE_ROWS:
        raise too_many_rows()
    if cells > (most := limits.FILE_BYTES // _BYTES_PER_CELL):
        raise past_limit(
            "FILE_BYTES", f"the table has more than {most:,} cells, at {_BYTES_PER_CELL} bytes each"
        )


def too_many_rows() -> TooLargeError:
    return past_limit("TABLE_ROWS", "the table has too many rows")
