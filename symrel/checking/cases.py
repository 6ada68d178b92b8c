"""The integer cases that `over` describes, and a formula written out for one of them."""

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import islice
from typing import Any, TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from symrel import limits
from symrel.errors import SymrelError, TooLargeError, brief, listing
from symrel.expressions.exact import whole_number
from symrel.expressions.powers import rebuilt
from symrel.expressions.symbols import canonical_name, name_of

Over: TypeAlias = Mapping[Any, Iterable[int] | Callable[..., Iterable[int]]]


def cases_of(over: Over | None) -> list[dict[str, int]]:
    if over is not None and not isinstance(over, Mapping):
        raise SymrelError(f'over must be a dict such as {{"n": range(2, 8)}}, not {brief(over)}')
    cases: list[dict[str, int]] = [{}]
    for key, choices in (over or {}).items():
        name = str(key)
        fixed = None if callable(choices) else _integers(name, choices)
        extended = (
            {**case, name: value}
            for case in cases
            for value in (_integers(name, called(choices, case)) if fixed is None else fixed)
        )
        cases = list(islice(extended, limits.CASES + 1))
        if len(cases) > limits.CASES:
            raise TooLargeError(f"over has more than {limits.CASES} cases (symrel.limits.CASES)")
    if not cases:
        raise SymrelError("over has no cases, so there is nothing to check")
    return cases


def called(function: Any, case: dict[str, int]) -> Any:
    """`function` of those integers of `case` that it names."""
    parameters = inspect.signature(function).parameters.values()
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return function(**case)
    for parameter in parameters:
        if parameter.name not in case and parameter.default is parameter.empty:
            raise SymrelError(
                f"a function takes {parameter.name}, which over does not give before it "
                f"(it gives {listing(list(case)) or 'nothing'})"
            )
    return function(**{p.name: case[p.name] for p in parameters if p.name in case})


def _integers(name: str, choices: object) -> list[int]:
    if not isinstance(choices, Iterable) or isinstance(choices, str):
        raise SymrelError(f"over needs a range or list for {name}, not {brief(choices)}")
    return [whole_number(value, name, least=None) for value in islice(choices, limits.CASES + 1)]


class Instance:
    """Writes out finite sums and products, which `Sum.doit` can get wrong when they are nested.

    As in papers, an empty range gives 0 or 1, and C(a, b) = 0 for integers unless 0 <= b <= a.
    alpha[l] becomes the symbol alpha_3, and so do alpha(l) and alpha_l if `known` has that name.
    """

    def __init__(self, known: Collection[str]) -> None:
        self._known = known
        self._terms = 0

    def of(self, expression: sp.Basic, integers: Mapping[str, int]) -> sp.Expr:
        if expression.is_Symbol and not isinstance(expression, sp.Indexed):
            return self._symbol(expression, integers)
        if isinstance(expression, sp.Idx):
            return self.of(expression.label, integers)
        if isinstance(expression, sp.Sum | sp.Product):
            return self._written_out(expression, integers)
        if isinstance(expression, sp.Piecewise):
            return self._branches(expression, integers)
        if isinstance(expression, sp.Indexed):
            indices = [self.of(index, integers) for index in expression.indices]
            if all(index.is_Integer for index in indices):
                return sp.Symbol("_".join([expression.base.name, *map(str, indices)]))
            return expression.base[tuple(indices)]
        if isinstance(expression, sp.Integral):
            bound = {name_of(variable) for variable in expression.variables}
            integers = {name: value for name, value in integers.items() if name not in bound}
        arguments = [self.of(argument, integers) for argument in expression.args]
        if arguments and all(getattr(argument, "is_Integer", False) for argument in arguments):
            if isinstance(expression, sp.binomial) and not 0 <= arguments[1] <= arguments[0]:
                return sp.S.Zero
            name = "_".join([expression.func.__name__, *map(str, arguments)])
            if isinstance(expression, AppliedUndef) and canonical_name(name) in self._known:
                return sp.Symbol(name)
        return rebuilt(expression, arguments)

    def _symbol(self, symbol: sp.Symbol, integers: Mapping[str, int]) -> sp.Expr:
        name = name_of(symbol)
        if name in integers:
            return sp.Integer(integers[name])
        stem, _, index = name.partition("_")
        if index in integers and name not in self._known:
            return sp.Symbol(f"{stem}_{integers[index]}")
        return symbol

    def _branches(self, expression: sp.Piecewise, integers: Mapping[str, int]) -> sp.Expr:
        branches = []
        for value, condition in expression.args:
            holds = self.of(condition, integers)
            if holds != sp.false:
                branches.append((self.of(value, integers), holds))
            if holds == sp.true:
                break
        return sp.Piecewise(*branches) if branches else sp.nan

    def _written_out(self, expression: sp.Expr, integers: Mapping[str, int]) -> sp.Expr:
        *inner, (index, start, end) = expression.limits
        body = expression.func(expression.function, *inner) if inner else expression.function
        name = name_of(index.label if isinstance(index, sp.Idx) else index)
        first, last = self.of(start, integers), self.of(end, integers)
        if not (first.is_Rational and last.is_Rational):
            others = {key: value for key, value in integers.items() if key != name}
            return expression.func(self.of(body, others), (index, first, last))
        first, last = int(sp.ceiling(first)), int(sp.floor(last))
        self._terms += max(0, last - first + 1)
        if self._terms > limits.CLAIM_TERMS:
            raise TooLargeError(
                f"its sums have more than {limits.CLAIM_TERMS} terms (symrel.limits.CLAIM_TERMS)"
            )
        terms = (self.of(body, {**integers, name: value}) for value in range(first, last + 1))
        return (sp.Add if isinstance(expression, sp.Sum) else sp.Mul)(*terms)
