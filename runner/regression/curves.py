"""A result folder as the check sees it: problems, and on each a curve for every solver."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict

from ... import schema
from ...plots import read
from ...plots.results import CaseResults
from ...schema import Status
from ...schema.columns import ends_of_epochs
from ...schema.measures import STATIONARITY
from ...schema.proofs import ROUNDING, has_a_rule
from ...schema.store import key_of
from ..comparability import checksums_of, formulations_of, is_same_value, optima_overlap
from ..errors import ConfigError

_NOISE = 10 * ROUNDING
"""The share of F by which the objectives of two machines may differ."""
_GRADIENT_NOISE = 1e-11
"""The same for a gradient mapping, as a share of that at the start."""
_OBJECTIVE_FLOOR = 1e-3
"""The floor of a relative objective. Closer to the lowest value, it would show only by what chance
some trial came to that value."""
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
    optimum: float | None = None
    """F*. Without one, the error of a curve is its gradient mapping over that at its start."""
    span: tuple[float, float] | None = None
    """Without a gradient mapping either, the objectives at which the error is 0 and 1. They are the
    lowest of the run, and the highest at a start."""
    uncertainty: float
    """How far the optimum may be off, by its duality gap and by rounding."""
    terms: str = ""
    """The loss's parameters, the penalty, the intercept and the start, unless all are plain."""

    @property
    def title(self) -> str:
        """What a message calls it."""
        return f"{self.dataset}, {self.problem}"

    @property
    def error_name(self) -> str:
        """What its curves are compared by."""
        if self.span:
            return "relative objective"
        return "relative gradient mapping" if self.optimum is None else "relative suboptimality"

    def differences(self, run: "CheckedProblem") -> list[str]:
        """Say what makes it another problem than that of a `run`. Names and rounding do not."""
        other = run.subject
        differences = []
        if self.checksum not in run.checksums:
            checksums = f"checksum {self.checksum[:12]}, not {other.checksum[:12]}"
            differences.append(f"other data ({checksums})")
        if self.loss != other.loss:
            differences.append(f"the {self.loss} loss, not {other.loss}")
        if self.terms not in run.terms:
            differences.append(f"{self.terms or _PLAIN}, not {other.terms or _PLAIN}")
        for name, ours, theirs in (("l1", self.l1, other.l1), ("l2", self.l2, other.l2)):
            if not is_same_value(ours, theirs):
                differences.append(f"{name} = {ours:.10g}, not {theirs:.10g}")
        if self.optimum is None or other.optimum is None:
            if not differences and self.optimum != other.optimum:
                differences.append(
                    f"curves of the {self.error_name}, not of the {other.error_name}"
                )
            return differences
        room = self.uncertainty + other.uncertainty
        overlap = optima_overlap((self.optimum, room), (other.optimum, room), abs(other.optimum))
        if not differences and not overlap:
            differences.append(f"F* = {self.optimum:.12g}, not {other.optimum:.12g}")
        return differences


class TrialCurve(NamedTuple):
    """The logged points of one trial."""

    epochs: np.ndarray
    passes: np.ndarray
    errors: np.ndarray
    """The relative suboptimality, or without F* the relative gradient mapping or objective."""
    stopped: bool
    """Whether a stopping rule ended it, so that it may be shorter than the budget."""
    seed: int = 0

    def levels(self, passes: np.ndarray, floor: float) -> np.ndarray:
        """Return log₁₀ of the error, or of the `floor`, after so many `passes`. It interpolates."""
        return np.interp(passes, self.passes, np.log10(np.maximum(self.errors, floor)))

    def passes_after(self, epochs: np.ndarray) -> np.ndarray:
        """Return the passes that were charged for so many `epochs`."""
        return np.interp(epochs, self.epochs, self.passes)


@dataclass(frozen=True)
class CheckedCurve:
    """The trials of one solver on one problem."""

    trials: list[TrialCurve]
    fault: str | None
    """What is wrong with it, whatever the baseline."""
    floor: float = 0.0
    """The error below which nothing is certified, or all is rounding."""
    deterministic: bool = False
    active_set: bool = False

    @property
    def counts_passes(self) -> bool:
        """Whether the solver counts passes, which some libraries do not."""
        for trial in self.trials:
            if len(trial.passes) == 1 or not np.isnan(trial.passes[1:]).all():
                return True
        return False


class CheckedProblem(NamedTuple):
    """One problem of a run, with the curve of each solver."""

    subject: Subject
    budget: dict[str, float]
    curves: dict[str, CheckedCurve]
    checksums: set[str]
    """Those under which a baseline may know its data."""
    terms: set[str]
    """Likewise the words for its terms."""

    def curves_in_units_of(self, baseline: Subject) -> dict[str, CheckedCurve]:
        """Return its curves, with a relative objective measured on the span of a `baseline`."""
        if not (self.subject.span and baseline.span):
            return self.curves
        lowest, start = self.subject.span
        curves = {}
        for label, curve in self.curves.items():
            trials = []
            for trial in curve.trials:
                objectives = lowest + trial.errors * (start - lowest)
                trials.append(trial._replace(errors=_relative(objectives, baseline.span)))
            curves[label] = replace(curve, trials=trials)
        return curves


def measure(folder: Path) -> list[CheckedProblem]:
    """Read the problems of the finished run in a `folder`."""
    cut_short = schema.read(folder).cut_short
    if cut_short:
        raise ConfigError(f"{folder} cannot be compared. {cut_short} Run it to its end first")
    results = read(folder)
    problems = []
    for case, about in zip(results.cases, results.metadata["cases"], strict=True):
        for index, rows in _with_errors(case).groupby("path_index"):
            name = f"{case.problem} at λ {index}" if case.is_path else case.problem
            subject = _subject(rows, about, name)
            if case.progress == ["objective"]:
                span = _span(rows)
                subject = subject.model_copy(update={"span": span})
                rows = rows.assign(_error=_relative(rows["objective"].to_numpy(), span))
            curves = dict(_curves(rows, about, subject, case.is_path))
            terms = set(map(_terms, formulations_of(about)))
            problems.append(
                CheckedProblem(subject, case.budget, curves, checksums_of(about), terms)
            )
    return problems


def _with_errors(case: CaseResults) -> pd.DataFrame:
    """The curves of a case, with what is compared in the column `_error`."""
    curves = case.curves
    if case.reference == "search":
        return curves.assign(_error=curves["relative_suboptimality"])
    # The errors of `reference: best_seen` move with the methods that are checked.
    curves = curves.assign(_error=case.column(STATIONARITY), optimum=np.nan, suboptimality=np.nan)
    at_the_starts = curves["_error"].where(curves["epoch"] == 0)
    scale = at_the_starts.groupby([curves["solver"], curves["trial"]]).transform("max")
    return curves.assign(_error=curves["_error"] / scale.where(scale > 0, 1.0))


def _span(rows: pd.DataFrame) -> tuple[float, float]:
    """The lowest objective, and the highest at a start. They differ, and are finite."""
    finite = rows[np.isfinite(rows["objective"])]
    if finite.empty:
        return 0.0, 1.0
    lowest, start = finite["objective"].min(), finite["objective"][finite["epoch"] == 0].max()
    if not start - lowest > _NOISE / _OBJECTIVE_FLOOR * abs(lowest):
        start = lowest + (abs(lowest) or 1.0)
    return float(lowest), float(start)


def _relative(objectives: np.ndarray, span: tuple[float, float]) -> np.ndarray:
    lowest, start = span
    return (objectives - lowest) / (start - lowest)


def _subject(rows: pd.DataFrame, about: dict[str, Any], problem: str) -> Subject:
    first = rows.loc[rows["trial"].idxmin()]
    optimum, uncertainty = None, 0.0
    if about["reference"] == "search":
        optimum, uncertainty = first["optimum"], _uncertainty(rows.loc[[first.name]]).item()
    return Subject(
        dataset=about["dataset"],
        problem=problem,
        checksum=about["training_checksum"],
        loss=about["loss"],
        l1=first["l1"],
        l2=first["l2"],
        optimum=optimum,
        uncertainty=uncertainty,
        terms=_terms(about["simplest_formulation"]),
    )


def _terms(formulation: dict[str, Any]) -> str:
    """Words for all that is not plain. In results of the first release everything is."""
    phrases = []
    for key, value in formulation.items():
        if isinstance(value, dict) and "name" in value:
            value = {name: given for name, given in value.items() if given is not None}
            if len(value) == 1 and (key == "loss" or value["name"] == "l1"):
                continue
        if value:
            text = json.dumps(value, sort_keys=True)
            phrases.append(f"{key} {text if len(text) < 100 else key_of(text)[:12]}")
    return ", ".join(phrases)


def _uncertainty(rows: pd.DataFrame) -> pd.Series:
    # Where no certificate exists, the best value found has to serve.
    gap = rows["optimum_gap"].where(np.isfinite(rows["optimum_gap"]), 0).clip(lower=0)
    return gap + _NOISE * np.fmax(rows["objective"].abs(), rows["optimum"].abs())


def _curves(
    rows: pd.DataFrame, about: dict[str, Any], subject: Subject, on_path: bool
) -> Iterator[tuple[str, CheckedCurve]]:
    floor = _OBJECTIVE_FLOOR if subject.span else _GRADIENT_NOISE
    if about["reference"] == "search":
        starts = rows[(rows["epoch"] == 0) & (rows["_error"] > 0)]
        relative = _uncertainty(starts) * starts["_error"] / starts["suboptimality"]
        floor = float(np.fmax(relative.max(), _NOISE))
    # A path has one status for all its λ, at any of which the rule may have been met.
    any_may_stop = on_path and has_a_rule(about["budget"])
    for label in about["solvers"]:
        own = rows[rows["solver"] == label].sort_values(["trial", "epoch", "passes"])
        trials = [_trial(points, any_may_stop) for _, points in own.groupby("trial")]
        fault = _fault(own, trials, about["trials"])
        active_set = bool(trials) and _has_active_set(own.iloc[0])
        yield label, CheckedCurve(trials, fault, floor, label in about["deterministic"], active_set)


def _trial(points: pd.DataFrame, may_stop: bool) -> TrialCurve:
    # Inner points are left out, so that a baseline holds with any `log_every`.
    points = points[ends_of_epochs(points["epoch"].to_numpy())]
    epochs, passes, errors = points[["epoch", "passes", "_error"]].to_numpy(float).T
    stopped = may_stop or points["status"].iloc[-1] == Status.CONVERGED
    return TrialCurve(epochs, passes, errors, stopped, int(points["seed"].iloc[0]))


def _has_active_set(row: pd.Series) -> bool:
    return row["algorithm"] == "adsg_plus" or bool(json.loads(row["params"]).get("active_set"))


def _fault(rows: pd.DataFrame, trials: list[TrialCurve], expected: int) -> str | None:
    if len(trials) < expected:
        return f"missing {expected - len(trials)} of {expected} trials" if trials else "missing"
    objectives = rows[["objective", "_error"]]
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
