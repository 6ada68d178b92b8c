"""The walks over a diagram of independent sources, in the neutral form."""

from collections.abc import Mapping

from symrel.backends.floats import mean_lives
from symrel.backends.source import routines
from symrel.backends.source.lifetime_functions import Components
from symrel.backends.source.neutral import Unit
from symrel.backends.source.source_curves import define_logarithms
from symrel.models.sources.programs import Program, density_program, probability_program
from symrel.models.sources.sources import Residual, TimedDiagram

_AT_T = "(row, t, parameters)"
_COMPLEMENT = "log(-expm1(fmin(log_p, 0.0)))"


def define_probabilities(unit: Unit, model: TimedDiagram, names: Mapping[str, str]) -> None:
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
    define_logarithms(unit)
    unit.define(
        routines.HAS_SETTLED.substitute(
            rows=len(model.distinct), log_survival=components.function("log_survival")
        )
    )


def define_integrand(unit: Unit, model: TimedDiagram, names: Mapping[str, str]) -> None:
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


def define_decline(unit: Unit, model: TimedDiagram, names: Mapping[str, str], name: str) -> None:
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
    lifetimes = list(dict.fromkeys([*residual.timed.distinct, *residual.spared]))
    count = len(lifetimes)
    components = Components(unit, lifetimes, names)
    later = log_survival = components.function("log_survival")
    if to_integrate and components.have_rough_forms:
        later = components.function("rough_log_survival")
    rows = [
        kind + count * settled
        for kind, settled in zip(residual.timed.kinds, residual.settled, strict=True)
    ]
    unit.define(f"""
def log_chance(row: int, x, t, parameters: Array):
    "Of surviving from t to x; in the later rows, of having survived until t."
    if row >= {count}:
        return {log_survival}(row - {count}, t, parameters)
    now = {log_survival}(row, t, parameters)
    since = where(now > {mean_lives.DEEPEST_LOG}, {later}(row, x, parameters) - now, nan)
    return where(now == -inf, {"nan" if residual.spared else "-inf"}, since)
""")
    unit.define(routines.HAS_SETTLED.substitute(rows=count, log_survival=log_survival))
    program = probability_program(residual.timed, rows)
    unit.define(
        routines.SCALED_WALK.substitute(
            tabled(unit, "step", program, count * (1 + any(residual.settled))),
            name="log_lasting",
            times="x, t",
            comment="The logarithm of P(it works at x, and few enough had failed by t).",
            log_p="log_chance(row, x, t, parameters)",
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
