"""Hashes of code, so that a cache notices any edit that can change a result, and no other."""

import ast
import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_DOCUMENTED = ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef
_LIBRARIES = {"llvmlite", "numba", "numpy", "pandas", "pydantic", "scipy", "sklearn"}


def digest(*items: object) -> str:
    """A short hash of the items' representations."""
    return hashlib.sha256(repr(items).encode()).hexdigest()[:20]


@cache
def source_digest(source: str | bytes) -> str:
    """A hash of Python source that ignores its comments, docstrings and layout."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, _DOCUMENTED):
            node.body = [statement for statement in node.body if not _is_docstring(statement)]
    return digest(ast.dump(tree))


def fingerprint(path: Path | str) -> str:
    """The same hash of a file and of all that it imports relatively, at any depth."""
    sources: dict[Path, bytes] = {}
    waiting = [Path(path).resolve()]
    while waiting:
        file = waiting.pop()
        if file not in sources:
            sources[file] = file.read_bytes()
            waiting += _imported_files(file, sources[file])
    return digest(*sorted(map(source_digest, sources.values())))


def function_digest(function: Any) -> str:
    """A hash of a function's bytecode, and of the constants and functions that it refers to.

    It needs no source file, so it also serves a function from a notebook's cell.
    """
    return digest(_describe(function, (), {}))


def _is_docstring(statement: ast.stmt) -> bool:
    value = statement.value if isinstance(statement, ast.Expr) else None
    return isinstance(value, ast.Constant) and isinstance(value.value, str)


def _imported_files(file: Path, source: bytes) -> Iterator[Path]:
    for level, parts in _relative_imports(source):
        stem = file.parents[level - 1].joinpath(*parts)
        yield from filter(Path.is_file, (stem / "__init__.py", Path(f"{stem}.py")))


@cache
def _relative_imports(source: bytes) -> list[tuple[int, list[str]]]:
    found = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = node.module.split(".") if node.module else []
            found.append((node.level, module))
            # An imported name may be a module itself.
            found += [(node.level, [*module, alias.name]) for alias in node.names]
    return found


def _describe(item: Any, names: tuple[str, ...], seen: dict[Any, int]) -> object:
    """What `item` contributes to code that uses `names`, which may be its attributes."""
    if isinstance(item, str | bytes | int | float | complex | slice | range | np.generic | None):
        return item
    if isinstance(item, np.ndarray):
        return item.shape, str(item.dtype), hashlib.sha256(item.tobytes()).hexdigest()
    if isinstance(item, tuple | list | dict):
        entries = item.items() if isinstance(item, dict) else item
        return getattr(item, "_fields", ()), [_describe(entry, names, seen) for entry in entries]
    if isinstance(item, set | frozenset):
        return sorted(map(repr, item))
    if not isinstance(item, ModuleType | type):
        item = getattr(item, "py_func", item)
    if not isinstance(item, ModuleType | type | FunctionType):
        return getattr(item, "__name__", type(item).__name__)

    home = item.__name__ if isinstance(item, ModuleType) else item.__module__ or ""
    if (package := home.partition(".")[0]) in _LIBRARIES or package in sys.stdlib_module_names:
        return home, item.__name__
    # A function is described once. A module or a class is described for each set of names.
    key = id(item) if isinstance(item, FunctionType) else (id(item), names)
    if key in seen:
        return seen[key]
    seen[key] = len(seen)
    if isinstance(item, FunctionType):
        return _describe_function(item, seen)
    used = [name for name in (*names, "_fields", "_field_defaults") if hasattr(item, name)]
    return [(name, _describe(getattr(item, name), names, seen)) for name in used]


def _describe_function(function: FunctionType, seen: dict[Any, int]) -> object:
    codes = list(_nested(function.__code__))
    names = tuple(sorted({name for code in codes for name in code.co_names}))
    docstring = function.__doc__
    constants = [[None if c is docstring else c for c in code.co_consts] for code in codes]
    outer = {name: function.__globals__[name] for name in names if name in function.__globals__}
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    defaults = function.__defaults__, function.__kwdefaults__
    bytecode = [(code.co_code, code.co_names, code.co_varnames) for code in codes]
    return bytecode, _describe([constants, outer, cells, defaults], names, seen)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
