"""The files that an experiment ends with: its curves, tables and solutions."""

import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ..schema.files import FORMAT_VERSION, writing
from .cases import Case
from .config.resolved import resolved
from .experiment import Experiment, Trial
from .provenance import provenance
from .store import write_table

_TEXT, _WHOLE, _REAL = pa.string(), pa.int64(), pa.float64()
_CASE = dict.fromkeys(["dataset", "role", "data_kind", "problem"], _TEXT)
CURVES = {
    **_CASE,
    **dict.fromkeys(["solver", "algorithm", "params", "kernel", "reading"], _TEXT),
    **dict.fromkeys(["trial", "seed", "epoch"], _WHOLE),
    **dict.fromkeys(["passes", "time", "objective", "suboptimality"], _REAL),
    **dict.fromkeys(["relative_suboptimality", "optimum", "optimum_gap"], _REAL),
    **dict.fromkeys(["gap", "kkt", "dual_objective", "l1", "l2"], _REAL),
    **dict.fromkeys(["path_index", "instance", "nnz"], _WHOLE),
    **dict.fromkeys(["status", "host"], _TEXT),
    **dict.fromkeys(["beside", "threads"], _WHOLE),
}
FACTS = {**_CASE, "instance": _WHOLE, "fact": _TEXT, "value": _REAL}
TUNING = {
    **_CASE,
    "solver": _TEXT,
    "params": _TEXT,
    "trials": _WHOLE,
    "suboptimality": _REAL,
    "work": _REAL,
    "chosen": pa.bool_(),
    "at_edge": _TEXT,
}
_OURS = b"adsg-bench"


def curves(experiment: Experiment) -> pa.Table:
    tables = [pa.table(_columns(experiment, each), pa.schema(CURVES)) for each in experiment.trials]
    return pa.concat_tables(tables or [pa.schema(CURVES).empty_table()]).combine_chunks()


def write(experiment: Experiment, table: pa.Table) -> None:
    """The curves come last: once they are there, so is the rest."""
    folder = experiment.work.store.folder
    for name, rows, columns in (
        ("facts", experiment.facts, FACTS),
        ("tuning", experiment.tuning, TUNING),
    ):
        # A config that has lost a table must not keep the old one.
        if (file := folder / "tables" / f"{name}.parquet").exists() or rows:
            rows_as_table = pa.Table.from_pylist(rows, pa.schema(columns))
            write_table(file, rows_as_table, format_version=FORMAT_VERSION)
    _write_solutions(experiment, folder / "solutions.npz")
    cases = experiment.cases
    write_table(
        folder / "curves.parquet",
        table,
        format_version=FORMAT_VERSION,
        config=resolved(experiment.plan),
        cases=[_describe(experiment, case) for case in cases],
        checksums={_name(experiment, case): case.objective(0).data.checksum for case in cases},
        published=experiment.plan.published,
        errors=experiment.work.errors,
        command=[Path(sys.argv[0]).name, *sys.argv[1:]],
        **provenance(),
    )


def _columns(experiment: Experiment, trial: Trial) -> dict[str, Any]:
    case, method, number, _, record = trial
    objective = case.objective(number)
    levels, points = experiment.optima[objective].levels, record.points
    leg = points["path_index"].to_numpy()
    optimum = np.array(levels.optimum)[leg]
    error, start = points["objective"].to_numpy() - optimum, levels.at_zero - optimum
    relative = np.divide(error, start, out=np.zeros_like(error), where=start > 0)
    varying = {name: points[name].to_numpy() for name in points} | {
        "suboptimality": error,
        "relative_suboptimality": relative,
        "optimum": optimum,
        "optimum_gap": np.array(levels.gap)[leg],
        "gap": (points["objective"] - points["dual_objective"]).to_numpy(),
        "l1": np.array(objective.l1)[leg],
    }
    constant = case.names | record.about
    constant |= {"solver": method.label, "algorithm": method.algorithm, "l2": objective.l2}
    constant |= {"trial": number, "seed": experiment.plan.config.seed}
    constant |= {"instance": objective.data.instance, "reading": case.task.reading.name}
    return varying | {k: pa.repeat(pa.scalar(v, CURVES[k]), len(leg)) for k, v in constant.items()}


def _describe(experiment: Experiment, case: Case) -> dict[str, Any]:
    objectives = [case.objective(instance) for instance in case.instances]
    optima = [experiment.optima[each] for each in objectives if each in experiment.optima]
    solvers = {method.label: method.candidates[0].build() for method in case.task.methods}
    full_budget = experiment.plan.full_budgets.get((case.role, case.task.name), case.task.budget)
    return case.names | {
        "reading": case.task.reading.name,
        "reading_kind": case.task.reading.kind,
        "shared_problem": case.task.shared_name,
        "full_budget": full_budget.model_dump(exclude_none=True),
        "rows": case.shape[0],
        "columns": case.shape[1],
        "checksum": objectives[0].data.checksum,
        "objective_key": objectives[0].key,
        "loss": case.task.loss,
        "budget": case.task.budget.model_dump(exclude_none=True),
        "trials": len(case.trials),
        "per_trial": case.per_trial,
        "certified": all(each.levels.certified for each in optima),
        "solvers": list(solvers),
        "deterministic": [label for label, solver in solvers.items() if not solver.random],
        "unrepeatable": [label for label, solver in solvers.items() if not solver.repeatable],
    }


def _name(experiment: Experiment, case: Case) -> str:
    """The data's, unless that is in several roles."""
    roles = {other.role for other in experiment.cases if other.dataset == case.dataset}
    return case.dataset if len(roles) == 1 else case.role


def _write_solutions(experiment: Experiment, path: Path) -> None:
    if not experiment.plan.config.save_solutions:
        with suppress(OSError, zipfile.BadZipFile):
            with zipfile.ZipFile(path) as archive:
                stale = archive.comment == _OURS
            if stale:
                path.unlink()
        return
    # np.savez would need them all in memory at once.
    with writing(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.comment = _OURS
        for parts, x in _solutions(experiment):
            # Harmless even if someone unpacks it.
            name = "/".join(map(str, parts)).replace("..", "__").lstrip("/")
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, x.toarray()[0] if x.shape[0] == 1 else x.toarray())


def _solutions(experiment: Experiment) -> Iterator[tuple[tuple, Any]]:
    for case in experiment.cases:
        for instance in case.instances:
            if optima := experiment.optima.get(case.objective(instance)):
                last = f"optimum-{instance}" if case.per_trial else "optimum"
                yield (_name(experiment, case), case.task.name, last), optima.x
    for case, method, number, job, record in experiment.trials:
        if record.status != "failed" and (x := experiment.work.store.solution(job)) is not None:
            yield (_name(experiment, case), case.task.name, method.label, number), x
