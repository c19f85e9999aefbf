"""The point that a trial starts from."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...problems import Problem
from ..files import digest

_START_STREAM = 2**31
"""With a trial's number, it makes a stream that no solver draws from or spawns."""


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
        return bool(self.normal or self.uniform)

    @cached_property
    def is_zero(self) -> bool:
        return not (self.random or any(self.values))

    @cached_property
    def digest(self) -> str:
        return "" if self.is_zero else digest(self.values, self.normal, self.uniform)

    def describe(self) -> Any:
        """The start as a config would give it, with a hash in the place of a whole vector."""
        if self.random:
            return {"normal": self.normal} if self.normal else {"uniform": self.uniform}
        return self.values[0] if len(self.values) == 1 else {"checksum": self.digest}

    def point(self, problem: Problem, seed: int, trial: int) -> np.ndarray:
        """The point of one trial, within the bounds. Its draws are none of the solver's."""
        x = problem.zeros()
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(trial, _START_STREAM)))
        if self.normal:
            x = rng.normal(0, self.normal, problem.d)
        elif self.uniform:
            x = rng.uniform(*self.uniform, problem.d)
        else:
            x[: len(self.values) if len(self.values) > 1 else None] = self.values
        return problem.project(x)

    def refusal(self, problem: Problem) -> str | None:
        """Why it is no point of this problem. A vector may leave out the intercept."""
        if len(self.values) not in (1, problem.features, problem.d):
            return f"start has {len(self.values):,} values, for {problem.features:,} columns"
        if not self.is_zero and not math.isfinite(problem.objective(self.point(problem, 0, 0))):
            return "start is so far out that the objective there is not finite"
        return None
