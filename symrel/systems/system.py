"""`System`: a structure, and how long its components last."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import sympy as sp

from symrel.dependence.exchangeable import Exchangeable, ExchangeableModel
from symrel.dependence.general import GeneralModel
from symrel.dependence.independent import Lifetimes, as_lifetimes, own_sources
from symrel.dependence.shocks import Shocks
from symrel.dependence.sources import Sources
from symrel.errors import SymrelError, brief
from symrel.expressions.exact import Quantity, exact, whole_number
from symrel.expressions.symbols import name_of, symbols_by_name, t, unified
from symrel.lifetimes.lifetime import Lifetime
from symrel.lifetimes.ranges import NONNEGATIVE, PROPER_FRACTION, Constraint, Range
from symrel.structures.components import Component, as_component, check_known
from symrel.structures.general import GeneralStructure
from symrel.structures.structure import Structure, component
from symrel.systems.definitions import OfModel, SystemModel
from symrel.systems.measure import Measure
from symrel.systems.parameters import Parameters

if TYPE_CHECKING:
    from symrel.numeric.floats import Floats
    from symrel.systems.importance_table import Importances


class System:
    """A structure whose components have lifetimes. T below is the time at which it fails.

    `components` is one lifetime for all, a list or dict with one for each, `Shocks`, or
    `Exchangeable` lifetimes.

    >>> import symrel as sr
    >>> System(sr.consecutive(2, 5, kind="F"), sr.Exponential(rate=1)).mttf().expr
    7/10
    """

    structure: Structure | GeneralStructure
    model: SystemModel
    _description: object

    def __init__(
        self, structure: Structure | GeneralStructure, components: Lifetimes | Shocks | Exchangeable
    ) -> None:
        if not isinstance(structure, Structure | GeneralStructure):
            raise SymrelError(
                f'System needs a structure, like structure("2-out-of-3:G"), not {brief(structure)}'
            )
        if not isinstance(components, Shocks | Exchangeable):
            components = as_lifetimes(components, "components")
        self.structure, self._description = structure, components
        if isinstance(structure, GeneralStructure):
            self.model, self._symbols = _general(structure, components)
        elif isinstance(components, Exchangeable):
            # A function may not pickle, and is not needed again.
            self._description = _Text(repr(components))
            joint = components.of(structure.n)
            self.model, self._symbols = ExchangeableModel(structure.counts(), joint), joint.symbols
            joint.admit()
        else:
            self.model, self._symbols = _of_sources(structure, components)

    @property
    def components(self) -> object:
        """The lifetimes as they were given."""
        return self._description

    def reliability(self) -> Measure:
        """R(t) = P(T > t)."""
        return self._measure("reliability", "R(t)", t)

    def unreliability(self) -> Measure:
        """F(t) = P(T <= t). Its numbers are not found as 1 - R, so small ones keep their digits."""
        return self._measure("unreliability", "F(t)", t)

    def log_reliability(self) -> Measure:
        """log R(t). Its numbers are finite where R underflows, and right where R is near 1."""
        return self._measure("log_reliability", r"\log R(t)", t)

    def log_unreliability(self) -> Measure:
        """log F(t), likewise."""
        return self._measure("log_unreliability", r"\log F(t)", t)

    def density(self) -> Measure:
        """f(t) = -R'(t). At t = 0 its value is the limit from the right."""
        return self._measure("density", "f(t)", t)

    def hazard(self) -> Measure:
        """The failure rate h(t) = f(t)/R(t)."""
        return self._measure("hazard", "h(t)", t)

    def cumulative_hazard(self) -> Measure:
        """H(t) = -log R(t)."""
        return self._measure("cumulative_hazard", "H(t)", t)

    def limiting_hazard(self) -> Measure:
        """The limit of the hazard as t grows: the least total of the limits along a path."""
        return self._measure("limiting_hazard", r"h(\infty)")

    def mrl(self, max_failed: int | None = None) -> Measure:
        """The mean residual life E(T - t | T > t).

        With `max_failed=j` it is also given that at most j components have failed by t, so
        `max_failed=0` is "all components work", and `max_failed=r-1` is T_{r:n} > t.
        """
        condition = self._condition(max_failed)
        notation = "m(t)" if max_failed is None else f"m_{{{max_failed}}}(t)"
        return self._measure("mrl", notation, t, max_failed=condition)

    def residual_reliability(self, x: Quantity, max_failed: int | None = None) -> Measure:
        """P(T > t + x | T > t), with `max_failed` as in `mrl`."""
        span = self._argument("residual_reliability", "x", x, NONNEGATIVE)
        condition = self._condition(max_failed)
        notation = "R" if max_failed is None else f"R_{{{max_failed}}}"
        notation += rf"({_label(span)} \mid t)"
        return self._measure("residual_reliability", notation, span, t, max_failed=condition)

    def mttf(self) -> Measure:
        """The mean time to failure E(T). It can be infinite."""
        return self._measure("moment", r"\mathrm{MTTF}", sp.S.One, title="MTTF")

    def moment(self, r: Quantity) -> Measure:
        """E(T**r), for r >= 0."""
        order = self._argument("moment", "r", r, NONNEGATIVE)
        return self._measure("moment", f"E(T^{{{_label(order)}}})", order)

    def variance(self) -> Measure:
        """E(T**2) - E(T)**2, taken as infinite where E(T**2) is."""
        return self._measure("variance", r"\operatorname{Var}(T)")

    def quantile(self, q: Quantity) -> Measure:
        """The least t with F(t) >= q, for 0 < q < 1. Infinite if F never reaches q."""
        level = self._argument("quantile", "q", q, PROPER_FRACTION)
        return self._measure("quantile", f"t_{{{_label(level)}}}", level)

    def importance(self, component: Component, kind: str) -> Measure:
        """How much `component`, i below, matters. Q is the unreliability, and q that of i.

        - "birnbaum": Q(i failed) - Q(i working), each conditional on the state of i at t.
        - "criticality": Birnbaum's times q/Q.
        - "diagnosis": P(i has failed | the system has).
        - "fussell_vesely": P(all of some minimal cut set that holds i have failed)/Q.
        - "raw", "rrw": Q(i failed)/Q and Q/Q(i working).
        - "barlow_proschan": P(the failure of i is the one that fails the system); it has no t.
        - "structural": Birnbaum's for independent components that work with probability 1/2.
        """
        from symrel.systems.importance_measures import importance

        return importance(self, component, kind)

    def importances(
        self,
        mapping: Mapping[Any, Quantity] | None = None,
        /,
        *,
        kinds: str | Iterable[str] | None = None,
        **values: Quantity,
    ) -> "Importances":
        """A table of `importance` for all components. Values go by name, as in `evaluate`.

        By default `kinds` are those that one pass over the diagram gives for independent
        components: "birnbaum", "criticality", "diagnosis", "raw" and "rrw".
        """
        from symrel.systems.importance_measures import importances

        return importances(self, kinds, mapping, values)

    def component(self, i: Component) -> "System":
        """The system of the one component `i`, with every source of failure that reaches it.

        Its measures also accept, and ignore, values for this system's other symbols.
        """
        name = as_component(i)
        alone = System.__new__(System)
        if isinstance(self.structure, Structure):
            check_known([name], self.structure.components, "component()")
        elif not (isinstance(name, int) and name >= 1):
            raise SymrelError(f"the components of {self.structure} are 1..n, not {name!r}")
        if isinstance(self.model, Sources):
            alone.model = self.model.alone(self.structure.order.index(name))
        else:
            alone.model = self.model.alone()
        alone.structure, alone._symbols = component(name), self._symbols
        alone._description = _Text(f"its lifetime in {brief(self)}")
        return alone

    def sample(
        self,
        size: int,
        rng: Any = None,
        mapping: dict[Any, Quantity] | None = None,
        **values: Quantity,
    ) -> "Floats":
        """`size` independent values of T. `rng` is a NumPy generator or a seed.

        Symbols get their values as in `Measure.evaluate`. A system that never fails gives inf.
        """
        from symrel.systems.sampling import sample

        return sample(self.structure, self.reliability(), size, rng, mapping, values)

    def _condition(self, max_failed: int | None) -> int | None:
        """None where a working system meets the condition anyway."""
        if max_failed is None:
            return None
        most = whole_number(max_failed, "max_failed")
        is_implied = (sp.Integer(most) - self.structure.max_failures()).is_nonnegative
        return None if is_implied else most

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
        definition = OfModel(self.model, name, given, max_failed)
        used = self.model.lifetimes_used(max_failed is not None)
        required = definition.model_names | {name_of(s) for a in given for s in a.free_symbols}
        if not any(lifetime.law.survival.has(t) for lifetime in used):
            required.discard("t")
        constraints = [a for a in arguments if isinstance(a, Constraint)]
        checks = []
        if isinstance(self.model, ExchangeableModel) and self.model.joint.shape is None:
            checks.append(self.model.joint.check)
        symbols = symbols_by_name(given) | self._symbols
        parameters = Parameters.for_lifetimes(symbols, required, used, constraints, checks)
        details = [f"{a.name}={brief(a.expression)}" for a in constraints]
        details += [] if max_failed is None else [f"max_failed={max_failed}"]
        title = (title or name.replace("_", " ")) + f" ({', '.join(details)})" * bool(details)
        title += f" of {brief(self.structure)}"
        return Measure(definition, parameters, title, notation, self)

    def __repr__(self) -> str:
        return f"System({self.structure!r}, {self._description!r})"


class _Text(str):
    __repr__ = str.__str__


def _label(argument: Constraint) -> str:
    is_short = (
        argument.expression.is_Rational
        and argument.expression.q <= 10**6
        and argument.expression < 10**6
    )
    return str(argument.expression) if is_short else argument.name


def _of_sources(
    structure: Structure, components: Lifetimes | Shocks
) -> tuple[Sources, dict[str, sp.Symbol]]:
    if isinstance(components, Shocks):
        sources = components.on(structure.components)
    else:
        sources = own_sources(components, structure.components)
    lifetimes = dict.fromkeys(lifetime for _, lifetime in sources)
    symbols = symbols_by_name(a for lifetime in lifetimes for a in lifetime.arguments)
    renamed = {lifetime: lifetime.with_symbols(symbols) for lifetime in lifetimes}
    level = {name: i for i, name in enumerate(structure.order)}
    shocks = [([level[name] for name in hit], renamed[lifetime]) for hit, lifetime in sources]
    return Sources.arranged(structure.diagram, shocks), symbols


def _general(
    structure: GeneralStructure, components: Lifetimes | Shocks | Exchangeable
) -> tuple[GeneralModel, dict[str, sp.Symbol]]:
    lifetimes = components.own_and_common if isinstance(components, Shocks) else (components,)
    identical = [lifetime for lifetime in lifetimes if isinstance(lifetime, Lifetime)]
    if not identical or len(identical) < len(lifetimes):
        raise SymrelError(
            f"{structure} has a symbolic size, so its components must be identical and "
            "independent: give one lifetime, or marshall_olkin(one lifetime, common)"
        )
    arguments = (argument for lifetime in identical for argument in lifetime.arguments)
    symbols = symbols_by_name([structure.k, structure.n, *arguments])
    own, *common = (lifetime.with_symbols(symbols) for lifetime in identical)
    return GeneralModel(structure.with_symbols(symbols), own, next(iter(common), None)), symbols
