"""What a method is: its parameters, and a generator of iterates."""

from collections.abc import Iterator
from typing import ClassVar, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, ConfigDict

from ..problems import Problem


class Step(NamedTuple):
    """A point of a curve."""

    x: np.ndarray
    """The point that the method would return now. It may change after the next step."""
    passes: float
    """The work since the last point. One pass is n·d partial derivatives of single samples."""
    dual: np.ndarray | None = None
    """The method's estimate of the loss's slopes at the optimum, if it keeps one."""
    seconds: float | None = None
    """The whole time to this point, for a library that is run afresh for each."""
    kernel: str | None = None
    """The kernel that took this step, where it may differ from the one asked for."""


class Solver(BaseModel):
    """A method with its parameters as fields. The runner owns the clock, budget and logging."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False
    )

    name: ClassVar[str] = ""
    paper: ClassVar[str] = ""
    cost: ClassVar[str] = ""
    """The cost of a step, in words."""
    losses: ClassVar[tuple[str, ...]] = ("logistic", "squared")

    @property
    def random(self) -> bool:
        """Whether the curve depends on the seed."""
        return True

    @property
    def repeatable(self) -> bool:
        """Whether one seed always gives one curve."""
        return True

    @property
    def cores(self) -> int:
        return 1

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        """Why the method cannot solve such a problem, or None if it can."""
        if loss not in self.losses:
            return f"it needs the {' or '.join(self.losses)} loss, not {loss}"
        return None

    def resolve(self, problem: Problem) -> Self:
        """The method with the values that it really uses on this problem. Not on the clock."""
        return self

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        """Start from x, which is the method's to change, and yield a point after every epoch."""
        raise NotImplementedError
