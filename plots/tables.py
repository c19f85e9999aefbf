"""The tables of a config, as numbers for programs and as cells for readers."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from .cases import CaseResults, pick
from .caveats import about_the_run, mishaps, timing_caveat
from .formats import NumberFormat
from .outcomes import TrialsOutcome, total_work, value_after, work_to
from .results import Results
from .sheets import Cell, Sheet
from .spec import WORK, Table
from .spec.table import Printed
from .text import joined, number
from .traces import Trace, common_work, traces, unfailed, unfinished
from .wording import Wording, printed

_DISTANCE = re.compile(r"^distance_(\w+)_(\d+)$")


class Row(NamedTuple):
    case: CaseResults
    key: float | None
    """The level, or the work after which the solvers are compared."""
    outcomes: dict[str, TrialsOutcome]
    """By solver or by fact."""


def tabulate(results: Results, table: Table) -> Sheet | None:
    """The table, or None if the run has nothing for it."""
    fill = _facts if table.facts else _levels if table.levels else _finals
    rows = [row for case in results.select(table) for row in fill(case, table) if row.outcomes]
    if not rows:
        return None
    wording = Wording(results.style.labels | table.labels)
    names = list(dict.fromkeys(name for row in rows for name in row.outcomes))
    columns = {"data": [_data(row.case, wording) for row in rows]}
    columns["problem"] = [Cell(_problem(row.case, wording)) for row in rows]
    heads, cells = [wording(head) for head in columns], list(columns.values())
    if table.facts:
        heads += [wording(name, _DISTANCE.sub(r"‖x*‖ \1, τ=\2", name.lower())) for name in names]
        cells += [_fact_column(rows, name, table) for name in names]
    else:
        if rows[0].key is not None:
            heads.append(wording("level") if table.levels else wording.work(table.x))
            cells.append(_key_column(rows, table))
        heads += map(wording.solver, names)
        cells += zip(*_solver_rows(rows, names, table), strict=True)  # type: ignore[arg-type]
    keys = len(heads) - len(names)
    for head, values in table.printed.items():
        heads.append(joined(wording.solver(head), ", as printed"))
        cells.append(_printed_column(rows, values, table))
    body = [list(row) for row in zip(*cells, strict=True)]
    # Facts that are the same in all problems of a data set stand once.
    once = list(dict.fromkeys((row[0], *row[2:]) for row in body))
    if merged := bool(table.facts) and len(once) == len({row[0] for row in body}):
        heads, body = [heads[0], *heads[2:]], [list(row) for row in once]
    quantity = "" if table.facts else _quantity(table, rows, wording)
    return Sheet(
        table.name,
        printed(table.title),
        _note(table, rows, quantity),
        _numbers(rows, table),
        heads,
        body,
        names=2 - merged,
        keys=keys - merged,
        quantity=quantity,
        warnings=tuple(filter(None, [*_warnings(rows, table, wording), results.cut_short])),
    )


def _facts(case: CaseResults, table: Table) -> Iterator[Row]:
    found = {name: case.fact(name).tolist() for name in table.facts}
    yield Row(
        case, None, {name: TrialsOutcome.of(values) for name, values in found.items() if values}
    )


def _levels(case: CaseResults, table: Table) -> Iterator[Row]:
    found = _trials(case, table, table.x)
    for level in table.levels:
        yield Row(case, level, {label: work_to(its, level) for label, its in found.items()})


def _finals(case: CaseResults, table: Table) -> Iterator[Row]:
    if table.y in WORK:
        found = _trials(case, table, "path_index")
        yield Row(case, None, {k: total_work(v, unfinished(case, k)) for k, v in found.items()})
    elif found := _trials(case, table, table.x):
        work = common_work([trial for its in found.values() for trial in its])
        yield Row(case, work, {label: value_after(its, work) for label, its in found.items()})


def _trials(case: CaseResults, table: Table, x: str) -> dict[str, list[Trace]]:
    found = {
        label: unfailed(traces(case, label, x, case.measure(table), table.summed))
        for label in case.labels(table.solvers)
    }
    return {label: trials for label, trials in found.items() if trials}


def _data(case: CaseResults, wording: Wording) -> Cell:
    return Cell(wording.data(case), under=case.caveat)


def _problem(case: CaseResults, wording: Wording) -> str:
    if not case.reading:
        return wording(case.problem)
    name = wording(case.problem.removesuffix(f" ({case.reading})"))
    return joined(name, " (", wording(case.reading), ")")


def _key_column(rows: list[Row], table: Table) -> list[Cell]:
    keys = [row.key or 0.0 for row in rows]
    decades = all(0 < key <= 1 and math.log10(key).is_integer() for key in keys) and min(keys) < 0.1
    write = NumberFormat.of(keys, 6, decades) if table.levels else NumberFormat.of(keys, 3)
    return [Cell(write(key), is_number=True) for key in keys]


def _fact_column(rows: list[Row], name: str, table: Table) -> list[Cell]:
    factor, unit = (100, "%") if name.lower() == "density" else (1, "")
    values = [factor * row.outcomes[name].value for row in rows if name in row.outcomes]
    write = NumberFormat.of(values, table.digits or (3 if unit else 4))
    cells = []
    for row in rows:
        if (outcome := row.outcomes.get(name)) is None:
            cells.append(Cell(""))
            continue
        notes = [_spread(outcome, write, factor)] if table.spread else []
        notes += ["x* not certified"] * row.case.unsure_of(name)
        text = write(factor * outcome.value) + unit
        cells.append(Cell(text, is_number=True, under=", ".join(filter(None, notes))))
    return cells


def _printed_column(
    rows: list[Row], printed: list[Printed] | dict[str, Printed], table: Table
) -> list[Cell]:
    """The values that a paper prints for these rows. They keep the paper's digits."""
    cells = []
    for row in rows:
        if isinstance(printed, list):
            value = printed[table.levels.index(row.key or 0.0)]
        else:
            names = pick(list(printed), [row.case.shared_problem, row.case.role])
            value = printed[names[0]] if names else ""
        if isinstance(value, str):
            cells.append(Cell(value))
        else:
            cells.append(Cell(number(value, 10), is_number=True))
    return cells


def _solver_rows(rows: list[Row], labels: list[str], table: Table) -> Iterator[list[Cell]]:
    """The solvers' columns hold the same quantity, so they all have one format."""
    measure, is_work = rows[0].case.measure(table), bool(table.levels) or table.y in WORK
    digits = table.digits or (3 if is_work else 2 if measure.scale == "log" else 4)
    write = NumberFormat.of([each.shown for row in rows for each in row.outcomes.values()], digits)
    better = "lower" if is_work else measure.better
    for row in rows:
        best = _best(row.outcomes, better, write) if table.bold else set()
        yield [
            Cell(
                outcome.words or write(outcome.shown, outcome.bound),
                is_number=not outcome.words,
                bold=label in best,
                under=_spread(outcome, write) if table.spread else "",
            )
            if (outcome := row.outcomes.get(label))
            else Cell("")
            for label in labels
        ]


def _best(outcomes: dict[str, TrialsOutcome], better: str | None, write: NumberFormat) -> set[str]:
    """The solvers with the best value as it is printed. One that fell short is never the best."""
    values = {k: v.value for k, v in outcomes.items() if not v.words and v.bound != ">"}
    if not values or len(outcomes) < 2 or better is None:
        return set()
    best = write((min if better == "lower" else max)(values.values()))
    return {label for label, value in values.items() if write(value) == best}


def _spread(outcome: TrialsOutcome, write: NumberFormat, factor: int = 1) -> str:
    if outcome.trials < 2 or outcome.words or outcome.bound:
        return ""
    return f"{write(factor * outcome.least)} to {write(factor * outcome.most)}"


def _numbers(rows: list[Row], table: Table) -> pd.DataFrame:
    key = "level" if table.levels else table.x
    return pd.DataFrame(
        {name: getattr(row.case, name) for name in ("role", "dataset", "data_kind", "problem")}
        | ({} if row.key is None else {key: row.key})
        | {"fact" if table.facts else "solver": name}
        | {field: getattr(outcome, field) for field in ("value", "least", "most", "trials")}
        | ({} if table.facts else {"bound": outcome.bound, "limit": outcome.limit})
        for row in rows
        for name, outcome in row.outcomes.items()
    )


def _quantity(table: Table, rows: list[Row], wording: Wording) -> str:
    """What the solvers' cells hold, with the level or the work if all rows have the same."""
    measure, keys = rows[0].case.measure(table), {cell.text for cell in _key_column(rows, table)}
    key = keys.pop() if len(keys) == 1 else ""
    if table.levels:
        y, summed = wording(measure.name, measure.label), ", loss summed" * table.summed
        level = (" ", key) if key else ()
        return joined(
            wording.work(table.x), " to " if key else " to each level of ", y, *level, summed
        )
    y = wording.measure(measure, table.summed)
    if table.y in WORK:
        return joined(y, " in all")
    work = f"{key} {'s' if table.x == 'time' else 'passes'}" if key else "equal work"
    return joined(y, f" after {work}")


def _note(table: Table, rows: list[Row], quantity: str) -> str:
    spread = ", with the least and the most" if table.spread else ""
    several = any(each.trials > 1 for row in rows for each in row.outcomes.values())
    if table.facts:
        return f"The median over random instances{spread}." if several else ""
    return joined(quantity, f"; median over trials{spread}." if several else "; one trial.")


def _warnings(rows: list[Row], table: Table, wording: Wording) -> Iterator[str]:
    cases = [] if table.facts else list(dict.fromkeys(row.case for row in rows))
    places: dict[str, list[CaseResults]] = {}
    for case in cases:
        notes = [note for note in about_the_run(case, case.measure(table)) if note != case.caveat]
        for label, count, trials, words in mishaps(case, case.labels(table.solvers)):
            if count < trials or words != "diverged":
                notes.append(joined(wording.solver(label), f": {count} of {trials} {words}"))
        for note in notes:
            places.setdefault(note, []).append(case)
    for note, its in places.items():
        where = "; ".join(f"{case.dataset}, {case.problem}" for case in its)
        yield note if len(its) == len(cases) else joined(note, f" ({where})")
    if "time" in (table.x, table.y):
        labels = dict.fromkeys(label for row in rows for label in row.outcomes)
        yield timing_caveat(cases, labels, wording)
