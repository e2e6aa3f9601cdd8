"""A numba type that holds one float for each of ``WIDTH`` designs, in vector registers.

The state of charge is serial in time, so the simulator gains speed only across designs. With this
type it is written as scalar code and still compiles to vector instructions on any processor.
Every operation is plain IEEE arithmetic, lane by lane: a design's result is the same in any lane.

numba's cache does not see edits to this file. After one, delete ``__pycache__`` beside it.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 16  # wide enough to hide an hour's latency, narrow enough to stay in registers

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class Lanes(types.Type):
    """The numba type of ``WIDTH`` floats."""


_lanes = Lanes("Lanes")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _broadcast(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _generator(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda _context, code, _signature, values: emit(
        code, *(_broadcast(code, value) for value in values)
    )


def _of_two(emit: Callable[..., Any]) -> Any:
    """Turn ``emit(builder, a, b)`` into a jitted function of lanes or floats."""
    return intrinsic(lambda _context, a, b: (_lanes(a, b), _generator(emit)))


def _of_three(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _context, a, b, c: (_lanes(a, b, c), _generator(emit)))


def _emit_multiply_add(code: Any, *values: Any) -> Any:
    signature = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
    name = f"llvm.fmuladd.v{WIDTH}f64"
    return code.call(cgutils.get_or_insert_function(code.module, signature, name), values)


minimum = _of_two(lambda code, a, b: code.select(code.fcmp_ordered("<", a, b), a, b))
maximum = _of_two(lambda code, a, b: code.select(code.fcmp_ordered(">", a, b), a, b))
# if_above(a, b, c) is c where a > b, and zero elsewhere.
if_above = _of_three(
    lambda code, a, b, c: code.select(code.fcmp_ordered(">", a, b), c, _VECTOR(0.0))
)
# multiply_add(a, b, c) is a × b + c, on the multiplier units where the processor can fuse it.
multiply_add = _of_three(_emit_multiply_add)


def _define_operator(symbol: Any, instruction: str) -> None:
    operation = _of_two(lambda code, a, b: getattr(code, instruction)(a, b))

    @overload(symbol, jit_options={"forceinline": True})
    def _(a, b):  # type: ignore[no-untyped-def]  # numba wants the lambda's exact signature
        return (lambda a, b: operation(a, b)) if _lanes in (a, b) else None


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")


def _address(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(data, _VECTOR.as_pointer())


def _load(_context: Any, row: Any) -> Any:
    """Read a contiguous row of ``WIDTH`` floats."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, row, values[0]), align=8)

    return _lanes(row), generate


def _store(_context: Any, row: Any, value: Any) -> Any:
    """Write lanes into a contiguous row of ``WIDTH`` floats."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        builder.store(values[1], _address(context, builder, row, values[0]), align=8)

    return types.void(row, value), generate


load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
