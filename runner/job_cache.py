"""Gets the results of jobs: from where they were kept, or else from the pool, keeping them."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from .console import notice, progress
from .jobs import optima
from .jobs.base import Job
from .jobs.facts import FactJob
from .jobs.objective import Objective
from .jobs.optima import Optima, OptimumJob
from .jobs.records import Record
from .jobs.refinement import RefinementJob
from .jobs.trials import TrialJob
from .pools import Failure, Finished, Pool
from .store import Store

Place = TypeVar("Place", bound=Hashable)


@dataclass
class JobCache:
    """Each method takes jobs by their place in the experiment, and gives results by the same."""

    store: Store
    pool: Pool | None
    """Without one, a job that is not done yet is left out of the results."""
    force: bool
    after_trial: Callable[[], None] = lambda: None
    """It is called whenever a new trial has been kept."""
    errors: list[str] = field(default_factory=list)
    """What went wrong, each in a line."""
    _results: dict[str, Any] = field(default_factory=dict)
    _causes: set[str] = field(default_factory=set)

    def without_pool(self) -> "JobCache":
        """A view of what is done so far."""
        return replace(self, pool=None)

    def optima(self, what: str, jobs: Iterable[OptimumJob]) -> dict[Objective, Optima]:
        """F* for each objective. One whose search failed is left out."""

        def with_earlier(job: OptimumJob) -> OptimumJob:
            if self.force or job.key in self._results:
                return job
            job = replace(job, earlier=optima.recall(job.objective))
            return job if job.settled else replace(job, refined=optima.recall(job.objective, True))

        def keep(done: Finished) -> Optima | None:
            if isinstance(done.result, Failure):
                return None
            optima.remember(done.job.objective, done.result)
            return done.result

        wanted = {job.objective: with_earlier(job) for job in dict.fromkeys(jobs)}
        found = self._obtain(what, wanted, lambda job: job.settled, keep)
        return {objective: each for objective, each in found.items() if each}

    def refinements(
        self, what: str, jobs: Iterable[RefinementJob], trials_done: bool
    ) -> dict[Objective, Optima]:
        """Better optima for the objectives whose gap is wider than their need."""

        def from_the_best(job: RefinementJob) -> RefinementJob:
            return replace(job, earlier=optima.recall(job.objective, refined=True) or job.earlier)

        def recall(job: RefinementJob) -> Optima | None:
            if job.pending:
                if self.pool:
                    notice(job.announcement)
                return None
            if not trials_done and optima.recall(job.objective, refined=True):
                optima.remember(job.objective, job.earlier)
            return job.earlier

        def keep(done: Finished) -> Optima | None:
            if isinstance(done.result, Failure):
                return None
            optima.remember(done.job.objective, done.result, refined=trials_done)
            return done.result

        short = (from_the_best(job) for job in jobs if job.need.unmet(job.earlier.levels))
        wanted = {job.objective: job for job in short}
        # What `force` has just found need not be found again.
        found = replace(self, force=False)._obtain(what, wanted, recall, keep)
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
        results, distinct = self._results, {job.key: job for job in jobs.values()}
        for key, job in distinct.items():
            if key not in results and not self.force and (found := recall(job)) is not None:
                results[key] = found
        missing = [job for key, job in distinct.items() if key not in results]
        if missing and self.pool:
            with progress(what, len(distinct), len(distinct) - len(missing)) as bar:

                def show(job: Job, share: float | None) -> None:
                    bar.within(job.key, job.title.rpartition(": ")[2], share)

                for done in self.pool.run(missing, show):
                    if isinstance(done.result, Failure):
                        self._report(done.job, done.result)
                    results[done.job.key] = keep(done)
                    bar(key=done.job.key)
                    if isinstance(done.job, TrialJob):
                        self.after_trial()
        return {place: results[job.key] for place, job in jobs.items() if job.key in results}

    def _report(self, job: Job, failure: Failure) -> None:
        self.errors.append(f"{job.title} failed: {failure.summary}")
        # A fault in a solver is the same in all its trials.
        if failure.cause not in self._causes:
            notice(f"{job.title} failed:\n{failure.cause}")
        self._causes.add(failure.cause)
