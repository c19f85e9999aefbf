"""`adsg-bench merge` joins the results of several runs or machines into one result folder.

```sh
adsg-bench run l1_logreg --solver ADSG --out results/laptop --no-plot
adsg-bench run l1_logreg --solver SVRG --out results/server --no-plot
adsg-bench merge results/laptop results/server --out results/both
```

- It refuses runs that mean different things by one name: other data, problems, measures or
  parameters, or other code of yours.
- It warns of other versions of adsg-bench or of a library, and of code that it cannot compare. What
  a script or a notebook defined can be compared only under one version of Python, and the releases
  0.1.0 recorded no code.
- All curves are measured from the lowest F*, with the narrowest gap that any run proves.
- A solver's trials under a further seed are numbered after those of the first. The column
  `original_trial` keeps the number that fixed a trial's random stream.
- Of two copies of one trial it keeps the longer, since they are no more evidence than one. That
  copy gets the measures which only the other logged, at the points that both have.
- Every comparison of times from different hosts is marked, and decides no claim.
- Of figures, tables, a style or a tuning under one name, it takes those of the first folder.

The folders are not changed, and `--out` replaces only an earlier merge. `solutions.npz` and
`trials/` are not copied.
"""

import shutil
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from .. import plots
from ..plots.results import Results
from ..schema import MEASURES, RESULTS_VERSION, ResultsError, Status, Stored, columns, read
from ..schema.measures import STATIONARITY
from ..schema.proofs import suboptimalities
from ..schema.tables import write_table
from . import provenance
from .comparability import AGREEMENT, OBJECTIVE, CaseEntry, check_mergeable
from .config.budget import Budget
from .console import notice, plural, warn
from .results import write_optional_table

_CASE = ["role", "problem"]
_SOLVER = [*_CASE, "solver"]
_OPTIONAL = ("gap", "dual_objective", "kkt")
"""The columns of all results that a run fills only if it needs them."""
_OF_A_RUN = ("command", "commit", "study_commit", "packages", "processor", "cores", "config")

Cases = dict[tuple[str, str], CaseEntry]
"""The cases by their role and their problem."""


def merge(folders: Sequence[Path], out: Path) -> pd.DataFrame:
    """Write the results of all `folders` to `out`, and return the curves.

    The folders are not changed. If they cannot be joined, a ResultsError says why.
    """
    if len(folders) < 2:
        raise ResultsError("merge needs at least two result folders")
    runs = [plots.read(folder) for folder in folders]
    _check_free(out, runs)
    for first, second in combinations(runs, 2):
        check_mergeable(first, second)
    runs = _without_clashing_numbers(runs)
    cases = _joined_cases(runs)
    every_curve = _stacked(_with_distinct_hosts(runs))
    optima = _best_optima(every_curve)
    optional = list(_OPTIONAL)
    for run in runs:
        optional += [name for name in run.measures if name not in (*MEASURES, *optional)]
    curves = _measured_from(optima, _each_trial_once(every_curve, optional))
    counts = curves.groupby(_SOLVER)["trial"].nunique().groupby(_CASE).max()
    entries = [case | {"trials": int(counts.get(key, 0))} for key, case in cases.items()]
    metadata = _joined_metadata(runs, entries, out)

    numbers = [*metadata["reports"], *metadata["counts"]]
    tuning = _of_the_first_run(_stacked([run.tuning for run in runs]))
    tried = _of_the_first_run(_stacked([run.tuning_curves for run in runs]))
    tuned_by = [name for name in tuning["tuned_by"].dropna() if name not in columns.CURVES]
    if STATIONARITY in tried:
        tuned_by.append(STATIONARITY)
    schema_of_tried = columns.tuning_curves_schema([*tuned_by, *numbers])
    for name, frame, types in (
        ("facts", _joined_facts(runs), columns.FACTS),
        ("tuning", tuning, columns.TUNING),
        ("tuning_curves", _measured_from(optima, tried), schema_of_tried),
    ):
        write_optional_table(out, name, _table(frame, pa.schema(types), cases))
    for run in runs:
        if run.metadata.get("files") and (run.folder / "code").is_dir():
            shutil.copytree(run.folder / "code", out / "code", dirs_exist_ok=True)
    measures = [measure["name"] for measure in metadata["measures"]]
    schema = columns.curves_schema([*measures, *numbers])
    table = _table(curves, schema.append(pa.field("original_trial", pa.int64())), cases)
    write_table(out / "curves.parquet", table, **metadata)
    return table.to_pandas()


def _check_free(out: Path, runs: Sequence[Stored]) -> None:
    """Refuse to replace anything but the results of an earlier merge, which can be made again."""
    if any(out.resolve() == run.folder.resolve() for run in runs):
        raise ResultsError(f"{out} is one of the folders to be merged; choose another --out")
    if out.is_file():
        raise ResultsError(f"{out} is a file; choose another --out")
    if (out / "curves.parquet").exists() and "merged_from" not in read(out).metadata:
        raise ResultsError(f"{out} holds the results of a run; choose another --out")


# The tables


def _without_clashing_numbers(runs: list[Results]) -> list[Results]:
    """The runs without those numbers of their methods that have the name of any run's measure."""
    measures = _union([run.metadata for run in runs], "measures")
    taken = {measure["name"] for measure in measures}
    kept = []
    for run in runs:
        clashing = [name for name in run.own_numbers if name in taken]
        for name in clashing:
            notice(f"{name} is a measure in another run, so that of {run.folder} is left out")
        metadata = dict(run.metadata)
        for key in ("reports", "counts"):
            metadata[key] = [name for name in metadata.get(key, []) if name not in clashing]
        kept.append(replace(run, curves=run.curves.drop(columns=clashing), metadata=metadata))
    return kept


def _stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """All in one table, whose column `_run` has the place of the one that a row is from."""
    numbered = [frame.assign(_run=place) for place, frame in enumerate(frames)]
    with_rows = [frame for frame in numbered if len(frame)]
    return pd.concat(with_rows or numbered[:1], ignore_index=True)


def _with_distinct_hosts(runs: Sequence[Stored]) -> list[pd.DataFrame]:
    """The curves of each run. Machines that have one name are told apart by their processors."""
    processors: dict[str, str] = {}
    curves = []
    for run in runs:
        names = {}
        if "merged_from" not in run.metadata:
            processor = str(run.metadata.get("processor"))
            for host in run.curves["host"].dropna().unique():
                if processors.setdefault(host, processor) != processor:
                    names[host] = f"{host} ({processor})"
        curves.append(run.curves.assign(host=run.curves["host"].replace(names)))
    return curves


def _each_trial_once(curves: pd.DataFrame, measures: list[str]) -> pd.DataFrame:
    """Keep the longest copy of a trial, and number the trials of further seeds after the first.

    The copies have the same random stream, so that counting both would narrow every interval. The
    one that is kept gets those of the `measures` that only another has logged.
    """
    trial = [*_SOLVER, "seed", "trial"]
    # Results that are merged already have the numbers that fix their streams in another column.
    numbers = curves.get("original_trial", curves["trial"]).fillna(curves["trial"]).astype(int)
    curves = curves.assign(trial=numbers, original_trial=numbers)
    curves = _with_shared_measures(curves, [*trial, "path_index", "epoch", "passes"], measures)
    ran = curves.assign(
        points=curves["status"] != Status.FAILED, values=curves[measures].count(axis="columns")
    )
    size = ["points", "values"]
    copies = ran.groupby([*trial, "_run"], sort=False, as_index=False)[size].sum()
    longest_first = copies.sort_values(size, ascending=False, kind="stable")
    kept = longest_first.drop_duplicates(trial).sort_index().drop(columns=size)
    if len(kept) < len(copies):
        notice(
            f"{plural(len(copies) - len(kept), 'trial')} repeated others with the same seed, and "
            "only the longest copy of each is kept. Run with another --seed to add trials"
        )
    counts = kept.groupby([*_SOLVER, "seed"], sort=False)["trial"].max() + 1
    before = (counts.groupby(_SOLVER, sort=False).cumsum() - counts).rename("_before").reset_index()
    curves = curves.merge(kept.merge(before), on=[*trial, "_run"])
    return curves.assign(trial=curves["trial"] + curves["_before"])


def _with_shared_measures(
    curves: pd.DataFrame, point: list[str], measures: list[str]
) -> pd.DataFrame:
    """The curves with each measure filled in from another copy of the same point."""
    curves = curves.reindex(columns=curves.columns.union(measures, sort=False))
    for name in measures:
        logged = curves.dropna(subset=name).drop_duplicates(point)[[*point, "objective", name]]
        other = curves[point].merge(logged, on=point, how="left")
        # Two runs of an asynchronous method do not pass through the same points.
        is_same = np.isclose(curves["objective"], other["objective"], rtol=AGREEMENT, atol=0)
        curves[name] = curves[name].fillna(other[name].where(is_same))
    return curves


def _best_optima(curves: pd.DataFrame) -> pd.DataFrame:
    """For each objective, the lowest F* found, with the narrowest gap that all runs prove."""
    optima = curves[[*OBJECTIVE, "optimum", "optimum_gap", "certified"]].drop_duplicates()
    lowest = optima.groupby(OBJECTIVE)["optimum"].transform("min")
    # Each run's lower bound on the true optimum holds for the lowest value too.
    gaps = (optima["optimum_gap"] - (optima["optimum"] - lowest)).clip(lower=0)
    optima = optima.assign(optimum=lowest, optimum_gap=gaps)
    best_of = {"optimum": "min", "optimum_gap": "min", "certified": "any"}
    return optima.groupby(OBJECTIVE, as_index=False).agg(best_of)


def _measured_from(optima: pd.DataFrame, curves: pd.DataFrame) -> pd.DataFrame:
    """The curves with these optima, and with the errors that follow from them."""
    curves = curves.reset_index(drop=True)
    best = curves[OBJECTIVE].merge(optima, on=OBJECTIVE, how="left")
    is_known = best["optimum"].notna()
    for name in optima.columns.drop(OBJECTIVE):
        curves[name] = best[name].where(is_known, curves[name])
    return curves.assign(**suboptimalities(curves))


def _joined_facts(runs: Sequence[Stored]) -> pd.DataFrame:
    """Each fact once. One that rests on x* is taken from a run that certified it."""
    marked = []
    for run in runs:
        cases = run.metadata["cases"]
        certified = [(case["role"], case["problem"]) for case in cases if case["certified"]]
        is_certified = pd.MultiIndex.from_frame(run.facts[_CASE]).isin(certified)
        marked.append(run.facts.assign(certified=is_certified))
    facts = _stacked(marked).sort_values("certified", ascending=False, kind="stable")
    return facts.drop_duplicates([*_CASE, "instance", "fact"]).sort_index()


def _of_the_first_run(rows: pd.DataFrame) -> pd.DataFrame:
    """For each solver, the rows of the first run that has any."""
    return rows[rows["_run"] == rows.groupby(_SOLVER)["_run"].transform("min")]


def _table(frame: pd.DataFrame, schema: pa.Schema, cases: Cases) -> pa.Table:
    """The rows with the columns of a result file, under the one name that their data now has."""
    names = pd.DataFrame(list(cases.values()), columns=[*_CASE, "dataset", "data_kind"])
    frame = frame.drop(columns=["dataset", "data_kind"]).merge(names, on=_CASE, how="left")
    arrays = []
    for field in schema:
        if field.name in frame and len(frame):
            arrays.append(pa.array(frame[field.name], field.type, from_pandas=True))
        else:
            arrays.append(pa.nulls(len(frame), field.type))
    return pa.table(arrays, schema=schema)


# The metadata


def _joined_cases(runs: Sequence[Stored]) -> Cases:
    cases: Cases = {}
    for run in runs:
        for case in run.metadata["cases"]:
            key = case["role"], case["problem"]
            cases[key] = _joined_case(cases[key], case) if key in cases else case
    return cases


def _joined_case(first: CaseEntry, second: CaseEntry) -> CaseEntry:
    ours = first["budget"] or {}
    theirs = second["budget"] or {}
    rules = Budget.model_fields.keys() - {"passes", "seconds"}
    if any(ours.get(rule) != theirs.get(rule) for rule in rules):
        warn(
            f"{first['role']}, {first['problem']}: the runs stopped by different rules, so compare "
            "the work to a level, and not the work until they stopped"
        )
    joined = second | first
    joined["code"] = second["code"] | first["code"]
    # A panel then says so if any of its curves was given less than the whole budget.
    joined["budget"] = {key: min(value, theirs.get(key, value)) for key, value in ours.items()}
    for key in ("solvers", "deterministic", "unrepeatable"):
        joined[key] = _union([first, second], key)
    if second["stand_in"] and not first["stand_in"]:
        joined |= {key: second[key] for key in ("dataset", "data_kind", "synthetic", "stand_in")}
    if second["certified"]:
        joined |= {key: second[key] for key in ("certified", "ending")}
    return joined


def _joined_metadata(runs: Sequence[Stored], cases: list[CaseEntry], out: Path) -> dict[str, Any]:
    """The metadata. Where runs describe a figure, table or style under one name, the first wins."""
    every = [run.metadata for run in runs]
    configs = [metadata["config"] for metadata in every]
    config: dict[str, Any] = {}
    for other in reversed(configs):
        config |= other
    for key in ("figures", "tables"):
        config[key] = _union(configs, key, lambda item: item["name"])
    for key in ("dataset", "problem", "solvers", "claims"):
        config[key] = _union(configs, key)
    config["name"] = out.resolve().name
    checksums: dict[str, str] = {}
    for metadata in every:
        checksums |= metadata.get("checksums", {})
    # All reference curves are shown under the one source that the config names.
    published = [metadata["published"] for metadata in every if metadata["config"].get("published")]
    merged_from = []
    for run in runs:
        about = {key: run.metadata.get(key) for key in _OF_A_RUN}
        merged_from.append({"folder": str(run.folder)} | about)
    return {
        **provenance.of_this_machine(),
        "format_version": RESULTS_VERSION,
        "config": config,
        "cases": cases,
        "checksums": checksums,
        "measures": _union(every, "measures", lambda measure: measure["name"]),
        "reports": _union(every, "reports"),
        "counts": _union(every, "counts"),
        "published": published[0] if published else [],
        "errors": _union(every, "errors"),
        "complete": all(metadata.get("complete", True) for metadata in every),
        "command": ["adsg-bench", "merge", *(str(run.folder) for run in runs), "--out", str(out)],
        "packages": provenance.joined_versions(metadata.get("packages", {}) for metadata in every),
        "files": _union(every, "files"),
        "processor": "; ".join(dict.fromkeys(str(metadata.get("processor")) for metadata in every)),
        "cores": min(metadata.get("cores") or 1 for metadata in every),
        "merged_from": merged_from,
    }


def _union(
    entries: Iterable[dict[str, Any]], key: str, name: Callable[[Any], Any] = repr
) -> list[Any]:
    """The items of the lists under `key`, with the first of those that have the same name."""
    items: dict[Any, Any] = {}
    for entry in entries:
        for item in entry.get(key) or []:
            items.setdefault(name(item), item)
    return list(items.values())
