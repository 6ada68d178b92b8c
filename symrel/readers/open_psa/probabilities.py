"""The expression of a basic event, as a lifetime. Mission time is t."""

import math
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

import sympy as sp

from symrel import limits
from symrel.errors import SymrelError, brief, past_limit
from symrel.expressions.exact import exact
from symrel.expressions.powers import power, released
from symrel.expressions.symbols import t
from symrel.lifetimes.exponential import Exponential
from symrel.lifetimes.fixed import Fixed
from symrel.lifetimes.lifetime import Lifetime
from symrel.lifetimes.ranges import PROBABILITY
from symrel.lifetimes.weibull import Weibull
from symrel.readers.open_psa.definitions import Definition, Definitions
from symrel.readers.open_psa.elements import Element

_NUMBERS = {
    "int": re.compile(r"[-+]?[0-9]+"),
    "float": re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"),
}
_ANY = range(1, 10**9)


def _lognormal_mean(*arguments: sp.Expr) -> sp.Expr:
    """Three arguments are the mean, an error factor and its level; two are mu and sigma."""
    return arguments[0] if len(arguments) == 3 else sp.exp(arguments[0] + arguments[1] ** 2 / 2)


_OPERATIONS: dict[str, tuple[range | tuple[int, ...], Callable[..., sp.Expr]]] = {
    "pi": ((0,), lambda: sp.pi),
    "neg": ((1,), lambda x: -x),
    "add": (_ANY, sp.Add),
    "sub": (_ANY, lambda first, *rest: first - sp.Add(*rest)),
    "mul": (_ANY, sp.Mul),
    "div": (_ANY, lambda first, *rest: first / sp.Mul(*rest)),
    "pow": ((2,), power),
    "sqrt": ((1,), lambda x: power(x, sp.S.Half)),
    "abs": ((1,), sp.Abs),
    "exp": ((1,), sp.exp),
    "log": ((1,), sp.log),
    "log10": ((1,), lambda x: sp.log(x, 10)),
    "min": (_ANY, sp.Min),
    "max": (_ANY, sp.Max),
    "mean": (_ANY, lambda *terms: sp.Add(*terms) / len(terms)),
    "uniform-deviate": ((2,), lambda low, high: (low + high) / 2),
    "normal-deviate": ((2,), lambda mean, deviation: mean),
    "lognormal-deviate": ((2, 3), _lognormal_mean),
    "gamma-deviate": ((2,), lambda shape, scale: shape * scale),
    "beta-deviate": ((2,), lambda a, b: a / (a + b)),
}
_ARGUMENTS = {tag: counts for tag, (counts, _) in _OPERATIONS.items()}
_ARGUMENTS |= {"exponential": (2,), "Weibull": (4,)}


class _Value(NamedTuple):
    """`size` counts the elements with parameters written out. `lifetime` has this law, if known.

    `units` are those stated by what it is made of. A parameter that states its own replaces them.
    """

    expression: sp.Expr
    size: int = 1
    units: frozenset[str] = frozenset()
    lifetime: Lifetime | None = None


class Probabilities:
    """The parameters in `symbols` stand as those symbols."""

    def __init__(self, definitions: Definitions, symbols: Mapping[Definition, sp.Symbol]) -> None:
        self._definitions, self._symbols = definitions, symbols
        self._values: dict[Definition, _Value] = {}
        self._path: list[Definition] = []
        self._unit_of_time: tuple[str, Element] | None = None
        # SymPy is slow beside the rest, and a large tree has few different numbers.
        self._numbers: dict[tuple[str, str], _Value] = {}
        self._lifetimes: dict[sp.Expr, Lifetime] = {}

    def lifetime(self, event: Definition) -> Lifetime:
        value = self._of(event, 0)
        if value.expression not in self._lifetimes:
            try:
                self._lifetimes[value.expression] = value.lifetime or _lifetime(value.expression)
            except SymrelError as error:
                raise event.element.error(f"{event}: {error}", type(error)) from None
        return self._lifetimes[value.expression]

    def value(self, parameter: Definition) -> sp.Expr:
        return self._of(parameter, 0).expression

    def _of(self, definition: Definition, depth: int) -> _Value:
        if definition not in self._values:
            if definition in self._symbols:
                value = _Value(self._symbols[definition])
            elif (body := definition.body) is None:
                raise definition.element.error(
                    f"{definition} has no value: define it with one, or give the file that does"
                )
            else:
                self._path.append(definition)
                value = self._read(body, depth)
                self._path.pop()
            units = _units(definition.element) or value.units
            self._values[definition] = value._replace(units=units)
        return self._values[definition]

    def _read(self, element: Element, depth: int) -> _Value:
        if depth > limits.NESTING:
            raise self._past_limit(element, "NESTING", "levels")
        if element.tag == "parameter":
            return self._parameter(element, depth)
        if element.tag == "system-mission-time":
            element.check_leaf(["unit"])
            return _Value(t, units=_units(element))
        if element.tag in _NUMBERS:
            return self._number(element)
        owner = self._path[-1]
        if element.tag not in _ARGUMENTS:
            raise element.error(
                f"<{element.tag}> in {owner} is not supported: a probability is made of numbers, "
                "parameters, arithmetic, exponential, Weibull and deviates other than histogram"
            )
        element.check_attributes()
        if len(element.children) not in (counts := _ARGUMENTS[element.tag]):
            wanted = "at least 1" if counts is _ANY else " or ".join(map(str, counts))
            raise element.error(
                f"<{element.tag}> in {owner} has {len(element.children)} arguments, not {wanted}"
            )
        parts = [self._read(child, depth + 1) for child in element.children]
        size = 1 + sum(part.size for part in parts)
        if size > limits.TERMS:
            raise self._past_limit(element, "TERMS", "terms")
        units = frozenset().union(*(part.units for part in parts))
        if element.tag not in _OPERATIONS:
            self._check_units(element, units)
        try:
            expression, lifetime = _applied(element.tag, [part.expression for part in parts])
        except ValueError as error:
            kind = type(error) if isinstance(error, SymrelError) else SymrelError
            raise element.error(f"<{element.tag}> in {owner}: {error}", kind) from None
        return _Value(expression, 1 if expression.is_Rational else size, units, lifetime)

    def _number(self, element: Element) -> _Value:
        element.check_leaf(["value"])
        key = element.tag, element.required("value")
        if key not in self._numbers:
            if not _NUMBERS[key[0]].fullmatch(key[1]):
                raise element.error(
                    f"<{key[0]}> in {self._path[-1]} has the value {brief(key[1])}, which is not "
                    + ("a whole number" if key[0] == "int" else "a number such as 0.25 or 1e-6")
                )
            try:
                self._numbers[key] = _Value(_bounded(exact(key[1], "the value")))
            except SymrelError as error:
                raise element.error(f"{self._path[-1]}: {error}", type(error)) from None
        return self._numbers[key]

    def _parameter(self, reference: Element, depth: int) -> _Value:
        reference.check_leaf(("name", "unit"))
        name, owner = reference.required("name"), self._path[-1]
        found = self._definitions.find(name, owner.scope, is_parameter=True)
        if found is None:
            raise reference.error(f"the parameter {brief(name)}, used by {owner}, is not defined")
        if found in self._path:
            circle = [*self._path[self._path.index(found) :], found]
            names = " -> ".join(brief(x.name) for x in circle)
            raise reference.error(f"{found} is part of a cycle: {names}")
        value = self._of(found, depth + 1)
        stated, wanted = _units(found.element), _units(reference)
        if stated and wanted and stated != wanted:
            raise reference.error(
                f"{found} is in {brief(min(stated))}, not in {brief(min(wanted))}"
            )
        return value._replace(units=value.units | wanted)

    def _check_units(self, element: Element, units: frozenset[str]) -> None:
        """Nothing is converted, so rates and times that state a unit must state the same."""
        for unit in sorted(unit.removesuffix("-1") for unit in units):
            if unit == "fit":
                raise element.error(
                    f'{self._path[-1]} has a rate in "fit", and no unit is converted: '
                    'multiply it by 1e-9 in a parameter with unit="hours-1"'
                )
            if unit in ("hours", "years"):
                self._unit_of_time = first, where = self._unit_of_time or (unit, element)
                if unit != first:
                    raise element.error(
                        f"{self._path[-1]} counts time in {unit}, but {where.place} in {first}, "
                        "and no unit is converted: convert one in a parameter that states its unit"
                    )

    def _past_limit(self, element: Element, limit: str, what: str) -> SymrelError:
        return past_limit(
            limit, f"{element.place}: the expression of {self._path[0]} has too many {what}"
        )


def _units(element: Element) -> frozenset[str]:
    return frozenset(element.attributes.get("unit", "").split())


def _check_deviate(tag: str, arguments: list[sp.Expr]) -> None:
    first, second, *rest = arguments
    if tag == "uniform-deviate" and (second - first).is_negative:
        raise SymrelError("its lower end is above its upper end")
    is_located = tag == "normal-deviate" or (tag == "lognormal-deviate" and not rest)
    sizes = [] if tag == "uniform-deviate" else [second] if is_located else arguments
    if any(size.is_negative for size in sizes):
        raise SymrelError("an argument that must be positive is negative")


def _applied(tag: str, arguments: list[sp.Expr]) -> tuple[sp.Expr, Lifetime | None]:
    if tag.endswith("-deviate"):
        _check_deviate(tag, arguments)
    if tag in _OPERATIONS:
        return _bounded(_OPERATIONS[tag][1](*arguments)), None
    lifetime: Lifetime
    if tag == "exponential":
        rate, time = arguments
        lifetime, start = Exponential(rate=rate), sp.S.Zero
    else:
        scale, shape, start, time = arguments
        lifetime = Weibull(shape=shape, scale=scale)
    if time.is_negative or start.is_negative:
        raise SymrelError("a time cannot be negative")
    elapsed = time if start == 0 else sp.Max(time - start, 0)
    survival = lifetime.formula(lifetime.law.survival, {t: elapsed})
    return 1 - survival, lifetime if elapsed == t else None


def _bounded(value: sp.Expr) -> sp.Expr:
    """Each number is kept in the range of a float, so that no tower of powers can grow."""
    if value.has(sp.zoo, sp.nan) or (value.is_number and not value.is_real):
        raise SymrelError("its value is not a real number")
    digits = max((max(abs(x.p), x.q).bit_length() for x in value.atoms(sp.Rational)), default=0) / 3
    if digits > limits.NUMBER_DIGITS:
        raise past_limit("NUMBER_DIGITS", "it has too many digits")
    if value.is_number and not math.isfinite(float(value)):
        raise SymrelError("its value is beyond the range of a float")
    return value


def _lifetime(probability: sp.Expr) -> Lifetime:
    if probability.has(t):
        return Lifetime.from_survival(released(1 - probability))
    if PROBABILITY.excludes_expression(probability):
        shown = f"{float(probability):.15g}" if probability.is_number else brief(probability)
        raise SymrelError(f"its probability is {shown}, but must be from 0 to 1")
    return Fixed(1 - probability)
