"""LaTeX is compiled with pdflatex, and read back to check that it says the same."""

import os
import re
import shutil
import subprocess
import sys
import warnings

import pytest
import sympy as sp
from helpers.latex_reading import value_of_latex
from helpers.systems import TWO_OF_THREE, alone, alpha, beta, exponentials, lam, window_system
from oracles.states import close

import symrel as sr
from symrel import t

WEIBULL = sr.Weibull(shape=alpha, scale=beta)
GUMBELS = [
    sr.GumbelShock(
        **dict(zip(("time_rate", "magnitude_rate", "theta"), sp.symbols(names), strict=True))
    )
    for names in ("alpha beta theta", "alpha_11 beta_11 theta_11")
]
d = sp.Symbol("d")
SYSTEMS = {
    "5 of 10": sr.System(sr.k_out_of_n(5, 10, kind="G"), WEIBULL),
    "ring": sr.System(sr.consecutive(2, 5, kind="F", circular=True), WEIBULL),
    "long line": sr.System(sr.consecutive(3, 30, kind="F"), sr.Exponential(rate=lam)),
    "numbers": sr.System(TWO_OF_THREE, sr.Weibull(shape=1.8734529, scale=8000.5)),
    "windows": window_system(3, 5),
    "window ring": window_system(2, 4, circular=True),
    "different": sr.System(sr.k_out_of_n(2, 4, kind="G"), exponentials(4)),
    "series": sr.System(sr.series(25), exponentials(25)),
    "blocks": sr.System(sr.parallel(5) & sr.component(6), exponentials(6)),
    "gumbel": sr.System(
        sr.k_out_of_n(8, 10, kind="G"), sr.marshall_olkin(*(g.given_fatal(d) for g in GUMBELS))
    ),
    "harmless": sr.System(sr.parallel(2), [GUMBELS[0].unless_fatal(d), WEIBULL]),
    "gamma": sr.System(sr.k_out_of_n(3, 6, kind="G"), sr.Gamma(shape=alpha, rate=beta)),
    "lognormal": sr.System(TWO_OF_THREE, sr.LogNormal(mu=alpha, sigma=beta)),
    "gompertz": sr.System(TWO_OF_THREE, sr.Gompertz(shape=alpha, rate=beta)),
    "loglogistic": sr.System(TWO_OF_THREE, sr.LogLogistic(shape=alpha, scale=beta)),
    "pareto": sr.System(sr.k_out_of_n(3, 8, kind="G"), sr.Pareto(shape=alpha, scale=beta)),
    "lomax": sr.System(sr.k_within_m(3, 5, 12, kind="F"), sr.MultivariateLomax(shape=alpha)),
    "joint pareto": sr.System(sr.consecutive(2, 7, kind="F"), sr.MultivariatePareto(shape=1.5)),
    "general": sr.System(sr.structure("circular consecutive-k-out-of-n:G"), WEIBULL),
    "general shock": sr.System(sr.structure("k-out-of-n:G"), sr.marshall_olkin(*exponentials(2))),
    "bare": sr.System(
        sr.k_out_of_n(5, 12, kind="G"), sr.Lifetime.from_survival(sp.Function("S")(t))
    ),
}


def measures_of(system):
    return [
        *(system.reliability(), system.unreliability(), system.density(), system.hazard()),
        *(system.cumulative_hazard(), system.mrl(), system.mrl(0), system.mttf()),
        *(system.variance(), system.quantile(0.1), system.residual_reliability(2, 1)),
    ]


def compile_article(body, folder, options=""):
    if shutil.which("pdflatex") is None and not os.environ.get("CI"):
        pytest.skip("pdflatex is not installed (Debian: texlive-latex-base)")
    preamble = rf"\documentclass[{options}]{{article}}\usepackage{{amsmath}}\begin{{document}}"
    (folder / "paper.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}\n")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "paper.tex"]
    log = subprocess.run(command, cwd=folder, capture_output=True).stdout.decode(errors="replace")
    assert "Output written" in log
    return re.findall(r"^(?:!|Overfull).*", log, re.MULTILINE)


def displayed(measure):
    with warnings.catch_warnings(action="error"):
        try:
            return measure.latex(lhs=True, environment="equation")
        except UserWarning:
            return measure.latex(lhs=True, environment="align*")


@pytest.mark.parametrize("name", SYSTEMS)
def test_every_measure_fits_an_article(name, tmp_path):
    body = "\n\n".join(f"Text\n{displayed(measure)}" for measure in measures_of(SYSTEMS[name]))
    assert compile_article(body, tmp_path) == []


@pytest.mark.parametrize("options", ["10pt", "11pt", "12pt"])
def test_the_default_pastes_into_math_mode(options, tmp_path):
    measures = [SYSTEMS["5 of 10"].hazard(), SYSTEMS["windows"].hazard(), SYSTEMS["ring"].mrl()]
    assert compile_article("".join(rf"\[{m.latex()}\]" for m in measures), tmp_path, options) == []


def test_the_check_sees_an_overfull_box(tmp_path):
    line = SYSTEMS["5 of 10"].hazard().latex(width=None)
    assert compile_article(rf"\[{line}\]", tmp_path)[0].startswith("Overfull")


def test_a_narrow_column_and_long_numbers(tmp_path):
    harmonic = sr.System(sr.parallel(300), sr.Exponential(rate=1)).mttf()
    texts = [m.latex(width=215) for m in (harmonic, SYSTEMS["5 of 10"].hazard())]
    assert compile_article("".join(rf"\[{x}\]" for x in texts), tmp_path, "twocolumn") == []
    assert close(value_of_latex(texts[0], {}), harmonic.evaluate(), 25)


@pytest.mark.parametrize(
    "name", [name for name in SYSTEMS if not re.search("pareto|general|bare", name)]
)
def test_the_text_has_the_value_of_the_measure(name):
    read = 0
    for measure in measures_of(SYSTEMS[name]):
        if measure.is_closed_form and not measure.expr.has(sp.Piecewise, sp.CRootOf, sp.oo):
            values = {key: sp.Rational(11 + i, 47) for i, key in enumerate(measure.names)}
            with warnings.catch_warnings(action="ignore"):
                text = measure.latex()
            assert close(value_of_latex(text, values), measure.evaluate(values), 20), text
            read += 1
    assert read >= 5


def test_greek_subscripts_and_order():
    assert alone(sr.Exponential(rate=sp.Symbol("lamda"))).reliability().latex() == r"e^{-\lambda t}"
    assert alone(WEIBULL).reliability().latex(lhs=True) == r"R(t) = e^{-(t/\beta)^{\alpha}}"
    assert "(t/8000)^{7/5}" in alone(sr.Weibull(shape=1.4, scale=8000)).reliability().latex()
    assert alone(sr.Exponential(rate=3e-9)).reliability().latex() == r"e^{-3 \cdot 10^{-9} t}"
    assert sr.Measure.of(alpha * sp.Mod(t, 2)).latex() == r"\alpha (t \bmod 2)"
    hazard = sr.System(sr.series(11), exponentials(11)).hazard().latex()
    assert hazard == " + ".join(rf"\lambda_{{{i}}}" for i in range(1, 12))


def test_the_order_does_not_depend_on_hashing():
    program = (
        "from helpers.systems import *; s = window_system(2, 4);"
        "print(s.hazard().latex(), s.density())"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", program],
            cwd=os.path.dirname(os.path.dirname(__file__)),
            env={**os.environ, "PYTHONHASHSEED": seed},
        )
        for seed in ("1", "2", "3")
    }
    assert len(outputs) == 1


def test_names_stay_text(tmp_path):
    names = [r"\input{missing}", "50% #1 $x$ a&b ~^_", "pump A", "a_b_c", "débit", "温度", "}"]
    lifetimes = [sr.Exponential(rate=sp.Symbol(name)) for name in names]
    lifetimes.append(sr.Lifetime.from_survival(sp.Function(r"\bad%")(t)))
    text = sr.System(sr.series(len(lifetimes)), lifetimes).hazard().latex()
    assert r"\input" not in text
    assert compile_article(rf"\[{text}\]", tmp_path) == []


def test_a_result_taller_than_a_page_says_so():
    with pytest.warns(UserWarning, match=r"taller than a page.*align\*"):
        window_system(3, 9, circular=True).hazard().latex()
