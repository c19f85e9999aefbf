"""The jobs of an experiment, in their order, and the results that they have given so far.

Each group of cases goes through the same phases: optima, facts, tuning, the reported trials, and
finer optima. Without a pool, that collects what is stored and lists what is left to do. This is the
dry run, and every real run begins with it.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, TypeVar

from ..schema.store import Store
from ..solvers.facts import needs_optimum
from . import precision
from .config.budget import Budget
from .console import notice, progress
from .costs import job_seconds
from .experiment import Case, CaseGroup, Curve, Experiment, FinishedTrial
from .jobs.fact import FactJob
from .jobs.job import Job
from .jobs.objective import Objective
from .jobs.optimum import Optima, OptimumJob, RefinementJob, RequiredGap
from .jobs.record import TrialRecord
from .jobs.specs import MeasureSpec, Spec, standard_measures
from .jobs.trial import TrialJob
from .pools import Failure, FinishedJob, Pool
from .tuning import Tuner, run_in_rounds

Place = TypeVar("Place", bound=Hashable)
"""The key under which a job is handed in and its result is returned."""
TrialPlace = tuple[Case, str, int]
"""A case, the label of a curve, and the number of a trial."""


class Schedule:
    """Lists and runs the jobs of one `experiment`, whose trials and facts are kept in a `store`.

    With `is_a_forecast` it changes no stored result.
    """

    def __init__(self, experiment: Experiment, store: Store, is_a_forecast: bool = False) -> None:
        self.experiment = experiment
        self.store = store
        self.optima: dict[Objective, Optima] = {}
        self.required_gaps: dict[Objective, RequiredGap] = {}
        self.errors: list[str] = []
        """What went wrong, each in a line."""
        self._is_a_forecast = is_a_forecast
        self._facts: dict[tuple[Case, int, str], float | None] = {}
        self._tuners: dict[tuple[Case, str], Tuner] = {}
        self._trials: dict[TrialPlace, FinishedTrial] = {}
        self._results: dict[str, Any] = {}
        self._causes: set[str] = set()
        self._pool: Pool | None = None
        self._running_cases: list[Case] = []
        self._after_trial: Callable[[], None] = lambda: None
        self._left: list[list[Job]] = []

    # What is done so far, in the order of the config

    @property
    def cases(self) -> list[Case]:
        """The cases that have an optimum to be measured from, or that need none."""
        return list(filter(self._has_its_optima, self.experiment.cases))

    @property
    def facts(self) -> list[dict[str, Any]]:
        """The rows of tables/facts.parquet."""
        rows: list[dict[str, Any]] = []
        for case in self.cases:
            for instance, fact in product(case.reported_instances, self.experiment.facts):
                if (case, instance, fact) in self._facts:
                    value = self._facts[case, instance, fact]
                    rows.append(case.columns | {"instance": instance, "fact": fact, "value": value})
        return rows

    @property
    def tuners(self) -> list[Tuner]:
        """The tunings that have found their winner."""
        tuners = []
        for case in self.cases:
            for curve in case.curves:
                if (case, curve.label) in self._tuners:
                    tuners.append(self._tuners[case, curve.label])
        return tuners

    @property
    def tuning_trials(self) -> list[FinishedTrial]:
        """The trials of those tunings."""
        trials = []
        for tuner in self.tuners:
            trials += tuner.trials
        return trials

    @property
    def trials(self) -> list[FinishedTrial]:
        """The reported trials."""
        trials = []
        for case in self.cases:
            for curve, number in product(case.curves, case.trials):
                if (case, curve.label, number) in self._trials:
                    trials.append(self._trials[case, curve.label, number])
        return trials

    @property
    def all_trials(self) -> list[FinishedTrial]:
        """The reported trials, followed by those of the tunings."""
        return [*self.trials, *self.tuning_trials]

    # The phases

    def recall(self, group: CaseGroup) -> list[list[Job]]:
        """Collect the stored results of a `group`, and return the jobs that are left, by phase."""
        self._pool = None
        self._left = []
        self._run_phases(group.cases)
        return self._left

    def run(self, group: CaseGroup, pool: Pool, after_trial: Callable[[], None]) -> None:
        """Run what is left of a `group` in a `pool`, and call `after_trial` as each trial ends."""
        self._pool = pool
        self._running_cases = group.cases
        self._after_trial = after_trial
        self._run_phases(group.cases)

    def _run_phases(self, cases: list[Case]) -> None:
        name = cases[0].data.name
        if self._needs_optima:
            self._find_optima(f"{name}: optima", cases)
        if self._pool:
            cases = list(filter(self._has_its_optima, cases))
        self._refine_optima(f"{name}: finer optima", cases, after_the_trials=False)
        self._measure_facts(f"{name}: facts", cases)
        self._tune(f"{name}: tuning", cases)
        self._run_trials(f"{name}: trials", cases)
        self._refine_optima(f"{name}: finer optima", cases, after_the_trials=True)

    def _find_optima(self, title: str, cases: list[Case]) -> None:
        make_job = OptimumJob if self.experiment.options.force else OptimumJob.resumed
        limits = self.experiment.search_limits
        jobs = {}
        for objective, case in _objectives_of(cases).items():
            name = f"{case}: the search for F*"
            jobs[objective] = make_job(name, objective, limits.seconds, limits.extra)
        self._keep_optima(self._obtain(title, jobs))

    def _refine_optima(self, title: str, cases: list[Case], after_the_trials: bool) -> None:
        """Go on with each search whose gap is too wide for the trials, or for their curves."""
        owners = _objectives_of(cases)
        optima = {objective: self.optima[objective] for objective in owners.keys() & self.optima}
        trials = self.all_trials if after_the_trials else []
        self.required_gaps |= precision.required_gaps(self.experiment, optima, trials)
        trials_use_the_solution = precision.trials_use_the_solution(self.experiment)
        if after_the_trials and trials_use_the_solution:
            return  # Their measures are of this x*, which is already as fine as it can be.
        jobs = {}
        for objective, case in owners.items():
            if objective not in optima:
                continue
            required = self.required_gaps[objective]
            if trials_use_the_solution:
                required = precision.finest_gap(objective)
            if required.unmet(optima[objective].values):
                jobs[objective] = RefinementJob.resumed(
                    f"{case}: the search for F*",
                    objective,
                    optima[objective],
                    required,
                    self.experiment.search_limits.extra,
                    after_the_trials,
                )
                if not (after_the_trials or self._is_a_forecast):
                    jobs[objective].adopt_stored_refinement()
        self._keep_optima(self._obtain(title, jobs))

    def _keep_optima(self, results: dict[Objective, Optima | None]) -> None:
        for objective, optima in results.items():
            if optima:
                self.optima[objective] = optima

    def _measure_facts(self, title: str, cases: list[Case]) -> None:
        jobs = {}
        for case in cases:
            for instance, fact in product(case.reported_instances, self.experiment.facts):
                objective = case.objective(instance)
                optima = self._optima_of(objective) if needs_optimum(fact) else None
                jobs[case, instance, fact] = FactJob(f"{case}: {fact}", objective, fact, optima)
        self._facts |= self._obtain(title, jobs)

    def _tune(self, title: str, cases: list[Case]) -> None:
        tuners = []
        for case in cases:
            make_job = partial(self._tuning_job, case)
            tuners += [Tuner(case, curve, make_job) for curve in case.curves if curve.tuned]
        run_in_rounds(title, tuners, self._obtain_trials)
        for tuner in tuners:
            if tuner.finished and self._has_its_optima(tuner.case):
                self._tuners[tuner.case, tuner.curve.label] = tuner

    def _run_trials(self, title: str, cases: list[Case]) -> None:
        jobs: dict[TrialPlace, TrialJob] = {}
        curves = {}
        for case in cases:
            for curve in case.curves:
                curves[case, curve.label] = curve
                for number, job in self._reported_jobs(case, curve).items():
                    jobs[case, curve.label, number] = job
        if (self.experiment.options.jobs or 1) > 1:
            # The longest go first, so that no process is left to end one while the others idle.
            seconds = {place: job_seconds(job, place[0].data.shape) for place, job in jobs.items()}
            jobs = {place: jobs[place] for place in sorted(jobs, key=lambda place: -seconds[place])}

        measurable = set(filter(self._has_its_optima, cases))

        def keep(place: TrialPlace, record: TrialRecord) -> None:
            case, label, number = place
            if case in measurable:
                curve = curves[case, label]
                self._trials[place] = FinishedTrial(case, curve, number, jobs[place], record)

        self._obtain_trials(title, jobs, keep)

    # The jobs

    @property
    def _needs_optima(self) -> bool:
        return bool(self.experiment.config.solvers) or any(
            map(needs_optimum, self.experiment.facts)
        )

    def _has_its_optima(self, case: Case) -> bool:
        if not (self._needs_optima and case.seeks_optimum):
            return True
        return all(objective in self.optima for objective in case.every_objective)

    def _optima_of(self, objective: Objective) -> Optima:
        return self.optima.get(objective) or Optima.unknown(objective)

    def _solver_of(self, case: Case, curve: Curve) -> Spec | None:
        """The solver of a curve's reported trials, or None while its tuning is not finished."""
        if not curve.tuned:
            return curve.candidates[0]
        tuner = self._tuners.get((case, curve.label))
        return tuner.winner.spec if tuner else None

    def _reported_jobs(self, case: Case, curve: Curve) -> dict[int, TrialJob]:
        """The job of each reported trial of a curve, by its number."""
        experiment = self.experiment
        solver = self._solver_of(case, curve)
        winner_of = ""
        if solver is None:
            # In a list of jobs to come, the first candidate stands for the winner.
            solver = curve.candidates[0]
            winner_of = repr([curve.tuned, [spec.digest for spec in curve.candidates]])
        # Otherwise the trials would differ in nothing but their time, which nothing looks at.
        must_repeat = case.is_random(solver) or experiment.shows_time or case.budget.seconds
        bottom = precision.bottom_of(experiment, case, case.data.shape.rows)
        jobs = {}
        for number in case.trials:
            run_as = number if must_repeat else 0
            title = f"{case}: trial {run_as} of {curve.label}"
            measures = experiment.measures_of(case)
            job = self._trial_job(case, case.budget, measures, title, solver, run_as)
            keeps_solution = experiment.config.save_solutions
            jobs[number] = replace(
                job, bottom=bottom, keeps_solution=keeps_solution, winner_of=winner_of
            )
        return jobs

    def _tuning_job(self, case: Case, title: str, solver: Spec, number: int) -> TrialJob:
        measures = self.experiment.tuning_measures(case)
        job = self._trial_job(case, case.tuning_budget, measures, title, solver, number)
        return replace(job, tuned_by=case.tuned_by)

    def _trial_job(
        self,
        case: Case,
        budget: Budget,
        measures: tuple[MeasureSpec, ...],
        title: str,
        solver: Spec,
        number: int,
    ) -> TrialJob:
        objective = case.objective(number)
        optima = self._optima_of(objective)
        if not any(measure.info.from_optimum for measure in measures):
            optima = optima.without_solution()
        of_the_rules = [standard_measures()[name] for name in budget.measures]
        measures = tuple(dict.fromkeys([*measures, *of_the_rules]))
        seed = self.experiment.config.seed
        job = TrialJob(title, objective, optima, solver, budget, seed, number, measures)
        return replace(job, start=case.start, unusable=self.experiment.unusable)

    # Their results

    def _obtain_trials(
        self,
        title: str,
        jobs: Mapping[Place, TrialJob],
        keep: Callable[[Place, Any], None] | None = None,
    ) -> dict[Place, TrialRecord]:
        interleaved = dict(sorted(jobs.items(), key=lambda item: item[1].turn))
        return self._obtain(title, interleaved, keep)

    def _obtain(
        self,
        title: str,
        jobs: Mapping[Place, Job],
        keep: Callable[[Place, Any], None] | None = None,
    ) -> dict[Place, Any]:
        """Run the jobs that are not stored yet, or without a pool note them as left.

        Results come back under the caller's keys, and `keep` gets each as soon as it is there.
        """
        places_by_key: dict[str, list[Place]] = {}
        for place, job in jobs.items():
            places_by_key.setdefault(job.key, []).append(place)
        results = {}

        def hand_over(key: str) -> None:
            for place in places_by_key[key]:
                results[place] = self._results[key]
                if keep:
                    keep(place, self._results[key])

        missing = []
        for key, places in places_by_key.items():
            if self._is_done(jobs[places[0]]):
                hand_over(key)
            else:
                missing.append(jobs[places[0]])
        if not missing:
            return results
        if self._pool is None:
            self._left.append(missing)
            return results
        for job in missing:
            if job.announcement:
                notice(job.announcement)
        with progress(title, len(places_by_key), len(places_by_key) - len(missing)) as bar:

            def show(job: Job, share: float | None) -> None:
                bar.show_running(job.key, self._without_its_case(job.title), share)

            for finished in self._pool.run(missing, show):
                key = finished.job.key
                self._results[key] = self._saved(finished)
                hand_over(key)
                bar.count_finished(key)
                if keep:
                    self._after_trial()
        return results

    def _without_its_case(self, title: str) -> str:
        """A job's title without the case that it starts with, whose name may hold a colon too."""
        prefixes = [f"{case}: " for case in self._running_cases if title.startswith(f"{case}: ")]
        return title.removeprefix(max(prefixes, key=len, default=""))

    def _is_done(self, job: Job) -> bool:
        """Whether the job has a result, from this run or from an earlier one."""
        is_forced = self.experiment.options.force and job.can_be_forced
        if job.key not in self._results and not is_forced:
            result = job.stored(self.store)
            if result is not None:
                self._results[job.key] = result
        return job.key in self._results

    def _saved(self, finished: FinishedJob) -> Any:
        """Save a job's result. A failure is reported instead, so that the next run tries again."""
        job = finished.job
        failed = isinstance(finished.result, Failure)
        result = job.failure() if failed else finished.result
        if isinstance(result, TrialRecord):
            result.about.update(host=finished.host, beside=finished.beside)
        if not failed:
            result = job.save(self.store, result)
            # Only now, so that a full disk does not lose the old result as well as the new one.
            if self.experiment.options.force:
                job.discard_older(self.store)
            return result
        self.errors.append(f"{job.title} failed: {finished.result.summary}")
        # A fault in a solver is the same in all its trials.
        if finished.result.cause not in self._causes:
            self._causes.add(finished.result.cause)
            notice(f"{job.title} failed:\n{finished.result.cause}")
        return result


def _objectives_of(cases: list[Case]) -> dict[Objective, Case]:
    """The distinct objectives whose F* these cases seek, each with the first that has it."""
    owners: dict[Objective, Case] = {}
    for case in cases:
        if not case.seeks_optimum:
            continue
        for objective in case.every_objective:
            owners.setdefault(objective, case)
    return owners
