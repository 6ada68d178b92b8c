"""One step of a program on a block of points, as vector instructions.

A plain loop would do the same, more slowly: the compiler has to check at every step
that the result's slot does not overlap the others.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import unpack_tuple
from numba.extending import intrinsic, models, register_model

BLOCK = 32

_VECTOR = ir.VectorType(ir.DoubleType(), BLOCK)


class _Held(types.Type):  # type: ignore[misc]
    """A block that a kernel keeps in a variable, and so in the processor's registers."""

    def __init__(self) -> None:
        super().__init__("symrel.block")


register_model(_Held)(lambda manager, held: models.PrimitiveModel(manager, held, _VECTOR))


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


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), _VECTOR.as_pointer())


def _held(_: Any, rows: Any, offset: Any) -> Any:
    """The block at an offset from the array's start."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature.args[0], *arguments), align=8)

    return _Held()(rows, types.intp), generate


def _step(formula: Callable[..., _Lanes]) -> Any:
    """Stores `formula(weight, *slots, *chances)` at `to`. Slots are offsets; chances are `held`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        values, to, slots, chances, weight = arguments
        address = partial(_address, context, builder, signature.args[0], values)
        loaded = [builder.load(address(slot), align=8) for slot in unpack_tuple(builder, slots)]
        loaded += unpack_tuple(builder, chances)
        first = builder.insert_element(
            ir.Constant(_VECTOR, ir.Undefined), weight, ir.IntType(32)(0)
        )
        spread = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), BLOCK)(None))
        result = formula(*(_Lanes(builder, value) for value in (spread, *loaded)))
        builder.store(result.value, address(to), align=8)

    def typed(_: Any, values: Any, to: Any, slots: Any, chances: Any, weight: Any) -> Any:
        return types.void(values, types.intp, slots, chances, types.float64), generate

    return intrinsic(typed)


held = intrinsic(_held)
# The error of the difference is small beside p high, since high >= low.
monotone = _step(lambda _, high, low, p: low + p * (high - low))
from_survival = _step(lambda w, high, low, p: p * high + w * p.complement() * low)
without_gap = _step(lambda w, high, low, p, q: p * high + w * (q * low))
in_full = _step(lambda w, high, low, gap, p, q, f: p * high + w * (q * low + f * gap))
