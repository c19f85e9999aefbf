"""A panel with a performance profile (Dolan and Moré, 2002) over many data sets and problems."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator, PercentFormatter

from ...schema.derived import Array
from ...schema.names import as_list
from ..caveats import about_the_runs, failures, left_out, setbacks, timing_caveat
from ..results import CaseResults
from ..spec import View
from ..summaries import work_to
from ..text import joined
from ..trials import Trace, compared_traces
from ..wording import Wording
from .lines import LineStyle
from .panel import Keywords, Panel
from .scales import marker_places, short_tick, usable

_MARKERS_A_CURVE = 4


class ProfilePanel(Panel):
    """`kind: profile` shows how often each solver is within a factor τ of the best one.

    At τ, a solver's curve is the share of the problems in which its median work is at most τ times
    the least. Each pair of a data set and a problem counts once. One that the solver did not solve,
    or was not run on, counts against it. The work is that to a `level` or, with a unit of work as
    `y`, that until the stopping rule.
    """

    @classmethod
    def all_of(
        cls, cases: list[CaseResults], view: View, average: str, wording: Wording
    ) -> Iterator[Panel]:
        for reading in dict.fromkeys(case.reading for case in cases):
            solved = tuple(case for case in cases if case.reading == reading and case.solvers)
            if not solved:
                continue
            for x in as_list(view.x):
                yield cls(solved, view, x, average, wording)

    @cached_property
    def headings(self) -> dict[str, str]:
        roles = {case.role for case in self.cases}
        data = self.wording.data(self.case)
        if len(roles) > 1:
            data = f"{len(roles)} data sets"
        problems = "1 problem"
        if len(self.cases) > 1:
            problems = f"{len(self.cases)} problems"
        title = joined(problems, " on ", data)
        return super().headings | {"data": title, "problem": "", "l1": "", "l2": ""}

    @property
    def algorithms(self) -> dict[str, str]:
        algorithms = {}
        for label, by_case in self._trials.items():
            first_case = next(iter(by_case))
            algorithms[label] = first_case.algorithm(label)
        return algorithms

    @property
    def trial_counts(self) -> set[int]:
        counts: set[int] = set()
        for by_case in self._trials.values():
            counts.update(len(trials) for trials in by_case.values())
        return counts

    @property
    def explanations(self) -> list[str]:
        return []

    @property
    def x_label(self) -> str:
        work = self.work_words().removesuffix(" (s)")
        return joined(work, " ", self.goal_words(), ", over the best solver's")

    @property
    def y_label(self) -> str:
        return "Problems solved"

    def notes(self) -> list[str]:
        total = len(self.cases)
        notes = about_the_runs(self.cases, self.measure)
        notes += left_out(self.cases, self.view, self.x, self.wording)
        for label, by_case in self._trials.items():
            missing = total - len(by_case)
            if missing:
                name = self.wording.solver(label)
                notes.append(joined(name, f": no curve in {missing} of {total}"))
            summaries = [work_to(trials, self.view.level) for trials in by_case.values()]
            for trials in (*failures(self.cases, [label]), *setbacks(label, summaries)):
                notes.append(trials.note(self.wording))
        unsolved = np.isinf(list(self._ratios.values())).all(axis=0).sum()
        if unsolved:
            notes.append(f"no solver gets there in {unsolved} of {total}")
        if self.shows_time:
            notes.append(timing_caveat(self.cases, self._trials, self.wording))
        return [note for note in notes if note]

    def symbols(self) -> dict[str, Keywords]:
        return {}

    def draw(self, axes: Axes, styles: dict[str, LineStyle]) -> None:
        log = self.view.is_log_x(usually=True)
        every_ratio = np.concatenate(list(self._ratios.values()))
        largest = every_ratio[every_ratio < np.inf].max(initial=1)
        left, right = usable(self.view.xlim, log)
        left = left or 1.0
        right = right or max(largest**1.15, 2 * left)
        for turn, (label, ratios) in enumerate(self._ratios.items()):
            shift = (turn + 0.5) / len(self._ratios)
            markers = marker_places(left, right, log, _MARKERS_A_CURVE, shift)
            tau = np.unique([1, *ratios[ratios < right], *markers, right])
            share = (ratios <= tau[:, None]).mean(axis=1)
            marked = np.searchsorted(tau, markers).tolist()
            line = styles[label].line()
            axes.step(tau, share, where="post", markevery=marked, label=label, **line)
        if log:
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(LogLocator(subs=_ticks_in_a_decade(right / left)))
            axes.xaxis.set_major_formatter(short_tick)
            axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xlim(left, right)
        axes.set_ylim(-0.03, 1.03)
        axes.set_ylim(*self.view.ylim)
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))

    @cached_property
    def _trials(self) -> dict[str, dict[CaseResults, list[Trace]]]:
        """By label, the trials in each case in which the solver has any."""
        by_label: dict[str, dict[CaseResults, list[Trace]]] = {}
        for case in self.cases:
            for label in case.labels(self.view.solvers):
                trials = compared_traces(case, label, self.x, self.view)
                if trials:
                    by_label.setdefault(label, {})[case] = trials
        return by_label

    @cached_property
    def _ratios(self) -> dict[str, Array]:
        """By label, for each problem: its median work over the least, or inf if it fell short."""
        work = np.full((len(self._trials), len(self.cases)), np.inf)
        for row, by_case in enumerate(self._trials.values()):
            for case, trials in by_case.items():
                median = work_to(trials, self.view.level).value
                if np.isfinite(median):
                    work[row, self.cases.index(case)] = median
        least = work.min(axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = work / least
        ratios[work == least] = 1  # This holds also where the least work is 0.
        ratios[np.isinf(work)] = np.inf
        return dict(zip(self._trials, ratios, strict=True))


def _ticks_in_a_decade(span: float) -> tuple[float, ...]:
    """The leading digits of the ticks, on a logarithmic axis whose ends differ by this factor."""
    decades = np.log10(span)
    if decades < 0.9:
        return 1, 1.5, 2, 3, 4, 6
    if decades < 2.2:
        return 1, 2, 5
    return (1,)
