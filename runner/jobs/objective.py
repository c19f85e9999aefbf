"""An objective in a form that is small to send, and how a process makes a `Problem` of it."""

import inspect
import math
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...datasets import DataError, Dataset, Source, load
from ...datasets.holdout import with_held_out_rows
from ...plugins import Origin
from ...plugins.stamp import source_digest
from ...problems import Formulation, Problem, ProblemError
from ...schema.store import key_of
from .specs import Spec

Positive = tuple[float, ...] | None
"""The label values that count as +1, or None for the default."""

_START_STREAM = 2**31
"""With a trial's number, it makes a random stream that no solver draws from or spawns."""


class Holdout(NamedTuple):
    """Which of the training rows a tuning holds out, to take the place of the test rows."""

    share: float
    seed: int


@dataclass(frozen=True)
class DataReference:
    """Names a data set that has been loaded once, and so is in this machine's cache."""

    source: Source | None = field(compare=False)
    """None for the arrays of `solve`, which are handed over with the job."""
    instance: int = field(compare=False)
    checksum: str
    training_checksum: str
    """The checksum without the test rows, on which no iterate depends."""
    holdout: Holdout | None = None
    """With one, problems are made of the training rows that it leaves."""

    @classmethod
    def to(cls, dataset: Dataset, source: Source | None, instance: int = 0) -> "DataReference":
        """Return the reference to a `dataset`, which is this `instance` of a `source`."""
        return cls(source, instance, dataset.checksum, dataset.training_checksum)

    def open(self) -> Dataset:
        """Load the data set, and make sure that it has not changed."""
        assert self.source
        dataset = load(self.source, self.instance, offline=True, quiet=True)
        if dataset.checksum != self.checksum:
            raise DataError(
                f"{self.source.label} changed while the run was under way, "
                "or a transform draws random numbers from elsewhere than its `rng`"
            )
        return dataset


@dataclass(frozen=True)
class Terms:
    """What an objective is made of, apart from its data and its weights."""

    loss: Spec
    penalty: Spec
    intercept: bool = False

    @property
    def origins(self) -> list[Origin]:
        """The code of the loss and of the penalty."""
        return [self.loss.origin, self.penalty.origin]

    @property
    def multiclass(self) -> bool:
        """Whether the loss has a margin for each class."""
        return Formulation(self.loss.sample).multiclass

    @cached_property
    def convex(self) -> bool:
        """Whether neither the loss nor the penalty says `convex = False`."""
        return Formulation(self.loss.sample, penalty=self.penalty.sample).convex

    @cached_property
    def definition(self) -> list:
        """The loss, and whatever else is not at its default. A user's part goes by its hash."""
        loss = _definition(self.loss)
        penalty = _definition(self.penalty)
        if penalty == "l1" and not self.intercept:
            return [loss]
        return [loss, penalty, self.intercept]

    @cached_property
    def digest(self) -> str:
        """A hash that changes with an edit to any of its code, even to a built-in part."""
        return key_of(self.loss.digest, self.penalty.digest, self.intercept)

    @cached_property
    def simplest(self) -> "Terms":
        """The same terms without the parameters that change nothing, such as weights of 1."""
        redundant = self.penalty.sample.redundant_parameters()
        if not redundant:
            return self
        return replace(self, penalty=self.penalty.without(*redundant))


def _definition(part: Spec) -> object:
    if not part.origin.built_in:
        return part.digest
    written = part.sample.spec()
    if len(written) == 1:
        return written["name"]
    return written


@dataclass(frozen=True)
class Objective:
    """One F on one instance of the data, or a path of them. Those with one key are equal."""

    data: DataReference = field(compare=False)
    terms: Terms = field(compare=False)
    positive: Positive = field(compare=False)
    l1: tuple[float, ...] = field(compare=False)
    """One value, or those of a path."""
    l2: float = field(compare=False)
    former_key: str = field(default="", compare=False)
    """The key under which earlier releases kept its optimum."""
    key: str = field(init=False)

    def __post_init__(self) -> None:
        key = objective_key(
            self.data.training_checksum, self.terms, self.positive, self.l1, self.l2
        )
        object.__setattr__(self, "key", key)

    def without(self, holdout: Holdout) -> "Objective":
        """Return the objective with the same weights, on the rows that a `holdout` leaves."""
        checksum = key_of(self.data.training_checksum, holdout, _holdout_stamp())
        data = replace(self.data, training_checksum=checksum, holdout=holdout)
        return replace(self, data=data, former_key="")


@cache
def _holdout_stamp() -> str:
    """A hash of the code that picks the rows, since no checksum is taken of their numbers."""
    return source_digest(Path(inspect.getfile(with_held_out_rows)).read_bytes())


def objective_key(
    checksum: str, terms: Terms, positive: Positive, l1: tuple[float, ...], l2: float
) -> str:
    """Return the key of the objective with these `terms`, `positive` labels, `l1` and `l2`.

    `checksum` is that of its data. Stored optima are found by the key, so it must never change.
    """
    loss, *others = terms.definition
    return key_of(checksum, loss, positive, l1, l2, *others)


class Workspace:
    """Holds the data and the problem that a process last worked on, for its next job.

    The problem keeps its layouts and constants, which are then made only once. The code of the
    loss and the penalty must be active while its methods are called.

    Args:
        dataset: The data to begin with, if the process cannot open that itself.
    """

    def __init__(self, dataset: Dataset | None = None) -> None:
        self._dataset = dataset
        self._made_of: tuple = ()
        self._problem: Problem | None = None
        self._test_problem: Problem | None = None
        self.warmed: set[str] = set()
        """The solvers that have taken a step on the problem that it holds."""

    def hold(self, dataset: Dataset | None) -> None:
        """Take this `dataset` in the place of the one that it holds, unless that is the same."""
        if not (dataset and self._dataset and dataset.checksum == self._dataset.checksum):
            self._dataset = dataset
            self._drop_the_problem()

    def dataset(self, data: DataReference) -> Dataset:
        """Return the set that `data` refers to, which is opened unless it is held already."""
        if self._dataset is None or self._dataset.checksum != data.checksum:
            self.hold(None)  # The two may not fit in memory together.
            self.hold(data.open())
        assert self._dataset
        return self._dataset

    def unweighted(self, data: DataReference, terms: Terms, positive: Positive) -> Problem:
        """Return the problem of these `terms` and `positive` labels on `data`, at l1 = l2 = 0."""
        self.dataset(data)  # If that is other data, the problem is dropped.
        loaded_code = [origin.code.token for origin in terms.origins if origin.code]
        made_of = terms.digest, positive, loaded_code, data.holdout
        if self._problem is None or made_of != self._made_of:
            self._drop_the_problem()
            self._problem = _problem_on(self._rows(data), terms, positive)
            self._made_of = made_of
        return self._problem

    def problems(self, objective: Objective) -> list[Problem]:
        """Return a problem for each λ of an `objective`. They share their data and its layouts."""
        problem = self.unweighted(objective.data, objective.terms, objective.positive)
        # Copies inherit these, and so do not make them on a trial's clock.
        _ = problem.compiled_loss, problem.compiled_penalty
        return [problem.with_weights(l1, objective.l2) for l1 in objective.l1]

    def test_problems(self, objective: Objective) -> list[Problem]:
        """Return a problem for each λ of an `objective`, on the test rows."""
        problem = self.unweighted(objective.data, objective.terms, objective.positive)
        if self._test_problem is None:
            dataset = self._rows(objective.data)
            self._test_problem = _on_test_rows(problem, dataset, objective.positive)
        return [self._test_problem.with_weights(l1, objective.l2) for l1 in objective.l1]

    def _rows(self, data: DataReference) -> Dataset:
        """The training rows and the test rows of the problems on this data."""
        if data.holdout:
            return with_held_out_rows(self.dataset(data), *data.holdout)
        return self.dataset(data)

    def _drop_the_problem(self) -> None:
        self._problem = None
        self._test_problem = None
        self.warmed = set()


def _problem_on(dataset: Dataset, terms: Terms, positive: Positive) -> Problem:
    if positive is not None and dataset.classes:
        # The texts that only the test rows have are numbered after those of the training rows.
        positive = tuple(value for value in positive if value < len(dataset.classes))
    problem = Problem(
        dataset.A,
        dataset.y,
        terms.loss.build(),
        positive=positive,
        penalty=terms.penalty.build(),
        intercept=terms.intercept,
    )
    # With an intercept the matrix has a column that the cache lacks.
    if dataset.column_cache and not terms.intercept:
        problem.share_columns(dataset.column_cache.transpose)
    return problem


def _on_test_rows(problem: Problem, dataset: Dataset, positive: Positive) -> Problem:
    """The problem on the data's test rows, whose labels are coded as the training labels were."""
    assert dataset.test
    y = np.asarray(dataset.test.y)
    if positive is not None:
        y = np.where(np.isin(y, positive), 1.0, -1.0)
    elif problem.loss.binary:
        labels = np.unique(dataset.y)
        if len(labels) == 2:
            advice = "`positive` in the dataset's entry says which labels count as +1"
            _refuse_new_labels(np.setdiff1d(y, labels), dataset, advice)
            y = np.where(y == labels[1], 1.0, -1.0)
        else:
            y = np.where(y > 0, 1.0, -1.0)
    if problem.K > 1:
        advice = "a model has a margin only for each class of its training rows"
        _refuse_new_labels(np.setdiff1d(y, problem.classes), dataset, advice)
        y = np.searchsorted(problem.classes, y)
    return problem.with_data(dataset.test.A, y)


def _refuse_new_labels(new: np.ndarray, dataset: Dataset, advice: str) -> None:
    if not len(new):
        return
    assert dataset.test
    classes = dataset.test.classes
    name = classes[int(new[0])] if classes else f"{new[0]:g}"
    raise ProblemError(
        f"the test data has the label {name}, which the training data lacks; {advice}"
    )


@dataclass(frozen=True)
class Start:
    """The point that every solver starts from."""

    values: tuple[float, ...] = (0.0,)
    """One number for all coordinates, or one for each."""
    normal: float | None = None
    """The deviation of a random point."""
    uniform: tuple[float, float] | None = None
    """The range of a random point."""

    @property
    def random(self) -> bool:
        """Whether each trial draws its own."""
        return bool(self.normal or self.uniform)

    @cached_property
    def is_zero(self) -> bool:
        """Whether it is the usual start, however that is written."""
        return not (self.random or any(self.values))

    @cached_property
    def digest(self) -> str:
        """A hash of it, which is empty for the usual start."""
        if self.is_zero:
            return ""
        return key_of(self.values, self.normal, self.uniform)

    def describe(self) -> Any:
        """Return it as a config would give it, with a hash in the place of a whole vector."""
        if self.normal:
            return {"normal": self.normal}
        if self.uniform:
            return {"uniform": self.uniform}
        if len(self.values) == 1:
            return self.values[0]
        return {"checksum": self.digest}

    def point(self, problem: Problem, seed: int, trial: int) -> np.ndarray:
        """Return the start on a `problem`, within its bounds, for this `seed` and `trial`."""
        x = problem.zeros()
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(trial, _START_STREAM)))
        if self.normal:
            x = rng.normal(0, self.normal, problem.d)
        elif self.uniform:
            x = rng.uniform(*self.uniform, problem.d)
        elif len(self.values) == 1:
            x[:] = self.values[0]
        else:
            x[: len(self.values)] = self.values
        return problem.project(x)

    def refusal(self, problem: Problem) -> str | None:
        """Return why it is no point of a `problem`, or None. It may leave out the intercept."""
        if len(self.values) not in (1, problem.features, problem.d):
            wanted = f"{problem.features // problem.K:,} columns"
            if problem.K > 1:
                wanted += f" of {problem.K} classes each"
            return f"start has {len(self.values):,} values, for {wanted}"
        if not self.is_zero and not math.isfinite(problem.objective(self.point(problem, 0, 0))):
            return "start is so far out that the objective there is not finite"
        return None
