"""The decorators that compile hot loops."""

import linecache
import re
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError, TypingError
from numba.core.registry import CPUDispatcher
from numba.core.targetconfig import ConfigStack

from ..plugins import Origin, PluginError
from .cache import KernelCache
from .edits import Binding, discard_stale_code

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
WITH_ARRAYS = {"_nrt": True}
"""The option that lets a function create arrays. Its callers need not have it."""

_OF_A_DISPATCHER = {"nopython": True, "boundscheck": None}


class _MayCreateArrays(CPUDispatcher):
    """A compiled function that counts references only if it cannot be compiled without."""

    _creates_arrays = False

    def compile(self, signature: Any) -> Any:
        dispatcher: Any = self
        try:
            return super().compile(signature)
        except PluginError as error:  # Its traceback would list all of numba's steps.
            raise error.with_traceback(None) from None
        except Exception:
            if dispatcher.targetoptions["_nrt"]:
                raise
        # It may create arrays, and so need reference counts. Any other error is raised again.
        dispatcher.targetoptions["_nrt"] = True
        dispatcher._compiler._failed_cache.clear()
        # While a caller is being compiled, newer versions of numba also remember each failed call.
        getattr(dispatcher.typingctx.callstack, "_fail_cache", {}).clear()
        try:
            compiled = super().compile(signature)
        finally:
            dispatcher.targetoptions["_nrt"] = False
        self._creates_arrays = True
        return compiled


class _Kernel(_MayCreateArrays):
    """A compiled function with our cache, which it keeps when it is sent to another process."""

    def __init__(self, function: Any, *arguments: Any, **keywords: Any) -> None:
        super().__init__(function, *arguments, **keywords)
        self._cache = KernelCache(function)

    def compile(self, signature: Any) -> Any:
        # A method's clock stops while numba's lock is held, and so also for the wait.
        with global_compiler_lock, self._cache.compiling(signature, self.targetctx):
            return super().compile(signature)


class _UsersFunction(CPUDispatcher):
    """A compiled function that is compiled again when a global that it reads gets a new value."""

    _bindings: Sequence[Binding] = ()

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        # This is on a method's clock, so it compares no contents. Each run does that beforehand.
        for variables, name, value in self._bindings:
            if variables.get(name) is not value:
                self._bindings = discard_stale_code(self)
                break
        return super().__call__(*arguments, **keywords)

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock:  # A method's clock stops while this is held.
            self._bindings = discard_stale_code(self)
            return super().compile(signature)


class _UsersKernel(_UsersFunction, _Kernel):
    """A kernel that is not ours."""


class _UsersHelper(_UsersFunction, _MayCreateArrays):
    """A helper that is not ours."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        template = super().get_call_template(arguments, keywords)
        caller = ConfigStack.top_or_none()
        # A caller that counts no references would never free an array that it is given. This
        # error has it compiled again with them.
        if self._creates_arrays and caller is not None and not caller.nrt:
            raise TypingError(f"{self.py_func.__name__} creates an array")
        return template


class _UsersMethod(_UsersFunction, _MayCreateArrays):
    """The derivative or the prox of a user's part. It says in a sentence why it cannot compile."""

    def compile(self, signature: Any) -> Any:
        try:
            compiled = super().compile(signature)
        except NumbaError as error:
            raise PluginError(_in_brief(self.py_func, error)) from None
        # Only the caller of a group's prox counts references. Any other would never free an array.
        for known in self.nopython_signatures:
            if self._creates_arrays and isinstance(known.return_type, numba.types.Array):
                raise PluginError(
                    f"{self.py_func.__qualname__} must return a number, but it creates an array "
                    "and returns that, as `np.where` does. Use `if` and `else`"
                )
        return compiled


def _in_brief(function: Any, error: NumbaError) -> str:
    """What numba's report, which lists all that it has tried, says of the user's code."""
    report = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line.strip() for line in report.splitlines()]
    lines = [line for line in lines if line and not line.startswith("Failed in ")]
    cause = " ".join(lines[:2] if lines[0].endswith(":") else lines[:1])
    file = function.__code__.co_filename
    place = ""
    if found := re.search(rf"{re.escape(file)} \((\d+)\)", report):
        text = linecache.getline(file, int(found[1])).strip()
        place = f" at line {found[1]}" + (f" (`{text}`)" if text else "")
    return f"numba cannot compile {function.__qualname__}{place}: {cause}"


def when_a_kernel_compiles(call: Callable[[], None]) -> AbstractContextManager:
    """Return a context that makes this `call` whenever one of our kernels is not in the cache."""
    return event.install_listener("numba:compile", _KernelListener(call))


class _KernelListener(event.Listener):
    def __init__(self, call: Callable[[], None]) -> None:
        self._call = call

    def on_start(self, started: event.Event) -> None:
        if type(started.data["dispatcher"]) is _Kernel:
            self._call()

    def on_end(self, ended: event.Event) -> None:
        pass


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep its machine code on disk.

    The function may be in a file or in a notebook's cell. It is compiled again after an edit to it
    or to anything that it uses, such as a global with a new value. `run` and `solve` also notice an
    array that was edited in place, and do the same for your `numba.njit` functions.

    A kernel checks no index, and is fastest if it creates no array. It must not return a named
    tuple: numba runs Python code to build one, and crashes if Ctrl-C is waiting.
    """
    dispatcher = _Kernel if Origin.is_built_in(function) else _UsersKernel
    return cast(Function, dispatcher(function, {}, _OPTIONS | _OF_A_DISPATCHER | {"nogil": True}))


def helper(function: Function) -> Function:
    """Compile a function into the kernels, losses and penalties that call it.

    Python can call it too.
    """
    if Origin.is_built_in(function):
        return cast(Function, _njit(**INLINED)(function))
    return cast(Function, _UsersHelper(function, {}, INLINED | _OF_A_DISPATCHER))


def inline(function: Function, fused: bool = True) -> Function:
    """Compile a helper that Python must never call. It may take lanes, and compiles faster.

    Unless `fused`, its sums do not merge with a caller's products, which are thus rounded first.
    """
    options = INLINED if fused else INLINED | {"fastmath": False}
    return cast(Function, _njit(no_cpython_wrapper=True, **options)(function))


def method_of_a_part(function: Function, takes_an_array: bool = False) -> Function:
    """Compile a loss's derivative or a penalty's prox as `inline` does, unless it is compiled.

    A user's may create arrays. If it `takes_an_array` it always counts references, since a function
    that it calls may give it a new one.
    """
    if hasattr(function, "py_func"):
        return function
    if Origin.is_built_in(function):
        return inline(function)
    options = INLINED | _OF_A_DISPATCHER | {"no_cpython_wrapper": True}
    if takes_an_array:
        options |= WITH_ARRAYS
    return cast(Function, _UsersMethod(function, {}, options))
