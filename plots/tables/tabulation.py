"""The cells of a table say no more than the trials prove.

`>60` means that the median trial was not there after 60 passes, and `<1e-9` that the gap of F*
proves only this bound. `under the floor` and `not proven` mean that the gap is too wide to tell.

The Parquet and CSV files have a row for each cell, with these columns:

- `value`, `least`, `most` and `trials`, and for a mean `deviation`. A level that was not reached
  has the value `inf`.
- `bound`, which is `<` or `>`, and its `limit`.
- `diverged`, `failed`, `fell_short` and `left_the_level`, which count trials.
- For tuned parameters only `parameter` with its `value`, or its `text` if it is no number.

In CSV, text that a spreadsheet would take for a formula starts with an apostrophe.
"""

import json
import math
import re
from itertools import chain
from typing import Any, NamedTuple

import pandas as pd

from ...schema.names import pick
from ...schema.selection import unit_of
from ..caveats import about_the_run, failures, left_out, setbacks, timing_caveat
from ..results import CaseResults, Results
from ..spec import Table
from ..spec.table import Printed
from ..summaries import TrialSummary, common_work, value_after, work_to
from ..text import distinct, joined, number, separated
from ..trials import compared_traces
from ..wording import Wording, printed
from .sheet import Cell, NumberFormat, Sheet

_DISTANCE = re.compile(r"^distance_(\w+)_(\d+)$")
_OF_SOLVERS = ("bound", "limit", "diverged", "failed", "fell_short", "left_the_level")
"""The fields of a summary that a table of facts has no columns for."""


class _SummaryRow(NamedTuple):
    """The numbers of one row."""

    case: CaseResults
    key: float | None
    """The level, or the work after which the solvers are compared."""
    summaries: dict[str, TrialSummary]
    """By solver or by fact."""


class _Column(NamedTuple):
    head: str
    cells: list[Cell]


def sheets(results: Results) -> list[Sheet]:
    """Fill those tables of the config for which the `results` have something to show."""
    every_sheet = [tabulate(results, table) for table in results.described("tables", Table)]
    return [sheet for sheet in every_sheet if sheet]


def tabulate(results: Results, table: Table) -> Sheet | None:
    """Fill a `table` from these `results`, or return None if they have nothing for it."""
    if table.tuned:
        return _tuned_sheet(results, table)
    rows = []
    for case in results.select(table):
        rows += [row for row in _rows(case, table) if row.summaries]
    if not rows:
        return None
    wording = Wording(results.style.labels | table.labels)
    names = _name_columns([row.case for row in rows], wording)
    keys = []
    quantity = ""
    if table.facts:
        values = [_fact_column(rows, fact, table, wording) for fact in _summarised(rows)]
    else:
        if rows[0].key is not None:
            head = wording("level") if table.levels else wording.work(table.x)
            keys.append(_Column(head, _key_cells(rows, table)))
        values = _solver_columns(rows, table, wording)
        quantity = _quantity(rows, table, wording)
    for head, as_printed in table.printed.items():
        cells = [_printed_cell(row, as_printed, table) for row in rows]
        values.append(_Column(joined(wording.solver(head), ", as printed"), cells))
    body = _side_by_side([*names, *keys, *values])
    if table.facts:
        # Facts that are the same in all problems of a data set stand once.
        without_problems = list(dict.fromkeys(_side_by_side([names[0], *values])))
        if len(without_problems) == len(set(names[0].cells)):
            names = names[:1]
            body = without_problems
    return Sheet(
        table.name,
        printed(table.title),
        _note(rows, table, quantity),
        _numbers(rows, table),
        heads=[column.head for column in [*names, *keys, *values]],
        rows=[list(row) for row in body],
        names=len(names),
        keys=len(names) + len(keys),
        quantity=quantity,
        short_note=_note(rows, table),
        warnings=tuple(distinct([*_warnings(rows, table, wording), results.cut_short])),
        file=table.file,
    )


def _rows(case: CaseResults, table: Table) -> list[_SummaryRow]:
    """The rows of one case."""
    if table.facts:
        summaries = {}
        for fact in table.facts:
            values = case.fact(fact).tolist()
            if values:
                summaries[fact] = TrialSummary.of(values, table.average)
        return [_SummaryRow(case, None, summaries)]
    by_label = {}
    for label in case.labels(table.solvers):
        trials = compared_traces(case, label, table.x, table)
        if trials:
            by_label[label] = trials
    if not by_label:
        return []
    if table.levels or case.measure(table).counted:
        rows = []
        levels: list[float | None] = [*table.levels] or [None]
        for level in levels:
            summaries = {}
            for label, trials in by_label.items():
                summaries[label] = work_to(trials, level, table.average)
            rows.append(_SummaryRow(case, level, summaries))
        return rows
    work = common_work(list(chain.from_iterable(by_label.values())))
    summaries = {}
    for label, trials in by_label.items():
        summaries[label] = value_after(trials, work, table.average)
    return [_SummaryRow(case, work, summaries)]


def _summarised(rows: list[_SummaryRow]) -> list[str]:
    """The solvers, or the facts, that have a number in any row."""
    return distinct(chain.from_iterable(row.summaries for row in rows))


def _side_by_side(columns: list[_Column]) -> list[tuple[Cell, ...]]:
    return list(zip(*(column.cells for column in columns), strict=True))


def _name_columns(cases: list[CaseResults], wording: Wording) -> list[_Column]:
    """The data and the problem of each row."""
    return [
        _Column(wording("data"), [_data(case, wording) for case in cases]),
        _Column(wording("problem"), [_problem(case, wording) for case in cases]),
    ]


def _data(case: CaseResults, wording: Wording) -> Cell:
    return Cell(wording.data(case), under=case.caveat)


def _problem(case: CaseResults, wording: Wording) -> Cell:
    if not case.reading:
        return Cell(wording(case.problem))
    name = wording(case.problem.removesuffix(f" ({case.reading})"))
    return Cell(joined(name, " (", wording(case.reading), ")"))


def _key_cells(rows: list[_SummaryRow], table: Table) -> list[Cell]:
    """The level, or the work, of each row."""
    keys = [row.key or 0.0 for row in rows]
    if table.levels:
        are_powers = all(0 < key <= 1 and math.log10(key).is_integer() for key in keys)
        write = NumberFormat.of(keys, 6, scientific=are_powers and min(keys) < 0.1)
    else:
        write = NumberFormat.of(keys, 3)
    return [Cell(write(key), is_number=True) for key in keys]


def _fact_column(rows: list[_SummaryRow], fact: str, table: Table, wording: Wording) -> _Column:
    factor, unit, digits = 1, "", 4
    if fact.lower() == "density":
        factor, unit, digits = 100, "%", 3
    summaries = [row.summaries[fact] for row in rows if fact in row.summaries]
    write = _format_of(summaries, table.digits or digits, factor)
    cells = []
    for row in rows:
        if fact not in row.summaries:
            cells.append(Cell(""))
            continue
        summary = row.summaries[fact]
        notes = []
        if table.spread:
            notes.append(_spread(summary, write, factor))
        if row.case.unsure_of(fact):
            notes.append("x* not certified")
        text = _written(summary, write, factor) + unit
        cells.append(Cell(text, is_number=True, under=separated(notes, ", ")))
    return _Column(wording(fact, _DISTANCE.sub(r"‖x*‖ \1, τ=\2", fact.lower())), cells)


def _printed_cell(
    row: _SummaryRow, as_printed: list[Printed] | dict[str, Printed], table: Table
) -> Cell:
    """The value that a paper prints for a row. It keeps the paper's digits."""
    if isinstance(as_printed, list):
        value = as_printed[table.levels.index(row.key or 0.0)]
    else:
        names = pick(list(as_printed), [row.case.shared_problem, row.case.role])
        value = as_printed[names[0]] if names else ""
    if isinstance(value, str):
        return Cell(value)
    return Cell(number(value, 10), is_number=True)


def _solver_columns(rows: list[_SummaryRow], table: Table, wording: Wording) -> list[_Column]:
    """A column for each solver. They hold the same quantity, so they all have one format."""
    measure = rows[0].case.measure(table)
    better = measure.better
    if table.levels or measure.counted:
        digits, better = 3, "lower"
    elif measure.scale == "log":
        digits = 2
    else:
        digits = 4
    summaries: list[TrialSummary] = []
    for row in rows:
        summaries += row.summaries.values()
    write = _format_of(summaries, table.digits or digits)
    columns = {label: _Column(wording.solver(label), []) for label in _summarised(rows)}
    for row in rows:
        best = _best(row.summaries, better, write)
        for label, column in columns.items():
            if label not in row.summaries:
                column.cells.append(Cell(""))
                continue
            summary = row.summaries[label]
            remarks = [_spread(summary, write)] if table.spread else []
            remarks += [setback.phrase for setback in setbacks(label, [summary])]
            cell = Cell(
                summary.words or _written(summary, write),
                is_number=not summary.words,
                bold=table.bold and label in best,
                under=separated(remarks, "; "),
            )
            column.cells.append(cell)
    return list(columns.values())


def _format_of(summaries: list[TrialSummary], digits: int, factor: int = 1) -> NumberFormat:
    shown = [factor * summary.shown for summary in summaries]
    deviations = [factor * summary.deviation for summary in summaries]
    return NumberFormat.of(shown, digits, deviations=deviations)


def _written(summary: TrialSummary, write: NumberFormat, factor: int = 1) -> str:
    """The number of a cell, with its deviation if it is a mean and no bound."""
    text = write(factor * summary.shown, summary.bound)
    if summary.bound or math.isnan(summary.deviation):
        return text
    return f"{text} ± {write(factor * summary.deviation)}"


def _best(summaries: dict[str, TrialSummary], better: str | None, write: NumberFormat) -> set[str]:
    """The solvers with the best value as it is printed, of those that mostly end at the goal."""
    values = {}
    for label, summary in summaries.items():
        if not summary.words and summary.bound != ">" and summary.mostly_stay:
            values[label] = summary.value
    if not values or len(summaries) < 2 or better is None:
        return set()
    best = min(values.values()) if better == "lower" else max(values.values())
    return {label for label, value in values.items() if write(value) == write(best)}


def _spread(summary: TrialSummary, write: NumberFormat, factor: int = 1) -> str:
    if summary.trials < 2 or summary.words or summary.bound:
        return ""
    return f"{write(factor * summary.least)} to {write(factor * summary.most)}"


def _numbers(rows: list[_SummaryRow], table: Table) -> pd.DataFrame:
    """The table for programs, with a row for each number."""
    records = []
    for row in rows:
        about = _about(row.case)
        if row.key is not None:
            about["level" if table.levels else table.x] = row.key
        for name, summary in row.summaries.items():
            record = about | {"fact" if table.facts else "solver": name}
            record.update(
                value=summary.value, least=summary.least, most=summary.most, trials=summary.trials
            )
            if table.average == "mean":
                record["deviation"] = summary.deviation
            if not table.facts:
                record.update({column: getattr(summary, column) for column in _OF_SOLVERS})
            records.append(record)
    return pd.DataFrame(records)


def _about(case: CaseResults) -> dict[str, Any]:
    return {column: getattr(case, column) for column in ("role", "dataset", "data_kind", "problem")}


def _quantity(rows: list[_SummaryRow], table: Table, wording: Wording) -> str:
    """What the solvers' cells hold, with the level or the work if all rows have the same."""
    measure = rows[0].case.measure(table)
    keys = distinct(cell.text for cell in _key_cells(rows, table))
    if table.levels:
        y = wording(measure.name, measure.label)
        if len(keys) == 1:
            words = joined(wording.work(table.x), " to ", y, " ", keys[0])
        else:
            words = joined(wording.work(table.x), " to each level of ", y)
        return joined(words, ", loss summed") if table.summed else words
    y = wording.measure(measure, table.summed)
    if measure.counted:
        return joined(y, " in all")
    if len(keys) > 1:
        return joined(y, " after equal work")
    unit = "s" if table.x == "time" else unit_of(table.x)
    return joined(y, f" after {keys[0]} {unit}")


def _note(rows: list[_SummaryRow], table: Table, quantity: str = "") -> str:
    """A sentence on how the trials became numbers, which starts with the `quantity` if given."""
    most_trials = 0
    for row in rows:
        most_trials = max(most_trials, *(summary.trials for summary in row.summaries.values()))
    spread = ", with the least and the most" if table.spread else ""
    average = "mean ± standard deviation" if table.average == "mean" else "median"
    if table.facts:
        return "" if most_trials == 1 else f"The {average} over random instances{spread}."
    words = "one trial." if most_trials == 1 else f"{average} over trials{spread}."
    if not quantity:
        return words.capitalize()
    return joined(quantity, "; ", words)


def _warnings(rows: list[_SummaryRow], table: Table, wording: Wording) -> list[str]:
    """The caveats that no cell shows, each with the cases that it is about unless that is all."""
    if table.facts:
        return []
    cases = list(dict.fromkeys(row.case for row in rows))
    cases_by_note: dict[str, list[CaseResults]] = {}
    for case in cases:
        notes = [note for note in about_the_run(case, case.measure(table)) if note != case.caveat]
        for failed in failures([case], case.labels(table.solvers)):
            if failed.affected < failed.trials or failed.words != "diverged":
                notes.append(failed.note(wording))
        notes += left_out([case], table, table.x, wording)
        for note in notes:
            cases_by_note.setdefault(note, []).append(case)
    warnings = _with_their_cases(cases_by_note, len(cases))
    if "time" in (table.x, table.y):
        warnings.append(timing_caveat(cases, _summarised(rows), wording))
    return warnings


def _with_their_cases(cases_by_note: dict[str, list[CaseResults]], total: int) -> list[str]:
    """Each note with the cases that it is about, unless those are all of the `total`."""
    warnings = []
    for note, concerned in cases_by_note.items():
        if len(concerned) < total:
            where = "; ".join(f"{case.dataset}, {case.problem}" for case in concerned)
            note = joined(note, f" ({where})")
        warnings.append(note)
    return warnings


# The table of the tuned parameters


class _TunedRow(NamedTuple):
    """The values that tuning chose for one parameter in one case."""

    case: CaseResults
    parameter: str
    values: dict[str, Any]
    """By solver."""


def _tuned_sheet(results: Results, table: Table) -> Sheet | None:
    """A row for each case and tuned parameter, and a column for each solver."""
    rows = []
    for case in results.select(table):
        rows += _tuned_rows(case, table)
    if not rows:
        return None
    wording = Wording(results.style.labels | table.labels)
    parameters = [Cell(wording(row.parameter)) for row in rows]
    columns = _name_columns([row.case for row in rows], wording)
    columns.append(_Column(wording("parameter"), parameters))
    for label in distinct(chain.from_iterable(row.values for row in rows)):
        cells = [_tuned_cell(row.values, label, table.digits or 6) for row in rows]
        columns.append(_Column(wording.solver(label), cells))
    records = []
    for row in rows:
        for label, value in row.values.items():
            record = _about(row.case) | {"solver": label, "parameter": row.parameter}
            if _is_a_number(value):
                records.append(record | {"value": float(value), "text": ""})
            else:
                records.append(record | {"value": math.nan, "text": _as_text(value)})
    quantity = "Tuned parameters"
    if len(set(parameters)) == 1:
        quantity = joined("Tuned ", parameters[0].text)
    how_tuned = rows[0].case.how_tuned
    return Sheet(
        table.name,
        printed(table.title),
        separated(["The values that tuning chose", how_tuned], ", ") + ".",
        pd.DataFrame(records),
        heads=[column.head for column in columns],
        rows=[list(row) for row in _side_by_side(columns)],
        names=2,
        keys=3,
        quantity=quantity,
        short_note=f"Chosen {how_tuned}." if how_tuned else "",
        warnings=tuple(distinct([*_tuning_warnings(rows, wording), results.cut_short])),
        file=table.file,
    )


def _tuned_rows(case: CaseResults, table: Table) -> list[_TunedRow]:
    by_parameter: dict[str, dict[str, Any]] = {}
    for label in case.labels(table.solvers):
        for parameter, value in case.chosen(label).items():
            by_parameter.setdefault(parameter, {})[label] = value
    wanted = pick(list(by_parameter), table.tuned_names)
    return [_TunedRow(case, parameter, by_parameter[parameter]) for parameter in wanted]


def _tuned_cell(values: dict[str, Any], label: str, digits: int) -> Cell:
    """A solver's value as a config would give it. It is empty if the solver has none."""
    if label not in values:
        return Cell("")
    value = values[label]
    if not _is_a_number(value):
        return Cell(_as_text(value))
    if isinstance(value, int):
        return Cell(f"{value:,}", is_number=True)
    return Cell(NumberFormat.of([value], digits)(value), is_number=True)


def _is_a_number(value: Any) -> bool:
    return type(value) in (int, float)


def _as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    return json.dumps(value)


def _tuning_warnings(rows: list[_TunedRow], wording: Wording) -> list[str]:
    """The caveats of the values that may not be the best."""
    cases_by_note: dict[str, list[CaseResults]] = {}
    for case, parameter, values in rows:
        notes = [case.shortfall]
        winners = case.tuning[case.tuning["chosen"] & case.tuning["solver"].isin(list(values))]
        for winner in winners.itertuples():
            solver = wording.solver(winner.solver)
            if winner.suboptimality == math.inf:
                notes.append(joined(solver, ": every value diverged or failed"))
            elif parameter in str(winner.at_edge).split(", "):
                words = " is at the edge of the values tried"
                notes.append(joined(solver, ": ", wording(parameter), words))
        for note in distinct(notes):
            if case not in cases_by_note.setdefault(note, []):
                cases_by_note[note].append(case)
    return _with_their_cases(cases_by_note, len({row.case for row in rows}))
