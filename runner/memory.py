"""The memory that a run will need, from the shape of its data, and the processes that fit in it."""

from typing import NamedTuple

from ..datasets import DataError, Description, describe
from ..datasets.machine import machine_memory
from ..datasets.progress import in_units
from ..solvers.parameters import Scaled
from .config.model import Options
from .experiment import Case, CaseGroup, DataShape
from .pools import WorkerCounts

# The bytes of a process: the interpreter, and vectors of each length.
_BASE = 4e8
_PER_ROW = 100
_PER_COLUMN = 120
_PER_COLUMN_AND_CLASS = 300
_PER_NONZERO = 12


class Footprint(NamedTuple):
    """The bytes that one phase of a run takes."""

    shared: float
    per_process: float

    def of(self, processes: int) -> float:
        """Return the bytes that so many `processes` take together."""
        return self.shared + processes * self.per_process

    def fitting(self, wanted: int) -> int:
        """Return how many of the `wanted` processes fit on this machine, or 1 if none does."""
        room = int((machine_memory() - self.shared) // self.per_process)
        return max(1, min(wanted, room))


def needed_memory(group: CaseGroup, shape: DataShape, workers: WorkerCounts) -> float:
    """Return the most bytes that so many `workers` take for a `group` on data of this `shape`."""
    optima, trials = _footprints(group, shape)
    return max(optima.of(workers.optima), trials.of(workers.trials))


def fitting_workers(group: CaseGroup, shape: DataShape, options: Options) -> WorkerCounts:
    """Return the processes that the `options` ask for, or those that fit a `group`'s `shape`."""
    optima, trials = _footprints(group, shape)
    return WorkerCounts(optima.fitting(options.jobs or 1), trials.fitting(options.jobs or 1))


def lowered_jobs(group: CaseGroup, shape: DataShape, options: Options) -> str:
    """Say why a `group` with data of this `shape` gets fewer processes than the `options` ask for.

    The text is empty if it gets them all.
    """
    jobs = options.jobs or 1
    asked = WorkerCounts(jobs, jobs)
    workers = fitting_workers(group, shape, options)
    if workers == asked:
        return ""
    needed = needed_memory(group, shape, asked)
    return (
        f"{group.data.source.label} would need about {in_units(needed)} "
        f"with --jobs {jobs}, and this machine has {in_units(machine_memory())}, so the run uses "
        f"--jobs {workers.optima} for its optima and --jobs {workers.trials} for its trials"
    )


def check_memory(group: CaseGroup, shape: DataShape) -> None:
    """Refuse a `group` whose data, of this `shape`, is too large for even one process."""
    needed = needed_memory(group, shape, WorkerCounts(1, 1))
    if needed > machine_memory():
        rows, columns, nonzeros, margins = shape
        classes = f", {margins:,} classes" if margins > 1 else ""
        raise group.data.node.error(
            f"{group.data.source.label} ({rows:,} × {columns:,}, {nonzeros:,} nonzeros{classes}) "
            f"needs about {in_units(needed)} of memory, and this machine has "
            f"{in_units(machine_memory())}"
        )


def check_memory_ahead(group: CaseGroup, options: Options) -> None:
    """Refuse a `group` before hours go into its download under these `options`, if that can be."""
    group, data = expected(group, options)
    if data.rows and data.columns:
        check_memory(group, DataShape(data.rows, data.columns, data.nonzeros))


def expected(group: CaseGroup, options: Options) -> tuple[CaseGroup, Description]:
    """Return a `group`, or the fallback that the `options` foretell, and what its data is like."""
    try:
        data = describe(group.data.source)
    except DataError as error:
        raise group.data.node.error(str(error)) from None
    if data.download_bytes != 0 and options.network_is_off and group.fallback and options.fallback:
        return expected(group.fallback, options)
    return group, data


def _footprints(group: CaseGroup, shape: DataShape) -> tuple[Footprint, Footprint]:
    """Those of the search for F*, which copies out the columns that it works on, and of trials."""
    by_rows = _PER_NONZERO * (shape.nonzeros + shape.rows)
    by_columns = _PER_NONZERO * shape.nonzeros
    per_column = _PER_COLUMN if shape.margins == 1 else _PER_COLUMN_AND_CLASS
    own = _BASE + shape.margins * (_PER_ROW * shape.rows + per_column * shape.columns)
    copying = Footprint(by_rows, own + by_columns)
    # The kernels' view of dense data is a copy with the zeros filled in.
    if shape.dense or any(map(_may_copy_the_data, group.cases)):
        return copying, copying
    return copying, Footprint(by_rows + by_columns, own)


def _may_copy_the_data(case: Case) -> bool:
    """Libraries and methods with a working set copy the data, and a user's method may."""
    for curve in case.curves:
        solver = curve.candidates[0]
        if not (solver.origin.built_in and isinstance(solver.sample, Scaled)):
            return True
    return case.terms.intercept
