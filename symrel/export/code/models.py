"""A model in the neutral form: the functions of time that the measures are built from.

These are `reliability`, `unreliability`, their `log_` forms, `density`, `hazard` and `mrl`, each of
(t, parameters), and `log_lasting` and `has_settled` of (x, t, parameters), as far as the model has
them.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from symrel.dependence.exchangeable import ExchangeableModel
from symrel.dependence.sources import Model, Residual
from symrel.export.code import routines
from symrel.export.code.components import Components, indented, unpacking
from symrel.export.code.formulas import neutral
from symrel.export.code.neutral import Unit
from symrel.expressions.stable import for_floats
from symrel.numeric import integration, panels
from symrel.numeric.programs import Program, density_program, probability_program
from symrel.structures.signatures import critical_counts, dual_counts

_AT_T = "(row, t, parameters)"
_COMPLEMENT = "log(-expm1(fmin(log_p, 0.0)))"


def define_probabilities(unit: Unit, model: Model, names: Mapping[str, str]) -> None:
    components = Components(unit, model.distinct, names)
    sides = (("reliability", "survival", "works"), ("unreliability", "failure", "has failed"))
    for name, chance, event in sides:
        program = probability_program(model, model.kinds, of_failure=chance == "failure")
        fields = tabled(unit, f"{chance}_step", program, len(model.distinct))
        comment = f"probability that the system {event} at t."
        unit.define(
            routines.PLAIN_WALK.substitute(
                fields, name=name, comment=f"The {comment}", chance=components.function(chance)
            )
        )
        unit.define(
            routines.SCALED_WALK.substitute(
                fields,
                name=f"scaled_{name}",
                comment=f"The logarithm of the {comment}",
                log_p=components.function(f"log_{chance}") + _AT_T,
            )
        )
    _define_logarithms(unit)
    unit.define(
        routines.HAS_SETTLED.substitute(
            rows=len(model.distinct), log_survival=components.function("log_survival")
        )
    )


def define_integrand(unit: Unit, model: Model, names: Mapping[str, str]) -> None:
    """After `define_probabilities`: a `log_lasting` that has values up to the end of a support."""
    components = Components(unit, model.distinct, names)
    if not components.have_rough_forms:
        return
    program = probability_program(model, model.kinds)
    unit.define(
        routines.SCALED_WALK.substitute(
            tabled(unit, "survival_step", program, len(model.distinct)),
            name="rough_reliability",
            comment="The logarithm of the reliability, which may lose digits as a support ends.",
            log_p=components.function("rough_log_survival") + _AT_T,
        )
    )
    unit.define("""
def log_lasting(x, t, parameters: Array):
    "The integral is divided by the value at t, which must have its digits."
    if x == t:
        return scaled_reliability(x, parameters)
    return rough_reliability(x, parameters)
""")


def define_decline(unit: Unit, model: Model, names: Mapping[str, str], name: str) -> None:
    """`name` is "density" or "hazard"."""
    components = Components(unit, model.distinct, names)
    program = density_program(model, model.kinds)
    # A hazard that is a difference of logarithms loses its digits sooner.
    is_rough = not all(lifetime.law.has_own_hazard for lifetime in components.lifetimes)
    unit.define(
        routines.SCALED_WALK.substitute(
            tabled(unit, "step", program, len(model.distinct)),
            name=f"log_{name}",
            comment=f"The logarithm of the {name}, by differentiation along the diagram.",
            log_p=components.function("log_survival") + _AT_T,
            log_q=components.function("log_failure") + _AT_T,
            log_h=components.function("log_hazard") + _AT_T,
            result=program.results[1],
            base=program.results[0] if name == "hazard" else 1,
            deepest=1.5e5 if is_rough else 1e15,
        )
    )
    unit.define(routines.LIMIT_AT_ZERO.substitute(name=name, logarithm=f"log_{name}"))


def define_residual(
    unit: Unit, residual: Residual, names: Mapping[str, str], *, to_integrate: bool
) -> None:
    lifetimes = list(dict.fromkeys([*residual.model.distinct, *residual.spared]))
    count = len(lifetimes)
    components = Components(unit, lifetimes, names)
    later = log_survival = components.function("log_survival")
    if to_integrate and components.have_rough_forms:
        later = components.function("rough_log_survival")
    rows = [
        kind + count * settled
        for kind, settled in zip(residual.model.kinds, residual.settled, strict=True)
    ]
    unit.define(f"""
def log_chance(row: int, x, t, parameters: Array):
    "Of surviving from t to x; in the later rows, of having survived until t."
    if row >= {count}:
        return {log_survival}(row - {count}, t, parameters)
    now = {log_survival}(row, t, parameters)
    since = where(now > {integration.DEEPEST_LOG}, {later}(row, x, parameters) - now, nan)
    return where(now == -inf, {"nan" if residual.spared else "-inf"}, since)
""")
    unit.define(routines.HAS_SETTLED.substitute(rows=count, log_survival=log_survival))
    program = probability_program(residual.model, rows)
    unit.define(
        routines.SCALED_WALK.substitute(
            tabled(unit, "step", program, count * (1 + any(residual.settled))),
            name="log_lasting",
            times="x, t",
            comment="The logarithm of P(it works at x, and few enough had failed by t).",
            log_p="log_chance(row, x, t, parameters)",
        )
    )


def define_mean_beyond(unit: Unit, name: str, log_lasting: str, comment: str) -> None:
    """`log_lasting` is the text of the integrand's logarithm, in x, t and parameters."""
    nodes, weights, excess = (column.tolist() for column in panels.rule())
    edges = [float(edge) for edge in integration.EDGES]
    unit.tables |= {"nodes": nodes, "weights": weights, "excess": excess, "edges": edges}
    before_last, last = panels.null_rules().T[-2:].tolist()
    unit.tables |= {"last_coefficient": last, "coefficient_before": before_last}
    unit.define(
        routines.MEAN_BEYOND.substitute(
            name=name,
            comment=comment,
            log_lasting=log_lasting,
            # At the same time as the integrand, which for a moment is a root of x.
            has_settled=log_lasting.replace("log_lasting(", "has_settled("),
            panels=len(edges) - 1,
            tolerance=integration.TOLERANCE,
            deepest=integration.DEEPEST_LOG,
            shortest=integration.SHORTEST_SHARE,
        )
    )


def define_shared_rate(
    unit: Unit, model: ExchangeableModel, names: Mapping[str, str], max_failed: int | None
) -> None:
    """The multivariate Lomax and Pareto laws, as mixtures, in which no term is negative."""
    counts, n, shape = model.counts, len(model.counts) - 1, model.joint.shape
    states = [math.comb(n, j) for j in range(n + 1)]
    # With rate 1 and j failed, the mean time left sums P(works with i failed)/(n - i) over i >= j.
    stays = [Fraction(counts[i], states[i] * (n - i)) for i in range(n)]
    kept = n if max_failed is None else max_failed + 1
    times_left = [states[j] * sum(stays[j:]) for j in range(kept)]
    for name, weights, power, comment in (
        ("working", counts[:kept], 0, "the probability that it works"),
        ("failed", dual_counts(counts)[::-1], 0, "the unreliability"),
        ("failing", critical_counts(counts), 1, "the density"),
        ("lasting", times_left, 0, "the time left, times shape"),
    ):
        _define_mixture(unit, f"mixed_{name}", weights, n, power, f"The logarithm of {comment}.")
    start = float(model.joint.start)
    given = [
        *unpacking(names, shape),
        f"result = {neutral(for_floats(shape), names, guarded=True)}",
        "return result",
    ]
    unit.define("def shape_of(parameters: Array):\n" + indented(given))
    at = f"(fmax(t - {start}, 0.0), shape_of(parameters))"
    left = f"mixed_lasting(fmax(t - {start}, 0.0), shape - 1.0) - mixed_working{at}"
    for name, formula in {
        "scaled_reliability": f"mixed_working{at}",
        "scaled_unreliability": f"mixed_failed{at}",
        "reliability": f"where(t <= {start}, 1.0, lesser(exp(mixed_working{at}), 1.0))",
        "unreliability": f"lesser(exp(mixed_failed{at}), 1.0)",
        "density": f"where(t < {start}, 0.0, exp(mixed_failing{at}))",
        "hazard": f"where(t < {start}, 0.0, exp(mixed_failing{at} - mixed_working{at}))",
    }.items():
        unit.define(f"def {name}(t, parameters: Array):\n    return {formula}")
    _define_logarithms(unit)
    unit.define(f"""
def has_settled(x, t, parameters: Array):
    return 1.0

def mrl(t, parameters: Array):
    "Dividing by the shared rate lowers the shape of its gamma law by 1."
    shape = shape_of(parameters)
    if shape <= 1:
        return inf
    return fmax({start} - t, 0.0) + exp({left}) / (shape - 1.0)
""")


def _define_logarithms(unit: Unit) -> None:
    """The `log_` forms and `log_lasting`, from the plain and the `scaled_` probabilities."""
    for name, opposite in (("reliability", "unreliability"), ("unreliability", "reliability")):
        unit.define(
            routines.LOGARITHM.substitute(
                name=f"log_{name}", direct=f"scaled_{name}", opposite=opposite
            )
        )
    unit.define(
        "def log_lasting(x, t, parameters: Array):\n    return scaled_reliability(x, parameters)"
    )


def _define_mixture(
    unit: Unit, name: str, weights: Sequence[int | Fraction], n: int, power: int, comment: str
) -> None:
    terms = [(j, Fraction(weight)) for j, weight in enumerate(weights) if weight]
    unit.tables[f"{name}_failed"] = [j for j, _ in terms]
    unit.tables[f"{name}_log_weight"] = [
        math.log(w.numerator) - math.log(w.denominator) for _, w in terms
    ]
    unit.define(
        routines.SHARED_RATE.substitute(
            name=name, terms=len(terms), n=n, power=float(power), comment=comment
        )
    )


def tabled(unit: Unit, table: str, program: Program, rows: int) -> dict[str, object]:
    """Enters the program's columns in `unit`. Gives the fields of a walk for a probability."""
    for column in ("row", "high", "low", "gap", "weight", "out"):
        kind = float if column == "weight" else int
        unit.tables[f"{table}_{column}"] = [kind(getattr(step, column)) for step in program.steps]
    return {
        "table": table,
        "rows": max(rows, 1),
        "slots": program.slots,
        "steps": len(program.steps),
        "result": program.results[0],
        "base": 1,
        "deepest": 1e15,
        "times": "t",
        "log_q": _COMPLEMENT,
        "log_h": "0.0",
    }
