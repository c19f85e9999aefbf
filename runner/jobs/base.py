"""Jobs, and the data and objectives that they name by reference, so that a job is small to send."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from ...datasets import DataError, Dataset, Source, load
from ...problems import Problem
from ..files import digest


@dataclass(frozen=True)
class Handle:
    """A data set that has been loaded once, and so is in this machine's cache."""

    source: Source = field(compare=False)
    instance: int = field(compare=False)
    checksum: str

    def open(self) -> Dataset:
        return _open(self)


@lru_cache(maxsize=1)
def _open(handle: Handle) -> Dataset:
    dataset = load(handle.source, handle.instance, offline=True)
    if dataset.checksum != handle.checksum:
        raise DataError(f"{handle.source.label} changed while the run was under way")
    return dataset


@dataclass(frozen=True)
class Objective:
    """One F on one instance of the data, or a path of them."""

    data: Handle
    loss: str
    positive: tuple[float, ...] | None
    l1: tuple[float, ...]
    l2: float

    @property
    def key(self) -> str:
        return digest(self.data.checksum, self.loss, self.positive, self.l1, self.l2)

    def problems(self, dataset: Dataset) -> list[Problem]:
        base = _held(self, dataset).problem
        return [base.with_penalty(l1, self.l2) for l1 in self.l1]

    def warmed(self, dataset: Dataset) -> set[str]:
        """The solvers that have taken a step on these very problems in this process."""
        return _held(self, dataset).warmed


@dataclass(frozen=True)
class Job:
    """Work that any worker can do, given the objective's data."""

    title: str
    """What it is called if it fails."""
    objective: Objective

    @property
    def key(self) -> str:
        """Jobs with one key have one result."""
        raise NotImplementedError

    @property
    def cores(self) -> int:
        return 1

    def run(self, dataset: Dataset) -> Any:
        raise NotImplementedError


@dataclass
class _Held:
    problem: Problem
    warmed: set[str] = field(default_factory=set)


_HELD: dict[tuple, _Held] = {}


def _held(objective: Objective, dataset: Dataset) -> _Held:
    """A worker keeps its last problem, with the layouts that solvers have had built for it."""
    key = objective.data, objective.loss, objective.positive
    if key not in _HELD:
        _HELD.clear()
        problem = Problem(dataset.A, dataset.y, objective.loss, positive=objective.positive)
        _HELD[key] = _Held(problem)
    return _HELD[key]


def release() -> None:
    _HELD.clear()
    _open.cache_clear()
