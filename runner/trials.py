"""A trial: one method on one objective with one random stream, and the key that it is kept by."""

import json
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ..datasets import Dataset
from ..problems import Problem
from ..solvers import Solver
from .config.methods import Recipe
from .config.model import Budget
from .config.origins import source_digest
from .data import Handle, Objective
from .descent import Descent, Point, warm_up
from .files import FORMAT_VERSION, digest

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
class TrialJob:
    objective: Objective
    recipe: Recipe
    budget: Budget
    seed: int
    number: int
    extras: frozenset[str]
    optima: tuple[float, ...]
    """F* for each λ, which `tol` is measured from."""

    @property
    def data(self) -> Handle:
        return self.objective.data

    @cached_property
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
            "seed": self.seed,
            "trial": self.number,
        }

    @property
    def keys(self) -> list[str]:
        """Its own, then those of the same trial with more kept, which do as well."""
        others = [extra for extra in EXTRAS if extra not in self.extras]
        more = [each for size in range(len(others) + 1) for each in combinations(others, size)]
        return [digest(self.identity, sorted([*self.extras, *each])) for each in more]

    def run(self, dataset: Dataset) -> Record:
        problems = self.objective.problems(dataset)
        asked, rng = self.recipe.build(), random_stream(self.seed, self.number)
        self._warm_up(asked, problems[-1], self.objective.warmed(dataset))
        x = problems[0].zeros()
        points: list[tuple] = []
        statuses, ends, kernel = [], [], None
        for index, (problem, optimum) in enumerate(zip(problems, self.optima, strict=True)):
            solver = asked.resolve(problem)
            descent = Descent(problem, self.budget, self.extras, optimum)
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

    def failure(self, at_zero: float) -> Record:
        """The start alone, so that the trial is in the results."""
        start = Point(0, 0.0, 0.0, at_zero, np.nan, np.nan, 0)
        return Record(_frame([(*start, 0)]), _about(self.recipe.build(), "failed", None))

    def with_fastest_kernel(self) -> "TrialJob":
        """The same iterates, for a trial whose time does not count."""
        params = {key: value for key, value in self.recipe.params.items() if key != "kernel"}
        return replace(self, recipe=replace(self.recipe, params=params))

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
