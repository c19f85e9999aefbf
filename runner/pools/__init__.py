"""Where jobs run: in this process, in local processes, or on a Dask cluster."""

from typing import TYPE_CHECKING

from .base import Failure, FinishedJob, Pool, WorkerCounts
from .compiling import CompilingPool

if TYPE_CHECKING:
    from distributed import Client

__all__ = ["Failure", "FinishedJob", "Pool", "WorkerCounts", "open_pool"]


def open_pool(jobs: int | None, scheduler: "str | Client | None") -> Pool:
    """Return the pool on the cluster of a `scheduler`, or of so many `jobs`, or in this process."""
    if scheduler:
        from .cluster import ClusterPool  # Dask is optional.

        return ClusterPool(scheduler)
    return CompilingPool(jobs)
