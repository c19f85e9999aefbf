"""The seconds that a job takes, from the shape of the data alone.

The constants are times on one core of an AMD EPYC with AVX2, each measured on the operation that it
names. A method of no family that is known here is charged a gradient for a pass, or if it is random
a pass of coordinate descent.
"""

import math
from typing import NamedTuple

from ..problems import ProblemError
from ..problems.reference import SECONDS
from ..solvers import Solver
from ..solvers.epoch_log import log_every_of
from ..solvers.parameters import Coordinatewise, Scaled, VarianceReduced
from ..solvers.stochastic_gradient import StochasticGradient
from .config.budget import PASSES_TO_CONVERGE, Budget
from .experiment import DataShape
from .jobs.job import Job
from .jobs.optimum import OptimumJob, RefinementJob
from .jobs.specs import Spec
from .jobs.stopping import EVERY_EPOCH_UNTIL
from .jobs.trial import TrialJob
from .provenance import cores

PASSES_TO_MEET_A_RULE = 200
"""A guess, for a trial that only a rule or a count ends. On a path a warm start saves half."""

_NANO = 1e-9
_CACHED = 2**18
"""The length up to which a vector stays in the processor's cache."""

# These are in units of one evaluation of F.
_GRADIENT = 1.5
_COORDINATE_PASS = 3
_THREADED_PASS = 7
_SET_UP = 10
_SEARCH = 1000


class EpochCost(NamedTuple):
    """What one epoch of a method takes."""

    seconds: float
    passes: float


def job_seconds(job: Job, shape: DataShape) -> float:
    """Return about how long a `job` takes on data of this `shape`. A fact takes no time."""
    path_length = len(job.objective.l1)
    if not job.objective.terms.multiclass:
        shape = shape._replace(margins=1)
    if isinstance(job, TrialJob):
        standard = [measure.spec.sample for measure in job.measures if measure.is_standard]
        logging = sum(measure.evaluations for measure in standard)
        solver = solver_on(job.solver, shape)
        return job.search_size.cost * trial_seconds(solver, job.budget, shape, logging, path_length)
    search = _SEARCH * evaluation_seconds(shape)
    if isinstance(job, OptimumJob):
        limit = job.seconds or SECONDS + 3e-6 * shape.nonzeros
        # Each λ of a path but the first starts near its optimum.
        return min(search, limit) + (path_length - 1) * min(search / 10, limit)
    if isinstance(job, RefinementJob):
        return len(job.pending) * min(search, job.seconds)
    return 0.0


def reading_seconds(shape: DataShape) -> float:
    """Return the seconds to unpack and parse data of this `shape`, or to draw it."""
    return 400 * _NANO * shape.nonzeros


def solver_on(spec: Spec, shape: DataShape) -> Solver:
    """Return the solver of a `spec`, with the values of the formulas that a `shape` decides."""
    try:
        return spec.with_quantities({"n": shape.rows, "d": shape.columns}).sample
    except ProblemError:  # The run reports this, once the data is read.
        return spec.sample


def trial_seconds(
    solver: Solver, budget: Budget, shape: DataShape, logging: float = 0, path_length: int = 1
) -> float:
    """Return the seconds of one trial, with its set-up and its logging.

    Args:
        solver: The method.
        budget: When it stops at each λ.
        shape: That of the data.
        logging: What the measures cost at each point, in evaluations of F.
        path_length: The number of values of λ.
    """
    epoch = epoch_of(solver, shape)
    passes = budget.passes or math.inf
    if budget.has_a_rule and (passes == PASSES_TO_CONVERGE or path_length > 1):
        passes = min(passes, PASSES_TO_MEET_A_RULE / min(path_length, 2))
    if budget.has_only_counts:
        passes = PASSES_TO_MEET_A_RULE
    epochs = math.ceil(min(passes / epoch.passes, (budget.seconds or math.inf) / epoch.seconds))
    points = 1 + min(epochs, EVERY_EPOCH_UNTIL) + 100 * math.log(max(epochs / EVERY_EPOCH_UNTIL, 1))
    seconds = epochs * epoch.seconds
    log_every = log_every_of(solver)
    if log_every:
        points = max(points, epochs * epoch.passes / max(log_every, 1 / max(shape.rows, 1)))
        seconds *= 2  # A copy of the method takes the steps again.
    evaluations = _SET_UP + points * (1 + logging)
    return path_length * (seconds + evaluations * evaluation_seconds(shape))


def evaluation_seconds(shape: DataShape) -> float:
    """Return the seconds to evaluate F on data of this `shape`."""
    per_nonzero = _by_layout(shape, dense=0.8, cached=1, uncached=3)
    if shape.margins > 1:
        per_nonzero = _per_nonzero_of_classes(shape)
    vectors = 40 * shape.rows + 10 * shape.columns
    return _NANO * (per_nonzero * shape.nonzeros + (1 + shape.margins) / 2 * vectors + 20_000)


def epoch_of(solver: Solver, shape: DataShape) -> EpochCost:
    """Return what one epoch of a `solver` takes on data of this `shape`."""
    evaluation = evaluation_seconds(shape)
    if isinstance(solver, VarianceReduced):
        return _variance_reduced(solver, shape)
    if isinstance(solver, StochasticGradient):
        if shape.margins > 1:
            steps = shape.rows / solver.batch if isinstance(solver.batch, int) else 1
            sweeps = steps * _NANO * shape.columns * shape.margins
            return EpochCost(2 * evaluation + sweeps, 1)
        return EpochCost(shape.rows * _lazy_row(shape), 1)
    batch = getattr(solver, "batch", "full")
    if isinstance(solver, Scaled) and isinstance(batch, int) and batch > 0:
        # A greedy step ranks all coordinates, and a mirror step takes a power of each.
        steps = shape.rows / batch * 9 * _NANO * shape.columns
        return EpochCost(_GRADIENT * evaluation + steps, 2)
    if not solver.random:
        return EpochCost(_GRADIENT * evaluation, 1)
    work: float = _COORDINATE_PASS
    if solver.cores > 1:
        work = _THREADED_PASS / min(solver.cores, cores())
    passes = solver.epoch if isinstance(solver, Coordinatewise) else 1
    return EpochCost(passes * work * evaluation, passes)


def _variance_reduced(solver: VarianceReduced, shape: DataShape) -> EpochCost:
    """A step takes whole rows however narrow its block, so a pass takes B times n of them."""
    n = max(shape.rows, 1)
    batch = solver.batch
    blocks = min(getattr(solver, "blocks", 1), max(shape.columns, 1))
    steps = solver.steps or blocks * n / batch
    if isinstance(steps, str):
        steps = float(steps[:-1] or 1) * n
    if getattr(solver, "active_set", False) and getattr(solver, "active_batch", False):
        # Half of the blocks are taken to be active, and each active block adds a row to the batch.
        steps /= 2
        batch = math.ceil(blocks / 2)
    per_nonzero = _by_layout(shape, dense=1.2, cached=2.5, uncached=6)
    sweep = (2 if solver.momentum else 0.5) * shape.columns / blocks
    if shape.margins > 1:
        per_nonzero = 2 * _per_nonzero_of_classes(shape)
        sweep = 0.5 * shape.columns * shape.margins / blocks
    # Among very many rows, each one that is drawn must first be fetched from memory.
    fetch = 0
    if n > _CACHED:
        fetch = 300 if solver.momentum else 130
    dense = _NANO * (batch * (fetch + (shape.nonzeros / n + 10) * per_nonzero) + sweep)
    lazy = batch * _lazy_row(shape)
    step = {"dense": dense, "lazy": lazy}.get(solver.kernel, min(dense, lazy))
    if shape.margins > 1:
        step = dense
    full_gradients = 1 if getattr(solver, "variance_reduction", True) else 0
    seconds = full_gradients * _GRADIENT * evaluation_seconds(shape) + steps * step
    return EpochCost(seconds, full_gradients + steps * batch / (n * blocks))


def _by_layout(shape: DataShape, dense: float, cached: float, uncached: float) -> float:
    """The constant for dense data, for sparse data whose x fits in the cache, or for any other."""
    if shape.dense:
        return dense
    return cached if shape.columns <= _CACHED else uncached


def _per_nonzero_of_classes(shape: DataShape) -> float:
    """The nanoseconds of a product with K margins, which are taken eight at a time."""
    per_eight = 1.2 if shape.columns * shape.margins <= _CACHED else 4
    return per_eight * math.ceil(shape.margins / 8)


def _lazy_row(shape: DataShape) -> float:
    """The lazy kernel's seconds for one sampled row."""
    per_nonzero = 13 if shape.columns <= _CACHED else 22
    return _NANO * per_nonzero * (shape.nonzeros / max(shape.rows, 1) + 10)
