"""Joins finished trials into a table of curves, measured from the best that is known of F*."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from .jobs.objective import Objective
from .jobs.optima import Levels
from .phases import FinishedTrial, Phases


def best_levels(phases: Phases) -> dict[Objective, Levels]:
    """F* of each objective. Where it is not certified, the trials may have bounded it better."""
    levels = {objective: optima.levels for objective, optima in phases.optima.items()}
    for trial in (*phases.trials, *phases.tuning_trials):
        if (old := levels[trial.job.objective]).certified:
            continue
        upper, lower, points = np.array(old.optimum), np.array(old.lower), trial.record.points
        np.fmin.at(upper, points["path_index"], points["objective"])
        if "dual_objective" in points:
            np.fmax.at(lower, points["path_index"], points["dual_objective"])
        gap = np.maximum(upper - lower, 4 * np.abs(np.spacing(upper)))
        levels[trial.job.objective] = old._replace(optimum=upper.tolist(), gap=gap.tolist())
    return levels


def table_of(
    trials: Sequence[FinishedTrial], levels: dict[Objective, Levels], schema: pa.Schema
) -> pa.Table:
    """A row for each logged point. A column that a trial did not log is empty."""
    if not trials:
        return schema.empty_table()
    varying = [_varying(trial, levels[trial.job.objective]) for trial in trials]
    constant = [_constant(trial, levels[trial.job.objective]) for trial in trials]
    lengths = [len(each["epoch"]) for each in varying]
    owners = np.repeat(np.arange(len(trials)), lengths)

    def column(name: str, kind: pa.DataType) -> pa.Array:
        if not any(name in each for each in varying) and any(name in each for each in constant):
            return pa.array([each.get(name) for each in constant], kind).take(owners)
        pieces = zip(varying, lengths, strict=True)
        values = [each[name] if name in each else np.full(n, np.nan) for each, n in pieces]
        return pa.array(np.concatenate(values), kind)

    return pa.table([column(field.name, field.type) for field in schema], schema=schema)


def _varying(trial: FinishedTrial, levels: Levels) -> dict[str, np.ndarray]:
    points = trial.record.points
    leg, objective = points["path_index"], points["objective"]
    optimum, gap = np.array(levels.optimum)[leg], np.array(levels.gap)[leg]
    with np.errstate(invalid="ignore"):
        error, initial = objective - optimum, points["initial_objective"] - optimum
        # Where nothing better than the start is known, only a certificate makes it optimal.
        unknown = np.where(np.isnan(initial), np.nan, 0.0 if levels.certified else 1.0)
        relative = np.divide(error, initial, out=unknown, where=initial > 0)
        own_gap = objective - points.get("dual_objective", np.nan)
    return points | {
        "suboptimality": error,
        "relative_suboptimality": relative,
        "optimum": optimum,
        "optimum_gap": gap,
        "gap": own_gap,
        "l1": np.array(trial.job.objective.l1)[leg],
    }


def _constant(trial: FinishedTrial, levels: Levels) -> dict[str, Any]:
    bound, method, number, job, record, candidate = trial
    return {
        **bound.names,
        **record.about,
        "solver": method.label,
        "algorithm": method.algorithm,
        "candidate": candidate,
        "trial": number,
        "seed": job.seed,
        "instance": job.objective.data.instance,
        "l2": job.objective.l2,
        "certified": levels.certified,
        "reading": bound.task.reading.name,
    }
