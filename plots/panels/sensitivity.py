"""A panel with the final error, or the work to a level, against the values of a parameter."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from ...schema import Status
from ..cases import CaseResults, pick
from ..caveats import about_the_run, timing_caveat
from ..outcomes import TrialsOutcome, total_work, work_to
from ..spec import WORK, View
from ..style import LineStyle
from ..sweeps import ParameterValue, settings
from ..text import joined, number
from ..traces import Trace, traces, unfailed, unfinished
from ..wording import Wording
from .base import DIVERGED, FLOOR, Keywords, Panel
from .scales import frame_values, frame_y

_CHOSEN: Keywords = {"marker": "o", "markersize": 9, "fillstyle": "none", "linestyle": "none"}
_NOT_REACHED: Keywords = {"marker": r"$\uparrow$", "markersize": 7, "mew": 0.3, "linestyle": "none"}
_STOPPED: Keywords = {"marker": "1", "markersize": 7, "mew": 0.8, "linestyle": "none"}
_MARK_PITCH = 7


class Point(NamedTuple):
    setting: ParameterValue
    outcome: TrialsOutcome
    diverged: bool
    """Whether any of its trials did."""


@dataclass(frozen=True)
class SensitivityPanel(Panel):
    tried: tuple[ParameterValue, ...] = ()

    @classmethod
    def all_of(
        cls, cases: list[CaseResults], view: View, x: list[str], how: str, wording: Wording
    ) -> Iterator[Panel]:
        for case in cases:
            found = list(settings(case, view.solvers, view.level is not None or view.y in WORK))
            for name in pick([setting.parameter for setting in found], view.parameter):
                tried = tuple(setting for setting in found if setting.parameter == name)
                yield from (cls((case,), view, each, how, wording, tried) for each in x)

    @property
    def topic(self) -> str:
        return f"{self.tried[0].parameter} {self.x}"

    @property
    def shows_work(self) -> bool:
        return self.view.level is not None or self.view.y in WORK

    @cached_property
    def trials(self) -> dict[ParameterValue, list[Trace]]:
        x = "path_index" if self.view.y in WORK else self.x
        found = {
            each: unfailed(traces(each.runs, each.label, x, self.measure, self.view.summed))
            for each in self.tried
        }
        return {setting: trials for setting, trials in found.items() if trials}

    @cached_property
    def work(self) -> float:
        """The work after which y is compared: the least of the trials that were cut off."""
        whole = (trials for setting, trials in self.trials.items() if not setting.stopped_early)
        sound = [trial for trials in whole for trial in trials if trial.sound]
        cut_off = [trial.x[-1] for trial in sound if trial.status != Status.CONVERGED]
        return min(cut_off, default=max((trial.x[-1] for trial in sound), default=0.0))

    @cached_property
    def points(self) -> dict[str, list[Point]]:
        """By solver. Where other parameters were tuned too, each value has the best of them."""
        best: dict[str, dict[float | str, Point]] = {}
        for setting, trials in self.trials.items():
            point = Point(setting, self._outcome(setting), any(each.diverged for each in trials))
            its = best.setdefault(setting.solver, {})
            its[setting.value] = min(its.get(setting.value, point), point, key=self._rank)
        return {solver: list(its.values()) for solver, its in best.items()}

    @property
    def algorithms(self) -> dict[str, str]:
        return {setting.solver: setting.algorithm for setting in self.trials}

    @property
    def trial_counts(self) -> set[int]:
        tuning = self.case.tuning["trials"]
        return {tuning.max() if each.tuned else len(its) for each, its in self.trials.items()}

    @property
    def has_bars(self) -> bool:
        return self.view.band and any(len(trials) > 1 for trials in self.trials.values())

    @property
    def explanations(self) -> list[str]:
        others = len(self.trials) > sum(map(len, self.points.values()))
        words = ["each point is the best over the other tuned parameters"] * others
        return ["bars: least to most"] * self.has_bars + words

    @property
    def x_label(self) -> str:
        return self.wording(self.tried[0].parameter)

    @property
    def y_label(self) -> str:
        if self.shows_work:
            work = self.wording.work(self.view.y if self.view.y in WORK else self.x)
            return joined(work, " ", self.goal())
        after = f" after {number(self.work)} {'s' if self.x == 'time' else 'passes'}"
        return joined(self.wording.measure(self.measure, self.view.summed), after * bool(self.work))

    def notes(self) -> list[str]:
        notes = about_the_run(self.case, self.measure)
        for each in self.tried:
            if any(rows.status == Status.FAILED for rows in each.runs.trials[each.label]):
                notes.append(joined(self.wording.solver(each.solver), ": some trials failed"))
        if "time" in (self.x, self.view.y):
            labels = self.case.labels(self.view.solvers)
            notes.append(timing_caveat([self.case], labels, self.wording))
        return [note for note in dict.fromkeys(notes) if note]

    def symbols(self) -> dict[str, Keywords]:
        points = [point for its in self.points.values() for point in its]
        found = dict(mark for point in points for mark in self._marks(point))
        return found | ({"certified floor": FLOOR} if self._floor else {})

    def draw(self, axes: Axes, styles: dict[str, LineStyle]) -> None:
        places = self._frame(axes)
        (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
        inches = axes.figure.dpi_scale_trans
        worst, on_the_edge = top if self._sign > 0 else bottom, Counter[float]()
        for solver, points in self.points.items():
            points = sorted(points, key=lambda point: places[point.setting.value])
            x, y = [places[point.setting.value] for point in points], list(map(self._y, points))
            colour = styles[solver].colour
            # The error of a trial that was stopped early is not that after the axis's work.
            joined_up = np.array([self.shows_work or not p.setting.stopped_early for p in points])
            on_line = np.array(x)[joined_up], np.array(y)[joined_up]
            (line,) = axes.plot(*on_line, label=solver, **styles[solver].line())
            if any(isinstance(value, str) for value in places):
                line.set_linestyle("none")
            for point, place, height in zip(points, x, y, strict=True):
                if self.has_bars and np.isfinite(height):
                    ends = np.clip([point.outcome.least, point.outcome.most], bottom, top)
                    axes.vlines(place, *ends, color=colour, linewidth=0.7)
                for _, keywords in self._marks(point):
                    if keywords is _CHOSEN or (keywords is _STOPPED and bottom <= height <= top):
                        axes.plot(place, height, color=colour, **keywords)
                    elif left <= place <= right:
                        # The marks of several solvers at one value stand in a column.
                        shift = _MARK_PITCH * on_the_edge[place] / 72
                        aside = axes.transData + ScaledTranslation(0, -self._sign * shift, inches)
                        edge: Keywords = {"transform": aside, "clip_on": False, "in_layout": False}
                        axes.plot(place, worst, color=colour, **edge, **keywords)
                        on_the_edge[place] += 1
        if self._floor:
            axes.axhline(self._floor, zorder=1, **FLOOR)

    @property
    def _sign(self) -> int:
        return -1 if self.measure.better == "higher" and not self.shows_work else 1

    @cached_property
    def _floor(self) -> float | None:
        floor = max(trial.floor for trials in self.trials.values() for trial in trials)
        values = [self._y(point) for points in self.points.values() for point in points]
        return floor if not self.shows_work and any(0 < y <= 2 * floor for y in values) else None

    def _outcome(self, setting: ParameterValue) -> TrialsOutcome:
        trials = self.trials[setting]
        if self.view.y in WORK:
            return total_work(trials, unfinished(setting.runs, setting.label))
        if self.view.level is not None:
            return work_to(trials, self.view.level)
        # As on a curve, the logged value is drawn, and a note tells of an F* that is in doubt.
        lost = self._sign * np.inf
        return TrialsOutcome.of(
            [float(t.shown().at(self.work)) if t.sound else lost for t in trials]
        )

    def _y(self, point: Point) -> float:
        known = np.isfinite(point.outcome.value) and point.outcome.bound != ">"
        return point.outcome.value if known else np.nan

    def _rank(self, point: Point) -> tuple[bool, float, bool, bool]:
        y = np.nan_to_num(self._sign * self._y(point), nan=np.inf)
        return (
            point.setting.stopped_early or np.isinf(y),
            y,
            not point.setting.chosen,
            point.diverged,
        )

    def _marks(self, point: Point) -> Iterator[tuple[str, Keywords]]:
        if point.diverged:
            yield "diverged", DIVERGED
        elif point.setting.stopped_early and (np.isnan(self._y(point)) or not self.shows_work):
            yield "stopped early", _STOPPED
        elif np.isnan(self._y(point)):
            yield "not reached", _NOT_REACHED
        chosen = (each for each in self.tried if each.chosen)
        if np.isfinite(self._y(point)) and any(each[:4] == point.setting[:4] for each in chosen):
            yield "chosen", _CHOSEN

    def _frame(self, axes: Axes) -> dict[float | str, float]:
        """Set up both axes, and return the place of each value on the x axis."""
        points = [point for its in self.points.values() for point in its]
        y = [self._y(point) for point in points]
        y += [
            end
            for p in points
            if self.has_bars and np.isfinite(self._y(p))
            for end in p.outcome[1:3]
        ]
        log_y = self.is_log_y(self.shows_work or self.measure.scale == "log")
        frame_y(axes, np.array(y), log_y, self.view.ylim)
        return frame_values(axes, [point.setting.value for point in points], self.view)
