"""What can be told of a solver from its code."""

from importlib import import_module

from ...plugins import Contents, Origin
from ...solvers import Solver
from ...solvers.libraries.base import Library
from ..files import digest
from .specs import Spec


def solver_digest(spec: Spec) -> str:
    """It changes with the parameters and the code of this method, and not with another's."""
    solver = spec.sample
    bases = (base for base in type(solver).__mro__ if issubclass(base, Solver))
    built_in = [Origin.of(base).digest for base in bases if Origin.is_built_in(base)]
    library = import_module(solver.module).__version__ if isinstance(solver, Library) else ""
    return digest(spec.digest, built_in, library)


def is_compiled(solver: Solver) -> bool:
    """Whether its loops run in machine code. A class can say so itself, as `compiled`."""
    kind = type(solver)
    if isinstance(stated := getattr(solver, "compiled", None), bool):
        return stated
    if Origin.is_built_in(kind.iterate):
        return True
    # Its own `iterate` may hand the work to that of a built-in method.
    inherited = [base for base in kind.__mro__ if Origin.is_built_in(base) and base is not Solver]
    if inherited and "super" in getattr(getattr(kind.iterate, "__code__", None), "co_names", ()):
        return True
    return Contents(kind, follow_imports=True).compiled
