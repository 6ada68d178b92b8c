"""Proof that two expressions are equal, by bringing their difference to a normal form."""

import math
from collections.abc import Collection, Hashable
from fractions import Fraction
from itertools import product

import sympy as sp
from sympy.core.relational import Relational

from symrel.checking.proof.polynomials import (
    Atom,
    NoProofError,
    Poly,
    Ring,
    constant,
    key_of,
    scaled,
    total,
)
from symrel.checking.proof.positivity import is_positive
from symrel.checking.proof.tail_integrals import tail_integral
from symrel.expressions.powers import Held
from symrel.expressions.symbols import name_of

_MOST_CONDITIONS = 6
_LARGEST_SHIFT = 200
_HALF = Fraction(1, 2)


def identical(first: sp.Expr, second: sp.Expr, positive: Collection[str]) -> bool:
    """True only if the two are equal for all real values, with those in `positive` above zero."""
    try:
        reader = _Reader(positive)
        for truths in reader.regimes(first, second):
            a, b = first.xreplace(truths), second.xreplace(truths)
            if a != b and not reader.ring.is_zero(
                total([reader.read(a), scaled(reader.read(b), -1)])
            ):
                return False
    except (NoProofError, RecursionError):
        return False
    return True


def is_above(
    larger: sp.Expr,
    smaller: sp.Expr,
    positive: Collection[str],
    below_one: Collection[str],
    sign: str,
) -> bool:
    """True only if `larger` is never below `smaller`; nor equal to it, for a strict `sign`."""
    try:
        reader = _Reader(positive)
        for truths in reader.regimes(larger, smaller):
            a, b = (reader.read(side.xreplace(truths)) for side in (larger, smaller))
            difference, is_strict = total([a, scaled(b, -1)]), sign in ("<", ">")
            if reader.ring.is_zero(difference):
                if is_strict:
                    return False
            elif not is_positive(
                reader.ring, difference, set(positive) & set(below_one), is_strict
            ):
                return False
    except (NoProofError, RecursionError):
        return False
    return True


class _Reader:
    def __init__(self, positive: Collection[str]) -> None:
        self.ring = Ring()
        self._positive = set(positive)
        self._read: dict[sp.Basic, Poly] = {}
        self._depth = 0

    def regimes(self, *expressions: sp.Expr) -> list[dict[sp.Basic, sp.Basic]]:
        """Each way for the conditions of the `Piecewise` parts to be true or false."""
        groups: dict[Hashable, list[tuple[sp.Basic, bool]]] = {}
        inside = {c for e in expressions for i in e.atoms(sp.Integral) for c in i.atoms(Relational)}
        for condition in set().union(*(e.atoms(Relational) for e in expressions)) - inside:
            negated = condition.rel_op in ("<=", ">=", "!=")
            strict = condition.negated if negated else condition
            is_equation = strict.rel_op == "=="
            difference = self.read(
                strict.lhs - strict.rhs if is_equation else strict.gts - strict.lts
            )
            size = abs(difference[min(difference)]) if difference else 1
            key = (is_equation, key_of(scaled(difference, 1 / Fraction(size))))
            groups.setdefault(key, []).append((condition, negated))
        if len(groups) > _MOST_CONDITIONS:
            raise NoProofError
        return [
            {
                condition: sp.true if holds != negated else sp.false
                for group, holds in zip(groups.values(), truths, strict=True)
                for condition, negated in group
            }
            for truths in product((True, False), repeat=len(groups))
        ]

    def read(self, expression: sp.Expr) -> Poly:
        if expression not in self._read:
            self._read[expression] = self._converted(expression)
        return self._read[expression]

    def _converted(self, expression: sp.Expr) -> Poly:
        ring = self.ring
        if expression.is_Rational:
            return constant(Fraction(expression.p, expression.q))
        if expression.is_Symbol and not isinstance(expression, sp.Indexed):
            name = name_of(expression)
            return ring.atom(name, Atom(frozenset([name]), positive=name in self._positive))
        if expression == sp.E:
            return ring.exp(constant(1))
        if expression.is_NumberSymbol:
            return ring.atom(expression, Atom(positive=True))
        if expression.is_Atom and not expression.is_finite:
            raise NoProofError
        if isinstance(expression, sp.Integral):
            return self._integral(expression)
        if (rewritten := _in_simpler_terms(expression)) is not None:
            return self.read(rewritten)
        if not (
            expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Function
        ) or not all(isinstance(argument, sp.Expr) for argument in expression.args):
            names = frozenset(map(name_of, expression.free_symbols))
            return ring.atom(expression, Atom(names, real=False))
        return self._applied(expression.func, [self.read(a) for a in expression.args])

    def _applied(self, function: type, parts: list[Poly]) -> Poly:
        ring = self.ring
        if function is sp.Add:
            return total(parts)
        if function is sp.Mul:
            return ring.product(*parts)
        if function is sp.Pow:
            return self._power(*parts)
        if function is sp.exp:
            return ring.exp(parts[0])
        if function is sp.log:
            return ring.log(parts[0])
        if function is sp.gamma:
            return self._gamma(parts[0])
        if function is sp.uppergamma:
            return self._upper_gamma(*parts)
        if function is sp.erfc and parts[0]:
            return self._erfc(parts[0])
        if function is sp.Abs and ring.is_positive(parts[0]):
            return parts[0]
        if function is sp.sign and ring.is_positive(parts[0]):
            return constant(1)
        if function is sp.Ei and ring.is_positive(scaled(parts[0], -1)):
            return scaled(self._upper_gamma({}, scaled(parts[0], -1)), -1)
        return self._opaque(function, parts)

    def _opaque(self, function: Hashable, parts: list[Poly], positive: bool = False) -> Poly:
        atom = Atom(self.ring.names_in(*parts), positive, real=positive)
        return self.ring.atom((function, *map(key_of, parts)), atom)

    def _power(self, base: Poly, exponent: Poly) -> Poly:
        if set(exponent) <= {()}:
            return self.ring.power(base, exponent.get((), Fraction(0)))
        return self.ring.exp(self.ring.product(exponent, self.ring.log(base)))

    def _gamma(self, order: Poly) -> Poly:
        base, shift = _split(order)
        if not base:
            if shift < 1:
                raise NoProofError
            return constant(math.factorial(shift - 1))
        if base == constant(_HALF):
            value = self.read(sp.sqrt(sp.pi))
        else:
            value = self._opaque(sp.gamma, [base], self.ring.is_positive(base))
        steps = [total([base, constant(i)]) for i in range(min(shift, 0), max(shift, 0))]
        sign = Fraction(1 if shift > 0 else -1)
        return self.ring.product(value, *(self.ring.power(step, sign) for step in steps))

    def _upper_gamma(self, order: Poly, x: Poly) -> Poly:
        """From Gamma(a + 1, x) = a Gamma(a, x) + x**a exp(-x)."""
        ring, (base, shift) = self.ring, _split(order)
        if shift == 0:
            return self._opaque(sp.uppergamma, [base, x], ring.is_positive(x))
        a = total([order, constant(-1)]) if shift > 0 else order
        boundary = ring.product(self._power(x, a), ring.exp(scaled(x, -1)))
        if shift > 0:
            return total([ring.product(a, self._upper_gamma(a, x)), boundary])
        above = self._upper_gamma(total([a, constant(1)]), x)
        return ring.product(total([above, scaled(boundary, -1)]), ring.power(a, Fraction(-1)))

    def _erfc(self, x: Poly) -> Poly:
        if x[min(x)] < 0:
            return total([constant(2), scaled(self._erfc(scaled(x, -1)), -1)])
        if not self.ring.is_positive(x):
            return self._opaque(sp.erfc, [x], self.ring.is_real(x))
        gamma = self._upper_gamma(constant(_HALF), self.ring.product(x, x))
        return self.ring.product(gamma, self.read(1 / sp.sqrt(sp.pi)))

    def _integral(self, integral: sp.Integral) -> Poly:
        """By linearity: one atom for each monomial of the integrand."""
        *inner, (variable, *ends) = integral.limits
        if len(ends) != 2:
            raise NoProofError
        body = sp.Integral(integral.function, *inner) if inner else integral.function
        if ends[1] == sp.oo and ends[0].is_nonnegative:
            x = sp.Dummy(positive=True)
            if (known := tail_integral(body.xreplace({variable: x}), x, ends[0])) is not None:
                return self.read(known)
            # From t on over x is from 0 on over t + x.
            if not any(part.has(variable) for part in body.atoms(sp.Derivative, sp.Integral)):
                body, variable, ends = body.xreplace({variable: ends[0] + x}), x, [sp.S.Zero, sp.oo]
        spans = [None if end == sp.oo else self.read(end) for end in ends]
        above_zero = all(not end or self.ring.is_positive(end) for end in spans)
        name = f"bound {self._depth} {above_zero}"
        self._positive |= {name} if above_zero else set()
        self._depth += 1
        integrand = self.read(body.xreplace({variable: sp.Symbol(name)}))
        self._depth -= 1
        terms = []
        for monomial, coefficient in integrand.items():
            varying = tuple(item for item in monomial if name in self.ring.atoms[item[0]].names)
            outside = {tuple(item for item in monomial if item not in varying): coefficient}
            names = self.ring.names_in({varying: coefficient}, *(end or {} for end in spans))
            key = ("integral", name, varying, *(None if e is None else key_of(e) for e in spans))
            atom = self.ring.atom(key, Atom(names - {name}, real=False))
            terms.append(self.ring.product(outside, atom))
        return total(terms)


def _split(order: Poly) -> tuple[Poly, int]:
    """`order` as a polynomial whose constant term is in [0, 1), plus an integer."""
    shift = math.floor(order.get((), 0))
    if abs(shift) > _LARGEST_SHIFT:
        raise NoProofError
    return total([order, constant(-shift)]), shift


def _in_simpler_terms(expression: sp.Expr) -> sp.Expr | None:
    """Functions that the normal form has no atoms of their own for."""
    arguments = expression.args
    if isinstance(expression, Held):
        return arguments[0]
    if isinstance(expression, sp.erf):
        return 1 - sp.erfc(arguments[0], evaluate=False)
    if isinstance(expression, sp.lowergamma):
        return sp.gamma(arguments[0], evaluate=False) - sp.uppergamma(*arguments, evaluate=False)
    if isinstance(expression, sp.expint):
        order, x = arguments
        return x ** (order - 1) * sp.uppergamma(1 - order, x, evaluate=False)
    if isinstance(expression, sp.factorial | sp.binomial | sp.beta):
        rewritten = expression.rewrite(sp.gamma, deep=False)
        return None if rewritten == expression else rewritten
    if isinstance(expression, sp.sinh | sp.cosh | sp.tanh):
        return expression.rewrite(sp.exp, deep=False)
    return None
