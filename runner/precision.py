"""How far down a run's rules, figures, tables and claims look.

That decides how well F* must be known, and under `stop_at_bottom` where a trial may stop.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from ..schema import MEASURES
from ..schema.derived import grows_with_the_sum
from ..schema.names import pick_labels
from ..schema.selection import Selection
from ..solvers.facts import needs_optimum
from .config.weights import LambdaPath
from .experiment import Case, Experiment, FinishedTrial
from .jobs.objective import Objective
from .jobs.optimum import Optima, RequiredGap, SmallestError
from .jobs.stopping import PROVEN, Bottom

CLOSING_LEVELS = (1e-2, 1e-4, 1e-6)
"""The table that closes a run gives each solver's work to these relative errors."""


def bottom_of(experiment: Experiment, case: Case, rows: int) -> Bottom:
    """Return the lowest errors that an `experiment` looks at in a `case` with so many `rows`.

    The result is empty if it uses whole curves.
    """
    # On a path, each λ starts where the last one ended.
    if not experiment.config.stop_at_bottom or isinstance(case.l1, LambdaPath):
        return ()
    lowest: dict[str, float] = {}
    for selection in experiment.selections:
        if not selection.covers(case.selected_as):
            continue
        level = _lowest_level(selection, rows)
        if level <= 0 or selection.y not in PROVEN or selection.better == "higher":
            return ()
        lowest[selection.y] = min(level, lowest.get(selection.y, level))
    return tuple(sorted(lowest.items()))


def required_gaps(
    experiment: Experiment, optima: Mapping[Objective, Optima], trials: Iterable[FinishedTrial]
) -> dict[Objective, RequiredGap]:
    """Return how well an `experiment` must know these `optima`, as far as its `trials` tell."""
    errors: dict[Objective, list[list[SmallestError]]] = {}
    for objective in optima:
        errors[objective] = [[] for _ in objective.l1]

    for case in experiment.cases:
        tols = [budget.tol for budget in (case.budget, case.tuning_budget) if budget.tol]
        if not tols:
            continue
        for objective in errors.keys() & case.every_objective:
            error = SmallestError(bottom=min(tols), initial=optima[objective].values.at_zero)
            for at_one_lambda in errors[objective]:
                at_one_lambda.append(error)

    groups: dict[tuple[Case, Objective], list[FinishedTrial]] = {}
    for trial in trials:
        if trial.record.status.sound and trial.job.objective in errors:
            groups.setdefault((trial.case, trial.job.objective), []).append(trial)
    for selection in filter(_is_measured_from_the_optimum, experiment.selections):
        for (case, objective), group in groups.items():
            selected = _selected(selection, case, group)
            for index, at_one_lambda in enumerate(errors[objective]):
                curves = [trial.record.path_step(index) for trial in selected]
                at_one_lambda += _smallest_error(selection, curves, case.data.shape.rows)
    for case, objective in groups:
        errors[objective][0] += _errors_of_the_closing_table(case, optima[objective])

    uses_the_solution = any(map(needs_optimum, experiment.facts))
    uses_the_solution |= trials_use_the_solution(experiment)
    gaps = {}
    for objective, by_lambda in errors.items():
        gaps[objective] = RequiredGap(tuple(map(tuple, by_lambda)), uses_the_solution)
    return gaps


def trials_use_the_solution(experiment: Experiment) -> bool:
    """Return whether an `experiment` logs a measure against x*, which must then not move again."""
    measures = [*experiment.measures, *filter(None, [experiment.tuned_by])]
    return any(measure.info.from_optimum for measure in measures)


def finest_gap(objective: Objective) -> RequiredGap:
    """Return the narrowest gap that any curves could require of an `objective`."""
    return RequiredGap(((SmallestError(),),) * len(objective.l1), solution=True)


def _errors_of_the_closing_table(case: Case, optima: Optima) -> list[SmallestError]:
    """Its lowest level, which shows as not proven if it is under the gap. A path has no levels."""
    if isinstance(case.l1, LambdaPath):
        return []
    return [SmallestError(bottom=min(CLOSING_LEVELS), initial=optima.values.at_zero)]


def _is_measured_from_the_optimum(selection: Selection) -> bool:
    return selection.y in MEASURES and MEASURES[selection.y].from_optimum


def _lowest_level(selection: Selection, rows: int) -> float:
    """The y below which a selection does not look, for the mean loss."""
    if selection.summed and grows_with_the_sum(selection.y):
        return selection.lowest_level / rows
    return selection.lowest_level


def _selected(selection: Selection, case: Case, trials: list[FinishedTrial]) -> list[FinishedTrial]:
    """Those of a case's trials that a selection reads."""
    if not selection.covers(case.selected_as):
        return []
    labels = pick_labels([curve.label for curve in case.curves], selection.every_solver)
    selected = []
    for trial in trials:
        if trial.curve.label in labels and (selection.reads_tuning or not trial.candidate):
            selected.append(trial)
    return selected


def _smallest_error(
    selection: Selection, curves: list[dict[str, np.ndarray]], rows: int
) -> list[SmallestError]:
    """The smallest error that a selection uses of these curves at one λ, if they have any."""
    if not curves:
        return []
    dual = selection.y == "dual_suboptimality"
    values = np.concatenate([curve["dual_objective" if dual else "objective"] for curve in curves])
    values = values[np.isfinite(values)]
    if not values.size:
        return []
    reached = float(values.max() if dual else values.min())
    bottom = max(_lowest_level(selection, rows), 0.0)
    if selection.y == "relative_suboptimality":
        initial = np.concatenate([curve["initial_objective"] for curve in curves]).min()
        return [SmallestError(reached, bottom, float(initial))]
    return [SmallestError(reached, bottom, dual=dual)]
