"""The decorators that compile hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from .cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's type stubs do not know all of its options.
_njit: Any = numba.njit

_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    # Only fused multiply-adds are allowed: a diverging run has to keep its NaNs and infinities.
    "fastmath": {"contract"},
    # Kernels allocate nothing, which spares every array access its reference counting.
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
INLINED = _OPTIONS | {"forceinline": True}
"""The options of a numba overload that becomes part of its caller."""


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep its machine code on disk.

    The function may be in a file or in a notebook's cell. It is compiled again after an edit to it
    or to anything that it uses. It checks no index and cannot create an array, so pass in the
    arrays that it needs. It must not return a named tuple: numba runs Python code to build one,
    and crashes if Ctrl-C is waiting.
    """
    compiled = _njit(nogil=True, **_OPTIONS)(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function into the kernels, losses and penalties that call it.

    Python can call it too.
    """
    return cast(Function, _njit(**INLINED)(function))


def inline(function: Function, fused: bool = True) -> Function:
    """Compile a helper that Python must never call. It may take lanes, and compiles faster.

    Unless `fused`, its sums do not merge with a caller's products, which are thus rounded first.
    """
    options = INLINED if fused else INLINED | {"fastmath": False}
    return cast(Function, _njit(no_cpython_wrapper=True, **options)(function))
