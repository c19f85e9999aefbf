"""Machine code on disk, in a file for each kernel and each set of argument types.

numba's own cache watches the date of one source file. It misses an edit to a helper, compiles again
in every copy of a project, and has an index that two processes can spoil by writing at once. Here a
file is named by a hash of all that went into it, so there is no index and nothing goes stale.
"""

import pickle
import sys
from contextlib import AbstractContextManager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any
from uuid import uuid4

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from ..plugins import Origin
from ..plugins.kernel_folder import kernel_folder, mark_used, prune, sole_compiler
from ..plugins.stamp import digest, source_digest, stamp
from .bytecode import function_digest

_SETTINGS = (
    *("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "ENABLE_AVX", "DISABLE_INTEL_SVML", "USING_SVML"),
    *("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "EXTEND_VARIABLE_LIFETIMES", "ENABLE_PROFILING"),
    *("LLVM_REFPRUNE_PASS", "LLVM_REFPRUNE_FLAGS", "DEBUG_JIT", "DEBUG_NRT", "NRT_STATS"),
)
"""Those of numba's settings that change machine code. The processor's are in its `magic_tuple`."""


class KernelCache(NullCache):
    """The object that a numba dispatcher asks for machine code before it compiles."""

    def __init__(self, function: Any) -> None:
        self._function = function
        self._name = function.__qualname__

    def flush(self) -> None:
        """Forget the kernel's hash, since something that it uses has changed."""
        vars(self).pop("_code", None)

    def compiling(self, signature: Any, context: Any) -> AbstractContextManager[None]:
        """Return the context in which to load or compile, so that no two processes compile."""
        return sole_compiler(self._file(signature, context.codegen()))

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        file = self._file(signature, context.codegen())
        # Whatever keeps a file from loading, such as a module that has moved, compiling mends it.
        with suppress(Exception):
            result = CompileResult._rebuild(context, *pickle.loads(file.read_bytes()))
            if result.signature.args == _arguments(signature):
                mark_used(file)
                return result
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # these are addresses in this process
            return
        if any(map(_holds_a_changed_part, _arguments(signature))):
            return
        file = self._file(signature, result.codegen)
        partial = file.with_suffix(f".{uuid4().hex}")
        with suppress(OSError, pickle.PicklingError):
            file.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(dumps(result._reduce()))
            partial.replace(file)
        _prune_once(file.parent)

    @cached_property
    def _code(self) -> str:
        """The hash of the kernel. It is taken at the first call, when all its helpers exist."""
        function = self._function
        code = digest(function_digest(function), _toolchain(), _users_source(function))
        # Two versions of a kernel can meet in one process, and must not share a linker symbol.
        function.__qualname__ = f"{self._name}_{code}"
        return code

    def _file(self, signature: Any, codegen: Any) -> Path:
        types = [_describe(kind) for kind in _arguments(signature)]
        key = digest(self._code, types, codegen.magic_tuple(), _settings())
        return kernel_folder() / f"{self._function.__name__.strip('<>')}-{key}.nbc"


@cache
def _prune_once(folder: Path) -> None:
    """The folder grows only when a kernel is saved, so a run that saves none never looks at it."""
    prune(folder)


def _arguments(signature: Any) -> tuple:
    return tuple(getattr(signature, "args", signature))


def _describe(kind: Any) -> object:
    """A numba type in words. Its own name would leave out the fields of a named tuple."""
    if isinstance(kind, numba.types.BaseTuple):
        name = getattr(kind, "instance_class", tuple).__name__
        members: Any = kind
        return name, getattr(kind, "fields", ()), [_describe(member) for member in members]
    return str(kind)


def _holds_a_changed_part(kind: Any) -> bool:
    """Whether a type names a loss or a penalty by a hash that its functions no longer have."""
    if not isinstance(kind, numba.types.BaseTuple):
        return False
    has_changed = getattr(getattr(kind, "instance_class", None), "_has_changed", None)
    members: Any = kind
    return has_changed() if has_changed else any(map(_holds_a_changed_part, members))


def _settings() -> list[str]:
    numba.config.reload_config()
    return [repr(getattr(numba.config, name, None)) for name in _SETTINGS]


_FIRST_SETTINGS = _settings()
"""numba reads some settings at each compilation, and others only once."""


@cache
def _toolchain() -> str:
    """What shapes machine code without being a function that a kernel refers to."""
    here = Path(__file__).parent
    files = stamp(here / "loads.py", here / "exp_log.py", here / "parts.py", __file__)
    versions = numba.__version__, llvmlite.__version__, np.__version__, sys.version_info[:2]
    return digest(files, _FIRST_SETTINGS, versions)


def _users_source(function: Any) -> str:
    """A user's file may extend numba in ways that the function's bytecode does not show."""
    if not Origin.is_built_in(function):
        with suppress(OSError, SyntaxError):
            return source_digest(Path(function.__code__.co_filename).read_bytes())
    return ""
