"""A spreadsheet's number at the digits that its format shows."""

import operator
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

from symrel.readers.rows import Field

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^][-]*)[^][]*\]|[_*].')
# A sign that is typed as text, unless it belongs to a number of its own, as in "(95% CI)".
_TYPED_SIGN = re.compile(r"(?<!\d)(?<!\d )[%\uff05\u066a\u2030]")
# These stand for such a sign in a format whose other text is gone.
_PERCENT, _PER_MILLE = "\N{FULLWIDTH PERCENT SIGN}", "\N{PER MILLE SIGN}"
_BRACKETS = re.compile(r"\[[^\[\]]*\]")
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d*\.?\d+(?:[eE][-+]?\d{1,3})?)\]")
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_DIGITS = re.compile(r"(?=\.?[0#?])([0#?,]*)(?:\.([0#?]*)(,*))?([eE][-+])?")
_LONGEST_FORMAT = 255
_CONTEXT = Context(prec=2000, rounding=ROUND_HALF_UP)


def formatted(value: float, number_format: str) -> Field:
    """`value` with a decimal point and no grouping. The General format has 15 digits.

    >>> [formatted(0.125, code).text for code in ("General", "0.00", "0.0%", "0.0E+00", "# ?/?")]
    ['0.125', '0.13', '12.5%', '1.3E-1', '1/8']

    A percent sign in quotes or after a backslash is shown, but does not multiply by 100.

    >>> formatted(12.5, '0.00"%"')
    Field(text='0.1250', stored='0.125')
    """
    stored = f"{value:.15g}"
    number = Decimal(stored)
    if not number.is_finite():
        return Field(stored)
    code = _section(number, number_format[:_LONGEST_FORMAT])
    field = _shown(stored, code)
    places = 0 if "%" in code else 2 if _PERCENT in code else 3 if _PER_MILLE in code else 0
    if not places:
        return field
    return Field(_shifted(field.text, places), _shifted(field.stored or stored, places))


def _shifted(text: str, places: int) -> str:
    """The number in `text` over 10**`places`, with the same significant digits."""
    if "/" in text:
        fraction = Fraction(text) / 10**places
        return f"{fraction.numerator}/{fraction.denominator}"
    number = Decimal(text).scaleb(-places, _CONTEXT)
    return f"{number:E}" if "E" in text.upper() else f"{number:f}"


def _shown(stored: str, code: str) -> Field:
    number = Decimal(stored)
    if below := re.search(r"/ *(?:([1-9]\d*)|([?#0]+))", code):
        if below[1]:
            fraction = Fraction(round(Fraction(number) * int(below[1])), int(below[1]))
        else:
            fraction = Fraction(number).limit_denominator(10 ** len(below[2]) - 1)
        text = f"{fraction.numerator}/{fraction.denominator}"
        return Field(text, text if f"{float(fraction):.15g}" == stored else stored)
    if not (digits := _DIGITS.search(code)):
        return Field(stored, stored)
    whole, part, commas, exponent = digits.groups("")
    if exponent:
        # With ##0.0E+0 the exponent is a multiple of three.
        count = len(part) + (number.adjusted() % len(whole) + 1 if whole else 0)
        shown = Context(prec=max(count, 1), rounding=ROUND_HALF_UP).plus(number)
        return Field(f"{shown:.{max(count - 1, 0)}E}" if number else f"{0:.{len(part)}E}", stored)
    if "%" in code:
        return Field(f"{_rounded(number.scaleb(2, _CONTEXT), -len(part)):f}%", stored)
    # Each comma after the digits counts in thousands.
    thousands = len(commas) + len(whole) - len(whole.rstrip(","))
    shown = _rounded(number, 3 * thousands - len(part))
    return Field(f"{shown:E}" if thousands else f"{shown:f}", stored)


def _section(number: Decimal, number_format: str) -> str:
    """The part of the format that applies to `number`, without its words."""
    sections = _LITERAL.sub(_sign_in, number_format).split(";")[:3]
    conditions = [_CONDITION.search(section) for section in sections]
    if any(conditions):
        holds = [not c or _RELATIONS[c[1]](number, Decimal(c[2])) for c in conditions]
        chosen = sections[holds.index(True)] if any(holds) else ""
    else:
        index = 1 if number < 0 else 0 if number else 2
        chosen = sections[index] if index < len(sections) else sections[0]
    return _BRACKETS.sub("", chosen)


def _sign_in(literal: re.Match[str]) -> str:
    sign = _TYPED_SIGN.search("".join(literal.groups("")))
    return "" if sign is None else _PER_MILLE if sign[0] == _PER_MILLE else _PERCENT


def _rounded(number: Decimal, exponent: int) -> Decimal:
    return number.quantize(Decimal(f"1E{exponent}"), context=_CONTEXT)
