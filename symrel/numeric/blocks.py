"""One step of a program on a block of points, as vector instructions.

A plain loop would do the same, more slowly: the compiler has to check at every step
that the result's slot does not overlap the others.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

BLOCK = 32

_VECTOR = ir.VectorType(ir.DoubleType(), BLOCK)


class _Lanes:
    """A vector in the code that is being generated."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    def __add__(self, other: "_Lanes") -> "_Lanes":
        return _Lanes(self.builder, self.builder.fadd(self.value, other.value, flags=["contract"]))

    def __sub__(self, other: "_Lanes") -> "_Lanes":
        return _Lanes(self.builder, self.builder.fsub(self.value, other.value))

    def __mul__(self, other: "_Lanes") -> "_Lanes":
        return _Lanes(self.builder, self.builder.fmul(self.value, other.value, flags=["contract"]))

    def complement(self) -> "_Lanes":
        return _Lanes(self.builder, ir.Constant(_VECTOR, [1.0] * BLOCK)) - self


def _step(formula: Callable[..., _Lanes]) -> Any:
    """Stores `formula(weight, *slots, *chances)` at `to`. Offsets count from the arrays' starts."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _, to, slots, _, chances, weight = arguments

        def address(array: int, offset: Any) -> Any:
            data = context.make_array(signature.args[array])(
                context, builder, arguments[array]
            ).data
            return builder.bitcast(builder.gep(data, [offset]), _VECTOR.as_pointer())

        loaded = [
            builder.load(address(array, builder.extract_value(offsets, i)), align=8)
            for array, offsets in ((0, slots), (3, chances))
            for i in range(offsets.type.count)
        ]
        first = builder.insert_element(
            ir.Constant(_VECTOR, ir.Undefined), weight, ir.IntType(32)(0)
        )
        spread = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), BLOCK)(None))
        result = formula(*(_Lanes(builder, value) for value in (spread, *loaded)))
        builder.store(result.value, address(0, to), align=8)

    def typed(
        _: Any, values: Any, to: Any, slots: Any, rows: Any, chances: Any, weight: Any
    ) -> Any:
        return types.void(values, types.intp, slots, rows, chances, types.float64), generate

    return intrinsic(typed)


# The error of the difference is small beside p high, since high >= low.
monotone = _step(lambda _, high, low, p: low + p * (high - low))
from_survival = _step(lambda w, high, low, p: p * high + w * p.complement() * low)
without_gap = _step(lambda w, high, low, p, q: p * high + w * (q * low))
in_full = _step(lambda w, high, low, gap, p, q, f: p * high + w * (q * low + f * gap))
