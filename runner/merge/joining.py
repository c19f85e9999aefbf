"""Joins the curves and the tables, and writes them."""

from collections.abc import Sequence
from itertools import combinations
from pathlib import Path

import pandas as pd
import pyarrow as pa

from ... import plots
from ...schema import RESULTS_VERSION, ResultsError, Status, Stored, columns, read
from ...schema.tables import write_table
from ..console import notice, plural
from .checks import check_pair
from .metadata import Entry, joined_cases, joined_metadata
from .optima import best_optima, measured_from

_CASE = ["role", "problem"]
_SOLVER = [*_CASE, "solver"]


def merge(folders: Sequence[Path], out: Path) -> pd.DataFrame:
    """Write the results of all `folders` to `out`, and return the curves.

    The folders are not changed. If they cannot be joined, a ResultsError says why.
    """
    if len(folders) < 2:
        raise ResultsError("merge needs at least two result folders")
    runs = [plots.read(folder) for folder in folders]
    _check_free(out, runs)
    for pair in combinations(runs, 2):
        check_pair(*pair)
    cases = joined_cases(runs)
    everything = _stacked(_with_distinct_hosts(runs))
    optima = best_optima(everything)
    curves = measured_from(optima, _each_trial_once(everything))
    counts = curves.groupby(_SOLVER)["trial"].nunique().groupby(_CASE).max()
    entries = [case | {"trials": int(counts.get(key, 0))} for key, case in cases.items()]
    metadata = joined_metadata(runs, entries, out)
    measures = [measure["name"] for measure in metadata["measures"]]

    # A fact that rests on x* is taken from a run that certified it.
    facts = _stacked([_marked_if_certified(run) for run in runs])
    facts = facts.sort_values("certified", ascending=False, kind="stable")
    facts = facts.drop_duplicates([*_CASE, "instance", "fact"]).sort_index()
    tried = _of_the_first_run(_stacked([run.tuning_curves for run in runs]))
    for name, frame, its_columns in (
        ("facts", facts, columns.FACTS),
        ("tuning", _of_the_first_run(_stacked([run.tuning for run in runs])), columns.TUNING),
        ("tuning_curves", measured_from(optima, tried), columns.TUNING_CURVES),
    ):
        if len(frame) or (out / "tables" / f"{name}.parquet").exists():
            table = _table(frame, pa.schema(its_columns), cases)
            write_table(out / "tables" / f"{name}.parquet", table, format_version=RESULTS_VERSION)
    types = columns.curves_schema(measures).append(pa.field("original_trial", pa.int64()))
    table = _table(curves, types, cases)
    write_table(out / "curves.parquet", table, **metadata)
    return table.to_pandas()


def _check_free(out: Path, runs: Sequence[Stored]) -> None:
    """Only the results of an earlier merge are replaced, since they can be made again."""
    if any(out.resolve() == run.folder.resolve() for run in runs):
        raise ResultsError(f"{out} is one of the folders to be merged; choose another --out")
    if out.is_file():
        raise ResultsError(f"{out} is a file; choose another --out")
    if (out / "curves.parquet").exists() and "merged_from" not in read(out).metadata:
        raise ResultsError(f"{out} holds the results of a run; choose another --out")


def _stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """All in one table, whose column `run` has the place of the one that a row is from."""
    numbered = [frame.assign(run=place) for place, frame in enumerate(frames)]
    return pd.concat([frame for frame in numbered if len(frame)] or numbered[:1], ignore_index=True)


def _with_distinct_hosts(runs: Sequence[Stored]) -> list[pd.DataFrame]:
    """The curves of each run. Machines that have one name are told apart by their processors."""
    processors: dict[str, str] = {}
    found = []
    for run in runs:
        names = {}
        for host in [] if "merged_from" in run.metadata else run.curves["host"].dropna().unique():
            processor = str(run.metadata.get("processor"))
            if processors.setdefault(host, processor) != processor:
                names[host] = f"{host} ({processor})"
        found.append(run.curves.assign(host=run.curves["host"].replace(names)))
    return found


def _each_trial_once(curves: pd.DataFrame) -> pd.DataFrame:
    """Keep the longest copy of a trial, and number the trials of further seeds after the first.

    The copies have the same random stream, so that counting both would narrow every interval.
    """
    copy = [*_SOLVER, "seed", "trial", "run"]
    # Results that are merged already have the numbers that fix their streams in another column.
    numbers = curves.get("original_trial", curves["trial"]).fillna(curves["trial"]).astype(int)
    curves = curves.assign(trial=numbers, original_trial=numbers)
    ran = curves.assign(points=curves["status"] != Status.FAILED)
    trials = ran.groupby(copy, sort=False, as_index=False)["points"].sum()
    longest = trials.sort_values("points", ascending=False, kind="stable")
    kept = longest.drop_duplicates(copy[:-1]).sort_index().drop(columns="points")
    if repeats := len(trials) - len(kept):
        notice(
            f"{plural(repeats, 'trial')} repeated others with the same seed, and only the longest "
            "copy of each is kept. Run with another --seed to add trials"
        )
    seeds = kept.groupby([*_SOLVER, "seed"], sort=False)["trial"].max() + 1
    before = (seeds.groupby(_SOLVER, sort=False).cumsum() - seeds).rename("before").reset_index()
    curves = curves.merge(kept.merge(before), on=copy)
    return curves.assign(trial=curves["trial"] + curves["before"])


def _marked_if_certified(run: Stored) -> pd.DataFrame:
    sure = [(case["role"], case["problem"]) for case in run.metadata["cases"] if case["certified"]]
    return run.facts.assign(certified=pd.MultiIndex.from_frame(run.facts[_CASE]).isin(sure))


def _of_the_first_run(rows: pd.DataFrame) -> pd.DataFrame:
    """For each solver, the rows of the first run that has any."""
    return rows[rows["run"] == rows.groupby(_SOLVER)["run"].transform("min")]


def _table(frame: pd.DataFrame, types: pa.Schema, cases: dict[tuple[str, str], Entry]) -> pa.Table:
    """The rows with the columns of a result file, under the one name that their data now has."""
    names = pd.DataFrame(list(cases.values()), columns=[*_CASE, "dataset", "data_kind"])
    frame = frame.drop(columns=["dataset", "data_kind"]).merge(names, on=_CASE, how="left")
    arrays = [
        pa.array(frame[field.name], field.type, from_pandas=True)
        if field.name in frame and len(frame)
        else pa.nulls(len(frame), field.type)
        for field in types
    ]
    return pa.table(arrays, schema=types)
