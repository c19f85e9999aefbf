"""A trial: one method on one objective with one random stream, and the key that it is kept by."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ...datasets import Dataset
from ...problems import Problem
from ...schema.files import FORMAT_VERSION
from ...solvers import Solver
from ..config.methods import Recipe
from ..config.model import Budget
from ..config.origins import source_digest
from ..files import digest
from .base import Job
from .clock import limited_to
from .descent import Descent, Point, warm_up
from .optima import Levels

EXTRAS = ("gap", "kkt", "x")
"""What a trial keeps only on request."""


class Record(NamedTuple):
    """What a trial leaves."""

    points: pd.DataFrame
    """The fields of `Point`, and `path_index`."""
    about: dict[str, Any]
    """The columns that are the same for every point."""
    x: sparse.csr_array | None = None
    """The final point for each λ, if it was asked for."""

    @property
    def status(self) -> str:
        return self.about["status"]


@dataclass(frozen=True)
class TrialJob(Job):
    levels: Levels
    recipe: Recipe
    budget: Budget
    seed: int
    number: int
    extras: frozenset[str]

    @property
    def cores(self) -> int:
        return self.recipe.build().cores

    @cached_property
    def identity(self) -> dict[str, Any]:
        """All that the curve depends on, and so neither labels nor the other solvers."""
        return {
            "format_version": FORMAT_VERSION,
            "objective": self.objective.key,
            "code": source_digest(self.recipe.origin),
            "params": self.recipe.build().model_dump(mode="json"),
            "budget": self.budget.model_dump(),
            "optimum": self.budget.tol and [f"{value:.9e}" for value in self.levels.optimum],
            "seed": self.seed,
            "trial": self.number,
        }

    @cached_property
    def key(self) -> str:
        return digest(self.identity, sorted(self.extras))

    def equivalent_keys(self) -> Iterator[str]:
        """Its own, then those of the same trial with more kept, which do as well."""
        others = [extra for extra in EXTRAS if extra not in self.extras]
        for size in range(len(others) + 1):
            for more in combinations(others, size):
                yield digest(self.identity, sorted([*self.extras, *more]))

    @property
    def turn(self) -> tuple:
        """Trials run in this order, which keeps those on one problem in memory together."""
        return self.objective.data.instance, self.objective.loss, self.number

    def run(self, dataset: Dataset) -> Record:
        problems, asked = self.objective.problems(dataset), self.recipe.build()
        self._warm_up(asked, problems[-1], self.objective.warmed(dataset))
        # Again, for the libraries that only the warm-up has loaded.
        with limited_to(self.cores):
            return self._follow(asked, problems)

    def _follow(self, asked: Solver, problems: list[Problem]) -> Record:
        rng = random_stream(self.seed, self.number)
        x = problems[0].zeros()
        points: list[tuple] = []
        statuses, ends, kernel = [], [], None
        for index, problem in enumerate(problems):
            solver = asked.resolve(problem)
            descent = Descent(problem, self.budget, self.extras, self.levels.optimum[index])
            statuses.append(descent.follow(solver, x, rng))
            points += [(*point, index) for point in descent.points]
            x, kernel = np.array(descent.step.x, dtype=float), descent.kernel or kernel
            if "x" in self.extras:
                ends.append(sparse.csr_array(x[None]))
            if statuses[-1] == "diverged":
                break
        status = next(each for each in ("diverged", "budget", "converged") if each in statuses)
        x_kept = sparse.vstack(ends, format="csr") if ends else None
        return Record(_frame(points), _about(solver, status, kernel), x_kept)

    def failure(self) -> Record:
        """The start alone, so that the trial is in the results."""
        start = Point(0, 0.0, 0.0, self.levels.at_zero, np.nan, np.nan, 0)
        return Record(_frame([(*start, 0)]), _about(self.recipe.build(), "failed", None))

    def _warm_up(self, asked: Solver, problem: Problem, warmed: set[str]) -> None:
        solver = asked.resolve(problem)
        # A step size does not change which code runs.
        params = solver.model_dump(mode="json")
        shape = {key: value for key, value in params.items() if not isinstance(value, float)}
        key = digest(self.identity["code"], shape, problem.l1 > 0, problem.l2 > 0)
        if key not in warmed:
            warm_up(solver, problem)
            warmed.add(key)


def random_stream(seed: int, trial: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(trial,)))


def _frame(points: list[tuple]) -> pd.DataFrame:
    return pd.DataFrame(points, columns=[*Point._fields, "path_index"])


def _about(solver: Solver, status: str, kernel: str | None) -> dict[str, Any]:
    params = solver.model_dump(mode="json")
    return {
        "params": json.dumps(params),
        "kernel": str(kernel or params.get("kernel") or ""),
        "threads": solver.cores,
        "status": status,
    }
