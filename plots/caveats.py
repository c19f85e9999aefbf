"""What a reader must know before trusting a panel, a table or a verdict."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..schema import MeasureInfo, Status
from .cases import CaseResults, TrialRows
from .text import joined, separated
from .wording import Wording

_MISHAPS = {Status.DIVERGED: "diverged", Status.FAILED: "failed", Status.TIMEOUT: "timed out"}


class Mishap(NamedTuple):
    label: str
    affected: int
    trials: int
    words: str


def mishaps(case: CaseResults, labels: Iterable[str]) -> Iterator[Mishap]:
    """For each solver, how many of its trials ended badly in each way."""
    for label in labels:
        counts = Counter(rows.status for rows in case.trials[label])
        for status, words in _MISHAPS.items():
            if counts[status]:
                yield Mishap(label, counts[status], counts.total(), words)


def about_the_run(case: CaseResults, measure: MeasureInfo) -> list[str]:
    """The kind of data, a shortened budget, fitted settings, and an F* that is in doubt."""
    notes = [case.caveat, case.shortfall]
    if case.reading_kind == "fitted":
        notes.append("a setting is fitted to the published curves")
    if measure.from_optimum and not case.certified:
        gap = case.column("optimum_gap").max(initial=0)
        notes.append(f"F* only within {gap:.0e}" if np.isfinite(gap) else "F* not certified")
    return [note for note in notes if note]


def hosts(cases: Iterable[CaseResults], labels: Iterable[str]) -> int:
    return len(_values(_trials(cases, labels).values(), "host"))


def timing_caveat(
    cases: Iterable[CaseResults], labels: Iterable[str], wording: Wording | None = None
) -> str:
    """Why the times of these solvers may not be comparable; empty if they are."""
    trials, reasons = _trials(cases, labels), []
    if (count := len(_values(trials.values(), "host"))) > 1:
        reasons.append(f"timed on {count} hosts")
    if len(loads := _values(trials.values(), "beside")) > 1:
        reasons.append(f"load differs: {min(loads):g} to {max(loads):g} trials beside")
    if len(_values(trials.values(), "compiled")) > 1:
        plain = [label for label, its in trials.items() if False in _values([its], "compiled")]
        names = separated(map((wording or Wording()).solver, plain), ", ")
        reasons.append(joined(names, " in plain Python, the rest compiled"))
    return separated(reasons, "; ")


def _trials(cases: Iterable[CaseResults], labels: Iterable[str]) -> dict[str, list[TrialRows]]:
    cases = list(cases)
    return {
        label: [
            rows
            for case in cases
            for rows in case.trials.get(label, [])
            if rows.status != Status.FAILED
        ]
        for label in labels
    }


def _values(groups: Iterable[list[TrialRows]], column: str) -> set:
    """The distinct values of a column that is constant within a trial."""
    return {rows[column][0] for group in groups for rows in group if pd.notna(rows[column][0])}
