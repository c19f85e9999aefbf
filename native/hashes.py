"""Fingerprints of source code, so that a cache notices an edit to a shared helper."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path


def fingerprint(path: Path | str) -> str:
    """A hash of a source file and of all that it imports relatively, at any depth."""
    sources: dict[Path, bytes] = {}
    waiting = [Path(path).resolve()]
    while waiting:
        file = waiting.pop()
        if file not in sources:
            sources[file] = file.read_bytes()
            waiting += _imported_files(file, sources[file])
    return hashlib.sha256(b"\0".join(sorted(sources.values()))).hexdigest()[:20]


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
