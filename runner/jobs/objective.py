"""Data and objectives by reference, so that a job is small to send, and the problems they make."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from ...datasets import DataError, Dataset, Source, load
from ...plugins import Origin, active
from ...problems import Problem, ProblemError
from ..files import digest
from .specs import Spec


@dataclass(frozen=True)
class Handle:
    """A data set that has been loaded once, and so is in this machine's cache."""

    source: Source | None = field(compare=False)
    """None for the arrays of `solve`, which come with the job."""
    instance: int = field(compare=False)
    checksum: str

    def open(self) -> Dataset:
        return _open(self)


@lru_cache(maxsize=1)
def _open(handle: Handle) -> Dataset:
    assert handle.source
    dataset = load(handle.source, handle.instance, offline=True)
    if dataset.checksum != handle.checksum:
        raise DataError(
            f"{handle.source.label} changed while the run was under way, "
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
        return [self.loss.origin, self.penalty.origin]

    @cached_property
    def identity(self) -> list:
        """The loss, and whatever is not at its default. Built-in code is no part of it."""
        loss, penalty = map(_identity, (self.loss, self.penalty))
        return [loss] if penalty == "l1" and not self.intercept else [loss, penalty, self.intercept]

    @cached_property
    def digest(self) -> str:
        """It also changes with an edit to a built-in part."""
        return digest(self.loss.digest, self.penalty.digest, self.intercept)

    def problem(self, dataset: Dataset, positive: tuple[float, ...] | None) -> Problem:
        """The problem on this data, with both weights at 0."""
        loss, penalty = self.loss.build(), self.penalty.build()
        with active(*self.origins):
            problem = Problem(
                dataset.A,
                dataset.y,
                loss,
                0,
                0,
                positive,
                penalty=penalty,
                intercept=self.intercept,
            )
        # With an intercept the matrix has a column that the cache lacks.
        if dataset.column_cache and not self.intercept:
            problem.share_columns(dataset.column_cache.transpose)
        return problem


def _identity(part: Spec) -> object:
    if not part.origin.built_in:
        return part.digest
    return spec["name"] if len(spec := part.sample.spec()) == 1 else spec


@dataclass(frozen=True)
class Objective:
    """One F on one instance of the data, or a path of them. Those with one key are equal."""

    data: Handle = field(compare=False)
    terms: Terms = field(compare=False)
    positive: tuple[float, ...] | None = field(compare=False)
    l1: tuple[float, ...] = field(compare=False)
    l2: float = field(compare=False)
    key: str = field(init=False)

    def __post_init__(self) -> None:
        # Cached optima are found by this key, so that of a plain problem must never change.
        loss, *others = self.terms.identity
        key = digest(self.data.checksum, loss, self.positive, self.l1, self.l2, *others)
        object.__setattr__(self, "key", key)

    @property
    def origins(self) -> list[Origin]:
        return self.terms.origins

    def problems(self, dataset: Dataset) -> list[Problem]:
        """A problem for each λ. They share their data and its layouts."""
        base = self._held(dataset).problem
        return [base.with_penalty(l1, self.l2) for l1 in self.l1]

    def test_problems(self, dataset: Dataset) -> list[Problem]:
        """The same on the test rows."""
        held = self._held(dataset)
        held.test = held.test or on_test_rows(held.problem, dataset, self.positive)
        return [held.test.with_penalty(l1, self.l2) for l1 in self.l1]

    def warmed(self, dataset: Dataset) -> set[str]:
        """The solvers that have taken a step on these very problems in this process."""
        return self._held(dataset).warmed

    def _held(self, dataset: Dataset) -> "_Held":
        """A worker keeps its last problem, with the layouts that solvers have had built for it."""
        tokens = tuple(origin.code.token for origin in self.origins if origin.code)
        key = self.data, self.terms.digest, self.positive, tokens
        if not (held := _HELD.get(key)):
            _HELD.clear()
            problem = self.terms.problem(dataset, self.positive)
            # Copies inherit these, and so do not make them on a trial's clock.
            _ = problem.compiled_loss, problem.compiled_penalty
            held = _HELD[key] = _Held(problem)
        return held


def on_test_rows(problem: Problem, dataset: Dataset, positive: tuple[float, ...] | None) -> Problem:
    """The problem on the data's test rows, whose labels are coded as the training labels were."""
    assert dataset.test
    y = np.asarray(dataset.test.y)
    if positive is not None:
        y = np.where(np.isin(y, positive), 1.0, -1.0)
    elif problem.loss.binary:
        known = np.unique(dataset.y)
        if len(known) == 2 and len(strange := np.setdiff1d(y, known)):
            name = dataset.classes[int(strange[0])] if dataset.classes else f"{strange[0]:g}"
            raise ProblemError(
                f"the test data has the label {name}, which the training data lacks; "
                "`positive` in the dataset's entry says which labels count as +1"
            )
        y = np.where(y == known[1] if len(known) == 2 else y > 0, 1.0, -1.0)
    return problem.with_data(dataset.test.A, y)


@dataclass
class _Held:
    problem: Problem
    test: Problem | None = None
    warmed: set[str] = field(default_factory=set)


_HELD: dict[tuple, _Held] = {}


def release() -> None:
    """Let go of the data that this process holds for its next job."""
    _HELD.clear()
    _open.cache_clear()
