"""A user's file or module with its helpers, as they were when the run began."""

import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from importlib import import_module, invalidate_caches
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import NamedTuple
from uuid import uuid4

import psutil

from . import libraries
from .errors import PluginError, users_code
from .kernel_folder import users_folder
from .scope import Scope
from .search import File, ImportSearch
from .stamp import PACKAGE, content_digest, digest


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
    """The versions of the libraries that it imports."""
    token: str = field(default_factory=lambda: uuid4().hex)
    """A process loads the code once for each token."""

    @staticmethod
    def of_file(path: Path) -> "Code":
        """Read the file at a `path` with all that it imports, and run it once for each version."""
        if not path.is_file():
            raise PluginError(f"there is no file {path}")
        return _current(_Wanted(path.resolve(), None, (), ()))

    @staticmethod
    def of_module(module: str, own: Collection[str] = ()) -> "Code":
        """Read and run a `module` on sys.path. Installed helpers count only if `own` names them."""
        tops = sorted({module.partition(".")[0], *own})
        return _current(_Wanted(None, module, (module,), tuple(tops)))

    @staticmethod
    def of_imports(modules: Collection[str]) -> "Code":
        """Read the `modules` that some other code will import when it runs."""
        return _current(_Wanted(None, None, tuple(sorted(modules)), ()))

    @cached_property
    def digest(self) -> str:
        """A hash that changes with an edit to any of the code, but not when its folder moves."""
        files = sorted((file.name, content_digest(file.name, file.content)) for file in self.files)
        return digest(files, self.versions)

    @contextmanager
    def active(self) -> Iterator[ModuleType]:
        """Give the module. Its functions must be called inside, to find their own helpers."""
        loaded = _loaded(self)
        with loaded.scope.entered():
            yield loaded.module()

    def also_ran(self) -> dict[str, str]:
        """Return the hash of each file that it has run in this process and does not carry."""
        scope = _loaded(self).scope
        carried = {file.name for file in self.files} | {str(file.path) for file in self.files}
        others = {}
        for path, hashed in scope.ran.items():
            name = _name(path, scope.folder)
            if name not in carried:
                others[name] = hashed
        return others

    def is_unchanged(self, ran: Mapping[str, str]) -> bool:
        """Return whether the files that `ran`, as `also_ran` gave them, are still the same here."""
        return len(self.files_that_ran(ran)) == len(ran)

    def files_that_ran(self, ran: Mapping[str, str]) -> dict[str, bytes]:
        """Return the content of those of the files that `ran` which are still the same here."""
        folder = self.path.parent if self.path else Path()
        files = {}
        for name, hashed in ran.items():
            with suppress(OSError):
                content = (folder / name).read_bytes()
                if content_digest(name, content) == hashed:
                    files[name] = content
        return files

    def __hash__(self) -> int:
        return hash(self.token)


def _name(path: Path, folder: Path | None) -> str:
    """A file's path from the folder if it lies in it, and otherwise its whole path."""
    if folder and path.is_relative_to(folder):
        return path.relative_to(folder).as_posix()
    return str(path)


class _Wanted(NamedTuple):
    """Which code is asked for."""

    path: Path | None
    module: str | None
    imports: tuple[str, ...]
    own: tuple[str, ...]


_LATEST: dict[_Wanted, Code] = {}


def _current(wanted: _Wanted) -> Code:
    """The code as it is on disk now. While that stays the same, so does its token."""
    invalidate_caches()
    old = _LATEST.get(wanted)
    if old and _read(wanted, old) is old and old.is_unchanged(old.also_ran()):
        return old
    # Only running the code shows the folders that it adds, and the files that it does not name.
    first = _read(wanted, None)
    with first.active():
        pass
    code = _read(wanted, first)
    with code.active():
        _LATEST[wanted] = code
    return code


def _read(wanted: _Wanted, before: Code | None) -> Code:
    """Read the code's files, with all that it ran `before`. If none differs, that is returned."""
    folders = []
    ran = []
    if before:
        scope = _loaded(before).scope
        folders = [folder for folder in scope.folders if folder != scope.folder]
        ran = _loaded(before).ran_at_import
    if wanted.path:
        folders.append(wanted.path.parent)
    search = ImportSearch(folders, wanted.own)
    if wanted.path:
        search.add_file(wanted.path, wanted.path.name)
    for name in wanted.imports:
        search.add_module(name)
    for file in ran:
        homes = [folder for folder in folders if file.is_relative_to(folder)]
        if homes:
            search.add_file(file, _name(file, homes[0]))
    versions = tuple(sorted(filter(None, search.versions)))
    code = Code(wanted.path, wanted.module, tuple(sorted(search.files.values())), versions)
    if before and replace(code, token=before.token) == before:
        return before
    return code


class _Loaded:
    """A version of some code in this process."""

    def __init__(self, code: Code) -> None:
        self._code = code
        self._module = ModuleType("unloaded")
        self.ran_at_import: list[Path] = []
        folder = code.path and code.path.parent
        if not all(map(self._is_in_place, code.files)):
            # Windows cannot delete a binary that is loaded.
            self._copy = TemporaryDirectory(prefix="adsg-bench-", ignore_cleanup_errors=True)
            folder = Path(self._copy.name).resolve()
            for file in code.files:
                (folder / file.name).parent.mkdir(parents=True, exist_ok=True)
                (folder / file.name).write_bytes(file.content)
        self._folder = folder
        helpers = [file for file in code.files if file.path != code.path]
        own = {file.name.partition("/")[0].partition(".")[0] for file in helpers}
        self.scope = Scope(folder, own, _untouched(helpers), users_folder(code.digest))

    def _is_in_place(self, file: File) -> bool:
        # A process loads a binary once for each path, so a new version needs a new path.
        if file.name.endswith(libraries.BINARIES):
            first = _BINARIES.setdefault(file.path, hash(file.content))
            return first == hash(file.content) and file.is_at(file.path)
        places = [file.path]
        if not self._code.path:
            places += [Path(entry, file.name) for entry in sys.path]
        return any(file.is_at(place) for place in places)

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
        module = ModuleType(f"{PACKAGE}_{digest(self._code.digest, str(self._folder))}")
        module.__file__ = str(self._folder / main.name)
        sys.modules[module.__name__] = module
        exec(compile(main.content, module.__file__, "exec", dont_inherit=True), vars(module))
        return module


_BINARIES: dict[Path, int] = {}
_loaded = lru_cache(maxsize=256)(_Loaded)


def _untouched(files: list[File]) -> set[Path]:
    """The files' paths if none has changed since this process started; otherwise an empty set."""
    began = psutil.Process().create_time() - 1
    with suppress(OSError):
        if all(file.is_at(file.path) and _last_change(file.path) < began for file in files):
            return {file.path for file in files}
    return set()


def _last_change(path: Path) -> float:
    """On Windows ctime is the time of creation. Elsewhere it also sees a backdated mtime."""
    status = path.stat()
    return max(status.st_ctime, status.st_mtime)
