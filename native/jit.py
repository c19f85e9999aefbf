"""How hot loops are compiled and cached."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

from .hashes import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's type stubs know neither its settings nor all of its options.
_config: Any = numba.config
_njit: Any = numba.njit

_OPTIONS = {
    "error_model": "numpy",
    # Fused multiply-adds only: a diverging run has to keep its NaNs and infinities.
    "fastmath": {"contract"},
    # Kernels allocate nothing, which spares every array access its reference counting.
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk.

    It must not return a named tuple: numba runs Python code to build one, and crashes if Ctrl-C
    is waiting.
    """
    folder = _cache_folder(function.__code__.co_filename)
    usual, _config.CACHE_DIR = _config.CACHE_DIR, folder
    try:
        return cast(Function, _njit(cache=bool(folder), nogil=True, **_OPTIONS)(function))
    finally:
        _config.CACHE_DIR = usual


def inline(function: Function) -> Function:
    """Compile a helper into the kernels that call it."""
    compiled = _njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    return cast(Function, compiled)


@cache
def _cache_folder(source: str) -> str:
    """A folder named after the file and its helpers, since numba watches the file alone."""
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("adsg-bench") / "kernels")
    with suppress(OSError):
        root.mkdir(parents=True, exist_ok=True)
    return str(root / fingerprint(source)) if os.access(root, os.W_OK) else ""
