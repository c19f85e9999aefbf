"""Where jobs run: in this process, in local processes, or on a Dask cluster."""

from .base import Failure, Finished, Pool, Workers


def open_pool(jobs: int | None, scheduler: str | None) -> Pool:
    if scheduler:
        from .cluster import ClusterPool

        return ClusterPool(scheduler)
    if jobs:
        from .local import LocalPool

        return LocalPool(jobs)
    from .inline import InlinePool

    return InlinePool()


__all__ = ["Failure", "Finished", "Pool", "Workers", "open_pool"]
