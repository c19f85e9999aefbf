"""The files that a run ends with: its curves, tables and solutions."""

import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ..schema import RESULTS_VERSION, Status
from ..schema.columns import FACTS, TUNING, TUNING_CURVES, curves_schema
from ..schema.files import writing
from ..schema.tables import write_table
from .bound_problems import BoundProblem
from .config.resolved import resolved
from .curves import best_levels, table_of
from .jobs.specs import parameters
from .phases import Phases
from .provenance import provenance

_OURS = b"adsg-bench"
_DESCRIBED = ".described.json"
"""Where `plot` keeps the figures of a config that was edited after its run."""


def curves(phases: Phases) -> pa.Table:
    """The table of curves.parquet."""
    schema = curves_schema(measure.name for measure in phases.plan.measures)
    return table_of(phases.trials, best_levels(phases), schema)


def write(phases: Phases, table: pa.Table, complete: bool = True) -> dict[str, Any]:
    """Write the results and give their metadata. Once the curves are there, so is the rest."""
    folder = phases.cache.store.folder
    tried = table_of(phases.tuning_trials, best_levels(phases), pa.schema(TUNING_CURVES))
    for name, rows in (
        ("facts", pa.Table.from_pylist(phases.facts, pa.schema(FACTS))),
        ("tuning", pa.Table.from_pylist(phases.tuning, pa.schema(TUNING))),
        ("tuning_curves", tried),
    ):
        # A config that has lost a table must not keep the old one.
        if (file := folder / "tables" / f"{name}.parquet").exists() or len(rows):
            write_table(file, rows, format_version=RESULTS_VERSION)
    _write_solutions(phases, folder / "solutions.npz")
    problems = phases.problems
    metadata = {
        "format_version": RESULTS_VERSION,
        "complete": complete,
        "config": resolved(phases.plan),
        "cases": [_describe(phases, bound) for bound in problems],
        "checksums": _checksums(phases),
        "measures": [measure.info._asdict() for measure in phases.plan.measures],
        "published": phases.plan.published,
        "errors": phases.cache.errors,
        "command": [Path(sys.argv[0]).name, *sys.argv[1:]],
        **provenance(),
    }
    write_table(folder / "curves.parquet", table, **metadata)
    (folder / _DESCRIBED).unlink(missing_ok=True)
    return metadata


def _checksums(phases: Phases) -> dict[str, str]:
    """That of each data set. If readings prepare it in several ways, it is that of the first."""
    checksums: dict[str, str] = {}
    for bound in phases.problems:
        checksums.setdefault(_name(phases, bound), bound.objective(0).data.checksum)
    return checksums


def _describe(phases: Phases, bound: BoundProblem) -> dict[str, Any]:
    task, objectives = bound.task, [bound.objective(instance) for instance in bound.instances]
    levels = [phases.optima[each].levels for each in objectives if each in phases.optima]
    solvers = {method.label: method.candidates[0].sample for method in task.methods}
    full_budget = phases.plan.full_budgets.get((bound.role, task.name), task.budget)
    loss, penalty = task.terms.loss.sample, task.terms.penalty.sample
    fixed = [] if task.start.random else [k for k, each in solvers.items() if not each.random]
    return {
        **bound.names,
        **bound.data_kind._asdict(),
        "reading": task.reading.name,
        "reading_kind": task.reading.kind,
        "reading_changes_data": bool(task.reading.data),
        "shared_problem": task.shared_name,
        "full_budget": full_budget.model_dump(exclude_none=True),
        "rows": bound.shape.rows,
        "columns": bound.shape.columns,
        "test": bound.test,
        "checksum": objectives[0].data.checksum,
        "objective_key": objectives[0].key,
        "loss": loss.name,
        "formulation": {
            "loss": {"name": loss.name} | parameters(loss),
            "penalty": {"name": penalty.name} | parameters(penalty),
            "intercept": task.terms.intercept,
            "start": task.start.describe(),
        },
        "budget": task.budget.model_dump(exclude_none=True),
        "trials": len(bound.trials),
        "per_trial": bound.per_trial,
        "certified": all(each.certified for each in levels),
        "ending": next((each.ending for each in levels if not each.certified), "certified"),
        "solvers": list(solvers),
        "deterministic": fixed,
        "unrepeatable": [label for label, solver in solvers.items() if not solver.repeatable],
    }


def _name(phases: Phases, bound: BoundProblem) -> str:
    """The name of the data, or of its role if that data is in several."""
    roles = {other.role for other in phases.problems if other.dataset == bound.dataset}
    return bound.dataset if len(roles) == 1 else bound.role


def _write_solutions(phases: Phases, path: Path) -> None:
    if not phases.plan.config.save_solutions:
        with suppress(OSError, zipfile.BadZipFile):
            with zipfile.ZipFile(path) as archive:
                stale = archive.comment == _OURS
            if stale:
                path.unlink()
        return
    # np.savez would need them all in memory at once.
    with writing(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.comment = _OURS
        for parts, x in _solutions(phases):
            # The name is harmless even if someone unpacks the archive.
            name = "/".join(map(str, parts)).replace("..", "__").lstrip("/")
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, x.toarray()[0] if x.shape[0] == 1 else x.toarray())


def _solutions(phases: Phases) -> Iterator[tuple[tuple, Any]]:
    for bound in phases.problems:
        for instance in bound.instances:
            if optima := phases.optima.get(bound.objective(instance)):
                last = f"optimum-{instance}" if bound.per_trial else "optimum"
                yield (_name(phases, bound), bound.task.name, last), optima.x
    for bound, method, number, job, record, _ in phases.trials:
        if (
            record.status is not Status.FAILED
            and (x := phases.cache.store.solution(job)) is not None
        ):
            yield (_name(phases, bound), bound.task.name, method.label, number), x
