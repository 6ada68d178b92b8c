r"""The right-hand sides that four papers display, found by rule and without the reader's help.

- A display is a $$ block, with the blocks right after it that have no left-hand side of their own.
- It holds one statement or several. A range or a remark belongs to the statement before it.
- Each sign of a statement (=, an approximation, an inequality, an order) is followed by one
  right-hand side, so a = b = c has two.
- A right-hand side is left out if it has dots itself, and for no other reason.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "papers"
PAPERS = {
    "bennour": "bennour-belaloui-2015.txt",
    "eliwa": "eliwa-2021.txt",
    "bakry": "bakry-mokhles-2023.txt",
    "kan": "kan-2015.txt",
}
_DOTS = re.compile(r"\\[lcv]?dots|\.\.\.")
_LAYOUT = re.compile(r"^\s*\\begin\{(aligned|split|array)\}(?:\{l\})?(.*)\\end\{\1\}\s*$", re.S)
_PIECE = re.compile(
    r"(?P<sign>\\stackrel\{d\}\{=\}|\\(?:leq?|geq?)(?![a-z])(?:_\{st\})?|\\simeq|\\cong|[=<>])"
    r"|(?P<open>\\begin\{\w+\}|\\left\.|\\?\{|[(\[])|(?P<close>\\end\{\w+\}|\\right\.|\\?\}|[)\]])"
    r"|(?P<stop>\\\\|\.(?=\s|$))|(?P<words>\\text\{[^}]*\})|(?P<pause>[,;]|\\q?quad)"
    r"|\.\.\.|\\[a-zA-Z]+|\\.|.",
    re.S,
)


@dataclass(frozen=True)
class Side:
    """`key` is the line of the display, with a letter if it has several right-hand sides.

    `alone` is the side with the ranges and remarks after it, and `claim` has the left-hand side
    before that if the sign is an equation's. `pasted` is the whole display, $$ and all, if this is
    how its only equation ends; otherwise it is `claim`.
    """

    paper: str
    key: str
    alone: str
    claim: str
    pasted: str


@dataclass
class _Statement:
    sides: list[str]
    signs: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=lambda: [""])


def right_hand_sides(paper: str) -> Iterator[Side]:
    for line, raw, text in _displays((FOLDER / PAPERS[paper]).read_text(encoding="utf-8")):
        statements = _statements(text)
        places = [(x, i) for x in statements for i in range(1, len(x.sides))]
        for letter, (statement, i) in zip("abcdefghijklmnop", places, strict=False):
            if not _DOTS.search(statement.sides[i]):
                alone, sign = statement.sides[i] + statement.remarks[i], statement.signs[i - 1]
                is_equation = sign in ("=", r"\simeq", r"\cong")
                claim = f"{statement.sides[0]} {sign} {alone}" if is_equation else alone
                is_whole = len(statements) == 1 and i == len(statement.signs)
                is_whole &= set(statement.signs) <= {"=", r"\simeq", r"\cong"}
                key = f"{line}{letter * (len(places) > 1)}"
                yield Side(paper, key, alone, claim, raw if is_whole else claim)


def _displays(paper: str) -> list[tuple[int, str, str]]:
    """The line, the text as it stands, and the text without $$ and the like."""
    displays: list[tuple[int, str, str]] = []
    end = 0
    for block in re.finditer(r"\$\$(.*?)\$\$", paper, re.S):
        text, between = _LAYOUT.sub(r"\2", block[1]), paper[end : block.start()]
        kinds = Counter(kind for kind, _ in _outermost(text))
        goes_on = text.lstrip().startswith("=") or not (kinds["sign"] or kinds["words"])
        if displays and goes_on and not between.strip():
            line, raw, before = displays.pop()
            displays.append((line, raw + between + block[0], rf"{before} \\ {text}"))
        else:
            displays.append((paper.count("\n", 0, block.start()) + 1, block[0], text))
        end = block.end()
    return displays


def _outermost(text: str) -> Iterator[tuple[str | None, str]]:
    """The pieces of `text`; only those outside all brackets have a kind."""
    depth = 0
    for piece in _PIECE.finditer(text):
        depth = max(depth + (piece.lastgroup == "open") - (piece.lastgroup == "close"), 0)
        is_outside = not depth and piece.lastgroup not in ("open", "close")
        yield piece.lastgroup if is_outside else None, piece[0]


def _clauses(text: str) -> Iterator[tuple[set[str], str, list[str]]]:
    """The kinds and the text of the punctuation before each clause; its sides and signs in turn."""
    kinds, before, parts = {"stop"}, "", [""]
    for kind, piece in _outermost(text):
        if kind in ("stop", "words", "pause"):
            if "".join(parts).strip(" &\n"):
                yield kinds, before, parts
                kinds, before, parts = set(), "", [""]
            kinds, before, parts = kinds | {kind}, before + parts[0] + piece, [""]
        elif kind == "sign":
            parts += [piece, ""]
        else:
            parts[-1] += piece
    yield kinds, before, parts


def _statements(text: str) -> list[_Statement]:
    statements: list[_Statement] = []
    is_remark = False
    for kinds, before, parts in _clauses(text):
        left, signs = parts[0].replace("\\ ", "").strip(" &\n"), parts[1::2]
        is_remark = "words" in kinds or (is_remark and "stop" not in kinds)
        is_equation = ("=" in signs and left not in ("i", "j", "l")) or r"\lim" in left
        if not statements or (
            signs and left and not is_remark and ("stop" in kinds or is_equation)
        ):
            statements.append(_Statement([parts[0]]))
        elif not signs or left:
            last = statements[-1]
            is_broken_line = "\\\\" in before and not signs and not last.remarks[-1]
            (last.sides if is_broken_line else last.remarks)[-1] += before + "".join(parts)
            continue
        statements[-1].sides += parts[2::2]
        statements[-1].signs += signs
        statements[-1].remarks += [""] * len(signs)
    return [statement for statement in statements if statement.signs]
