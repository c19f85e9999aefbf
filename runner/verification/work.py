"""The work is measured from the margins at which the method has evaluated the loss.

- The slope of a row costs 1/n, at a point where that row has not been evaluated before.
- A slope that is computed again at a snapshot may be charged or not. Our methods do not charge it.
- A gradient that moves only w of the d coordinates costs about w/d of a whole one. `verify` finds w
  by shifting one slope, and counting the entries of x that change. A choice of entries by their
  size, as in top-k, needs the whole gradient.
- A gradient that never reaches x is free, such as one whose norm is only reported.
- Values of the loss are free. So are further slopes along one line or for one row, as in a line
  search or in SDCA.
"""

import time
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...problems import Problem
from ...solvers import Step
from .method import MethodUnderTest
from .places import Site
from .recording import CAPACITY, Call, Recorder

_PASSES = 40
_LEAST_STEPS = 8
_MOST_STEPS = 4000
_SECONDS = 1.5
_SAME = 1e-12
"""Margins that differ by less are one margin, computed twice."""


@dataclass
class RecordedRun:
    """The steps of a run, and the margins that it has evaluated."""

    method: MethodUnderTest
    problem: Problem
    recorder: Recorder
    steps: list[Step]
    ends: np.ndarray
    """How many margins had been recorded at each step."""

    @classmethod
    def of(cls, method: MethodUnderTest, problem: Problem) -> "RecordedRun":
        """Run a `method` on a `problem` for about 40 passes of measured work."""
        solver = method.solver_for(problem)
        recorder = Recorder(method.interpretable)
        steps, ends = [], []
        with recorder.installed():
            for step in method.steps(problem, solver=solver, prepare=recorder.prepare):
                if recorder.count > CAPACITY or not np.isfinite(step.x).all():
                    break
                steps.append(step)
                ends.append(recorder.count)
                if len(steps) == 1:
                    deadline = time.process_time() + _SECONDS
                since_first = recorder.count - ends[0]
                is_enough = since_first >= _PASSES * problem.n or since_first == 0
                is_late = time.process_time() > deadline or len(steps) >= _MOST_STEPS
                if len(steps) >= _LEAST_STEPS and (is_enough or is_late):
                    break
                # Epochs that double in length would soon take minutes.
                is_growing = len(ends) > 3 and ends[-1] - ends[-2] > 3 * (ends[1] - ends[0])
                if is_growing and is_enough and is_late:
                    break
        return cls(method, problem, recorder, steps, np.array(ends, int))

    @property
    def declared(self) -> np.ndarray:
        """The passes that each step declares."""
        return np.array([step.passes for step in self.steps])

    def shifted(self, count: int, recorder: Recorder) -> list[Step]:
        """Return the first `count` steps of the same run under a `recorder` that shifts results."""
        solver = self.method.solver_for(self.problem)
        with recorder.installed():
            steps = self.method.steps(self.problem, solver=solver, prepare=recorder.prepare)
            return list(islice(steps, count))

    def evaluations(self, ignored: Collection[Site] = ()) -> list[Call]:
        """Return the calls that stand for evaluations of the derivative, but for `ignored` sites.

        A product with the matrix is one only if the loss is never called on rows of its kind, all
        or some. Otherwise it has served the loss, or a line search.
        """
        n = self.problem.n
        calls = [call for call in self.recorder.calls if call.stop <= self.ends[-1]]
        calls = [call for call in calls if call.site not in ignored]
        of_loss = [call for call in calls if not call.is_product]
        has_all = any(call.stop - call.start == n for call in of_loss)
        has_some = any(call.stop - call.start != n for call in of_loss)
        products: dict[Site, list[Call]] = {}
        for call in calls:
            has_loss = has_all if call.stop - call.start == n else has_some
            if call.is_product and not has_loss:
                products.setdefault(call.site, []).append(call)
        for of_site in products.values():
            # Many products in the set-up alone are the search for a smoothness constant.
            if len(of_site) == 1 or of_site[-1].stop > self.ends[0]:
                of_loss += of_site
        return sorted(of_loss)


class MeasuredWork:
    """The work of each step of a recorded run, in passes.

    Args:
        run: The run.
        ignored: The sites whose calls do not count.
    """

    def __init__(self, run: RecordedRun, ignored: Collection[Site] = ()) -> None:
        self._run = run
        self.calls = run.evaluations(ignored)
        ranges = [np.arange(call.start, call.stop) for call in self.calls]
        positions = np.concatenate([np.empty(0, int), *ranges])
        margins = run.recorder.margins[positions]
        n = run.problem.n
        starts = _sweep_starts(margins, run.problem)
        in_sweep = np.zeros(len(margins), bool)
        for start in starts:
            in_sweep[start : start + n] = True
        first = _first_with_the_same_value(margins)
        is_fresh = first == np.arange(len(margins))
        self._steps = np.searchsorted(run.ends, positions, side="right")

        self.all_calls = self._by_step(np.ones(len(margins))) / n
        """Every evaluation, whether it is needed or not."""
        self.rows = self._by_step(is_fresh & ~in_sweep) / n
        """Single rows, each at a point where it had not been evaluated."""
        self.rows_again = self._by_step(in_sweep[first] & ~in_sweep) / n
        """Single rows, at a point where a full gradient had been computed."""
        self.all_rows = self._by_step(~in_sweep) / n
        visits = _visits(run, positions[~in_sweep])
        if visits < n * self.rows.sum():
            self.rows *= visits / (n * self.rows.sum())
        self.ends_with_sweep = np.zeros(len(run.steps), bool)
        """Whether a step's last work is a full gradient, which the next may be charged."""
        self.beginnings = np.union1d(positions[~in_sweep], positions[starts])
        """The position in the record of each single row, and of each full gradient."""
        self._sweeps = self._fresh_sweeps(margins, starts)

    def full_gradients(self, share: float = 1.0) -> np.ndarray:
        """Return the work of all rows at one point, if a step uses this `share` of the columns."""
        work = np.zeros(len(self._run.steps))
        for step, moved in self._sweeps:
            work[step] += 1.0 if moved is None else min(share, moved)
        return work

    @property
    def sweeps(self) -> int:
        """How often all rows were evaluated at a new point, for however few columns."""
        return len(self._sweeps)

    def least(self, share: float = 1.0) -> np.ndarray:
        """Return the least that each step must declare, if it uses this `share` of the columns."""
        return self.full_gradients(share) + share * self.rows

    def _by_step(self, weights: np.ndarray) -> np.ndarray:
        return np.bincount(self._steps, weights.astype(float), len(self._run.steps))

    def _fresh_sweeps(
        self, margins: np.ndarray, starts: np.ndarray
    ) -> list[tuple[int, float | None]]:
        """The step of each sweep at a new point, and the share of x that changes before the next.

        That share is None for a snapshot, which is a sweep that single rows follow.
        """
        n, d = self._run.problem.A.shape
        inverse = np.linalg.pinv(self._run.problem.A.toarray())
        points = np.array([inverse @ margins[start : start + n] for start in starts])
        sweeps: list[tuple[int, float | None]] = []
        for k, start in enumerate(starts):
            step = self._steps[start + n - 1]
            is_last = start + n == len(margins)
            self.ends_with_sweep[step] |= is_last or self._steps[start + n] > step
            if k and np.abs(points[:k] - points[k]).max(axis=1).min() < 100 * _SAME:
                continue
            is_snapshot = not is_last and (k + 1 == len(starts) or starts[k + 1] > start + n)
            if is_snapshot:
                sweeps.append((step, None))
            elif k < 2 or not _on_one_line(*points[k - 2 : k + 1]):
                neighbour = points[k - 1] if is_last else points[k + 1]
                moved = np.count_nonzero(np.abs(neighbour - points[k]) > 100 * _SAME)
                # No move says nothing: the next sweep has repeated this one.
                sweeps.append((step, share_of_columns(int(moved) or d, d)))
        return sweeps


def share_of_columns(count: int, d: int) -> float:
    """Return the share of a gradient to charge for `count` of its `d` entries, at the least."""
    if count >= 0.85 * d:  # The prox holds a few entries at 0.
        return 1.0
    # Blocks differ in width by a column, and may all be charged their mean.
    return max(count - 0.5, 1) / d


def _visits(run: RecordedRun, positions: np.ndarray) -> float:
    """At most how many products of a row with a point lie behind the margins at these positions.

    SDCA and implicit steps solve an equation in one variable, and so call the loss several times
    for one product. The products themselves show that, or else long runs of one label do.
    """
    n, recorder = run.problem.n, run.recorder
    sizes = [c.stop - c.start for c in recorder.calls if c.is_product and c.stop <= run.ends[-1]]
    products = sum(size for size in sizes if size != n)
    if products > len(positions) / 100:
        return products
    labels = recorder.labels[positions]
    if len(labels) < n or not labels.all():
        return len(positions)
    shares = np.unique(run.problem.y, return_counts=True)[1] / n
    rows = float(np.count_nonzero(np.diff(labels)) / (1 - shares @ shares))
    # Two calls for a row are SARAH's. The estimate is rough, and so is taken low.
    return 0.9 * rows if len(labels) > 2.6 * rows else len(positions)


def _sweep_starts(margins: np.ndarray, problem: Problem) -> np.ndarray:
    """Where the margins of all rows at one point begin. They are a vector in the range of A."""
    n = problem.n
    if len(margins) < n:
        return np.empty(0, int)
    A = problem.A.toarray()
    normal = np.random.default_rng(0).normal(size=n)
    normal -= A @ np.linalg.lstsq(A, normal)[0]
    sizes = np.correlate(np.abs(margins), np.abs(normal))
    starts: list[int] = []
    for start in np.flatnonzero(np.abs(np.correlate(margins, normal)) <= _SAME * sizes):
        if not starts or start >= starts[-1] + n:
            starts.append(int(start))
    return np.array(starts, int)


def _first_with_the_same_value(values: np.ndarray) -> np.ndarray:
    """For each value, the position of the first that equals it but for rounding."""
    if not len(values):
        return np.empty(0, int)
    order = np.argsort(values)
    begins_group = np.diff(values[order], prepend=-np.inf) > _SAME
    first_of_group = np.minimum.reduceat(order, np.flatnonzero(begins_group))
    first = np.empty(len(values), int)
    first[order] = first_of_group[np.cumsum(begins_group) - 1]
    return first


def _on_one_line(first: np.ndarray, second: np.ndarray, third: np.ndarray) -> bool:
    """Whether three points are those of a line search, whose slopes need no sweep over the data."""
    along, move = second - first, third - second
    if not along.any():
        return False
    across = move - along * (along @ move) / (along @ along)
    return bool(np.linalg.norm(across) < 10 * _SAME)
