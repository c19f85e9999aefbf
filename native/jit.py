"""The decorators that compile hot loops."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.registry import CPUDispatcher

from .cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's type stubs do not know all of its options.
_njit: Any = numba.njit

_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    # Only fused multiply-adds are allowed: a diverging run has to keep its NaNs and infinities.
    "fastmath": {"contract"},
    # Our kernels allocate nothing, which spares every array access its reference counting.
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
INLINED: Any = _OPTIONS | {"forceinline": True}
"""The options of a numba overload that becomes part of its caller."""


class _Kernel(CPUDispatcher):
    """A compiled function with our cache, which it keeps when it is sent to another process."""

    def __init__(self, function: Any, *arguments: Any, **keywords: Any) -> None:
        super().__init__(function, *arguments, **keywords)
        self._cache = KernelCache(function)

    def compile(self, signature: Any) -> Any:
        dispatcher: Any = self
        with suppress(Exception):
            return super().compile(signature)
        # It may create arrays, and so need reference counts. Any other error is raised again.
        dispatcher.targetoptions["_nrt"] = True
        dispatcher._compiler._failed_cache.clear()
        return super().compile(signature)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep its machine code on disk.

    The function may be in a file or in a notebook's cell. It is compiled again after an edit to it
    or to anything that it uses. It checks no index, and is fastest if it creates no array. It must
    not return a named tuple: numba runs Python code to build one, and crashes if Ctrl-C is waiting.
    """
    options = _OPTIONS | {"nopython": True, "nogil": True, "boundscheck": None}
    return cast(Function, _Kernel(function, {}, options))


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
