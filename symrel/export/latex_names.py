"""Users' names in LaTeX. A name is never passed on as markup."""

import re
import unicodedata

from symrel.expressions.symbols import GREEK, canonical_name

_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "ß": r"\ss{}",
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"'}


def latex_name(name: str) -> str:
    r"""A symbol's name for math mode.

    >>> print(*map(latex_name, ["alpha12", "lambda_pump", "MTBF", "pump A (50%)"]))
    \alpha_{12} \lambda_{\mathrm{pump}} \mathrm{MTBF} \text{pump A (50\%)}
    """
    canonical = canonical_name(name)
    match = re.fullmatch(r"([A-Za-z]+)(?:_([A-Za-z0-9]+(?:_[A-Za-z0-9]+)*))?", canonical)
    if not match:
        return rf"\text{{{escaped(name)}}}"
    stem, index = match.groups()
    if index is None:
        return _word(stem)
    return f"{_word(stem)}_{{{','.join(map(_word, index.split('_')))}}}"


def escaped(text: str) -> str:
    """`text` for text mode. What pdflatex cannot set is given by its code point."""
    return "".join(map(_character, text))


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if " " <= character <= "~":
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    if (greek := canonical_name(character)) in GREEK:
        return rf"\ensuremath{{\{greek}}}"
    return f"[U+{ord(character):04X}]"


def _word(word: str) -> str:
    if word in GREEK:
        return "\\" + word
    return word if len(word) == 1 or word.isdigit() else rf"\mathrm{{{word}}}"
