"""A result folder as the check sees it: problems, and on each a curve for every solver."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict

from ... import schema
from ...plots import read
from ...schema import Status
from ..errors import ConfigError
from ..files import digest

_ROUNDING = 1e-13
"""Times F(0): differences in the objective below this mean nothing."""
_AGREEMENT = 1e-9
_PLAIN = "the plain problem from 0"


class Subject(BaseModel):
    """A problem on a data set. Each λ of a path is one."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    dataset: str
    problem: str
    checksum: str
    loss: str
    l1: float
    l2: float
    optimum: float
    uncertainty: float
    """How far the optimum may be off, by its duality gap and by rounding."""
    terms: str = ""
    """The loss's parameters, the penalty, the intercept and the start, unless all are plain."""

    @property
    def title(self) -> str:
        return f"{self.dataset}, {self.problem}"

    def differences(self, other: "Subject") -> list[str]:
        """What makes it another problem. Names do not, nor does rounding in a computed λ."""
        found = []
        if self.checksum != other.checksum:
            found.append(f"other data (checksum {self.checksum[:12]}, not {other.checksum[:12]})")
        if self.loss != other.loss:
            found.append(f"the {self.loss} loss, not {other.loss}")
        if self.terms != other.terms:
            found.append(f"{self.terms or _PLAIN}, not {other.terms or _PLAIN}")
        for name, mine, theirs in (("l1", self.l1, other.l1), ("l2", self.l2, other.l2)):
            if abs(mine - theirs) > _AGREEMENT * abs(theirs):
                found.append(f"{name} = {mine:.10g}, not {theirs:.10g}")
        room = self.uncertainty + other.uncertainty + _AGREEMENT * abs(other.optimum)
        if not found and abs(self.optimum - other.optimum) > room:
            found.append(f"F* = {self.optimum:.12g}, not {other.optimum:.12g}")
        return found


class TrialCurve(NamedTuple):
    epochs: np.ndarray
    passes: np.ndarray
    errors: np.ndarray
    """The relative suboptimality."""
    stopped: bool
    """Whether a stopping rule ended it, so that it may be shorter than the budget."""

    def levels(self, passes: np.ndarray, floor: float) -> np.ndarray:
        """log₁₀ of the error after so many passes, between the logged points if need be."""
        return np.interp(passes, self.passes, np.log10(np.maximum(self.errors, floor)))

    def passes_after(self, epochs: np.ndarray) -> np.ndarray:
        return np.interp(epochs, self.epochs, self.passes)


@dataclass(frozen=True)
class Curve:
    trials: list[TrialCurve]
    fault: str | None
    """What is wrong with it, whatever the baseline."""
    floor: float = 0.0
    """The relative suboptimality below which nothing is certified."""
    deterministic: bool = False
    active_set: bool = False

    @property
    def counts_passes(self) -> bool:
        """Whether the solver counts passes, which some libraries do not."""
        return not all(len(t.passes) > 1 and np.isnan(t.passes[1:]).all() for t in self.trials)


class Measured(NamedTuple):
    subject: Subject
    budget: dict[str, float]
    curves: dict[str, Curve]


def measure(folder: Path) -> list[Measured]:
    if cut_short := schema.read(folder).cut_short:
        raise ConfigError(f"{folder} cannot be compared. {cut_short} Run it to its end first")
    results = read(folder)
    found: list[Measured] = []
    for case, about in zip(results.cases, results.metadata["cases"], strict=True):
        for index, rows in case.curves.groupby("path_index"):
            name = f"{case.problem} at λ {index}" if case.is_path else case.problem
            curves = dict(_curves(rows, about, case.is_path))
            found.append(Measured(_subject(rows, about, name), case.budget, curves))
    return found


def _subject(rows: pd.DataFrame, about: dict[str, Any], problem: str) -> Subject:
    first = rows.loc[rows["trial"].idxmin()]
    return Subject(
        dataset=about["dataset"],
        problem=problem,
        **{key: about[key] for key in ("checksum", "loss")},
        **{key: first[key] for key in ("l1", "l2", "optimum")},
        uncertainty=_uncertainty(rows.loc[[first.name]]).item(),
        terms=_terms(about["formulation"]),
    )


def _terms(formulation: dict[str, Any]) -> str:
    """All that results of the first release could not differ in, so that theirs is empty."""
    found = []
    for key, value in formulation.items():
        if isinstance(value, dict) and "name" in value:
            value = {name: each for name, each in value.items() if each is not None}
            plain = len(value) == 1 and (key == "loss" or value["name"] == "l1")
            value = None if plain else value
        if value:
            text = json.dumps(value, sort_keys=True)
            found.append(f"{key} {text if len(text) < 100 else digest(text)[:12]}")
    return ", ".join(found)


def _uncertainty(rows: pd.DataFrame) -> pd.Series:
    # Where no certificate exists, the best value found has to serve.
    gap = rows["optimum_gap"].where(np.isfinite(rows["optimum_gap"]), 0).clip(lower=0)
    return gap + _ROUNDING * np.fmax(rows["objective"].abs(), rows["optimum"].abs())


def _curves(
    rows: pd.DataFrame, about: dict[str, Any], on_path: bool
) -> Iterator[tuple[str, Curve]]:
    starts = rows[(rows["epoch"] == 0) & (rows["relative_suboptimality"] > 0)]
    relative = _uncertainty(starts) * starts["relative_suboptimality"] / starts["suboptimality"]
    floor = float(np.fmax(relative.max(), _ROUNDING))
    # A path has one status for all its legs, of which any may have met the rule.
    any_may_stop = on_path and bool({"tol", "kkt", "gap"} & set(about["budget"]))
    for label in about["solvers"]:
        own = rows[rows["solver"] == label].sort_values(["trial", "epoch"])
        trials = [_trial(points, any_may_stop) for _, points in own.groupby("trial")]
        fault = _fault(own, trials, about["trials"])
        active_set = bool(trials) and _has_active_set(own.iloc[0])
        yield label, Curve(trials, fault, floor, label in about["deterministic"], active_set)


def _trial(points: pd.DataFrame, may_stop: bool) -> TrialCurve:
    epochs, passes, errors = points[["epoch", "passes", "relative_suboptimality"]].to_numpy(float).T
    return TrialCurve(
        epochs, passes, errors, may_stop or points["status"].iloc[-1] == Status.CONVERGED
    )


def _has_active_set(row: pd.Series) -> bool:
    return row["algorithm"] == "adsg_plus" or bool(json.loads(row["params"]).get("active_set"))


def _fault(rows: pd.DataFrame, trials: list[TrialCurve], expected: int) -> str | None:
    if len(trials) < expected:
        return f"missing {expected - len(trials)} of {expected} trials" if trials else "missing"
    objectives = rows[["objective", "suboptimality", "relative_suboptimality"]]
    counted = rows[rows["epoch"] > 0]["passes"].notna().any()
    signs = {
        "failed": rows["status"] == Status.FAILED,
        "ended by force": rows["status"] == Status.TIMEOUT,
        "diverged": rows["status"] == Status.DIVERGED,
        "NaN or infinite": ~np.isfinite(objectives).all(axis=1) | (rows["passes"].isna() & counted),
        "below the certified optimum": rows["suboptimality"] < -10 * _uncertainty(rows),
    }
    for fault, where in signs.items():
        if where.any():
            return f"{fault} in {rows['trial'][where].nunique()} of {expected} trials"
    if any(len(trial.epochs) < 2 and not trial.stopped for trial in trials):
        return "empty: a trial has no point after its start"
    return None
