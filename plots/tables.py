"""The tables of a config, as numbers for programs and as cells for readers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .results import Case, Results
from .spec import WORK, Table
from .style import axis_label
from .text import number
from .traces import common_work, timing_caveat, traces, unfinished

Record = dict[str, Any]

_DISTANCE = re.compile(r"^distance_(\w+)_(\d+)$")


@dataclass(frozen=True)
class Sheet:
    name: str
    title: str
    note: str
    numbers: pd.DataFrame
    """One row for each figure."""
    cells: pd.DataFrame
    """Text, arranged as it is printed."""

    @property
    def datasets(self) -> list[str]:
        return [name for name in self.numbers["dataset"] if name]


def tabulate(results: Results, table: Table) -> Sheet | None:
    """None if the run has nothing for the table."""
    fill = _facts if table.facts else _levels if table.levels else _finals
    cases = results.select(table)
    records = [
        {**_about(case), **record, "data": case.data_used}
        for case in cases
        for record in fill(case, table)
    ]
    if not records:
        return None
    frame = pd.DataFrame(records)
    across = "fact" if table.facts else "solver"
    down = ["data", "problem", *(key for key in ("level", table.x) if key in frame)]
    cells = (
        frame.groupby([*down, across], sort=False)["cell"]
        .first()
        .unstack(fill_value="")
        .reindex(pd.MultiIndex.from_frame(frame[down].drop_duplicates()))[frame[across].unique()]
    )
    digits = 4 if table.levels else 3
    heads = cells.index.to_frame(index=False)
    heads = heads.map(lambda head: head if isinstance(head, str) else number(head, digits))
    heads = heads.rename(columns={"level": axis_label(table.y), table.x: axis_label(table.x)})
    cells = pd.concat([heads, cells.reset_index(drop=True)], axis="columns")
    rest = cells.iloc[:, [0, *range(2, cells.shape[1])]].drop_duplicates()
    if table.facts and rest.iloc[:, 0].is_unique:
        cells = rest
    if table.facts:
        cells = cells.rename(columns=lambda name: _DISTANCE.sub(r"‖x*‖ \1, τ=\2", name))
    numbers = frame.drop(columns=["cell", "data"])
    return Sheet(table.name, table.title, _note(table, cases), numbers, cells)


def verdict_sheet(verdicts: pd.DataFrame) -> Sheet:
    def text(row: Any) -> Record:
        kind = f" ({row.data_kind})" if row.data_kind not in ("", "real") else ""
        digits = _telling_digits(row)
        interval = f"{number(row.low, digits)} to {number(row.high, digits)}"
        return {
            "claim": row.claim,
            "verdict": row.verdict,
            "depends on": row.depends_on,
            "comparison": row.comparison,
            "data": (row.dataset or row.role) + kind,
            "problem": row.problem,
            "reading": row.reading,
            "solvers": " against ".join(name for name in (row.solver, row.rival) if name),
            "quantity": row.quantity,
            "expected": row.expected,
            "measured": number(row.measured, digits),
            "interval": interval if row.trials and row.low != row.high else "",
            "note": row.note,
        }

    note = (
        "A ratio is the rival's figure over the solver's. "
        "Intervals are at 95%. They cover the seeds, and not the choice of settings."
    )
    cells = pd.DataFrame([text(row) for row in verdicts.itertuples()])
    optional = cells.columns.intersection(["depends on", "comparison", "reading"])
    cells = cells.drop(columns=[name for name in optional if not cells[name].any()])
    return Sheet("verdicts", "Verdicts", note, verdicts, cells)


def _telling_digits(ruling: Any) -> int:
    """Enough that a narrow win over a rival does not read as "1, from 1 to 1"."""
    if not ruling.solver:
        return 4
    figures = {ruling.measured, ruling.low, ruling.high} - {1}
    return next((n for n in range(3, 9) if all(number(each, n) != "1" for each in figures)), 9)


def _about(case: Case) -> Record:
    return {key: getattr(case, key) for key in ("role", "dataset", "data_kind", "problem")}


def _spread(values: Any) -> Record:
    return {
        "value": np.median(values),
        "least": min(values),
        "most": max(values),
        "trials": len(values),
    }


def _facts(case: Case, table: Table) -> Iterator[Record]:
    for name in table.facts:
        if len(values := case.fact(name)):
            spread = _spread(values)
            percent = name == "density"
            cell = f"{100 * spread['value']:.3g}%" if percent else number(spread["value"], 4)
            cell += " (x* not certified)" if case.unsure_of(name) else ""
            yield {"fact": name, **spread, "cell": cell}


def _levels(case: Case, table: Table) -> Iterator[Record]:
    for label in case.labels(table.solvers):
        trials = traces(case, label, table.x, table.y, table.summed)
        trials = [trial for trial in trials if trial.status != "failed"]
        for level in table.levels if trials else []:
            spread = _spread([trial.reach(level)[1] for trial in trials])
            cell = number(spread["value"])
            if level < max(trial.floor for trial in trials):
                spread, cell = _spread([np.nan] * len(trials)), "under the floor"
            elif np.isinf(spread["value"]):
                tried = np.median([trial.reach(level)[0] for trial in trials])
                cell = f">{number(tried)}" if np.isfinite(tried) else "diverged"
            yield {"level": level, "solver": label, **spread, "cell": cell}


def _finals(case: Case, table: Table) -> Iterator[Record]:
    x: str = "path_index" if table.y in WORK else table.x
    found = {}
    for label in case.labels(table.solvers):
        trials = traces(case, label, x, table.y, table.summed)
        if trials := [trial for trial in trials if trial.status != "failed"]:
            found[label] = trials
    for label, trials in found.items():
        if table.y in WORK:
            values, when = [trial.y.sum() for trial in trials], {}
            sign = ">" if unfinished(case, label).any() else ""
        else:
            work = common_work([trial for each in found.values() for trial in each])
            values, when = [float(trial.shown().at(work)) for trial in trials], {x: work}
            at_floor = trials[0].log and np.median(values) <= trials[0].floor * (1 + 1e-9)
            sign = "<" if at_floor else ""
        spread = _spread([v if t.sound else np.inf for v, t in zip(values, trials, strict=True)])
        cell = sign + number(spread["value"]) if np.isfinite(spread["value"]) else "diverged"
        yield {**when, "solver": label, **spread, "cell": cell}


def _note(table: Table, cases: list[Case]) -> str:
    if table.facts:
        several = any(case.facts["instance"].nunique() > 1 for case in cases)
        return "The median over random instances." if several else ""
    y = axis_label(table.y, table.summed)
    if table.levels:
        summed = ", loss summed" if table.summed else ""
        what = f"{axis_label(table.x)} to reach each level{summed}"
    else:
        what = f"{y} in all" if table.y in WORK else f"{y} after equal work"
    notes = [f"{what}; median over trials"]
    if "time" in (table.x, table.y):
        rows = pd.concat([case.rows_of(*case.labels(table.solvers)) for case in cases])
        notes.append(timing_caveat(rows))
    return "; ".join(note for note in notes if note) + "."
