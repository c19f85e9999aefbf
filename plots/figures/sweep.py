"""A panel with the work to a level, or a measure at the end, against l1, l2, κ or the rows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...schema import Status
from ...schema.names import as_list
from ...schema.proofs import has_a_rule
from ..caveats import (
    FailedTrials,
    about_the_runs,
    failures,
    left_out,
    setbacks,
    timing_caveat,
    unfinished,
)
from ..results import CaseResults
from ..spec import View
from ..text import distinct, joined, number, separated
from ..trials import Trace, compared_traces
from ..wording import Wording
from .panel import Keywords, Panel
from .sensitivity import NOT_REACHED, SensitivityPanel, SensitivityPoint, TriedValue
from .sweep_groups import (
    groups_along,
    name_without_weights,
    weight,
    weights_in_the_name,
    why_no_value,
)

_AXIS_WORDS = {"kappa": "κ = L / l2", "rows": "Training rows"}
_MOST_NAMES = 3
"""A heading lists so many data sets or problems, and counts any more."""
_NOT_PROVEN: Keywords = NOT_REACHED | {"marker": "$?$"}
_BOUND: Keywords = NOT_REACHED | {"markersize": 8}
_BOUND_PITCH = 4
_UNFINISHED: Keywords = {"marker": "s", "markersize": 9, "fillstyle": "none", "linestyle": "none"}


@dataclass(frozen=True)
class SweepPanel(SensitivityPanel):
    """In a sweep each problem, data set or λ of a path is one point on the x axis.

    - `x: l1` and `x: l2` show the weight. On a path, `x: l1` shows the work of each λ alone, from
      its warm start.
    - `x: kappa` shows L / l2, where L is the largest smoothness constant of one sample's loss.
    - `x: rows` shows the number of training rows.

    A point is the work until `y` is at the `level`, or without a level `y` at the end of the
    trials. A unit of work as `y` is counted until the stopping rule, or to the end if there is no
    rule.

    ```yaml
    dataset:
      - {name: digits-sparse, rows: 400}
      - {name: digits-sparse, rows: 800}
    problem: {loss: logistic, l2: [1e-2, 1e-3, 1e-4]}
    figures:
      - {name: conditioning, x: kappa, level: 1e-4, work: iterations}
      - {name: size, x: rows, y: loss}
    ```

    Here the first figure has a panel for each data set, and the second one for each l2. Readings,
    losses and penalties never share a panel. Against a weight or κ, data sets share one only if
    each has a single value of it.
    """

    omissions: tuple[str, ...] = ()
    """Why some of the view's cases have no point."""

    @classmethod
    def all_of(
        cls, cases: list[CaseResults], view: View, average: str, wording: Wording
    ) -> Iterator[Panel]:
        for axis in as_list(view.x):
            reasons = distinct(why_no_value(case, axis) for case in cases if case.solvers)
            omissions = tuple(f"some problems are left out: {reason}" for reason in reasons)
            for points in groups_along(axis, cases):
                tried = []
                for value, case, runs in points:
                    for label in case.labels(view.solvers):
                        method = case.algorithm(label)
                        tried.append(TriedValue(label, method, axis, value, runs, label))
                shown = tuple(dict.fromkeys(point.case for point in points))
                yield cls(shown, view, view.work, average, wording, tuple(tried), omissions)

    @cached_property
    def headings(self) -> dict[str, str]:
        data = distinct(self.wording.data(case) for case in self.cases)
        headings = super().headings | {"data": _listed(data, "data sets")}
        problems = {case.shared_problem for case in self.cases}
        if len(problems) == 1 and self.wording(self.case.shared_problem, ""):
            return headings
        names = distinct(self.wording(name_without_weights(case)) for case in self.cases)
        headings["problem"] = _listed(names, "problems")
        for name in ("l1", "l2"):
            headings[name] = self._words_for_a_weight(name)
        return headings

    @property
    def x_label(self) -> str:
        return self.wording(self._axis, _AXIS_WORDS.get(self._axis))

    @property
    def y_label(self) -> str:
        if self._shows_all_work:
            return joined(self.work_words(), " in all")
        if self.shows_work:
            return super().y_label
        return joined(self.wording.measure(self.measure, self.view.summed), " at the end")

    @property
    def explanations(self) -> list[str]:
        explanations = super().explanations
        if self.shows_work and self._axis == "l1" and self.case.is_path:
            explanations.append("each λ starts where the last one ended")
        return explanations

    def notes(self) -> list[str]:
        cases = self.cases
        if len({case.role for case in cases}) > 1:
            # One note then says of them all that they are stand-ins, and not one for each role.
            cases = tuple(replace(case, role=case.dataset) for case in cases)
        notes = about_the_runs(cases, self.measure)
        notes += self.omissions
        notes += left_out(self.cases, self.view, self.x, self.wording)
        for label in self.algorithms:
            notes += [trials.note(self.wording) for trials in self._gone_wrong(label)]
        if self.shows_time:
            notes.append(timing_caveat(self.cases, self.algorithms, self.wording))
        return distinct(notes)

    @property
    def _axis(self) -> str:
        return self.tried[0].parameter

    @cached_property
    def _shows_all_work(self) -> bool:
        """Whether y is work, and there is neither a level nor a stopping rule to get to."""
        return self.measure.counted and not any(has_a_rule(case.budget) for case in self.cases)

    @cached_property
    def _work(self) -> float:
        return np.inf

    def _traces(self, tried: TriedValue) -> list[Trace]:
        if not self.shows_work:
            # Only the end counts, and every solver logs its time.
            return compared_traces(tried.runs, tried.label, "time", self.view)
        trials = super()._traces(tried)
        if not self._shows_all_work:
            return trials
        return [
            each if each.status == Status.TIMEOUT else replace(each, unmet=()) for each in trials
        ]

    def _words_for_a_weight(self, name: str) -> str:
        """Words such as "l2=1/n" for a weight that is not on the x axis."""
        has_one_data_set = len({case.role for case in self.cases}) == 1
        if name == self._axis or (name == "l2" and self._axis == "kappa" and has_one_data_set):
            return ""
        written = {weights_in_the_name(case).get(name) for case in self.cases}
        values = {weight(case, name) for case in self.cases}
        if values == {0}:
            return ""
        if len(written) == 1 and None not in written:
            return f"{name}={written.pop()}"
        if len(values) == 1:
            return f"{name}={number(values.pop())}"
        return f"{name} from {number(min(values))} to {number(max(values))}"

    def _gone_wrong(self, label: str) -> Iterator[FailedTrials]:
        """A solver's trials that a reader must be told of, counted over all its points."""
        yield from failures(self.cases, [label])
        points = [point for point in self._points if point.tried.label == label]
        if self.shows_work:
            yield from setbacks(label, [point.summary for point in points])
            return
        short = list(filter(None, [unfinished(point.tried.runs, label) for point in points]))
        if short:
            affected = sum(trials.affected for trials in short)
            total = sum(point.summary.trials for point in points)
            yield FailedTrials(label, affected, total, "fell short of the stopping rule")

    def _marks(self, point: SensitivityPoint) -> dict[str, Keywords]:
        marks = super()._marks(point)
        summary = point.summary
        marks.pop("not reached", None)
        if summary.bound:
            marks["not reached: a lower bound"] = _BOUND
        elif summary.words and not (summary.diverged or summary.failed):
            marks["not proven"] = _NOT_PROVEN
        has_a_last_value = np.isfinite(point.y) and not self.shows_work
        if has_a_last_value and unfinished(point.tried.runs, point.tried.label):
            marks["short of the stopping rule"] = _UNFINISHED
        return marks

    def _place_of(self, mark: Keywords, point: SensitivityPoint) -> float:
        if mark is _BOUND:
            return point.summary.limit
        if mark is _UNFINISHED:
            return point.y
        return super()._place_of(mark, point)

    def _shift(self, mark: Keywords, point: SensitivityPoint) -> float:
        """Solvers mostly have one budget, so their bounds at one value stand side by side."""
        if mark is not _BOUND:
            return 0.0
        bounded = []
        for other in self._points:
            if other.summary.bound and other.tried.value == point.tried.value:
                bounded.append(other.tried.label)
        return _BOUND_PITCH * (bounded.index(point.tried.label) - (len(bounded) - 1) / 2)

    def _heights(self) -> list[float]:
        bounds = [point.summary.limit for point in self._points if point.summary.bound]
        return super()._heights() + bounds

    def _is_usually_log_y(self) -> bool:
        # A level can be met at the start, as it is at λ_max, and a logarithmic axis has no 0.
        if self.shows_work and 0 in self._heights():
            return False
        return super()._is_usually_log_y()


def _listed(names: list[str], plural: str) -> str:
    if len(names) > _MOST_NAMES:
        return f"{len(names)} {plural}"
    return separated(names, ", ")
