import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp
from helpers.systems import TWO_OF_THREE, alpha, beta, lam, window_system
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.cli.commands import main
from symrel.readers.vocabulary import read

TWO = "2-out-of-3:G"


def test_derive(run):
    life = ("--life", "Exponential(rate=lambda)")
    assert run("derive", TWO, *life, "--measure", "mttf") == (0, "5/(6*lambda)\n", "")
    assert run("derive", TWO, *life, "--component", "2")[1] == "exp(-lambda*t)\n"


def test_derive_latex(run):
    name = "circular consecutive-2-out-of-5:F"
    arguments = ("--life", "Weibull(shape=alpha, scale=beta)", "--measure", "mrl", "--latex")
    expected = sr.System(sr.structure(name), sr.Weibull(shape=alpha, scale=beta)).mrl().latex()
    assert run("derive", name, *arguments) == (0, expected + "\n", "")


def test_eval_a_value(run):
    life = ("--life", "Weibull(shape=alpha, scale=beta)", "alpha=1.5", "beta=3/2")
    measure = ("--measure", "mrl(max_failed=0)", "--t", "7")
    assert run("eval", "consecutive-2-out-of-5:F", *life, *measure)[1] == "0.318655522567715\n"
    digits = run(
        "eval", TWO, "--life", "Exponential(rate=0.1)", "--measure", "mttf", "--digits", "40"
    )
    assert digits[1] == "8." + "3" * 39 + "\n"
    assert (
        run("eval", "series of 1", "--life", "LogNormal(mu=m, sigma=1)", "m=-1", "t=exp(-1)")[1]
        == "0.5\n"
    )


def test_export(run, tmp_path):
    arguments = ("export", TWO, "--life", "LogNormal(mu=m, sigma=1)", "--language", "python")
    assert run(*arguments, "--name", "survives", "-o", str(tmp_path / "model.py")) == (0, "", "")
    namespace = {}
    exec((tmp_path / "model.py").read_text(), namespace)
    assert namespace["survives"](t=sp.exp(-2).evalf(), m=-2) == pytest.approx(0.5)
    assert "def reliability(t, m):" in run(*arguments)[1]
    assert run(*arguments, "-o", str(tmp_path / "missing" / "model.py"))[0] == 2


def test_signature(run):
    assert run("signature", "consecutive-2-out-of-3:G") == (0, "(1/3, 2/3, 0)\n", "")
    assert run("signature", TWO, "--minimal")[1] == "(0, 3, -2)\n"
    assert run("signature", "consecutive-2-out-of-3:G", "--digits", "3")[1] == "(0.333, 0.667, 0)\n"
    assert run("signature", "consecutive-2-out-of-n:F")[0] == 2


def test_symbolic_sizes_and_exchangeable_components(run):
    general = ("k-out-of-n:G", "--life", "Exponential(rate=1)", "--measure", "mttf")
    assert run("derive", *general)[1] == "Sum(1/i, (i, k, n))\n"
    assert run("eval", *general, "k=1", "n=2")[1] == "1.5\n"
    pareto = ("--life", "MultivariatePareto(shape=1.5)", "--measure", "mttf")
    assert run("derive", "circular 2-within-3-out-of-6:F", *pareto)[1] == "11/6\n"


def test_eval_a_table(run):
    output = run(
        "eval", "series of 2", "--life", "Lomax(shape=1)", "--t", "0:1:0.5", "--digits", "4"
    )[1]
    assert output.split() == ["t", "reliability", "0", "1.0", "0.5", "0.4444", "1", "0.25"]


@pytest.mark.parametrize("command", [(), ("derive",), ("eval",), ("signature",), ("export",)])
def test_the_examples_in_the_help_run(run, command):
    text = run(*command, "--help")[1].replace("\\\n", "")
    examples = re.findall(r"^ +symrel (.*)", text, re.MULTILINE)
    assert len(examples) >= 2
    for example in examples:
        status, output, errors = run(*shlex.split(example))
        assert (status, bool(output), errors) == (0, True, ""), example


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["derive", "6-out-of-5:G", "--life", "Fixed(p)"], "k=6 exceeds n=5"),
        (["derive", TWO, "--life", "Exponential(rate=-1)"], "rate=-1 is negative"),
        (["derive", TWO, "--life", "Exponential(2)"], "Exponential(rate=)"),
        (["derive", TWO, "--life", "Weibul(shape=1, scale=2)"], "did you mean Weibull"),
        (["derive", TWO, "--life", "Weibull(shape=1,\n"], "never closed"),
        (["derive", TWO, "--life", "[Fixed(p)] * 2"], "2 lifetimes were given for 3"),
        (["derive", TWO, "--life", "Shocks([({4}, Fixed(p))])"], "unknown component 4"),
        (["derive", TWO, "--life", "Lifetime.from_survival(exp(t))"], "rises"),
        (["derive", TWO, "--life", "Fixed(p)", "--measure", "mtbf"], "unknown measure"),
        (["derive", TWO, "--life", "Fixed(p)", "--measure", "quantile"], "quantile(q)"),
        (["derive", TWO], "--life"),
        (["derive", "50-out-of-100:G", "--life", "[Fixed(p[i]) for i in range(100)]"], "evaluate"),
        (["eval", TWO, "--life", "Exponential(rate=r)", "--t", "1"], "missing for r"),
        (["eval", TWO, "--life", "Exponential(rate=1)", "--t", "1,-1"], "t=-1 is negative"),
        (["eval", TWO, "--life", "Exponential(rate=1)", "--t", "0:1"], "START:STOP:STEP"),
        (["eval", TWO, "--life", "Fixed(p)", "p=0,5"], "decimal mark"),
        (["eval", TWO, "--life", "Fixed(p)", "p"], "NAME=VALUE"),
        (["simulate"], "No such command"),
    ],
)
def test_bad_input_is_one_line_and_status_2(run, arguments, cause):
    status, output, errors = run(*arguments)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors


def test_the_installed_command():
    command = [Path(sys.executable).with_name("symrel"), "eval", TWO, "--life"]
    good = subprocess.run([*command, "Fixed(0.9)"], capture_output=True, text=True)
    assert (good.returncode, good.stdout) == (0, "0.972\n")
    assert subprocess.run([*command, "Fixed(9)"], capture_output=True).returncode == 2


def test_the_spelling_is_pythons():
    assert read("Exponential(rate=2*lambda^2)") == sr.Exponential(rate=2 * lam**2)
    assert read("0.12345678901234567890123") == sp.Rational("0.12345678901234567890123")
    windows = (
        "window_shocks(2, [Weibull(shape=beta[i], coefficient=alpha[i]) for i in range(1, 8)])"
    )
    system = sr.System(sr.consecutive(2, 3, kind="G"), read(windows))
    assert system.reliability().expr == window_system(2, 3).reliability().expr
    shock = sr.GumbelShock(time_rate=alpha, magnitude_rate=0.5, theta=1)
    for lifetime in (shock.unless_fatal(2), sr.Lifetime.from_hazard(sp.Min(sr.t, 1))):
        assert read(repr(lifetime)) == lifetime
    assert read(repr(TWO_OF_THREE)) == TWO_OF_THREE


@pytest.mark.parametrize(
    "text",
    [
        "open('{marker}', 'w')",
        "__import__('pathlib').Path('{marker}').touch()",
        "exp(\"open('{marker}', 'w')\")",
        "Piecewise((\"open('{marker}', 'w')\", True))",
        "1 + \"open('{marker}', 'w')\"",
        "Fixed(1).__class__",
        "(" * 5000 + ")" * 5000,
        "-" * 5000 + "1",
        "[[Fixed(1)] * 99999 for i in range(99999)]",
    ],
    ids=lambda text: text[:20],
)
def test_text_is_never_run(text, tmp_path):
    with pytest.raises(sr.SymrelError):
        read(text.replace("{marker}", str(tmp_path / "marker")))
    assert not list(tmp_path.iterdir())


ATOMS = [
    "0",
    "1",
    "2",
    "-1",
    "0.5",
    "t",
    "a",
    "'a'",
    "None",
    "True",
    "9**9**9",
    "1e999",
    "sqrt(-1)",
]
CALLS = [
    *("Fixed({})", "Exponential(rate={})", "Weibull(shape={}, scale={})", "exp({})", "log({})"),
    *("Lifetime.from_survival({})", "Lifetime.from_hazard({})", "Max({}, {})", "gamma({})"),
    *("series({})", "component({})", "from_paths({})", "at_least({}, {})", "structure({})"),
    *("consecutive({}, 3, kind={}, weights={})", "Shocks({})", "marshall_olkin({}, {})"),
    *("window_shocks({}, {})", "Piecewise(({}, {}), ({}, True))", "series(2).relabel({})"),
    *("[{}, {}]", "({}, {})", "{{{}: {}}}", "({} + {})", "({} * {})", "({} / {})"),
    *("({} ** {})", "({} & {})", "({} < {})", "-{}"),
]


def spelled(parts):
    return st.builds(str.format, st.sampled_from(CALLS), parts, parts, parts)


@settings(max_examples=600)
@given(st.recursive(st.sampled_from(ATOMS), spelled, max_leaves=12) | st.text(max_size=20))
def test_any_text_gives_a_result_or_a_refusal(text):
    status = main(["derive", "series of 2", "--life", text])
    assert status in (0, 2)
