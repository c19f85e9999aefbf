"""What is kept of a run to hold later ones to: each trial's error at a few pass counts."""

from pathlib import Path
from typing import Annotated, Self

import numpy as np
import yaml
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    ValidationError,
    model_validator,
)

from ...schema.store import writing
from ..errors import ConfigError
from .curves import CheckedCurve, CheckedProblem, Subject, measure

FORMAT_VERSION = 1
CHECKPOINTS = 6
ACTIVE_SET_TOLERANCE = 0.1
"""The share by which the passes of an epoch may move, beyond three standard deviations, if the
method has an active set or its passes differ between trials. They are not compared at the floor.
Any other method's passes may move only by rounding."""
_HEAD = """\
# A baseline for `adsg-bench check`. Renew it with `adsg-bench baseline`, not by hand.
# A point is [epoch, passes, [log10 of each trial's relative suboptimality]].
"""

Checkpoint = tuple[NonNegativeInt, NonNegativeFloat, Annotated[list[float], Field(min_length=1)]]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ExactPoint(_Strict):
    """A point of the first trial, with enough digits to tell that a later run took its steps."""

    seed: int
    epoch: NonNegativeInt
    passes: NonNegativeFloat
    level: float


class ExpectedCurve(_Strict):
    """A solver's curve. It has no points if it counts no passes."""

    deterministic: bool = False
    floor: PositiveFloat = 1e-300
    """Nothing below this is compared: it is not certified, or a stopping rule ended a trial."""
    passes_tolerance: NonNegativeFloat = 0.0
    """How far the passes that an epoch is charged may move, as a share."""
    exact: ExactPoint | None = None
    """Only where the passes may move. The same steps must still be charged the same."""
    points: list[Checkpoint] = []

    @model_validator(mode="after")
    def _same_trials(self) -> Self:
        if len({len(levels) for _, _, levels in self.points}) > 1:
            raise ValueError("its points have different numbers of trials")
        return self

    def arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the epochs, the passes, and the levels with a row for each trial."""
        epochs, passes, levels = map(np.array, zip(*self.points, strict=True))
        return epochs, passes, levels.T


class BaselineProblem(Subject):
    """A problem with the curve of each solver."""

    solvers: dict[str, ExpectedCurve]


class Baseline(_Strict):
    """The content of a baseline file."""

    baseline_format: int
    problems: Annotated[list[BaselineProblem], Field(min_length=1)]


def condense(run: list[CheckedProblem], origin: Path) -> Baseline:
    """Make the baseline of a `run`, which messages call by its `origin`."""
    if not any(problem.curves for problem in run):
        raise ConfigError(f"{origin} holds no curves")
    problems = []
    for subject, budget, curves, *_ in run:
        fields = subject.model_dump() | {"uncertainty": _rounded_up(subject.uncertainty)}
        solvers = {label: _expected(curve, budget) for label, curve in curves.items()}
        problems.append(BaselineProblem(**fields, solvers=solvers))
    return Baseline(baseline_format=FORMAT_VERSION, problems=problems)


def _expected(curve: CheckedCurve, budget: dict[str, float]) -> ExpectedCurve:
    if curve.fault or not curve.counts_passes:
        return ExpectedCurve()
    trials = curve.trials
    most_passes = budget.get("passes", np.inf)
    stopped = [trial for trial in trials if trial.stopped and trial.passes[-1] < most_passes]
    ends = [trial.errors[-1] for trial in stopped]
    floor = _rounded_up(max(curve.floor, budget.get("tol", 0), *ends))

    epochs = min((trial.epochs for trial in trials), key=lambda logged: logged[-1])
    charged = np.array([trial.passes_after(epochs) for trial in trials])
    varies = curve.active_set or not np.allclose(charged, charged[0], rtol=1e-9)
    passes = charged.mean(axis=0)
    spread = np.max(charged.std(axis=0) / np.fmax(passes, 1e-300))
    if varies:
        # How far a trial overshoots its budget is then a matter of chance.
        passes = passes[: max(2, np.count_nonzero(passes <= most_passes))]

    levels = np.array([trial.levels(passes, floor) for trial in trials])
    places = _checkpoints((levels > np.log10(floor)).any(axis=0))
    levels = levels.round(3 if curve.deterministic else 2) + 0.0
    if curve.deterministic and (levels == levels[0]).all():
        levels = levels[:1]
    return ExpectedCurve(
        deterministic=curve.deterministic,
        floor=floor,
        passes_tolerance=round(ACTIVE_SET_TOLERANCE + 3 * spread, 2) if varies else 0,
        exact=_exact_point(curve) if varies else None,
        points=[(int(epochs[k]), float(f"{passes[k]:.8g}"), levels[:, k].tolist()) for k in places],
    )


def _exact_point(curve: CheckedCurve) -> ExactPoint | None:
    """The first trial's last point that is so far above the floor that rounding decides nothing."""
    trial = curve.trials[0]
    # A longer trial may not log the epoch at which this one ended.
    inner = np.flatnonzero(trial.errors[1:-1] > np.sqrt(curve.floor)) + 1
    if not inner.size:
        return None
    place = inner[-1]
    return ExactPoint(
        seed=trial.seed,
        epoch=int(trial.epochs[place]),
        passes=float(f"{trial.passes[place]:.8g}"),
        level=round(float(np.log10(trial.errors[place])), 6),
    )


def _checkpoints(above_floor: np.ndarray) -> np.ndarray:
    """Points spread over the part of a curve that can fall, with its first epoch and its last."""
    last = len(above_floor) - 1
    falling = np.linspace(0, np.flatnonzero(above_floor).max(initial=0), CHECKPOINTS + 1)
    return np.unique(np.append(falling.round().astype(int), last).clip(1, last))


def _rounded_up(value: float) -> float:
    """Round up to two digits, so that a renewed file differs only where a curve does."""
    return float(f"{1.05 * value:.1e}")


def load(path: Path) -> Baseline:
    """Read the baseline file at a `path`, or make a baseline of the result folder there."""
    if path.is_dir() or path.suffix == ".parquet":
        return condense(measure(path), path)
    try:
        content = yaml.safe_load(path.read_bytes())
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise ConfigError(f"{path}, line {line}: not a baseline: {error.problem}") from None
    except (yaml.YAMLError, RecursionError):
        content = None
    version = content.get("baseline_format") if isinstance(content, dict) else None
    if version is None:
        raise ConfigError(f"{path} is not a baseline; `adsg-bench baseline` writes one")
    if version != FORMAT_VERSION:
        raise ConfigError(
            f"{path} has baseline format {version}, and this adsg-bench reads {FORMAT_VERSION}"
        )
    try:
        return Baseline.model_validate(content)
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"]))
        raise ConfigError(f"{path}: {where}: {fault['msg']}") from None


class _Dumper(yaml.SafeDumper):
    """Writes each point on a line of its own."""

    def point(self, values: tuple) -> yaml.Node:
        return self.represent_sequence("tag:yaml.org,2002:seq", values, flow_style=True)


_Dumper.add_representer(tuple, _Dumper.point)


def save(baseline: Baseline, path: Path) -> None:
    """Write a `baseline` to a `path`, unless another kind of file is there."""
    old = path.read_bytes() if path.exists() else b""
    if old.strip() and b"baseline_format" not in old:
        raise ConfigError(f"{path} exists and is not a baseline, so it is left as it is")
    content = baseline.model_dump(exclude_defaults=True)
    head = _HEAD
    if any(problem.optimum is None for problem in baseline.problems):
        head += "# A problem without an optimum has the relative gradient mapping in its place.\n"
    if any(problem.span for problem in baseline.problems):
        head += "# One with a span has its objective, scaled to be 0 and 1 at those two values.\n"
    text = yaml.dump(content, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=10**6)
    with writing(path) as file:
        file.write((head + text).encode())
