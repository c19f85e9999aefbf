"""What a reader of the results must be told, whoever started the run."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from ..plugins import Origin
from ..problems.reference import Ending
from ..schema import Status
from ..schema.columns import ends_of_epochs
from ..schema.proofs import ROUNDING
from ..schema.store import Store
from ..solvers import Solver
from ..solvers.epoch_log import log_every_of, takes_shared_log_every
from ..solvers.own_numbers import UnusableName
from .config.budget import PASSES_TO_CONVERGE
from .console import plural
from .experiment import Experiment
from .jobs.objective import Objective
from .jobs.optimum import OptimalValues
from .jobs.record import TrialRecord
from .results import best_optima
from .schedule import Schedule

_MOST_NAMES = 8


def before_the_run(experiment: Experiment, folder: Path) -> Iterator[str]:
    """Yield the warnings on an `experiment` and its `folder` that are best read before it runs."""
    warnings = []
    for case in experiment.cases:
        warnings += case.warnings
    yield from dict.fromkeys(warnings)
    yield from _about_log_every(experiment)
    yield from _about_unusable_names(experiment)
    yield from _about_lost_curves(experiment, folder)


def after_the_run(schedule: Schedule, brief: bool = False) -> Iterator[str]:
    """Yield the warnings on a `schedule`'s optima, its trials that were ended, and its tuning.

    With `brief`, the first of each kind stands for the others.
    """
    about_tuning: list[str] = []
    reported = schedule.trials
    for tuner in schedule.tuners:
        about_tuning += tuner.warnings(reported)
    about_trials = [*_about_timeouts(schedule), *_about_unspent_counts(schedule)]
    about_trials += _about_missing_inner_points(schedule)
    for texts in (list(_about_optima(schedule)), about_trials, about_tuning):
        if brief and len(texts) > 1:
            yield f"{texts[0]} (and {len(texts) - 1} more such; the run without --brief lists them)"
        else:
            yield from texts


def below_optimum(curves: pd.DataFrame) -> Iterator[str]:
    """Yield an error for each of the `curves` under F* less its gap, where no F(x) can be."""
    scale = np.fmax(curves["initial_objective"].abs(), curves["optimum"].abs())
    # This accuses the certificate, so it must be far beyond any rounding.
    below = curves[curves["suboptimality"] < -curves["optimum_gap"] - 100 * ROUNDING * scale]
    for (dataset, problem, solver), rows in below.groupby(["dataset", "problem", "solver"]):
        worst = rows.loc[rows["suboptimality"].idxmin()]
        yield (
            f"{dataset}, {problem}: {solver} goes {-worst.suboptimality:.1e} below F*, whose gap "
            f"is {worst.optimum_gap:.1e}. The optimum is wrong; --force finds it again"
        )


def without_log_every(labels: Sequence[str]) -> str:
    """Return the sentence that `log_every` does not apply to the solvers with these `labels`."""
    they_are = "it is" if len(labels) == 1 else "they are"
    return f"log_every does not apply to {', '.join(labels)}, so {they_are} logged once an epoch"


def ignoring_log_every(label: str, solver: Solver, record: TrialRecord) -> Iterator[str]:
    """Yield a warning if the user's `iterate` of a `solver` has not followed its `log_every`.

    Only the `record` of a trial can tell, since the code may pass on the built-in steps.
    """
    log_every = log_every_of(solver)
    if not log_every or Origin.is_built_in(type(solver).iterate):
        return
    for index in record.path_indices:
        points = record.path_step(index)
        has_long_epochs = points["passes"][-1] > 1.5 * log_every * points["epoch"][-1]
        if has_long_epochs and ends_of_epochs(points["epoch"]).all():
            yield (
                f"{label} has log_every, but its own iterate yields no step with inner=True, "
                "so it is logged once an epoch"
            )
            return


def ignored_name(label: str, unusable: UnusableName) -> str:
    """Return the sentence that an `unusable` name of the solver with this `label` is ignored."""
    return f"{label} {unusable}; the name is ignored, and a trial fails if a step's info has it"


def _about_unusable_names(experiment: Experiment) -> list[str]:
    warnings = []
    for case in experiment.cases:
        for curve in case.curves:
            for unusable in experiment.unusable:
                if curve.candidates[0].sample._numbers.declares(unusable):
                    warnings.append(ignored_name(curve.entry_label, unusable))
    return list(dict.fromkeys(warnings))


def _about_missing_inner_points(schedule: Schedule) -> list[str]:
    warnings: list[str] = []
    for trial in schedule.trials:
        solver = trial.job.solver.sample
        warnings += ignoring_log_every(trial.curve.entry_label, solver, trial.record)
    return list(dict.fromkeys(warnings))


def _about_log_every(experiment: Experiment) -> Iterator[str]:
    if not experiment.config.log_every:
        return
    labels = []
    for case in experiment.cases:
        for curve in case.curves:
            solver = curve.candidates[0].sample
            if not takes_shared_log_every(type(solver)) and not log_every_of(solver):
                labels.append(curve.entry_label)
    if labels:
        yield without_log_every(list(dict.fromkeys(labels)))


def _about_lost_curves(experiment: Experiment, folder: Path) -> Iterator[str]:
    """A warning if the flags leave out curves that the folder's results now have."""
    keys = [
        key for key in ("solver", "only", "reading", "dataset") if getattr(experiment.options, key)
    ]
    if not keys:
        return
    kept: set[tuple[str, str, str]] = set()
    for case in experiment.cases:
        kept.update((case.role, case.name, curve.label) for curve in case.curves)
    before = Store(folder).read("curves.parquet", _curves_in) or []
    lost = [curve for curve in before if curve not in kept]
    if not lost:
        return
    # A curve goes by its solver, unless the solver stays and its data or problem goes.
    labels = {label for _, _, label in kept}
    names = []
    for role, problem, label in lost:
        names.append(f"{role}, {problem}" if label in labels else label)
    names = list(dict.fromkeys(names))
    if len(names) > _MOST_NAMES:
        names = [*names[:_MOST_NAMES], "…"]
    flags = " and ".join(f"--{key}" for key in keys)
    yield (
        f"{flags} will take {plural(len(lost), 'curve')} out of the results and figures in "
        f"{folder} ({'; '.join(names)}). Their trials are kept: the run without {flags} brings "
        "them back without solving them again"
    )


def _curves_in(file: BinaryIO) -> list[tuple[str, str, str]]:
    """The role, the problem and the label of each curve in a curves.parquet."""
    curves = []
    for case in json.loads(pq.read_schema(file).metadata[b"cases"]):
        curves += [(case["role"], case["problem"], label) for label in case["solvers"]]
    return curves


def _about_timeouts(schedule: Schedule) -> Iterator[str]:
    trials = schedule.all_trials
    titles = [trial.job.title for trial in trials if trial.record.status is Status.TIMEOUT]
    for title in dict.fromkeys(titles):
        yield (
            f"{title} was ended, because one epoch went on far past the budget's seconds. "
            "It keeps the points that it had logged, with the status timeout"
        )


def _about_unspent_counts(schedule: Schedule) -> list[str]:
    """A warning for each curve that was stopped by passes which the config has not written."""
    warnings = []
    for case, curve, _, job, record, _ in schedule.all_trials:
        budget = job.budget
        if budget.has_only_counts and (record.points["passes"] >= PASSES_TO_CONVERGE).any():
            warnings.append(
                f"{case}: {curve.label} was stopped after {PASSES_TO_CONVERGE:,} passes, which is "
                f"the most that a budget in {' or '.join(budget.counts)} allows unless it also has "
                "`passes` or `seconds`"
            )
    return list(dict.fromkeys(warnings))


def _about_optima(schedule: Schedule) -> Iterator[str]:
    """A warning for each case about its widest gap. Readings that share an F* share its warning."""
    best = best_optima(schedule)
    seen = set()
    for case in schedule.cases:
        warnings: list[tuple[float, str]] = []
        for instance in case.reported_instances:
            objective = case.objective(instance)
            if objective in schedule.optima and objective not in seen:
                warnings += _about_optimum(schedule, objective, best[objective])
            seen.add(objective)
        if warnings:
            _, text = max(warnings)
            yield f"{case}: {text}"


def _about_optimum(
    schedule: Schedule, objective: Objective, values: OptimalValues
) -> Iterator[tuple[float, str]]:
    """The gap and the warning, if F* is not certified or is too rough for the run."""
    required = schedule.required_gaps[objective]
    unmet = required.unmet(values)
    if values.certified:
        # Where the search has stalled, the curves end at a floor that no time would lower.
        if not any(0 < schedule.optima[objective].extra_at(index) < np.inf for index in unmet):
            return
        ending = Ending.OUT_OF_TIME
        text = f"F* is certified, but {ending.reason}"
    else:
        ending = Ending(values.ending)
        text = f"F* is not certified, because {ending.reason}"
    gap = max(values.gap)
    if not np.isfinite(gap):
        text += ". No tol or level counts as reached"
    elif unmet:
        gap, needed = required.shortfall(values)
        text += (
            f". Its gap is {gap:.1e}, and the run needs {needed:.1e}. "
            "A tol or a level counts only if the gap proves it"
        )
    elif not any(required.errors):
        text += f". Its gap is {gap:.1e}"
    else:
        text += f". Its gap of {gap:.1e} is under a hundredth of every error that the run uses"
    if unmet and ending in (Ending.OUT_OF_TIME, Ending.SUFFICIENT):
        text += ". Allow more time with `reference: {extra_seconds: ...}`"
    yield gap, text
