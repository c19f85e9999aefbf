"""The work of a plan, in order: optima, facts, tuning, trials. What is already done is reused."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..solvers.facts import needs_optimum
from . import tuning
from .cases import Case
from .config.methods import Method, Recipe
from .config.model import Budget
from .config.plan import Plan
from .console import notice, progress
from .data import Objective
from .facts import FactJob
from .optima import Optima, OptimumJob, recall, remember
from .pools import Failure, Finished, Job, Pool
from .store import Store
from .trials import Record, TrialJob


class Trial(NamedTuple):
    """A reported trial."""

    case: Case
    method: Method
    number: int
    record: Record


@dataclass
class Experiment:
    plan: Plan
    store: Store
    pool: Pool
    cases: list[Case] = field(default_factory=list)
    optima: dict[Objective, Optima] = field(default_factory=dict)
    trials: list[Trial] = field(default_factory=list)
    facts: list[dict[str, Any]] = field(default_factory=list)
    tuning: list[dict[str, Any]] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    """What went wrong, each in a line."""
    _causes: set[str] = field(default_factory=set)

    def carry_out(self, cases: list[Case]) -> None:
        """All of one data set is done together, so that a worker loads it once."""
        name = cases[0].dataset
        if self.plan.config.solvers or any(map(needs_optimum, self.plan.facts)):
            self._certify(name, cases)
            cases = [case for case in cases if self.optima.keys() >= {*case.objectives.values()}]
        self.cases += cases
        self._measure(name, cases)
        self._report(name, cases, self._tune(name, cases))

    def _certify(self, name: str, cases: list[Case]) -> None:
        seconds, jobs = self.plan.config.reference.seconds, []
        owners = {each: case for case in cases for each in case.objectives.values()}
        for objective in owners:
            known = None if self.plan.options.force else recall(objective)
            if known and known.settles(seconds):
                self.optima[objective] = known
            else:
                jobs.append(OptimumJob(objective, seconds, known))
        for job, found, *_ in self._run(f"{name}: optima", jobs, len(owners)):
            if isinstance(found, Failure):
                self._fail(f"{owners[job.objective]}: the search for F* failed", found)
            else:
                self.optima[job.objective] = found
                remember(job.objective, found)

    def _measure(self, name: str, cases: list[Case]) -> None:
        wanted = [
            (case, instance, FactJob(objective, fact, self.optima[objective] if uses else None))
            for case in cases
            for instance in case.instances
            for objective in [case.objective(instance)]
            for fact in self.plan.facts
            for uses in [needs_optimum(fact)]
        ]
        jobs = {job.key: job for _, _, job in wanted}
        values = {key: None if self.plan.options.force else self.store.fact(key) for key in jobs}
        missing = [job for key, job in jobs.items() if values[key] is None]
        for job, value, *_ in self._run(f"{name}: facts", missing, len(jobs)):
            if isinstance(value, Failure):
                self._fail(f"{name}: measuring {job.name} failed", value)
            else:
                values[job.key] = value
                self.store.save_fact(job.key, job.name, value)
        self.facts += [
            case.names | {"instance": instance, "fact": job.name, "value": values[job.key]}
            for case, instance, job in wanted
        ]

    def _tune(self, name: str, cases: list[Case]) -> dict[tuple[Case, str], Recipe]:
        """The recipe to report, by case and label."""
        tuned = [(case, method) for case in cases for method in case.task.methods if method.tuned]
        wanted = {
            (case, method.label, index, number): self._tuning_job(case, method, recipe, number)
            for case, method in tuned
            for index, recipe in enumerate(method.candidates)
            for number in case.tuning_trials
        }
        records = self._trials(f"{name}: tuning", wanted)
        chosen = {}
        for case, method in tuned:
            scores = [
                tuning.score(
                    [
                        (records[case, method.label, index, k], self.optima[case.objective(k)])
                        for k in case.tuning_trials
                    ],
                    case.task.tuning_budget,
                )
                for index in range(len(method.candidates))
            ]
            best = scores.index(min(scores))
            chosen[case, method.label] = method.candidates[best]
            self.tuning += tuning.rows(case, method, scores, best)
        return chosen

    def _report(self, name: str, cases: list[Case], chosen: dict[tuple[Case, str], Recipe]) -> None:
        wanted = {}
        for case in cases:
            extras = self.plan.log | ({"x"} if self.plan.config.save_solutions else set())
            for method in case.task.methods:
                recipe = chosen.get((case, method.label), method.candidates[0])
                timed = self.plan.timed or case.task.budget.seconds
                once = not (timed or case.per_trial or recipe.build().random)
                for number in case.trials:
                    job = self._job(case, recipe, case.task.budget, 0 if once else number, extras)
                    wanted[case, method.label, number] = job
        records = self._trials(f"{name}: trials", wanted)
        self.trials += [
            Trial(case, method, number, records[case, method.label, number])
            for case in cases
            for method in case.task.methods
            for number in case.trials
        ]

    def _tuning_job(self, case: Case, method: Method, recipe: Recipe, number: int) -> TrialJob:
        budget = case.task.tuning_budget
        job = self._job(case, recipe, budget, number, set())
        return job if budget.seconds or "kernel" in method.tuned else job.with_fastest_kernel()

    def _job(
        self, case: Case, recipe: Recipe, budget: Budget, number: int, extras: set[str]
    ) -> TrialJob:
        objective = case.objective(number)
        optima = tuple(self.optima[objective].value.tolist())
        kept = frozenset(extras | budget.needs())
        return TrialJob(objective, recipe, budget, self.plan.config.seed, number, kept, optima)

    def _trials(self, what: str, wanted: dict[Any, TrialJob]) -> dict[Any, Record]:
        """`wanted` is by case, label and whatever else tells its trials apart."""
        owners = {job.keys[0]: (place, job) for place, job in wanted.items()}
        force = self.plan.options.force
        records = {
            key: None if force else self.store.trial(job) for key, (_, job) in owners.items()
        }
        missing = [job for key, (_, job) in owners.items() if records[key] is None]
        # Methods take turns, so that a slow spell of the machine falls on all alike.
        missing.sort(key=lambda job: (job.data.instance, job.objective.loss, job.number))
        for job, record, host, beside in self._run(what, missing, len(owners)):
            if isinstance(record, Failure):
                case, label, *_ = owners[job.keys[0]][0]
                self._fail(f"{case}: trial {job.number} of {label} failed", record)
                record = job.failure(self.optima[job.objective].at_zero)
            record.about.update(host=host, beside=beside)
            if record.status != "failed":
                self.store.save_trial(job, record)
            records[job.keys[0]] = record
        return {place: records[job.keys[0]] for place, job in wanted.items()}

    def _run(self, what: str, jobs: Sequence[Job], total: int) -> Iterator[Finished]:
        if jobs:
            with progress(what, total, total - len(jobs)) as advance:
                for finished in self.pool.run(jobs):
                    yield finished
                    advance()

    def _fail(self, what: str, failure: Failure) -> None:
        self.errors.append(f"{what}: {failure.cause.splitlines()[-1]}")
        # A fault in a solver is the same in all its trials.
        notice(f"{what} likewise" if failure.cause in self._causes else f"{what}:\n{failure.cause}")
        self._causes.add(failure.cause)
