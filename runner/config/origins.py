"""Where a solver's class comes from: this package, an entry point, or a file of the user's."""

import inspect
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path

from ...native.hashes import fingerprint
from ...solvers import SOLVERS, Solver
from ...solvers.libraries.base import Library
from ..errors import ConfigError, nearest
from ..files import digest
from .solver_file import SolverFile, is_solver, users_code
from .validation import spell

ENTRY_POINTS = "adsg_bench.solvers"


def solver_names() -> list[str]:
    return list(dict.fromkeys([*SOLVERS, *sorted(entry_points(group=ENTRY_POINTS).names)]))


def named_solver(name: str) -> type[Solver]:
    if name.lower() in SOLVERS:
        return SOLVERS[name.lower()]
    offered = entry_points(group=ENTRY_POINTS)
    name = spell(name, offered.names)
    if name not in offered.names:
        raise ConfigError(f"unknown solver {name!r}; {nearest(name, solver_names())}")
    with users_code(offered[name].value):
        found = offered[name].load()
    if not is_solver(found):
        raise ConfigError(f"{offered[name].value} is not a subclass of adsg_bench.solvers.Solver")
    return found


def algorithm_name(solver: type[Solver], offered_as: str | None = None) -> str:
    """A subclass that does not name itself must not pass for its base."""
    return vars(solver).get("name") or offered_as or solver.__name__


def source_digest(origin: type[Solver] | SolverFile) -> str:
    """Changes when the code of this method does, and not with any other method's."""
    file = origin if isinstance(origin, SolverFile) else None
    solver = origin.load() if isinstance(origin, SolverFile) else origin
    bases = [base for base in solver.__mro__ if issubclass(base, Solver)]
    # The texts stand for the user's classes, so that moving the folder reruns nothing.
    installed = [_class_digest(base) for base in bases if not (file and file.defines(base))]
    return digest(solver.__qualname__, file.texts if file else (), installed)


@cache
def _class_digest(solver: type[Solver]) -> str:
    code = fingerprint(Path(inspect.getfile(solver)))
    if issubclass(solver, Library):
        return digest(code, import_module(solver.module).__version__)
    return code
