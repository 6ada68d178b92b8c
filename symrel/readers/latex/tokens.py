"""The lexer. It takes out all that only arranges a formula on the page."""

import re
import unicodedata
from collections.abc import Collection

from lark import Token

from symrel import limits
from symrel.errors import past_limit
from symrel.export.latex_names import unescaped
from symrel.expressions.symbols import GREEK, canonical_name
from symrel.readers.latex import commands
from symrel.readers.latex.breaks import ENDS_OPERAND, GAP, with_breaks_settled
from symrel.readers.latex.cursor import Cursor, Opened
from symrel.readers.latex.numbers import NUMBER, number_tokens
from symrel.readers.latex.prose import is_justification, is_last, is_unit, set_aside
from symrel.readers.latex.remarks import Remarks, UnreadableError

_WORD = re.compile(r"[A-Za-z]+")
_SCRIPT_MARK = re.compile(
    r"[_^]\s*(?:\{\s*(\*|\+|-|\\ast|\\prime)\s*\}|(\*|\+|-(?=\s*\})|\\ast|\\prime))"
)
_RAISED, _LOWERED = re.compile("[⁰¹²³⁴-⁹⁺⁻ⁿⁱ]+"), re.compile("[₀-₉₊₋ᵢⱼₖₗₘₙ]+")
_ORDER = re.compile(r"\s*_\{\s*(?:\\(?:mathrm|text|rm)\s*\{?)?(st|hr|lr)(?:\}(?=\}))?\}")
_EATEN_ESCAPE = re.compile(
    r"[\a\b\f\v]|\t(?:heta|imes|ext|au\b|ag\{|frac|ilde)|\r(?:ight|ho|floor|ceil)|\n(?:otin|eq\b)"
)
_COMBINING = {"\u0304": "bar", "\u0305": "bar", "\u0302": "hat", "\u0303": "tilde"}
_PRIMES = re.compile(r"\^\s*\{((?:\s*\\prime){2,})\s*\}")
_PYTHON_POWER = re.compile(r"\*\*\s*(-?)([0-9]+(?:\.[0-9]+)?)")
_EULER_GAMMA = re.compile(r"\\gamma_\{\\mathrm\{E\}\}")
_LIMITS_BELOW = re.compile(r"\s*(?:\\limits\s*)?_\s*\{[^}]*(?:[=<≤∈]|\\(?:le|leq|in)\b)")
_RANGE = re.compile(r"(?:\s|\\[ ,;:]|~)*(?:\\[a-z]+|[\w.]+)\s*(?:[<>≤≥]|\\[lg]eq?\b)")
_CALL = re.compile(r"\s*(?:\\bar\s*)?\{?[A-Za-z]\}?(?:_\{?\w+\}?)?(\([a-z]\))")
_MORE_SPACES = re.compile(r"(?:\s*(?:\\[ ;:]|~)){2,}|(?:\s*\\,){3,}")
_LENGTH = re.compile(r"\*?\s*\{\s*(\d*\.?\d+)\s*(pt|mm|ex|em|cm|in)\s*\}")
_POINTS_IN, _NARROWEST_GAP = {"pt": 1, "mm": 2.85, "ex": 4.3, "em": 10, "cm": 28.5, "in": 72}, 8
_SIGNS = ("=", "<", "<=", ">", ">=")
_DOLLAR = re.compile(r"(?<!\\)\$")
# The d of a differential, where the typesetting says so; and a name that has no usual meaning.
UPRIGHT_D, ITALIC = "upright d", "italic "


def tokens_of(text: str, names: Collection[str], remarks: Remarks) -> list[Token]:
    """`names` are known to be symbols or functions; one of several letters stays in one piece."""
    if len(text) > limits.TEXT_LENGTH:
        raise past_limit("TEXT_LENGTH", "the formula has too many characters")
    if eaten := _EATEN_ESCAPE.search(text):
        raise UnreadableError(
            eaten.start(),
            "a backslash was taken for an escape: write r\"...\" in Python, or '...' in TOML",
        )
    lexer = _Lexer(text, names, remarks)
    return with_breaks_settled(lexer.run(), lexer.columns, remarks)


def _normalised(words: str) -> str:
    phrase = " ".join(re.sub(r"[,.:;~]|\\[ ,;]", " ", words).lower().split())
    return "o.w" if phrase == "o w" else phrase


def _is_phrase(words: str) -> bool:
    return _normalised(words) in ("", *commands.PHRASES)


class _Lexer(Cursor):
    def __init__(self, text: str, names: Collection[str], remarks: Remarks) -> None:
        super().__init__(text)
        self._names, self._remarks = names, remarks
        self._spaced_at = -1
        self.columns: set[int] = set()

    def run(self) -> list[Token]:
        while self._skip_space() < len(self._text):
            self._start = self._at
            if self._may_start_range() and self._remarks.doubt("bare range", self._at):
                self._emit("SEPARATOR", ",")
            self._next()
        if self._opened:
            raise UnreadableError(self._opened[-1].at, "this is opened and never closed")
        return self._tokens

    def _next(self) -> None:
        if found := self._take(NUMBER):
            self._number(found[0])
        elif found := self._take(_WORD):
            self._letters(found[0])
        elif found := self._take(_PRIMES):
            for _ in range(found[1].count("prime")):
                self._emit("MARK", "'")
        elif found := self._take(_PYTHON_POWER):
            self._script("^", [*[("SIGN", "-")] * len(found[1]), ("NUMBER", found[2])])
        elif self._take(_EULER_GAMMA):
            self._emit("NAME", "Euler's gamma")
        elif found := self._take(_SCRIPT_MARK):
            mark = found[1] or found[2]
            self._emit("MARK", {r"\ast": "*", r"\prime": "'"}.get(mark, mark))
        elif found := self._take(_RAISED) or self._take(_LOWERED):
            self._emit(*commands.SPELLINGS["^" if found.re is _RAISED else "_"])
            self._emit("_GROUP", "{")
            for piece in re.findall(r"\d+|.", unicodedata.normalize("NFKC", found[0])):
                plain = ("NUMBER" if piece.isdigit() else "NAME", piece)
                self._emit(*commands.SPELLINGS.get(piece, plain))
            self._emit("_END_GROUP", "{")
        else:
            self._piece(self._take_piece())

    def _script(self, sign: str, meanings: list[commands.Meaning]) -> None:
        for meaning in [commands.SPELLINGS[sign], ("_GROUP", "{"), *meanings, ("_END_GROUP", "{")]:
            self._emit(*meaning)

    def _piece(self, piece: str) -> None:
        if piece in (r"\left", r"\right", r"\middle"):
            self._sized(piece, self._take_piece())
        elif piece in ("{", "}"):
            self._emit("_GROUP" if piece == "{" else "_END_GROUP", "{")
        elif piece in ("|", r"\vert"):
            self._bar()
        elif piece in ("&", "\\\\", r"\cr"):
            self._table_mark(piece)
        elif piece in (r"\begin", r"\end"):
            self._environment(piece, self._argument().rstrip("*"))
        elif piece == r"\substack" and self._take(re.compile(r"\s*\{")):
            self._emit("TABLE", "stack")
        elif piece in commands.TEXT_FONTS:
            self._text_mode()
        elif piece in commands.MATH_FONTS:
            self._in_font(piece)
        elif piece == r"\not" and (following := self._take(re.compile(r"\s*(=|\\in\b)"))):
            self._emit("RELATION", "!=" if following[1] == "=" else "notin")
        elif piece == r"\sqrt" and self._text[self._skip_space() :].startswith("["):
            self._emit("INDEXED_ROOT", "sqrt")
        elif piece == r"\underbrace":
            self._unlabelled()
        elif piece in commands.LARGE_LETTERS and _LIMITS_BELOW.match(self._text, self._at):
            self._emit("OPERATOR", commands.LARGE_LETTERS[piece])
        elif piece in commands.SPELLINGS:
            self._spelled(piece, *commands.SPELLINGS[piece])
        elif not self._is_layout(piece):
            self._character(piece)

    def _spelled(self, piece: str, kind: str, value: str) -> None:
        if value in ("<=", ">=") and (order := self._take(_ORDER)):
            value += order[1]
        elif value in ("cup", "cap") and self._text.startswith("_", self._skip_space()):
            kind, value = "OPERATOR", "union" if value == "cup" else "intersection"
        elif piece in (r"\liminf", r"\limsup"):
            self._remarks.note(self._start, "this is read as the limit, where there is one")
        self._emit(kind, value)
        if piece in ("*", r"\ast") and self._may_convolve(piece):
            self._emit("NAME", "a convolution")
            self._emit(kind, value)
        if value == "∂":
            self._remarks.doubt("partial derivative", 0)
        if piece == r"\log":
            self._base_of_logarithm()

    def _may_convolve(self, star: str) -> bool:
        """Whether the star stands between two functions of one variable, and is read so."""
        found = _CALL.match(self._text, self._at)
        follows_call = found and self._text[: self._start].rstrip().endswith(found[1])
        is_apart = star != "*" or self._text[self._start - 2 : self._at + 1] in ("} * ", ") * ")
        return bool(follows_call or (is_apart and "e^{" in self._text)) and self._remarks.doubt(
            "convolution", self._start
        )

    def _base_of_logarithm(self) -> None:
        if not self._text.startswith("_", self._skip_space()):
            bases = [x for x in ("10", "2") if self._remarks.doubt(f"base {x}", 0)]
            for base in bases[:1]:
                self._script("_", [("NUMBER", base)])

    def _unlabelled(self) -> None:
        """Blanks what stands under a brace."""
        start = self._at
        self._argument()
        end = self._at
        if self._take(re.compile(r"\s*_")):
            self._argument()
            self._text = self._text[:end].ljust(self._at) + self._text[self._at :]
        self._at = start

    def _is_layout(self, piece: str) -> bool:
        if piece in commands.GAPS or piece == r"\eqno" or self._takes_wide_space(piece):
            self._emit(GAP, " ")
        elif piece in commands.THIN_SPACES:
            self._spaced_at = self._skip_space()
            if piece != r"\," and self._starts_range():
                self._remarks.note(self._at, "what follows this space is read as a range")
                self._emit("SEPARATOR", ",")
        elif piece in commands.WITH_IGNORED_ARGUMENT:
            self._argument()
        elif piece == ".":
            self._emit("SEPARATOR", ".")
        elif piece == "%":
            self._take(re.compile(r".*"))
            self._remarks.note(self._start, "% starts a comment, to the end of its line")
        else:
            return piece in commands.IGNORED
        return True

    def _takes_wide_space(self, piece: str) -> bool:
        if piece != r"\hspace":
            return piece in commands.THIN_SPACES and bool(self._take(_MORE_SPACES))
        found = _LENGTH.match(self._text, self._at)
        is_wide = found and float(found[1]) * _POINTS_IN[found[2]] >= _NARROWEST_GAP
        return bool(is_wide and self._take(_LENGTH))

    def _may_start_range(self) -> bool:
        is_apart = self._text[max(self._at - 2, 0) : self._at].endswith((" ", r"\,"))
        return is_apart and self._starts_range()

    def _starts_range(self) -> bool:
        """Whether the like of t > 0 follows an equation, with only a space between them."""
        is_outside = all(opened.kind == "LAYOUT" for opened in self._opened)
        follows = is_outside and self._last(*ENDS_OPERAND) and any(map(self._has, _SIGNS))
        return follows and bool(_RANGE.match(self._text, self._at))

    def _character(self, piece: str) -> None:
        letter = canonical_name(unicodedata.normalize("NFKC", piece))
        if piece in _COMBINING and self._last("NAME"):
            self._tokens.insert(-1, Token("ACCENT", _COMBINING[piece], self._tokens[-1].start_pos))
        elif len(piece) == 1 and (letter in GREEK or (letter.isascii() and letter.isalpha())):
            self._emit("NAME", letter)
        else:
            what = "command" if len(piece) > 1 else "character"
            shown = piece if piece.isprintable() else ascii(piece)
            raise UnreadableError(self._start, f"the {what} {shown} is not known")

    def _number(self, digits: str) -> None:
        if self._last("FRACTION", "BINOMIAL") and digits[:2].isdigit():
            self._at = self._start + len(digits[:2])
            for digit in digits[:2]:
                self._emit("NUMBER", digit)
            return
        is_script = self._last("_CARET", "_UNDERSCORE")
        tokens, self._at = number_tokens(digits, self._text, self._start, is_script, self._remarks)
        for token in tokens:
            self._emit(*token)

    def _letters(self, word: str) -> None:
        spelling = word.lower() if word.istitle() and not self._tokens else word
        is_long = len(word) > 2 or (
            spelling == "if" and (word == "If" or self._last("_NEW_COLUMN"))
        )
        is_phrase = spelling in commands.PHRASES and is_long
        if self._last("_CARET", "_UNDERSCORE", "ACCENT", "FRACTION", "BINOMIAL"):
            # TeX takes one letter here.
            size = len(word) if word in self._names else 1
            self._at = self._start + size
            self._emit("NAME", word[:size])
        elif word in self._names and len(word) > 1:
            self._emit("NAME", word)
        elif word in commands.FUNCTION_WORDS and word not in GREEK:
            self._emit("FUNCTION", commands.FUNCTION_WORDS[word])
        elif is_phrase:
            self._prose(word)
        elif (word in GREEK and len(word) > 2) or word in ("Var", "Pr"):
            self._emit("NAME", "P" if word == "Pr" else word)
        elif self._is_one_name(word):
            self._remarks.note(self._start, f"{word} is read as one name")
            self._emit("NAME", word)
        elif (short := self._short_name(word)) and self._remarks.doubt("one name", 0):
            self._at = self._start + len(short)
            self._emit("NAME", short)
        else:
            if word in GREEK:
                self._remarks.note(self._start, f"{word} is read as two letters, not as \\{word}")
            self._at = self._start + 1
            is_marked = word[0] == "d" and self._spaced_at == self._start
            self._emit("NAME", UPRIGHT_D if is_marked else word[0])

    def _is_one_name(self, word: str) -> bool:
        ends_in_function = word.endswith(("exp", "log", "ln", "Ei"))
        is_long = len(word) > 3 or (len(word) == 3 and word.isupper())
        known = all(letter in self._names or letter in "deijl" for letter in word)
        return is_long and not known and not ends_in_function

    def _short_name(self, word: str) -> str:
        """The like of TI or Av at the start of `word`, if its letters are not used on their own."""
        found = re.match(r"[A-Z]{2}|[A-Z][a-z]{1,2}$", word)
        if not found or [x.type for x in self._tokens[-2:]] == ["_UNDERSCORE", "_GROUP"]:
            return ""
        others = re.sub(rf"\\[A-Za-z]+|_\{{\w*\}}|_\w|{found[0]}", "", self._text)
        are_bound = [x not in self._names and x not in others for x in found[0]]
        return found[0] if (any if found[0].isupper() else all)(are_bound) else ""

    def _in_font(self, font: str) -> None:
        before = self._at
        word = self._argument().strip()
        if font in commands.BOLD_FONTS and word not in ("1", "E", "P"):
            self._remarks.note(self._start, "a bold letter is read as the plain one")
        if word == "1" and font in (r"\mathbf", r"\mathbb", r"\mathds", r"\mathbbm"):
            self._emit("FUNCTION", "indicator")
        elif font == r"\operatorname" and word in ("E", "B"):
            self._emit("NAME", word)
        elif font == r"\mathit" and _WORD.fullmatch(canonical_name(word)):
            self._emit("NAME", ITALIC + canonical_name(word))
        elif word == "d":
            self._emit("NAME", UPRIGHT_D if font == r"\mathrm" else "d")
        elif font == r"\mathrm" and re.fullmatch("d[a-z]", word) and self._has("integral"):
            self._emit("NAME", UPRIGHT_D)
            self._emit("NAME", word[1])
        elif font == r"\mathrm" and self._is_unit(word):
            self._set_aside(word)
        elif _WORD.fullmatch(word):
            self._word(word)
        else:
            self._at = before

    def _word(self, word: str) -> None:
        in_subscript = [x.type for x in self._tokens[-2:]] == ["_UNDERSCORE", "_GROUP"]
        if word in self._names or in_subscript or self._last("_UNDERSCORE"):
            self._emit("NAME", word)
        elif word in commands.FUNCTION_WORDS:
            self._emit("FUNCTION", commands.FUNCTION_WORDS[word])
        elif word in commands.PHRASES and word not in ("at", "on", "given"):
            self._prose(word)
        else:
            self._emit("NAME", "P" if word == "Pr" else word)

    def _text_mode(self) -> None:
        """Words, among which $...$ is a formula again."""
        before = self._at
        stretches, end = _DOLLAR.split(text := self._argument()), self._at
        if len(stretches) == 1 or len(stretches) % 2 == 0 or not _is_phrase(stretches[0]):
            self._prose(text)
            return
        at = self._text.index(text, before)
        for place, stretch in enumerate(stretches):
            self._start = self._at = at
            if place % 2 == 0 and stretch.strip():
                self._prose(f" {stretch} ")
            while place % 2 and self._skip_space() < at + len(stretch):
                self._start = self._at
                self._next()
            if self._at >= len(self._text):
                return
            at += len(stretch) + 1
        self._at = end

    def _prose(self, text: str) -> None:
        phrase = _normalised(text)
        is_inside = not all(opened.kind in ("LAYOUT", "TABLE") for opened in self._opened)
        is_label = is_inside and phrase in ("at", "on", "given")
        if phrase in commands.PHRASES and not (
            is_label or text in self._names or self._last("_UNDERSCORE")
        ):
            for meaning in commands.PHRASES[phrase]:
                self._emit(*meaning)
        elif not phrase:
            self._emit("SEPARATOR" if text.strip(" ~") else GAP, ",")
        elif is_justification(text, self._text[self._at :]) and not is_inside:
            self._remarks.note(self._start, "these words are set aside")
            self._emit(GAP, " ")
        elif self._is_unit(text):
            self._set_aside(text)
        elif _WORD.fullmatch(text):
            self._word(text)
        elif text == text.strip() and text[0] not in ":,;":
            self._emit("NAME", unescaped(text))
        else:
            self._set_aside(text)

    def _set_aside(self, words: str) -> None:
        if not all(opened.kind == "LAYOUT" for opened in self._opened):
            raise UnreadableError(self._start, "these words have no meaning as a formula")
        set_aside(words, self._text[self._at :], self._text, self._start, self._remarks)
        self._at, self._opened = len(self._text), []

    def _is_unit(self, word: str) -> bool:
        """Whether it is the h of 500 h, at the very end."""
        ends = self._last("NUMBER") and is_last(self._text[self._at :])
        return ends and is_unit(word) and word not in self._names

    def _sized(self, side: str, delimiter: str) -> None:
        if delimiter in ("|", r"\vert"):
            is_open = bool(self._opened) and self._opened[-1].value == "|"
            if side == r"\middle" or (side == r"\right" and not is_open):
                self._emit("SEPARATOR", "|")
            else:
                self._emit("OPEN" if side == r"\left" else "_CLOSE", "|")
        elif delimiter != ".":
            self._piece(delimiter)
        elif side == r"\right" and self._last("_END_TABLE") and self._is_in("OPEN", "{"):
            self._emit("_CLOSE", "{")

    def _bar(self) -> None:
        """A bar opens or closes an absolute value; one that has no partner means "given"."""
        after_operand = self._last(*ENDS_OPERAND)
        if after_operand and self._is_in("OPEN", "|"):
            self._emit("_CLOSE", "|")
        elif after_operand and not self._has_partner():
            self._emit("SEPARATOR", "|")
        else:
            self._emit("OPEN", "|")

    def _has_partner(self) -> bool:
        depth, bars = 0, 0
        for piece in re.findall(r"[(\[{}\])|]|\\vert\b", self._text[self._at : self._at + 2000]):
            depth += (piece in "([{") - (piece in ")]}")
            bars += depth == 0 and piece in ("|", r"\vert")
            if depth < 0:
                break
        return bars % 2 == 1

    def _table_mark(self, piece: str) -> None:
        if piece != "&":
            self._take(re.compile(r"\[[-0-9. ]+(?:pt|ex|em|mm|cm)\]"))
        if self._opened and self._opened[-1].kind == "TABLE":
            self._emit("_NEW_COLUMN" if piece == "&" else "_NEW_ROW", piece)
        elif piece == "&":
            self.columns.add(len(self._tokens))
        else:
            self._emit(GAP, "\n")

    def _environment(self, command: str, name: str) -> None:
        if command == r"\end":
            if not self._opened or self._opened[-1].environment != name:
                self._refuse_to_close()
            if self._opened.pop().kind == "TABLE":
                self._tokens.append(Token("_END_TABLE", name, self._start))
            return
        if name not in commands.TABLES and name not in commands.LAYOUTS:
            raise UnreadableError(self._start, f"the environment {name} is not known")
        if name in ("array", "subarray"):
            self._argument()
        in_subscript = name == "array" and self._last("_GROUP")
        if name in commands.TABLES or self._last("OPEN") or in_subscript:
            self._emit("TABLE", commands.TABLES.get(name, "stack" if in_subscript else "rows"))
            self._opened[-1] = Opened("TABLE", name, self._start, name)
        else:
            self._opened.append(Opened("LAYOUT", name, self._start, name))
