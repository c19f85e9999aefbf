"""F* with its certificate: found by a job, and kept in the cache for every later run."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np
from scipy import sparse

from ..datasets import Dataset, cache_dir
from ..problems import reference
from ..problems.sources import fingerprint
from .console import warn
from .data import Handle, Objective
from .files import FORMAT_VERSION, writing


class Optima(NamedTuple):
    """Each array has an entry, and `x` a row, for each λ of an objective."""

    value: np.ndarray
    gap: np.ndarray
    certified: np.ndarray
    at_zero: float
    """F(0)."""
    x: sparse.csr_array
    code: str
    """The version of the code that found them."""
    seconds: float
    """The time that the search was allowed; 0 for the default."""

    def solution(self, index: int = -1) -> np.ndarray:
        return self.x[[index]].toarray()[0]

    def settles(self, seconds: float | None) -> bool:
        """Whether a new search would be pointless."""
        return self.code == _code() and (self.certified.all() or (seconds or 0) == self.seconds)


@dataclass(frozen=True)
class OptimumJob:
    objective: Objective
    seconds: float | None
    earlier: Optima | None
    """What an earlier search found, to go on from."""
    cores = 1

    @property
    def data(self) -> Handle:
        return self.objective.data

    def run(self, dataset: Dataset) -> Optima:
        problems = self.objective.problems(dataset)
        found, rows, start = [], [], None
        for index, problem in enumerate(problems):
            start = self.earlier.solution(index) if self.earlier else start
            start, *numbers = reference.certify(problem, self.seconds, start)
            found.append(numbers)
            rows.append(sparse.csr_array(start[None]))
        value, gap, certified = map(np.array, zip(*found, strict=True))
        at_zero = problems[0].objective(problems[0].zeros())
        x = sparse.vstack(rows, format="csr")
        return Optima(value, gap, certified, at_zero, x, _code(), self.seconds or 0)


def recall(objective: Objective) -> Optima | None:
    """A missing or damaged file only means that the search is done again."""
    with (
        suppress(OSError, ValueError, KeyError, EOFError, BadZipFile),
        _file(objective).open("rb") as stream,
        np.load(stream) as file,
    ):
        x = sparse.csr_array((file["data"], file["indices"], file["indptr"]), tuple(file["shape"]))
        numbers = (file[name][()] for name in ("value", "gap", "certified", "at_zero"))
        return Optima._make([*numbers, x, str(file["code"]), float(file["seconds"])])
    return None


def remember(objective: Objective, optima: Optima) -> None:
    arrays = optima._asdict()
    x = arrays.pop("x")
    try:
        with writing(_file(objective)) as file:
            np.savez(file, **arrays, data=x.data, indices=x.indices, indptr=x.indptr, shape=x.shape)
    except OSError as error:
        warn(f"F* could not be cached in {error.filename}: {error.strerror}")


def _file(objective: Objective) -> Path:
    return cache_dir() / f"optima-v{FORMAT_VERSION}" / f"{objective.key}.npz"


@cache
def _code() -> str:
    return fingerprint(reference.__file__)
