"""The tables and file names that `adsg-bench run` prints when it ends."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ...plots import read
from ...plots.caveats import FailedTrials, failures, setbacks, timing_caveat
from ...plots.record import FINDINGS
from ...plots.results import CaseResults
from ...plots.summaries import (
    TrialSummary,
    are_mostly_sound,
    value_after,
    work_to,
    worst_on_the_path,
)
from ...plots.tables.sheet import NumberFormat
from ...plots.text import number, one_line
from ...plots.trials import Trace, compared_traces
from ...schema import MEASURES
from ...schema.measures import STATIONARITY
from ...schema.proofs import has_a_rule
from ...schema.selection import WORK, Selection, unit_of
from ..console import plural, settings_in_words, show_table
from ..precision import CLOSING_LEVELS

_ERROR = "relative_suboptimality"
_NONE = "-"

Column = tuple[str, list[str]]
"""A heading, and a cell for each solver."""


def show(folder: Path) -> None:
    """Print a table for each data set and problem of a result `folder`, and one of its facts."""
    results = read(folder)
    for case in results.cases:
        if case.solvers:
            _show_case(case)
    if len(results.facts):
        facts = results.facts.dropna(subset="value")
        table = facts.pivot_table("value", ["dataset", "problem"], "fact", "median", sort=False)
        lines = [[*names, *(number(v, 4) for v in row)] for names, row in table.iterrows()]
        show_table(["data", "problem", *table.columns], lines, left=2)


def show_briefly(folder: Path, drawn: list[Path]) -> None:
    """Print a `folder`'s title, a sentence on its claims, and the first of its `drawn` pictures."""
    print(one_line(read(folder).title))
    if folder / FINDINGS in drawn:
        print(" ", (folder / FINDINGS).read_text(encoding="utf-8").partition("\n")[0])
    pictures = [path for path in drawn if path.parent.name == "figures"]
    print(" ", pictures[0] if pictures else folder / "curves.parquet", flush=True)


def show_files(folder: Path, drawn: list[Path]) -> None:
    """Print where the curves of a `folder` are, and its `drawn` verdicts, figures and tables."""
    verdicts = folder / "tables" / "verdicts.parquet"
    counts = pd.read_parquet(verdicts)["verdict"].value_counts() if verdicts in drawn else {}
    if len(counts):
        tally = ", ".join(f"{verdict}: {count}" for verdict, count in counts.items())
        print(f"Findings {folder / FINDINGS}")
        print(f"Claims   {verdicts.with_suffix('.csv')} ({tally})")
    print(f"Results  {folder / 'curves.parquet'}")
    pictures: dict[str, list[Path]] = {}
    for path in drawn:
        if path.parent.name == "figures":
            pictures.setdefault(path.stem, []).append(path)
    for first, *others in pictures.values():
        also = f" (and {', '.join(path.suffix for path in others)})" if others else ""
        print(f"Figure   {first}{also}")
    for path in drawn:
        if path.suffix == ".tex":
            print(f"Table    {path} (and .csv, .parquet)")


def _show_case(case: CaseResults) -> None:
    count = max(len(case.trials[label]) for label in case.solvers)
    trials = f"median of {plural(count, 'trial')}" if count > 1 else "one trial"
    print(one_line(f"{case.data_used}, {case.problem}: {trials}"))
    optima = np.unique(case.column("optimum"))
    if case.reference != "search":
        print("F* was not sought")
    elif len(optima) == 1:
        gap = f"duality gap {case.column('optimum_gap')[0]:.1e}"
        print(f"F* = {optima[0]:.15g} ({gap}{'' if case.certified else ', not certified'})")
    _show_columns(case, list(_columns(case)), list(map(one_line, _notes(case))))
    # In one table with the others they would not fit a terminal.
    measures = list(_measure_columns(case))
    if measures:
        _show_columns(case, measures, [])
    for name in case.counts:
        # Every built-in method counts iterations, which few runs are about.
        if name != "iterations" or name in case.budget:
            _show_columns(case, list(_count_columns(case, name)), [])


def _show_columns(case: CaseResults, columns: list[Column], notes: list[str]) -> None:
    heads, cells = zip(("solver", list(map(one_line, case.solvers))), *columns, strict=True)
    show_table(heads, zip(*cells, strict=True), notes=notes)


def _measure_columns(case: CaseResults) -> Iterator[Column]:
    for name, measure in case.measures.items():
        if name == STATIONARITY and np.isnan(case.column(name)).all():
            continue  # Only another problem of the run has logged it.
        if name not in MEASURES and not measure.is_a_methods_own:
            head = f"final {one_line(measure.label)}".replace(" ", "\n", 2)
            yield head, list(map(_final, _traces(case, "time", name)))


def _columns(case: CaseResults) -> Iterator[Column]:
    errors = _traces(case, "time", _ERROR)
    if case.reference != "search":
        objectives = _traces(case, "time", "objective")
        yield "final\nobjective", [_final(trials, digits=8) for trials in objectives]
    elif case.is_path:
        cells = [_error(worst_on_the_path(trials)) if trials else _NONE for trials in errors]
        yield "worst\nrelative\nerror", cells
    else:
        yield "final\nrelative\nerror", list(map(_final, errors))
    for x in WORK:
        yield _total_column(case, x)
    for x, level in _goals(case):
        yield _level_column(case, x, level)


def _count_columns(case: CaseResults, name: str) -> Iterator[Column]:
    yield _total_column(case, name)
    if _has_levels(case):
        for level in CLOSING_LEVELS:
            yield _level_column(case, name, level)


def _total_column(case: CaseResults, x: str) -> Column:
    return f"{unit_of(x)}\nin all", [_total(case, trials) for trials in _traces(case, x, x)]


def _level_column(case: CaseResults, x: str, level: float) -> Column:
    cells = []
    for trials in _traces(case, x, case.progress[-1]):
        cells.append(_work(work_to(trials, level)) if trials else _NONE)
    goal = "to error" if case.reference == "search" else "to\ngradient\nmapping"
    return f"{unit_of(x)}\n{goal}\n{_power(level)}", cells


def _has_levels(case: CaseResults) -> bool:
    """Whether the case has one curve of an error, or of the gradient mapping in its place."""
    return not case.is_path and case.progress != ["objective"]


def _goals(case: CaseResults) -> list[tuple[str, float]]:
    """The unit of work and the level of each column of work to a level."""
    if not _has_levels(case):
        return []
    y = case.progress[-1]
    # One unit gets all three levels. The other gets the lowest that all reach, or else the first.
    main, other = "time", "passes"
    if "passes" in case.budget and all(_traces(case, "passes", y)):
        main, other = "passes", "time"
    curves = list(filter(are_mostly_sound, _traces(case, main, y)))
    lowest = CLOSING_LEVELS[0]
    for level in CLOSING_LEVELS:
        if all(np.isfinite(work_to(trials, level).value) for trials in curves):
            lowest = level
    return [*((main, level) for level in CLOSING_LEVELS), (other, lowest)]


def _power(level: float) -> str:
    return f"{level:.0e}".replace("e-0", "e-")


def _traces(case: CaseResults, x: str, y: str) -> list[list[Trace]]:
    return [compared_traces(case, label, x, Selection(y=y)) for label in case.solvers]


def _final(trials: list[Trace], digits: int = 4) -> str:
    if not trials:
        return _NONE
    outcome = value_after(trials, np.inf)
    if outcome.words or not trials[0].log:
        return outcome.words or number(outcome.value, digits)
    return _error(outcome)


def _error(outcome: TrialSummary) -> str:
    if outcome.words:
        return outcome.words
    return NumberFormat(True, 1 if outcome.bound else 2)(outcome.shown, outcome.bound)


def _total(case: CaseResults, trials: list[Trace]) -> str:
    """The work until the stopping rule, or until the end of a budget that has none."""
    if not trials:
        return _NONE
    outcome = work_to(trials, None)
    if outcome.words or has_a_rule(case.budget):
        return _work(outcome)
    return number(outcome.shown)


def _work(outcome: TrialSummary) -> str:
    if outcome.words:
        return outcome.words if np.isinf(outcome.value) else "not proven"
    mark = "*" if any(setbacks("", [outcome])) else ""
    return outcome.bound + number(outcome.shown) + mark


def _notes(case: CaseResults) -> Iterator[str]:
    unsound = case.tuning[case.tuning["chosen"] & np.isposinf(case.tuning["suboptimality"])]
    for label in case.solvers:
        values = settings_in_words(case.chosen(label))
        if label in set(unsound["solver"]):
            yield f"{label} diverged or failed with every value tried, and is shown at {values}"
        elif values:
            yield f"{label} is tuned to {values} {case.how_tuned}".rstrip()
    for failed in failures([case], case.solvers):
        yield f"{failed.label}: {plural(failed.affected, 'trial')} {failed.words}"
    for label in case.solvers:
        phrases = [setback.phrase for setback in _setbacks(case, label)]
        if phrases:
            yield f"* {label}: {'; '.join(phrases)}"
    caveat = timing_caveat([case], case.solvers)
    if caveat:
        yield f"The seconds are not comparable: {caveat}"


def _setbacks(case: CaseResults, label: str) -> Iterator[FailedTrials]:
    """The trials behind the marks in a solver's row."""
    if has_a_rule(case.budget):
        trials = compared_traces(case, label, "time", Selection(y="time"))
        yield from setbacks(label, [work_to(trials, None)], "the stopping rule")
    if _has_levels(case):
        trials = compared_traces(case, label, "time", Selection(y=case.progress[-1]))
        for level in CLOSING_LEVELS:
            yield from setbacks(label, [work_to(trials, level)], _power(level))
