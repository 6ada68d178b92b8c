"""Table files as people save them."""

import io
import zipfile
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import openpyxl
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symrel import SymrelError, limits, t, verify_table
from symrel.errors import TooLargeError
from symrel.readers.decoding import decoded, read_text

ALPHA = "\N{GREEK SMALL LETTER ALPHA}"
TRUTH = sp.exp(-sp.Symbol("alpha") * t)
CSV = f"Case,{ALPHA},t,R\nI,0.5,1,0.6065\n,,2,0.3678\nII,1.5,8,6.1E-06\n,,0.25,0.6900\n"
# exp(-1/2), exp(-1), exp(-12) and exp(-3/8) are 0.60653, 0.36788, 6.144e-6 and 0.68729.
EXPECTED = [
    ("0.6065", "rounded"),
    ("0.3678", "truncated"),
    ("0.0000061", "rounded"),
    ("0.6900", "mismatch"),
]
TABULAR = r"""\begin{table}\caption{R & more}
\begin{tabular}{@{}l|p{2cm}cc@{}} \toprule
 & \multicolumn{2}{c}{Inputs} & \\ \cmidrule(lr){2-3}
Case & $\alpha$ & \textit{t} & \begin{tabular}{c}$\mathbf{R}$\\\end{tabular} \\ \midrule
I \& 1 & \multirow{2}{*}{$\frac{1}{2}$} & 1 & \textbf{0.6065} \\[2pt] % 7 & 7 & 7 & 7 \\
 & ~ & 2 & $0{,}3678^{*}$ \\ \hline
II & & 8 & $6.1 \times 10^{-6}$ \\
\rowcolor{gray} & \multirow{-2}{*}{1.5} & 0.25 & \phantom{0}0.6900
\end{tabular}\end{table}"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table"

    def save(data):
        path.write_bytes(data)
        return path

    return save


def outcome(source, **options):
    return [(str(c.printed), c.status) for c in verify_table(source, TRUTH, "R", **options).cells]


def workbook(rows, formats=(), merged=(), copies=0):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, code in dict(formats).items():
        book.active[place].number_format = code
    for cells in merged:
        book.active.merge_cells(cells)
    for _ in range(copies):
        book.copy_worksheet(book.active)
    book.save(file := io.BytesIO())
    return file.getvalue()


def repacked(data, old, new):
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, part.replace(old, new) if "sheet1" in name else part)
    return file.getvalue()


ROWS = [
    ["Table 1"],
    [],
    ["Case", ALPHA, "t", "R"],
    ["I", 0.5, 1, 0.60653066],
    [None, None, 2, 0.3678],
    ["II", 1.5, 8, 6.1e-6],
    [None, None, 0.25, 0.69],
]
FORMATS = {"D4": "0.0000", "D5": "0.0000", "D6": "0.0E+00", "D7": "#,##0.0000", "C7": "0"}
XLSX = workbook(ROWS, FORMATS, ["B4:B5", "A1:D1"])


@pytest.mark.parametrize(
    "text",
    [
        CSV,
        CSV.replace(",", "\t"),
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", "\t").replace(".", ","),
        CSV.replace(",", " , "),
        CSV.replace("\n", "\r"),
        CSV.replace("\n", ",,\r\n\r\n,,,\r\n"),
        CSV.replace("0.6065", '"0,6065"').replace("0.5", "1/2").replace("1.5", "1½"),
        CSV.replace("6.1E-06", "6.1\N{MULTIPLICATION SIGN}10⁻⁶").replace("0.6900", "69.00%"),
        CSV.replace(ALPHA, r"$\alpha$").replace("R\n", "<i>R</i>\n"),
        CSV.replace("II", f"Case,{ALPHA},t,R\nII"),
        "R\nR, by time; 2015\n\n" + CSV + "Source: a paper\n",
        "R, by case, rate, time, and more\n" + CSV.replace(",", ";"),
        CSV + "Total,,11.25,1.6643\n",
        "sep=;\n" + CSV.replace(",", ";"),
        "|" + CSV.replace(",", "|").replace("R\n", "R\n--|:-:|---|---\n").replace("\n", "|\n|"),
        "alpha  t    R\n 0.5 1 0.6065\n 0.5 2 0.3678\n 1.5 8 6.1E-06\n 1.5 0.25 0.6900",
        CSV.replace(",", " & ").replace("\n", " \\\\\n"),
        TABULAR,
        " ".join(line.split("%")[0] for line in TABULAR.splitlines()),
    ],
)
def test_forms_of_one_table(text, saved):
    assert outcome(text) == outcome(saved(text.encode())) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings(encoding, saved):
    assert outcome(saved(CSV.encode(encoding))) == EXPECTED
    assert read_text(saved(CSV.encode(encoding))) == CSV


def test_a_code_page_is_asked_for_only_where_it_matters(saved):
    with pytest.raises(SymrelError, match=f"line 1 has 'á'.*'{ALPHA}'.*cp1253"):
        outcome(saved(CSV.encode("cp1253")))
    assert outcome(saved(CSV.encode("cp1253")), encoding="cp1253") == EXPECTED
    latin = "Fiabilité à t\n" + CSV.replace(ALPHA, "alpha").replace("Case", "Scénario")
    assert outcome(saved(latin.encode("cp1252"))) == EXPECTED


def test_decoding_refuses(tmp_path):
    for data, encoding, message in [
        (f'a = 1\nb = "{ALPHA}t"'.encode("cp1253"), None, "line 2"),
        (b"a\x81", None, "neither UTF-8 nor"),
        (b"\xff", "utf-8", "not valid utf-8"),
        (b"a", "hex", "not a text encoding"),
        (b"some binary\0data that is long", None, "not text"),
    ]:
        with pytest.raises(SymrelError, match=message):
            decoded(data, encoding)
    for path in (tmp_path, tmp_path / "absent", "a\0b", 3):
        with pytest.raises(SymrelError):
            read_text(path)


def test_lines_are_those_of_the_file(saved):
    for source, lines in [
        ('"A\ntitle"\n\n' + CSV, [5, 6, 7, 8]),
        (TABULAR, [5, 6, 7, 8]),
        (saved(XLSX), [4, 5, 6, 7]),
    ]:
        assert [cell.line for cell in verify_table(source, TRUTH, "R").cells] == lines


@pytest.mark.parametrize(
    "text",
    [
        "n,R\n1,(0, 0.4, 0.6)",
        'n,R\n1,"(0,0.4,0.6)"',
        "n;R\n1;(0; 0,4; 0,6)",
        "n\tR\n1\t$\\left(0, 0,4, 0,6\\right)$",
    ],
)
def test_tuples(text):
    cells = verify_table(text, (0, 0.4, 0.6), "R").cells
    assert [(str(c.printed), c.entry) for c in cells] == [("0", 1), ("0.4", 2), ("0.6", 3)]


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ("t;R\n1,234;0,5", None, "1.234"),
        ("t,R\n1.234,1", None, "1.234"),
        ('t,R\n"1,234.5",1', None, "1234.5"),
        ("t;R\n1.234,5;1", None, "1234.5"),
        ("t;R\n1 234;1", None, "1234"),
        ("t;R\n1,234;1", ",", "1.234"),
        ("t;R\n1,234;1", ".", "1234"),
        ("t;R\n1.234;0,5", ",", "1234"),
    ],
)
def test_decimal_marks(text, decimal, value):
    assert verify_table(text, t, "R", decimal=decimal).cells[0].values["t"] == sp.Rational(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t;R\n1,234;1", "line 2: '1,234' may be.*decimal="),
        ("t;R\n1.234;0,5", "line 2: '1.234' may be"),
        ("t,R\n1,0,5", "line 2 has 3 cells.*decimal comma"),
        ("t,R,\n1,0,5", "line 2 has 3 cells"),
        ("n\tk\tt\tR\n1\t1\t1\t0.5\n2\t0.4", "line 3 has 2 cells"),
        ("n t R\n1 1 0.5\n2 0.4", "spaces cannot show"),
        ("t,R,t,R\n1,1,2,2", "columns 2, 4"),
        ("t,R\n1,1\nR,t\n2,2", "line 3 is a second header"),
        ('n,t,R\n1,1,1\n",2,2\n",3,3', "line 3 opens a quote"),
        ("Title\nt;S\n1;1", "no header has the column 'R': line 2 has 't', 'S'"),
        ("t,R\n", "no rows"),
        ("\n", "empty"),
        (r"\begin{tabular}{cc} t & R \\ 1 & {1 \end{tabular}", "does not end"),
        (TABULAR * 2, "choose one of '1', '2' with sheet="),
    ],
)
def test_an_ambiguous_file_is_refused_with_the_cause(text, message):
    with pytest.raises(SymrelError, match=message):
        verify_table(text, t, "R")


def test_workbooks(saved):
    assert outcome(saved(XLSX)) == EXPECTED
    assert outcome(saved(repacked(XLSX, b'ref="A1:D7"', b'ref="A1:A1"'))) == EXPECTED
    twice = saved(workbook(ROWS, FORMATS, copies=1))
    with pytest.raises(SymrelError, match="'Sheet', 'Sheet Copy'"):
        outcome(twice)
    assert outcome(twice, sheet="Sheet Copy") == outcome(twice, sheet=2) == EXPECTED


def test_what_only_looks_blank_in_a_workbook(saved):
    rows = [["alpha", "t", "R"], [1, 1, 0.3679], [2, None, 0.0183], [1, "=1+2", 0.0498]]
    merged, pending = verify_table(saved(workbook(rows, merged=["A3:B3"])), TRUTH, "R").cells[1:]
    assert (merged.status, merged.values) == ("rounded", {"t": 2, "alpha": 2})
    assert pending.status == "undecided"
    assert "no saved value" in pending.reason


@pytest.mark.parametrize(
    ("value", "code", "printed"),
    [
        (0.1 + 0.2, "General", Decimal("0.3")),
        (2.675, "0.00", Decimal("2.68")),
        (1.234, "General", Decimal("1.234")),
        (0.5, '0.000" h";(0.0)', Decimal("0.500")),
        (-0.5, "0.000;[Red]-0.0", Decimal("-0.5")),
        (0.12345, "0.0%", Decimal("0.123")),
        (90.4837, '0.00"%"', Decimal("0.9048")),
        (90.4837, r"0.0\%", Decimal("0.905")),
        (90.4837, r'0.00\ "% of units"', Decimal("0.9048")),
        (90.4837, '"%"0', Decimal("0.90")),
        (90.5, 'General" %"', Decimal("0.905")),
        (90.4837, "0.00[$%-409]", Decimal("0.9048")),
        (-2.5, '0.00;-0.0"%"', Decimal("-0.025")),
        (2.5, '0.00;-0.0"%"', Decimal("2.50")),
        (0.00123, '0.0E+00"%"', Decimal("0.000012")),
        (12.5, '# ?/?"%"', Fraction(1, 8)),
        (12.5, '0.0"\N{PER MILLE SIGN}"', Decimal("0.0125")),
        (0.5, "0.00_%", Decimal("0.50")),
        (0.5, '0.00" (95% bound)"', Decimal("0.50")),
        (0.5, '0.0%" (in %)"', Decimal("0.500")),
        (0.00012345, "[<0.001]0.00E+00;0.000", Decimal("0.000123")),
        (0.000999, "0.0E+00", Decimal("0.0010")),
        (1 / 3, "# ??/??", Fraction(1, 3)),
    ],
)
def test_the_digits_of_a_number_format(value, code, printed, saved):
    (cell,) = verify_table(saved(workbook([["R"], [value]], {"A2": code})), 1, "R").cells
    assert repr(cell.printed) == repr(printed)


def test_an_input_with_a_typed_percent_sign_keeps_its_stored_digits(saved):
    data = workbook([["t", "R"], [12.345, 0.12345]], {"A2": '0"%"'})
    (cell,) = verify_table(saved(data), t, "R").cells
    assert (cell.status, cell.values) == ("rounded", {"t": sp.Rational("0.12345")})


@pytest.mark.timeout(30)
def test_what_is_too_long_is_refused(saved):
    for data, limit in [
        (b"t,R\n" + b"1,1\n" * (2 * limits.TABLE_ROWS), "TABLE_ROWS"),
        (b"\\begin{tabular}{cc}t&R" + b"\\\\1&1" * (2 * limits.TABLE_ROWS), "TABLE_ROWS"),
        (b"t,R\n" + b" " * limits.FILE_BYTES, "FILE_BYTES"),
        (b"t,R\n" + b"," * (limits.FILE_BYTES // 2), "cells"),
        (b"t\tR" + (b"\n1\t(" + b"1," * 40_000 + b"1)") * 30, "cells"),
        (b"t,R" + b",a" * 20_000, "cells"),
        (b"t,R\n1," + b"1" * (limits.TEXT_LENGTH + 1), "TEXT_LENGTH"),
        (repacked(XLSX, b"<sheetData>", b"<sheetData>" + b" " * limits.FILE_BYTES), "unpacked"),
        (repacked(XLSX, b"B4:B5", b"B4:XFD1048576"), "cells"),
    ]:
        with pytest.raises(TooLargeError, match=limit):
            outcome(saved(data))


def test_the_limit_on_rows_is_exact(monkeypatch):
    monkeypatch.setattr(limits, "TABLE_ROWS", 4)
    assert outcome("A title\n" + CSV) == EXPECTED
    with pytest.raises(TooLargeError):
        outcome(CSV + "I,1,1,1")


def survives(source):
    with suppress(SymrelError):
        verdict = verify_table(source, TRUTH, "R")
        assert repr(verdict)
        assert verdict._repr_html_()


PIECES = st.sampled_from(
    [
        *"\n\r\t ,;|&\"'(){}[]$%^\\/.-+eE0159R\0½²∞",
        *[r"\\", r"\frac", r"\multirow{-9}{*}{1}", r"\multicolumn{3}{c}{2}"],
        *[r"\begin{tabular}", r"\end{tabular}"],
        *["1E9999", "1E-9999", "1/0", "alpha", "9" * 5000],
    ]
)


@settings(max_examples=300)
@given(
    st.sampled_from([CSV, CSV.replace(",", ";"), CSV.replace(",", " "), TABULAR]),
    st.lists(st.tuples(st.integers(0, 500), st.integers(0, 6), PIECES | st.text()), max_size=6),
)
def test_fuzzed_text(text, edits):
    for start, length, piece in edits:
        start %= len(text) + 1
        text = text[:start] + piece + text[start + length :]
    survives(text + "\n")


@settings(max_examples=200)
@given(st.lists(st.lists(PIECES, max_size=5).map("".join), min_size=3, max_size=3))
def test_fuzzed_cells(cells):
    survives("alpha\tt\tR\n1\t1\t{}\n{}\t{}\t0.5".format(*cells))


@given(
    st.sampled_from([b"", CSV.encode("utf-16"), CSV.encode("cp1253"), XLSX]),
    st.integers(0, 10_000),
    st.binary(),
)
def test_fuzzed_bytes(saved, data, start, noise):
    start %= len(data) + 1
    survives(saved(data[:start] + noise + data[start + len(noise) :]))


@given(st.floats(allow_nan=False), st.text('0#?.,%E+-/;[]<1" \\', max_size=10))
def test_fuzzed_number_formats(saved, value, code):
    survives(saved(workbook([["alpha", "t", "R"], [1, 1, value]], {"C2": code, "A2": code})))
