"""The methods. A new one is a file in this folder with a named subclass of Solver."""

from ..problems.part import classes_in
from . import sampling
from .base import Solver, Step
from .libraries import LIBRARIES

_FIRST = "adsg", "avrbcd", "mrbcd", "asgcd", "approx"
"""The methods of the five papers, which every list starts with."""

_OURS = {kind.name: kind for kind in classes_in(__name__, Solver) if vars(kind).get("name")}

SOLVERS: dict[str, type[Solver]] = {name: _OURS[name] for name in (*_FIRST, *sorted(_OURS))}
SOLVERS |= {library.name: library for library in LIBRARIES}

ALIASES: dict[str, str] = {
    alias: name for name, kind in SOLVERS.items() for alias in vars(kind).get("aliases", ())
}
"""The name in SOLVERS for each other name by which a method is known."""

# Each class can also be imported from here, as in `from adsg_bench.solvers import Svrg`.
globals().update({kind.__name__: kind for kind in _OURS.values()})

__all__ = ["ALIASES", "SOLVERS", "Solver", "Step", "sampling"]
