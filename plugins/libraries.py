"""Tells a user's modules from libraries, which count by their version and are never reloaded."""

import os
import sys
import sysconfig
from functools import cache
from importlib import machinery, metadata
from pathlib import Path

from ..native.hashes import digest, fingerprint, source_digest

PACKAGE = __name__.partition(".")[0]
BINARIES = (".so", ".pyd", ".dll", ".dylib")

_ROOT = Path(__file__).resolve().parents[1]
_OUR_FOLDERS = "datasets native plots plugins problems runner schema solvers"
_FOUNDATIONS = {"numba", "numpy", "pandas", "pydantic", "scipy"}
"""Our own methods run on these too, and are not run again for a new version either."""


@cache
def is_library(path: Path) -> bool:
    """Whether a file or folder is installed, or part of Python, the system or adsg-bench."""
    path = path.resolve()
    installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return installed or any(map(path.is_relative_to, _library_folders()))


@cache
def _library_folders() -> list[Path]:
    prefixes = (sys.prefix, sys.base_prefix, "/", "/usr", "/usr/local", "/System")
    folders = [Path(prefix, name) for prefix in prefixes for name in ("lib", "lib64", "Library")]
    folders += [Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix, "DLLs")]
    return [*map(Path.resolve, folders), *(_ROOT / name for name in _OUR_FOLDERS.split())]


@cache
def is_compiled_package(folder: Path) -> bool:
    """Whether a package has extension modules, which a process cannot safely import twice."""
    suffixes = tuple(machinery.EXTENSION_SUFFIXES)
    names = (name for _, _, files in os.walk(folder) for name in files)
    return (folder / "__init__.py").is_file() and any(name.endswith(suffixes) for name in names)


@cache
def package_stamp(folder: Path) -> str:
    """A hash of a compiled package's files as this process first saw them, and runs them."""
    files = (file for file in folder.rglob("*") if file.suffix in (".py", *BINARIES))
    return digest(sorted((file.name, file.stat().st_size, file.stat().st_mtime) for file in files))


@cache
def library_version(module: str) -> str:
    """What changes when the library that has this module does. It is empty if that is ignored."""
    top, *rest = module.split(".")
    if top == PACKAGE:
        stem = _ROOT.joinpath(*rest)
        if (
            rest and (stem / "__init__.py").is_file()
        ):  # a package finds its methods and parts without importing them
            sources = sorted(source_digest(file.read_bytes()) for file in stem.rglob("*.py"))
            return digest(sources, fingerprint(stem / "__init__.py"))
        return fingerprint(file) if rest and (file := stem.with_suffix(".py")).is_file() else ""
    if top in _FOUNDATIONS or top in sys.stdlib_module_names:
        return ""
    return " ".join(f"{name} {metadata.version(name)}" for name in _distributions().get(top, ()))


_distributions = cache(metadata.packages_distributions)
