"""A panel with the final error, or the work to a level, against the values of a parameter."""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from ...schema import Status
from ...schema.names import as_list, pick
from ...schema.selection import unit_of
from ..caveats import about_the_run, failures, left_out, setbacks, timing_caveat
from ..results import CaseResults
from ..spec import View
from ..summaries import TrialSummary, logged_after, work_to
from ..text import distinct, joined, number
from ..trials import Trace, compared_traces
from ..wording import Wording, split_grid
from .lines import LineStyle
from .panel import DIVERGED, FLOOR, Keywords, Panel
from .scales import frame_values, frame_y

_CHOSEN: Keywords = {"marker": "o", "markersize": 9, "fillstyle": "none", "linestyle": "none"}
NOT_REACHED: Keywords = {"marker": r"$\uparrow$", "markersize": 7, "mew": 0.3, "linestyle": "none"}
_FAILED: Keywords = DIVERGED | {"marker": "+", "markersize": 7}
_STOPPED: Keywords = {"marker": "1", "markersize": 7, "mew": 0.8, "linestyle": "none"}
_MARK_PITCH = 7
"""The points between the marks of several solvers at one value, which stand in a column."""


class TriedValue(NamedTuple):
    """One value of one parameter, with the trials that had it."""

    solver: str
    """The solver's label, without this parameter if it is on a grid."""
    algorithm: str
    parameter: str
    value: float | str
    runs: CaseResults
    label: str
    """The label under which `runs` has the trials."""
    tuned: bool = False
    chosen: bool = False
    stopped_early: bool = False
    """Whether a search cut its trial short of the tuning's budget."""


class SensitivityPoint(NamedTuple):
    """What the trials of one value come to."""

    tried: TriedValue
    summary: TrialSummary

    @property
    def y(self) -> float:
        """Its height in the panel, or NaN if it has none."""
        if np.isfinite(self.summary.value) and not self.summary.words:
            return self.summary.value
        return np.nan


@dataclass(frozen=True)
class SensitivityPanel(Panel):
    """`kind: sensitivity` has a panel for each parameter that is tuned or on a grid.

    It shows y after the work that all trials have done or, with a `level`, the work to that level.
    A tuned parameter is shown on the tuning's own trials and budget, and at the best values of the
    other tuned parameters.
    """

    tried: tuple[TriedValue, ...] = ()

    @classmethod
    def all_of(
        cls, cases: list[CaseResults], view: View, average: str, wording: Wording
    ) -> Iterator[Panel]:
        for case in cases:
            every_value = list(_tried_values(case, view))
            for parameter in pick([tried.parameter for tried in every_value], view.parameter):
                values = tuple(tried for tried in every_value if tried.parameter == parameter)
                for x in as_list(view.x):
                    yield cls((case,), view, x, average, wording, values)

    @property
    def topic(self) -> str:
        return f"{self.tried[0].parameter} {self.x}"

    @property
    def shows_work(self) -> bool:
        """Whether y is the work up to a goal, and not a measure after some work."""
        return _shows_work(self.case, self.view)

    @property
    def algorithms(self) -> dict[str, str]:
        return {tried.solver: tried.algorithm for tried in self._trials}

    @property
    def trial_counts(self) -> set[int]:
        counts = set()
        for tried, trials in self._trials.items():
            if tried.tuned:
                counts.add(self.case.tuning["trials"].max())
            else:
                counts.add(len(trials))
        return counts

    @property
    def explanations(self) -> list[str]:
        explanations = []
        if self._has_bars:
            explanations.append("bars: least to most")
        if len(self._trials) > len(self._points):
            explanations.append("each point is the best over the other tuned parameters")
        if any(tried.tuned for tried in self._trials) and self.case.how_tuned:
            explanations.append(f"tuned {self.case.how_tuned}")
        return explanations

    @property
    def x_label(self) -> str:
        return self.wording(self.tried[0].parameter)

    @property
    def y_label(self) -> str:
        if self.shows_work:
            return joined(self.work_words(), " ", self.goal_words())
        words = self.wording.measure(self.measure, self.view.summed)
        if not self._work:
            return words
        unit = "s" if self.x == "time" else unit_of(self.x)
        return joined(words, f" after {number(self._work)} {unit}")

    def notes(self) -> list[str]:
        notes = about_the_run(self.case, self.measure)
        notes += left_out(self.cases, self.view, self.x, self.wording)
        for tried, trials in self._trials.items():
            # A cross already shows the trials that diverged.
            gone_wrong = [
                each for each in failures([tried.runs], [tried.label]) if each.words != "diverged"
            ]
            if self.shows_work:
                gone_wrong += setbacks(tried.label, [work_to(trials, self.view.level)])
            value = tried.value if isinstance(tried.value, str) else number(tried.value)
            for each in gone_wrong:
                note = each._replace(label=tried.solver).note(self.wording)
                notes.append(joined(note, " (", self.x_label, f"={value})"))
        if self.shows_time:
            labels = self.case.labels(self.view.solvers)
            notes.append(timing_caveat([self.case], labels, self.wording))
        return distinct(notes)

    def symbols(self) -> dict[str, Keywords]:
        symbols = {}
        for point in self._points:
            symbols.update(self._marks(point))
        if self._floor:
            symbols["certified floor" if self.case.certified else "floor"] = FLOOR
        return symbols

    def draw(self, axes: Axes, styles: dict[str, LineStyle]) -> None:
        places = self._frame(axes)
        marks_on_the_edge: Counter[float] = Counter()
        for solver in self.algorithms:
            points = [point for point in self._points if point.tried.solver == solver]
            points.sort(key=lambda point: places[point.tried.value])
            self._draw_line(axes, points, places, styles[solver])
            for point in points:
                x = places[point.tried.value]
                self._draw_point(axes, point, x, styles[solver].colour, marks_on_the_edge)
        if self._floor:
            axes.axhline(self._floor, zorder=1, **FLOOR)

    @cached_property
    def _trials(self) -> dict[TriedValue, list[Trace]]:
        by_value = {}
        for tried in self.tried:
            trials = self._traces(tried)
            if trials:
                by_value[tried] = trials
        return by_value

    def _traces(self, tried: TriedValue) -> list[Trace]:
        return compared_traces(tried.runs, tried.label, self.x, self.view)

    @cached_property
    def _work(self) -> float:
        """The work after which y is compared: the least of the trials that used up their budget."""
        sound = []
        for tried, trials in self._trials.items():
            if not tried.stopped_early:
                sound += [trial for trial in trials if trial.sound]
        budgets = [trial.x[-1] for trial in sound if trial.status != Status.CONVERGED]
        if budgets:
            return min(budgets)
        return max((trial.x[-1] for trial in sound), default=0.0)

    @cached_property
    def _points(self) -> list[SensitivityPoint]:
        """A point for each solver and value. If other parameters were tuned too, it is the best."""
        by_solver: dict[str, dict[float | str, SensitivityPoint]] = {}
        for tried, trials in self._trials.items():
            if self.shows_work:
                summary = work_to(trials, self.view.level, self.average)
            else:
                # As on a curve, the logged value is drawn, and a note tells of an F* in doubt.
                summary = logged_after(trials, self._work, self.average)
            point = SensitivityPoint(tried, summary)
            best = by_solver.setdefault(tried.solver, {})
            if tried.value not in best or self._rank(point) < self._rank(best[tried.value]):
                best[tried.value] = point
        points: list[SensitivityPoint] = []
        for best in by_solver.values():
            points += best.values()
        return points

    @property
    def _has_bars(self) -> bool:
        return self.view.band and any(len(trials) > 1 for trials in self._trials.values())

    @property
    def _sign(self) -> int:
        """The factor that makes a point's y something of which less is better."""
        if self.measure.better == "higher" and not self.shows_work:
            return -1
        return 1

    @cached_property
    def _floor(self) -> float | None:
        """The certified floor, if a point comes down to it."""
        if self.shows_work:
            return None
        floor = 0.0
        for trials in self._trials.values():
            floor = max(floor, *(trial.floor for trial in trials))
        if any(0 < point.y <= 2 * floor for point in self._points):
            return floor
        return None

    def _rank(self, point: SensitivityPoint) -> tuple[bool, float, bool, bool]:
        """A key by which the better of two points at one value is the smaller."""
        y = np.nan_to_num(self._sign * point.y, nan=np.inf)
        is_incomplete = point.tried.stopped_early or np.isinf(y)
        return is_incomplete, y, not point.tried.chosen, point.summary.diverged > 0

    def _marks(self, point: SensitivityPoint) -> dict[str, Keywords]:
        """The marks of a point, by their words in the legend."""
        marks = {}
        has_height = np.isfinite(point.y)
        if point.summary.diverged:
            marks["diverged"] = DIVERGED
        elif point.summary.failed:
            marks["failed"] = _FAILED
        elif point.tried.stopped_early and not (has_height and self.shows_work):
            marks["stopped early"] = _STOPPED
        elif not has_height:
            marks["not reached"] = NOT_REACHED
        chosen = [(tried.solver, tried.value) for tried in self.tried if tried.chosen]
        if has_height and (point.tried.solver, point.tried.value) in chosen:
            marks["chosen"] = _CHOSEN
        return marks

    def _place_of(self, mark: Keywords, point: SensitivityPoint) -> float:
        """The height of one of a point's marks, or NaN for one that stands on the panel's edge."""
        if mark is _CHOSEN or mark is _STOPPED:
            return point.y
        return np.nan

    def _shift(self, mark: Keywords, point: SensitivityPoint) -> float:
        """The points by which a mark stands to the right of its place."""
        return 0.0

    def _heights(self) -> list[float]:
        """The values of y that should be in view."""
        y = []
        for point in self._points:
            y.append(point.y)
            if self._has_bars and np.isfinite(point.y):
                y += [point.summary.least, point.summary.most]
        return y

    def _is_usually_log_y(self) -> bool:
        return self.shows_work or self.measure.scale == "log"

    def _frame(self, axes: Axes) -> dict[float | str, float]:
        """Set up both axes, and return the place of each value on the x axis."""
        log_y = self.is_log_y(self._is_usually_log_y())
        frame_y(axes, np.array(self._heights()), log_y, self.view.ylim)
        return frame_values(axes, [point.tried.value for point in self._points], self.view)

    def _draw_line(
        self,
        axes: Axes,
        points: list[SensitivityPoint],
        places: dict[float | str, float],
        style: LineStyle,
    ) -> None:
        """Draw one solver's points, which are joined unless the values are words."""
        label = points[0].tried.solver
        if not self.shows_work:
            # The error of a trial that was stopped early is not that after the axis's work.
            points = [point for point in points if not point.tried.stopped_early]
        x = [places[point.tried.value] for point in points]
        y = [point.y for point in points]
        (line,) = axes.plot(x, y, label=label, **style.line())
        if any(isinstance(value, str) for value in places):
            line.set_linestyle("none")

    def _draw_point(
        self,
        axes: Axes,
        point: SensitivityPoint,
        x: float,
        colour: str,
        on_the_edge: Counter[float],
    ) -> None:
        """Draw a point's bar and marks. `on_the_edge` counts the marks on the edge at each x."""
        left, right = axes.get_xlim()
        bottom, top = axes.get_ylim()
        inches_to_dots = axes.figure.dpi_scale_trans
        if self._has_bars and np.isfinite(point.y):
            ends = np.clip([point.summary.least, point.summary.most], bottom, top)
            axes.vlines(x, *ends, color=colour, linewidth=0.7)
        for mark in self._marks(point).values():
            y = self._place_of(mark, point)
            if mark is _CHOSEN or bottom <= y <= top:
                shift = ScaledTranslation(self._shift(mark, point) / 72, 0, inches_to_dots)
                axes.plot(x, y, color=colour, transform=axes.transData + shift, **mark)
            elif left <= x <= right:
                edge = top if self._sign > 0 else bottom
                inches = -self._sign * (_MARK_PITCH * on_the_edge[x] / 72)
                inward = axes.transData + ScaledTranslation(0, inches, inches_to_dots)
                axes.plot(
                    x, edge, color=colour, transform=inward, clip_on=False, in_layout=False, **mark
                )
                on_the_edge[x] += 1


def _shows_work(case: CaseResults, view: View) -> bool:
    """Whether the y axis has the work up to a goal, and not a measure after some work."""
    return view.level is not None or case.measure(view).counted


def _tried_values(case: CaseResults, view: View) -> Iterator[TriedValue]:
    """Every value of every parameter that the view's solvers have on a grid or were tuned over."""
    tuning_runs = _tuning_runs(case, need_curves=_shows_work(case, view))
    for label in case.labels(view.solvers):
        algorithm = case.algorithm(label)
        solver, grid = split_grid(label)
        for parameter, text in grid.items():
            others = [f"{key}={value}" for key, value in grid.items() if key != parameter]
            name = " ".join([solver, *others])
            yield TriedValue(name, algorithm, parameter, _as_a_value(text), case, label)
        for row in case.tuning[case.tuning["solver"] == label].itertuples():
            candidate = f"{label} {row.params}"
            if tuning_runs is None or candidate not in tuning_runs.trials:
                continue
            for parameter, value in json.loads(row.params).items():
                yield TriedValue(
                    label,
                    algorithm,
                    parameter,
                    _as_a_value(value),
                    tuning_runs,
                    candidate,
                    tuned=True,
                    chosen=row.chosen,
                    stopped_early=row.stopped_early is True,
                )


def _as_a_value(written: Any) -> float | str:
    """A parameter's value as a number if it is one, and otherwise as text."""
    with suppress(ValueError, TypeError):
        if not isinstance(written, bool) and np.isfinite(float(written)):
            return float(written)
    if isinstance(written, str):
        return written
    return json.dumps(written)


def _tuning_runs(case: CaseResults, need_curves: bool) -> CaseResults | None:
    """The tuning trials as a case of their own, in which each candidate is a solver."""
    if case.tuning.empty:
        return None
    curves = case.tuning_curves()
    if len(curves):
        candidates = curves["solver"] + " " + curves["candidate"]
        return replace(case, curves=curves.assign(solver=candidates))
    # The first release kept only the end of each tuning trial, and so do the recorded results.
    if need_curves or case.curves.empty or case.is_path:
        return None
    return replace(case, curves=pd.concat(_ends_alone(case), ignore_index=True))


def _ends_alone(case: CaseResults) -> Iterator[pd.DataFrame]:
    """For each candidate, a trial of two points: the start, and its score in the tuning."""
    start = case.curves.iloc[0]
    constant = start[["optimum", "optimum_gap", "initial_objective", "certified", "host"]].to_dict()
    unit = "passes" if "passes" in case.budget else "time"
    for row in case.tuning.itertuples():
        score = row.suboptimality
        if not case.certified:
            score -= start["optimum_gap"]  # The score was measured from the lower end of the gap.
        errors = np.array([start["suboptimality"], score])
        if not np.isfinite(row.work):
            status = Status.DIVERGED
        elif row.suboptimality:
            status = Status.BUDGET
        else:
            status = Status.CONVERGED
        yield pd.DataFrame(
            {
                "solver": f"{row.solver} {row.params}",
                "trial": 0,
                "path_index": 0,
                "status": str(status),
                unit: [0, row.work],
                "objective": start["optimum"] + errors,
                "suboptimality": errors,
                "relative_suboptimality": errors / (errors[0] or np.inf),
                **constant,
            }
        )
