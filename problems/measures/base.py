"""A measure of your own is a function of x and the problem, or a subclass of `Measure`.

A config names it under `log`, as in `{file: mine.py, function: support, above: 1e-8}`, where
`above` is a further argument of the function. Only a subclass of `Measure` can see the test rows or
x*.
"""

import math
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from ...plugins import Part, PartKind
from ..problem import Problem


class Setting(NamedTuple):
    """What an iterate is measured against: `Setting(problem, test, optimum)`."""

    problem: Problem
    """The objective on the training rows."""
    test: Problem | None = None
    """The same objective on the test rows, for a measure that `needs_test`."""
    optimum: np.ndarray | None = None
    """x*, for a measure that is `from_optimum`."""


class Measure(Part):
    """The base of a measure, whose fields are its parameters. A subclass defines `value`."""

    _required: ClassVar[tuple[str, ...]] = ("value",)

    label: ClassVar[str] = ""
    """What an axis calls it. By default its name."""
    better: ClassVar[Literal["lower", "higher"] | None] = "lower"
    """Whether `lower` values are better, as by default, or `higher` ones."""
    scale: ClassVar[Literal["log", "linear"]] = "linear"
    """The scale of its axis: `linear`, which is the default, or `log`."""
    needs_test: ClassVar[bool] = False
    """Whether it reads `setting.test`."""
    from_optimum: ClassVar[bool] = False
    """Whether it reads `setting.optimum`."""

    def refusal(self, problem: Problem) -> str | None:
        """Why the measure has no meaning on this problem, or None if it has one."""
        return None

    def caveat(self, problem: Problem) -> str | None:
        """What a run should warn of when it logs the measure on this problem."""
        return None

    def value(self, x: np.ndarray, setting: Setting) -> float:
        """The measure of x, whose last entry is the intercept if the problem has one."""
        raise NotImplementedError


class StandardMeasure(Measure):
    """A measure whose column all results have, and whose label is in `schema.MEASURES`."""

    evaluations: ClassVar[float] = 0
    """About how many evaluations of F it costs."""

    def caveat_as_a_rule(self, problem: Problem) -> str | None:
        """What a run should warn of when a budget stops by the measure on this problem."""
        return None

    def columns(
        self, x: np.ndarray, setting: Setting, dual: np.ndarray | None, wanted: bool
    ) -> dict[str, float]:
        """Return its columns at a logged point. By default they are NaN unless it is `wanted`.

        Args:
            x: The iterate.
            setting: What it is measured against.
            dual: The method's estimate of the loss's slopes at the optimum, if it keeps one.
            wanted: Whether a budget, a figure or `log` asks for the measure.
        """
        return {self.name: self.value(x, setting) if wanted else math.nan}


MEASURE = PartKind(
    "measure",
    Measure,
    ("adsg_bench.problems.measures",),
    function_of="x and the problem",
    # A package that offered `gradient_mapping` before we had one must not silently become ours.
    reserved=(
        *("accuracy", "distance", "gap", "gradient_norm", "kkt"),
        *("loss", "nnz", "test_accuracy", "test_loss"),
    ),
)
