"""What a run will do on one data set, and how long that takes its processes."""

import heapq
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from ..solvers.facts import needs_optimum
from . import costs
from .config.budget import Budget
from .config.plan import Data, Plan, Task
from .jobs.specs import Spec
from .memory import Shape
from .pools import Workers


class Work(NamedTuple):
    """One job."""

    seconds: float
    cores: int = 1
    trials: int = 1
    """A search for a parameter's value is several."""


class Forecast(NamedTuple):
    trials: int
    """Those that are run, tuning included. One that several readings share counts once."""
    seconds: float
    """On the wall clock."""


def forecast(plan: Plan, data: Data, shape: Shape, workers: Workers) -> Forecast:
    """The phases follow one another, so each waits for the last job of the one before."""
    searches = dict(_searches(plan, data, shape)).values()
    phases = [dict(jobs(plan, data, shape)).values() for jobs in (_tuning, _reported)]
    seconds = wall_seconds(searches, workers.optima)
    seconds += sum(wall_seconds(phase, workers.trials) for phase in phases)
    return Forecast(sum(work.trials for phase in phases for work in phase), seconds)


def wall_seconds(jobs: Iterable[Work], workers: int) -> float:
    """A job starts, in its turn, when as many workers are idle as it has threads, or all are."""
    idle_from = [0.0] * workers
    for job in jobs:
        taken = [heapq.heappop(idle_from) for _ in range(min(job.cores, workers))]
        for _ in taken:
            heapq.heappush(idle_from, max(taken) + job.seconds)
    return max(idle_from)


Jobs = Iterator[tuple[Hashable, Work]]
"""Jobs in the order of the run, each with a key that is the same for those that are run once."""


def _searches(plan: Plan, data: Data, shape: Shape) -> Jobs:
    searched = plan.config.solvers or any(map(needs_optimum, plan.facts))
    for task in data.tasks if searched else ():
        work = Work(costs.search_seconds(plan.config.reference, shape, _legs(task)))
        instances = task.trials + task.tuning_trials if data.assignment.source.per_trial else 1
        yield from (((_objective(task), instance), work) for instance in range(instances))


def _tuning(plan: Plan, data: Data, shape: Shape) -> Jobs:
    for task in data.tasks:
        for method in (method for method in task.methods if method.tuned):
            tries, cost = method.search_size
            for spec in method.candidates:
                key, work = _trial(task, spec, task.tuning_budget, shape, frozenset())
                key, work = (key, *method.auto), Work(cost * work.seconds, work.cores, tries)
                yield from (((key, number), work) for number in range(task.tuning_trials))


def _reported(plan: Plan, data: Data, shape: Shape) -> Jobs:
    trials, repeated = [], data.assignment.source.per_trial or plan.timed
    for task in data.tasks:
        for method in task.methods:
            key, work = _trial(task, method.candidates[0], task.budget, shape, plan.log)
            random = method.candidates[0].sample.random or task.start.random
            tried = tuple(spec.digest for spec in method.candidates)
            count = task.trials if random or repeated or task.budget.seconds else 1
            trials += [(number, (key, tried, number), work) for number in range(count)]
    trials.sort(key=lambda trial: (trial[0], -trial[2].seconds))
    yield from ((key, work) for _, key, work in trials)


def _trial(
    task: Task, spec: Spec, budget: Budget, shape: Shape, log: frozenset[str]
) -> tuple[Hashable, Work]:
    solver = costs.solver_on(spec, shape)
    seconds = costs.trial_seconds(solver, budget, shape, budget.needs() | log, _legs(task))
    key = _objective(task), task.start.digest, spec.digest, budget.model_dump_json()
    return key, Work(seconds, spec.sample.cores)


def _objective(task: Task) -> Hashable:
    return task.terms.digest, repr(task.l1), repr(task.l2)


def _legs(task: Task) -> int:
    return getattr(task.l1, "path", 1)
