"""The methods. A new one is a file in this folder with a subclass of Solver.

A method's file is imported when it is first asked for, so a run waits only for its own methods.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from ..plugins.part import modules_in
from . import sampling
from .base import SOLVER, Solver, Step
from .clock import off_the_clock
from .epoch_log import Stepwise
from .libraries.base import Library

__all__ = ["ALIASES", "SOLVERS", "Solver", "Step", "Stepwise", "off_the_clock", "sampling"]

SOLVERS: dict[str, type[Solver]]
"""The classes of the built-in methods, by name."""

LIBRARIES: list[type[Solver]]
"""Those of them that run another library."""

ALIASES: dict[str, str]
"""The name in SOLVERS for each other name by which a method is known."""


def __getattr__(name: str) -> Any:
    """Give those three, a module, or a class, as in `from adsg_bench.solvers import Svrg`."""
    if name == "SOLVERS":
        return SOLVER.built_in
    if name == "LIBRARIES":
        return [solver for solver in SOLVER.built_in.values() if issubclass(solver, Library)]
    if name == "ALIASES":
        return SOLVER.aliases
    # The folder is searched, and not SOLVERS, so that a file in this folder can do so too.
    if name[:1].isupper() and not name.isupper():
        for module in modules_in(__name__):
            if SOLVER.accepts(vars(module).get(name)):
                return vars(module)[name]
    if name.isidentifier() and not name.startswith("_") and find_spec(f"{__name__}.{name}"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
