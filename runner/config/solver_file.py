"""A solver in a file of the user's."""

import ast
import inspect
import sys
import tokenize
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib import invalidate_caches
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

from ...solvers import Solver
from ..errors import ConfigError, nearest, own_traceback
from ..files import digest
from .validation import spell


@dataclass(frozen=True)
class SolverFile:
    """A user's file, and the modules beside it that it imports, as they were when the run began.

    It travels as text, so that workers need no shared disk and an edit cannot reach a run.
    """

    path: Path
    class_name: str | None
    texts: tuple[tuple[str, str], ...]

    @classmethod
    def read(cls, path: Path, class_name: str | None) -> "SolverFile":
        if not path.is_file():
            raise ConfigError(f"there is no file {path}")
        path = path.resolve()
        texts: dict[str, str] = {}
        waiting = [path]
        with users_code(str(path)):
            while waiting:
                file = waiting.pop()
                if (name := file.relative_to(path.parent).as_posix()) not in texts:
                    texts[name] = _text(file)
                    waiting += _imported(ast.parse(texts[name], file), path.parent)
        return cls(path, class_name, tuple(sorted(texts.items())))

    def defines(self, solver: type) -> bool:
        return solver.__module__ in _USERS_MODULES

    def load(self) -> type[Solver]:
        module = _import(self.path, self.texts)
        solvers = {name: item for name, item in vars(module).items() if is_solver(item)}
        own = [name for name, item in solvers.items() if item.__module__ == module.__name__]
        if self.class_name is None and len(own) == 1:
            return solvers[own[0]]
        if not own and self.class_name not in solvers:
            raise ConfigError(f"{self.path} has no subclass of Solver with an iterate method")
        if self.class_name is None:
            raise ConfigError(f"{self.path} has several solvers; give one as class: {own}")
        if (name := spell(self.class_name, solvers)) not in solvers:
            raise ConfigError(f"{self.path} has no solver {name!r}; {nearest(name, own)}")
        return solvers[name]


def is_solver(item: object) -> bool:
    return inspect.isclass(item) and issubclass(item, Solver) and item.iterate is not Solver.iterate


def _text(path: Path) -> str:
    with tokenize.open(path) as file:
        return file.read()


def _imported(tree: ast.AST, folder: Path) -> Iterator[Path]:
    for statement in ast.walk(tree):
        names = [alias.name for alias in statement.names] if type(statement) is ast.Import else []
        if isinstance(statement, ast.ImportFrom) and statement.module and not statement.level:
            names = [statement.module]
        for top in (name.partition(".")[0] for name in names):
            if (folder / top / "__init__.py").is_file():
                yield from (folder / top).rglob("*.py")
            elif (folder / f"{top}.py").is_file():
                yield folder / f"{top}.py"


_USERS_MODULES: set[str] = set()
_COPIES: list[TemporaryDirectory] = []


@cache
def _import(path: Path, texts: tuple[tuple[str, str], ...]) -> ModuleType:
    folder = path.parent
    if not all((folder / name).is_file() and _text(folder / name) == text for name, text in texts):
        _COPIES.append(TemporaryDirectory(prefix="adsg-bench-"))
        folder = Path(_COPIES[-1].name)
        for name, text in texts:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")

    # Forget earlier versions of the helpers, and those of the same name in another study.
    for name in [name for name in _USERS_MODULES if not name.startswith("adsg_bench_")]:
        sys.modules.pop(name, None)
    sys.path[:] = [entry for entry in sys.path if not isinstance(entry, _UsersFolder)]
    sys.path.append(_UsersFolder(folder))
    invalidate_caches()

    module = ModuleType(f"adsg_bench_{digest(str(folder / path.name))[:12]}")
    module.__file__ = str(folder / path.name)
    sys.modules[module.__name__] = module
    # Bytecode is dated to the second, and would hide a quick edit.
    write_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        with users_code(str(path)):
            exec(compile(dict(texts)[path.name], module.__file__, "exec"), vars(module))
    finally:
        sys.dont_write_bytecode = write_bytecode
        files = {str(folder / name) for name, _ in texts}
        _USERS_MODULES.update(
            name
            for name, loaded in list(sys.modules.items())
            if getattr(loaded, "__dict__", {}).get("__file__") in files
        )
    return module


class _UsersFolder(str):
    """An entry of sys.path that was put there for a user's file."""


@contextmanager
def users_code(what: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        raise ConfigError(f"{what} could not be loaded:\n{own_traceback(error)}") from None
