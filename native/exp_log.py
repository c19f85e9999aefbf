"""exp and log1p on lanes, good to a few units in the last place. LLVM has no vector forms."""

import math
from typing import Any

from llvmlite import ir
from numba.extending import overload

from .jit import INLINED, inline
from .lanes import DOUBLES, WIDTH, Lanes, at_least, at_most, floor, lanes, primitive, spread, where

_BITS = ir.VectorType(ir.IntType(64), WIDTH)
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(13, -1, -1))
_ATANH_SERIES = tuple(2 / k for k in range(21, 0, -2))


@primitive(lanes)
def _power_of_two(builder: ir.IRBuilder, exponent: ir.Value) -> ir.Value:
    biased = builder.add(builder.fptosi(exponent, _BITS), _BITS([1023] * WIDTH))
    return builder.bitcast(builder.shl(biased, _BITS([52] * WIDTH)), DOUBLES)


@primitive(lanes)
def _exponent(builder: ir.IRBuilder, positive: ir.Value) -> ir.Value:
    biased = builder.lshr(builder.bitcast(positive, _BITS), _BITS([52] * WIDTH))
    return builder.sitofp(builder.sub(biased, _BITS([1023] * WIDTH)), DOUBLES)


@inline
def _polynomial(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    value = spread(0.0)
    for coefficient in coefficients:
        value = value * x + coefficient
    return value


@inline
def _exp(x: Lanes) -> Lanes:
    x = at_most(at_least(x, -700.0), 700.0)
    twos = floor(x * (1 / math.log(2)) + 0.5)
    return _polynomial(_EXP_SERIES, x - twos * _LN2_HIGH - twos * _LN2_LOW) * _power_of_two(twos)


def exp(x: Lanes) -> Lanes:
    """eˣ of a scalar, or of lanes, where x is first cut to ±700."""
    return math.exp(x)


@overload(exp, jit_options=INLINED, strict=False)
def _compiled_exp(x: Any) -> Any:
    return (lambda x: _exp(x)) if x == lanes else (lambda x: math.exp(x))


@inline
def log1p(x: Lanes) -> Lanes:
    """log(1 + x) for 0 ≤ x ≤ 1e300."""
    twos = _exponent((1 + x) * math.sqrt(2))
    rest = where(twos == 0, x, (1 + x) * _power_of_two(0 - twos) - 1)
    ratio = rest / (2 + rest)
    return twos * math.log(2) + ratio * _polynomial(_ATANH_SERIES, ratio * ratio)
