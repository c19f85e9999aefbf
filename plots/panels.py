"""One panel: the curves of one problem on one data set."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from .published import Published
from .results import Case
from .spec import Limits, View
from .style import Style, axis_label
from .traces import LINEAR, Array, Average, Trace, average, timing_caveat, traces, unfinished

DIVERGED = {"marker": "x", "markersize": 6, "markeredgewidth": 1.4, "linestyle": "none"}
FLOOR = {"color": "#777777", "linewidth": 0.7, "linestyle": (0, (1, 2))}
PUBLISHED: dict[str, Any] = {"linewidth": 3.2, "alpha": 0.25, "solid_capstyle": "butt"}
_MARKERS_A_CURVE = 5
# Over fewer, the powers of 10 alone may label just one tick.
_FEW_DECADES = 1.9
# A curve that climbs this far above its start leaves the panel rather than flatten the others.
HEADROOM = 100


def _short_tick(value: float, _: float | None) -> str:
    digit, power = f"{value:.0e}".split("e")
    if abs(int(power)) < 3:
        return f"{value:g}"
    return rf"$\mathdefault{{{digit}{{\times}}10^{{{int(power)}}}}}$"


@dataclass(frozen=True)
class Panel:
    case: Case
    view: View
    x: str
    how: str

    @cached_property
    def trials(self) -> dict[str, list[Trace]]:
        view = self.view
        found = {
            label: traces(self.case, label, self.x, view.y, view.summed)
            for label in self.case.labels(view.solvers)
        }
        return {label: trials for label, trials in found.items() if trials}

    @cached_property
    def averages(self) -> dict[str, Average]:
        """Of the sound trials, in the units of the axes."""
        found = {}
        for label, trials in self.trials.items():
            if sound := [trial for trial in trials if trial.sound]:
                x, *values = average(sound, self.how, self.view.log_x)
                # The first λ of a path is solved by x = 0, at a cost that a log axis cannot show.
                kept = values[0] > 1e-300 if self.x == "path_index" else slice(None)
                y = (each[kept] * self._unit(self.view.y) for each in values)
                found[label] = Average(x[kept] * self._unit(self.x), *y)
        return {label: curve for label, curve in found.items() if curve.x.size}

    @cached_property
    def diverged(self) -> list[tuple[str, Trace]]:
        pairs = ((label, trial) for label, trials in self.trials.items() for trial in trials)
        return [(label, trial) for label, trial in pairs if trial.status == "diverged"]

    @property
    def log_y(self) -> bool:
        scale = self.view.y_scale
        if isinstance(scale, dict):
            by_problem = {name.casefold(): each for name, each in scale.items()}
            usual = "linear" if self.view.y in LINEAR else "log"
            return by_problem.get(self.case.shared_problem.casefold(), usual) == "log"
        return scale == "log"

    @cached_property
    def published(self) -> dict[str, Published]:
        """By label: the reference curves of this panel's y. Seconds are never compared."""
        curves = self.case.published if self.x == "passes" else []
        return {
            label: curve
            for curve in curves
            for label in self.case.labels(curve.solver)
            if curve.y == self.view.y and label in self.trials
        }

    @cached_property
    def floor(self) -> float | None:
        """The certified floor, if a curve comes down to it."""
        floors = [trial.floor for trials in self.trials.values() for trial in trials]
        floor = float(np.median(floors))
        lowest = min((curve.centre.min() for curve in self.averages.values()), default=np.inf)
        return floor if self.log_y and lowest <= 2 * floor else None

    @property
    def x_label(self) -> str:
        return axis_label(self.x, blocks=self.view.blocks)

    @property
    def y_label(self) -> str:
        return axis_label(self.view.y, self.view.summed, self.view.blocks)

    def notes(self) -> list[str]:
        """What a reader must know before trusting the panel."""
        case = self.case
        notes = [case.caveat, case.shortfall]
        if case.reading_kind == "fitted":
            notes.append("fitted to the published curves")
        if "suboptimality" in self.view.y and not case.certified:
            gap = case.curves["optimum_gap"].max()
            notes.append(f"F* only within {gap:.0e}" if np.isfinite(gap) else "F* not certified")
        for label in case.labels(self.view.solvers):
            ends = case.rows_of(label).groupby("trial")["status"].last()
            for status in ("diverged", "failed"):
                if count := ends.eq(status).sum():
                    notes.append(f"{label}: {count} of {len(ends)} {status}")
            if self.x == "path_index" and (short := unfinished(case, label)).any():
                count = short.groupby("path_index").any().sum()
                notes.append(f"{label}: out of budget at {count} λ")
        if "time" in (self.x, self.view.y):
            notes.append(timing_caveat(case.rows_of(*self.trials)))
        return [note for note in notes if note]

    def draw(self, axes: Axes, styles: dict[str, Style]) -> None:
        self._frame(axes)
        for label, reference in self.published.items():
            axes.plot(*self._points(reference), color=styles[label].colour, zorder=1.5, **PUBLISHED)
        for place, (label, curve) in enumerate(self.averages.items()):
            style = styles[label]
            marks = self._marks(curve.x, (place + 0.5) / len(self.averages), axes.get_xlim()[1])
            axes.fill_between(curve.x, curve.low, curve.high, color=style.colour, alpha=0.18, lw=0)
            axes.plot(curve.x, curve.centre, markevery=marks, label=label, **style.line())
        if self.floor:
            axes.axhline(self.floor, zorder=1, **FLOOR)  # type: ignore[arg-type]
        for label, trial in self.diverged:
            self._draw_diverged(axes, trial, styles[label])

    def _points(self, curve: Published) -> tuple[Array, Array]:
        return curve.passes * self._unit("passes"), curve.errors(self.case.rows, self.view.summed)

    def _unit(self, name: str) -> int:
        return self.case.rows * self.view.blocks if name == "passes" and self.view.blocks else 1

    def _marks(self, x: Array, shift: float, right: float) -> list[int]:
        """Where a curve has markers: evenly along the axis, shifted so that curves take turns."""
        along = (np.arange(_MARKERS_A_CURVE) + shift) / _MARKERS_A_CURVE
        log = self.view.log_x and x.size > 1
        places = x[1] * (right / x[1]) ** along if log else right * along
        return np.unique(np.searchsorted(x, places[places <= x[-1]])).tolist() or [x.size - 1]

    def _frame(self, axes: Axes) -> None:
        """Scales and limits, which diverged trials have no say in."""
        curves = list(self.averages.values())
        starts = [trial.shown().y[0] for trials in self.trials.values() for trial in trials]
        start = max(starts) * self._unit(self.view.y)
        x = np.concatenate(
            [c.x for c in curves] or [t.x * self._unit(self.x) for _, t in self.diverged]
        )
        right = self.view.xlim[1] or x.max() or 1.0
        if self.view.log_x:
            axes.set_xscale("log")
            axes.set_xlim(min(x[x > 0].min(initial=right), right / 10), right * 1.1)
        else:
            axes.set_xlim(0, right * 1.02)
            axes.xaxis.set_major_locator(
                MaxNLocator("auto", steps=[1, 2, 5, 10], integer=self.x == "path_index")
            )
        axes.set_xlim(*self._limits(self.view.xlim, self.view.log_x))
        skip = max(right / 20 if self.view.zoom else 0, self.view.xlim[0] or 0)
        lines = [(curve.x, band) for curve in curves for band in curve[1:]]
        lines += map(self._points, self.published.values())
        y = np.concatenate([[], *(y[(skip <= x) & (x <= right)] for x, y in lines)])
        y = y[np.isfinite(y) & ((y > 1e-300) | (not self.log_y))]
        low, high = (y.min(), y.max()) if y.size else (start or 1.0,) * 2
        if not self.log_y:
            margin = 0.04 * (high - low) or 0.5
            axes.set_ylim(low - margin, high + margin)
            axes.set_ylim(*self.view.ylim)
            return
        if self.x != "path_index":
            high = max(low, min(high, HEADROOM * start))
        bottom, top = self._limits(self.view.ylim, log=True)
        low, high = bottom or min(low, top or low), top or max(high, bottom or high)
        decades = np.log10(high / low)
        # At least one decade, so that there are two labelled ticks to read from.
        margin = 10 ** max(0.04 * decades, (1.1 - decades) / 2)
        axes.set_yscale("log")
        axes.set_ylim(bottom or low / margin, top or high * margin)
        if decades < _FEW_DECADES:
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
            axes.yaxis.set_major_formatter(_short_tick)
        else:
            axes.yaxis.set_major_locator(LogLocator(numticks=7))
        axes.yaxis.set_minor_formatter(NullFormatter())
        if decades > 4:
            axes.tick_params(axis="y", which="minor", left=False)

    @staticmethod
    def _limits(limits: Limits, log: bool) -> Limits:
        """Without an end that a logarithmic axis cannot show."""
        low, high = (None if log and end is not None and end <= 0 else end for end in limits)
        return low, high

    def _draw_diverged(self, axes: Axes, trial: Trace, style: Style) -> None:
        """A thin line, and a cross on the top edge where the trial leaves the panel."""
        (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
        x, y = trial.x * self._unit(self.x), trial.shown().y * self._unit(self.view.y)
        (inside,) = np.nonzero(y <= top)
        stop = min(inside[-1] + 2, y.size) if inside.size else 1
        x, y = x[:stop], y[:stop].clip(bottom, top)
        axes.plot(x, y, **{**style.line(), "marker": "", "linewidth": 0.6})
        cross = np.clip(x[-1], left, right)
        axes.plot(cross, top, color=style.colour, clip_on=False, **DIVERGED)  # type: ignore[arg-type]
