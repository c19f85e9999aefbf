"""F* with its certificate: found by a job, and kept in the cache for every later run."""

import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...datasets import Dataset, cache_dir
from ...native.hashes import fingerprint
from ...problems import reference
from ...schema.files import FORMAT_VERSION, writing
from ..console import warn
from ..files import DAMAGED
from .base import Job, Objective


class Levels(NamedTuple):
    """What curves are measured from. Each list has an entry for each λ of an objective."""

    at_zero: float
    """F(0)."""
    optimum: list[float]
    gap: list[float]
    certified: bool


class Optima(NamedTuple):
    levels: Levels
    x: sparse.csr_array
    """A row for each λ."""
    code: str
    """The version of the code that found them."""
    seconds: float | None
    """The time that the search was allowed."""

    def solution(self, index: int = -1) -> np.ndarray:
        return self.x[[index]].toarray()[0]

    def settles(self, seconds: float | None) -> bool:
        """Whether a new search would be pointless."""
        return self.code == _code() and (self.levels.certified or seconds == self.seconds)


@dataclass(frozen=True)
class OptimumJob(Job):
    seconds: float | None
    earlier: Optima | None = None
    """What an earlier search found, to go on from."""

    @property
    def key(self) -> str:
        return self.objective.key

    def run(self, dataset: Dataset) -> Optima:
        problems = self.objective.problems(dataset)
        at_zero = problems[0].objective(problems[0].zeros())
        found, rows, x = [], [], None
        for index, problem in enumerate(problems):
            start = self.earlier.solution(index) if self.earlier else x
            x, value, gap, certified = reference.certify(problem, self.seconds, start)
            # A gain on F(0) that is only rounding would make every relative error noise.
            if 0 < at_zero - value <= 4 * np.spacing(at_zero):
                x, value, gap = problem.zeros(), at_zero, gap + (at_zero - value)
            found.append((float(value), float(gap), certified))
            rows.append(sparse.csr_array(x[None]))
        values, gaps, proofs = map(list, zip(*found, strict=True))
        levels = Levels(at_zero, values, gaps, all(proofs))
        return Optima(levels, sparse.vstack(rows, format="csr"), _code(), self.seconds)


def recall(objective: Objective) -> Optima | None:
    """A missing or damaged file only means that the search is done again."""
    with suppress(*DAMAGED), _file(objective).open("rb") as stream, np.load(stream) as file:
        x = sparse.csr_array((file["data"], file["indices"], file["indptr"]), tuple(file["shape"]))
        levels, code, seconds = json.loads(str(file["about"]))
        return Optima(Levels(*levels), x, code, seconds)
    return None


def remember(objective: Objective, optima: Optima) -> None:
    levels, x, code, seconds = optima
    about = json.dumps([levels, code, seconds])
    try:
        with writing(_file(objective)) as file:
            np.savez(
                file, about=about, data=x.data, indices=x.indices, indptr=x.indptr, shape=x.shape
            )
    except OSError as error:
        warn(f"F* could not be cached in {error.filename}: {error.strerror}")


def _file(objective: Objective) -> Path:
    return cache_dir() / f"optima-v{FORMAT_VERSION}" / f"{objective.key}.npz"


@cache
def _code() -> str:
    return fingerprint(reference.__file__)
