"""What SGD, AdaGrad, Adam and SPS share: their parameters, and their loop over epochs."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Literal, Self

import numpy as np
from pydantic import PositiveFloat, PositiveInt, TypeAdapter, field_validator, model_validator

from ..native.loads import records
from ..native.matrix import squared_norms
from ..problems import Problem, ProblemError
from ..problems.formulas import (
    OF_A_SCHEDULE,
    OF_PROGRESS,
    Formula,
    FormulaError,
    is_schedule,
    quantities_of,
)
from .base import Step
from .epoch_log import EpochLog, Stepwise
from .kernels.stochastic_gradient.dense import dense_steps
from .kernels.stochastic_gradient.lazy import lazy_steps
from .kernels.stochastic_gradient.multiclass import class_steps
from .kernels.stochastic_gradient.short import short_step
from .kernels.stochastic_gradient.step import Epoch, GradientRule, Moments
from .parameters import Scaled
from .sampling import Order, epochs

Decay = Literal["constant", "inverse", "inverse_sqrt"]

_POWERS = {"constant": 0.0, "inverse": -1.0, "inverse_sqrt": -0.5}
_A_NUMBER: TypeAdapter[float | None] = TypeAdapter(PositiveFloat | None)
_MOST_CHECKED = 10_000
"""So many steps of a schedule, evenly spread, are checked before a run."""


class StochasticGradient(Stepwise, Scaled):
    """A method that steps along the batch's gradient, or a subgradient if the loss has corners.

    An epoch is one pass, in which every row weighs the same. With replacement every batch is full,
    so an epoch has ⌈n/b⌉·b rows and is charged for them. In the other orders the last batch may be
    short. It then takes only its share of a step: of the move, of the prox, and of the change in
    the moments. `step_size` is η before that share, and before a coordinate's own scaling.
    """

    needs = ()
    reports = ("step_size",)
    counts = ("iterations",)

    batch: PositiveInt | Literal["full"] = 1
    """b: the rows of a step, at most n. `full` takes each row once, whatever the `order`."""
    order: Order = "replacement"
    """The rows are drawn with replacement, reshuffled each epoch, shuffled once, or as stored."""

    @property
    def random(self) -> bool:
        return self._row_order != "stored"

    @property
    def _row_order(self) -> Order:
        return "stored" if self.batch == "full" else self.order

    def batch_rows(self, problem: Problem) -> int:
        """b, as a number of at most n."""
        if self.batch == "full":
            return problem.n
        return min(self.batch, problem.n)

    def _steps_in_an_epoch(self, problem: Problem) -> int:
        """⌈n/b⌉, since the last batch may be short."""
        return -(-problem.n // self.batch_rows(problem))

    @property
    def is_lazy(self) -> bool:
        """Whether the lazy kernel takes the steps."""
        return False

    def rule(self, problem: Problem) -> GradientRule:
        """The constants of the shared step, which kernels/stochastic_gradient/step.py describes."""
        raise NotImplementedError

    def factors(self, problem: Problem) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each epoch, the ηₖ, cₖ and eₖ of its steps."""
        raise NotImplementedError

    def last_share(self, problem: Problem) -> float:
        """The rows of an epoch's last batch, as a share of b."""
        b = self.batch_rows(problem)
        if self._row_order == "replacement" or problem.n % b == 0:
            return 1.0
        return problem.n % b / b

    def epoch_passes(self, problem: Problem) -> float:
        """The passes of an epoch: 1, or with replacement as much more as fills the last batch."""
        if self._row_order != "replacement":
            return 1
        return self._steps_in_an_epoch(problem) * self.batch_rows(problem) / problem.n

    def progress(self, problem: Problem) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each epoch, the steps and the passes that are done before each of its steps."""
        firsts = np.arange(0, problem.n, self.batch_rows(problem))
        steps, passes = np.arange(len(firsts), dtype=float), firsts / problem.n
        while True:
            yield steps, passes
            steps, passes = steps + len(firsts), passes + self.epoch_passes(problem)

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        take_steps = self._stepper(problem)
        b = self.batch_rows(problem)
        log = EpochLog(problem, self)
        state = Moments(x, problem.zeros(), problem.zeros(), problem.zeros())

        def advance(epoch: Epoch, numbers: range, moments: Moments) -> None:
            first, last = numbers.start, numbers.stop
            rows, *factors = epoch
            part = Epoch(rows[first * b : last * b], *(factor[first:last] for factor in factors))
            take_steps(part, moments)
            log.step_size = float(part.eta[-1])

        orders = epochs(rng, problem.n, self._row_order, b)
        for rows, factors in zip(orders, self.factors(problem), strict=True):
            epoch = Epoch(rows, *factors)
            numbers = range(len(epoch.eta))
            yield from log.steps(numbers, b / problem.n, state, partial(advance, epoch), _current)
            log.step_size = float(epoch.eta[-1])
            yield log.end(Step(x, self.epoch_passes(problem)))

    def _stepper(self, problem: Problem) -> Callable[[Epoch, Moments], None]:
        """A function that takes consecutive steps, of which the last may have fewer rows."""
        fixed = problem.rows, problem.y, self.rule(problem), problem.compiled_penalty
        b = self.batch_rows(problem)
        dense: Callable[..., None] = dense_steps
        if problem.K > 1:
            dense = partial(class_steps, np.empty(problem.K))
        if self.is_lazy:
            room = records(problem.d), records(self._steps_in_an_epoch(problem) + 1)

        def take_steps(steps: Epoch, state: Moments) -> None:
            rows, *factors = steps
            full, left_over = divmod(len(rows), b)
            whole = Epoch(rows[: full * b], *(factor[:full] for factor in factors))
            if self.is_lazy:
                done = 0
                while done < full:
                    done = lazy_steps(*fixed, whole, state, *room, done)
            else:
                dense(*fixed, whole, state)
            if left_over:
                rest = Epoch(rows[full * b :], *(factor[full:] for factor in factors))
                short_step(dense, *fixed, rest, state, left_over / b)

        return take_steps


class Scheduled(StochasticGradient):
    """Such a method whose steps are known beforehand, and can be given as a formula."""

    step: PositiveFloat | str | None = None  # type: ignore[assignment]
    """An absolute first step, in place of `step_scale`. A formula in `k` or `passes`, such as
    `min(1/L, 2/(l2*(k + 1)))`, is the whole schedule. Those are the steps and the passes that are
    done, and start at 0. A step may be 0, but not negative or infinite. That is checked before the
    run if the budget is in passes alone; otherwise the trial fails on reaching such a step."""

    @classmethod
    def takes_as_a_schedule(cls, step: object) -> bool:
        """Return whether a value of `step` is a schedule. A subclass may have its own texts."""
        return cls._has_our_step() and is_schedule(step)

    @classmethod
    def _has_our_step(cls) -> bool:
        return cls.model_fields["step"].annotation == Scheduled.model_fields["step"].annotation

    @field_validator("step", mode="before")
    @classmethod
    def _is_a_number_or_a_schedule(cls, step: Any) -> Any:
        if not cls._has_our_step():
            return step
        if is_schedule(step):
            return Formula.parse(step, OF_A_SCHEDULE).text
        return _A_NUMBER.validate_python(step)

    @model_validator(mode="after")
    def _one_schedule(self) -> Self:
        field = type(self).model_fields.get("schedule")
        if field and self.takes_as_a_schedule(self.step):
            schedule = getattr(self, "schedule", None)
            if schedule not in ("constant", field.default):
                raise ValueError(
                    "a step that uses k or passes is the whole schedule, "
                    f"so leave out `schedule: {schedule}`"
                )
        return self

    def resolve(self, problem: Problem) -> Self:
        if not self.takes_as_a_schedule(self.step):
            return self
        resolved = self.with_values(step=self._formula(problem).text)
        if "schedule" in type(self).model_fields:
            return resolved.with_values(schedule="constant")
        return resolved

    def step_sizes(
        self, problem: Problem, first: float, factor: Callable[[np.ndarray, np.ndarray], np.ndarray]
    ) -> Iterator[np.ndarray]:
        """For each epoch, the ηₖ of its steps.

        Args:
            problem: The problem.
            first: η₀, unless `step` is given.
            factor: ηₖ/η₀ as a function of the steps and the passes done. A formula replaces it.
        """
        if isinstance(self.step, str):
            formula = self._formula(problem)
            for k, passes in self.progress(problem):
                yield _checked_steps(formula, k, passes)
        else:
            for k, passes in self.progress(problem):
                yield (self.step or first) * factor(k, passes)

    def check_schedule(self, problem: Problem, passes: float) -> None:
        """Raise a ProblemError if the formula gives a bad step in a run of so many `passes`.

        The first step is always checked. Of a long run, only some steps and the last one are.
        """
        b, epoch_passes = self.batch_rows(problem), self.epoch_passes(problem)
        length = self._steps_in_an_epoch(problem)
        last = max(math.ceil(passes / epoch_passes - 1e-9) * length - 1.0, 0.0)
        k = np.linspace(0, last, int(min(last + 1, _MOST_CHECKED))).round()
        done = k // length * epoch_passes + k % length * b / problem.n
        _checked_steps(self._formula(problem), k, done)

    def _formula(self, problem: Problem) -> Formula:
        """The schedule, with the problem's constants filled in."""
        formula = Formula.checked(str(self.step))
        try:
            return formula.filled(quantities_of(problem, formula.names.difference(OF_PROGRESS)))
        except FormulaError as error:
            raise ProblemError(f"step: {error}") from None


class SparseGradient(Scheduled):
    """Such a method whose step can leave alone the coordinates that its batch does not hold."""

    kernel: Literal["auto", "dense", "lazy"] = "auto"
    """A `dense` step visits every coordinate, and a `lazy` one only the nonzeros of its rows. Both
    give the same iterates but for rounding, and `auto` chooses by the shape of the data. The lazy
    kernel needs the `l1` penalty, which may have weights and bounds, and one margin a row."""

    @property
    def is_lazy(self) -> bool:
        return self.kernel == "lazy"

    def lazy_cost(self, problem: Problem) -> float:
        """How many columns the dense kernel sweeps in the time the lazy one takes for a nonzero."""
        raise NotImplementedError

    def resolve(self, problem: Problem) -> Self:
        b = self.batch_rows(problem)
        faster = self.lazy_cost(problem) * b * problem.A.nnz < problem.n * problem.d
        lazy = faster if self.kernel == "auto" else self.is_lazy
        kernel = "lazy" if lazy and problem.penalty.weighted_l1 and problem.K == 1 else "dense"
        return super().resolve(problem).with_values(kernel=kernel)


def largest_constant(problem: Problem) -> float:
    """L, or for a loss with corners the largest ‖aᵢ‖²."""
    if problem.loss.smooth:
        return problem.sample_smoothness()
    return float(squared_norms(problem.rows).max()) or 1.0


def decay(schedule: str, passes: np.ndarray) -> np.ndarray:
    """The share of the first step that is left after so many passes."""
    return (1 + passes) ** _POWERS[schedule]


def _current(moments: Moments) -> Step:
    return Step(moments.x, 0)


def _checked_steps(formula: Formula, k: np.ndarray, passes: np.ndarray) -> np.ndarray:
    """A schedule's steps. One may be 0, as at the start of a warm-up."""
    steps = formula.values({"k": k, "passes": passes})
    is_allowed = (steps >= 0) & (steps < math.inf)
    if is_allowed.all():
        return steps
    first = int(is_allowed.argmin())
    cause = (
        f"step: {formula.described({})} gives {steps[first]:g} at k = {k[first]:.0f}, "
        f"after {passes[first]:g} passes, but a step must be finite and not negative"
    )
    if -math.inf < steps[first] < 0:
        cause += "; max(0, ...) keeps it from falling below 0"
    elif k[first] == 0:
        cause += "; k and passes start at 0"
    raise ProblemError(cause)
