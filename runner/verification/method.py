"""The problems on which a method is checked, and how it is run on them.

The data has 19 columns, and rows of norm 1 at most. By default it has 320 rows, or 8 batches if a
parameter that is called `b` or has `batch` in its name asks for more.

All problems are convex. They have l1 and l2 as far as the method takes those, and the first two
losses that it takes, starting with `logistic` and `squared`. A method of yours that accepts
`multiclass` goes through the checks again with `multinomial`, and one that accepts a smooth penalty
must reach the optimum under one. Other penalties and the intercept are not tried.
"""

import math
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...plugins import Origin, active
from ...problems import LOSSES, Formulation, Problem
from ...solvers import Solver, Step
from ..errors import ConfigError
from ..jobs.loop import Clock, checked_steps, explaining_assignments
from ..jobs.specs import Spec, sealed
from .small_problems import make_problem

ROWS = 320
"""The usual sizes of a batch divide it."""
COLUMNS = 19
"""It is no usual size of a batch, so a batch's matrix is not taken for its transpose."""
_LARGEST_BATCH = 1024
_PENALTIES = (1, 1), (1, 0), (0, 1), (0, 0)
"""Whether l1 and l2 are used. The first pair that a method takes is the one for its checks."""


@dataclass
class MethodUnderTest:
    """A solver with its parameters, and the seed and the size of its problems."""

    spec: Spec
    seed: int = 0
    rows: int | None = None
    on_step: Callable[[], None] = lambda: None
    """It is called before every step, as a sign of life."""
    interpretable: bool = False
    """Whether it has kernels of the user's that have been seen to run as plain Python."""
    only_loss: str | None = None
    """The loss of all its problems, in place of the first that it takes."""

    @cached_property
    def n(self) -> int:
        """The rows of a problem: by default a multiple of the batch, and at least 8 batches."""
        if self.rows:
            return self.rows
        batch = 1
        for name, value in self.spec.sample:
            is_batch = name == "b" or "batch" in name.lower()
            if is_batch and isinstance(value, int) and name not in self.spec.formulas:
                batch = max(batch, min(value, _LARGEST_BATCH))
        return batch * max(math.ceil(ROWS / batch), 8)

    @cached_property
    def losses(self) -> list[str]:
        """The convex built-in losses that it takes, with the most usual first."""
        if self.only_loss:
            return [self.only_loss]
        taken = []
        for loss in dict.fromkeys(["logistic", "squared", *LOSSES]):
            if Formulation(loss).convex and self._penalties(loss, 0.01, 0.01) is not None:
                taken.append(loss)
        if not taken:
            reason = self.spec.refusal_of(Formulation("logistic", 0.01, 0.01))
            raise ConfigError(
                f"the solver takes no convex built-in loss, so it cannot be checked: {reason}"
            )
        return sorted(taken, key=lambda loss: Formulation(loss).multiclass)

    def on_classes(self) -> "MethodUnderTest | None":
        """Return it on a loss with a margin for each class, if it takes one beside other losses."""
        first, *_, last = self.losses * 2
        if Formulation(first).multiclass or not Formulation(last).multiclass:
            return None
        return replace(self, only_loss=last)

    def _penalties(self, loss: str, l1: float, l2: float) -> tuple[float, float] | None:
        for has_l1, has_l2 in _PENALTIES:
            if not self.spec.refusal_of(Formulation(loss, has_l1 * l1, has_l2 * l2)):
                return has_l1 * l1, has_l2 * l2
        return None

    def penalised(self, problem: Problem, l1: float, l2: float) -> Problem:
        """Give a `problem` those of two weights that the method takes.

        `l1` is a share of λ_max, and `l2` a share of the smoothness of the mean loss.
        """
        l1 *= np.abs(problem.gradient(problem.zeros())).max()
        curvature = problem.loss.smoothness if problem.loss.smooth else 0.25
        l2 *= curvature * np.linalg.norm(problem.A.toarray(), 2) ** 2 / problem.n
        return problem.with_weights(*self._penalties(problem.loss.name, l1, l2) or (l1, l2))

    def ordinary_problem(self, loss: str | None = None, row_norm: float = 1.0) -> Problem:
        """Return a well-conditioned sparse problem, in which a row and a column are empty."""
        loss = loss or self.losses[0]
        problem = make_problem(
            self.n, COLUMNS, 0.4, loss, seed=self.seed, gaps=True, longest_row=row_norm
        )
        return self.penalised(problem, 0.15, 0.25)

    def without(self, key: str) -> "MethodUnderTest":
        """Return it with the parameter `key` at its default, if a built-in method declares that."""
        for base in type(self.spec.sample).__mro__:
            is_ours = Origin.is_built_in(base) and key in getattr(base, "model_fields", ())
            if is_ours and self.spec.params.get(key):
                return replace(self, spec=self.spec.without(key))
        return self

    def takes_a_start(self, problem: Problem) -> bool:
        """Return whether it can start from a point other than 0 on this `problem`."""
        return not self.spec.refusal_of(problem.formulation._replace(start=True))

    def solver_for(self, problem: Problem) -> Solver:
        """Return a new instance, with the values that it uses on this `problem`."""
        self.on_step()
        with active(self.spec.origin), explaining_assignments():
            return self.spec.on(problem.copy()).build().resolve(sealed(problem))

    def steps(
        self,
        problem: Problem,
        seed: int = 0,
        x: np.ndarray | None = None,
        solver: Solver | None = None,
        prepare: Callable[[Problem], Problem] = lambda problem: problem,
    ) -> Generator[Step, None, None]:
        """Yield its steps as a trial would take them, each with its own copy of x.

        Args:
            problem: It gets a copy.
            seed: The number of the trial.
            x: The start, which is 0 by default.
            solver: An instance from `solver_for`. By default a new one.
            prepare: It may change the copy of the problem.
        """
        solver = solver or self.solver_for(problem)
        start = problem.origin() if x is None else x.copy()
        rng = np.random.default_rng([self.seed, seed])
        steps = checked_steps(solver, prepare(sealed(problem)), start, rng, Clock())
        with closing(steps):
            for step in steps:
                yield step._replace(x=step.x.copy())
                self.on_step()


def limited(steps: Iterable[Step], least: int, passes: float, seconds: float) -> Iterator[Step]:
    """Yield `steps` until there have been `least` of them and they declare so many `passes`.

    Neither limit is enough alone, since a step may be tiny and the passes may be wrong. From the
    fourth step on, it also ends when the steps after the first have taken so many CPU `seconds`.
    """
    declared = 0.0
    deadline = math.inf
    for count, step in enumerate(steps, 1):
        yield step
        declared += step.passes
        if count == 1:  # The first step may have been compiled.
            deadline = time.process_time() + seconds
        if count >= least and not declared < passes:
            return
        if count >= 4 and time.process_time() > deadline:
            return
