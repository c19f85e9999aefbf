"""A primal-dual interior-point method, for any of our losses with norms, bounds and l2.

Newton's method minimises the objective with its corners smoothed by a barrier of weight μ. Once it
is near that minimum, the tangent of the path of minima leads on to a smaller μ, and the same
tangent followed to μ = 0 gives a candidate for the optimum. No step depends on a column's units.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..composite import Composite
from ..deadline import Deadline
from ..duality import upper_bound
from ..duality.curvature import Curvature
from ..duality.norms import Norms
from ..duality.products import accurate_times, column_units
from .cones import BoundsBarrier, Cones
from .samples import CorneredSamples, SmoothSamples, corner_width, margin_scale
from .wide import Systems, WideSystem

_CENTRED = 0.2
"""Newton's decrement, squared, is at most this share of the gap near the path."""
_MOST_STEPS = 40
"""The most steps of Newton's method for one μ."""
_VANISHING = 0.1
"""What loses all but this share of itself on the way to μ = 0 is taken to end at 0."""


def iterates(
    problem: Composite, norms: Norms, deadline: Deadline, careful: bool
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Candidates for the optimum, each with its slopes, until μ is lost in rounding."""
    path = _Path(problem, norms, Systems(problem, deadline, careful))
    shrink = 0.2
    while path.mu > 1e-30 * path.first:
        steps, move, du = path.centre(deadline)
        end, end_du = path.direction(1.0)
        if not (np.isfinite(end).all() and np.isfinite(end_du).all()):
            return
        yield path.candidate(move, du, end, end_du)
        if path.count * path.mu < 1e-18 * abs(path.objective(path.x)):
            return
        shrink = max(shrink / 2, 0.01) if steps <= 1 else min(shrink * (1 + (steps > 3)), 0.3)
        cut = 1 - shrink
        path.advance(move + cut * (end - move), du + cut * (end_du - du), cut)


class _Path:
    """The point, the multipliers and μ."""

    def __init__(self, problem: Composite, norms: Norms, systems: Systems) -> None:
        self.problem, self.norms, self.systems = problem, norms, systems
        q = corner_width(problem)
        self.samples = SmoothSamples(problem) if q is None else CorneredSamples(problem, q)
        self.scales = margin_scale(problem) / column_units(problem.rows)
        self.cones, self.bounds = Cones(norms), BoundsBarrier(norms, self.scales)
        self.count = max(self.samples.count + self.cones.shares.sum() + len(self.bounds.sides), 1)
        origin = norms.origin()
        self.mu = self.first = (abs(self.objective(origin)) or 1.0) / self.count
        inset = 1 / (problem.d / self.scales + norms.l1 / self.mu + np.sqrt(norms.l2 / self.mu))
        inset = np.minimum(
            np.maximum(inset, 1e-6 * np.abs(origin)), (norms.upper - norms.lower) / 2
        )
        self.x = np.clip(origin, norms.lower + inset, norms.upper - inset)

    def objective(self, x: np.ndarray) -> float:
        return upper_bound(self.problem, self.norms, x)[0]

    def centre(self, deadline: Deadline) -> tuple[int, np.ndarray, np.ndarray]:
        """Step toward the path. Returns the number of steps taken, and the next step."""
        steps = 0
        while True:
            self.linearise()
            move, du = self.direction(0.0)
            done = self.is_centred(move, du) or steps == _MOST_STEPS or deadline.passed
            if done or not self.advance(move, du, 0.0):
                return steps, move, du
            steps += 1

    def linearise(self) -> None:
        problem, cones, bounds, x = self.problem, self.cones, self.bounds, self.x
        self.samples.linearise(accurate_times(problem.rows, x), self.mu)
        cones.linearise(x, self.mu)
        bounds.linearise(x, self.mu)
        self.gap = self.samples.gap + cones.gap + bounds.gap
        self.gradient = problem.n * problem.mean_row(self.samples.u) + self.norms.l2 * x
        self.gradient += cones.gradient + bounds.gradient
        # A column with no curvature at all takes a long step, but not an endless one.
        damping = self.mu / (1e3 * (self.scales + np.abs(x))) ** 2
        diagonal = self.norms.l2 + bounds.curvature + damping + 1e100 * damping * bounds.fixed
        if (edges := self.norms.edges) is None:
            self.D = Curvature(diagonal + cones.across * cones.kept)
        else:
            entries = cones.direction * np.sqrt(cones.across * (1 - cones.kept))
            Z = sparse.csc_array((entries, np.arange(len(x)), edges)).tocsr()
            self.D = Curvature(diagonal + cones.across, Z)
        self.system = self.systems(self.samples.W, self.D)

    def direction(self, cut: float) -> tuple[np.ndarray, np.ndarray]:
        """Newton's step for x and the slopes, if μ loses the share `cut` of itself."""
        drift = self.cones.weights * self.cones.drift + self.bounds.gradient
        # The slopes of a candidate are feasible only as far as their system is solved.
        tolerance = np.clip(0.01 * self.mu / self.first, 1e-12, 1e-3) if cut else 1e-3
        if isinstance(self.system, WideSystem):  # its error falls on the margins, near corners
            tolerance = min(tolerance, 1e-6)
        return self.system.solve(self.gradient - cut * drift, self.samples.offset(cut), tolerance)

    def is_centred(self, move: np.ndarray, du: np.ndarray) -> bool:
        shift = self.problem.margins(move)
        decrement = move @ (self.D @ move) + self.samples.W @ shift**2
        decrement += self.samples.propose(du)
        if decrement > _CENTRED * max(self.gap, self.mu):
            return False
        # A few terms can be far from the path and hardly show in that sum.
        lengths = self.norms.lengths(self.cones.multipliers(move, 0.0))
        outside = max(lengths.max() - 1, self.samples.overshoot, self.bounds.overshoot(move))
        return not outside > max(self.mu / self.first, 1e-12)

    def advance(self, move: np.ndarray, du: np.ndarray, cut: float) -> bool:
        """Take as much of a step as lowers the smoothed objective, and say if any did."""
        x, self.mu = self.x, self.mu * (1 - cut)
        self.samples.propose(du)
        for t in 0.5 ** np.arange(40):
            point = self.bounds.keep_inside(x, x + t * move)
            step = point - x
            change = self.samples.change(self.problem.margins(step), t, self.mu)
            change += self.cones.change(x, step, self.mu) + self.bounds.change(x, point, self.mu)
            if change + (self.norms.l2 * step) @ (x + step / 2) <= 0:
                self.x = point
                self.samples.accept(t)
                self.cones.accept(self.cones.multipliers(move, cut))
                self.bounds.accept(move, cut)
                return True
        return False

    def candidate(
        self, move: np.ndarray, du: np.ndarray, end: np.ndarray, end_du: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The end of the tangent, with exact zeros and bounds, unless the path itself is lower."""
        problem, norms = self.problem, self.norms
        near, far = self.bounds.keep_inside(self.x, self.x + move), self.x + end
        far[(norms.sums(far * near) <= _VANISHING * norms.sums(near**2)) & (norms.l1 > 0)] = 0
        far = np.clip(self.bounds.snap(near, far, _VANISHING), norms.lower, norms.upper)
        if self.objective(far) <= self.objective(near) + self.gap:
            return far, problem.n * (self.samples.u + end_du)
        return near, problem.n * (self.samples.u + du)
