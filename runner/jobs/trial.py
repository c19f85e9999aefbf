"""A trial: one method on one objective with one random stream, and what it is known by."""

import json
import math
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ...plugins import Origin
from ...plugins.errors import in_one_line
from ...plugins.libraries import imported_packages
from ...problems import Problem
from ...problems.measures import Setting
from ...schema import Status
from ...schema.store import Store, key_of
from ...schema.versions import TRIALS_VERSION
from ...solvers import Solver
from ...solvers.epoch_log import log_every_of
from ...solvers.libraries.base import Library
from ...solvers.own_numbers import OwnNumbers, UnusableName
from ..config.budget import Budget
from .job import OFF_THE_CLOCK, Job, Observer
from .loop import Clock, TrialLoop, checked_steps, explaining_assignments, limited_to
from .objective import Start, Workspace
from .optimum import Optima
from .record import LastSteps, StoredTrial, TrialLog, TrialRecord
from .specs import MeasureSpec, Spec, is_compiled, parameters, sealed
from .stopping import Bottom, Cutoff, Point, StoppingRule

GRACE = 5.0
"""The seconds that an epoch may take beyond those that the budget and the data explain."""
_MOST_WARM_UP_POINTS = 100
"""The warm-up ends after so many inner points, since a user's epoch may never end."""


class TrialIdentity(NamedTuple):
    """A stored trial is known by all that its iterates depend on, and not by its budget or labels.

    - A change that moves no number runs nothing again. Such are changes to labels, figures, the
      order of solvers, a data file's name, an unused test file, and the comments, docstrings and
      error messages in code. So are a default that is written out, and weights that are all 1.
    - A smaller budget runs nothing again if the stored trial can be cut to exactly what a fresh run
      would give. That rules out a path of λ, a saved solution, a limit in seconds, and an end at an
      epoch that was not logged.
    - Further trials, solvers or tuning values run only the new ones.
    - A solver runs again if its parameters, any code that it runs, or its library's version change.
    - Every trial that is affected runs again after a change to the data's numbers, the problem, the
      code of its loss or penalty, the start or the seed. The same goes for a larger budget, a new
      or edited measure, and a solution that was not saved.

    What a script or a notebook defines is known by its code and by every value that it refers to.
    Its trials run every time if it takes in values that cannot be seen: through `globals`, `eval`,
    `exec`, `open`, the environment, a generator that it did not create, or a reader of files such
    as `np.load`.
    """

    objective: str
    """The key of the numbers of the training data, the labels, the terms and the weights."""
    terms: str
    """A hash of the code of the loss and of the penalty."""
    method: str
    """A hash of the solver's code and of all its parameters."""
    start: str
    seed: int
    number: int


class SearchSize(NamedTuple):
    """What a search with `tune: auto` usually takes."""

    trials: int = 1
    cost: float = 1.0
    """In trials with the whole tuning budget."""


@dataclass(frozen=True)
class TrialJob(Job):
    """Runs one trial, or finds it among the stored ones."""

    optima: Optima | None
    """None for `solve`, which knows no F*. In a run that seeks none, its values are NaN."""
    solver: Spec
    budget: Budget
    seed: int
    number: int
    measures: tuple[MeasureSpec, ...] = ()
    keeps_solution: bool = False
    start: Start = field(default_factory=Start)
    bottom: Bottom = ()
    cutoff: Cutoff | None = None
    """Only a trial of `tune: auto` has one."""
    tuned_by: MeasureSpec | None = None
    """For a tuning trial: the one of its `measures` that scores it, in the place of F − F*."""
    search_size: SearchSize = SearchSize()  # noqa: RUF009 - a tuple cannot change
    """For a forecast, which knows only the next trial of a search."""
    winner_of: str = ""
    """For a forecast: the tuning whose winner is not known yet, and which `solver` stands for."""
    unusable: tuple[UnusableName, ...] = ()
    """The names, of those that the run's solvers declare, that are not logged."""
    grace: float = field(default_factory=lambda: GRACE)

    @property
    def cores(self) -> int:
        return self.solver.sample.cores

    @property
    def origins(self) -> list[Origin]:
        of_measures = [measure.spec.origin for measure in self.measures]
        return [*self.objective.terms.origins, *of_measures, self.solver.origin]

    @property
    def watched(self) -> bool:
        return bool(self.budget.seconds)

    @property
    def runs_only_our_code(self) -> bool:
        """Whether it runs neither a user's code nor another library's solver."""
        is_built_in = all(origin.built_in for origin in self.origins)
        return is_built_in and not isinstance(self.solver.sample, Library)

    @property
    def numbers(self) -> OwnNumbers:
        """The solver's own numbers that it logs. A measure keeps its name from a built-in one."""
        usable = self.solver.sample._numbers.usable(self.unusable)
        return usable.without([measure.name for measure in self.measures])

    @property
    def turn(self) -> tuple:
        """Its place in the order of trials.

        Those on one problem stay together, so that it is made once. Within it the methods take
        turns, so that a slow spell of the machine falls on all alike.
        """
        return self.objective.data.instance, self.objective.terms.digest, self.number

    # What it is known by

    @cached_property
    def identity(self) -> TrialIdentity:
        """What it has in common with every trial that takes the same steps."""
        return TrialIdentity(
            self.objective.key,
            self.objective.terms.digest,
            self.solver.digest,
            self.start.digest,
            self.seed,
            self.number,
        )

    @cached_property
    def limits(self) -> dict[str, Any]:
        """All that decides where it stops, as JSON gives it back."""
        limits: dict[str, Any] = self.budget.model_dump()
        limits["bottom"] = [list(level) for level in self.bottom]
        limits["cutoff"] = [str(value) for value in self.cutoff or ()]
        if self.optima and (self.budget.tol or self.bottom):
            bounds = *self.optima.values.optimum, *self.optima.values.lower
            limits["optimum"] = [f"{value:.9e}" for value in bounds]
        return limits

    @cached_property
    def logged(self) -> dict[str, str]:
        """Its optional outputs, each with a hash. A stored trial with more can be reused."""
        logged = {}
        for measure in self.measures:
            depends_on = [measure.spec.digest]
            if measure.needs_test:
                depends_on.append(self.objective.data.checksum)
            if self.optima and measure.info.from_optimum:
                depends_on.append(self.optima.checksum())
            logged[f"measure {measure.name}"] = key_of(*depends_on)
        for name in self.numbers.names:
            logged[f"number {name}"] = ""
        if self.keeps_solution:
            logged["x"] = ""
        return logged

    @cached_property
    def key(self) -> str:
        return key_of(self._file_name, self.optima and self.optima.values, self.winner_of)

    @cached_property
    def warm_up_key(self) -> str:
        """What it has in common with the trials on its data that run the same kernels."""
        path = self._code_path(self.solver.sample, self.objective.l1[0], self.objective.l2)
        return key_of(path, self.objective.terms.digest)

    @cached_property
    def _identity_key(self) -> str:
        return key_of(TRIALS_VERSION, self.identity)

    @cached_property
    def _file_name(self) -> str:
        # Equal files in two folders may yet import other helpers by names that they compute.
        places = [str(origin.code.path) for origin in self.origins if origin.code]
        return f"{self._identity_key}-{key_of(self.limits, self.logged, places)[:8]}"

    # The store

    def stored(self, store: Store) -> TrialRecord | None:
        """Return a stored trial with these limits, or else one that can be cut to them."""
        if self.winner_of:
            return None
        names = [name for name in store.variants(self._identity_key) if name.endswith(".parquet")]
        names.sort(key=lambda name: not name.startswith(self._file_name))
        others = []
        for name in names:
            trial = store.read(name, StoredTrial.parse)
            if trial and self._can_use(trial, store):
                if trial.limits == self.limits:
                    return trial.record
                others.append(trial)
        for trial in others:
            record = self._cut_from(trial)
            if record:
                return record
        return None

    def save(self, store: Store, result: TrialRecord) -> TrialRecord:
        record = replace(result, stored_as=self._file_name)
        StoredTrial(record, self.limits, self.logged).save(store)
        return replace(record, x=None)

    def discard_older(self, store: Store) -> None:
        """Delete the earlier trials of its identity, lest a later run cut its curve from one."""
        for name in store.take_variants(self._identity_key):
            if not name.startswith(self._file_name):
                store.remove(name)

    def _can_use(self, trial: StoredTrial, store: Store) -> bool:
        """Whether it kept all that is wanted, and the files that it also ran are unchanged."""
        if not self.logged.items() <= trial.logged.items():
            return False
        for origin in self.origins:
            also_ran = trial.record.also_ran.get(origin.digest) if origin.code else None
            if origin.code and also_ran and not origin.code.is_unchanged(also_ran):
                return False
        return not self.keeps_solution or trial.record.solution(store) is not None

    def _cut_from(self, trial: StoredTrial) -> TrialRecord | None:
        """The stored trial as this budget would have left it, if that is known exactly."""
        if self.budget.seconds or self.optima is None:
            return None
        points = trial.record.points
        initial = points["initial_objective"][0]
        at_origin = initial if self.start.is_zero else self.optima.values.at_zero
        if math.isnan(at_origin):
            return None
        rule = self._stopping_rule(0, at_origin, initial)
        work = ["passes", *self.numbers.counts]
        same_work = all(trial.limits.get(key) == self.limits.get(key) for key in work)
        record = trial.record.cut(rule, same_work)
        # Only the x of the last point is kept.
        if record and self.keeps_solution and len(record.points["epoch"]) < len(points["epoch"]):
            return None
        return record

    # The run

    def run(self, workspace: Workspace, observer: Observer) -> TrialRecord:
        """Run the trial. In a search, a solver that raises only makes its candidate lose."""
        try:
            return self._run(workspace, observer)
        except Exception as error:
            if self.cutoff is None or isinstance(error, MemoryError | OSError | ImportError):
                raise
            return replace(self.failure(), raised=in_one_line(error), also_ran=self._also_ran())

    def _run(self, workspace: Workspace, observer: Observer) -> TrialRecord:
        log = TrialLog()

        def note(piece: TrialLog) -> None:
            log.add(piece)
            observer.keep(piece)

        def on_point(index: int, point: Point, x: np.ndarray) -> None:
            piece = TrialLog([point | {"path_index": index}])
            if self.keeps_solution:
                piece.last_x[index] = x.copy()
            note(piece)

        asked = self.solver.build()
        note(TrialLog(about=_about(asked, self.solver.formula_texts)))
        settings = self._settings(workspace)
        epoch_timeout = self._epoch_timeout(workspace)
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(self.number,)))
        start = self.start.point(settings[0].problem, self.seed, self.number)
        x = start
        statuses = []
        for index, setting in enumerate(settings):
            problem = setting.problem
            at_origin = problem.objective(problem.origin())
            rule = self._stopping_rule(index, at_origin, problem.objective(start))
            setting = self._with_solution(setting, index)
            keep = partial(on_point, index)
            unusable = tuple(filter(self.solver.sample._numbers.declares, self.unusable))
            loop = TrialLoop(
                setting, rule, self.measures, keep, observer, epoch_timeout, self.numbers, unusable
            )
            status = loop.begin(x)
            if not status or index == len(settings) - 1:
                # Importing a library and laying out the data come before the first step.
                observer.expect(epoch_timeout + 2 * self.grace)
                if self.solver.formulas:
                    asked = self.solver.on(problem.copy()).build()
                solvers_copy = self.copy_for_solver(problem)
                with explaining_assignments():
                    solver = self.resolve(asked, solvers_copy)
                note(TrialLog(about=_about(solver)))
            if not status:
                self._warm_up(solver, problem, x, workspace.warmed)
                note(self._what_has_run())
                # Again, for the libraries that only the warm-up has loaded.
                with limited_to(self.cores):
                    status = loop.follow(solver, solvers_copy, rng)
            observer.expect(OFF_THE_CLOCK)
            note(TrialLog(stopped_early=rule.stopped_early))
            if loop.kernel:
                note(TrialLog(about={"kernel": str(loop.kernel)}))
            statuses.append(status)
            x = loop.step.x.copy()
            if status is Status.DIVERGED:
                break
        log.add(self._what_has_run())
        log.about["compiled"] = is_compiled(asked)
        worst = min(statuses, key=[Status.DIVERGED, Status.BUDGET, Status.CONVERGED].index)
        record = log.record(worst, self.numbers.counts)
        if len(settings) > 1 or loop.step.inner:
            return record
        # Under a limit in seconds, the loop also leaves a solver whose seconds have ceased to rise.
        ended_by_itself = loop.ended_by_itself and not self.budget.seconds
        last_steps = LastSteps(ended_by_itself, loop.step.dual is not None, loop.steady_since)
        return replace(record, last_steps=last_steps)

    def warm_up(self, workspace: Workspace, observer: Observer) -> None:
        """Take only its warm-up step, on a problem of the `workspace` and for an `observer`."""
        problem = workspace.problems(self.objective)[0]
        observer.expect(self._epoch_timeout(workspace) + 2 * self.grace)
        solver = self.resolve(self.solver.on(problem.copy()).build(), self.copy_for_solver(problem))
        start = self.start.point(problem, self.seed, self.number)
        self._warm_up(solver, problem, start, workspace.warmed)

    def resolve(self, solver: Solver, problem: Problem) -> Solver:
        """Return the `solver` with the values that it uses on a `problem`."""
        return solver.resolve(problem)

    def copy_for_solver(self, problem: Problem) -> Problem:
        """Copy a `problem`, so that nothing the solver does reaches a measure or another trial."""
        if self.solver.origin.built_in:
            return problem.copy()
        return sealed(problem)

    def packages(self) -> dict[str, str]:
        """Return the versions of the libraries that the trial has run on in this process."""
        return imported_packages(only_ours=self.runs_only_our_code)

    def result_after_timeout(self, pieces: list[TrialLog]) -> TrialRecord:
        log = TrialLog(about=self.failure().about)
        for piece in pieces:
            log.add(piece)
        if not log.points:
            return self.failure()
        return log.record(Status.TIMEOUT, self.numbers.counts)

    def failure(self) -> TrialRecord:
        """Return the start alone, so that the trial is in the results. F is known only at 0."""
        value = math.nan
        if self.optima and self.start.is_zero:
            value = self.optima.values.at_zero
        point = {"epoch": 0, "passes": 0.0, "time": 0.0, "nnz": 0, "path_index": 0}
        point |= {"objective": value, "initial_objective": value}
        about = _about(self.solver.sample, self.solver.formula_texts)
        about["compiled"] = is_compiled(self.solver.sample)
        return TrialLog([point], about).record(Status.FAILED)

    def _epoch_timeout(self, workspace: Workspace) -> float:
        """A trial with `seconds` is ended by force if one of its epochs takes too long.

        The limit is twice those seconds, plus 5 s, plus 1 s for each million nonzeros. The first
        epoch gets 10 s more, and compiling or logging a point gets 10 minutes. The trial gets the
        status `timeout` and a warning, the other trials go on, and `--force` tries it again.

        Nothing inside a process can stop a loop in C. So such a trial runs in a second process,
        also without `--jobs`, where a debugger cannot reach it.
        """
        nonzeros = workspace.dataset(self.objective.data).A.nnz
        return 2 * (self.budget.seconds or math.inf) + self.grace + nonzeros / 1e6

    def _stopping_rule(self, index: int, at_origin: float, initial: float) -> StoppingRule:
        optimum = self.optima.values.columns(index) if self.optima else None
        return StoppingRule(self.budget, at_origin, initial, optimum, self.bottom, self.cutoff)

    def _settings(self, workspace: Workspace) -> list[Setting]:
        """What the points at each λ are measured against, but for x*."""
        problems = workspace.problems(self.objective)
        if not any(measure.needs_test for measure in self.measures):
            return [Setting(problem) for problem in problems]
        tests = workspace.test_problems(self.objective)
        return [Setting(problem, test) for problem, test in zip(problems, tests, strict=True)]

    def _with_solution(self, setting: Setting, index: int) -> Setting:
        if self.optima and any(measure.info.from_optimum for measure in self.measures):
            return setting._replace(optimum=self.optima.solution(index))
        return setting

    def _what_has_run(self) -> TrialLog:
        return TrialLog(also_ran=self._also_ran(), packages=self.packages())

    def _also_ran(self) -> dict[str, dict[str, str]]:
        return {origin.digest: origin.code.also_ran() for origin in self.origins if origin.code}

    def _warm_up(self, solver: Solver, problem: Problem, x: np.ndarray, warmed: set[str]) -> None:
        """Take an epoch off the clock, so that what a process does only once is in no curve."""
        if self.solver.origin.built_in and log_every_of(solver):
            solver = solver.model_copy(update={"log_every": None})
        key = self._code_path(solver, problem.l1, problem.l2)
        if key in warmed:
            return
        rng = np.random.default_rng(0)
        steps = checked_steps(solver, self.copy_for_solver(problem), x.copy(), rng, Clock())
        with np.errstate(all="ignore"), closing(steps):
            for step in islice(steps, _MOST_WARM_UP_POINTS):
                if not step.inner:
                    break
        warmed.add(key)

    def _code_path(self, solver: Solver, l1: float, l2: float) -> str:
        """A key of what decides which code a solver runs. A step size does not."""
        values = parameters(solver)
        switches = {key: value for key, value in values.items() if not isinstance(value, float)}
        return key_of(self.solver.origin.digest, switches, l1 > 0, l2 > 0)


def _about(solver: Solver, formulas: dict[str, str] | None = None) -> dict[str, Any]:
    """What the results say of a solver. `formulas` are the parameters that have no value yet."""
    params = parameters(solver) | (formulas or {})
    kernel = str(params.get("kernel") or "")
    return {"params": json.dumps(params), "kernel": kernel, "threads": solver.cores}
