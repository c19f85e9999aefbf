"""A run writes these files to its result folder.

- `curves.parquet`: A row for each logged point of each trial.
- `tables/tuning.parquet`, `tables/tuning_curves.parquet`: The tuning's candidates, and their
  curves.
- `tables/facts.parquet`: The facts about the data and the optimum.
- `figures/`, and the rest of `tables/`: The figures, tables and verdicts.
- `findings.txt`: The claims and their verdicts, in words.
- `solutions.npz`: With `save_solutions`, the arrays `DATASET/PROBLEM/SOLVER/TRIAL` and
  `DATASET/PROBLEM/optimum`, which is `optimum-INSTANCE` where each trial has its own data. A path
  has a row for each λ. Roles that share a data set go by their own names.
- `code/`: A copy of each file of yours that ran, helpers included.
- `trials/`, `.drawn.json`, `.described.json`: What a run resumes from, what has been drawn, and the
  figures of the last `plot CONFIG`. Their layout is private, and deleting them loses only that.

Any reader of Parquet opens the tables. `adsg_bench.schema.read(folder)` opens the results of this
or any earlier release, with their metadata, and fills in the columns that they lack.
"""

import sys
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ..schema import RESULTS_VERSION, Status
from ..schema.columns import FACTS, TUNING, curves_schema, tuning_curves_schema
from ..schema.proofs import duality_gap, suboptimalities
from ..schema.store import DESCRIBED, writing
from ..schema.tables import write_table
from . import provenance
from .experiment import Case, FinishedTrial
from .jobs.objective import Objective, Start, Terms
from .jobs.optimum import Optima, OptimalValues
from .jobs.specs import beyond_the_standard, parameters
from .schedule import Schedule

_OURS = b"adsg-bench"
"""The comment of a solutions.npz that we wrote, and so may delete."""


def curves(schedule: Schedule) -> pa.Table:
    """Return the table of curves.parquet, with the trials that a `schedule` has finished."""
    measures = beyond_the_standard(schedule.experiment.measures)
    names = [measure.name for measure in measures]
    schema = curves_schema([*names, *schedule.experiment.numbers.names])
    return _table_of(schedule.trials, best_optima(schedule), schema)


def best_optima(schedule: Schedule) -> dict[Objective, OptimalValues]:
    """Return F* of each objective of a `schedule`. Trials may improve an uncertified one.

    Where none was sought it is NaN, or under `reference: best_seen` the least F of any trial.
    """
    best = {objective: optima.values for objective, optima in schedule.optima.items()}
    for trial in schedule.all_trials:
        objective = trial.job.objective
        if objective not in best:
            best[objective] = Optima.unknown(objective).values
        known = best[objective]
        if known.certified or trial.case.reference == "none":
            continue
        points = trial.record.points
        upper = np.array(known.optimum)
        lower = np.array(known.lower)
        np.fmin.at(upper, points["path_index"], points["objective"])
        if "dual_objective" in points:
            np.fmax.at(lower, points["path_index"], points["dual_objective"])
        gap = np.maximum(upper - lower, 4 * np.abs(np.spacing(upper)))
        if not trial.case.seeks_optimum:
            gap[:] = np.nan
        best[objective] = known._replace(optimum=upper.tolist(), gap=gap.tolist())
    return best


def write(
    schedule: Schedule, table: pa.Table, folder: Path, complete: bool = True
) -> dict[str, Any]:
    """Write the results, and return their metadata. Once the curves are there, so is the rest.

    Args:
        schedule: It has the results.
        table: The curves.
        folder: The result folder.
        complete: Whether the run has ended.
    """
    experiment = schedule.experiment
    tuning_rows = []
    for tuner in schedule.tuners:
        tuning_rows += tuner.rows()
    names = []
    for case in experiment.cases:
        if case.tuning_trials:
            logged = beyond_the_standard(experiment.tuning_measures(case))
            names += [measure.name for measure in logged]
    schema = tuning_curves_schema([*names, *experiment.numbers.names])
    tried = _table_of(schedule.tuning_trials, best_optima(schedule), schema)
    write_optional_table(folder, "facts", pa.Table.from_pylist(schedule.facts, pa.schema(FACTS)))
    write_optional_table(folder, "tuning", pa.Table.from_pylist(tuning_rows, pa.schema(TUNING)))
    write_optional_table(folder, "tuning_curves", tried)
    _write_solutions(schedule, folder / "solutions.npz")
    metadata = _metadata(schedule, folder, complete)
    write_table(folder / "curves.parquet", table, **metadata)
    (folder / DESCRIBED).unlink(missing_ok=True)
    return metadata


def _metadata(schedule: Schedule, folder: Path, complete: bool) -> dict[str, Any]:
    """The metadata of `curves.parquet` has JSON under each of these keys.

    - `format_version`: It is 1, and later releases will open it.
    - `complete`, `errors`: Whether the run has ended, and what went wrong in it.
    - `config`, `command`: The config after its profile and the flags, and the command line.
    - `cases`: An entry for each problem on each data set, with L as its `smoothness`.
    - `checksums`: The checksum of each data set.
    - `measures`: The label, the scale and the better direction of each logged measure.
    - `reports`, `counts`: The names of the methods' own numbers.
    - `published`: A copy of the published curves.
    - `packages`: The versions that the trials ran on, even if an earlier run stored them. For your
      own code or another library's solver, these are all that the trial's process had imported.
    - `files`: The name, the SHA-256 and the copy of each file under `code/`.
    - `commit`, `study_commit`: The commits of adsg-bench, and of the repository with the config.
    - `processor`, `cores`: The machine that wrote the results.
    """
    experiment = schedule.experiment
    cases = schedule.cases
    # If readings prepare a data set in several ways, this is the checksum of the first.
    checksums: dict[str, str] = {}
    for case in cases:
        checksums.setdefault(_data_name(case, cases), case.objective(0).data.checksum)
    trials = schedule.all_trials
    measures = beyond_the_standard(experiment.measures)
    return {
        "format_version": RESULTS_VERSION,
        "complete": complete,
        "config": experiment.config_as_run(),
        "cases": [_describe(schedule, case) for case in cases],
        "checksums": checksums,
        "measures": [measure.info._asdict() for measure in measures],
        "reports": list(experiment.numbers.reports),
        "counts": list(experiment.numbers.counts),
        "published": experiment.published,
        "errors": schedule.errors,
        "command": [Path(sys.argv[0]).name, *sys.argv[1:]],
        "packages": provenance.joined_versions(trial.record.packages for trial in trials),
        "files": provenance.keep_users_files(experiment, trials, folder),
        "study_commit": provenance.commit_of(experiment.home),
        **provenance.of_this_machine(),
    }


def write_optional_table(folder: Path, name: str, table: pa.Table) -> None:
    """Write a `table` to a result `folder` under this `name`, unless it is new and empty."""
    file = folder / "tables" / f"{name}.parquet"
    # A config that has lost a table must not keep the old one.
    if len(table) or file.exists():
        write_table(file, table, format_version=RESULTS_VERSION)


def _table_of(
    trials: Sequence[FinishedTrial], optima: dict[Objective, OptimalValues], schema: pa.Schema
) -> pa.Table:
    """A row for each logged point. A column that a trial did not log is empty."""
    if not trials:
        return schema.empty_table()
    varying = [_varying_columns(trial, optima[trial.job.objective]) for trial in trials]
    constant = [_constant_columns(trial, optima[trial.job.objective]) for trial in trials]
    lengths = [len(columns["epoch"]) for columns in varying]
    trial_of_each_row = np.repeat(np.arange(len(trials)), lengths)
    arrays = []
    for field in schema:
        varies = any(field.name in columns for columns in varying)
        if not varies and any(field.name in columns for columns in constant):
            values = [columns.get(field.name) for columns in constant]
            arrays.append(pa.array(values, field.type).take(trial_of_each_row))
            continue
        pieces = []
        for columns, length in zip(varying, lengths, strict=True):
            pieces.append(columns[field.name] if field.name in columns else np.full(length, np.nan))
        arrays.append(pa.array(np.concatenate(pieces), field.type))
    return pa.table(arrays, schema=schema)


def _varying_columns(trial: FinishedTrial, values: OptimalValues) -> dict[str, np.ndarray]:
    """The columns that can differ from one point of a trial to the next."""
    columns = dict(trial.record.points)
    index = columns["path_index"]
    columns["l1"] = np.array(trial.job.objective.l1)[index]
    columns["optimum"] = np.array(values.optimum)[index]
    columns["optimum_gap"] = np.array(values.gap)[index]
    columns |= suboptimalities(columns | {"certified": values.certified})
    if "dual_objective" in columns:
        columns["gap"] = duality_gap(columns)
    return columns


def _constant_columns(trial: FinishedTrial, values: OptimalValues) -> dict[str, Any]:
    return {
        **trial.case.columns,
        **trial.record.about,
        "solver": trial.curve.label,
        "algorithm": trial.curve.algorithm,
        "candidate": trial.candidate,
        "trial": trial.number,
        "seed": trial.job.seed,
        "instance": trial.job.objective.data.instance,
        "l2": trial.job.objective.l2,
        "certified": values.certified,
        "reading": trial.case.reading.name,
    }


def _describe(schedule: Schedule, case: Case) -> dict[str, Any]:
    """The case's entry in the metadata."""
    experiment = schedule.experiment
    objectives = [case.objective(instance) for instance in case.reported_instances]
    optima = [schedule.optima[known].values for known in objectives if known in schedule.optima]
    uncertified = [values for values in optima if not values.certified]
    ending = uncertified[0].ending if uncertified else "certified"
    solvers = {curve.label: curve.candidates[0].sample for curve in case.curves}
    deterministic = []
    if not case.start.random:
        deterministic = [label for label, solver in solvers.items() if not solver.random]
    smoothness = [L for at, L in case.smoothness.items() if at in case.reported_instances]
    full_budget = experiment.full_budgets.get((case.role, case.name), case.budget)
    return {
        **case.columns,
        **case.data.kind._asdict(),
        "reading": case.reading.name,
        "reading_kind": case.reading.kind,
        "reading_changes_data": bool(case.reading.data),
        "shared_problem": case.shared_name,
        "full_budget": full_budget.model_dump(exclude_none=True),
        "rows": case.data.shape.rows,
        "columns": case.data.shape.columns,
        "test": case.data.test,
        "checksum": objectives[0].data.checksum,
        "training_checksum": objectives[0].data.training_checksum,
        "objective_key": objectives[0].key,
        "loss": case.terms.loss.sample.name,
        "smoothness": float(np.median(smoothness)) if smoothness else None,
        "formulation": _formulation(case.terms, case.start),
        "simplest_formulation": _formulation(case.terms.simplest, case.start),
        "code": provenance.code_of(case, experiment.measures),
        "budget": case.budget.model_dump(exclude_none=True),
        "trials": case.trial_count,
        "per_trial": case.data.per_trial,
        "reference": case.reference,
        "certified": case.seeks_optimum and not uncertified,
        "ending": ending if case.seeks_optimum else "not sought",
        "solvers": list(solvers),
        "deterministic": deterministic,
        "unrepeatable": [label for label, solver in solvers.items() if not solver.repeatable],
    }


def _formulation(terms: Terms, start: Start) -> dict[str, Any]:
    loss = terms.loss.sample
    penalty = terms.penalty.sample
    return {
        "loss": {"name": loss.name} | parameters(loss),
        "penalty": {"name": penalty.name} | parameters(penalty),
        "intercept": terms.intercept,
        "start": start.describe(),
    }


def _data_name(case: Case, cases: list[Case]) -> str:
    """The name of a case's data, or of its role if that data is in several."""
    roles = {other.role for other in cases if other.data.name == case.data.name}
    return case.data.name if len(roles) == 1 else case.role


def _write_solutions(schedule: Schedule, path: Path) -> None:
    if not schedule.experiment.config.save_solutions:
        with suppress(OSError, zipfile.BadZipFile):
            with zipfile.ZipFile(path) as archive:
                is_ours = archive.comment == _OURS
            if is_ours:
                path.unlink()
        return
    # np.savez would need them all in memory at once.
    with writing(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.comment = _OURS
        for parts, x in _solutions(schedule):
            # The name is harmless even if someone unpacks the archive.
            name = "/".join(map(str, parts)).replace("..", "__").lstrip("/")
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, x.toarray()[0] if x.shape[0] == 1 else x.toarray())


def _solutions(schedule: Schedule) -> Iterator[tuple[tuple, Any]]:
    """Each x* and each trial's final x, with the parts of its name."""
    cases = schedule.cases
    for case in cases:
        for instance in case.reported_instances:
            optima = schedule.optima.get(case.objective(instance))
            if optima:
                last = f"optimum-{instance}" if case.data.per_trial else "optimum"
                yield (_data_name(case, cases), case.name, last), optima.x
    for case, curve, number, _, record, _ in schedule.trials:
        if record.status is not Status.FAILED:
            x = record.solution(schedule.store)
            if x is not None:
                yield (_data_name(case, cases), case.name, curve.label, number), x
