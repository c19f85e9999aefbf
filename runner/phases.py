"""The phases of a run, in order: optima, facts, tuning, and the reported trials."""

from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from ..solvers.facts import needs_optimum
from . import precision, tuning
from .bound_problems import BoundProblem
from .config.bottoms import bottom_of
from .config.budget import Budget
from .config.methods import Method
from .config.plan import Plan
from .costs import solver_on, trial_seconds
from .job_cache import JobCache
from .jobs.facts import FactJob
from .jobs.objective import Objective
from .jobs.optima import Optima, OptimumJob
from .jobs.records import Record
from .jobs.refinement import Need, RefinementJob
from .jobs.specs import MeasureSpec, Spec
from .jobs.trials import TrialJob

Chosen = dict[tuple[BoundProblem, str], Spec]
"""The winner of each tuning, by problem and label."""


class FinishedTrial(NamedTuple):
    """A trial with its place in the experiment."""

    problem: BoundProblem
    method: Method
    number: int
    job: TrialJob
    record: Record
    candidate: str = ""
    """For a tuning trial, the values that it tried, as JSON."""


@dataclass
class Phases:
    """Carries out a plan, and gathers what each phase yields."""

    plan: Plan
    cache: JobCache
    problems: list[BoundProblem] = field(default_factory=list)
    optima: dict[Objective, Optima] = field(default_factory=dict)
    needs: dict[Objective, Need] = field(default_factory=dict)
    facts: list[dict[str, Any]] = field(default_factory=list)
    tuning: list[dict[str, Any]] = field(default_factory=list)
    tuning_doubts: list[str] = field(default_factory=list)
    tuning_trials: list[FinishedTrial] = field(default_factory=list)
    trials: list[FinishedTrial] = field(default_factory=list)

    def carry_out(self, problems: list[BoundProblem]) -> None:
        """All the problems of one data set are done together, so that a worker loads it once."""
        name = problems[0].dataset
        if self.plan.config.solvers or any(map(needs_optimum, self.plan.facts)):
            problems = self._certify(f"{name}: optima", problems)
        self.problems += problems
        self._refine(f"{name}: finer optima", problems, trials_done=False)
        self._measure(f"{name}: facts", problems)
        chosen = self._tune(f"{name}: tuning", problems)
        self._report(f"{name}: trials", problems, chosen)
        self._refine(f"{name}: finer optima", problems, trials_done=True)

    def _certify(self, what: str, problems: list[BoundProblem]) -> list[BoundProblem]:
        """Returns the problems that have an optimum to be measured from."""
        seconds = self.plan.config.reference.seconds
        jobs = [
            OptimumJob(f"{bound}: the search for F*", objective, seconds)
            for bound in problems
            for objective in bound.objectives.values()
        ]
        self.optima |= self.cache.optima(what, jobs)
        return [bound for bound in problems if self.optima.keys() >= set(bound.objectives.values())]

    def _refine(self, what: str, problems: list[BoundProblem], trials_done: bool) -> None:
        """Go on with each search whose gap is too wide for the trials, or for their curves."""
        owners = {each: bound for bound in problems for each in bound.objectives.values()}
        optima = {each: self.optima[each] for each in owners if each in self.optima}
        trials = [*self.trials, *self.tuning_trials] if trials_done else []
        self.needs |= precision.needs(self.plan, self.problems, optima, trials)
        seconds = self.plan.config.reference.extra
        jobs = [
            RefinementJob(
                f"{owners[each]}: the search for F*", each, found, self.needs[each], seconds
            )
            for each, found in optima.items()
        ]
        self.optima |= self.cache.refinements(what, jobs, trials_done)

    def _measure(self, what: str, problems: list[BoundProblem]) -> None:
        jobs = {}
        for bound in problems:
            for instance, fact in product(bound.instances, self.plan.facts):
                objective = bound.objective(instance)
                optima = self.optima[objective] if needs_optimum(fact) else None
                jobs[bound, instance, fact] = FactJob(f"{bound}: {fact}", objective, fact, optima)
        self.facts += [
            bound.names | {"instance": instance, "fact": fact, "value": value}
            for (bound, instance, fact), value in self.cache.facts(what, jobs).items()
        ]

    def _tune(self, what: str, problems: list[BoundProblem]) -> Chosen:
        tuners = [
            tuning.Tuner(bound, method, partial(self._tuning_job, bound))
            for bound in problems
            for method in bound.task.methods
            if method.tuned
        ]
        tuning.run_in_rounds(what, tuners, self.cache)
        chosen = {}
        for tuner in (each for each in tuners if each.finished):
            chosen[tuner.bound, tuner.method.label] = tuner.winner().spec
            self.tuning += tuning.rows(tuner)
            self.tuning_doubts += tuning.doubts(tuner)
            self.tuning_trials += [
                FinishedTrial(tuner.bound, tuner.method, job.number, job, record, each.params)
                for each in tuner.candidates
                for job, record in each.trials
            ]
        return chosen

    def _tuning_job(self, bound: BoundProblem, title: str, solver: Spec, number: int) -> TrialJob:
        return self._job(title, bound, solver, bound.task.tuning_budget, number)

    def _report(self, what: str, problems: list[BoundProblem], chosen: Chosen) -> None:
        plan = self.plan
        extras = plan.log | ({"x"} if plan.config.save_solutions else set())
        methods = [(bound, method) for bound in problems for method in bound.task.methods]
        jobs, parallel = {}, (plan.options.jobs or 1) > 1
        # The longest go first, so that no process is left to end one while the others idle.
        for bound, method in sorted(methods, key=_seconds, reverse=True) if parallel else methods:
            spec = chosen.get((bound, method.label)) if method.tuned else method.candidates[0]
            if spec is None:
                continue
            budget, random = bound.task.budget, spec.sample.random or bound.task.start.random
            # Its trials would differ in nothing but their time, which nothing looks at.
            once = not (random or bound.per_trial or plan.timed or budget.seconds)
            bottom = bottom_of(plan, bound.role, bound.task, bound.shape.rows)
            for number in bound.trials:
                run_as = 0 if once else number
                title = f"{bound}: trial {run_as} of {method.label}"
                job = self._job(title, bound, spec, budget, run_as, extras, plan.measures)
                jobs[bound, method.label, number] = replace(job, bottom=bottom)
        records = self.cache.trials(what, jobs)
        self.trials += [
            FinishedTrial(bound, method, number, jobs[place], records[place])
            for bound, method in methods
            for number in bound.trials
            if (place := (bound, method.label, number)) in records
        ]

    def _job(
        self,
        title: str,
        bound: BoundProblem,
        solver: Spec,
        budget: Budget,
        number: int,
        extras: frozenset[str] = frozenset(),
        measures: tuple[MeasureSpec, ...] = (),
    ) -> TrialJob:
        objective = bound.objective(number)
        optima = self.optima[objective]
        if not any(measure.info.from_optimum for measure in measures):
            optima = optima.without_solution()
        seed, kept, start = self.plan.config.seed, extras | budget.needs(), bound.task.start
        return TrialJob(
            title, objective, optima, solver, budget, seed, number, kept, measures, start
        )


def _seconds(curve: tuple[BoundProblem, Method]) -> float:
    bound, method = curve
    solver = solver_on(method.candidates[0], bound.shape)
    return trial_seconds(solver, bound.task.budget, bound.shape)
