"""A panel with the curves of one problem on one data set."""

from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...schema import MeasureInfo
from ...schema.derived import Array
from ..caveats import about_the_run, failures, lack_of, left_out, timing_caveat, unfinished
from ..results import Published
from ..summaries import BAND, AverageCurve, are_mostly_sound, average
from ..trials import Trace, traces
from .lines import LineStyle
from .panel import DIVERGED, FLOOR, Keywords, Panel
from .scales import frame_y, marker_places, usable

HEADROOM = 100
"""A curve that climbs this far above its start leaves the panel rather than flatten the others."""

_PUBLISHED: Keywords = {"linewidth": 3.2, "alpha": 0.25, "solid_capstyle": "butt"}
_THIN: Keywords = {"marker": "", "linewidth": 0.6}
_MARKERS_A_CURVE = 5


class CurvePanel(Panel):
    """A panel of curves shows each solver's average y against the work.

    A curve ends where its median trial meets the stopping rule, where its first trial runs out of
    budget, or at the dotted *certified floor*. The floor is the duality gap of F*, or the rounding
    error of F if that is larger. A gap above a thousandth of the initial error would hide the
    curves, so it is only named in a note. A long curve is drawn at about 400 of its points.

    A diverged trial is a thin line that ends in a cross on the edge, and does not stretch the axes.
    In the average and the band, a diverged or failed trial counts as the worst of the others. If a
    solver has no median, its other trials are thin lines too.
    """

    @property
    def measure(self) -> MeasureInfo:
        measure = super().measure
        if measure.counted and not self._is_on_a_path:
            # A count is then drawn as it rises, and not as its total at each λ.
            return measure._replace(counted=False)
        return measure

    @cached_property
    def trials(self) -> dict[str, list[Trace]]:
        """By label, the trials that logged both x and y."""
        trials = {}
        for label in self.case.labels(self.view.solvers):
            logged = traces(self.case, label, self.x, self.measure, self.view.summed)
            if logged:
                trials[label] = logged
        return trials

    @cached_property
    def averages(self) -> dict[str, AverageCurve]:
        """By label, the average of the trials if they have one, in the units of the axes."""
        averages = {}
        for label, trials in self.trials.items():
            curve = average(trials, self.average, self.view.is_log_x())
            if curve is None:
                continue
            if self._is_on_a_path:
                # The first λ is solved by x = 0, at a cost that a log axis cannot show.
                curve = AverageCurve(*(values[curve.centre > 1e-300] for values in curve))
            if curve.x.size:
                unit = self._unit(self.view.y)
                x = curve.x * self._unit(self.x)
                averages[label] = AverageCurve(
                    x, curve.centre * unit, curve.low * unit, curve.high * unit
                )
        return averages

    @property
    def algorithms(self) -> dict[str, str]:
        if not self.averages and not self._diverged and not self._survivors:
            return {}
        return {label: self.case.algorithm(label) for label in self.trials}

    @property
    def trial_counts(self) -> set[int]:
        return {len(trials) for trials in self.trials.values()}

    @property
    def explanations(self) -> list[str]:
        if self.view.band and max(self.trial_counts) > 1:
            return [f"band: {BAND[0]}th to {BAND[1]}th percentile"]
        return []

    @property
    def x_label(self) -> str:
        return self.wording.work(self.x, self.view.blocks)

    @property
    def y_label(self) -> str:
        return self.wording.measure(self.measure, self.view.summed, self.view.blocks)

    def notes(self) -> list[str]:
        notes = about_the_run(self.case, self.measure)
        notes += left_out(self.cases, self.view, self.x, self.wording)
        for label in self.case.labels(self.view.solvers):
            if lack_of(self.case, label, self.view, self.x):
                continue
            for failed in failures([self.case], [label]):
                notes.append(failed.note(self.wording))
            short = unfinished(self.case, label)
            sound = sum(rows.status.sound for rows in self.case.trials[label])
            # If none met the rule, the end of their curve shows that, unless it is a path's.
            if short and (short.affected < sound or self.case.is_path or self._is_on_a_path):
                notes.append(short.note(self.wording))
        if self.shows_time:
            notes.append(timing_caveat([self.case], self.trials, self.wording))
        return [note for note in notes if note]

    def symbols(self) -> dict[str, Keywords]:
        symbols = {}
        if self._diverged:
            symbols["diverged"] = DIVERGED
        if self._floor:
            symbols["certified floor" if self.case.certified else "floor"] = FLOOR
        for curve in self._published.values():
            symbols[f"pale: {curve.source}"] = _PUBLISHED
        return symbols

    def draw(self, axes: Axes, styles: dict[str, LineStyle]) -> None:
        # The trials that diverged have no say in the limits, unless no other trial is left.
        self._frame_y(axes, *self._frame_x(axes))
        for label, published in self._published.items():
            colour = styles[label].colour
            axes.plot(*self._points_of(published), color=colour, zorder=1.5, **_PUBLISHED)
        for turn, (label, curve) in enumerate(self.averages.items()):
            style = styles[label]
            if self.view.band:
                axes.fill_between(
                    curve.x, curve.low, curve.high, color=style.colour, alpha=0.18, linewidth=0
                )
            marked = self._marked_points(axes, curve.x, turn)
            axes.plot(curve.x, curve.centre, markevery=marked, label=label, **style.line())
        if self._floor:
            axes.axhline(self._floor, zorder=1, **FLOOR)
        for label, trial in self._survivors:
            axes.plot(*self._line_of(trial), **styles[label].line() | _THIN)
        for label, trial in self._diverged:
            self._draw_diverged(axes, trial, styles[label])

    @property
    def _is_on_a_path(self) -> bool:
        return self.x == "path_index"

    @property
    def _log_y(self) -> bool:
        return self.is_log_y(self._is_on_a_path or self.measure.scale == "log")

    @cached_property
    def _every_trial(self) -> list[tuple[str, Trace]]:
        """Each trial with its solver's label."""
        pairs = []
        for label, trials in self.trials.items():
            pairs += [(label, trial) for trial in trials]
        return pairs

    @property
    def _diverged(self) -> list[tuple[str, Trace]]:
        """The trials that diverged, unless they logged no y before that."""
        pairs = self._every_trial
        return [(label, trial) for label, trial in pairs if trial.diverged and trial.has_points]

    @property
    def _survivors(self) -> list[tuple[str, Trace]]:
        """The sound trials of the solvers that have too few of them for an average."""
        pairs = []
        for label, trial in self._every_trial:
            if trial.sound and not are_mostly_sound(self.trials[label]):
                pairs.append((label, trial))
        return pairs

    @cached_property
    def _published(self) -> dict[str, Published]:
        """By label, the published curves of this panel's y."""
        if self.x != "passes":
            return {}  # Another machine's seconds cannot be compared with ours.
        published = {}
        for curve in self.case.published:
            for label in self.case.labels(curve.solver):
                if curve.y == self.measure.name and label in self.trials:
                    published[label] = curve
        return published

    @cached_property
    def _floor(self) -> float | None:
        """The certified floor, if a curve comes down to it."""
        floors = [trial.floor for _, trial in self._every_trial if trial.has_points]
        floor = float(np.median(floors))
        lowest = min((curve.centre.min() for curve in self.averages.values()), default=np.inf)
        if self._log_y and 0 < lowest <= 2 * floor:
            return floor
        return None

    def _unit(self, name: str) -> int:
        """The factor from a column's values to those on the axis."""
        if name == "passes" and self.view.blocks:
            return self.case.rows * self.view.blocks
        return 1

    def _points_of(self, curve: Published) -> tuple[Array, Array]:
        return curve.passes * self._unit("passes"), curve.errors(self.case.rows, self.view.summed)

    def _line_of(self, trial: Trace) -> tuple[Array, Array]:
        """The x and y of one trial, in the units of the axes."""
        return trial.x * self._unit(self.x), trial.shown().y * self._unit(self.view.y)

    def _marked_points(self, axes: Axes, x: Array, turn: int) -> list[int]:
        """The positions in a curve's x that get a marker."""
        shift = (turn + 0.5) / len(self.averages)
        places = marker_places(*axes.get_xlim(), self.view.is_log_x(), _MARKERS_A_CURVE, shift)
        positions = np.unique(np.searchsorted(x, places[places <= x[-1]]))
        return positions.tolist() or [x.size - 1]

    def _frame_x(self, axes: Axes) -> tuple[float, float]:
        """Set the scale and limits of x, and return the range of x whose y must be in view."""
        log = self.view.is_log_x()
        lines = [curve.x for curve in self.averages.values()]
        lines += [self._line_of(trial)[0] for _, trial in self._survivors]
        x = np.concatenate(lines or [self._line_of(trial)[0] for _, trial in self._diverged])
        limits = usable(self.view.xlim, log)
        left = limits[0] or 0
        right = limits[1] or max(x.max(), 2 * left) or 1.0
        if log:
            axes.set_xscale("log")
            axes.set_xlim(min(x[x > 0].min(initial=right), right / 10), right * 1.1)
        else:
            axes.set_xlim(0, right * 1.02)
            locator = MaxNLocator("auto", steps=[1, 2, 5, 10], integer=self._is_on_a_path)
            axes.xaxis.set_major_locator(locator)
        axes.set_xlim(*limits)
        if self.view.zoom:
            left = max(left, right / 20)
        return left, right

    def _frame_y(self, axes: Axes, left: float, right: float) -> None:
        """Set the scale and limits of y, from the curves between these two values of x."""
        lines = [self._points_of(curve) for curve in self._published.values()]
        lines += [self._line_of(trial) for _, trial in self._survivors]
        for curve in self.averages.values():
            lines.append((curve.x, curve.centre))
            if self.view.band:
                lines += [(curve.x, curve.low), (curve.x, curve.high)]
        in_view = [np.empty(0)]
        for x, y in lines:
            in_view.append(y[(left <= x) & (x <= right)])
        starts = []
        for _, trial in self._every_trial:
            if trial.has_points:
                # A path begins at a λ that x = 0 solves, and its error jumps at each further one.
                starts += self._line_of(trial)[1][list(trial.starts)].tolist()
        start = max(filter(np.isfinite, starts), default=1.0)
        should_fall = self._log_y and not self._is_on_a_path and self.measure.better == "lower"
        ceiling = np.inf
        if should_fall and start > 0:
            ceiling = HEADROOM * start
        y = np.concatenate(in_view)
        frame_y(axes, y, self._log_y, self.view.ylim, ceiling=ceiling, spare=start)

    def _draw_diverged(self, axes: Axes, trial: Trace, style: LineStyle) -> None:
        """Draw a thin line, and a cross on the edge where the trial leaves the panel."""
        bottom, top = axes.get_ylim()
        edge = top if trial.sign > 0 else bottom
        x, y = self._line_of(trial)
        inside = np.flatnonzero(trial.sign * y <= trial.sign * edge)
        stop = inside[-1] + 2 if inside.size else 1
        x = x[:stop]
        y = y[:stop].clip(bottom, top)
        axes.plot(x, y, **style.line() | _THIN)
        cross = np.clip(x[-1], *axes.get_xlim())
        axes.plot(cross, edge, color=style.colour, clip_on=False, in_layout=False, **DIVERGED)
