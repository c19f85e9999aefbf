"""Parameters that several methods share, and their meaning on given data."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import PositiveFloat, PositiveInt, StringConstraints, model_validator

from ..problems import Loss, Problem
from ..problems.blocks import Blocks
from .base import Solver
from .epoch_log import Stepwise
from .kernels.variance_reduced.choice import faster_kernel, has_a_lazy_kernel
from .sampling import Samples, batches
from .separable import Eso, Separable

Steps = PositiveInt | Annotated[str, StringConstraints(pattern=r"^(\d*\.?\d+)?n$")]
"""A number of steps, or a multiple of the number of samples: n, 2n, 0.5n."""


ROUGH = 1e-2
"""The tolerance of a constant of the mean loss that is only added to a far larger one."""


def count_steps(steps: int | str | None, problem: Problem, default: float) -> int:
    if isinstance(steps, str):
        return max(math.ceil(float(steps[:-1] or 1) * problem.n), 1)
    return steps or math.ceil(default)


SVM_NEEDS = "plain_l1", "no_intercept", "zero_start"
"""What a method needs to solve the SVM through its dual."""


def svm_refusal(loss: str, l1: float, l2: float) -> str | None:
    if Loss.of(loss).has_box_dual and (l1 > 0 or l2 == 0):
        return "it solves the SVM through its dual, which needs l1 = 0 and l2 > 0"
    return None


class Scaled(Solver):
    """A method whose step can be tuned."""

    needs: ClassVar[Any] = ("smooth_loss",)

    step_scale: PositiveFloat = 1.0
    """The factor by which the step of the update rule is multiplied."""
    step: PositiveFloat | None = None
    """An absolute step, in place of `step_scale`. Where momentum changes the step, this is the
    constant in it, which the method names. A coordinate method takes it in every coordinate."""

    @model_validator(mode="after")
    def _one_step(self) -> Self:
        if self.step and self.step_scale != type(self).model_fields["step_scale"].default:
            raise ValueError("give step or step_scale, not both")
        return self

    def step_constants(self, v: np.ndarray) -> np.ndarray:
        """1 over the step of each coordinate or block, given their smoothness constants v."""
        return np.full(len(v), 1 / self.step) if self.step else v / self.step_scale

    def with_values(self, **values: Any) -> Self:
        """A copy with these values for some of its fields."""
        return self.model_copy(update=values)


class Smoothing(Scaled):
    """A method that can also minimise the absolute loss, through its smoothing."""

    needs: ClassVar[Any] = ("smoothable_loss",)

    smoothing: PositiveFloat | None = None
    """The accuracy ε in F for which the absolute loss is smoothed. By default F(0)/1000. The curve
    shows the objective that is not smoothed."""

    def resolve(self, problem: Problem) -> Self:
        return self.with_values(
            smoothing=self._accuracy(problem) if problem.loss.smoothable else None
        )

    def smoothed(self, problem: Problem) -> Problem:
        return problem.smoothed(self._accuracy(problem)) if problem.loss.smoothable else problem

    def _accuracy(self, problem: Problem) -> float:
        at_zero = problem.loss.value(np.zeros(problem.n), problem.y).mean()
        return self.smoothing or float(at_zero) / 1000 or 1.0


class FullGradient(Smoothing):
    """A method whose step takes the whole gradient, and so costs one pass.

    Its `step_size` is that of the gradient step, or under a separable rule the least of them.
    """

    cost = "all nonzeros, plus d"
    counts = ("iterations",)
    reports = ("step_size",)

    step_rule: Literal["exact", "separable", "separable_by_row"] = "exact"
    """`exact` is the step 1/L_F. `separable` gives coordinate j the step 1/(ωLⱼ), where Lⱼ is its
    smoothness constant and ω is the most nonzeros of a row. `separable_by_row` weighs each row by
    its own number of nonzeros, in place of ω."""

    @property
    def random(self) -> bool:
        return False

    def step_size(self, problem: Problem) -> Any:
        """A number, or under a separable rule an array with a step for each coordinate."""
        if self.step or self.step_rule == "exact":
            return self.step or self.step_scale / problem.smoothness()
        form = Separable(problem)
        rule: Eso = "rt" if self.step_rule == "separable" else "fr"
        v = form.groups.times(problem.K).spread(form.eso(len(form.groups), rule))
        # The loss does not depend on an empty column, so any step is safe for it.
        return self.step_scale / np.where(v > 0, v, v.max() or 1.0)


def one_iteration(step_size: Any) -> dict[str, float]:
    """The `info` of an epoch that is a single step. An array of steps is reported by its least."""
    if isinstance(step_size, np.ndarray):
        step_size = step_size.min()
    return {"iterations": 1, "step_size": step_size}


class Coordinatewise(Stepwise, Scaled):
    """A method whose step takes exact derivatives in a few random coordinates.

    It reports no `step_size`, since each coordinate has its own. Under a penalty on groups it moves
    whole groups. `approx`, `pcdm` and `sdca` solve the SVM, which is the hinge loss with l1 = 0 and
    l2 > 0, in its dual, whose coordinates are the rows. The curve then shows F at the primal point
    that they recover, and its duality gap uses their dual point.
    """

    counts = ("iterations",)

    epoch: PositiveFloat = 1.0
    """The passes of an epoch, at whose end the curve has a point."""


class BlockCoordinatewise(Coordinatewise):
    """The same, where the coordinates are one block."""

    blocks: PositiveInt | None = None
    """B: the number of blocks. By default each column, or group, is a block."""

    def layout(self, problem: Problem) -> Blocks:
        return problem.blocks(self.blocks)

    def resolve(self, problem: Problem) -> Self:
        return self.with_values(blocks=len(self.layout(problem)))


class VarianceReduced(Stepwise, Scaled):
    """A method that samples rows, and corrects their gradient with a snapshot or a table.

    Its `step_size` is the factor of the gradient in the update rule. With momentum it is that of
    the longer step, such as ADSG's η or Katyusha's α, and not the constant that `step` sets. The
    points of such a method mix in its earlier snapshots, so their zeros are tiny and not exact.
    """

    counts = ("iterations",)
    reports = ("step_size",)
    momentum: ClassVar[bool] = False
    refreshes: ClassVar[bool] = False
    """Whether each sampled slope replaces a stored one, as in SAGA."""

    batch: PositiveInt = 1
    """b: the rows of a step, drawn with replacement."""
    steps: Steps | None = None
    """m: the steps of an epoch, as a number or a multiple of n such as `2n`. By default they make
    one pass, which takes n/b steps, or Bn/b with blocks."""
    kernel: Literal["auto", "dense", "lazy"] = "auto"
    """A `dense` step visits every coordinate of its block, and a `lazy` one only the nonzeros of
    its rows. Both give the same iterates but for rounding, and `auto` chooses by the shape of the
    data. The dense kernel is taken in any case with any penalty but the plain `l1`, under momentum
    when η·l2 > 0.1, where the lazy one would lose digits, and with many classes, except for `saga`
    with l1 = 0. The results' column `kernel` says which one ran."""

    @property
    def averages(self) -> bool:
        """Whether an epoch keeps the mean of its iterates."""
        return False

    def layout(self, problem: Problem) -> Blocks:
        """The blocks, of which a step changes one."""
        return Blocks(problem.d, problem.d)

    def epoch_length(self, problem: Problem) -> int:
        B = len(self.layout(problem))
        return count_steps(self.steps, problem, B * problem.n / self.batch)

    def samples(self, problem: Problem, rng: np.random.Generator) -> Iterator[Samples]:
        """An epoch's uniform draws."""
        B = len(self.layout(problem))
        return batches(rng, problem, self.epoch_length(problem), self.batch, np.arange(B))

    def passes(self, problem: Problem, rows: int) -> float:
        """The work of differentiating that many rows, each on one block."""
        B = len(self.layout(problem))
        return rows / (problem.n * B)

    def resolve(self, problem: Problem) -> Self:
        kernel: str = self.kernel
        if not has_a_lazy_kernel(problem, self.layout(problem), self.refreshes):
            kernel = "dense"
        if kernel == "auto":
            traits = self.momentum, self.averages, self.refreshes
            kernel = faster_kernel(problem, self.layout(problem), self.batch, *traits)
        return self.with_values(steps=self.epoch_length(problem), kernel=kernel)


class Blockwise(VarianceReduced):
    """A method whose step changes one block of coordinates."""

    blocks: PositiveInt = 10
    """B: the number of blocks. Fewer are used where the last would be empty."""

    def layout(self, problem: Problem) -> Blocks:
        return problem.blocks(self.blocks)

    def resolve(self, problem: Problem) -> Self:
        return super().resolve(problem).with_values(blocks=len(self.layout(problem)))


class Accelerated(VarianceReduced):
    """A method with momentum, whose paper gives its step for a batch of one row."""

    momentum: ClassVar[bool] = True

    enlarge_for_batch: bool = True
    """Whether the step grows as a batch lowers the variance. If not, it is the step for b = 1."""

    @property
    def variance_divisor(self) -> int:
        """The b that enters the step."""
        return self.batch if self.enlarge_for_batch else 1


class Unaccelerated(VarianceReduced):
    """A method with a constant step, a multiple of 1/L."""

    step_scale: PositiveFloat = 0.5
    """The step, in units of 1/L."""
    step_unit: Literal["sample", "block", "full"] = "sample"
    """Which constant stands for L in the step: `sample` is L, `block` is L_B, and `full` is L_F."""

    def step_size(self, problem: Problem) -> float:
        if self.step:
            return self.step
        if self.step_unit == "sample":
            return self.step_scale / problem.sample_smoothness()
        blocks = self.layout(problem) if self.step_unit == "block" else None
        return self.step_scale / problem.smoothness(blocks)
