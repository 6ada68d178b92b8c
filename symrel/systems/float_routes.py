"""The quickest way to each measure in floats. A route gives nan wherever it falls short."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from symrel.dependence.general import GeneralModel
from symrel.dependence.sources import Sources
from symrel.errors import SymrelError
from symrel.numeric.fast import FastModel, FastResidual
from symrel.numeric.fast_importance import FastQuotient
from symrel.numeric.fast_sensitivity import FastSensitivity
from symrel.numeric.floats import (
    LATER,
    ORDER,
    START,
    ArrayFunction,
    Arrays,
    Floats,
    float_function,
    selected,
)
from symrel.numeric.integration import LogLasting, mean_beyond
from symrel.numeric.inversion import first_times
from symrel.numeric.mean_slopes import mean_slope
from symrel.numeric.sensitivity import AT_A_TIME
from symrel.structures.diagram import LARGE
from symrel.systems.definitions import Definition, OfExpression, OfModel
from symrel.systems.derivatives import OfDerivative
from symrel.systems.importance import OfImportance

# Makes the function of another measure, with nothing left as nan.
Complete: TypeAlias = Callable[[Definition], ArrayFunction]

# A variance this much smaller than the second moment has lost too many digits to it.
_LEAST_SHARE = 1e-3
# Beyond this many nodes, looking for a closed form takes longer than balls do.
_WORTH_EXPANDING = 100


def float_route(definition: Definition, complete: Complete) -> ArrayFunction | None:
    if isinstance(definition, OfDerivative):
        sensitivity = definition.sensitivity
        if sensitivity is not None and definition.name in AT_A_TIME:
            return FastSensitivity(sensitivity, definition.name)
        if sensitivity is not None and definition.name in ("mrl", "moment"):
            assert isinstance(definition.base, OfModel)
            return _mean_slope(definition.base, FastSensitivity(sensitivity, "reliability"))
    base = definition.base if isinstance(definition, OfDerivative) else definition
    if isinstance(base, OfImportance):
        return _importance(definition, base)
    if not isinstance(definition, OfModel):
        return _of_closed_form(definition)
    model, name = definition.model, definition.name
    if isinstance(model, GeneralModel):
        return _by_size(definition, model, complete)
    if name == "quantile":
        return _quantile(definition, complete)
    if name == "limiting_hazard":
        return None
    if isinstance(model, Sources):
        if definition.max_failed and model.counts and len(model.diagram) > LARGE:
            return _integral_by_formula(definition, complete)
        if definition.max_failed is not None:
            return _from_lasting(
                definition, FastResidual(model.residual(definition.max_failed)).log_lasting
            )
        fast = FastModel(model.model)
        return (
            getattr(fast, name)
            if name in AT_A_TIME
            else _from_lasting(definition, fast.log_lasting)
        )
    if name in AT_A_TIME or name == "residual_reliability":
        return _of_closed_form(definition)
    return _integral_by_formula(definition, complete)


def _of_formula(formula: sp.Expr) -> ArrayFunction:
    function = float_function(formula, checked=True)
    return lambda arrays, size: np.full(size, function(arrays))


def _of_closed_form(definition: Definition) -> ArrayFunction | None:
    try:
        return _of_formula(definition.closed_form())
    except SymrelError:
        return None


def _importance(definition: Definition, base: OfImportance) -> ArrayFunction | None:
    """`definition` is `base`, or its derivative."""
    if base is definition and not base.is_over_time:
        return FastQuotient(base.quotient, base.lifetimes)
    is_small = len(base.events.sources.model.diagram) <= _WORTH_EXPANDING
    closed = _of_closed_form(definition) if is_small else None
    if closed is None or not base.is_over_time:
        return closed
    switch = _of_formula(sp.Mul(*base.switches))
    return lambda arrays, size: np.where(switch(arrays, size) > 0, closed(arrays, size), np.nan)


def _integral_by_formula(definition: OfModel, complete: Complete) -> ArrayFunction | None:
    try:
        formula = definition.closed_form()
    except SymrelError:
        return None
    if not formula.has(sp.Integral):
        return complete(OfExpression(formula))
    if definition.max_failed is not None:
        return None
    logarithm = complete(OfModel.at_time(definition.model, "log_reliability"))
    needed = definition.model_names

    def log_lasting(arrays: Arrays, size: int, _: Any) -> Floats:
        own = {name: array for name, array in arrays.items() if name in needed}
        return logarithm({**own, "t": arrays[LATER]}, size)

    return _from_lasting(definition, log_lasting)


def _from_lasting(definition: OfModel, log_lasting: LogLasting) -> ArrayFunction:
    """The measures that are defined by the probability of lasting until a later time."""
    first = _of_formula(definition.arguments[0]) if definition.arguments else None

    def mrl(arrays: Arrays, size: int) -> Floats:
        chained = definition.max_failed is None
        return mean_beyond(log_lasting, {"t": START, **arrays}, size, chained=chained)

    def moment(arrays: Arrays, size: int, order: Floats) -> Floats:
        """E(T**r) is the integral of P(T**r > y)."""

        def of_power(arrays: Arrays, size: int, needed: Any) -> Floats:
            times = arrays[LATER] ** (1 / arrays[ORDER])
            finite = np.isfinite(times)
            logs = log_lasting({**arrays, LATER: np.where(finite, times, 0)}, size, needed)
            return np.where(finite, logs, np.nan)

        given = {**arrays, "t": START, ORDER: _narrowed(order)}
        at_start = np.exp(log_lasting({**given, LATER: START}, size, True))
        return np.where(
            order > 0, at_start * mean_beyond(of_power, given, size, chained=True), np.nan
        )

    def variance(arrays: Arrays, size: int) -> Floats:
        mean, second = (moment(arrays, size, np.full(1, order)) for order in (1.0, 2.0))
        return np.where(second - mean**2 > _LEAST_SHARE * second, second - mean**2, np.nan)

    def residual_reliability(arrays: Arrays, size: int) -> Floats:
        assert first is not None
        given = {"t": START, **arrays}
        now = log_lasting({**given, LATER: given["t"]}, size, True)
        later = log_lasting({**given, LATER: given["t"] + first(arrays, size)}, size, True)
        # The error of each logarithm is a relative error of the result.
        return np.where(now > -1e4, np.exp(np.minimum(later - now, 0)), np.nan)

    if definition.name == "moment":
        assert first is not None
        return lambda arrays, size: moment(arrays, size, first(arrays, size))
    return {"mrl": mrl, "variance": variance, "residual_reliability": residual_reliability}[
        definition.name
    ]


def _mean_slope(base: OfModel, sensitivity: FastSensitivity) -> ArrayFunction:
    mean = _from_lasting(base, sensitivity.model.log_lasting)
    order = _of_formula(base.arguments[0]) if base.name == "moment" else None

    def slope(arrays: Arrays, size: int) -> Floats:
        orders = None if order is None else order(arrays, size)
        return mean_slope(sensitivity, arrays, mean(arrays, size), orders)

    return slope


def _quantile(definition: OfModel, complete: Complete) -> ArrayFunction:
    (q,) = definition.arguments
    failed, working = _of_formula(q), _of_formula(1 - q)
    failure, survival = (
        complete(OfModel.at_time(definition.model, name))
        for name in ("unreliability", "reliability")
    )
    needed = definition.model_names

    def quantile(arrays: Arrays, size: int) -> Floats:
        own = {name: array for name, array in arrays.items() if name in needed}
        return first_times(
            failure, survival, own, failed(arrays, size), working(arrays, size), checked=True
        )

    return quantile


def _by_size(definition: OfModel, model: GeneralModel, complete: Complete) -> ArrayFunction:
    """Each pair of k and n is a system of its own."""
    sizes = [float_function(x, checked=False) for x in (model.structure.k, model.structure.n)]

    @lru_cache(maxsize=16)
    def member(k: int, n: int) -> ArrayFunction:
        return complete(replace(definition, model=model.at(k, n)))

    def by_size(arrays: Arrays, size: int) -> Floats:
        pairs = np.stack(np.broadcast_arrays(*(f(arrays).reshape(-1) for f in sizes)), axis=1)
        distinct, place = np.unique(pairs, axis=0, return_inverse=True)
        out = np.full(size, np.nan)
        for number, (k, n) in enumerate(distinct):
            points = np.flatnonzero(np.broadcast_to(place.reshape(-1) == number, size))
            if k.is_integer() and n.is_integer():
                chosen = {name: _narrowed(a) for name, a in selected(arrays, points).items()}
                out[points] = member(int(k), int(n))(chosen, points.size)
        return out

    return by_size


def _narrowed(array: Floats) -> Floats:
    return array[:1] if (array == array[0]).all() else array
