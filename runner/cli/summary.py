"""The tables and file names that `adsg-bench run` prints when it ends."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ...plots.text import number
from ..cases import Case
from ..console import plural, show_table
from ..experiment import Experiment
from ..remarks import settings

LEVELS = ("1e-2", "1e-4", "1e-6")


def show(experiment: Experiment, curves: pd.DataFrame) -> None:
    for case in experiment.cases:
        rows = curves[(curves["role"] == case.role) & (curves["problem"] == case.task.name)]
        if len(rows):
            _show_case(experiment, case, rows)
    if experiment.facts:
        facts = pd.DataFrame(experiment.facts).astype({"value": float})
        table = facts.pivot_table("value", ["dataset", "problem"], "fact", "median", sort=False)
        lines = [[*names, *(number(v, 4) for v in row)] for names, row in table.iterrows()]
        show_table(["data", "problem", *table.columns], lines, left=2)


def _show_case(experiment: Experiment, case: Case, rows: pd.DataFrame) -> None:
    kind = "" if case.data_kind == "real" else f" ({case.data_kind})"
    print(f"{case.dataset}{kind}, {case.task.name}: median of {plural(len(case.trials), 'trial')}")
    levels = () if len(case.objective(0).l1) > 1 else LEVELS
    if levels and not case.per_trial:
        print(
            f"F* = {rows['optimum'].iloc[0]:.15g} (duality gap {rows['optimum_gap'].iloc[0]:.1e})"
        )
    solvers = rows.groupby("solver", sort=False)
    heads = ["solver", "F - F*" if levels else "worst F - F*", "passes", "seconds"]
    heads += [f"to {level}" for level in levels]
    tuned = [
        f"{row['solver']} is tuned to {settings(json.loads(row['params']))}"
        for row in experiment.tuning
        if row["chosen"] and case.names.items() <= row.items()
    ]
    notes = ["'to': passes/seconds to that relative suboptimality"] if levels else []
    notes += [*tuned, *(text for label, its in solvers for text in _mishaps(label, its))]
    show_table(heads, ([label, *_figures(its, levels)] for label, its in solvers), notes=notes)


def _figures(rows: pd.DataFrame, levels: tuple[str, ...]) -> list[str]:
    rows = rows[rows["status"] != "failed"]
    if rows.empty:
        return [""] * (3 + len(levels))
    ends = rows.drop_duplicates(["trial", "path_index"], keep="last").groupby("trial")
    error = ends["suboptimality"].max().where(ends["status"].last() != "diverged", np.inf).median()
    totals = [ends[name].sum(min_count=1).median() for name in ("passes", "time")]
    cells = ["diverged" if np.isinf(error) else f"{error:.2e}", *map(_amount, totals)]
    for level in levels:
        there = rows[rows["relative_suboptimality"] <= float(level)]
        work = there.groupby("trial")[["passes", "time"]].min()
        passes, seconds = work.reindex(rows["trial"].unique(), fill_value=np.inf).median()
        cells.append("-" if np.isinf(seconds) else f"{_amount(passes)}/{_amount(seconds, 2)}")
    return cells


def _amount(value: float, digits: int = 3) -> str:
    return number(value, digits) if np.isfinite(value) else "-"


def _mishaps(label: str, rows: pd.DataFrame) -> Iterator[str]:
    counts = rows.drop_duplicates("trial")["status"].value_counts()
    for status in counts.index.intersection(["diverged", "failed"]):
        yield f"{label}: {plural(counts[status], 'trial')} {status}"


def show_files(folder: Path, drawn: list[Path]) -> None:
    verdicts = folder / "tables" / "verdicts.parquet"
    if verdicts in drawn and len(counts := pd.read_parquet(verdicts)["verdict"].value_counts()):
        tally = ", ".join(f"{verdict}: {count}" for verdict, count in counts.items())
        print(f"Claims   {verdicts.with_suffix('.csv')} ({tally})")
    print(f"Results  {folder / 'curves.parquet'}")
    for picture in (path for path in drawn if path.suffix == ".png"):
        print(f"Figure   {picture} (and .pdf)")
