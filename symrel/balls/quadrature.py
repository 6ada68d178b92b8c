"""Integrals to the working precision, whatever the scale and the weight of the tail.

Each stretch between breakpoints is mapped onto the whole real line, by x = a + exp(u) or by the
logistic function. A change of scale is then a shift, and power laws at either end decay
exponentially. Panels that double in width cover the line. The panel with the largest error is
given more points, or halved, until the total is settled. The rule is Clenshaw-Curtis: it reuses
its points, and it includes the ends of a panel, so that a sudden drop cannot hide there.

Rounding errors are bounded by the balls; the error of the rule is estimated, as the difference
from the rule with half the points.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

from flint import acb, arb, ctx

from symrel import limits
from symrel.balls.precision import Value
from symrel.errors import PrecisionError, UndefinedError

Integrand: TypeAlias = Callable[[Value], Value]

# Bits of the working precision that are left to rounding errors.
_ROUNDING_BITS = 40
_FIRST_DEGREE = 16
# Values of u. Every integrand is looked at to the first, a decreasing one is bounded to the
# second, and one that still matters at the third is given up.
_SURVEYED, _BOUNDED, _HOPELESS = 64, 2**16, 2**32


def integrate(
    integrand: Integrand,
    lower: Value,
    upper: Value | None = None,
    breakpoints: Sequence[Value] = (),
    *,
    decreasing: bool = False,
) -> arb:
    """The integral from `lower` to `upper`, where None stands for infinity.

    Say `decreasing` of an integrand that never rises and is never negative: its ends are then cut
    off by a bound and not by a look.
    """
    inside = [x for x in breakpoints if x > lower and (upper is None or x < upper)]
    ends: list[Value | None] = [lower]
    for point in sorted(inside, key=lambda x: arb(x).mid()):
        if point > ends[-1]:
            ends.append(point)
    survey = _Survey(arb(2) ** (_ROUNDING_BITS - ctx.prec), decreasing)
    panels = [
        _Panel(stretch, arb(left), arb(right))
        for start, end in pairwise([*ends, upper])
        for stretch in [_Stretch(integrand, start, end)]
        for left, right in pairwise(survey.edges(stretch))
    ]
    return _settled(panels, survey.tolerance)


@dataclass(frozen=True)
class _Stretch:
    integrand: Integrand
    start: Value
    end: Value | None

    def slope_and_height(self, u: arb) -> tuple[arb, arb]:
        """dx/du and the integrand at x(u)."""
        growth = u.exp()
        if self.end is None:
            return growth, arb(self.integrand(self.start + growth))
        share = (self.end - self.start) / (1 + growth)
        x = self.start + share * growth if u < 0 else self.end - share
        return share * growth / (1 + growth), arb(self.integrand(x))

    def first_height(self) -> arb:
        try:
            return arb(self.integrand(self.start))
        except UndefinedError:  # A formula with log(x) has only a limit at 0.
            return self.slope_and_height(arb(-_BOUNDED))[1]

    def __call__(self, u: arb) -> arb:
        slope, height = self.slope_and_height(u)
        return slope * height


class _Survey:
    """Finds how far along u each stretch matters."""

    def __init__(self, tolerance: arb, decreasing: bool) -> None:
        self.tolerance = tolerance
        self.decreasing = decreasing
        self.largest = arb(0)

    def edges(self, stretch: _Stretch) -> list[int]:
        ceiling = stretch.first_height() if self.decreasing else None
        if ceiling == 0:
            return []
        left = list(self._outwards(stretch, -1, ceiling))
        return [*reversed(left), 0, *self._outwards(stretch, 1, ceiling)]

    def _outwards(self, stretch: _Stretch, direction: int, ceiling: arb | None) -> Iterator[int]:
        distance = 1
        while distance <= _HOPELESS:
            yield direction * distance
            slope, height = stretch.slope_and_height(arb(direction * distance))
            if not height.is_finite():
                return
            self.largest = self.largest.max((slope * height).abs_lower())
            negligible = self.tolerance * self.largest / 8
            faded = (slope * height).abs_upper() * distance <= negligible
            # Once it is lost in rounding errors, the last panel's radius speaks for the rest.
            lost = height.contains(0)
            if ceiling is None:
                drowned = lost and 0 < negligible < height.rad() * arb(_SURVEYED).exp()
                # An integrand of both signs may just have a root here.
                further = (stretch(direction * distance * arb(k).sqrt()) for k in (1.1, 2))
                done = (drowned or (faded and distance >= _SURVEYED)) and all(
                    value.contains(0) or value.abs_upper() <= negligible for value in further
                )
            elif direction < 0 or stretch.end is not None:
                at_start = (stretch.start + slope).overlaps(arb(stretch.start))
                done = 2 * slope * ceiling <= negligible or (at_start and self.largest == 0)
            else:
                bounded = height.abs_upper() * arb(_BOUNDED).exp() <= negligible
                done = lost or (faded and (bounded or distance >= _BOUNDED))
            if done:
                return
            distance *= 2
        raise PrecisionError("the integral does not settle: it is infinite, or very nearly so")


class _Panel:
    def __init__(self, stretch: _Stretch, left: arb, right: arb) -> None:
        self.stretch, self.left, self.right = stretch, left, right
        self.values = [self._at(x) for x in clenshaw_curtis(_FIRST_DEGREE // 2, ctx.prec)[0]]
        self.estimate = self._sum()
        self.error = arb(0)
        self.double_degree()

    @property
    def degree(self) -> int:
        return len(self.values) - 1

    def double_degree(self) -> None:
        nodes = clenshaw_curtis(2 * self.degree, ctx.prec)[0]
        self.values = [self._at(x) if i % 2 else self.values[i // 2] for i, x in enumerate(nodes)]
        coarse, self.estimate = self.estimate, self._sum()
        self.error = abs(self.estimate.mid() - coarse.mid()).upper()

    def halves(self) -> list["_Panel"]:
        middle = (self.left + self.right) / 2
        return [_Panel(self.stretch, self.left, middle), _Panel(self.stretch, middle, self.right)]

    def converges_to(self, allowed: arb) -> bool:
        """Whether the rate seen so far reaches an error of `allowed` at a sensible degree."""
        highest = max(128, 2 * ctx.prec)
        size = self.estimate.abs_upper()
        if 2 * self.degree > highest or not self.error < size:
            return False
        return bool((self.error / size).log() * highest / self.degree < (allowed / size).log())

    def _at(self, x: arb) -> arb:
        return self.stretch((self.left + self.right + x * (self.right - self.left)) / 2)

    def _sum(self) -> arb:
        weights = clenshaw_curtis(self.degree, ctx.prec)[1]
        total = sum(w * value for w, value in zip(weights, self.values, strict=True))
        return total * (self.right - self.left) / 2


def _settled(panels: list[_Panel], tolerance: arb) -> arb:
    points = 0
    while points <= limits.QUADRATURE_POINTS:
        total = sum((panel.estimate for panel in panels), arb(0))
        if not total.is_finite():
            return total
        error = sum((panel.error for panel in panels), arb(0))
        allowed = tolerance * sum(panel.estimate.abs_upper() for panel in panels)
        allowed = allowed.max(4 * total.rad())
        if error <= allowed:
            return total + arb(0, (error + allowed).upper())
        worst = max(panels, key=lambda panel: panel.error)
        # Summing the panels again costs about as much as a point for each.
        points += worst.degree + len(panels)
        if worst.converges_to(allowed / len(panels)):
            worst.double_degree()
        else:
            panels.remove(worst)
            panels += worst.halves()
    raise PrecisionError(
        f"the integral does not settle within {limits.QUADRATURE_POINTS} points "
        "(symrel.limits.QUADRATURE_POINTS): ask for fewer digits"
    )


@lru_cache(maxsize=64)
def clenshaw_curtis(degree: int, bits: int) -> tuple[list[arb], list[arb]]:
    """Clenshaw-Curtis nodes and weights on [-1, 1]; the weights are a Fourier transform."""
    moments = [acb(1) / (1 - 4 * min(j, degree - j) ** 2) for j in range(degree)]
    transform = [entry.real * 2 / degree for entry in acb.dft(moments)]
    weights = [transform[0] / 2, *transform[1:], transform[0] / 2]
    return [(arb(k) / degree).cos_pi() for k in range(degree + 1)], weights
