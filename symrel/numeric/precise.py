"""Each measure of a model over independent sources, as a ball at the working precision."""

from collections.abc import Callable, Sequence
from functools import cached_property

from flint import arb, fmpq

from symrel.balls.asymptotics import VANISHING, Leading
from symrel.balls.evaluator import Values, value_of
from symrel.balls.functions import least, power
from symrel.balls.precision import Value, is_accurate, is_infinite
from symrel.balls.quadrature import integrate
from symrel.balls.roots import first_crossing
from symrel.dependence.sources import Model, Residual
from symrel.errors import UndefinedError
from symrel.lifetimes.bound import BoundLaw
from symrel.lifetimes.lifetime import Lifetime
from symrel.structures.diagram import Diagram


def bound(lifetime: Lifetime, values: Values) -> BoundLaw:
    pairs = zip(lifetime.law.names, lifetime.arguments, strict=True)
    return BoundLaw(lifetime.law, {name: value_of(argument, values) for name, argument in pairs})


class Precise:
    """`model` at `values` of its symbols. Make a new one for each working precision."""

    def __init__(self, model: Model, values: Values) -> None:
        self._model = model
        self._values = values
        self._laws = [bound(lifetime, values) for lifetime in model.distinct]

    def reliability(self, time: Value) -> Value:
        survivals = [arb(law.survival(time)) for law in self._laws]
        return _probability(self._model.diagram, self._model.kinds, survivals)

    def unreliability(self, time: Value) -> Value:
        failures = [arb(law.failure(time)) for law in self._laws]
        return _probability(self._model.diagram, self._model.kinds, failures, of_failure=True)

    def density(self, time: Value) -> Value:
        try:
            kinds = [
                (arb(law.survival(time)), arb(law.failure(time)), arb(law.density(time)))
                for law in self._laws
            ]
        except UndefinedError:
            if time != 0:
                raise
            near_zero = [_near_zero(law) for law in self._laws]
            return self._density(near_zero, VANISHING, Leading.constant(fmpq(1))).limit()
        return self._density(kinds, arb(0), arb(1))

    def hazard(self, time: Value) -> Value:
        reliability = _possible(self.reliability(time), "the system has failed for certain")
        density = self.density(time)
        return density if is_infinite(density) else density / reliability

    def cumulative_hazard(self, time: Value) -> Value:
        reliability = self.reliability(time)
        if reliability == 0:
            return arb.pos_inf()
        return -(reliability.log() if reliability < 0.5 else (-self.unreliability(time)).log1p())

    def moment(self, order: Value) -> Value:
        if order == 0:
            return fmpq(1)
        if self._decay(self._model.kinds, self._tails) <= order:
            return arb.pos_inf()
        # E(T**r) is the integral of P(T**r > y), which never rises.
        root = 1 / order
        joints = [power(point, order) for point in self._breakpoints if point > 0]
        return integrate(
            lambda y: self.reliability(power(y, root)), fmpq(0), None, joints, decreasing=True
        )

    def variance(self) -> Value:
        second = self.moment(fmpq(2))
        return second if is_infinite(second) else second - self.moment(fmpq(1)) ** 2

    def mrl(self, time: Value) -> Value:
        decay = self._decay(self._model.kinds, self._tails)
        return self._mean_beyond(time, self.reliability, decay, "the system has failed for certain")

    def conditional_mrl(self, residual: Residual, time: Value) -> Value:
        impossible = "it is impossible that so few components have failed"
        for lifetime in residual.spared:
            _possible(bound(lifetime, self._values).survival(time), impossible)
        later = Precise(residual.model, self._values)
        now = [arb(law.survival(time)) for law in later._laws]
        settled_tails = [
            VANISHING if survival == 0 else Leading.constant(survival) for survival in now
        ]
        decay = later._decay(residual.kinds, [*later._tails, *settled_tails])
        return later._mean_beyond(
            time, later.residual_probability(residual, time), decay, impossible
        )

    def residual_probability(self, residual: Residual, time: Value) -> Callable[[Value], Value]:
        """The probability of `residual`, which is about this model, as a function of x."""
        now = [arb(law.survival(time)) for law in self._laws]

        def probability(x: Value) -> Value:
            since = [
                arb(1) if x is time else then if then == 0 else law.survival(x) / then
                for law, then in zip(self._laws, now, strict=True)
            ]
            return _probability(self._model.diagram, residual.kinds, since + now)

        return probability

    def quantile(self, q: Value) -> Value:
        def excess(time: Value) -> Value:
            return self.unreliability(time) - q if 2 * q < 1 else 1 - q - self.reliability(time)

        if excess(fmpq(0)) >= 0:
            return fmpq(0)
        lasting = [arb(tail.limit()) for tail in self._tails]
        if _probability(self._model.diagram, self._model.kinds, lasting) >= 1 - q:
            return arb.pos_inf()
        return first_crossing(excess)

    @cached_property
    def _breakpoints(self) -> list[Value]:
        return [point for law in self._laws for point in law.breakpoints()]

    @cached_property
    def _tails(self) -> list[Leading]:
        """An unknown tail counts as light: that can hide a divergence, but never invent one."""
        return [law.tail() or VANISHING for law in self._laws]

    def _decay(self, kinds: Sequence[int], tails: Sequence[Leading]) -> Value:
        """The a for which the probability of the diagram decays like t**-a."""
        orders = [tail.order if tail.coefficient > 0 else arb.pos_inf() for tail in tails]

        def step(level: int, high: Value, low: Value) -> Value:
            order = orders[kinds[level]]
            return low if is_infinite(order) or is_infinite(high) else least(order + high, low)

        return self._model.diagram.walk(arb.pos_inf(), fmpq(0), step)

    def _density(
        self, kinds: Sequence[tuple[Value, Value, Value]], zero: Value, one: Value
    ) -> Value:
        variables = [kinds[kind] if kind >= 0 else (one, zero, zero) for kind in self._model.kinds]
        return self._model.critical.density(variables, zero, one)

    def _mean_beyond(
        self, time: Value, survival: Callable[[Value], Value], decay: Value, impossible: str
    ) -> Value:
        now = _possible(survival(time), impossible)
        if not is_accurate(now, 30):
            return arb.nan()
        if decay <= 1:
            return arb.pos_inf()
        return integrate(
            lambda x: survival(x) / now, time, None, self._breakpoints, decreasing=True
        )


def _probability(
    diagram: Diagram, kinds: Sequence[int], chances: Sequence[arb], *, of_failure: bool = False
) -> arb:
    """That the diagram works, from each kind's chance of working; or the same for failing.

    The complement of a chance may lose its digits. No harm is done, since in a monotone diagram
    it multiplies the smaller of the two children.
    """
    weights = [(1 - c, c) if of_failure else (c, 1 - c) for c in chances]
    values = [arb(int(of_failure)), arb(int(not of_failure))]
    for level, high, low in diagram.nodes:
        p, q = weights[kinds[level]]
        values.append(p * values[high] + q * values[low])
    return values[diagram.root]


def _near_zero(law: BoundLaw) -> tuple[Leading, Leading, Leading]:
    density = law.density_near_zero()
    if law.initial != 1:
        failure = Leading.constant(1 - law.initial)
    elif is_infinite(density.order):
        failure = VANISHING
    else:
        failure = Leading(density.coefficient / (density.order + 1), density.order + 1)
    return Leading.constant(law.initial), failure, density


def _possible(probability: Value, otherwise: str) -> Value:
    if probability == 0:
        raise UndefinedError(f"{otherwise} by then")
    return probability
