"""Notes in brown tell what a reader must know before trusting a figure or a table.

No key turns them off. They tell of stand-in or synthetic data, an F* that is not certified, a run
that was cut short, trials that went wrong, and times that are not comparable. Times get a note if
they come from several hosts or loads, or from compiled methods beside plain Python ones, or if a
solver's CPU time was under 80% of a wall time of 0.5 s or more.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..schema import MeasureInfo, Status
from ..schema.names import match_case
from ..schema.proofs import has_a_rule
from ..schema.selection import OTHER_AXES, WORK, Selection, unit_of
from .results import CaseResults, TrialRows
from .summaries import TrialSummary
from .text import distinct, joined, separated
from .trials import unmet_at
from .wording import Wording

FROM_THE_BEST_SEEN = "measured from the best value seen, not from F*"

_FAILURES = {Status.DIVERGED: "diverged", Status.FAILED: "failed", Status.TIMEOUT: "timed out"}
_LEAST_CPU_SHARE = 0.8
_SHORTEST_TIMING = 0.5
"""Over fewer seconds the CPU time says little, since some systems count it in steps of 16 ms."""


class FailedTrials(NamedTuple):
    """The trials of one solver that went wrong in one way."""

    label: str
    affected: int
    trials: int
    """The number of all the solver's trials."""
    words: str
    """What happened to them, such as "diverged"."""

    def note(self, wording: Wording) -> str:
        """Return a note such as "SVRG: 2 of 5 diverged", with the name in this `wording`."""
        return joined(wording.solver(self.label), f": {self.phrase}")

    @property
    def phrase(self) -> str:
        """Words such as "2 of 5 diverged"."""
        return f"{self.affected} of {self.trials} {self.words}"


def failures(cases: Iterable[CaseResults], labels: Iterable[str]) -> Iterator[FailedTrials]:
    """Yield the trials of some `cases` that went wrong, for each of the `labels` and each way."""
    cases = list(cases)
    for label in labels:
        counts = Counter(rows.status for rows in _trials_of(cases, label))
        for status, words in _FAILURES.items():
            if counts[status]:
                yield FailedTrials(label, counts[status], counts.total(), words)


def setbacks(
    label: str, summaries: Iterable[TrialSummary], goal: str = ""
) -> Iterator[FailedTrials]:
    """Yield the sound trials that missed a goal, if a median of the work to it hides any of them.

    Args:
        label: The solver's label.
        summaries: Its work to the goal, on one problem or on several.
        goal: The words for the goal, unless the reader has it in view.
    """
    summaries = list(summaries)
    trials = sum(summary.trials for summary in summaries)
    numbers = [summary for summary in summaries if np.isfinite(summary.value)]
    if any(summary.fell_short for summary in numbers):
        count = sum(summary.fell_short for summary in summaries)
        yield FailedTrials(label, count, trials, f"fell short of {goal}" if goal else "fell short")
    if any(summary.left_the_level for summary in numbers):
        count = sum(summary.left_the_level for summary in summaries)
        words = f"did not stay at {goal}" if goal else "did not stay there"
        yield FailedTrials(label, count, trials, words)


def unfinished(case: CaseResults, label: str) -> FailedTrials | None:
    """Return the sound trials of a `label` that did not meet the stopping rule of their `case`."""
    if not has_a_rule(case.budget):
        return None
    trials = case.trials[label]
    unmet = [unmet_at(case, rows) for rows in trials if rows.status.sound]
    affected = sum(map(bool, unmet))
    if not affected:
        return None
    words = "fell short of the stopping rule"
    if case.is_path:
        missed = set().union(*unmet)
        words += f" at {len(missed)} of the {len(np.unique(case.column('path_index')))} values of λ"
    return FailedTrials(label, affected, len(trials), words)


def about_the_run(case: CaseResults, measure: MeasureInfo) -> list[str]:
    """Return the notes that any view of this `measure` in this `case` must carry.

    They tell of the kind of data, a shortened budget, fitted settings and an F* that is in doubt.
    """
    notes = [case.caveat, case.shortfall]
    if case.reading_kind == "fitted":
        notes.append("a setting is fitted to the published curves")
    if measure.from_optimum and case.reference == "best_seen":
        notes.append(FROM_THE_BEST_SEEN)
    elif measure.from_optimum and not case.certified:
        gap = case.column("optimum_gap").max(initial=0)
        if np.isfinite(gap):
            notes.append(f"F* only within {gap:.0e}")
        else:
            notes.append("F* not certified")
    return [note for note in notes if note]


def about_the_runs(cases: Sequence[CaseResults], measure: MeasureInfo) -> list[str]:
    """Return the notes on this `measure` in several `cases`, with a count if not all have one."""
    counts: Counter[str] = Counter()
    for case in cases:
        counts.update(about_the_run(case, measure))
    notes = []
    for note, count in counts.items():
        notes.append(note if count == len(cases) else f"{note} in {count} of {len(cases)}")
    return notes


def left_out(
    cases: Iterable[CaseResults], selection: Selection, x: str, wording: Wording
) -> list[str]:
    """Return notes on the solvers that lack a count or a reported number, and so are not shown.

    Args:
        cases: The results that are shown together.
        selection: The figure, table or claim, which names the solvers and y.
        x: How its work is counted.
        wording: The words for the solvers' labels.
    """
    labels_by_lack: dict[str, list[str]] = {}
    for case in cases:
        for label in case.labels(selection.solvers):
            words = lack_of(case, label, selection, x)
            if words:
                labels_by_lack.setdefault(words, []).append(label)
    notes = []
    for words, labels in labels_by_lack.items():
        names = [wording.solver(label) for label in distinct(labels)]
        verb = "does" if len(names) == 1 else "do"
        notes.append(joined("left out: ", separated(names, ", "), f", which {verb} not {words}"))
    return notes


def lack_of(case: CaseResults, label: str, selection: Selection, x: str) -> str:
    """Say what a solver does not do that a `selection` and its `x` need, such as "count bits".

    The solver is that with this `label` in a `case`. If it lacks nothing, the text is empty.
    """
    trials = [rows for rows in case.trials[label] if rows.status.sound]
    measure = case.measure(selection)
    needed = {}
    if x not in (*WORK, *OTHER_AXES):
        needed[match_case(x, case.measures)] = "count"
    if measure.is_a_methods_own:
        needed[measure.name] = "count" if measure.counted else "report"
    for name, verb in needed.items():
        if trials and all(np.isnan(rows[name]).all() for rows in trials):
            return f"{verb} {unit_of(name)}"
    return ""


def hosts(cases: Iterable[CaseResults], labels: Iterable[str]) -> int:
    """Count the machines that timed the solvers with these `labels` in these `cases`."""
    return len(_distinct_values(list(cases), list(labels), "host"))


def timing_caveat(
    cases: Iterable[CaseResults], labels: Iterable[str], wording: Wording | None = None
) -> str:
    """Say why some times may not be comparable, or nothing if they are.

    Args:
        cases: The results whose times are shown together.
        labels: The solvers whose times are shown.
        wording: The words for the solvers' labels.
    """
    cases = list(cases)
    labels = list(labels)
    wording = wording or Wording()
    reasons = []
    machines = hosts(cases, labels)
    if machines > 1:
        reasons.append(f"timed on {machines} hosts")
    loads = _distinct_values(cases, labels, "beside")
    if len(loads) > 1:
        reasons.append(f"load differs: {min(loads):g} to {max(loads):g} other trials ran meanwhile")
    shares = {label: _cpu_share(_trials_of(cases, label)) for label in labels}
    waited = [label for label, share in shares.items() if share < _LEAST_CPU_SHARE]
    if waited:
        names = separated(map(wording.solver, waited), ", ")
        least = min(shares[label] for label in waited)
        words = f" had a CPU for as little as {least:.0%} of the time, as on a busy machine"
        reasons.append(joined(names, words))
    if len(_distinct_values(cases, labels, "compiled")) > 1:
        in_python = []
        for label in labels:
            if False in _distinct_values(cases, [label], "compiled"):
                in_python.append(wording.solver(label))
        reasons.append(joined(separated(in_python, ", "), " in plain Python, the rest compiled"))
    return separated(reasons, "; ")


def _trials_of(cases: list[CaseResults], label: str) -> list[TrialRows]:
    trials = []
    for case in cases:
        trials += case.trials.get(label, [])
    return trials


def _cpu_share(trials: list[TrialRows]) -> float:
    """The CPU time of some trials over their wall time, or 1 if too little is known."""
    cpu = 0.0
    wall = 0.0
    for rows in trials:
        on_a_cpu = rows["solver_cpu_time"][rows.last_points].sum()
        if np.isfinite(on_a_cpu):
            cpu += on_a_cpu
            wall += rows["time"][rows.last_points].sum()
    return cpu / wall if wall >= _SHORTEST_TIMING else 1.0


def _distinct_values(cases: list[CaseResults], labels: list[str], column: str) -> set:
    """The values of a column that is constant within a trial, over the trials that did not fail."""
    values = set()
    for label in labels:
        for rows in _trials_of(cases, label):
            if rows.status != Status.FAILED and pd.notna(rows[column][0]):
                values.add(rows[column][0])
    return values
