"""What a reading has to say: why it stops, or which of two meanings it took."""

from dataclasses import dataclass, field

from symrel.errors import SymrelError

# Readings that a careful author may have meant otherwise, each with the other meaning.
DOUBTS = {
    "slash": "a/bc is (a/b)c",
    "wide product": "a product sign covers its whole term",
    "narrow product": "a product sign ends at the last factor that has its index",
    "argument": "a function without brackets takes one factor only",
    "power": "the power after a function's bracket belongs to its argument",
    "derivative": "a derivative takes one factor only",
    "call": "a name before a bracket is the other of a function and a factor",
    "floor": "square brackets around a fraction mean its integer part",
    "mixed": "a whole number before a fraction is added to it",
}


class UnreadableError(SymrelError):
    """`at` is the position in the text, which the message comes to show."""

    def __init__(self, at: int, cause: str) -> None:
        super().__init__(at, cause)
        self.at, self.cause = at, cause

    def located(self, text: str, what: str) -> SymrelError:
        line = text.count("\n", 0, self.at) + 1
        column = self.at - text.rfind("\n", 0, self.at)
        place = f"line {line}, column {column}" if "\n" in text.strip() else f"position {column}"
        shown = f' ("{excerpt(text, self.at)}")' if text[self.at :].strip() else " (the end)"
        return SymrelError(f"cannot read {what} at {place}{shown}: {self.cause}")


def excerpt(text: str, at: int, length: int = 24) -> str:
    piece = "".join(c if c.isprintable() else " " for c in text[at : at + length])
    return " ".join(piece.split()) + "..." * (at + length < len(text))


@dataclass
class Remarks:
    """`otherwise` are the `DOUBTS` to be read the other way; `doubts` are those that came up.

    `unread` is text that was set aside, and may limit the range of the formula.
    """

    otherwise: frozenset[str] = frozenset()
    notes: dict[str, int] = field(default_factory=dict)
    doubts: set[str] = field(default_factory=set)
    unread: list[str] = field(default_factory=list)

    def note(self, at: int, text: str) -> None:
        self.notes.setdefault(text, at)

    def doubt(self, kind: str, at: int, text: str) -> bool:
        """Notes the usual reading, and says whether to take the other."""
        self.doubts.add(kind)
        self.note(at, text)
        return kind in self.otherwise
