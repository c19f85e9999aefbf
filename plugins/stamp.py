"""Tells whether code has changed, by a hash that notices any edit that can change a result.

Trials, optima, facts, parsed data, compiled kernels and drawings are all kept under such a stamp.
"""

import ast
import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..schema.store import Store
from .kernel_folder import kernel_folder, mark_used

PACKAGE = __name__.partition(".")[0]
ROOT = Path(__file__).resolve().parents[1]
"""The folder that holds `solvers/`, `problems/` and the other packages."""

_NOT_FOLLOWED = {
    # These load code, or word a message.
    "plugins": "",
    "native/cache.py": "",
    "datasets/formats/libsvm/diagnosis.py": "",
    "datasets/errors.py": "",
    "datasets/progress.py": "",
    "problems/errors.py": "",
    # These check a problem, or bound its optimum. No method's iterates depend on them.
    "solvers/needs.py": "",
    "problems/inputs.py": "problems",
    "problems/duality": "problems/problem.py",
    # A new entry must not have every published set parsed again.
    "datasets/catalogue.py": "datasets/download/dorothea.py",
}
"""The files and folders that a stamp leaves out, each if it is imported from the path beside it."""

_STAMPED_SUFFIXES = (".py", ".html", ".css", ".js")
_TELLING_THE_USER = ("warn", "notice")
_RULES = sys.version, hashlib.sha256(Path(__file__).read_bytes()).hexdigest()
"""What the hash of a file depends on, besides the file."""


def digest(*items: object) -> str:
    """Return a short hash of the representations of these `items`."""
    return hashlib.sha256(repr(items).encode()).hexdigest()[:20]


@cache
def stamp(*paths: Path | str) -> str:
    """Hash the files at these `paths`, and all of ours that they import, at any depth.

    A folder stands for its files. The stamp is taken once in a process, which runs the code that it
    has loaded whatever happens to the files.
    """
    digests = [file_digest(file) for file in stamped_files(*paths)]
    return digest(*sorted(digests))


def stamped_files(*paths: Path | str) -> set[Path]:
    """Return the files that the stamp of these `paths` covers."""
    waiting = []
    for path in paths:
        waiting += _files_at(Path(path).resolve())
    files = set()
    while waiting:
        file = waiting.pop()
        if file not in files:
            files.add(file)
            waiting += _followed_imports(file)
    return files


def file_digest(file: Path) -> str:
    """Hash one `file` of ours, without those that it imports."""
    return _outline(file).digest


def content_digest(name: str, content: bytes) -> str:
    """Hash the `content` of the file with this `name`. Python is hashed by `source_digest`."""
    if name.endswith(".py"):
        with suppress(SyntaxError, ValueError):
            return source_digest(content)
    return hashlib.sha256(content).hexdigest()[:20]


@cache
def source_digest(source: str | bytes) -> str:
    """Hash Python `source` without its layout, comments, docstrings and the words of its messages.

    A message is a text in a `raise`, in a call of `warn` or `notice`, or in what a function with
    `refusal` in its name returns.
    """
    return _tree_digest(ast.parse(source))


def _tree_digest(tree: ast.Module) -> str:
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef):
            node.body = [statement for statement in node.body if not _is_docstring(statement)]
        for message in _messages(node):
            _WithoutWords().visit(message)
    return digest(ast.dump(tree))


def _is_docstring(statement: ast.stmt) -> bool:
    if not isinstance(statement, ast.Expr):
        return False
    return isinstance(statement.value, ast.Constant) and isinstance(statement.value.value, str)


def _messages(node: ast.AST) -> list[ast.AST]:
    """The node, or those within it, whose texts are only for a person to read."""
    if isinstance(node, ast.Raise):
        return [node]
    if isinstance(node, ast.Call):
        called = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
        if called in _TELLING_THE_USER:
            return [node]
    if isinstance(node, ast.FunctionDef) and "refusal" in node.name:
        return [inner for inner in ast.walk(node) if isinstance(inner, ast.Return)]
    return []


class _WithoutWords(ast.NodeTransformer):
    """Makes every text empty."""

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        if isinstance(node.value, str):
            return ast.Constant("")
        return node

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        return ast.Constant("")

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        return node  # A text that is compared with something decides what happens.


def _files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = [file for file in path.rglob("*") if file.suffix in _STAMPED_SUFFIXES]
    if not _is_followed(path, path):
        return files  # It was asked for by name.
    return [file for file in files if _is_followed(path, file)]


@cache
def _followed_imports(file: Path) -> list[Path]:
    return [other for other in set(_imported_files(file)) if _is_followed(file, other)]


def _is_followed(importer: Path, file: Path) -> bool:
    return not any(_is_in(importer, place) for place in _not_followed_from(file))


@cache
def _not_followed_from(file: Path) -> list[str]:
    return [place for left_out, place in _NOT_FOLLOWED.items() if _is_in(file, left_out)]


def _is_in(path: Path, place: str) -> bool:
    """Whether a path is that of a file or folder of ours, or lies in that folder."""
    whole = _parts_of(place)
    return path.parts[: len(whole)] == whole


@cache
def _parts_of(place: str) -> tuple[str, ...]:
    return (ROOT / place).parts


def _imported_files(file: Path) -> Iterator[Path]:
    """The files that one imports relatively, or from adsg-bench by its name."""
    folders = _with_parents(file.parent)
    for level, module, name in _outline(file).imports:
        if level:
            source = _source_of_import(folders[level - 1], *module, name)
        elif module[0] == PACKAGE:
            source = _source_of_import(ROOT, *module[1:], name)
        else:
            continue
        if source:
            yield source


@cache
def _with_parents(folder: Path) -> list[Path]:
    return [folder, *folder.parents]


def _source_of_import(folder: Path, *names: str) -> Path | None:
    """The file that an import takes the last of these names from, which may be a module itself."""
    *module, name = names
    package = _source_of_module(folder, *module)
    if package and package.name != "__init__.py":
        return package
    return _source_of_module(folder, *module, name) or package


@cache
def _source_of_module(folder: Path, *names: str) -> Path | None:
    return source_of(folder.joinpath(*names))


def source_of(stem: Path) -> Path | None:
    """Return the file of the module or package whose path without a suffix is `stem`, if any."""
    for file in (stem / "__init__.py", Path(f"{stem}.py")):
        # On some file systems `Problem` would otherwise be taken for the module `problem`.
        if not stem.name[:1].isupper() and file.is_file():
            return file
    return None


class _Outline(NamedTuple):
    """All that a stamp needs to know of one file."""

    digest: str
    imports: list[tuple[int, list[str], str]]
    """For each imported name: the leading dots, the module's parts, and the name."""


@cache
def _outline(file: Path) -> _Outline:
    """Parsing every file would double the start of a run, so outlines are kept by their source."""
    content = file.read_bytes()
    if file.suffix != ".py":
        return _Outline(content_digest(file.name, content), [])
    store = _outlines()
    name = f"stamp-{digest(hashlib.sha256(content).hexdigest(), _RULES)}.json"
    outline = store.read_json(name, lambda fields: _Outline(**fields))
    if outline:
        mark_used(store.folder / name)
        return outline
    tree = ast.parse(content)
    imports = _imports(tree)
    outline = _Outline(_tree_digest(tree), imports)
    with suppress(OSError):
        store.write_json(name, outline._asdict())
    return outline


@cache
def _outlines() -> Store:
    return Store(kernel_folder())


def _imports(tree: ast.Module) -> list[tuple[int, list[str], str]]:
    imports = []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            module = node.module.split(".") if node.module else []
            imports += [(node.level, module, alias.name) for alias in node.names]
        elif isinstance(node, ast.Import):
            imports += [(0, alias.name.split("."), "") for alias in node.names]
    return imports
