"""The jobs that a plan needs, in order: optima, facts, tuning, and the reported trials."""

from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

from ..solvers.facts import needs_optimum
from . import tuning
from .cases import Case
from .config.methods import Method, Recipe
from .config.model import Budget
from .config.plan import Plan
from .jobs.base import Objective
from .jobs.facts import FactJob
from .jobs.optima import Optima, OptimumJob
from .jobs.trials import Record, TrialJob
from .work import Work

Chosen = dict[tuple[Case, str], Recipe]
"""By case and label."""


class Trial(NamedTuple):
    """A reported trial."""

    case: Case
    method: Method
    number: int
    job: TrialJob
    record: Record


@dataclass
class Experiment:
    plan: Plan
    work: Work
    cases: list[Case] = field(default_factory=list)
    optima: dict[Objective, Optima] = field(default_factory=dict)
    facts: list[dict[str, Any]] = field(default_factory=list)
    tuning: list[dict[str, Any]] = field(default_factory=list)
    trials: list[Trial] = field(default_factory=list)

    def carry_out(self, cases: list[Case]) -> None:
        """All the cases of one data set are done together, so that a worker loads it once."""
        name = cases[0].dataset
        if self.plan.config.solvers or any(map(needs_optimum, self.plan.facts)):
            cases = self._certify(f"{name}: optima", cases)
        self.cases += cases
        self._measure(f"{name}: facts", cases)
        chosen = self._tune(f"{name}: tuning", cases)
        self._report(f"{name}: trials", cases, chosen)

    def _certify(self, what: str, cases: list[Case]) -> list[Case]:
        """Returns the cases that have an optimum to be measured from."""
        jobs = [
            OptimumJob(f"{case}: the search for F*", objective, self.plan.config.reference.seconds)
            for case in cases
            for objective in case.objectives.values()
        ]
        self.optima |= self.work.optima(what, jobs)
        return [case for case in cases if self.optima.keys() >= set(case.objectives.values())]

    def _measure(self, what: str, cases: list[Case]) -> None:
        jobs = {}
        for case in cases:
            for instance, fact in product(case.instances, self.plan.facts):
                objective = case.objective(instance)
                optima = self.optima[objective] if needs_optimum(fact) else None
                jobs[case, instance, fact] = FactJob(f"{case}: {fact}", objective, fact, optima)
        self.facts += [
            case.names | {"instance": instance, "fact": fact, "value": value}
            for (case, instance, fact), value in self.work.facts(what, jobs).items()
        ]

    def _tune(self, what: str, cases: list[Case]) -> Chosen:
        tuned = [(case, method) for case in cases for method in case.task.methods if method.tuned]
        jobs = {}
        for case, method in tuned:
            budget = case.task.tuning_budget
            for (index, recipe), number in product(
                enumerate(method.candidates), case.tuning_trials
            ):
                if not budget.seconds and "kernel" not in method.tuned:
                    recipe = recipe.without("kernel")  # the same iterates, the fastest way
                title = f"{case}: tuning {method.label} at {tuning.values(method, index)}"
                job = self._job(title, case, recipe, budget, number, extras=set())
                jobs[case, method.label, index, number] = job
        records = self.work.trials(what, jobs)

        chosen = {}
        for case, method in tuned:
            scores = [
                tuning.score([(jobs[at], records[at]) for at in places])
                for index in range(len(method.candidates))
                for places in [[(case, method.label, index, k) for k in case.tuning_trials]]
            ]
            best = scores.index(min(scores))
            chosen[case, method.label] = method.candidates[best]
            self.tuning += tuning.rows(case, method, scores, best)
        return chosen

    def _report(self, what: str, cases: list[Case], chosen: Chosen) -> None:
        extras = self.plan.log | ({"x"} if self.plan.config.save_solutions else set())
        methods = [(case, method) for case in cases for method in case.task.methods]
        jobs = {}
        for case, method in methods:
            recipe = chosen.get((case, method.label), method.candidates[0])
            budget = case.task.budget
            # Its trials would differ in nothing but their time, which nothing looks at.
            once = not (
                recipe.build().random or case.per_trial or self.plan.timed or budget.seconds
            )
            for number in case.trials:
                run_as = 0 if once else number
                title = f"{case}: trial {run_as} of {method.label}"
                job = self._job(title, case, recipe, budget, run_as, extras)
                jobs[case, method.label, number] = job
        records = self.work.trials(what, jobs)
        self.trials += [
            Trial(case, method, number, jobs[place], records[place])
            for case, method in methods
            for number in case.trials
            for place in [(case, method.label, number)]
        ]

    def _job(
        self, title: str, case: Case, recipe: Recipe, budget: Budget, number: int, extras: set[str]
    ) -> TrialJob:
        objective, seed = case.objective(number), self.plan.config.seed
        levels, kept = self.optima[objective].levels, frozenset(extras | budget.needs())
        return TrialJob(title, objective, levels, recipe, budget, seed, number, kept)
