"""Moving lanes to and from arrays. Nothing here checks an index."""

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from .lanes import DOUBLES, WIDTH, broadcast, call, lanes, primitive, shuffle

FIELDS = 4
"""A record is four doubles: half a cache line, read or written in one instruction."""

_INT32, _INT64 = cgutils.int32_t, ir.IntType(64)
_RECORD = ir.VectorType(ir.DoubleType(), FIELDS)


def records(length: int, fields: int = FIELDS) -> np.ndarray:
    """A table of zeroed records that starts at a cache line, so that they straddle the fewest."""
    spare = np.zeros(fields * length + WIDTH)
    skip = -spare.ctypes.data // spare.itemsize % WIDTH
    return spare[skip : skip + fields * length].reshape(length, fields)


def _positions(builder: ir.IRBuilder, data: ir.Value, index: ir.Value, stride: int = 1) -> list:
    """A pointer for each lane. Indices are whole numbers held in doubles."""
    whole = builder.fptosi(index, ir.VectorType(_INT32, WIDTH))
    each = [builder.zext(builder.extract_element(whole, _INT32(k)), _INT64) for k in range(WIDTH)]
    return [builder.gep(data, [builder.mul(one, _INT64(stride))]) for one in each]


def _present(builder: ir.IRBuilder, start: ir.Value, stop: ir.Value) -> ir.Value:
    left = broadcast(builder, builder.trunc(builder.sub(stop, start), _INT32))
    return builder.icmp_signed("<", left.type(list(range(WIDTH))), left)


def _set_alignment(instruction: ir.CallInstr, argument: int, size: int) -> None:
    """Tell LLVM that a call's pointer argument is a multiple of `size` bytes."""
    attributes = ir.ArgumentAttributes()
    attributes.align = size
    instruction.arg_attributes[argument] = attributes


def _transpose(builder: ir.IRBuilder, rows: list) -> list:
    """Transpose the 4 × 4 matrices that lie side by side in four vectors."""
    a, b, c, d = rows
    even, odd = [0, 8, 2, 10, 4, 12, 6, 14], [1, 9, 3, 11, 5, 13, 7, 15]
    low, high = [0, 1, 8, 9, 4, 5, 12, 13], [2, 3, 10, 11, 6, 7, 14, 15]
    pairs = [(shuffle(builder, a, way, b), shuffle(builder, c, way, d)) for way in (even, odd)]
    return [shuffle(builder, top, way, bottom) for way in (low, high) for top, bottom in pairs]


@primitive(lanes)
def load(
    builder: ir.IRBuilder, data: ir.Value, start: ir.Value, stop: ir.Value, fill: ir.Value
) -> ir.Value:
    """array[start:stop], cut or filled to eight, of doubles or of 32-bit indices."""
    vector = ir.VectorType(data.type.pointee, WIDTH)
    present = _present(builder, start, stop)
    pointer = builder.bitcast(builder.gep(data, [start]), vector.as_pointer())
    if vector == DOUBLES:
        arguments = pointer, present, broadcast(builder, fill)
        values = call(builder, "llvm.masked.load.v8f64.p0", vector, *arguments)
        _set_alignment(values, argument=0, size=8)
        return values
    arguments = pointer, present, broadcast(builder, builder.trunc(fill, _INT32))
    indices = call(builder, "llvm.masked.load.v8i32.p0", vector, *arguments)
    _set_alignment(indices, argument=0, size=4)
    return builder.sitofp(indices, DOUBLES)


@primitive(types.none)
def store(
    builder: ir.IRBuilder, data: ir.Value, start: ir.Value, stop: ir.Value, values: ir.Value
) -> None:
    """array[start:stop] = values, cut to eight."""
    present = _present(builder, start, stop)
    pointer = builder.bitcast(builder.gep(data, [start]), DOUBLES.as_pointer())
    stored = call(builder, "llvm.masked.store.v8f64.p0", ir.VoidType(), values, pointer, present)
    _set_alignment(stored, argument=1, size=8)


@primitive(lanes)
def gather(builder: ir.IRBuilder, data: ir.Value, index: ir.Value) -> ir.Value:
    """array[index]."""
    values = DOUBLES(ir.Undefined)
    for lane, pointer in enumerate(_positions(builder, data, index)):
        values = builder.insert_element(values, builder.load(pointer), _INT32(lane))
    return values


@primitive(types.none)
def scatter(builder: ir.IRBuilder, data: ir.Value, index: ir.Value, values: ir.Value) -> None:
    """array[index] = values."""
    for lane, pointer in enumerate(_positions(builder, data, index)):
        builder.store(builder.extract_element(values, _INT32(lane)), pointer)


@primitive(types.UniTuple(lanes, FIELDS))
def gather_records(builder: ir.IRBuilder, data: ir.Value, index: ir.Value) -> ir.Value:
    """The four fields of table[index]."""
    loaded = [
        builder.load(builder.bitcast(pointer, _RECORD.as_pointer()), align=8)
        for pointer in _positions(builder, data, index, FIELDS)
    ]
    rows = [shuffle(builder, loaded[k], list(range(WIDTH)), loaded[k + 4]) for k in range(4)]
    return cgutils.pack_array(builder, _transpose(builder, rows))


@primitive(types.none)
def scatter_records(builder: ir.IRBuilder, data: ir.Value, index: ir.Value, *fields: list) -> None:
    """table[index] = the four fields."""
    rows = _transpose(builder, list(fields))
    for lane, pointer in enumerate(_positions(builder, data, index, FIELDS)):
        half = [lane // 4 * 4 + field for field in range(FIELDS)]
        target = builder.bitcast(pointer, _RECORD.as_pointer())
        builder.store(shuffle(builder, rows[lane % 4], half), target, align=8)


@primitive(types.none)
def prefetch(builder: ir.IRBuilder, data: ir.Value, position: ir.Value) -> None:
    """Start to fetch array.flat[position] into the cache. Any position is harmless."""
    pointer = builder.bitcast(builder.gep(data, [position]), cgutils.voidptr_t)
    call(builder, "llvm.prefetch.p0", ir.VoidType(), pointer, _INT32(0), _INT32(3), _INT32(1))


@primitive(types.float64)
def atomic_add(
    builder: ir.IRBuilder, data: ir.Value, position: ir.Value, amount: ir.Value
) -> ir.Value:
    """array.flat[position] += amount, safely across threads. Returns the value before."""
    return builder.atomic_rmw("fadd", builder.gep(data, [position]), amount, "monotonic")
