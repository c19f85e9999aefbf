"""A user's file or module with its helpers, as they were when the run began."""

import os
import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from importlib import import_module, invalidate_caches
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from uuid import uuid4

import psutil
from platformdirs import user_cache_path

from ..native.hashes import digest
from . import libraries
from .errors import PluginError, users_code
from .scope import Scope
from .search import File, ImportSearch, content_digest


@dataclass(frozen=True)
class Code:
    """Code that can be loaded in any process.

    It carries its files, so that workers need no shared disk and an edit cannot reach a run.
    """

    path: Path | None
    """The file, if it is not a module on sys.path."""
    module: str | None
    files: tuple[File, ...]
    versions: tuple[str, ...]
    """Of the libraries that it imports."""
    token: str = field(default_factory=lambda: uuid4().hex)
    """A process loads the code once for each token."""

    @staticmethod
    def of_file(path: Path) -> "Code":
        """The file with the modules that it imports. It is run, once for each version of it."""
        if not path.is_file():
            raise PluginError(f"there is no file {path}")
        return _current(path.resolve(), None, (), ())

    @staticmethod
    def of_module(module: str, own: Collection[str] = ()) -> "Code":
        """The same for a module on sys.path. Installed modules count only if `own` names them."""
        return _current(None, module, (module,), tuple(sorted({module.partition(".")[0], *own})))

    @staticmethod
    def of_imports(modules: Collection[str]) -> "Code":
        """The modules that some other code will import when it runs."""
        return _current(None, None, tuple(sorted(modules)), ())

    @cached_property
    def digest(self) -> str:
        """It changes with an edit to any of the code, but not when its folder moves."""
        files = sorted((file.name, content_digest(file.name, file.content)) for file in self.files)
        return digest(files, self.versions)

    @contextmanager
    def active(self) -> Iterator[ModuleType]:
        """Give the module. Its functions must be called inside, to find their own helpers."""
        loaded = _loaded(self)
        with loaded.scope.entered():
            yield loaded.module()

    def also_ran(self) -> dict[str, str]:
        """The hash of each file that it has run in this process and does not carry."""
        scope = _loaded(self).scope
        known = {file.name for file in self.files} | {str(file.path) for file in self.files}
        ran = {_name(path, scope.folder): hashed for path, hashed in scope.ran.items()}
        return {name: hashed for name, hashed in ran.items() if name not in known}

    def is_unchanged(self, ran: Mapping[str, str]) -> bool:
        """Whether the files that `also_ran` gave, in any process, are still the same here."""
        folder = self.path.parent if self.path else Path()
        with suppress(OSError):
            return all(content_digest(k, (folder / k).read_bytes()) == v for k, v in ran.items())
        return False

    def __hash__(self) -> int:
        return hash(self.token)


def _name(path: Path, folder: Path | None) -> str:
    inside = folder and path.is_relative_to(folder)
    return path.relative_to(folder).as_posix() if folder and inside else str(path)


_LATEST: dict[tuple, Code] = {}


def _current(path: Path | None, module: str | None, imports: tuple, own: tuple) -> Code:
    """The code as it is on disk now. While that stays the same, so does its token."""
    invalidate_caches()
    key = path, module, imports, own

    def read(before: Code | None) -> Code:
        """Running the code shows the folders that it adds, and files that it does not name."""
        scope = _loaded(before).scope if before else None
        home = [path.parent] if path else []
        folders = [*(f for f in scope.folders if f != scope.folder), *home] if scope else home
        search = ImportSearch(folders, own)
        if path:
            search.add_file(path, path.name)
        for name in imports:
            search.add_module(name)
        for file in _loaded(before).ran_at_import if before else ():
            if folder := next(filter(file.is_relative_to, folders), None):
                search.add_file(file, _name(file, folder))
        versions = tuple(sorted(filter(None, search.versions)))
        found = Code(path, module, tuple(sorted(search.files.values())), versions)
        return before if before and replace(found, token=before.token) == before else found

    old = _LATEST.get(key)
    if old and read(old) is old and old.is_unchanged(old.also_ran()):
        return old
    with (first := read(None)).active():
        pass
    with (code := read(first)).active():
        _LATEST[key] = code
    return code


class _Loaded:
    """A version of some code in this process."""

    def __init__(self, code: Code) -> None:
        self._code, self._module = code, ModuleType("unloaded")
        self.ran_at_import: list[Path] = []
        folder = code.path and code.path.parent
        if not all(map(self._is_in_place, code.files)):
            self._copy = TemporaryDirectory(prefix="adsg-bench-")
            folder = Path(self._copy.name).resolve()
            for file in code.files:
                (folder / file.name).parent.mkdir(parents=True, exist_ok=True)
                (folder / file.name).write_bytes(file.content)
        self._folder = folder
        helpers = [file for file in code.files if file.path != code.path]
        own = {file.name.partition("/")[0].partition(".")[0] for file in helpers}
        kernels = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("adsg-bench") / "kernels"
        self.scope = Scope(folder, own, _untouched(helpers), Path(kernels, "users", code.digest))

    def _is_in_place(self, file: File) -> bool:
        # A process loads a binary once for each path, so a new version needs a new path.
        if file.name.endswith(libraries.BINARIES):
            first = _BINARIES.setdefault(file.path, hash(file.content))
            return first == hash(file.content) and file.is_at(file.path)
        elsewhere = [] if self._code.path else [Path(entry, file.name) for entry in sys.path]
        return any(map(file.is_at, [file.path, *elsewhere]))

    def module(self) -> ModuleType:
        """The module, which is run at the first call. The scope must be entered."""
        code = self._code
        if self._module.__name__ == "unloaded" and (code.path or code.module):
            with users_code(str(code.path or code.module)):
                self._module = import_module(code.module) if code.module else self._run()
            self.ran_at_import = list(self.scope.ran)
        return self._module

    def _run(self) -> ModuleType:
        assert self._folder
        main = next(file for file in self._code.files if file.path == self._code.path)
        # numba's cache finds a function's module by its name, which is thus the same in each run.
        module = ModuleType(f"{libraries.PACKAGE}_{digest(self._code.digest, str(self._folder))}")
        module.__file__ = str(self._folder / main.name)
        sys.modules[module.__name__] = module
        exec(compile(main.content, module.__file__, "exec", dont_inherit=True), vars(module))
        return module


_BINARIES: dict[Path, int] = {}
_loaded = lru_cache(maxsize=256)(_Loaded)


def _untouched(files: list[File]) -> set[Path]:
    """Their paths if none is younger than this process, whose modules of them are then current."""
    began = psutil.Process().create_time() - 1
    with suppress(OSError):
        if all(file.is_at(file.path) and file.path.stat().st_ctime < began for file in files):
            return {file.path for file in files}
    return set()
