"""Gets the results of jobs: from where they were kept, or else from the pool, keeping them."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from .console import notice, progress
from .jobs import optima
from .jobs.base import Job, Objective
from .jobs.facts import FactJob
from .jobs.optima import Optima, OptimumJob
from .jobs.trials import Record, TrialJob
from .pools import Failure, Finished, Pool
from .store import Store

Place = TypeVar("Place", bound=Hashable)


@dataclass
class Work:
    """Each method takes jobs by their place in the experiment, and gives results by the same."""

    store: Store
    pool: Pool
    force: bool
    errors: list[str] = field(default_factory=list)
    """What went wrong, each in a line."""
    _causes: set[str] = field(default_factory=set)

    def optima(self, what: str, jobs: Iterable[OptimumJob]) -> dict[Objective, Optima]:
        """Without those whose search failed."""
        kept = {job: None if self.force else optima.recall(job.objective) for job in jobs}

        def settled(job: OptimumJob) -> Optima | None:
            return job.earlier if job.earlier and job.earlier.settles(job.seconds) else None

        def keep(done: Finished) -> Optima | None:
            if isinstance(done.result, Failure):
                return None
            optima.remember(done.job.objective, done.result)
            return done.result

        wanted = {job.objective: replace(job, earlier=earlier) for job, earlier in kept.items()}
        found = self._obtain(what, wanted, settled, keep)
        return {objective: each for objective, each in found.items() if each}

    def facts(self, what: str, jobs: Mapping[Place, FactJob]) -> dict[Place, float | None]:
        def keep(done: Finished) -> float | None:
            if isinstance(done.result, Failure):
                return None
            self.store.save_fact(done.job, done.result)
            return done.result

        return self._obtain(what, jobs, self.store.fact, keep)

    def trials(self, what: str, jobs: Mapping[Place, TrialJob]) -> dict[Place, Record]:
        """A failed trial is reported but not kept, so that the next run tries it again."""

        def keep(done: Finished) -> Record:
            failed = isinstance(done.result, Failure)
            record = done.job.failure() if failed else done.result
            record.about.update(host=done.host, beside=done.beside)
            if not failed:
                self.store.save_trial(done.job, record)
            return record._replace(x=None)

        # Methods take turns, so that a slow spell of the machine falls on all alike.
        turns = sorted(jobs.items(), key=lambda item: item[1].turn)
        return self._obtain(what, dict(turns), self.store.trial, keep)

    def _obtain(
        self,
        what: str,
        jobs: Mapping[Place, Job],
        recall: Callable[[Any], Any],
        keep: Callable[[Finished], Any],
    ) -> dict[Place, Any]:
        distinct = {job.key: job for job in jobs.values()}
        results = {key: None if self.force else recall(job) for key, job in distinct.items()}
        if missing := [job for key, job in distinct.items() if results[key] is None]:
            with progress(what, len(distinct), len(distinct) - len(missing)) as advance:
                for done in self.pool.run(missing):
                    if isinstance(done.result, Failure):
                        self._report(done.job, done.result)
                    results[done.job.key] = keep(done)
                    advance()
        return {place: results[job.key] for place, job in jobs.items()}

    def _report(self, job: Job, failure: Failure) -> None:
        self.errors.append(f"{job.title} failed: {failure.cause.splitlines()[-1]}")
        # A fault in a solver is the same in all its trials.
        if failure.cause not in self._causes:
            notice(f"{job.title} failed:\n{failure.cause}")
        self._causes.add(failure.cause)
