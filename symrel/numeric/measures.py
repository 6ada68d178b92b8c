"""What the precise values of all kinds of dependence share: the measures' definitions."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from flint import arb, fmpq

from symrel.balls.functions import power
from symrel.balls.precision import Value, is_accurate, is_infinite
from symrel.balls.quadrature import integrate
from symrel.balls.roots import first_crossing
from symrel.errors import PrecisionError, UndefinedError


class PreciseMeasures(ABC):
    """A model at values of its symbols. Make a new one for each working precision.

    A `max_failed` of None sets no condition but that the system works.
    """

    @abstractmethod
    def reliability(self, time: Value) -> Value: ...

    @abstractmethod
    def unreliability(self, time: Value) -> Value: ...

    @abstractmethod
    def density(self, time: Value) -> Value: ...

    @abstractmethod
    def limiting_hazard(self) -> Value: ...

    @abstractmethod
    def _lasting_until(
        self, time: Value, max_failed: int
    ) -> tuple[Callable[[Value], Value], Value]:
        """P(the system works at x, and at most `max_failed` had failed by `time`), and its decay.

        A factor that does not depend on x may be left out.
        """

    @abstractmethod
    def _decay(self) -> Value:
        """The a for which the reliability decays like t**-a; infinite if that is not known."""

    @abstractmethod
    def _never_failing(self) -> Value:
        """The limit of the reliability; 0 if that is not known."""

    @abstractmethod
    def _breakpoints(self) -> list[Value]: ...

    def _failed_at_first(self) -> fmpq | None:
        """The unreliability at t = 0 if it is known as a fraction, which no ball can equal."""
        return None

    def hazard(self, time: Value) -> Value:
        reliability = possible(self.reliability(time), None)
        density = self.density(time)
        return density if is_infinite(density) else density / reliability

    def cumulative_hazard(self, time: Value) -> Value:
        return -self.log_reliability(time)

    def log_reliability(self, time: Value) -> Value:
        return _logarithm(self.reliability, self.unreliability, time)

    def log_unreliability(self, time: Value) -> Value:
        return _logarithm(self.unreliability, self.reliability, time)

    def moment(self, order: Value) -> Value:
        if order == 0:
            return fmpq(1)
        if self._decay() <= order:
            return arb.pos_inf()
        # E(T**r) is the integral of P(T**r > y), which never rises.
        root = 1 / order
        joints = [power(point, order) for point in self._breakpoints() if point > 0]
        return integrate(
            lambda y: self.reliability(power(y, root)), fmpq(0), None, joints, decreasing=True
        )

    def variance(self) -> Value:
        second = self.moment(fmpq(2))
        return second if is_infinite(second) else second - self.moment(fmpq(1)) ** 2

    def mrl(self, max_failed: int | None, time: Value) -> Value:
        survival, decay = self._until(time, max_failed)
        now = possible(survival(time), max_failed)
        if not is_accurate(now, 30):
            return arb.nan()
        if decay <= 1:
            return arb.pos_inf()
        return integrate(
            lambda x: survival(x) / now, time, None, self._breakpoints(), decreasing=True
        )

    def residual_reliability(self, max_failed: int | None, x: Value, time: Value) -> Value:
        survival, _ = self._until(time, max_failed)
        now = possible(survival(time), max_failed)
        return fmpq(1) if x == 0 else survival(time + x) / now

    def quantile(self, q: Value) -> Value:
        def excess(time: Value) -> Value:
            return self.unreliability(time) - q if 2 * q < 1 else 1 - q - self.reliability(time)

        if excess(fmpq(0)) >= 0 or self._failed_at_first() == q:
            return fmpq(0)
        if self._never_failing() > 1 - q:
            return arb.pos_inf()
        try:
            return first_crossing(excess)
        except PrecisionError:
            # The level may be the very limit, approached and never reached.
            if self._never_failing() == 1 - q:
                return arb.pos_inf()
            raise

    def _until(self, time: Value, max_failed: int | None) -> tuple[Callable[[Value], Value], Value]:
        if max_failed is None:
            return self.reliability, self._decay()
        return self._lasting_until(time, max_failed)


def _logarithm(
    chance: Callable[[Value], Value], opposite: Callable[[Value], Value], time: Value
) -> Value:
    value = arb(chance(time))
    if value == 0:
        return arb.neg_inf()
    return value.log() if value < 0.5 else arb(-opposite(time)).log1p()


def possible(probability: Value, max_failed: int | None) -> Value:
    if probability == 0:
        if max_failed is None:
            raise UndefinedError("the system has failed for certain by then")
        raise UndefinedError("it is impossible that the system works with so few components failed")
    return probability
