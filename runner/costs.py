"""The seconds that one trial or one search for F* takes, from the shape of the data alone.

The constants are times on one core of an AMD EPYC with AVX2, each measured on the operation that it
names. A method of no family that is known here is charged a gradient for a pass, or if it is random
a pass of coordinate descent.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

from ..problems import ProblemError
from ..problems.reference import SECONDS
from ..solvers import Solver
from ..solvers.parameters import Coordinatewise, Scaled, VarianceReduced
from ..solvers.stochastic_gradient import StochasticGradient
from .config.budget import PASSES_TO_CONVERGE, Budget
from .config.model import Reference
from .jobs.specs import Spec
from .jobs.trial_loop import EVERY_EPOCH_UNTIL
from .memory import Shape
from .provenance import cores

PASSES_TO_MEET_A_RULE = 200
"""A guess, for a trial that only a rule ends. On a path a warm start saves half of them."""

_NANO = 1e-9
_CACHED = 2**18
"""The length up to which a vector stays in the processor's cache."""
# These are in units of one evaluation of F.
_GRADIENT, _GAP, _COORDINATE_PASS, _THREADED_PASS, _SET_UP, _SEARCH = 1.5, 5, 3, 7, 10, 1000


class Epoch(NamedTuple):
    seconds: float
    passes: float


def reading_seconds(shape: Shape) -> float:
    """To unpack and parse the data, or to draw it."""
    return 400 * _NANO * shape.nonzeros


def search_seconds(reference: Reference, shape: Shape, legs: int) -> float:
    """For the `legs` values of λ of one objective. Each starts near its optimum but the first."""
    limit = (reference.seconds or SECONDS + 3e-6 * shape.nonzeros) + reference.extra
    usual = _SEARCH * evaluation_seconds(shape)
    return min(usual, limit) + (legs - 1) * min(usual / 10, limit)


def solver_on(spec: Spec, shape: Shape) -> Solver:
    """The solver with the values of those formulas that the shape of the data decides."""
    try:
        return spec.with_quantities({"n": shape.rows, "d": shape.columns}).sample
    except ProblemError:  # The run reports this, once the data is read.
        return spec.sample


def trial_seconds(
    solver: Solver, budget: Budget, shape: Shape, log: Collection[str] = (), legs: int = 1
) -> float:
    """With its set-up and its logging, which takes the columns `gap` and `kkt` if in `log`."""
    epoch, evaluation = epoch_of(solver, shape), evaluation_seconds(shape)
    passes = budget.passes or math.inf
    if (budget.tol or budget.needs()) and (passes == PASSES_TO_CONVERGE or legs > 1):
        passes = min(passes, PASSES_TO_MEET_A_RULE / min(legs, 2))
    epochs = math.ceil(min(passes / epoch.passes, (budget.seconds or math.inf) / epoch.seconds))
    points = min(epochs, EVERY_EPOCH_UNTIL) + 100 * math.log(max(epochs / EVERY_EPOCH_UNTIL, 1))
    logging = (1 + points) * (1 + _GAP * ("gap" in log) + _GRADIENT * ("kkt" in log))
    return legs * (epochs * epoch.seconds + (_SET_UP + logging) * evaluation)


def evaluation_seconds(shape: Shape) -> float:
    """To evaluate F: a product with the data, the loss of each row and the penalty."""
    per_nonzero = 0.8 if shape.dense else 1 if shape.columns <= _CACHED else 3
    return _NANO * (per_nonzero * shape.nonzeros + 40 * shape.rows + 10 * shape.columns + 20_000)


def epoch_of(solver: Solver, shape: Shape) -> Epoch:
    """The seconds and the passes of one epoch."""
    evaluation = evaluation_seconds(shape)
    if isinstance(solver, VarianceReduced):
        return _variance_reduced(solver, shape)
    batch = getattr(solver, "batch", "full")
    if isinstance(solver, StochasticGradient):
        return Epoch(shape.rows * _lazy_row(shape), 1)
    if isinstance(solver, Scaled) and isinstance(batch, int) and batch > 0:
        # A greedy step ranks all coordinates, and a mirror step takes a power of each.
        steps = shape.rows / batch * 9 * _NANO * shape.columns
        return Epoch(_GRADIENT * evaluation + steps, 2)
    if not solver.random:
        return Epoch(_GRADIENT * evaluation, 1)
    work = _COORDINATE_PASS if solver.cores == 1 else _THREADED_PASS / min(solver.cores, cores())
    passes = solver.epoch if isinstance(solver, Coordinatewise) else 1
    return Epoch(passes * work * evaluation, passes)


def _variance_reduced(solver: VarianceReduced, shape: Shape) -> Epoch:
    """A step takes whole rows however narrow its block, so a pass takes B times n of them."""
    n, batch = max(shape.rows, 1), solver.batch
    blocks = min(getattr(solver, "blocks", 1), max(shape.columns, 1))
    if isinstance(steps := solver.steps or blocks * n / batch, str):
        steps = float(steps[:-1] or 1) * n
    if getattr(solver, "active_set", False) and getattr(solver, "active_batch", False):
        # Half of the blocks are taken to be active, and each active block adds a row to the batch.
        steps, batch = steps / 2, math.ceil(blocks / 2)
    per_nonzero = 1.2 if shape.dense else 2.5 if shape.columns <= _CACHED else 6
    sweep = (2 if solver.momentum else 0.5) * shape.columns / blocks
    # Among very many rows, each one that is drawn must first be fetched from memory.
    fetch = 0 if n <= _CACHED else 300 if solver.momentum else 130
    dense = _NANO * (batch * (fetch + (shape.nonzeros / n + 10) * per_nonzero) + sweep)
    lazy = batch * _lazy_row(shape)
    step = {"dense": dense, "lazy": lazy}.get(solver.kernel, min(dense, lazy))
    snapshot = getattr(solver, "variance_reduction", True)
    seconds = snapshot * _GRADIENT * evaluation_seconds(shape) + steps * step
    return Epoch(seconds, snapshot + steps * batch / (n * blocks))


def _lazy_row(shape: Shape) -> float:
    """The lazy kernel's seconds for one sampled row."""
    per_nonzero = 13 if shape.columns <= _CACHED else 22
    return _NANO * per_nonzero * (shape.nonzeros / max(shape.rows, 1) + 10)
