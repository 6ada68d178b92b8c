"""Many values of a function that is dear to evaluate, from a few.

Where floats fall short on a whole range of one argument, the logarithm of the function is fitted
by Chebyshev polynomials in the logarithm of that argument, on intervals that are halved until the
last coefficients are rounding errors. An interval is fitted only once it has been asked for more
values than the fit needs.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import mpmath
import numpy as np
from numpy.polynomial import chebyshev

from symrel.backends.floats.float_functions import Floats
from symrel.errors import SymrelError

_NODES = 25
_OCTAVES = 16
_NARROWEST = 2.0**-12
# The logarithm's rounding error is a relative error of the value, so its range is kept small.
_WIDEST_RANGE = 60
_NEGLIGIBLE = 2e-15
_BELOW_ALL_FLOATS = -1100


@dataclass(frozen=True)
class _Fit:
    """mantissa * 2**exponent * exp(the Chebyshev series)."""

    mantissa: float
    exponent: int = 0
    coefficients: tuple[float, ...] = (0.0,)


class Interpolator:
    """`function` takes a positive mpf, and gives an mpf of at least 17 correct digits."""

    def __init__(self, function: Callable[[mpmath.mpf], mpmath.mpf]) -> None:
        self._function = function
        self._fits: dict[tuple[float, float], _Fit | None] = {}
        self._demand: Counter[tuple[float, float]] = Counter()

    def __call__(self, x: Floats) -> Floats:
        """nan for the points that no fit covers."""
        out = np.full(x.size, np.nan)
        mantissa, exponent = np.frexp(x)
        with np.errstate(all="ignore"):
            fraction = np.log2(mantissa)
        block = np.floor((exponent + fraction) / _OCTAVES)
        pending = [
            ((first + 0.5) * _OCTAVES, _OCTAVES / 2, np.flatnonzero((block == first) & (x > 0)))
            for first in np.unique(block[x > 0])
        ]
        while pending:
            centre, radius, points = pending.pop()
            self._demand[centre, radius] += points.size
            if not points.size or self._demand[centre, radius] <= 2 * _NODES:
                continue
            if (centre, radius) not in self._fits:
                self._fits[centre, radius] = self._fitted(centre, radius)
            fit, offset = self._fits[centre, radius], exponent[points] - centre + fraction[points]
            if fit is not None:
                growth = np.exp(chebyshev.chebval(offset / radius, fit.coefficients))
                with np.errstate(over="ignore"):
                    out[points] = np.ldexp(fit.mantissa * growth, fit.exponent)
            elif radius > _NARROWEST:
                pending.append((centre - radius / 2, radius / 2, points[offset < 0]))
                pending.append((centre + radius / 2, radius / 2, points[offset >= 0]))
        return out

    def _fitted(self, centre: float, radius: float) -> _Fit | None:
        context = mpmath.MPContext()
        context.prec = 90
        # The ends are among the nodes, so that a corner near one cannot go unseen.
        nodes = [context.cospi(context.mpf(j) / (_NODES - 1)) for j in range(_NODES)]
        try:
            values = [context.mpf(self._function(2 ** (centre + radius * x))) for x in nodes]
        except SymrelError:
            return None
        middle = values[_NODES // 2]
        if all(context.mag(value) < _BELOW_ALL_FLOATS for value in values):
            return _Fit(0.0)
        if context.isinf(middle) and len(set(values)) == 1:
            return _Fit(float(middle))
        if not all(context.isfinite(value) and value * middle > 0 for value in values):
            return None
        logarithms = np.array([float(context.log(value / middle)) for value in values])
        spread = max(1.0, np.abs(logarithms).max())
        if spread > _WIDEST_RANGE:
            return None
        coefficients = chebyshev.chebfit(np.array(nodes, dtype=float), logarithms, _NODES - 1)
        if np.abs(coefficients[-4:]).max() > _NEGLIGIBLE * spread:
            return None
        mantissa, exponent = context.frexp(middle)
        return _Fit(float(mantissa), int(exponent), tuple(coefficients))
