"""Jobs in the calling process, where a debugger or a profiler can see them."""

import socket
from collections.abc import Iterable, Iterator

from .base import Finished, Job, Pool, execute


class InlinePool(Pool):
    def run(self, jobs: Iterable[Job]) -> Iterator[Finished]:
        for job in jobs:
            yield Finished(job, execute(job), socket.gethostname(), beside=0)
