"""The terms that an interior-point method smooths: norms and bounds, each with its multipliers.

The barrier of the cone t ≥ ‖z‖, minimised over t, smooths ‖z‖ into ω - μ·log ω, where
ω = μ + √(μ² + ‖z‖²). Its gradient is z/ω. Newton's method is applied to ω·v = z with the multiplier
v as an unknown of its own, as in Andersen, Christiansen, Conn and Overton (2000), which keeps the
steps long as μ falls.
"""

import numpy as np

from ..duality.norms import Norms

_KEPT = 0.01
"""A step leaves at least this share of the distance to a boundary."""


class Cones:
    """Σ λ_g·‖x_g‖ over the groups of `norms`. Each vector has an entry for every column."""

    def __init__(self, norms: Norms) -> None:
        self.norms, self.weights = norms, norms.l1
        self.v = np.zeros(len(norms.l1))
        self.shares = (norms.l1 > 0) / norms.sums(np.ones(len(norms.l1)))
        """What a column counts for in a sum over the groups."""

    def change(self, x: np.ndarray, move: np.ndarray, mu: float) -> float:
        """How much the smoothed sum grows from x to x + move, computed without cancellation."""
        z, step = self.weights * x, self.weights * move
        before = np.hypot(mu, self.norms.lengths(z))
        after = np.hypot(mu, self.norms.lengths(z + step))
        growth = self.norms.sums(step * (2 * z + step)) / (before + after)
        return float(self.shares @ (growth - mu * np.log((mu + after) / (mu + before))))

    def linearise(self, x: np.ndarray, mu: float) -> None:
        """Set the gradient, its derivative in log μ, and the curvature across and along x."""
        z = self.weights * x
        length, self.direction = self.norms.lengths(z), self.norms.directions(z)
        radius = np.hypot(mu, length)
        omega = mu + radius
        self.target, self.drift = z / omega, -self.v * mu / radius
        self.gradient = self.weights * self.target
        outward = np.clip(self.norms.sums(self.v * self.direction), 0, 1) * length / radius
        self.kept = np.maximum(1 - outward, np.maximum(_KEPT * mu / radius, 1e-15))
        """The curvature along x as a share of that across it."""
        self.rate = self.weights / omega
        self.across = self.weights * self.rate
        self.gap = float(self.shares @ (length * (1 - length / omega)))

    def multipliers(self, move: np.ndarray, cut: float) -> np.ndarray:
        """v after a move of x, while μ loses the share `cut` of itself."""
        along = self.direction * self.norms.sums(self.direction * move)
        return self.target + self.rate * (move - along + self.kept * along) - cut * self.drift

    def accept(self, v: np.ndarray) -> None:
        """Take these multipliers, but stay inside the unit balls."""
        limit = 1 - _KEPT * (1 - self.norms.lengths(self.v))
        self.v = v * (limit / np.maximum(self.norms.lengths(v), limit))


class BoundsBarrier:
    """The barrier μ·Σ (distance/usual - log(distance)) of the finite bounds.

    Its first term keeps x from drifting away in a direction that changes no margin. `scales` is the
    size to expect of each coordinate. A column whose bounds are equal is fixed, and has no barrier.
    """

    def __init__(self, norms: Norms, scales: np.ndarray) -> None:
        self.fixed = np.nextafter(norms.lower, np.inf) >= norms.upper
        below = np.flatnonzero(np.isfinite(norms.lower) & ~self.fixed)
        above = np.flatnonzero(np.isfinite(norms.upper) & ~self.fixed)
        self.columns = np.concatenate([below, above])
        self.sides = np.repeat([1.0, -1.0], [len(below), len(above)])
        self.limits = np.concatenate([norms.lower[below], norms.upper[above]])
        self.usual = self.distances(norms.origin()) + scales[self.columns]
        self.z: np.ndarray | None = None

    def distances(self, x: np.ndarray) -> np.ndarray:
        return self.sides * (x[self.columns] - self.limits)

    def keep_inside(self, x: np.ndarray, point: np.ndarray) -> np.ndarray:
        """`point`, held back where it comes much nearer to a bound than x is."""
        least = np.maximum(_KEPT * self.distances(x), np.abs(np.spacing(self.limits)))
        near = self.distances(point) < least
        point = np.where(self.fixed, x, point)
        point[self.columns[near]] = (self.limits + self.sides * least)[near]
        return point

    def change(self, x: np.ndarray, point: np.ndarray, mu: float) -> float:
        linear = self.sides * (point - x)[self.columns] / self.usual
        return mu * float((linear - np.log(self.distances(point) / self.distances(x))).sum())

    def linearise(self, x: np.ndarray, mu: float) -> None:
        """Set the gradient and the curvature."""
        distances = self.distances(x)
        self.target = mu / distances
        self.z = self.target if self.z is None else np.maximum(self.z, _KEPT * self.target)
        self.rate = self.z / distances
        self.gradient = np.bincount(
            self.columns, self.sides * (mu / self.usual - self.target), len(x)
        )
        self.curvature = np.bincount(self.columns, self.rate, len(x))
        self.gap = mu * len(distances)

    def overshoot(self, move: np.ndarray) -> float:
        """The most by which a move takes a multiplier below 0, as a share of its target."""
        return float((self.rate * self.sides * move[self.columns] / self.target).max(initial=0)) - 1

    def accept(self, move: np.ndarray, cut: float) -> None:
        """Update the multipliers for a move."""
        assert self.z is not None
        z = (1 - cut) * self.target - self.rate * self.sides * move[self.columns]
        self.z = np.maximum(z, _KEPT * self.z)

    def snap(self, x: np.ndarray, point: np.ndarray, share: float) -> np.ndarray:
        """`point` on each bound from which it keeps less than this share of the distance of x."""
        near = self.distances(point) < share * self.distances(x)
        point = np.where(self.fixed, x, point)
        point[self.columns[near]] = self.limits[near]
        return point
