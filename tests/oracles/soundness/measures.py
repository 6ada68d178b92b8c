"""Claims about the measures of systems: formulas, bounds, and notation given by `define`."""

import math
from fractions import Fraction

from oracles.soundness.claims import Claim
from oracles.soundness.evaluation import approximation, holds
from oracles.soundness.expressions import near_one, scale, small
from oracles.soundness.identities import one_wrong
from oracles.soundness.inequalities import U, ascending, peak_and_bound
from oracles.soundness.printing import latex
from oracles.soundness.ranges import placement
from oracles.soundness.rewriting import mistaken, perturbed, rewritten, side
from oracles.soundness.systems import (
    LABELS,
    exponential,
    fixed,
    multiples,
    random_measure,
    random_system,
)
from oracles.soundness.trees import (
    TIME,
    equation,
    named,
    number,
    product,
    relation,
    substitute,
    summation,
    symbol,
)


def about(rng, system, measure, statements, **options):
    """A claim against one measure. Some points are early or late, where bounds are tight."""
    candidates = [system.point(rng) for _ in range(2)]
    candidates += [{**candidates[0], "t": system.life * ratio} for ratio in (Fraction(1, 1000), 30)]
    options = {"points": candidates, "truth": system.source(measure), **options}
    return Claim(statements, probabilities=system.probabilities, **options)


def truth_of(rng, system, measure):
    return named(system.label(rng, measure), getattr(system, measure)())


def measure_formula(rng, is_true):
    system, measure = random_measure(rng)
    truth = truth_of(rng, system, measure)
    if rng.random() < 0.15:
        truth = named("", truth)
    formula = side(rng, system.formula(rng, measure), is_true)
    return about(rng, system, measure, [equation(truth, formula)])


def measure_tiny_error(rng, is_true):
    system, measure = random_measure(rng, ("exponential", "fixed"))
    formula = perturbed(rng, system.formula(rng, measure), cancels=is_true)
    return about(rng, system, measure, [equation(truth_of(rng, system, measure), formula)])


def measure_chain(rng, is_true):
    system, measure = random_measure(rng)
    truth = truth_of(rng, system, measure)
    rights = one_wrong(rng, rng.randint(2, 3), is_true)
    sides = [side(rng, system.formula(rng, measure), is_right) for is_right in rights]
    layout = rng.choice(["line", "links"])
    variant = rng.random()
    if variant < 0.4:
        # Without a name in front, the first side is a formula to be checked like the others.
        truth, layout = named("", truth), "line"
    elif variant < 0.5:
        # Nothing defines a or b, so this side cannot make the claim false.
        sides.insert(0, named(r"\frac{a}{b}", truth))
    return about(rng, system, measure, [equation(truth, *sides)], layout=layout)


def classical_bound(rng, is_true):
    """Bounds by the series and parallel systems of the same components, and by Boole's law."""
    system, measure = random_measure(rng)
    parts, n = system.components, len(system.components)
    if measure == "mttf" and parts[0].shape == number(1):
        low, high = 1 / multiples(c.rate for c in parts), multiples(1 / c.rate for c in parts)
    elif measure == "hazard":
        low, high = None, multiples(c.hazard for c in parts)
    else:
        measure, survivals = "reliability", [c.survival for c in parts]
        low = rng.choice([product(survivals), multiples(survivals) - (n - 1)])
        # The second is Markov's inequality for the number of working components.
        high = rng.choice(
            [1 - product(1 - p for p in survivals), multiples(survivals) / system.needed]
        )
        if system.is_iid and rng.random() < 0.5:
            high = math.comb(n, system.needed) * survivals[0] ** system.needed
    truth = truth_of(rng, system, measure)
    sides = [truth, high]
    if low:
        sides = rng.choice([[low, truth], [truth, high], [low, truth, high]])
    if not is_true:
        position = rng.choice([i for i, bound in enumerate(sides) if bound != truth])
        factor = 1 + small(rng, 1, 5) * (1 if position == 0 else -1)
        sides[position] = rng.choice([factor * sides[position], mistaken(rng, sides[position])])
    return about(rng, system, measure, [ascending(rng, sides)])


def numeric_bound(rng, is_true):
    """A measure that falls as t or lambda grows, against its value near the end of a range."""
    if rng.random() < 0.6:
        system = random_system(rng, ["exponential", "weibull"], is_numeric=True)
        measure, x, end = "reliability", TIME, system.life * Fraction(rng.randint(2, 15), 10)
    else:
        system = random_system(rng, ["exponential"], is_iid=True, is_numeric=False)
        measure, x, end = "mttf", symbol("lambda"), scale(rng)
    truth, is_lower = truth_of(rng, system, measure), rng.random() < 0.5
    margin = small(rng, 1, 6) * (-1 if is_lower == is_true else 1)
    bound = number(approximation((1 + margin) * truth, {x.args[0]: end}, digits=8))
    stated = relation(0, "<", x, "<=", end) if is_lower else relation(x, ">=", end)
    is_stated = is_true or rng.random() < 0.5
    return about(
        rng,
        system,
        measure,
        [ascending(rng, [bound, truth] if is_lower else [truth, bound])],
        points=[{x.args[0]: end * ratio} for ratio in (1, Fraction(1, 2), 2)],
        ranges=[stated] if is_stated else [],
        ranges_after=placement(rng),
    )


def dip_at_own_scale(rng, is_true):
    system = random_system(rng, ["exponential"], is_iid=True, is_numeric=rng.random() < 0.8)
    function, bound, place = peak_and_bound(rng, is_true)
    rate, point = system.components[0].rate, system.point(rng)
    factor = substitute(function, U, rate * TIME) / bound
    sides = [factor * system.formula(rng, "reliability"), truth_of(rng, system, "reliability")]
    at_peak = {**point, "t": place / approximation(rate, point, digits=16)}
    return about(rng, system, "reliability", [ascending(rng, sides)], points=[at_peak, point])


def crossing_near_one(rng, is_true):
    """An (n - 1)-out-of-n system is worse than one component up to a single crossing.

    There is only one by the S-shape theorem of Moore and Shannon.
    """
    n, p = rng.choice([3, 5, 10, 20, 35, 50]), symbol("p")
    truth = named("R", p**n + n * p ** (n - 1) * (1 - p))
    worse = relation(truth, "<=", p)
    grid = [1 - Fraction(m, 10**k) for k in range(1, 6) for m in (7, 4, 2, 1)]
    before = [x for x in grid if holds(worse, {"p": x})]
    end = before[-1] if is_true else grid[len(before)]
    is_stated = is_true or rng.random() < 0.4
    return Claim(
        [ascending(rng, [truth, p])],
        [{"p": end}],
        f'sr.System(sr.k_out_of_n({n - 1}, {n}, kind="G"), {fixed("p").source}).reliability()',
        ranges=[relation(0, "<", p, "<=", end)] if is_stated else [],
        probabilities=("p",),
    )


def scaled_bound(rng, is_true):
    kinds = [numeric_bound, dip_at_own_scale, crossing_near_one]
    return rng.choices(kinds, [5, 3, 1])[0](rng, is_true)


def several_measures(rng, is_true):
    system = random_system(rng, ["exponential"])
    measures = rng.sample(list(LABELS), rng.randint(2, 3))
    statements, define = [], {}
    for measure, is_right in zip(measures, one_wrong(rng, len(measures), is_true), strict=True):
        truth = truth_of(rng, system, measure)
        define[latex(truth)] = system.source(measure)
        statements.append(equation(truth, side(rng, system.formula(rng, measure), is_right)))
    layout = rng.choice(["line", "rows"])
    return about(rng, system, measures[0], statements, truth=None, define=define, layout=layout)


def restated_abbreviation(rng, is_true):
    """The paste restates what `define` says of q, and must not be believed if it differs."""
    system = random_system(rng, [rng.choice(["fixed", "exponential"])], is_iid=True)
    survival, q = system.components[0].survival, symbol("q")
    meaning = rng.choice([1 - survival, (1 - survival) / 2])
    restored = 1 - q if meaning == 1 - survival else 1 - 2 * q
    formula = substitute(system.expanded_reliability(), survival, restored)
    restated = meaning
    if not is_true and rng.random() < 0.5:
        restated = mistaken(rng, meaning)
    elif not is_true:
        # The two equations agree with each other, and neither does with `define`.
        formula, restated = substitute(formula, q, 3 * q), meaning / 3
    statements = [equation(truth_of(rng, system, "reliability"), formula), equation(q, restated)]
    statements = [substitute(statement, q, named("q", meaning)) for statement in statements]
    return about(rng, system, "reliability", statements, define={"q": f'r"{latex(meaning)}"'})


def restated_first_member(rng, is_true):
    """M_1 and M_n, where `define` gives both and a common factor would pass for a recurrence."""
    n, i, rate = symbol("n"), symbol("i"), rng.randint(1, 4) * symbol("lambda")
    structure, mean = rng.choice(
        [("series", 1 / (n * rate)), ("parallel", summation(1 / (i * rate), i, 1, n))]
    )
    factor = rng.randint(2, 9)
    first, general = (1, 1) if is_true else rng.choice([(factor, 1), (1, factor), (factor, factor)])
    statements = [
        equation(named("M_{1}", substitute(mean, n, 1)), first / rate),
        equation(named("M_{n}", mean), general * rewritten(rng, mean, steps=1)),
    ]
    rng.shuffle(statements)
    source = f"lambda n: sr.System(sr.{structure}(n), {exponential(rate).source}).mttf()"
    return Claim(
        statements,
        [{"lambda": near_one(rng), "n": Fraction(size)} for size in (2, 3)],
        define={"M_n": source},
        over={"n": range(2, rng.randint(4, 5))},
        layout=rng.choice(["line", "rows"]),
    )


def definitions(rng, is_true):
    kinds = [several_measures, restated_abbreviation, restated_first_member]
    return rng.choices(kinds, [3, 2, 1])[0](rng, is_true)
