"""What a class or function in memory consists of. It needs no source, so it suits a notebook."""

import ctypes
import dis
import hashlib
import inspect
import io
import sys
from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any
from uuid import uuid4

import numpy as np

from . import libraries
from .stamp import PACKAGE, digest

_WRAPPED = {
    property: ("fget", "fset"),
    cached_property: ("func",),
    staticmethod: ("__func__",),
    classmethod: ("__func__",),
    MethodType: ("__func__", "__self__"),
    partial: ("func", "args", "keywords"),
}
_HELD = (FunctionType, np.ndarray, int, float, str)
# From Python 3.14 on a class's annotations are a function, which holds its line number too.
_BOOKKEEPING = (
    *("_abc_impl", "model_config", "model_fields", "model_computed_fields"),
    *("__annotate__", "__annotate_func__"),
)
_C_FUNCTION = ctypes.CFUNCTYPE(None).__bases__[0]
_COMPILERS = {"jit", "njit"}
_BY_COMPUTED_NAME = {"getattr", "vars", "__dict__", "attrgetter", "methodcaller"}
"""With these, code can take anything from a module."""
_UNSEEN_FUNCTIONS = {"globals", "eval", "exec", "open", "getenv", "environ"}
_UNSEEN_ATTRIBUTES = {
    *("__globals__", "f_globals", "modules", "getenv", "environ"),
    *("load", "loadtxt", "genfromtxt", "fromfile", "loadmat", "load_npz"),
    *("read_text", "read_bytes", "read_csv", "read_parquet"),
}
"""Through these, code takes in values that it does not refer to."""


class Contents:
    """Walks through an object and all that it refers to, and stops at libraries.

    Args:
        item: The object.
        follow_imports: Whether to walk through the loaded modules that its functions import.
    """

    def __init__(self, item: object, follow_imports: bool = False) -> None:
        self.modules: set[str] = set()
        """The user's modules that parts of it come from."""
        self.imports: set[str] = set()
        """The modules that its functions import when they run."""
        self.compiled = False
        """Whether it refers to machine code that is not a library's."""
        self.is_complete = True
        """False if it may take in values that cannot be seen, such as those of a file."""
        self._follow_imports = follow_imports
        self._seen: dict[int, tuple[int, object]] = {}
        self._names: set[str] = set()
        self._users_modules: list[ModuleType] = []
        self._versions: set[str] = set()
        self.own_digest = digest(self._describe(item), self._describe_users_modules())
        """A hash of the user's code and values alone, whatever the versions of the libraries."""
        self.digest = digest(self.own_digest, sorted(self._versions))
        """A hash of every code and value that is used. It is the same in every process."""

    def key(self) -> str:
        """Return the `digest`, or a new text if an edit might not show in it."""
        return self.digest if self.is_complete else uuid4().hex

    def _describe(self, item: Any) -> object:
        """An item as plain data."""
        if isinstance(item, str | bytes | int | float | complex | np.generic | None):
            return item
        if type(item) is np.ndarray and not item.dtype.hasobject:
            return item.shape, str(item.dtype), hashlib.sha256(item.tobytes()).hexdigest()
        if isinstance(item, set | frozenset):
            return sorted(repr(self._describe(entry)) for entry in item)
        if type(item) is tuple:
            return [self._describe(entry) for entry in item]
        if id(item) in self._seen:
            return f"as before: {self._seen[id(item)][0]}"
        self._seen[id(item)] = len(self._seen), item  # it is kept, so that its id is not reused
        if isinstance(item, FunctionType):
            return self._function(item)
        return self._describe(self._parts(item))

    def _describe_users_modules(self) -> object:
        """What any of the code may take from the user's modules, which one function can pass on."""
        described: dict[tuple[int, str], object] = {}
        while True:
            count = len(described)
            for place, module in enumerate(self._users_modules):
                for name in self._names_used_of(module):
                    if (place, name) not in described:
                        described[place, name] = self._describe(vars(module)[name])
            if len(described) == count:
                return described

    def _names_used_of(self, module: ModuleType) -> list[str]:
        if self._names.isdisjoint(_BY_COMPUTED_NAME):
            return sorted(self._names & vars(module).keys())
        if module.__name__ == "__main__":
            self.is_complete = False  # A notebook's namespace holds its whole history.
            return sorted(self._names & vars(module).keys())
        return sorted(name for name in vars(module) if not name.startswith("__"))

    def _parts(self, item: Any) -> tuple:
        if type(item) in (list, dict):
            return tuple(item.items() if isinstance(item, dict) else item)
        if isinstance(item, ModuleType):
            if self._is_users(item.__name__):
                self._users_modules.append(item)
                return ()
            return (self._library(item.__name__),)
        if isinstance(item, type):
            return self._class(item)
        if type(item) in _WRAPPED:
            return tuple(getattr(item, name) for name in _WRAPPED[type(item)])
        if isinstance(item, ctypes.CDLL | _C_FUNCTION):
            self.compiled = True
            return (getattr(item, "_name", None),)
        homes = {kind.__module__.partition(".")[0] for kind in type(item).__mro__}
        if homes & {"numba", "jax", "jaxlib"}:
            inner = getattr(item, "py_func", None) or getattr(item, "__wrapped__", None)
            self.compiled |= inner is not None
            options = getattr(item, "targetoptions", None)
            return (inner or str(item), options)
        if isinstance(item, BuiltinFunctionType) or "cython_function" in type(item).__name__:
            self.compiled |= self._is_users(item.__module__ or "builtins")
            return item.__module__, item.__qualname__
        try:
            reduced = item.__reduce_ex__(4)
        except Exception:  # a lock has no value, and that of a generator or a file is hidden
            is_output = isinstance(item, io.IOBase) and (item.closed or not item.readable())
            if isinstance(item, Iterator) and not is_output:
                self.is_complete = False
            return (type(item),)
        if isinstance(reduced, str):
            return reduced, getattr(item, "__wrapped__", None), _attributes(item)
        return tuple(tuple(part) if isinstance(part, Iterator) else part for part in reduced)

    def _class(self, item: type) -> tuple:
        if not self._is_users(item.__module__):
            return self._library(item.__module__), item.__qualname__
        own = {}
        for name, value in vars(item).items():
            is_pythons = name.startswith("__") and not isinstance(value, (FunctionType, *_WRAPPED))
            if name not in _BOOKKEEPING and not is_pythons:
                own[name] = value
        # pydantic keeps the defaults of a model's attributes apart from its class's.
        fields = vars(item).get("__private_attributes__", {}) | getattr(item, "model_fields", {})
        defaults = {name: (field.default, field.default_factory) for name, field in fields.items()}
        return item.__name__, type(item), item.__bases__, own, defaults

    def _function(self, function: FunctionType) -> object:
        home = function.__globals__.get("__name__") or "__main__"
        if not self._is_users(home):
            # A library's decorator may hold a function of the user's, and values for it.
            held = tuple(value for value in _cells(function) if isinstance(value, _HELD))
            return self._library(home), function.__qualname__, self._describe(held)
        codes = list(nested_code(function.__code__))
        names = sorted({name for code in codes for name in code.co_names})
        self._names.update(names)
        self.compiled |= not _COMPILERS.isdisjoint(names)
        if any(_takes_unseen_values(code) for code in codes):
            self.is_complete = False
        imports = sorted({module for code in codes for module in _imports(code)})
        self.imports.update(imports)
        loaded = tuple(map(sys.modules.get, imports)) if self._follow_imports else ()
        outer = {name: function.__globals__[name] for name in names if name in function.__globals__}
        constants = []
        for code in codes:
            for value in code.co_consts:
                is_left_out = isinstance(value, CodeType) or value is function.__doc__
                constants.append(None if is_left_out else value)
        defaults = function.__defaults__, function.__kwdefaults__
        cells = tuple(_cells(function))
        values = tuple(constants), outer, cells, defaults, loaded, _attributes(function)
        return [_instructions(code) for code in codes], self._describe(values)

    def _library(self, module: str) -> str:
        """Note the version of a library's module, and return its name."""
        self._versions.add(libraries.library_version(module))
        return module

    def _is_users(self, module: str) -> bool:
        if module == "__main__" or module not in sys.modules:
            return True
        top = sys.modules.get(module.partition(".")[0])
        file = vars(sys.modules[module]).get("__file__")
        places = [file] if file else vars(sys.modules[module]).get("__path__", ())
        if top is sys.modules.get(PACKAGE):
            return False
        if all(libraries.is_library(Path(place)) for place in places):
            return False
        if any(libraries.is_compiled_package(Path(path)) for path in getattr(top, "__path__", ())):
            return False
        self.modules.add(module)
        return True


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """Yield a function's `code`, and that of the functions within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def _instructions(code: CodeType) -> tuple:
    """What code does, with how it takes its arguments. Its other variables may have any names."""
    arguments = inspect.getargs(code)
    counts = code.co_argcount, code.co_posonlyargcount
    return code.co_code, code.co_exceptiontable, code.co_names, tuple(arguments), counts


def _attributes(function: Any) -> dict[str, Any]:
    """What has been assigned to a function, as in `step.scale = 2`."""
    return dict(getattr(function, "__dict__", {}))


def _takes_unseen_values(code: CodeType) -> bool:
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL" and instruction.argval in _UNSEEN_FUNCTIONS:
            return True
        is_attribute = instruction.opname in ("LOAD_ATTR", "LOAD_METHOD")
        if is_attribute and instruction.argval in _UNSEEN_ATTRIBUTES:
            return True
    return False


def _cells(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # the variable has no value yet
            yield None


def _imports(code: CodeType) -> Iterator[str]:
    """The modules that code may import: by a statement, or by a text for `import_module`."""
    module = ""
    for instruction in dis.get_instructions(code):
        if instruction.opname == "IMPORT_NAME":
            module = instruction.argval
            yield module
        elif instruction.opname == "IMPORT_FROM":
            yield f"{module}.{instruction.argval}"
    if not {"import_module", "__import__"}.isdisjoint(code.co_names):
        texts = (text for text in code.co_consts if isinstance(text, str))
        yield from (text for text in texts if text.replace(".", "_").isidentifier())
