"""Random lifetimes of a system, drawn from its components' laws and not from its reliability."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from symrel import limits
from symrel.balls.evaluator import value_of
from symrel.dependence.exchangeable import ExchangeableModel
from symrel.dependence.general import GeneralModel
from symrel.dependence.sources import Sources
from symrel.errors import SymrelError, brief, past_limit
from symrel.expressions.exact import Quantity, exact_number, whole_number
from symrel.expressions.symbols import name_of
from symrel.lifetimes.lifetime import LEVEL, Lifetime
from symrel.numeric.floats import Arrays, Floats, float_function
from symrel.numeric.inversion import first_times
from symrel.structures.diagram import TRUE, Diagram
from symrel.structures.general import GeneralStructure
from symrel.structures.structure import Structure
from symrel.systems.arrays import CompleteFunction
from symrel.systems.definitions import OfModel
from symrel.systems.measure import Measure
from symrel.systems.parameters import Parameters

# Component lifetimes held at once.
_VALUES_IN_A_CHUNK = 2**22


def sample(
    structure: Structure | GeneralStructure,
    reliability: Measure,
    size: int,
    rng: Any,
    mapping: Mapping[Any, Quantity] | None,
    values: Mapping[str, Quantity],
) -> Floats:
    """See `System.sample`. `reliability` supplies the model and the names."""
    size = whole_number(size, "size")
    if size > limits.SAMPLE_SIZE:
        raise past_limit("SAMPLE_SIZE", f"size={brief(size)} is too large", "draw several samples")
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise SymrelError(f"rng={brief(rng)} is neither a NumPy generator nor a seed") from None
    parameters = replace(reliability.parameters, required=reliability.parameters.required - {"t"})
    given = {name: exact_number(x, name) for name, x in parameters.by_name(mapping, values).items()}
    # One evaluation makes every check on the values.
    reliability.evaluate({**given, "t": 0}, digits=1)
    arrays = {name: np.array([float(x)]) for name, x in given.items() if name != "t"}
    assert isinstance(reliability.definition, OfModel)
    model = reliability.definition.model
    if isinstance(model, GeneralModel):
        model = model.member({name: value_of(x, {}) for name, x in given.items()})
    diagram = model.model.diagram if isinstance(model, Sources) else structure.diagram
    return _drawn(model, diagram, parameters, arrays, size, generator)


def _drawn(
    model: Sources | ExchangeableModel,
    diagram: Diagram,
    parameters: Parameters,
    arrays: Arrays,
    size: int,
    rng: np.random.Generator,
) -> Floats:
    if isinstance(model, Sources):
        kinds = np.array(model.model.kinds)
        inverses = [
            [_inverse(unit, parameters, arrays) for unit in life.law.units or [life]]
            for life in model.model.distinct
        ]

        def draw(count: int) -> Floats:
            lifetimes = np.zeros((diagram.variables, count))
            for kind, of_units in enumerate(inverses):
                rows = np.flatnonzero(kinds == kind)
                for inverse in of_units:
                    lifetimes[rows] += inverse(_levels(rng, rows.size * count)).reshape(-1, count)
            return lifetimes

    elif model.joint.shape is not None:
        shape, start = float_function(model.joint.shape, checked=False)(arrays), model.joint.start

        def draw(count: int) -> Floats:
            own = rng.standard_exponential((diagram.variables, count))
            with np.errstate(divide="ignore", over="ignore"):
                return np.asarray(start + own / rng.standard_gamma(shape, count))

    else:
        # A joint survival function gives no way to draw components, so T is drawn directly.
        return _by_search(model, parameters, arrays)(_levels(rng, size))
    chunk = max(1, _VALUES_IN_A_CHUNK // max(diagram.variables, 1))
    times = np.empty(size)
    for done in range(0, size, chunk):
        times[done : done + chunk] = _failure_times(diagram, draw(min(chunk, size - done)))
    return times


def _levels(rng: np.random.Generator, size: int) -> Floats:
    """Uniform strictly between 0 and 1, on a grid that makes 1 - level exact."""
    return (rng.integers(0, 2**52, size) + 0.5) / 2**52


def _inverse(
    lifetime: Lifetime, parameters: Parameters, arrays: Arrays
) -> Callable[[Floats], Floats]:
    """The time at which the survival falls to a level."""
    if lifetime.law.inverse is None:
        return _by_search(Sources.single(lifetime), parameters, arrays)
    function = float_function(lifetime.law.inverse, checked=False)
    pairs = zip(lifetime.law.names, lifetime.arguments, strict=True)
    arguments = {name: float_function(argument, checked=False)(arrays) for name, argument in pairs}
    return lambda levels: function({**arguments, name_of(LEVEL): levels})


def _by_search(
    model: Sources | ExchangeableModel, parameters: Parameters, arrays: Arrays
) -> Callable[[Floats], Floats]:
    failure, survival = (
        CompleteFunction(OfModel.at_time(model, name), parameters)
        for name in ("unreliability", "reliability")
    )
    # No crossing among the floats means that it never fails.
    return lambda levels: np.nan_to_num(
        first_times(failure, survival, arrays, 1 - levels, levels, checked=False),
        nan=np.inf,
        posinf=np.inf,
    )


def _failure_times(diagram: Diagram, lifetimes: Floats) -> Floats:
    """When the diagram fails, for each column of its variables' lifetimes."""
    n, count = lifetimes.shape
    if len(diagram) <= 8 * n * math.log2(n + 1) + 2:
        return diagram.walk(
            np.zeros(count),
            np.full(count, np.inf),
            lambda level, high, low: np.maximum(low, np.minimum(lifetimes[level], high)),
        )
    # A wide diagram is followed along one path, in a search over the order of the failures.
    level, high, low = (np.asarray(column) for column in (diagram.level, diagram.high, diagram.low))
    ordered, columns = np.sort(lifetimes, axis=0), np.arange(count)
    first, last = np.zeros(count, dtype=int), np.full(count, n - 1)
    while (first < last).any():
        middle = (first + last) // 2
        time, node = ordered[middle, columns], np.full(count, diagram.root)
        while (node > TRUE).any():
            works = lifetimes[np.minimum(level[node], n - 1), columns] > time
            node = np.where(works, high[node], low[node])
        first, last = (
            np.where(node == TRUE, middle + 1, first),
            np.where(node == TRUE, last, middle),
        )
    return np.asarray(ordered[first, columns])
