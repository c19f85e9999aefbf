"""The memory that a run will need, from the shape of its data."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

from ..datasets import DataError, Description, describe
from .config.options import Options
from .config.plan import Data
from .console import size

# A worker's bytes: the interpreter, vectors of each length, and the data again by columns.
_BASE, _PER_ROW, _PER_COLUMN, _PER_NONZERO = 4e8, 100, 120, 12


def needed_memory(rows: int, columns: int, nonzeros: int, options: Options) -> float:
    """Bytes on this machine. Workers share one mapped copy of the data."""
    workers = 1 if options.scheduler else options.jobs or 1
    own = _BASE + _PER_ROW * rows + _PER_COLUMN * columns + _PER_NONZERO * nonzeros
    return _PER_NONZERO * (nonzeros + rows) + workers * own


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


def check_memory(data: Data, shape: tuple[int, int, int], options: Options) -> None:
    """`shape` is rows, columns and nonzeros."""
    if (needed := needed_memory(*shape, options)) > (there := machine_memory()):
        rows, columns, nonzeros = shape
        fewer = f" with --jobs {options.jobs}" if (options.jobs or 1) > 1 else ""
        raise data.node.error(
            f"{data.assignment.source.label} ({rows:,} × {columns:,}, {nonzeros:,} nonzeros) needs "
            f"about {size(needed)} of memory{fewer}, and this machine has {size(there)}"
        )


def check_memory_ahead(data: Data, options: Options) -> None:
    """Refuse before hours go into a download, if the shape of the data is known beforehand."""
    data, known = expected(data, options)
    if known.rows and known.columns:
        check_memory(data, (known.rows, known.columns, known.nonzeros), options)


def expected(data: Data, options: Options) -> tuple[Data, Description]:
    """The data or its fallback, as far as can be told without trying the network."""
    try:
        known = describe(data.assignment.source)
    except DataError as error:
        raise data.node.error(str(error)) from None
    if known.download_bytes != 0 and options.network_is_off and data.fallback and options.fallback:
        return expected(data.fallback, options)
    return data, known
