"""How a loss or a penalty reaches a kernel that is cached on disk.

A part arrives as a named tuple of its parameters. The name of the tuple's class carries the hash of
the part's functions, so numba compiles a kernel once for each version of them, and the overloads
below inline the functions that are registered under that name.
"""

import math
from collections import namedtuple
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from numba import types
from numba.extending import overload

from ..plugins import Origin
from ..plugins.stamp import digest
from .bytecode import function_digest
from .edits import discard_stale_code
from .jit import INLINED, WITH_ARRAYS, helper, inline, method_of_a_part
from .lanes import WIDTH, Lanes, lane, lanes, with_lane

_FUNCTIONS: dict[str, dict[str, Any]] = {}


def part_class(fields: Sequence[str], **functions: Callable[..., Any]) -> Any:
    """The named tuple with these fields whose instances bring these functions into a kernel."""
    name = _class_name(fields, functions)
    if name not in globals():
        # The cache pickles the class by its name in this module.
        globals()[name] = namedtuple(name, fields, module=__name__)
        globals()[name]._has_changed = lambda: _class_name(fields, _FUNCTIONS[name]) != name
    # The functions that first had this hash may since have changed with their globals.
    if name not in _FUNCTIONS or globals()[name]._has_changed():
        discard_stale_code(functions)
        _FUNCTIONS[name] = {
            role: method_of_a_part(function, takes_an_array=role in ("group", "on_classes"))
            for role, function in functions.items()
        }
    return globals()[name]


def _class_name(fields: Sequence[str], functions: Mapping[str, Any]) -> str:
    hashes = {role: function_digest(function) for role, function in functions.items()}
    return f"Part_{digest(fields, hashes)}"


def pack(parameters: Mapping[str, Any], **functions: Callable[..., Any]) -> Any:
    """A part for kernels. Each of its functions gets the parameters as its first argument."""
    return part_class(list(parameters), **functions)(**parameters)


def switch(derivatives: Sequence[Callable[..., Any]]) -> Callable[..., Any]:
    """One derivative that stands for several, of which the part's field `which` picks one."""
    chain = method_of_a_part(derivatives[0])
    for index, function in enumerate(derivatives[1:], 1):
        chain = _either(index, method_of_a_part(function), chain)
    return chain


def _either(index: int, this: Any, other: Any) -> Any:
    return inline(lambda loss, m, y: this(loss, m, y) if loss.which == index else other(loss, m, y))


def _functions(part: Any) -> dict[str, Any]:
    return _FUNCTIONS[part.instance_class.__name__]


def slope(loss: Any, m: Lanes, y: Lanes) -> Lanes:
    """φ′(m, y), of two numbers or of two sets of lanes."""
    raise TypeError("only compiled code can call this")


@helper
def derivative(loss: Any, margin: float, label: float) -> float:
    """Return φ′ of one row, whose gradient is this times the row."""
    return 1.0 * slope(loss, 1.0 * margin, 1.0 * label)


def class_slopes(loss: Any, m: Any, y: int) -> None:
    """Replace m, the K margins of a sample of class y, by the derivatives of its loss."""
    raise TypeError("only compiled code can call this")


@helper
def class_derivatives(loss: Any, margins: Any, label: int) -> None:
    """Replace one row's K `margins` by the derivatives of its loss."""
    class_slopes(loss, margins, label)


def loss_value(part: Any, m: float, y: float) -> float:
    """φ(m, y) of one sample. `part` is a loss's `compiled_value()`."""
    raise TypeError("only compiled code can call this")


def is_separable(part: Any) -> bool:
    """Whether the penalty has a prox for each coordinate. The compiler knows the answer."""
    raise TypeError("only compiled code can call this")


def is_by_gradient(part_type: Any) -> bool:
    """Whether kernels take a penalty by its gradient, given the type that numba has for it."""
    return "gradient" in _functions(part_type)


def penalty_slope(part: Any, x: float, j: int) -> float:
    """The derivative of a smooth penalty's term j."""
    raise TypeError("only compiled code can call this")


def coordinate_prox(part: Any, v: float, threshold: float, j: int) -> float:
    """The prox of `threshold` times a separable penalty's term j."""
    raise TypeError("only compiled code can call this")


def group_prox(part: Any, v: Any, threshold: float, g: int) -> None:
    """Replace v by the prox of `threshold` times the penalty's term for group g."""
    raise TypeError("only compiled code can call this")


@overload(slope, jit_options=INLINED, strict=False)
def _slope(loss: Any, m: Any, y: Any) -> Any:
    functions = _functions(loss)
    function = functions.get("on_lanes") or functions["on_numbers"]
    if m != lanes or "on_lanes" in functions:
        return lambda loss, m, y: function(loss, m, y)

    def lane_by_lane(loss: Any, m: Any, y: Any) -> Any:
        for k in range(WIDTH):
            m = with_lane(m, k, 1.0 * function(loss, lane(m, k), lane(y, k)))
        return m

    return lane_by_lane


@overload(class_slopes, jit_options=INLINED, strict=False)
def _class_slopes(loss: Any, m: Any, y: Any) -> Any:
    function = _functions(loss)["on_classes"]
    if Origin.is_built_in(function.py_func):
        return lambda loss, m, y: function(loss, m, y)
    return lambda loss, m, y: _users_slopes(loss, m, y)


@overload(loss_value, jit_options=INLINED, strict=False)
def _loss_value(part: Any, m: Any, y: Any) -> Any:
    value = _functions(part)["value"]
    return lambda part, m, y: 1.0 * value(part, m, y)


@overload(is_separable, jit_options=INLINED, strict=False)
def _is_separable(part: Any) -> Any:
    separable = "coordinate" in _functions(part)
    return lambda part: separable


@overload(penalty_slope, jit_options=INLINED, strict=False)
def _penalty_slope(part: Any, x: Any, j: Any) -> Any:
    functions = _functions(part)
    function = functions.get("gradient") or functions["slope"]
    return lambda part, x, j: 1.0 * function(part, x, j)


# Both branches of a test of `is_separable` must compile, so each kind has the other's function too.
@overload(coordinate_prox, jit_options=INLINED, strict=False)
def _coordinate_prox(part: Any, v: Any, threshold: Any, j: Any) -> Any:
    if prox := _functions(part).get("coordinate"):
        return lambda part, v, threshold, j: 1.0 * prox(part, v, threshold, j)
    return lambda part, v, threshold, j: math.nan


@overload(group_prox, jit_options=INLINED, strict=False)
def _group_prox(part: Any, v: Any, threshold: Any, g: Any) -> Any:
    prox = _functions(part).get("group")
    if prox is None:
        return lambda part, v, threshold, g: None
    if Origin.is_built_in(prox.py_func):
        return lambda part, v, threshold, g: prox(part, v, threshold, g)
    return lambda part, v, threshold, g: _users_prox(part, v, threshold, g)


def _users_prox(part: Any, v: Any, threshold: float, g: int) -> None:
    """Call a user's prox of a group. If it returns an array, that goes into v and is freed."""
    raise TypeError("only compiled code can call this")


def _users_slopes(loss: Any, m: Any, y: int) -> None:
    """The same for the derivative of a user's loss of K margins."""
    raise TypeError("only compiled code can call this")


def _store(result: Any, v: Any) -> None:
    """Copy the `result` of a prox or a derivative into v, if it is an array."""
    raise TypeError("only compiled code can call this")


@overload(_users_prox, jit_options=INLINED | WITH_ARRAYS, strict=False)
def _compiled_users_prox(part: Any, v: Any, threshold: Any, g: Any) -> Any:
    prox = _functions(part)["group"]
    return lambda part, v, threshold, g: _store(prox(part, v, threshold, g), v)


@overload(_users_slopes, jit_options=INLINED | WITH_ARRAYS, strict=False)
def _compiled_users_slopes(loss: Any, m: Any, y: Any) -> Any:
    function = _functions(loss)["on_classes"]
    return lambda loss, m, y: _store(function(loss, m, y), m)


@overload(_store, jit_options=INLINED | WITH_ARRAYS, strict=False)
def _compiled_store(result: Any, v: Any) -> Any:
    kind = result.type if isinstance(result, types.Optional) else result
    if not isinstance(kind, types.Array):
        return lambda result, v: None

    def copy(result: Any, v: Any) -> None:
        if result is None:
            return
        if len(result) != len(v):
            raise ValueError(
                "a prox or a derivative returned an array of another length than v or m"
            )
        for j in range(len(v)):
            v[j] = result[j]

    return copy
