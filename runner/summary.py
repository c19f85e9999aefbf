"""What a run says when it ends."""

import json
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ..plots.text import number
from .cases import Case
from .console import plural, show_table
from .experiment import Experiment

LEVELS = (1e-2, 1e-4, 1e-6)
_ROUNDING = 1e-12


def below_optimum(curves: pd.DataFrame) -> Iterator[str]:
    """No F(x) can be under F* less its gap. If one is, the certificate is wrong."""
    start = curves.groupby(["role", "problem"])["objective"].transform("first")
    below = curves[curves["suboptimality"] < -curves["optimum_gap"] - _ROUNDING * start]
    for (dataset, problem, solver), rows in below.groupby(["dataset", "problem", "solver"]):
        worst = rows.loc[rows["suboptimality"].idxmin()]
        yield (
            f"{dataset}, {problem}: {solver} goes {-worst.suboptimality:.1e} below F*, whose gap "
            f"is {worst.optimum_gap:.1e}. The optimum is wrong; --force finds it again"
        )


def warnings(experiment: Experiment) -> Iterator[str]:
    for case in experiment.cases:
        optima = [experiment.optima.get(case.objective(each)) for each in case.instances]
        if gaps := [max(each.levels.gap) for each in optima if each and not each.levels.certified]:
            objective = case.objective(0)
            cause = "Allow more time with `reference: {seconds: ...}`"
            if not (objective.l1[-1] or objective.l2):
                cause = "Without a penalty no certificate exists"
            yield f"{case}: F* is not certified; the duality gap is {max(gaps):.1e}. {cause}"
    for row in experiment.tuning:
        where = f"{row['dataset']}, {row['problem']}: {row['solver']}"
        if row["chosen"] and math.isinf(row["suboptimality"]):
            yield f"{where} diverged or failed with every value tried"
        elif row["at_edge"]:
            values = json.loads(row["params"])
            edges = ", ".join(f"{key}={values[key]:g}" for key in row["at_edge"].split(", "))
            yield f"{where} is best at the edge of its grid ({edges}); widen the grid"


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
    title = f"{case.dataset}{kind}, {case.task.name}: median of {plural(len(case.trials), 'trial')}"
    if is_path := len(case.objective(0).l1) > 1:
        heads = ["solver", "worst F - F*", "passes", "seconds", ""]
    else:
        heads = [
            "solver",
            "F - F*",
            "passes",
            "seconds",
            *(f"to {each:.0e}" for each in LEVELS),
            "",
        ]
        if not case.per_trial:
            title += f"\nF* = {rows['optimum'].iloc[0]:.15g}, gap {rows['optimum_gap'].iloc[0]:.1e}"
        title += "\n'to': passes / seconds to that relative suboptimality"
    chosen = {
        row["solver"]: json.loads(row["params"])
        for row in experiment.tuning
        if row["chosen"] and case.names.items() <= row.items()
    }
    lines = [
        [label, *_figures(its, () if is_path else LEVELS), _remarks(its, chosen.get(label, {}))]
        for label, its in rows.groupby("solver", sort=False)
    ]
    show_table(heads, lines, title=title)


def _figures(rows: pd.DataFrame, levels: tuple[float, ...]) -> list[str]:
    rows = rows[rows["status"] != "failed"]
    if rows.empty:
        return [""] * (3 + len(levels))
    ends = rows.drop_duplicates(["trial", "path_index"], keep="last").groupby("trial")
    error = ends["suboptimality"].max().where(ends["status"].last() != "diverged", np.inf).median()
    totals = [ends[name].sum(min_count=1).median() for name in ("passes", "time")]
    cells = ["diverged" if np.isinf(error) else f"{error:.2e}", *map(_amount, totals)]
    for level in levels:
        first = rows[rows["relative_suboptimality"] <= level].drop_duplicates("trial")
        work = first.set_index("trial")[["passes", "time"]]
        passes, seconds = work.reindex(rows["trial"].unique(), fill_value=np.inf).median()
        cells.append("-" if np.isinf(seconds) else f"{_amount(passes)} / {_amount(seconds)}")
    return cells


def _amount(value: float) -> str:
    return number(value) if np.isfinite(value) else "-"


def _remarks(rows: pd.DataFrame, tuned: dict) -> str:
    counts = rows.drop_duplicates("trial")["status"].value_counts()
    mishaps = [
        f"{counts[status]} {status}" for status in ("diverged", "failed") if status in counts
    ]
    return ", ".join([*mishaps, *(f"{key}={value}" for key, value in tuned.items())])


def show_files(folder: Path, drawn: list[Path]) -> None:
    verdicts = folder / "tables" / "verdicts.parquet"
    if verdicts in drawn and len(counts := pd.read_parquet(verdicts)["verdict"].value_counts()):
        tally = ", ".join(f"{verdict}: {count}" for verdict, count in counts.items())
        print(f"Claims   {verdicts.with_suffix('.csv')} ({tally})")
    print(f"Results  {folder / 'curves.parquet'}")
    for picture in (path for path in drawn if path.suffix == ".png"):
        print(f"Figure   {picture} (and .pdf)")
