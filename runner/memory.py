"""The memory that a run will need, from the shape of its data, and the processes that fit in it."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

from ..datasets import DataError, Description, describe
from ..solvers.parameters import Scaled
from .config.options import Options
from .config.plan import Data, Task
from .console import notice, size
from .pools import Workers

# A process's bytes: the interpreter, and vectors of each length.
_BASE, _PER_ROW, _PER_COLUMN = 4e8, 100, 120
_PER_NONZERO = 12


class Shape(NamedTuple):
    rows: int
    columns: int
    nonzeros: int

    @property
    def dense(self) -> bool:
        """Whether the kernels store it with its zeros. Data of unknown width is not."""
        return 2 * self.nonzeros >= self.rows * self.columns > 0


class Footprint(NamedTuple):
    """The bytes that one phase of a run takes."""

    shared: float
    each: float

    def of(self, workers: int) -> float:
        return self.shared + workers * self.each

    def fitting(self, wanted: int) -> int:
        """How many of the wanted processes fit on this machine. It is 1 even if none does."""
        return max(1, min(wanted, int((machine_memory() - self.shared) // self.each)))


def footprints(data: Data, shape: Shape) -> tuple[Footprint, Footprint]:
    """Those of the search for F*, which copies out the columns that it works on, and of trials."""
    by_rows, by_columns = (
        _PER_NONZERO * (shape.nonzeros + shape.rows),
        _PER_NONZERO * shape.nonzeros,
    )
    own = _BASE + _PER_ROW * shape.rows + _PER_COLUMN * shape.columns
    copying = Footprint(by_rows, own + by_columns)
    sharing = Footprint(by_rows + by_columns, own)
    # The kernels' view of dense data is a copy with the zeros filled in.
    shares = not shape.dense and all(map(_copies_nothing, data.tasks))
    return copying, sharing if shares else copying


def _copies_nothing(task: Task) -> bool:
    """Libraries and methods with a working set copy the data, and a user's method may."""
    specs = (method.candidates[0] for method in task.methods)
    ours = all(spec.origin.built_in and isinstance(spec.sample, Scaled) for spec in specs)
    return ours and not task.terms.intercept


def needed_memory(data: Data, shape: Shape, workers: Workers) -> float:
    """The most bytes that the run takes on this machine while it works on this data."""
    return max(map(Footprint.of, footprints(data, shape), workers))


def fitting_workers(data: Data, shape: Shape, options: Options) -> Workers:
    """The processes that --jobs asks for, or as many of them as fit."""
    return Workers(*(each.fitting(options.jobs or 1) for each in footprints(data, shape)))


def machine_memory() -> int:
    """The bytes that this process may use. In a container or a SLURM job they are fewer."""
    total = psutil.virtual_memory().total
    return min([total, *cgroup_limits(Path("/"))])


def cgroup_limits(root: Path) -> Iterator[int]:
    """The limits of this process's control group and of all above it, in either version."""
    groups = [("", "/")]
    with suppress(OSError):
        lines = (root / "proc/self/cgroup").read_text().splitlines()
        groups += [(each[1], each[2]) for line in lines if len(each := line.split(":", 2)) == 3]
    for controllers, group in [*groups, ("memory", "/")]:
        if controllers and "memory" not in controllers.split(","):
            continue
        folder = root / "sys/fs/cgroup" / controllers
        file = "memory.limit_in_bytes" if controllers else "memory.max"
        own = PurePosixPath(group.lstrip("/"))
        for level in (own, *own.parents):
            with suppress(OSError, ValueError):  # no limit is written as "max"
                yield int((folder / level / file).read_text())


def check_memory(data: Data, shape: Shape) -> None:
    """Refuse data that is too large for even one process."""
    if (needed := needed_memory(data, shape, Workers(1, 1))) > (there := machine_memory()):
        rows, columns, nonzeros = shape
        raise data.node.error(
            f"{data.assignment.source.label} ({rows:,} × {columns:,}, {nonzeros:,} nonzeros) needs "
            f"about {size(needed)} of memory, and this machine has {size(there)}"
        )


def workers_for(data: Data, shape: Shape, options: Options) -> Workers:
    """The processes that may work on this data. A notice says if they are fewer than --jobs."""
    check_memory(data, shape)
    if text := lowered_jobs(data, shape, options):
        notice(text)
    return fitting_workers(data, shape, options)


def lowered_jobs(data: Data, shape: Shape, options: Options) -> str:
    """Why this data gets fewer processes than --jobs asks for; empty if it does not."""
    workers, jobs = fitting_workers(data, shape, options), options.jobs or 1
    if workers == (asked := Workers(jobs, jobs)):
        return ""
    return (
        f"{data.assignment.source.label} would need about {size(needed_memory(data, shape, asked))}"
        f" with --jobs {jobs}, and this machine has {size(machine_memory())}, so the run uses "
        f"--jobs {workers.optima} for its optima and --jobs {workers.trials} for its trials"
    )


def check_memory_ahead(data: Data, options: Options) -> None:
    """Refuse before hours go into a download, if the shape of the data is known beforehand."""
    data, known = expected(data, options)
    if known.rows and known.columns:
        check_memory(data, Shape(known.rows, known.columns, known.nonzeros))


def expected(data: Data, options: Options) -> tuple[Data, Description]:
    """The data or its fallback, as far as can be told without trying the network."""
    try:
        known = describe(data.assignment.source)
    except DataError as error:
        raise data.node.error(str(error)) from None
    if known.download_bytes != 0 and options.network_is_off and data.fallback and options.fallback:
        return expected(data.fallback, options)
    return data, known
