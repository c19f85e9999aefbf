"""The inner loop as the methods see it: iterates in, iterates out, whichever kernel runs."""

from collections.abc import Generator, Iterable
from copy import copy, deepcopy
from functools import cached_property
from typing import Any, Self

import numpy as np

from ....native.jit import kernel
from ....native.loads import records
from ....problems import Problem
from ....problems.blocks import Blocks
from ....problems.gradient import Linearisation
from ...base import Step
from ...epoch_log import EpochLog, without_points
from ...sampling import Samples
from .affine import affine_steps
from .blockwise import blockwise_steps
from .choice import CACHED, has_a_lazy_kernel
from .closed_form import idle_step
from .deferred import defer_mean
from .dense import dense_steps
from .frequent import Frequent, find_frequent
from .lazy import lazy_steps
from .lazy_state import LazyState
from .multiclass import class_steps
from .occupancy import occupancy, rows_in_block
from .rare import empty_queue
from .step import LABEL, MARGIN, SLOPE, WEIGHT, Batch, Iterates, StepRule
from .support import find_support, steps_to_decay
from .visits import is_stable, tabulate

_NOTHING = np.empty(0)
_RESIDUE = 1e-12
"""A mean of zeros is summed from terms that cancel. This much of the largest entry is left over."""


class InnerLoop:
    """The state of one run of the shared step, which step.py describes.

    `run` and its two variants take steps, and yield the inner points that the `log` asks for.
    """

    def __init__(
        self,
        problem: Problem,
        x: np.ndarray,
        blocks: Blocks,
        kernel: str,
        refresh: bool = False,
        log: EpochLog | None = None,
    ) -> None:
        self.log = log or EpochLog(problem)
        self._problem, self._asked = problem, kernel
        self._blocks = blocks
        self._frequent: dict[int, Frequent] = {}
        """The frequent columns, under the size of the batch that they were chosen for."""
        if problem.K > 1:
            samples = np.zeros((problem.n, 2, problem.K))
        else:
            samples = records(problem.n)
            samples[:, LABEL], samples[:, WEIGHT] = problem.y, 1.0
        mean = np.zeros(problem.d + 1)
        self._state = Iterates(x.copy(), problem.zeros(), problem.zeros(), mean, samples)
        self._anchor = self._state.z
        self._rule = StepRule(
            problem.compiled_loss, blocks.width, 0.0, 0.0, 1.0, 0.0, False, refresh
        )

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """A loop with its own iterates. It shares the data, the tables and the kernels' room."""
        other = copy(self)
        other._state, other._anchor = deepcopy((self._state, self._anchor), memo)
        return other

    @property
    def kernel(self) -> str:
        """The kernel in use. It is the dense one where the lazy form fails or would lose digits."""
        problem = self._problem
        possible = has_a_lazy_kernel(problem, self._blocks, self._rule.refresh)
        possible = possible and is_stable(self._rule, problem.l2)
        return "lazy" if self._asked == "lazy" and possible else "dense"

    @property
    def x(self) -> np.ndarray:
        x = self._problem.zeros()
        self._add_iterate(x, 1.0, 1.0)
        return self._problem.project(x)

    def current(self) -> Step:
        """The iterate, as a point for the log."""
        return Step(self.x, 0)

    def move_to(self, x: np.ndarray) -> None:
        """Go on from x. Only a method without momentum can."""
        self._state.z[:] = x

    def move_x_to(self, x: np.ndarray) -> None:
        """With momentum, go on from x and leave z as it is."""
        gamma = self._rule.gamma
        self._state.xi[:] = x - self._anchor - gamma * (self._state.z - self._anchor)

    def weigh_rows(self, weights: np.ndarray) -> None:
        """Make up for rows that are drawn with probability 1/(n·weight)."""
        self._state.samples[:, WEIGHT] = weights

    def set_snapshot(self, snapshot: Linearisation) -> None:
        self._state.samples[:, MARGIN] = snapshot.margins
        self._state.samples[:, SLOPE] = snapshot.slopes
        self._state = self._state._replace(g=snapshot.gradient)

    def set_step(self, eta: float) -> None:
        self._rule = self._rule._replace(eta=float(eta))
        self.log.step_size = float(eta)

    def set_momentum(self, alpha2: float, alpha3: float, anchor: np.ndarray) -> None:
        """Couple with these weights, toward the snapshot `anchor`. x and z stay as they are."""
        old, gamma = self._rule.gamma, alpha2 / (alpha2 + alpha3)
        z, xi = self._state.z, self._state.xi
        _accumulate(xi, old - gamma, z, 1 - old, self._anchor, gamma - 1, anchor)
        self._anchor = anchor
        self._rule = self._rule._replace(
            alpha1=max(1.0 - alpha2 - alpha3, 0.0),
            gamma=gamma,
            c=alpha2 * len(self._blocks) - gamma,
            momentum=True,
        )

    def run(self, epoch: Iterable[Samples]) -> Generator[Step, None, np.ndarray]:
        """Take the steps and return the last x."""
        for draws in epoch:
            yield from self._logged_steps(draws)
        return self.x

    def run_and_pick(
        self, sigma: int, epoch: Iterable[Samples]
    ) -> Generator[Step, None, np.ndarray]:
        """Take the steps and return x as it was after `sigma` of them."""
        chosen = None
        for draws in epoch:
            if chosen is None and sigma <= len(draws.rows):
                chosen = yield from self.run([draws.take(slice(sigma))])
                draws = draws.take(slice(sigma, None))
            sigma -= len(draws.rows)
            yield from self._logged_steps(draws)
        return self.x if chosen is None else chosen

    def run_and_average(
        self, m: int, epoch: Iterable[Samples], log_ratio: float = 0.0
    ) -> Generator[Step, None, np.ndarray]:
        """Take m steps and return the mean x, each weighing exp(log_ratio) times the last."""
        mean, rule = self._state.mean[:-1], self._rule
        mean[:], total, done = 0.0, 0.0, 0
        for draws in epoch:
            # Counted back from the last step, the weights cannot overflow.
            omega = np.exp(log_ratio * np.arange(done + 1.0 - m, done + 1 - m + len(draws.rows)))
            weight, decayed = _influences(omega, rule.alpha1, rule.gamma, rule.c)
            self._add_iterate(mean, weight, decayed)
            yield from self._logged_steps(draws, omega)
            total, done = total + weight, done + len(draws.rows)
        x = np.empty(self._problem.d)
        _finish_mean(mean, total, _RESIDUE * max(mean.max(), -mean.min()), self._state.z, x)
        return self._problem.project(x)

    def last(self, epoch: Iterable[Samples]) -> np.ndarray:
        """`run`, without the inner points."""
        return without_points(self.run(epoch))

    def iterate_at(self, sigma: int, epoch: Iterable[Samples]) -> np.ndarray:
        """`run_and_pick`, without the inner points."""
        return without_points(self.run_and_pick(sigma, epoch))

    def mean(self, m: int, epoch: Iterable[Samples], log_ratio: float = 0.0) -> np.ndarray:
        """`run_and_average`, without the inner points."""
        return without_points(self.run_and_average(m, epoch, log_ratio))

    def _add_iterate(self, target: np.ndarray, weight: float, xi_weight: float) -> None:
        gamma, (z, xi, *_) = self._rule.gamma, self._state
        _accumulate(target, xi_weight, xi, weight * gamma, z, weight * (1 - gamma), self._anchor)

    @cached_property
    def _coordinates(self) -> np.ndarray:
        return records(self._problem.d + 1)

    @cached_property
    def _occupancy(self) -> np.ndarray | None:
        if self._rule.refresh:
            return None  # Every drawn row renews its stored slope, whatever the block.
        return occupancy(self._problem, self._blocks)

    def _logged_steps(
        self, draws: Samples, omega: np.ndarray = _NOTHING
    ) -> Generator[Step, None, int]:
        def advance(numbers: range, loop: InnerLoop) -> None:
            part = slice(numbers.start, numbers.stop)
            loop._advance(draws.take(part), omega[part])

        steps, size = draws.rows.shape
        cost = size / (self._problem.n * len(self._blocks))
        return self.log.steps(range(steps), cost, self, advance, InnerLoop.current)

    def _advance(self, draws: Samples, omega: np.ndarray) -> None:
        steps, size = draws.rows.shape
        if not steps:
            return
        problem, rule, state = self._problem, self._rule, self._state
        if problem.K > 1:
            self._advance_classes(draws, omega)
            return
        batch = Batch(np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size))
        if self.kernel == "dense":
            advance = self._advance_wide if problem.d > CACHED else self._advance_dense
            advance(draws, omega, batch)
            return
        shared = problem.rows, rule, state, draws, omega, batch
        idle = idle_step(rule.eta, problem.l1, problem.l2, steps)
        visits = tabulate(rule, draws.blocks, len(self._blocks), omega, idle.q)
        lazy = LazyState(self._coordinates, state.mean if len(omega) else _NOTHING, visits, idle)
        if len(self._blocks) == 1 or rule.refresh:
            lazy_steps(*shared, lazy, problem.features if problem.intercept else None)
        else:
            self._advance_blockwise(draws, omega, batch, lazy)

    def _advance_wide(self, draws: Samples, omega: np.ndarray, batch: Batch) -> None:
        """Take dense steps that fetch less of the vectors, which are too long for the cache."""
        problem, rule, state, blocks = self._problem, self._rule, self._state, self._blocks
        steps, has_mean = len(draws.rows), len(omega) > 0
        support = find_support(problem, blocks, rule, state, steps, has_mean)
        of_z = _NOTHING
        if has_mean:
            omega, of_z = defer_mean(omega, draws.blocks, len(blocks))
        early = steps_to_decay(rule)
        if support is None and 0 < early < steps:
            # A new snapshot spreads ξ over all columns that were ever nonzero, but not for long.
            self._advance_dense(draws.take(slice(early)), omega[:early], batch, of_z[:early])
            draws, omega, of_z = draws.take(slice(early, None)), omega[early:], of_z[early:]
            support = find_support(problem, blocks, rule, state, steps - early, has_mean)
        self._advance_dense(draws, omega, batch, of_z, support)

    def _advance_dense(
        self,
        draws: Samples,
        omega: np.ndarray,
        batch: Batch,
        of_z: np.ndarray = _NOTHING,
        support: np.ndarray | None = None,
    ) -> None:
        problem, rule = self._problem, self._rule
        room = np.empty(0 if problem.penalty.separable else rule.width)
        meets_block = rows_in_block(self._occupancy, draws)
        shared = problem.rows, rule, self._state, draws, omega, batch, problem.compiled_penalty
        dense_steps(*shared, self._blocks.edges, room, meets_block, of_z, support)

    def _advance_classes(self, draws: Samples, omega: np.ndarray) -> None:
        problem, size = self._problem, draws.rows.shape[1]
        start, stop = np.zeros((2, size), np.int64)
        batch = Batch(start, stop, np.zeros((size, 2, problem.K)))
        shared = problem.rows, problem.y, self._rule, self._state
        penalty, room = problem.compiled_penalty, np.empty(self._rule.width)
        if self.kernel == "lazy":
            affine_steps(*shared, draws.rows, penalty)
        else:
            class_steps(*shared, draws, omega, batch, penalty, self._blocks.edges, room)

    def _advance_blockwise(
        self, draws: Samples, omega: np.ndarray, batch: Batch, lazy: LazyState
    ) -> None:
        problem, state, size = self._problem, self._state, draws.rows.shape[1]
        if size not in self._frequent:
            self._frequent = {size: find_frequent(problem, self._blocks, size)}
        frequent, vectors = self._frequent[size], state[:4]
        z, xi, g, mean = (np.append(0.0, v[frequent.columns]) for v in vectors)
        swept = Iterates(z, xi, g, mean, state.samples)
        penalty = problem.compiled_penalty._replace(features=len(swept.z) - problem.intercept)
        shared = problem.rows, self._rule, state, draws, omega, batch, lazy
        blockwise_steps(*shared, empty_queue(problem.rows), frequent, swept, penalty)
        for whole, part in zip(vectors, swept, strict=False):
            whole[frequent.columns] = part[1:]


@kernel
def _accumulate(
    target: np.ndarray, a: float, u: np.ndarray, b: float, v: np.ndarray, c: float, w: np.ndarray
) -> None:
    for j in range(len(target)):
        target[j] += a * u[j] + b * v[j] + c * w[j]


@kernel
def _influences(weights: np.ndarray, alpha1: float, gamma: float, c: float) -> tuple[float, float]:
    """Replace the weights of the x's by ω, those of the changes in z.

    Returns the weights of the z and of the ξ from which the steps start.
    """
    plain = decayed = 0.0
    for k in range(len(weights) - 1, -1, -1):
        plain += weights[k]
        decayed = weights[k] + alpha1 * decayed
        weights[k] = gamma * plain + c * decayed
    return plain, alpha1 * decayed


@kernel
def _finish_mean(
    sums: np.ndarray, total: float, noise: float, z: np.ndarray, x: np.ndarray
) -> None:
    for j in range(len(x)):
        x[j] = 0.0 if (z[j] == 0) & (abs(sums[j]) < noise) else sums[j] * (1 / total)
