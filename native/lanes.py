"""Eight doubles as one value in numba, with arithmetic that mixes freely with scalars.

LLVM's own vectoriser gives up on loops that index through a sparse row. With this type such a
loop is written once, without branches, and LLVM maps it to whatever registers the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8
LANE_NUMBERS = np.arange(WIDTH, dtype=np.float64)
DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
FLAGS = ir.VectorType(ir.IntType(1), WIDTH)

Lanes = Any
"""Eight doubles, or one: to Python's type checker they exist only inside compiled code."""


class _Vector(types.Type):
    def __init__(self, name: str, layout: ir.VectorType) -> None:
        self.layout = layout
        super().__init__(name)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, vector.layout)


lanes = _Vector("Lanes", DOUBLES)
mask = _Vector("Mask", FLAGS)


def primitive(result: Any) -> Callable[[Callable[..., ir.Value]], Any]:
    """Turn `emit(builder, *arguments)` into a function that compiled code can call.

    Arrays arrive as pointers to their data. A `result` of None means the widest argument's type:
    the arguments are then numbers, and scalars are spread across the lanes where needed.
    """

    def decorate(emit: Callable[..., ir.Value]) -> Any:
        def generate(context: Any, builder: ir.IRBuilder, signature: Any, packed: Any) -> ir.Value:
            kinds = signature.args[0].types
            values = cgutils.unpack_tuple(builder, packed[0])
            if result is None:
                return emit(builder, *_numbers(context, builder, kinds, values))
            plain = [_plain(context, builder, *pair) for pair in zip(kinds, values, strict=True)]
            value = emit(builder, *plain)
            return context.get_dummy_value() if result is types.none else value

        def typer(context: Any, *kinds: Any) -> Any:
            widest = lanes if lanes in kinds or mask in kinds else types.float64
            returned = widest if result is None else result
            return returned(types.StarArgTuple.from_types(kinds)), generate

        typer.__name__, typer.__doc__ = emit.__name__, emit.__doc__
        return intrinsic(typer)

    return decorate


def _plain(context: Any, builder: ir.IRBuilder, kind: Any, value: ir.Value) -> ir.Value:
    if isinstance(kind, types.Array):
        return context.make_array(kind)(context, builder, value).data
    if isinstance(kind, types.Integer):
        return context.cast(builder, value, kind, types.int64)
    return value


def _numbers(context: Any, builder: ir.IRBuilder, kinds: Any, values: Any) -> list[ir.Value]:
    wide = lanes in kinds or mask in kinds
    numbers = []
    for kind, value in zip(kinds, values, strict=True):
        if isinstance(kind, types.Number):
            value = context.cast(builder, value, kind, types.float64)
            value = broadcast(builder, value) if wide else value
        numbers.append(value)
    return numbers


def broadcast(builder: ir.IRBuilder, scalar: ir.Value) -> ir.Value:
    empty = ir.VectorType(scalar.type, WIDTH)(ir.Undefined)
    return shuffle(builder, builder.insert_element(empty, scalar, cgutils.int32_t(0)), [0] * WIDTH)


def shuffle(builder: ir.IRBuilder, a: ir.Value, order: list[int], b: ir.Value = None) -> ir.Value:
    positions = ir.VectorType(cgutils.int32_t, len(order))(order)
    return builder.shuffle_vector(a, a if b is None else b, positions)


def call(builder: ir.IRBuilder, name: str, result: ir.Type, *arguments: ir.Value) -> ir.Value:
    """Call one of LLVM's intrinsic functions."""
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def _define(functions: list[Any], result: _Vector, emit: Callable[..., ir.Value]) -> None:
    """Give Python's binary operators their meaning on lanes."""

    def typer(a: Any, b: Any) -> _Vector | None:
        return result if isinstance(a, _Vector) or isinstance(b, _Vector) else None

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return emit(builder, *_numbers(context, builder, signature.args, values))

    for function in functions:
        type_callable(function)(lambda context: typer)
        for kinds in (_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector):
            lower_builtin(function, *kinds)(generate)


def _arithmetic(instruction: str) -> Callable[..., ir.Value]:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"])


def _comparison(symbol: str) -> Callable[..., ir.Value]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


_define([operator.add, operator.iadd], lanes, _arithmetic("fadd"))
_define([operator.sub, operator.isub], lanes, _arithmetic("fsub"))
_define([operator.mul, operator.imul], lanes, _arithmetic("fmul"))
_define([operator.truediv], lanes, _arithmetic("fdiv"))
_define([operator.lt], mask, _comparison("<"))
_define([operator.gt], mask, _comparison(">"))
_define([operator.eq], mask, _comparison("=="))
_define([operator.and_], mask, ir.IRBuilder.and_)


def _elementwise(builder: ir.IRBuilder, name: str, *values: ir.Value) -> ir.Value:
    suffix = "v8f64" if values[0].type == DOUBLES else "f64"
    return call(builder, f"llvm.{name}.{suffix}", values[0].type, *values)


@primitive(lanes)
def spread(builder: ir.IRBuilder, scalar: ir.Value) -> ir.Value:
    """A float in every lane."""
    return broadcast(builder, scalar)


@primitive(types.float64)
def lane(builder: ir.IRBuilder, a: ir.Value, k: ir.Value) -> ir.Value:
    """The number in lane k."""
    return builder.extract_element(a, k)


@primitive(lanes)
def with_lane(builder: ir.IRBuilder, a: ir.Value, k: ir.Value, value: ir.Value) -> ir.Value:
    """The lanes, with this value in lane k."""
    return builder.insert_element(a, value, k)


@primitive(None)
def where(builder: ir.IRBuilder, condition: ir.Value, a: ir.Value, b: ir.Value) -> ir.Value:
    return builder.select(condition, a, b)


@primitive(None)
def at_least(builder: ir.IRBuilder, a: ir.Value, bound: ir.Value) -> ir.Value:
    """The larger of the two. NaN gives the bound, which keeps an index in range."""
    return builder.select(builder.fcmp_ordered(">", a, bound), a, bound)


@primitive(None)
def at_most(builder: ir.IRBuilder, a: ir.Value, bound: ir.Value) -> ir.Value:
    """The smaller of the two. NaN gives the bound."""
    return builder.select(builder.fcmp_ordered("<", a, bound), a, bound)


@primitive(None)
def floor(builder: ir.IRBuilder, a: ir.Value) -> ir.Value:
    return _elementwise(builder, "floor", a)


@primitive(None)
def copysign(builder: ir.IRBuilder, size: ir.Value, sign: ir.Value) -> ir.Value:
    return _elementwise(builder, "copysign", size, sign)


@primitive(types.float64)
def total(builder: ir.IRBuilder, a: ir.Value) -> ir.Value:
    """The sum of the lanes."""
    return _reduce(builder, a, builder.fadd)


@primitive(types.float64)
def largest(builder: ir.IRBuilder, a: ir.Value) -> ir.Value:
    return _reduce(builder, a, lambda x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y))


def _reduce(builder: ir.IRBuilder, a: ir.Value, combine: Callable[..., ir.Value]) -> ir.Value:
    for half in 4, 2, 1:
        low, high = list(range(half)), list(range(half, 2 * half))
        a = combine(shuffle(builder, a, low), shuffle(builder, a, high))
    return builder.extract_element(a, cgutils.int32_t(0))


@primitive(types.int64)
def if_less(
    builder: ir.IRBuilder, a: ir.Value, b: ir.Value, then: ir.Value, otherwise: ir.Value
) -> ir.Value:
    """A choice among integers, which LLVM is told not to turn into a branch."""
    choice = builder.select(builder.icmp_signed("<", a, b), then, otherwise)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))
    return choice


@primitive(types.int64)
def count(builder: ir.IRBuilder, condition: ir.Value) -> ir.Value:
    """In how many lanes the condition holds."""
    bits = builder.zext(builder.bitcast(condition, ir.IntType(WIDTH)), ir.IntType(64))
    return builder.ctpop(bits)
