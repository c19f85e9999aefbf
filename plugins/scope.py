"""Keeps the modules of one piece of users' code apart from those of every other.

Python has one table of modules, so two studies that each have a helper.py would share one. A scope
puts its own modules into sys.modules while its code runs, and takes them out again afterwards.
"""

import os
import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba

from . import libraries
from .search import content_digest, find_module, is_users

# numba's type stubs do not know its settings.
_numba_config: Any = numba.config

_ENTERED: list["Scope"] = []
_LOCK = threading.RLock()


class Scope:
    """The modules, search path and numba cache of some users' code.

    Args:
        folder: Where its helpers are, if they are not on sys.path.
        own: The top-level modules that are known to be its own.
        shared: Files whose modules it takes from the calling program, if that has imported them.
        numba_cache: The folder for functions with `cache=True`. numba itself would miss an edit to
            a function that they call in another file.
    """

    def __init__(
        self, folder: Path | None, own: set[str], shared: Collection[Path], numba_cache: Path
    ) -> None:
        self.folder, self.own, self._shared, self._numba_cache = folder, own, shared, numba_cache
        self.ran: dict[Path, str] = {}
        """The hash of each file of the user's that has run in this scope."""
        self._added: list[str] = []
        self._modules: dict[str, ModuleType] = {}
        self._before: dict[str, ModuleType] = {}
        self._path: list[str] = []
        self._names = own | {path.stem for path in (folder.iterdir() if folder else ())}

    @property
    def folders(self) -> list[Path]:
        """Those that its code has put on sys.path, and its own."""
        added = self._new_entries() if self in _ENTERED[-1:] else self._added
        return [*(Path(entry).resolve() for entry in added), *filter(None, [self.folder])]

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Inside, imports find this scope's modules, and then those of the scopes around it."""
        with _LOCK:
            if self in _ENTERED[-1:]:
                yield
                return
            _install_hooks()
            for outer in _ENTERED[-1:]:
                outer._adopt()
            saved = self._before, self._path, sys.path[:], _numba_config.CACHE_DIR
            self._before, hidden = dict(sys.modules), self._hide()
            sys.modules.update(self._modules)
            self._path = [*sys.path, str(self.folder)] if self.folder else sys.path[:]
            sys.path[:] = [*self._added, *self._path]
            _numba_config.CACHE_DIR = str(self._numba_cache)
            _ENTERED.append(self)
            try:
                yield
            finally:
                self._adopt()
                _ENTERED.pop()
                # What comes from sys.path stays imported, as it would without a scope.
                for name in self._modules if self.folder else ():
                    if self._before.get(name) is not self._modules[name]:
                        sys.modules.pop(name, None)
                sys.modules.update(hidden)
                self._before, self._path, sys.path[:], _numba_config.CACHE_DIR = saved

    def note(self, path: Path) -> None:
        """Record that this file has run, unless it is a library's."""
        if path not in self.ran and self._holds(path):
            self.ran[path] = ""  # reading the file comes back here
            try:
                self.ran[path] = content_digest(path.name, path.read_bytes())
            except OSError:
                del self.ran[path]

    def _holds(self, path: Path) -> bool:
        inside = self.folder and path.is_relative_to(self.folder)
        return not libraries.is_library(path) or bool(
            inside and self.folder and libraries.is_library(self.folder)
        )

    def _new_entries(self) -> list[str]:
        return list(dict.fromkeys(str(entry) for entry in sys.path if entry not in self._path))

    def _hide(self) -> dict[str, ModuleType]:
        """Take out the modules that have the names of ours."""
        tops = {top for top in self._names & sys.modules.keys() if self._may_replace(top)}
        tops |= self._modules.keys() & sys.modules.keys()
        names = [name for name in sys.modules if name.partition(".")[0] in tops] if tops else []
        others = {
            name.partition(".")[0]
            for name in names
            if name in self._modules
            or ((file := _file_of(sys.modules[name])) is not None and file not in self._shared)
        }
        return {name: sys.modules.pop(name) for name in names if name.partition(".")[0] in others}

    def _may_replace(self, top: str) -> bool:
        spec = getattr(sys.modules.get(top), "__spec__", None)
        if spec is None or top.startswith((libraries.PACKAGE, "__")):
            return False
        places = map(Path, spec.submodule_search_locations or ())
        return top in self.own or (is_users(spec) and not any(map(_is_fixed, places)))

    def _adopt(self) -> None:
        """Keep the user's modules that have been imported since the scope was entered."""
        self._added = self._new_entries()
        for name, module in list(sys.modules.items()):
            if self._before.get(name) is not module and self._may_replace(name.partition(".")[0]):
                self._modules[name] = module
                if file := _file_of(module):
                    self.note(file)


def _is_fixed(package: Path) -> bool:
    beside = any(package.parent == scope.folder for scope in _ENTERED)
    return not beside and libraries.is_compiled_package(package)


def _file_of(module: ModuleType) -> Path | None:
    file = getattr(module, "__dict__", {}).get("__file__")
    return Path(file).resolve() if isinstance(file, str) else None


class _Loader(SourceFileLoader):
    """Ignores cached bytecode, which is dated to the second and would hide a quick edit."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


class _Finder:
    """Finds the helpers of the scopes that are entered, the innermost's first."""

    finds_users_modules = True

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if not _ENTERED or name.partition(".")[0] in (*sys.stdlib_module_names, libraries.PACKAGE):
            return None
        own = {top for scope in _ENTERED for top in scope.own}
        if path is None:
            folders = [folder for scope in reversed(_ENTERED) for folder in scope.folders]
            spec = find_module(name, folders, own)
        else:
            spec = PathFinder.find_spec(name, path)
        if not spec or not (name.partition(".")[0] in own or is_users(spec)):
            return None
        if type(spec.loader) is SourceFileLoader:
            spec.loader = _Loader(name, spec.loader.path)
        return spec


def _audit(event: str, arguments: tuple) -> None:
    """Sees the files that run by other ways than an import, such as runpy, exec and ctypes."""
    if _ENTERED and event in ("exec", "open", "ctypes.dlopen"):
        scope = _ENTERED[-1]
        with suppress(TypeError, ValueError, OSError):
            name = os.fsdecode(getattr(arguments[0], "co_filename", arguments[0]))
            if name.endswith(".py") or event == "ctypes.dlopen":
                path = Path(name).resolve()
                # A traceback or a warning reads the files of the calling program too.
                if event != "open" or not _is_callers(path):
                    scope.note(path)


def _is_callers(path: Path) -> bool:
    frame = sys._getframe(2)
    return Path(frame.f_code.co_filename).name in ("tokenize.py", "linecache.py") or not any(
        scope.folder and path.is_relative_to(scope.folder) for scope in _ENTERED
    )


@cache
def _install_hooks() -> None:
    sys.meta_path.insert(0, _Finder())
    sys.addaudithook(_audit)
