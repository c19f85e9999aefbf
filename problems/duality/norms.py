"""The regularisation of a problem as vectors, with the intercept as one more column."""

from typing import NamedTuple

import numpy as np

from ..composite import Composite

EPSILON = float(np.finfo(float).eps)


class Norms(NamedTuple):
    """R(x) = Σ λ_g·‖x_g‖₂ + Σ (l2ⱼ/2)·xⱼ² over groups g, for x between `lower` and `upper`.

    Each vector has an entry for every column. In a group of several columns λ and l2 are the same
    for all, and there are no bounds.
    """

    l1: np.ndarray
    """The λ of each column's group."""
    l2: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    edges: np.ndarray | None = None
    """Where each group starts, followed by d. It is None if each column is a group of its own."""

    @classmethod
    def of(cls, problem: Composite) -> "Norms | None":
        """The problem's regularisation, or None if its penalty is not a sum of norms."""
        d, penalty = problem.features, problem.penalty
        if (weights := penalty.norm_weights(d)) is None:
            return None
        edges, free = None, np.zeros(problem.d - d)
        if len(weights) < d:
            edges = np.union1d(penalty.edges(d), problem.d)
            weights = np.repeat(weights, np.diff(penalty.edges(d)))
        l1, l2 = np.append(problem.l1 * weights, free), np.append(np.full(d, problem.l2), free)
        return cls(l1, l2, *(problem.bounds() if penalty.bounded else _no_bounds(problem.d)), edges)

    @classmethod
    def of_intercept(cls, d: int, K: int = 1) -> "Norms":
        """A regularisation that leaves only the last K of d columns free."""
        weights = np.append(np.ones(d - K), np.zeros(K))
        return cls(weights, weights, *_no_bounds(d))

    @classmethod
    def freeing(cls, free: np.ndarray, x: np.ndarray) -> "Norms":
        """No penalty, but bounds that hold all columns other than the `free` ones as in x."""
        zeros = np.zeros(len(x))
        return cls(zeros, zeros, np.where(free, -np.inf, x), np.where(free, np.inf, x))

    def take(self, chosen: np.ndarray) -> "Norms":
        """The same on some of the columns, in order. The others must be 0."""
        edges = None if self.edges is None else np.unique(np.searchsorted(chosen, self.edges))
        return Norms(*(vector[chosen] for vector in self[:4]), edges)  # type: ignore

    @property
    def bounded(self) -> bool:
        return bool(self.lower.max(initial=-np.inf) > -np.inf or np.isfinite(self.upper).any())

    @property
    def free(self) -> np.ndarray:
        """Whether each column is without any penalty or bound."""
        return (self.l1 == 0) & (self.l2 == 0) & np.isinf(self.lower) & np.isinf(self.upper)

    def origin(self) -> np.ndarray:
        """The point nearest to 0 that is within the bounds."""
        return np.clip(0.0, self.lower, self.upper)

    def sums(self, v: np.ndarray) -> np.ndarray:
        """For each column, the sum of v over its group."""
        if self.edges is None:
            return v
        return np.repeat(np.add.reduceat(v, self.edges[:-1]), np.diff(self.edges))

    def lengths(self, v: np.ndarray) -> np.ndarray:
        """For each column, the norm of v on its group."""
        return np.abs(v) if self.edges is None else np.sqrt(self.sums(v * v))

    def directions(self, v: np.ndarray) -> np.ndarray:
        """v with each nonzero group scaled to length 1."""
        if self.edges is None:
            return np.sign(v)
        lengths = self.lengths(v)
        return v / np.where(lengths > 0, lengths, 1)

    def shrink(self, v: np.ndarray, by: np.ndarray) -> np.ndarray:
        """v with each group made shorter by so much, but not past 0."""
        return self.directions(v) * np.maximum(self.lengths(v) - by, 0)

    def value(self, x: np.ndarray) -> float:
        """R(x), for an x within the bounds."""
        return float((x * (self.l1 * self.directions(x) + self.l2 / 2 * x)).sum())

    def nearest_subgradient(self, x: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The subgradient of R at x that is nearest to v."""
        within = self.directions(v) * np.minimum(self.lengths(v), self.l1)
        nearest = np.where(self.lengths(x) > 0, self.l1 * self.directions(x) + self.l2 * x, within)
        blocked = ((x <= self.lower) & (v < nearest)) | ((x >= self.upper) & (v > nearest))
        return np.where(blocked, v, nearest)

    def least_subgradient(self, x: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """The shortest vector in gradient + ∂R(x)."""
        if self.edges is None:
            return gradient + self.nearest_subgradient(x, -gradient)
        smooth = gradient + self.l1 * self.directions(x) + self.l2 * x
        return np.where(self.lengths(x) > 0, smooth, self.shrink(gradient, self.l1))

    def unlimited(self, v: np.ndarray) -> np.ndarray:
        """The columns where neither l2 nor a bound stops x from growing in the direction of v."""
        return (self.l2 == 0) & np.where(v > 0, self.upper == np.inf, self.lower == -np.inf)

    def scale_within(self, v: np.ndarray, among: np.ndarray) -> float:
        """The largest s ≤ 1 for which no group of s·v is longer than its λ, among some columns."""
        lengths, limits = self.lengths(v), self.l1 * (1 - 6 * EPSILON)
        over = among & (lengths > limits)
        return float((limits[over] / lengths[over]).min(initial=1.0))

    def conjugate(self, v: np.ndarray) -> float:
        """An upper bound on R*(v) that allows for rounding, both here and in v."""
        limits = self.l1 * (1 - 3 * EPSILON)
        excess = self.shrink(v, limits)
        at = np.flatnonzero((excess != 0) | (self.lower > 0) | (self.upper < 0))
        with np.errstate(divide="ignore", over="ignore"):
            x = np.divide(excess[at], self.l2[at], out=np.zeros(len(at)), where=excess[at] != 0)
        x = np.clip(x, self.lower[at], self.upper[at])
        if not np.isfinite(x).all():
            return np.inf
        gains = v[at] * x
        cost = self._replace(l1=limits).take(at).value(x)
        return float(gains.sum() - cost + 3 * EPSILON * (np.abs(gains).sum() + cost))


def _no_bounds(d: int) -> tuple[np.ndarray, np.ndarray]:
    return np.broadcast_to(-np.inf, d), np.broadcast_to(np.inf, d)
