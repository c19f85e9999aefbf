"""Every method minimises F(x) = f(x) + l1·P(x) + (l2/2)·‖x‖², where f is the mean loss of n rows.

In the update rules, x has d entries, a step takes a batch of b rows, and x is split into B blocks.
x⁺ is the next x, and f_b is the mean loss of the batch. L is the largest smoothness constant of one
row's loss, L_F is that of f, and L_B is the largest of f on one block. prox is the proximal map of
both penalties, so l2 is in no gradient unless a method says so.

- Every method has a default step, but most of the difference between untuned methods is their step
  size. So tune every method alike before you compare them.
- Blocks are runs of adjacent columns of one width, of which the last may be shorter. Under a
  penalty on groups, a block is a fixed number of whole groups, and the intercept counts as a group.
- A method computes its smoothness constants on the clock. L_F and L_B come from Lanczos iterations:
  to 1e-9 where they set the step, and to 1% in ADSG, AVRBCD and Katyusha, where they only modify
  the far larger L.
- The results' column `params` has the values that a method really used, such as its number of
  blocks.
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
"""The other names of methods, such as `fista`, each with its name in `SOLVERS`."""


# A new method is a file in this folder with a subclass of Solver. The file is imported when it is
# first asked for, so a run waits only for its own methods.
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
