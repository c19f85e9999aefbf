"""A panel with the curves of one problem on one data set."""

from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...schema.derived import Array
from ..caveats import about_the_run, mishaps, timing_caveat
from ..published import Published
from ..style import LineStyle
from ..text import joined
from ..traces import BAND, Average, Trace, average, traces, unfinished
from .base import DIVERGED, FLOOR, Keywords, Panel
from .scales import frame_y, usable

PUBLISHED: Keywords = {"linewidth": 3.2, "alpha": 0.25, "solid_capstyle": "butt"}
_MARKERS_A_CURVE = 5
# A curve that climbs this far above its start leaves the panel rather than flatten the others.
HEADROOM = 100


class CurvePanel(Panel):
    @cached_property
    def trials(self) -> dict[str, list[Trace]]:
        found = {
            label: traces(self.case, label, self.x, self.measure, self.view.summed)
            for label in self.case.labels(self.view.solvers)
        }
        return {label: trials for label, trials in found.items() if trials}

    @cached_property
    def averages(self) -> dict[str, Average]:
        """The average of each solver's sound trials, in the units of the axes."""
        found = {}
        for label, trials in self.trials.items():
            if sound := [trial for trial in trials if trial.sound]:
                x, *values = average(sound, self.how, self.view.is_log_x())
                # The first λ of a path is solved by x = 0, at a cost that a log axis cannot show.
                kept = values[0] > 1e-300 if self.x == "path_index" else slice(None)
                y = (each[kept] * self._unit(self.view.y) for each in values)
                found[label] = Average(x[kept] * self._unit(self.x), *y)
        return {label: curve for label, curve in found.items() if curve.x.size}

    @cached_property
    def diverged(self) -> list[tuple[str, Trace]]:
        pairs = ((label, trial) for label, trials in self.trials.items() for trial in trials)
        return [(label, trial) for label, trial in pairs if trial.diverged]

    @property
    def log_y(self) -> bool:
        return self.is_log_y(self.x == "path_index" or self.measure.scale == "log")

    @cached_property
    def published(self) -> dict[str, Published]:
        """By label: the reference curves of this panel's y. Seconds are never compared."""
        curves = self.case.published if self.x == "passes" else []
        return {
            label: curve
            for curve in curves
            for label in self.case.labels(curve.solver)
            if curve.y == self.measure.name and label in self.trials
        }

    @cached_property
    def floor(self) -> float | None:
        """The certified floor, if a curve comes down to it."""
        floors = [trial.floor for trials in self.trials.values() for trial in trials]
        floor = float(np.median(floors))
        lowest = min((curve.centre.min() for curve in self.averages.values()), default=np.inf)
        return floor if self.log_y and 0 < lowest <= 2 * floor else None

    @property
    def algorithms(self) -> dict[str, str]:
        labels = self.trials if self.averages or self.diverged else []
        return {label: self.case.algorithm(label) for label in labels}

    @property
    def trial_counts(self) -> set[int]:
        return set(map(len, self.trials.values()))

    @property
    def explanations(self) -> list[str]:
        shown = self.view.band and max(self.trial_counts) > 1
        return [f"band: {BAND[0]}th to {BAND[1]}th percentile"] if shown else []

    @property
    def x_label(self) -> str:
        return self.wording.work(self.x, self.view.blocks)

    @property
    def y_label(self) -> str:
        return self.wording.measure(self.measure, self.view.summed, self.view.blocks)

    def notes(self) -> list[str]:
        case, name = self.case, self.wording.solver
        notes = about_the_run(case, self.measure)
        for label in case.labels(self.view.solvers):
            for _, count, trials, words in mishaps(case, [label]):
                notes.append(joined(name(label), f": {count} of {trials} {words}"))
            if self.x == "path_index" and (short := set().union(*unfinished(case, label).values())):
                notes.append(joined(name(label), f": out of budget at {len(short)} λ"))
        if "time" in (self.x, self.view.y):
            notes.append(timing_caveat([case], self.trials, self.wording))
        return [note for note in notes if note]

    def symbols(self) -> dict[str, Keywords]:
        found = {"diverged": DIVERGED} if self.diverged else {}
        found |= (
            {"certified floor" if self.case.certified else "floor": FLOOR} if self.floor else {}
        )
        return found | {f"pale: {curve.source}": PUBLISHED for curve in self.published.values()}

    def draw(self, axes: Axes, styles: dict[str, LineStyle]) -> None:
        self._frame(axes)
        for label, reference in self.published.items():
            axes.plot(*self._points(reference), color=styles[label].colour, zorder=1.5, **PUBLISHED)
        for place, (label, curve) in enumerate(self.averages.items()):
            style = styles[label]
            marks = self._marks(curve.x, (place + 0.5) / len(self.averages), *axes.get_xlim())
            if self.view.band:
                axes.fill_between(curve.x, *curve[2:], color=style.colour, alpha=0.18, lw=0)
            axes.plot(curve.x, curve.centre, markevery=marks, label=label, **style.line())
        if self.floor:
            axes.axhline(self.floor, zorder=1, **FLOOR)
        for label, trial in self.diverged:
            self._draw_diverged(axes, trial, styles[label])

    def _points(self, curve: Published) -> tuple[Array, Array]:
        return curve.passes * self._unit("passes"), curve.errors(self.case.rows, self.view.summed)

    def _unit(self, name: str) -> int:
        return self.case.rows * self.view.blocks if name == "passes" and self.view.blocks else 1

    def _marks(self, x: Array, shift: float, left: float, right: float) -> list[int]:
        """Where a curve has markers: evenly along the axis, shifted so that curves take turns."""
        along = (np.arange(_MARKERS_A_CURVE) + shift) / _MARKERS_A_CURVE
        log = self.view.is_log_x()
        places = left * (right / left) ** along if log else left + (right - left) * along
        return np.unique(np.searchsorted(x, places[places <= x[-1]])).tolist() or [x.size - 1]

    def _frame(self, axes: Axes) -> None:
        """Set the scales and limits, in which diverged trials have no say."""
        curves, log_x = list(self.averages.values()), self.view.is_log_x()
        starts = [trial.shown().y[0] for trials in self.trials.values() for trial in trials]
        start = max(starts) * self._unit(self.view.y)
        x = np.concatenate(
            [c.x for c in curves] or [t.x * self._unit(self.x) for _, t in self.diverged]
        )
        left, right = usable(self.view.xlim, log_x)
        right = right or max(x.max(), 2 * (left or 0)) or 1.0
        if log_x:
            axes.set_xscale("log")
            axes.set_xlim(min(x[x > 0].min(initial=right), right / 10), right * 1.1)
        else:
            axes.set_xlim(0, right * 1.02)
            whole = self.x == "path_index"
            axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole))
        axes.set_xlim(*usable(self.view.xlim, log_x))
        skip = max(right / 20 if self.view.zoom else 0, left or 0)
        lines = [(c.x, y) for c in curves for y in (c[1:] if self.view.band else [c.centre])]
        lines += map(self._points, self.published.values())
        y = np.concatenate([[], *(y[(skip <= x) & (x <= right)] for x, y in lines)])
        falls = self.log_y and self.x != "path_index" and self.measure.better == "lower"
        ceiling = HEADROOM * start if falls and start > 0 else np.inf
        frame_y(axes, y, self.log_y, self.view.ylim, ceiling=ceiling, spare=start)

    def _draw_diverged(self, axes: Axes, trial: Trace, style: LineStyle) -> None:
        """Draw a thin line, and a cross on the edge where the trial leaves the panel."""
        (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
        x, y = trial.x * self._unit(self.x), trial.shown().y * self._unit(self.view.y)
        edge = top if trial.sign > 0 else bottom
        (inside,) = np.nonzero(trial.sign * y <= trial.sign * edge)
        stop = min(inside[-1] + 2, y.size) if inside.size else 1
        x, y = x[:stop], y[:stop].clip(bottom, top)
        axes.plot(x, y, **{**style.line(), "marker": "", "linewidth": 0.6})
        cross = np.clip(x[-1], left, right)
        axes.plot(cross, edge, color=style.colour, clip_on=False, in_layout=False, **DIVERGED)
