"""`System`: a structure, and how long its components last."""

from functools import cached_property

import sympy as sp

from symrel.dependence.independent import Lifetimes, as_lifetimes, own_sources
from symrel.dependence.shocks import Shocks, Source
from symrel.dependence.sources import Sources
from symrel.errors import SymrelError, brief
from symrel.expressions.exact import Quantity, exact, whole_number
from symrel.expressions.symbols import name_of, symbols_by_name, t, unified
from symrel.lifetimes.ranges import NONNEGATIVE, PROPER_FRACTION, Constraint, Range
from symrel.structures.components import Component, as_component, check_known
from symrel.structures.structure import Structure, component
from symrel.systems.definitions import OfSources
from symrel.systems.measure import Measure
from symrel.systems.parameters import Parameters


class System:
    """A structure whose components have lifetimes. T below is the time at which it fails.

    `components` is one lifetime for all, a list or dict with one for each, or `Shocks`.

    >>> import symrel as sr
    >>> System(sr.consecutive(2, 5, kind="F"), sr.Exponential(rate=1)).mttf().expr
    7/10
    """

    def __init__(self, structure: Structure, components: Lifetimes | Shocks) -> None:
        if not isinstance(structure, Structure):
            raise SymrelError(
                f'System needs a structure, like structure("2-out-of-3:G"), not {brief(structure)}'
            )
        self.structure = structure
        if isinstance(components, Shocks):
            self.components: Lifetimes | Shocks = components
            sources = components.on(structure.components)
        else:
            self.components = as_lifetimes(components, "components")
            sources = own_sources(self.components, structure.components)
        lifetimes = dict.fromkeys(lifetime for _, lifetime in sources)
        self._symbols = symbols_by_name(a for lifetime in lifetimes for a in lifetime.arguments)
        renamed = {lifetime: lifetime.with_symbols(self._symbols) for lifetime in lifetimes}
        self._shocks: list[Source] = [(hit, renamed[lifetime]) for hit, lifetime in sources]

    def reliability(self) -> Measure:
        """R(t) = P(T > t)."""
        return self._measure("reliability", "R(t)", t)

    def unreliability(self) -> Measure:
        """F(t) = P(T <= t). Its numbers are not found as 1 - R, so small ones keep their digits."""
        return self._measure("unreliability", "F(t)", t)

    def density(self) -> Measure:
        """f(t) = -R'(t). At t = 0 its value is the limit from the right."""
        return self._measure("density", "f(t)", t)

    def hazard(self) -> Measure:
        """The failure rate h(t) = f(t)/R(t)."""
        return self._measure("hazard", "h(t)", t)

    def cumulative_hazard(self) -> Measure:
        """H(t) = -log R(t)."""
        return self._measure("cumulative_hazard", "H(t)", t)

    def mrl(self, max_failed: int | None = None) -> Measure:
        """The mean residual life E(T - t | T > t).

        With `max_failed=j` it is also given that at most j components have failed by t, so
        `max_failed=0` is "all components work".
        """
        if max_failed is not None:
            max_failed = whole_number(max_failed, "max_failed")
        if max_failed is None or max_failed >= self.structure.max_failures():
            return self._measure("mrl", "m(t)", t)
        return self._measure("conditional_mrl", f"m_{{{max_failed}}}(t)", t, max_failed=max_failed)

    def mttf(self) -> Measure:
        """The mean time to failure E(T). It can be infinite."""
        return self._measure("moment", r"\mathrm{MTTF}", sp.S.One, title="MTTF")

    def moment(self, r: Quantity) -> Measure:
        """E(T**r), for r >= 0."""
        order = self._argument("moment", "r", r, NONNEGATIVE)
        notation = f"E(T^{{{order.expression if order.expression.is_Rational else 'r'}}})"
        return self._measure("moment", notation, order)

    def variance(self) -> Measure:
        """E(T**2) - E(T)**2, taken as infinite where E(T**2) is."""
        return self._measure("variance", r"\operatorname{Var}(T)")

    def quantile(self, q: Quantity) -> Measure:
        """The least t with F(t) >= q, for 0 < q < 1. Infinite if F never reaches q."""
        level = self._argument("quantile", "q", q, PROPER_FRACTION)
        notation = f"t_{{{level.expression if level.expression.is_Rational else 'q'}}}"
        return self._measure("quantile", notation, level)

    def component(self, i: Component) -> "System":
        """The system of the one component `i`, with every source of failure that reaches it.

        Its measures also accept, and ignore, values for this system's other symbols.
        """
        name = as_component(i)
        check_known([name], self.structure.components, "component()")
        own = [([name], lifetime) for hit, lifetime in self._shocks if name in hit]
        alone = System.__new__(System)
        alone.structure, alone._symbols, alone._shocks = component(name), self._symbols, [*own]
        alone.components = own[0][1] if len(own) == 1 else Shocks(own) if own else []
        return alone

    @cached_property
    def _sources(self) -> Sources:
        level = {name: i for i, name in enumerate(self.structure.order)}
        shocks = [([level[name] for name in hit], lifetime) for hit, lifetime in self._shocks]
        return Sources.arranged(self.structure.diagram, shocks)

    def _argument(self, measure: str, name: str, value: Quantity, allowed: Range) -> Constraint:
        argument = Constraint(measure, name, unified(exact(value, name), self._symbols), allowed)
        if argument.expression.has(t):
            raise SymrelError(f"{name}={brief(value)} depends on t, which {measure} does not allow")
        argument.check()
        return argument

    def _measure(
        self,
        name: str,
        notation: str,
        *arguments: sp.Expr | Constraint,
        max_failed: int | None = None,
        title: str = "",
    ) -> Measure:
        given = tuple(a.expression if isinstance(a, Constraint) else a for a in arguments)
        sources = self._sources
        used = sources.model.distinct if max_failed is None else dict.fromkeys(sources.lifetimes)
        needed = [*given, *(argument for lifetime in used for argument in lifetime.arguments)]
        required = {name_of(symbol) for part in needed for symbol in part.free_symbols}
        if not any(lifetime.law.survival.has(t) for lifetime in used):
            required.discard("t")
        constraints = [c for lifetime in used for c in lifetime.constraints]
        constraints += [a for a in arguments if isinstance(a, Constraint)]
        parameters = Parameters(
            symbols_by_name(given) | self._symbols,
            frozenset(required),
            tuple(c for c in constraints if not c.expression.is_number),
            tuple(lifetime for lifetime in used if lifetime.law.is_custom),
        )
        title = f"{title or name.replace('_', ' ')} of {brief(self.structure)}"
        return Measure(OfSources(sources, name, given, max_failed), parameters, title, notation)

    def __repr__(self) -> str:
        return f"System({self.structure!r}, {self.components!r})"
