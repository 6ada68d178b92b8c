"""Reading Open-PSA files: what they mean, and what is refused."""

import math
from itertools import product
from pathlib import Path

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr

COOLING = Path(__file__).parents[2] / "notebooks" / "cooling.xml"
TIME = "<system-mission-time/>"


def number(value):
    return f'<float value="{value}"/>'


def event(name, expression=None):
    return f'<define-basic-event name="{name}">{expression or number(0.1)}</define-basic-event>'


def gate(name, formula, more=""):
    return f'<define-gate name="{name}"{more}>{formula}</define-gate>'


def parameter(name, expression, more=""):
    return f'<define-parameter name="{name}"{more}>{expression}</define-parameter>'


def use(*names):
    return "".join(f'<event name="{name}"/>' for name in names)


def call(tag, *arguments):
    inner = "".join(x if isinstance(x, str) else number(x) for x in arguments)
    return f"<{tag}>{inner}</{tag}>"


def model(*lines):
    """The first of `lines` is line 2."""
    head, tail = '<opsa-mef><define-fault-tree name="tree">', "</define-fault-tree></opsa-mef>"
    return "\n".join([head, *lines, tail])


def single(expression, *more):
    return model(gate("top", use("a")), event("a", expression), *more)


@pytest.fixture
def read(tmp_path):
    def reading(*contents, **options):
        paths = [tmp_path / f"part{i}.xml" for i in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return sr.read_open_psa(*paths, **options)

    return reading


def failure(system, **values):
    return float(system.unreliability().evaluate(**values))


def cooling(t, rate=2e-5):
    pump, sensor = math.exp(-rate * t), math.exp(-4e-6 * t)
    flow = 1 - (1 - pump * 0.998) * (1 - pump * 0.995)
    power = 1 - 0.03 * (1 - math.exp(-1e-5 * t))
    return 1 - flow * power * (3 * sensor**2 - 2 * sensor**3) * math.exp(-((t / 80000) ** 2))


def test_the_example_against_its_formula():
    assert failure(sr.read_open_psa(COOLING), t=8760) == pytest.approx(cooling(8760), rel=1e-12)
    measure = sr.read_open_psa(COOLING, symbolic="lambda").unreliability()
    values, expected = {"t": 500, "lambda": 1e-3}, pytest.approx(cooling(500, 1e-3), rel=1e-12)
    assert float(measure.evaluate(values)) == expected
    assert measure.compile()(**values) == expected
    assert (
        float(measure.expr.subs({x: values[x.name] for x in measure.expr.free_symbols})) == expected
    )


def test_other_measures_of_a_tree():
    from scipy.integrate import quad

    system = sr.read_open_psa(COOLING)
    mean = quad(lambda t: 1 - cooling(t), 0, 8e5)[0]
    assert float(system.mttf().evaluate(digits=10)) == pytest.approx(mean, rel=1e-8)
    slope = (cooling(1001) - cooling(999)) / 2
    assert system.density().compile()(t=1000) == pytest.approx(slope, rel=1e-6)
    assert system.sample(20_000, 1).mean() == pytest.approx(mean, rel=0.03)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (call("exponential", 0.01, TIME), 1 - math.exp(-0.3)),
        (call("exponential", 0.01, 24), 1 - math.exp(-0.24)),
        (call("exponential", 0.01, call("div", TIME, 2)), 1 - math.exp(-0.15)),
        (call("Weibull", 100, 1.7, 0, TIME), 1 - math.exp(-(0.3**1.7))),
        (call("Weibull", 100, 2, 10, TIME), 1 - math.exp(-0.04)),
        (call("Weibull", 100, 1.5, 40, TIME), 0),
        (call("Weibull", 100, 1.8734529, 10, 60), 1 - math.exp(-(0.5**1.8734529))),
        (call("mul", 0.5, call("exponential", 0.01, TIME)), (1 - math.exp(-0.3)) / 2),
        (call("uniform-deviate", 0.1, 0.4), 0.25),
        (call("normal-deviate", 0.2, 0.01), 0.2),
        (call("lognormal-deviate", 0.2, 3, 0.95), 0.2),
        (call("lognormal-deviate", -3, 0.5), math.exp(-3 + 0.125)),
        (call("gamma-deviate", 2, 0.1), 0.2),
        (call("beta-deviate", 1, 3), 0.25),
        (call("sub", 1, 0.25, call("neg", -0.5)), 0.25),
        (call("div", '<int value="1"/>', 2, "<pi/>"), 1 / (2 * math.pi)),
        (call("add", call("pow", 0.5, 3), call("sqrt", 0.04), call("abs", -0.1)), 0.425),
        (call("mean", call("exp", -1), call("log", 2), call("log10", 2)), 0.4540188724651),
        (call("min", 0.3, call("max", 0.1, 0.2)), 0.2),
        (number(" 1E-30 "), 1e-30),
    ],
)
def test_expressions(read, expression, expected):
    measure = read(single(expression)).unreliability()
    assert float(measure.evaluate(t=30)) == pytest.approx(expected, rel=1e-12, abs=0)
    assert measure.compile()(t=30) == pytest.approx(expected, rel=1e-12, abs=0)


def test_symbols(read):
    text = single(
        call("exponential", '<parameter name="twice"/>', TIME),
        parameter("twice", call("mul", 2, '<parameter name="base-rate"/>')),
        parameter("base-rate", number(0.01)),
    )
    assert read(text).mttf().expr == 50
    assert read(text, symbolic=["base-rate"]).mttf().expr == 1 / (
        2 * sp.Symbol("base-rate", positive=True)
    )
    assert str(read(text, symbolic=["a"]).unreliability().expr) == "a"
    with pytest.raises(sr.SymrelError, match=r"'rate' is neither a parameter.*'base-rate'"):
        read(text, symbolic=["rate"])
    clashing = single(number(0.1), *(parameter(x, number(1)) for x in ("t", "k1", "k_1")))
    for name in ("t", "k1"):
        with pytest.raises(sr.SymrelError, match="would be one symbol"):
            read(clashing, symbolic=name)


def test_private_names_are_told_apart(read):
    def train(name, probability):
        inner = gate("lost", call("or", use("pump", "power"))) + event("pump", number(probability))
        return f'<define-component name="{name}" role="private">{inner}</define-component>'

    top = gate("top", call("and", use("A.lost", "tree.B.lost")))
    text = model(top, train("A", 0.2), train("B", 0.3), event("power"), event("pump", number(1)))
    system = read(text)
    assert system.structure.minimal_cuts() == {
        frozenset({"power"}),
        frozenset({"tree.A.pump", "tree.B.pump"}),
    }
    assert system.unreliability().expr == sp.Rational("0.154")
    assert failure(read(text, top="tree.A.lost")) == pytest.approx(0.28)


@pytest.mark.parametrize(("setting", "expected"), [("", 0.1), ("false", 0.1), ("true", 0.19)])
def test_house_events(read, setting, expected):
    constant = setting and f'<constant value="{setting}"/>'
    house = f'<define-house-event name="h">{constant}</define-house-event>'
    top = gate("top", call("or", use("a"), call("and", use("h", "b"))))
    system = read(model(top, house, event("a"), event("b")))
    assert failure(system) == pytest.approx(expected)
    assert system.structure.components == ("a", "b")


def test_several_files_and_a_structure_without_data(read, tmp_path):
    tree = model(gate("top", '<and><basic-event name="a"/><basic-event name="b"/></and>'))
    data = f"<opsa-mef><model-data>{event('a')}{event('b')}</model-data></opsa-mef>"
    assert read(tree, data).unreliability().expr == sp.Rational(1, 100)
    assert sr.read_fault_tree(tmp_path / "part0.xml") == sr.component("a") | sr.component("b")
    with pytest.raises(sr.SymrelError, match=r"part0.xml, line 2: basic event 'a' has no value"):
        read(tree)
    with pytest.raises(sr.SymrelError, match="defines no gate"):
        read(data)


@pytest.mark.parametrize(
    ("name", "declared", "codec"),
    [
        ("pompe à eau", "UTF-8", "utf-8-sig"),
        ("pompe à eau", "ISO-8859-1", "latin-1"),
        ("pompe à eau", "IBM037", "cp037"),
        ("pompe à eau", "utf-16", "utf-8"),
        ("насос", "windows-1251", "cp1251"),
        ("ポンプ", "Shift_JIS", "shift_jis"),
        ("水泵", "GB2312", "gb2312"),
        *(("水泵", "UTF-16", codec) for codec in ("utf-16", "utf-16-be", "utf-16-le")),
        *(("水泵", "UTF-32", codec) for codec in ("utf-32", "utf-32-be", "utf-32-le")),
    ],
)
def test_encodings(read, name, declared, codec):
    text = f'<?xml version="1.0" encoding="{declared}"?>\r\n<!DOCTYPE opsa-mef SYSTEM "mef.dtd">'
    text += model(gate("top", f"<label>{name} &amp; co</label>" + use(name)), event(name))
    assert read(text.encode(codec)).structure.components == (name,)


def doubling(operation, times):
    twice = [call(operation, *[f'<parameter name="p{i}"/>'] * 2) for i in range(times)]
    return [parameter(f"p{i + 1}", x) for i, x in enumerate(twice)]


A, TOP = event("a"), gate("top", use("a"))
RATE = call("exponential", '<parameter name="r"/>', '<system-mission-time unit="hours"/>')
REFUSED = [
    (model(TOP, "<define-basic-event name='a'>"), r"line 4: malformed XML: mismatched.*of line 3"),
    ("", "line 1: malformed XML"),
    ("<html/>", "line 1: .* not <html>"),
    (
        model(gate("top", use("g")), gate("g", use("h")), gate("h", use("g"))),
        "line 4: .*'g' -> 'h' -> 'g'",
    ),
    (model(TOP, A, gate("g", use("g"))), "line 4: gate 'g' is part of a cycle"),
    (model(A, gate("top", '<gate name="lost"/>')), "line 3: the gate 'lost'.* is not defined"),
    (model(A, gate("top", '<gate name="a"/>')), "line 3: basic event 'a' is used as a gate"),
    (single(number(1.5)), "line 3: basic event 'a': its probability is 1.5"),
    (single(number(-0.1)), "line 3: basic event 'a': its probability is -0.1"),
    (single(number(0.1), event("spare", number(2))), "line 4: basic event 'spare'"),
    (single(call("mul", 0.1, TIME)), "line 3: basic event 'a'"),
    (single(number("0,1")), "line 3: .*'0,1'"),
    (single(number("nan")), "line 3: .*'nan'"),
    (single("<float>0.1</float>"), "line 3: <float> cannot hold the text '0.1'"),
    (single(number(0.1) + number(0.2)), "line 3: basic event 'a' has <float> after"),
    (single(call("exponential", -1, TIME)), "line 3: <exponential> in basic event 'a': rate=-1"),
    (single(call("exponential", 1, -1)), "line 3: .* cannot be negative"),
    (single(call("exponential", 1)), "line 3: .* has 1 arguments, not 2"),
    (single(call("beta-deviate", -1, -3)), "line 3: .* is negative"),
    (single(call("uniform-deviate", 0.9, -0.5)), "line 3: .* lower end"),
    (single(call("div", 1, 0)), "line 3: <div> .* not a real number"),
    (single(call("min", call("log", -1), 0)), "line 3: <log> .* not a real number"),
    (single(RATE), "line 3: the parameter 'r'.* is not defined"),
    (single(RATE, parameter("r", '<parameter name="r"/>')), "line 4: parameter 'r' .* cycle"),
    (single(RATE, parameter("r", number(1), ' unit="years-1"')), "line 3: .* no unit is converted"),
    (single(RATE, parameter("r", number(1), ' unit="fit"')), "line 3: .* no unit is converted"),
    (model(TOP, A, A), "line 4: 'a' is defined a second time, after .* line 3"),
    (model(TOP, A, gate("other", use("a"))), "line 4: there are 2 top gates, 'top', 'other'"),
    (model(gate("top", use("a"), ' rol="private"'), A), "line 2: the attribute 'rol'"),
    (model(gate("top", "<or/>")), "line 2: <or> in gate 'top' has no arguments"),
    (model(gate("top", "")), "line 2: gate 'top' has no formula"),
    (model(gate("top", f'<atleast min="2">{use("a")}</atleast>'), A), "line 2: min='2'"),
    (model(gate("top", f'<atleast min="2">{use("a", "a")}</atleast>'), A), "line 2: .* twice"),
    (model(gate("top", f'<or>{use("a")}<constant value="true"/></or>'), A), "'top' always occurs"),
    *(
        (model(A, gate("top", call(x, use("a")))), f"line 3: <{x}> in gate 'top'")
        for x in ("not", "xor", "nand", "maybe")
    ),
    *(
        (single(call(x, 1)), f"line 3: <{x}> in basic event 'a' is not")
        for x in ("GLM", "periodic-test", "histogram", "ite")
    ),
    *(
        (model(TOP, A, f"<{x}/>"), f"line 4: <{x}> is not")
        for x in ("define-CCF-group", "define-substitution", "include")
    ),
    ('<!DOCTYPE x [<!ENTITY e "1">]>' + single(number("&e;")), "line 1: the entity 'e'"),
    ('<!DOCTYPE x [<!ENTITY e SYSTEM "part0.xml">]>' + single("&e;"), "line 1: the entity 'e'"),
    ('<!DOCTYPE x SYSTEM "mef.dtd">' + single(number("0.&e;1")), "line 3: .* undefined entity"),
    ('<?xml version="1.0" encoding="runes"?><opsa-mef/>', "'runes' is not a text encoding"),
    (
        single(call("pow", 9, call("pow", 9, call("pow", 9, 9)))),
        "line 3: <pow> .* beyond the range",
    ),
    (single(number("1e999999999")), "line 3: .*NUMBER_DIGITS"),
    (single("<neg>" * 500 + number(0) + "</neg>" * 500), "line 3: .*NESTING"),
    (model(TOP, A, parameter("p0", number(0.3)), *doubling("mul", 100)), "NUMBER_DIGITS"),
    (model(TOP, A, parameter("p0", TIME), *doubling("add", 100)), "TERMS"),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_refusals(read, text, message):
    with pytest.raises(sr.SymrelError, match=message) as refusal:
        read(text)
    assert "part0.xml" in str(refusal.value)


def test_long_chains_need_no_recursion(read):
    depth, kinds = 1500, ("and", "or")
    chain = [gate(f"g{i}", call(kinds[i % 2], use(f"e{i}", f"g{i + 1}"))) for i in range(depth)]
    events = [event(f"e{i}", number(0.5)) for i in range(depth)]
    system = read(model(*chain, *events, event(f"g{depth}")))
    # The fixed point of q = (1/2)(1/2 + q/2).
    assert failure(system) == pytest.approx(1 / 3)
    assert len(system.structure.minimal_cuts()) == depth // 2 + 1
    nested = "<or>" * 5000 + use("a") + "</or>" * 5000
    assert failure(read(model(gate("top", nested), A))) == 0.1


@st.composite
def trees(draw):
    """Each gate as (least, inputs), over up to 8 events and the gates before it."""
    names, gates = [f"e{i}" for i in range(draw(st.integers(1, 8)))], {}
    for i in range(draw(st.integers(1, 9))):
        inputs = draw(st.lists(st.sampled_from(names[::-1]), min_size=1, max_size=4, unique=True))
        gates[f"g{i}"] = draw(st.sampled_from([1, len(inputs), len(inputs) // 2 + 1])), inputs
        names.append(f"g{i}")
    return gates


@settings(max_examples=300)
@given(trees())
def test_drawn_trees_against_enumeration(tmp_path_factory, gates):
    chances = {f"e{i}": sp.Rational(i + 1, 10) for i in range(8)}
    lines = [event(name, number(float(q))) for name, q in chances.items()]
    lines += [gate(g, f'<atleast min="{k}">{use(*xs)}</atleast>') for g, (k, xs) in gates.items()]
    path, top = tmp_path_factory.getbasetemp() / "drawn.xml", list(gates)[-1]
    path.write_text(model(*lines))
    system = sr.read_open_psa(path, top=top)
    names, total, cuts = system.structure.components, 0, []
    for state in product([False, True], repeat=len(names)):
        occurs = dict(zip(names, state, strict=True))
        for name, (least, inputs) in gates.items():
            occurs[name] = sum(occurs.get(x, False) for x in inputs) >= least
        if occurs[top]:
            total += math.prod(chances[x] if occurs[x] else 1 - chances[x] for x in names)
            cuts.append({x for x in names if occurs[x]})
    assert failure(system) == pytest.approx(float(total), rel=1e-14)
    assert system.structure == sr.from_cuts(cuts)
    # The spliced diagram is numbered as any other is.
    assert system.structure.diagram == system.structure.diagram.dual().dual()


PIECES = ["<", ">", "/", '"', "&", "-", "0", "e9", "\0", "é", "<or>", "</or>", TIME, ".", "pump-A"]


@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 40), st.sampled_from(PIECES)), max_size=3)
)
def test_damaged_files_give_a_system_or_a_refusal(tmp_path_factory, edits):
    text = COOLING.read_text()
    for share, length, piece in edits:
        start = int(share * len(text))
        text = text[:start] + piece + text[start + length :]
    path = tmp_path_factory.getbasetemp() / "damaged.xml"
    path.write_text(text, encoding="utf-8")
    try:
        value = failure(sr.read_open_psa(path), t=100)
    except sr.SymrelError:
        return
    assert 0 <= value <= 1


def test_commands_take_a_file(run, tmp_path):
    file, measure = str(COOLING), ("--measure", "unreliability")
    assert float(run("eval", file, *measure, "--t", "50", "lambda=0.01")[1]) == pytest.approx(
        cooling(50, 0.01)
    )
    assert run("signature", f"{file}#false-trip")[1] == "(0, 1, 0)\n"
    trip = (f"{file}#false-trip", "--measure", "mttf")
    assert run("derive", *trip, "--symbolic", "drift")[1] == "5/(6*drift)\n"
    assert run("derive", *trip, "--life", "Exponential(rate=1)")[1] == "5/6\n"
    assert run("verify", r"\frac{625000}{3}", *trip)[0] == 0
    assert run("verify", r"\frac{5}{6}", *trip, "--life", "Exponential(rate=2)")[0] == 1
    assert "double" in run("export", file, *measure, "-l", "c", "--symbolic", "lambda")[1]
    assert run("plot", file, *measure, "lambda=1e-5,1e-4", "-o", str(tmp_path / "a.png"))[0] == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    (tmp_path / "a.xml").write_text(model(TOP))
    (tmp_path / "b.xml").write_text(f"<opsa-mef><model-data>{A}</model-data></opsa-mef>")
    assert run("eval", f"{tmp_path}/a.xml,{tmp_path}/b.xml")[1] == "0.9\n"
    status, _, error = run("eval", "absent.xml")
    assert status == 2
    assert "cannot read 'absent.xml'" in error


def test_a_unit_is_converted_only_by_a_parameter_that_says_so(read):
    fit = parameter("s", number(100), ' unit="fit"')
    scaled = call("mul", 1e-9, '<parameter name="s"/>')
    system = read(single(RATE, fit, parameter("r", scaled, ' unit="hours-1"')))
    assert system.mttf().expr == 10**7
    for inner in (scaled, call("lognormal-deviate", '<parameter name="s"/>', 3, 0.95)):
        with pytest.raises(sr.SymrelError, match="no unit is converted"):
            read(single(RATE, fit, parameter("r", inner)))


@pytest.mark.parametrize("name", ["x", "d.x"])
def test_a_private_event_out_of_scope_is_not_taken_for_a_new_one(tmp_path, name):
    inner = f'<define-component name="c" role="private">{event("x")}</define-component>'
    top = gate("top", call("and", use("tree.c.x"), f'<basic-event name="{name}"/>'))
    (tmp_path / "tree.xml").write_text(model(inner, top))
    with pytest.raises(sr.SymrelError, match=r"line 3: .* private basic event 'tree.c.x'"):
        sr.read_fault_tree(tmp_path / "tree.xml")


def test_a_quantile_at_the_chance_of_failure_on_demand(run):
    # Both valves are stuck with probability 0.002 * 0.005.
    assert run("eval", str(COOLING), "--measure", "quantile(q)", "q=1e-5")[1] == "0.0\n"
    time = float(run("eval", str(COOLING), "--measure", "quantile(q)", "q=0.5")[1])
    assert cooling(time) == pytest.approx(0.5)
