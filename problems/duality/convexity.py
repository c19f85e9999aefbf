"""Tests a user's loss and penalty for what a duality gap assumes of them.

Each is tried at fixed points that span many orders of magnitude. A failure is a proof that the
part is not what it should be. To pass is only evidence.
"""

from collections.abc import Callable

import numpy as np

from ...native.proximal import proximal_map
from ...plugins import PluginError
from ...plugins.errors import in_one_line
from ..composite import Composite
from ..penalties import Penalty

_TOLERANCE = 1e-9
"""An inequality may fail by this share of its terms, which allows for rounding."""
_CANCELLATION = 1e-13
"""It may also fail by this much, since a formula such as √(1 + x²) - 1 loses a small value."""
_LABELS = 24
_DECADES = 7
"""The points have sizes from 10⁻⁷ to 10⁷."""
_LARGEST_FOR_A_PROX = 300.0
"""A prox that iterates to an absolute tolerance might never end at much larger points."""
_PROX_ERROR = 1e-11
"""Such a prox may be this far from the minimum."""
_ROUNDS = 300
_LEAST_ROUNDS = 12
_ENTRIES = 300_000
"""A penalty is tried in fewer rounds once they would take more entries than this."""


def fault(problem: Composite) -> str | None:
    """Return why no duality gap holds for a `problem`, as a clause, or None if it has passed."""
    if not problem.convex:
        return "the loss or the penalty says that it is not convex"
    loss, penalty, known = problem.loss, problem.penalty, problem._faults
    # Without l1, the penalty is only its bounds.
    key = "penalty" if problem.l1 else "bounds"
    if "loss" not in known:
        test = _fault_of_class_loss if problem.K > 1 else _fault_of_loss
        known["loss"] = _tried(test, problem, f"the loss {loss.name}", loss.built_in)
    if key not in known:
        subject = f"the penalty {penalty.name}"
        known[key] = _tried(_fault_of_penalty, problem, subject, penalty.built_in)
    return known["loss"] or known[key]


def _tried(
    test: Callable[[Composite, int], str | None], problem: Composite, subject: str, is_ours: bool
) -> str | None:
    """What a test finds. A part that raises at extreme points is tried at ordinary ones."""
    if is_ours:
        return None
    for decades in _DECADES, 1:
        try:
            with np.errstate(all="ignore"):
                return test(problem, decades)
        except PluginError:
            raise
        except Exception as error:
            cause = in_one_line(error)
    return f"{subject} cannot be tested for convexity, as it raises {cause}"


def _exceeds(larger: np.ndarray, smaller: np.ndarray, size: np.ndarray | float) -> np.ndarray:
    """Where the one is larger beyond rounding, in a calculation with terms of this `size`."""
    return larger > smaller + _TOLERANCE * (np.abs(smaller) + size) + _CANCELLATION


def _fault_of_loss(problem: Composite, decades: int) -> str | None:
    loss, labels = problem.loss, np.unique(problem.y)
    labels = labels[np.unique(np.linspace(0, len(labels) - 1, _LABELS).astype(int))]
    typical = float(np.abs(loss.value(np.zeros(problem.n), problem.y)).mean())
    # No good point has a loss this large, and a formula may cap it there against overflow.
    ceiling = 1e3 * problem.n * max(typical, 1.0)
    for label in labels:
        m = _margins_for(label, np.abs(labels).max(), decades)
        y = np.full(len(m), label)
        values = np.asarray(loss.value(m, y), np.float64)
        for stride in 1, 4, 16, 64:
            left, middle, right = (
                slice(-2 * stride),
                slice(stride, -stride),
                slice(2 * stride, None),
            )
            share = (m[middle] - m[left]) / (m[right] - m[left])
            chord = (1 - share) * values[left] + share * values[right]
            above = _exceeds(values[middle], chord, typical) & (values[middle] < ceiling)
            if above.any():
                return (
                    f"the loss {loss.name} is not convex: for the label {label:g} it lies above "
                    f"a chord at the margin {min(m[middle][above], key=abs):.3g}"
                )
        if loss.conjugate is not None:
            u = np.clip(loss.derivatives(m, y), *loss.derivative_range(y))
            size = np.abs(u * m) + np.abs(values) + typical
            above = _exceeds(u * m - values, loss.conjugate(u, y), size) & (values < ceiling)
            if above.any():
                return (
                    f"the conjugate of the loss {loss.name} does not belong to its value: for the "
                    f"label {label:g} it is too small at the slope {u[above.argmax()]:.3g}"
                )
    return None


def _fault_of_class_loss(problem: Composite, decades: int) -> str | None:
    """The same for K margins, at random points. A tangent tests the derivative too."""
    loss, rng = problem.loss, np.random.default_rng(0)
    rows = max(_ENTRIES // (10 * problem.K), 100)
    y = rng.integers(problem.K, size=rows)
    sizes = 10 ** rng.uniform(-decades, min(decades, 2), (rows, 1))
    m = sizes * rng.normal(size=(rows, problem.K))
    move = sizes * 10 ** rng.uniform(-3, 0.5, (rows, 1)) * rng.normal(size=m.shape)
    values, u = loss.value(m, y), loss.derivatives(m, y)
    size = np.abs(values) + np.abs(u * m).sum(axis=1)
    if _exceeds(values + (u * move).sum(axis=1), loss.value(m + move, y), size).any():
        return (
            f"the loss {loss.name} is not convex, or its derivative does not belong to its value: "
            "it lies below a tangent"
        )
    if loss.conjugate is None:
        return None
    # The gap takes it at slopes that are scaled toward 0.
    for slopes in u, u * rng.random((rows, 1)):
        if _exceeds((slopes * m).sum(axis=1) - values, loss.conjugate(slopes, y), size).any():
            return f"the conjugate of the loss {loss.name} is too small for its value"
    return None


def _margins_for(label: float, largest_label: float, decades: int) -> np.ndarray:
    """Margins in order, which lie closest together around 0 and around the label."""
    low, high = sorted([1.0, largest_label or 1.0])
    offsets = np.geomspace(low / 10**decades, high * 10**decades, 700)
    offsets = np.concatenate([-offsets, [0.0], offsets])
    return np.union1d(offsets, label + offsets)


def _fault_of_penalty(problem: Composite, decades: int) -> str | None:
    return _PenaltyTest(problem, decades).fault()


class _PenaltyTest:
    """Tries all groups of the penalty at once, each at points of a size of its own."""

    def __init__(self, problem: Composite, decades: int) -> None:
        self.least, self.greatest = 10.0**-decades, 10.0**decades
        self.penalty, self.d, self.weighted = problem.penalty, problem.features, problem.l1 > 0
        self.compiled = self.penalty.compiled(self.d, 1.0, 0.0)
        self.edges, self.bounds = self.penalty.edges(self.d), self.penalty.bounds(self.d)
        self.rng = np.random.default_rng(0)

    def fault(self) -> str | None:
        rounds = int(np.clip(_ENTRIES // self.d, _LEAST_ROUNDS, _ROUNDS))
        # A penalty that is not convex may well have no prox, so that is said first.
        for _ in range(rounds if self.weighted else 0):
            if found := self._fault_of_value():
                return found
        greatest = min(self.greatest, _LARGEST_FOR_A_PROX)
        thresholds = np.geomspace(self.least, greatest, rounds)
        for threshold in thresholds if self.weighted else np.zeros(_LEAST_ROUNDS):
            # A prox has most of its cases where v is about as large as the threshold.
            if self.weighted and self.rng.random() < 0.5:
                v = self._point(threshold / 10, min(10 * threshold, greatest))
            else:
                v = self._point(self.least, greatest)
            x = proximal_map(self.compiled, v, threshold)
            found = self._fault_of_prox(v, x, threshold) or self._fault_of_conjugate(
                v, x, threshold
            )
            if found:
                return found
        return None

    def _fault_of_value(self) -> str | None:
        a = self._point(self.least, self.greatest)
        # The other end is 0, or of like size, or near the first.
        b = a * self.rng.choice([0.0, self.rng.normal(), 1.0]) + np.abs(a) * self._nudge()
        a, b = self._within(a), self._within(b)
        middle = (a + b) / 2
        chord = (self.penalty.value(a) + self.penalty.value(b)) / 2
        above = _exceeds(self.penalty.value(middle), chord, 0.0)
        if not above.any():
            return None
        place = self._place(middle, above)
        return f"the penalty {self.penalty.name} is not convex: it lies above a chord at {place}"

    def _fault_of_prox(self, v: np.ndarray, x: np.ndarray, threshold: float) -> str | None:
        def cost(point: np.ndarray) -> np.ndarray:
            distance = self._sums((point - v) ** 2) / 2
            return distance + threshold * self.penalty.value(point) if threshold else distance

        wrong = (
            self._sums(~(np.abs(x - self._within(x)) <= _TOLERANCE * np.abs(v) + _PROX_ERROR)) > 0
        )
        x = self._within(x)
        share = 10 ** self.rng.uniform(-4, 0)
        moves = [v - x, -x, share * (v - x), share * (x - v), share * x, -share * x]
        moves.append(np.abs(v - x) * self._nudge())
        at_x = cost(x)
        rounding = (1e-15 * self._sums(v * v) + _PROX_ERROR * threshold) / _TOLERANCE
        for move in moves:
            wrong |= _exceeds(at_x, cost(self._within(x + move)), rounding)
        if not wrong.any():
            return None
        return (
            f"the prox of the penalty {self.penalty.name} does not minimise: at "
            f"{self._place(v, wrong)}, with the threshold {threshold:.3g}, another point is better"
        )

    def _fault_of_conjugate(self, v: np.ndarray, x: np.ndarray, threshold: float) -> str | None:
        """Fenchel's inequality, at the subgradient v - x where it is tight, and a little beyond."""
        cost = threshold * self.penalty.value(x).sum() if threshold else 0.0
        for l2, stretch in (0.0, 1.0), (0.0, 1.001), (1.0, 1.0):
            if l2 and type(self.penalty).conjugate is Penalty.conjugate:
                continue  # It is computed from the prox.
            slopes = stretch * (v - x) + l2 * x
            stated = self.penalty.conjugate(slopes, threshold, l2)
            gain = slopes @ x - cost - l2 / 2 * (x @ x)
            size = np.abs(v) @ np.abs(x) + abs(cost) + 1e-3 * threshold * self.d
            if stated is not None and _exceeds(gain, np.asarray(stated), size):
                return (
                    f"the conjugate or the dual_norm of the penalty {self.penalty.name} is too "
                    "small for its value"
                )
        return None

    def _point(self, least: float, greatest: float) -> np.ndarray:
        sizes = np.exp(self.rng.uniform(np.log(least), np.log(greatest), len(self.edges) - 1))
        return np.repeat(sizes, np.diff(self.edges)) * self.rng.normal(size=self.d)

    def _nudge(self) -> np.ndarray:
        return 10 ** self.rng.uniform(-3, 0) * self.rng.normal(size=self.d)

    def _within(self, x: np.ndarray) -> np.ndarray:
        return np.clip(x, *self.bounds)

    def _sums(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values * 1.0, self.edges[:-1])

    def _place(self, x: np.ndarray, among: np.ndarray) -> str:
        """The first group that is `among` the failures, with its part of x, in words."""
        g = int(among.argmax())
        if self.penalty.separable:
            return f"{x[g]:.3g} in column {g}"
        length = np.linalg.norm(x[self.edges[g] : self.edges[g + 1]])
        return f"a point of length {length:.3g} in group {g}"
