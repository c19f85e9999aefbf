"""What a measure is, and what it may look at."""

from functools import cache
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict

from ..part import classes_in
from ..problem import Problem


class Setting(NamedTuple):
    """What an iterate is measured against."""

    problem: Problem
    test: Problem | None = None
    """The same objective on the test rows, for a measure that `needs_test`."""
    optimum: np.ndarray | None = None
    """x*, for a measure that is `from_optimum`."""


class Measure(BaseModel):
    """A number that is logged at each point of a curve, off the clock. Fields are parameters."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    name: ClassVar[str] = ""
    """Its column in the results. By default the name of the class."""
    label: ClassVar[str] = ""
    """What an axis calls it. By default its name."""
    better: ClassVar[Literal["lower", "higher"] | None] = "lower"
    scale: ClassVar[Literal["log", "linear"]] = "linear"
    needs_test: ClassVar[bool] = False
    from_optimum: ClassVar[bool] = False

    @staticmethod
    def registry() -> dict[str, type["Measure"]]:
        """The built-in measures, by name."""
        return _registry()

    def refusal(self, problem: Problem) -> str | None:
        """Why the measure has no meaning on this problem, or None if it has one."""
        return None

    def caveat(self, problem: Problem) -> str | None:
        """What a run should warn of when it logs the measure on this problem."""
        return None

    def value(self, x: np.ndarray, setting: Setting) -> float:
        """The measure of x, whose last entry is the intercept if the problem has one."""
        raise NotImplementedError


@cache
def _registry() -> dict[str, type[Measure]]:
    return {kind.name: kind for kind in classes_in(__package__, Measure) if kind.name}
