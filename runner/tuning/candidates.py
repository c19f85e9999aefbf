"""The settings that a tuning tries, each with its trials."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field

from ...plugins import active
from ..bound_problems import BoundProblem
from ..config.methods import Method
from ..errors import ConfigError
from ..jobs.records import Record
from ..jobs.specs import Spec, parameters
from ..jobs.trials import TrialJob

Trial = tuple[TrialJob, Record]
MakeJob = Callable[[str, Spec, int], TrialJob]
"""It makes a tuning trial from a title, a solver and the trial's number."""


@dataclass(eq=False)
class Candidate:
    spec: Spec
    params: str
    """The values of the tuned parameters, as JSON."""
    jobs: list[TrialJob]
    """Its trials, each with the whole tuning budget."""
    trials: list[Trial] = field(default_factory=list)
    """Those that its score rests on."""
    passes_spent: float = 0.0
    """In all its trials, also in a probe that a longer trial has replaced."""
    edges: list[str] = field(default_factory=list)
    """For a search's winner, the parameters that are still better at the end of their range."""

    @property
    def stopped_early(self) -> bool:
        return any(record.about.get("stopped_early") for _, record in self.trials)

    def add(self, trials: list[Trial]) -> None:
        self.trials += trials
        for _, record in trials:
            legs = map(record.leg, set(record.points["path_index"]))
            self.passes_spent += sum(leg["passes"][-1] for leg in legs)

    def restart(self, trials: list[Trial]) -> None:
        self.trials = []
        self.add(trials)


@dataclass
class Candidates:
    """Those of one method on one problem that share a combination of its listed values."""

    bound: BoundProblem
    method: Method
    combination: int
    make_job: MakeJob
    _by_values: dict[tuple, Candidate | None] = field(default_factory=dict)
    _by_params: dict[str, Candidate] = field(default_factory=dict)

    def at(self, values: dict[str, float]) -> Candidate | None:
        """The one with these values of the `auto` parameters, unless the method refuses it."""
        if (key := tuple(sorted(values.items()))) not in self._by_values:
            spec = self._spec(values) if values else self.method.candidates[self.combination]
            self._by_values[key] = self._candidate(spec) if spec else None
        return self._by_values[key]

    def in_order(self) -> list[Candidate]:
        """All that were asked for, by rising values."""
        found = (self._by_values[key] for key in sorted(self._by_values))
        return list(dict.fromkeys(filter(None, found)))

    def _spec(self, values: dict[str, float]) -> Spec | None:
        try:
            spec = self.method.with_values(self.combination, values)
        except ConfigError:
            return None
        objective = self.bound.objective(0)
        with active(spec.origin):
            asked = self.bound.task.formulation(objective.l1[-1], objective.l2)
            return None if spec.sample.refusal_of(asked) else spec

    def _candidate(self, spec: Spec) -> Candidate:
        """A solver may round what it is given, so that two values are one candidate."""
        bound, method = self.bound, self.method
        params = json.dumps(parameters({key: spec.params[key] for key in method.tuned}))
        # Our kernels give the same iterates, so the fastest will do.
        fixed = "kernel" in method.tuned or bound.task.tuning_budget.seconds
        run_as = spec.without("kernel") if spec.origin.built_in and not fixed else spec
        title = f"{bound}: tuning {method.label} at {params}"
        jobs = [self.make_job(title, run_as, number) for number in bound.tuning_trials]
        return self._by_params.setdefault(params, Candidate(spec, params, jobs))
