"""A performance profile (Dolan and Moré, 2002) over many data sets and problems."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator, PercentFormatter

from ...schema.derived import Array
from ..cases import CaseResults
from ..caveats import about_the_run, timing_caveat
from ..outcomes import total_work, work_to
from ..spec import WORK, View
from ..style import LineStyle
from ..text import joined
from ..traces import Trace, traces, unfailed, unfinished
from ..wording import Wording
from .base import Keywords, Panel
from .scales import short_tick, usable

_MARKERS_A_CURVE = 4


class ProfilePanel(Panel):
    """For each factor τ, the share of problems that a solver does within τ times the least work."""

    @classmethod
    def all_of(
        cls, cases: list[CaseResults], view: View, x: list[str], how: str, wording: Wording
    ) -> Iterator[Panel]:
        for reading in dict.fromkeys(case.reading for case in cases):
            its = tuple(case for case in cases if case.reading == reading and case.solvers)
            yield from (cls(its, view, each, how, wording) for each in x if its)

    @cached_property
    def trials(self) -> dict[str, dict[CaseResults, list[Trace]]]:
        x = "path_index" if self.view.y in WORK else self.x
        found: dict[str, dict[CaseResults, list[Trace]]] = {}
        for case in self.cases:
            for label in case.labels(self.view.solvers):
                if trials := unfailed(traces(case, label, x, self.measure, self.view.summed)):
                    found.setdefault(label, {})[case] = trials
        return found

    @cached_property
    def ratios(self) -> dict[str, Array]:
        """By solver, for each problem: its median work over the least, or inf if it fell short."""
        work = np.array([[self._work(label, case) for case in self.cases] for label in self.trials])
        least = work.min(axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.where(np.isinf(work), np.inf, np.where(work == least, 1, work / least))
        return dict(zip(self.trials, ratios, strict=True))

    @cached_property
    def headings(self) -> dict[str, str]:
        problems, data = len(self.cases), len({case.role for case in self.cases})
        on = f"{data} data sets" if data > 1 else self.wording.data(self.case)
        title = joined(f"{problems} problem{'s' * (problems > 1)} on ", on)
        return super().headings | {"data": title, "problem": "", "l1": "", "l2": ""}

    @property
    def algorithms(self) -> dict[str, str]:
        return {label: next(iter(its)).algorithm(label) for label, its in self.trials.items()}

    @property
    def trial_counts(self) -> set[int]:
        return {len(trials) for its in self.trials.values() for trials in its.values()}

    @property
    def explanations(self) -> list[str]:
        return []

    @property
    def x_label(self) -> str:
        work = self.wording.work(self.view.y if self.view.y in WORK else self.x)
        return joined(work.removesuffix(" (s)"), " ", self.goal(), ", over the best solver's")

    @property
    def y_label(self) -> str:
        return "Problems solved"

    def notes(self) -> list[str]:
        total, notes = len(self.cases), []
        each = [note for case in self.cases for note in about_the_run(case, self.measure)]
        for note in dict.fromkeys(each):
            count = each.count(note)
            notes.append(note if count == total else f"{note} in {count} of {total}")
        for label, its in self.trials.items():
            if missing := total - len(its):
                notes.append(
                    joined(self.wording.solver(label), f": no curve in {missing} of {total}")
                )
        if unsolved := np.isinf(list(self.ratios.values())).all(axis=0).sum():
            notes.append(f"no solver gets there in {unsolved} of {total}")
        if "time" in (self.x, self.view.y):
            notes.append(timing_caveat(self.cases, self.trials, self.wording))
        return [note for note in notes if note]

    def symbols(self) -> dict[str, Keywords]:
        return {}

    def draw(self, axes: Axes, styles: dict[str, LineStyle]) -> None:
        finite = [ratio for ratios in self.ratios.values() for ratio in ratios if ratio < np.inf]
        log = self.view.is_log_x(usually=True)
        left, right = usable(self.view.xlim, log)
        left = left or 1.0
        right = right or max(max(finite, default=1) ** 1.15, 2 * left)
        for place, (label, ratios) in enumerate(self.ratios.items()):
            along = (
                np.arange(_MARKERS_A_CURVE) + (place + 0.5) / len(self.ratios)
            ) / _MARKERS_A_CURVE
            marks = left * (right / left) ** along if log else left + (right - left) * along
            x = np.unique([1, *ratios[ratios < right], *marks, right])
            y = (ratios <= x[:, None]).mean(axis=1)
            every = np.searchsorted(x, marks).tolist()
            axes.step(x, y, where="post", markevery=every, label=label, **styles[label].line())
        if log:
            axes.set_xscale("log")
            decades = np.log10(right / left)
            steps = (1, 1.5, 2, 3, 4, 6) if decades < 0.9 else (1, 2, 5) if decades < 2.2 else (1,)
            axes.xaxis.set_major_locator(LogLocator(subs=steps))
            axes.xaxis.set_major_formatter(short_tick)
            axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xlim(left, right)
        axes.set_ylim(-0.03, 1.03)
        axes.set_ylim(*self.view.ylim)
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))

    def _work(self, label: str, case: CaseResults) -> float:
        if (trials := self.trials[label].get(case)) is None:
            return np.inf
        if self.view.level is None:
            outcome = total_work(trials, unfinished(case, label))
        else:
            outcome = work_to(trials, self.view.level)
        return np.inf if outcome.bound or outcome.words else outcome.value
