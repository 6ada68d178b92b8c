"""The quickest way to each measure in floats. A route gives nan wherever it falls short."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import sympy as sp

from symrel.dependence.general import GeneralModel
from symrel.dependence.sources import Sources
from symrel.errors import SymrelError
from symrel.numeric.fast import FastProbability
from symrel.numeric.floats import Arrays, Floats, float_function
from symrel.numeric.inversion import ArrayFunction, first_times
from symrel.systems.definitions import Definition, OfModel

# Makes the function of another measure, with nothing left as nan.
Complete: TypeAlias = Callable[[Definition], ArrayFunction]


def float_route(definition: Definition, complete: Complete) -> ArrayFunction | None:
    if not isinstance(definition, OfModel):
        return _of_formula(definition.closed_form())
    model, name = definition.model, definition.name
    if isinstance(model, GeneralModel):
        return _by_size(definition, model, complete)
    if name == "quantile":
        return _quantile(definition, complete)
    if isinstance(model, Sources):
        is_probability = name in ("reliability", "unreliability")
        return (
            FastProbability(model.model, of_failure=name == "unreliability")
            if is_probability
            else None
        )
    try:
        return _of_formula(definition.closed_form())
    except SymrelError:
        return None


def _of_formula(formula: sp.Expr) -> ArrayFunction:
    function = float_function(formula, checked=True)
    return lambda arrays, size: np.full(size, function(arrays))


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
        pairs = np.stack(
            np.broadcast_arrays(*(function(arrays).reshape(-1) for function in sizes)), 1
        )
        distinct, place = np.unique(pairs, axis=0, return_inverse=True)
        out = np.full(size, np.nan)
        for number, (k, n) in enumerate(distinct):
            points = np.flatnonzero(np.broadcast_to(place.reshape(-1) == number, size))
            if k.is_integer() and n.is_integer():
                chosen = {
                    name: _narrowed(a[points] if a.size > 1 else a) for name, a in arrays.items()
                }
                out[points] = member(int(k), int(n))(chosen, points.size)
        return out

    return by_size


def _narrowed(array: Floats) -> Floats:
    return array[:1] if (array == array[0]).all() else array
