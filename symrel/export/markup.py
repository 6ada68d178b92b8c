"""Blocks of a document in Markdown, LaTeX or HTML. Users' text stays text in each."""

import html
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence

from symrel.export.latex_names import escaped

_LONGEST_TYPESET = 2500
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,array,graphicx,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\newsavebox{\formula}
\newcommand{\fitted}[1]{\sbox{\formula}{$\displaystyle #1$}\begin{center}%
  \ifdim\wd\formula>\linewidth\resizebox{\linewidth}{!}{\usebox{\formula}}%
  \else\usebox{\formula}\fi\end{center}}
\begin{document}
\raggedright"""


def one_line(text: str) -> str:
    """Without line breaks, or anything else that a terminal would act on."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


class Markup(ABC):
    """Each method takes plain text, and gives one block."""

    @abstractmethod
    def text(self, text: str) -> str: ...

    @abstractmethod
    def heading(self, text: str, level: int) -> str: ...

    @abstractmethod
    def items(self, lines: Sequence[str]) -> str: ...

    @abstractmethod
    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str: ...

    @abstractmethod
    def formula(self, latex: str, text: str) -> str:
        """`latex` is what symrel has printed itself, and `text` the same in plain text."""

    def paragraph(self, text: str) -> str:
        return self.text(text)

    def whole(self, blocks: Sequence[str]) -> str:
        return "\n\n".join(filter(None, blocks)) + "\n"


class Markdown(Markup):
    def text(self, text: str) -> str:
        text = html.escape(one_line(text), quote=False)
        # An underscore inside a word, and a sign between spaces, mean nothing to Markdown.
        marks = r"[\\`*\[\]|$~@#]|(?<![^\W_])_|_(?![^\W_])|^[-+=]|(?<=:)/|(?<=www)\."
        return re.sub(r"^(\d+)([.)])(?= |$)", r"\1\\\2", re.sub(marks, r"\\\g<0>", text))

    def heading(self, text: str, level: int) -> str:
        return f"{'#' * level} {self.text(text)}"

    def items(self, lines: Sequence[str]) -> str:
        return "\n".join(f"- {self.text(line)}" for line in lines)

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        lines = [f"| {' | '.join(map(self.text, row))} |" for row in (header, *rows)]
        return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])

    def formula(self, latex: str, text: str) -> str:
        return f"```math\n{one_line(latex).replace('`', ' ')}\n```"


class Latex(Markup):
    def text(self, text: str) -> str:
        # A formula in plain text has no spaces at which to break the line.
        pieces = re.split(r"(?<=[*/(])", one_line(text))
        return r"\allowbreak{}".join(escaped(piece) for piece in pieces).replace("[", "{[}")

    def heading(self, text: str, level: int) -> str:
        return rf"\{'sub' * (level - 1)}section*{{{self.text(text)}}}"

    def items(self, lines: Sequence[str]) -> str:
        body = "".join(f"\\item {self.text(line)}\n" for line in lines)
        return body and f"\\begin{{itemize}}\n{body}\\end{{itemize}}"

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        sizes = [
            min(max(len(row[i]) for row in (header, *rows)), 45) + 4 for i in range(len(header))
        ]
        columns = "".join(
            rf">{{\raggedright\arraybackslash}}p{{{0.85 * size / sum(sizes):.3f}\linewidth}}"
            for size in sizes
        )
        first, *lines = ("{}" + " & ".join(map(self.text, row)) + r" \\" for row in (header, *rows))
        body = "\n".join([first + r" \hline \endhead", *lines])
        return f"{{\\small\n\\begin{{longtable}}{{{columns}}}\n{body}\n\\end{{longtable}}}}"

    def formula(self, latex: str, text: str) -> str:
        return rf"\fitted{{{latex}}}" if len(latex) <= _LONGEST_TYPESET else self.text(text)

    def whole(self, blocks: Sequence[str]) -> str:
        return super().whole([_PREAMBLE, *blocks, r"\end{document}"])


class Html(Markup):
    def text(self, text: str) -> str:
        return html.escape(one_line(text))

    def heading(self, text: str, level: int) -> str:
        return f"<p><b>{self.text(text)}</b></p>"

    def paragraph(self, text: str) -> str:
        return f"<p>{self.text(text)}</p>"

    def items(self, lines: Sequence[str]) -> str:
        return f"<ul>{''.join(f'<li>{self.text(line)}</li>' for line in lines)}</ul>"

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        def row(tag: str, texts: Sequence[str]) -> str:
            cells = (f'<{tag} style="text-align:left">{self.text(x)}</{tag}>' for x in texts)
            return f"<tr>{''.join(cells)}</tr>"

        return f"<table>{row('th', header)}{''.join(row('td', x) for x in rows)}</table>"

    def formula(self, latex: str, text: str) -> str:
        return f"<p>$${html.escape(latex, quote=False)}$$</p>"

    def whole(self, blocks: Sequence[str]) -> str:
        # The classes keep a notebook from typesetting users' text.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(blocks)}</div>'
