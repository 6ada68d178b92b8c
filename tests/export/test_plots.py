"""What is drawn is read back from the axes, and compared with formulas of its own."""

import io

import numpy as np
import pytest
import sympy as sp
from helpers.systems import TWO_OF_THREE, alone, alpha, lam
from matplotlib.figure import Figure

import symrel as sr

p = sp.Symbol("p")
VOTERS = sr.System(TWO_OF_THREE, sr.Exponential(rate=lam))


@pytest.fixture
def ax():
    figure = Figure()
    yield figure.subplots()
    # Labels that Matplotlib cannot set fail only here.
    figure.savefig(io.BytesIO(), dpi=20)


def test_a_curve_for_each_value_over_the_lifespan(ax):
    VOTERS.reliability().plot(lambda_=[1e-4, 2e-4], ax=ax)
    for line, rate in zip(ax.lines, (1e-4, 2e-4), strict=True):
        u = np.exp(-rate * line.get_xdata())
        assert line.get_ydata() == pytest.approx(3 * u**2 - 2 * u**3)
    assert 0.002 < ax.lines[0].get_ydata()[-1] < 0.005
    assert [text.get_text() for text in ax.get_legend().texts][1] == r"$\lambda$ = 0.0002"
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_xscale()) == ("$t$", "reliability", "linear")


def test_log_axes_where_they_suit(ax):
    assert alone(sr.Lomax(shape=0.8)).reliability().plot(ax=ax).get_xscale() == "log"
    assert ax.get_yscale() == "linear"
    assert VOTERS.unreliability().plot(t=(1e-6, 1e-2), lambda_=1, ax=ax).get_yscale() == "log"


def test_the_one_open_name_goes_on_the_axis(ax):
    x, y = sr.plot(sr.System(TWO_OF_THREE, sr.Fixed(p)), ax=ax).lines[0].get_data()
    assert (x[0], x[-1], y) == (0, 1, pytest.approx(3 * x**2 - 2 * x**3))
    x, y = VOTERS.mttf().plot(lambda_=(1, 2), ax=ax).lines[1].get_data()
    assert y == pytest.approx(5 / (6 * x))


def test_signature_bars(ax):
    sr.plot([sr.consecutive(2, 5, kind="F"), sr.series(2)], ax=ax)
    assert [bar.get_height() for bar in ax.patches] == [0, 0.4, 0.5, 0.1, 0, 1, 0]


def test_a_claim_beside_its_truth(ax):
    sr.verify(r"e^{-2 \lambda t}", VOTERS.reliability()).plot(lambda_=3, ax=ax)
    correct, claimed = ax.lines
    u = np.exp(-3 * correct.get_xdata())
    assert (correct.get_label(), claimed.get_label()) == ("correct", "claimed")
    assert claimed.get_ydata() == pytest.approx(u**2)
    assert correct.get_ydata() == pytest.approx(3 * u**2 - 2 * u**3)


def test_users_text_stays_text(ax):
    odd = sp.Symbol("rate $x^$ <b>")
    system = sr.System(sr.component("<b>$a$") | sr.component("b"), sr.Exponential(rate=odd))
    sr.plot({r"_$\bad{$": system}, {odd: [1, 2]}, ax=ax)
    assert len(ax.get_legend().texts) == 2
    verdict = sr.verify(r"\text{<b>x} + 1", system.mttf())
    assert "<b>$a" not in system.structure._repr_html_()
    assert "<b>x" not in verdict._repr_html_()


@pytest.mark.parametrize(
    ("subject", "options", "message"),
    [
        (VOTERS, {}, "missing for lambda"),
        (VOTERS, {"rate": 1}, "unknown name"),
        (VOTERS.mttf(), {}, r"lambda=\(1, 10\)"),
        (VOTERS, {"lambda_": 1, "t": (2, 1)}, "cannot run from 2 to 1"),
        (VOTERS, {"lambda_": list(range(1, 99))}, "limits.CURVES"),
        (alone(sr.Weibull(shape=alpha, scale=lam)).mttf(), {}, "say with along="),
        ([VOTERS, TWO_OF_THREE], {}, "do not go with curves"),
    ],
)
def test_bad_input(subject, options, message):
    with pytest.raises(sr.SymrelError, match=message):
        sr.plot(subject, **options)


def test_the_commands(run, tmp_path):
    life = ("--life", "Weibull(shape=alpha, scale=1)", "alpha=0.5,2", "--measure", "hazard")
    assert run("plot", "2-out-of-3:G", "series(3)", *life, "-o", str(tmp_path / "a.svg"))[0] == 0
    assert "2-out-of-3:G, $\\alpha$ = 0.5" in (tmp_path / "a.svg").read_text()
    claim = ("--life", "Fixed(p)", "--claim", "3p^2 - p^3")
    assert run("plot", "2-out-of-3:G", *claim, "-o", str(tmp_path / "a.png"))[0] == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert run("plot", "2-out-of-3:G", "-o", str(tmp_path / "a.txt"))[0] == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.png", "a.svg"]
    assert "kan-2015: " in run("papers")[1]
