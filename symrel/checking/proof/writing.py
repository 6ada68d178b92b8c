"""A normal form written out as an expression again."""

from fractions import Fraction

import sympy as sp

from symrel.balls.integral import Integral
from symrel.checking.proof.polynomials import Call, End, Monomial, Poly, Ring, Span, key_of
from symrel.expressions.powers import applied, power


class Writer:
    def __init__(self, ring: Ring) -> None:
        self._ring = ring
        self._atoms: dict[int, sp.Expr] = {}

    def reduced(self, poly: Poly) -> sp.Expr:
        """Over one denominator, so that all that can cancel has cancelled."""
        numerator, divisors = self._ring.cleared(poly)
        below = (power(self.atom(number), sp.Integer(-count)) for number, count in divisors)
        return sp.Mul(self.written(numerator), *below) if numerator else sp.S.Zero

    def written(self, poly: Poly) -> sp.Expr:
        """Integrals over one range are joined: that is cheaper, and a piece alone may diverge."""
        terms = []
        joined: dict[object, tuple[Span, list[sp.Expr]]] = {}
        for monomial, coefficient in poly.items():
            spans = [(n, e, s) for n, e in monomial if isinstance(s := self._origin(n), Span)]
            if len(spans) == 1 and spans[0][1] == 1:
                number, _, span = spans[0]
                weight = self._term(coefficient, tuple(x for x in monomial if x[0] != number))
                if span.variable not in weight.free_symbols:
                    key = (span.variable, *map(key_of, span.ends))
                    pieces = joined.setdefault(key, (span, []))[1]
                    pieces.append(weight * self.written(span.integrand))
                    continue
            terms.append(self._term(coefficient, monomial))
        return sp.Add(
            *terms, *(self._integral(s, sp.Add(*pieces)) for s, pieces in joined.values())
        )

    def _origin(self, number: int) -> object:
        return self._ring.atoms[number].origin

    def _term(self, coefficient: Fraction, monomial: Monomial) -> sp.Expr:
        """The powers of one base are joined, since x**a has a value where log(x) has none."""
        atoms = self._ring.atoms
        exponents: dict[int | None, list[sp.Expr]] = {}
        for number, exponent in monomial:
            base, factor = number, None
            if (logarithm := atoms[number].logarithm) is not None:
                (factor,) = logarithm
                logs = [n for n, e in factor if e == 1 and atoms[n].logarithm_of is not None]
                factor = tuple(item for item in factor if item[0] not in logs[:1])
            key = base if factor is None else atoms[logs[0]].logarithm_of if logs else None
            exponents.setdefault(key, []).append(self._term(exponent, factor or ()))
        powers = (
            sp.exp(sp.Add(*parts)) if base is None else power(self.atom(base), sp.Add(*parts))
            for base, parts in exponents.items()
        )
        return sp.Mul(sp.Rational(coefficient.numerator, coefficient.denominator), *powers)

    def atom(self, number: int) -> sp.Expr:
        if number not in self._atoms:
            self._atoms[number] = self._converted(number)
        return self._atoms[number]

    def _converted(self, number: int) -> sp.Expr:
        atom = self._ring.atoms[number]
        if atom.value is not None:
            return self.written(atom.value)
        if atom.logarithm_of is not None:
            return sp.log(self.atom(atom.logarithm_of))
        if isinstance(atom.origin, Call):
            arguments = [self.written(argument) for argument in atom.origin.arguments]
            if atom.origin.function is sp.uppergamma:
                return sp.uppergamma(*arguments, evaluate=False)
            return applied(atom.origin.function, arguments)
        if isinstance(atom.origin, Span):
            return self._integral(atom.origin, self.written(atom.origin.integrand))
        return atom.origin

    def _integral(self, span: Span, integrand: sp.Expr) -> sp.Expr:
        return Integral(integrand, (span.variable, *map(self._end, span.ends)))

    def _end(self, end: End) -> sp.Expr:
        return sp.sympify(end) if isinstance(end, float) else self.written(end)
