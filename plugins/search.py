"""Finds the files that a user's code needs, by reading its imports."""

import ast
import hashlib
import re
import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, PathFinder
from pathlib import Path
from typing import NamedTuple

from ..native.hashes import source_digest
from . import libraries

_MODULE = re.compile(r"\w+(\.\w+)*")
_FILE = re.compile(r"[\w./ -]{1,200}\.(py|so|pyd|dll|dylib)")


class File(NamedTuple):
    """A file as it was when the run began."""

    name: str
    """Its path from the folder that it is imported from."""
    path: Path
    content: bytes

    def is_at(self, path: Path) -> bool:
        """Whether the file at that path has this content now."""
        with suppress(OSError):
            return path.read_bytes() == self.content
        return False


def content_digest(name: str, content: bytes) -> str:
    """A hash of a file, which for Python leaves out comments and docstrings."""
    if name.endswith(".py"):
        with suppress(SyntaxError, ValueError):
            return source_digest(content)
    return hashlib.sha256(content).hexdigest()[:20]


def find_module(top: str, folders: Sequence[Path], own: Collection[str]) -> ModuleSpec | None:
    """A top-level module, from the folders unless Python or an installed library has that name.

    For the names in `own`, the folders come before the libraries too.
    """
    beside = PathFinder.find_spec(top, [str(folder) for folder in folders])
    if beside and not beside.origin:
        # The path of a package without __init__.py would otherwise follow sys.path.
        inside = (folder / top for folder in folders)
        beside.submodule_search_locations = [str(each) for each in inside if each.is_dir()]
    if beside and top in own:
        return beside
    finders = (finder for finder in sys.meta_path if not hasattr(finder, "finds_users_modules"))
    usual = next(filter(None, (finder.find_spec(top, None) for finder in finders)), None)
    if usual and usual.origin and not (beside and beside.origin and is_users(usual)):
        return usual
    return beside or usual


def is_users(spec: ModuleSpec) -> bool:
    """Whether the module is neither built in nor a library's."""
    places = [spec.origin] if spec.has_location else spec.submodule_search_locations or []
    return any(place and not libraries.is_library(Path(place)) for place in places)


class ImportSearch:
    """The files that some code imports at any depth, and the versions of the libraries.

    Args:
        folders: Where modules are looked for before sys.path.
        own: Top-level modules that count as the user's even if they are installed.
    """

    def __init__(self, folders: Sequence[Path], own: Collection[str] = ()) -> None:
        self.folders, self.own = folders, own
        self.files: dict[Path, File] = {}
        self.versions: set[str] = set()
        self._modules: set[str] = set()

    def add_file(self, path: Path, name: str) -> None:
        """Add a file, and whatever it imports or names."""
        if path in self.files or not path.is_file():
            return
        self.files[path] = File(name, path, content := path.read_bytes())
        modules, files = _mentions(content) if path.suffix == ".py" else ([], [])
        package = name.split("/")[:-1]
        for level, module in modules:
            parents = package[: max(len(package) - level + 1, 0)] if level else []
            self.add_module(".".join(filter(None, [*parents, module])))
        for file in files:
            if not Path(file).is_absolute() and ".." not in Path(file).parts:
                self.add_file(path.parent / file, Path(*package, file).as_posix())

    def add_module(self, module: str) -> None:
        """Add a module with the packages that it is in. A name that is none is passed over."""
        top, *parts = module.split(".")
        if module in self._modules or not top or top in (*sys.stdlib_module_names, "__main__"):
            return
        self._modules.add(module)
        if top == libraries.PACKAGE:
            self.versions.add(libraries.library_version(module))
        elif spec := find_module(top, self.folders, self.own):
            places = [Path(place).resolve() for place in spec.submodule_search_locations or ()]
            origin = Path(spec.origin or "").resolve()
            beside = any(place.parent in self.folders for place in places or [origin])
            if not (beside or top in self.own or is_users(spec)):
                self.versions.add(libraries.library_version(top))
            elif not places:
                self.add_file(origin, origin.name)
            for place in places if beside or top in self.own or is_users(spec) else ():
                self._add_package(place, top, parts, beside)

    def _add_package(self, place: Path, top: str, parts: list[str], beside: bool) -> None:
        if not beside and libraries.is_compiled_package(place):
            self.versions.add(libraries.package_stamp(place))
            return
        # A package beside the file travels whole, since it may import its modules by name.
        whole = beside and (place / "__init__.py").is_file()
        for file in [*_along(place, parts), *(sorted(place.rglob("*.py")) if whole else ())]:
            self.add_file(file, f"{top}/{file.relative_to(place).as_posix()}")


def _along(folder: Path, parts: list[str]) -> Iterator[Path]:
    """The files that importing these parts of a package could run."""
    yield folder / "__init__.py"
    for part in parts:
        yield from (folder / f"{part}{suffix}" for suffix in (".py", *EXTENSION_SUFFIXES))
        folder /= part
        yield folder / "__init__.py"


@cache
def _mentions(source: bytes) -> tuple[list[tuple[int, str]], list[str]]:
    """The modules that source code imports, each with its leading dots, and the files it names."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # importing the file will report it
        return [], []
    modules: list[tuple[int, str]] = []
    for node in nodes:
        if isinstance(node, ast.Import):
            modules += [(0, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            # An imported name may be a module itself.
            names = ["", *(alias.name for alias in node.names if alias.name != "*")]
            modules += [(node.level, f"{node.module or ''}.{name}".strip(".")) for name in names]
    texts = [n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)]
    if b"import_module" in source or b"__import__" in source:
        modules += [(0, text) for text in texts if _MODULE.fullmatch(text)]
    return modules, [text for text in texts if _FILE.fullmatch(text)]
