"""Lower bounds on F* from Fenchel's duality.

For any slopes u, F* ≥ -mean φ*(uᵢ, yᵢ) - R*(-Aᵀu/n), where R is the whole regularisation. The
bound is finite only if the correlations -Aᵀu/n lie in the domain of R*, so u is first repaired and
then scaled. Every bound is lowered by an allowance for its own rounding.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..composite import Composite
from ..deadline import Deadline
from .convexity import fault
from .multiclass import ClassDualPoint, accurate_margins, dual_point
from .norms import EPSILON, Norms
from .products import accurate_times, column_units
from .repair import DualPoint, repairs

_REPAIR_PASSES = 100
_MOST_MENDED = 3000


def dual_objective(problem: Composite, x: np.ndarray, dual: np.ndarray | None = None) -> float:
    """A lower bound on F*, or -inf if there is none, for the cost of a few passes over the data.

    It starts from `dual`, an estimate of the slopes at the optimum, or else from the slopes at x.
    """
    return lower_bound(problem, Norms.of(problem), x, dual)


def upper_bound(problem: Composite, norms: Norms | None, x: np.ndarray) -> tuple[float, float]:
    """F(x) from margins that lose no digits to cancellation, and an allowance for its rounding.

    Here and below `norms` stands for the problem's regularisation, unless it is None.
    """
    with np.errstate(all="ignore"):
        margins = accurate_margins(problem, x) if problem.K > 1 else accurate_times(problem.rows, x)
        losses = problem.loss.value(margins, problem.y)
        cost = problem.regularisation(x) if norms is None else norms.value(x)
        products = np.abs(problem.slopes(margins) * margins).reshape(problem.n, -1).sum(axis=1)
        sizes = np.abs(losses) + products / 2
        return float(losses.mean()) + cost, 2 * EPSILON * (float(sizes.mean()) + abs(cost))


def has_conjugates(problem: Composite) -> bool:
    """Whether the loss and the penalty give what a duality gap needs."""
    if problem.loss.conjugate is None:
        return False
    zeros = np.zeros(problem.features)
    return problem.penalty.conjugate(zeros, problem.l1, problem.l2) is not None


def lower_bound(
    problem: Composite,
    norms: Norms | None,
    x: np.ndarray,
    dual: np.ndarray | None = None,
    deadline: Deadline | None = None,
) -> float:
    """As `dual_objective`. With a `deadline`, it works harder.

    It then mends every column, and not only those without a penalty. That costs as much as several
    steps of Newton's method, and is tight near the optimum whatever the units of the columns.
    """
    if not has_conjugates(problem) or fault(problem):
        return -np.inf
    with np.errstate(all="ignore"):  # a diverged x only gives a bound of -inf
        u = problem.slopes(problem.margins(x)) if dual is None else np.array(dual, np.float64)
        if u.shape != problem.margin_shape:
            size = " × ".join(map(str, problem.margin_shape))
            raise ValueError(f"expected a dual point of length {size}, not shape {u.shape}")
        if not np.isfinite(u).all():
            return -np.inf
        x = np.asarray(x, float)
        if problem.K > 1:
            given = None if dual is None else u
            bounds = _class_bounds(problem, norms, dual_point(problem, norms, x, given, deadline))
        else:
            first = DualPoint(problem, u)
            points = chain([first], _repaired(problem, norms, x, first, deadline))
            bounds = (bound for point in points for bound in _bounds(problem, norms, point))
        return max((bound for bound in bounds if bound < np.inf), default=-np.inf)


def _repaired(
    problem: Composite,
    norms: Norms | None,
    x: np.ndarray,
    point: DualPoint,
    deadline: Deadline | None,
) -> Iterator[DualPoint]:
    if norms is None:
        if not problem.intercept:
            return
        norms, deadline = Norms.of_intercept(problem.d), None
    free = (norms.l1 == 0) & (norms.l2 == 0) & (np.isinf(norms.lower) | np.isinf(norms.upper))
    work = problem.n * int(np.count_nonzero(free)) ** 2
    affordable = 0 < work <= _REPAIR_PASSES * max(problem.A.nnz, 1e5)
    if deadline is None:
        if affordable:
            yield from repairs(problem, norms, x, point, free, Deadline())
        return
    value, among = abs(upper_bound(problem, norms, x)[0]), np.ones(problem.d, bool)
    if np.count_nonzero(x) > _MOST_MENDED:
        # There are too many, so those are taken whose penalty is slight beside their entries.
        penalties = (norms.l1 + np.sqrt(norms.l2 * value)) / column_units(problem.rows)
        among = penalties <= np.partition(penalties, _MOST_MENDED)[_MOST_MENDED] / 10
    # Where a penalty is too slight to show in F, x need not have the signs of the optimum. Its
    # subgradients may then be out of reach together, but 0 never is.
    slight = norms.sums(np.abs(x) * (norms.l1 + norms.l2 * np.abs(x))) < 1e-12 * value
    slight &= norms.lengths(point.v - norms.nearest_subgradient(x, point.v)) > 1e-6 * norms.l1
    slight &= among & (norms.l1 > 0)
    for aim in [norms, norms._replace(l1=norms.l1 * ~slight)][: 1 + bool(slight.any())]:
        last = point
        for last in repairs(problem, aim, x, point, among, deadline):
            yield last
        if affordable and last.v[free].any():
            yield from repairs(problem, norms, x, last, free, Deadline())


def _bounds(problem: Composite, norms: Norms | None, point: DualPoint) -> Iterator[float]:
    """The bound from each multiple of the point that may be the best."""
    least, greatest = problem.loss.derivative_range(problem.y)
    costs = _of_penalty(problem, point.v) if norms is None else _of_norms(norms, point.v)
    for scale, cost in costs:
        u = scale * point.u
        if np.all((least <= u) & (u <= greatest)):
            terms = problem.loss.conjugate(u, problem.y)
            rounding = 2 * EPSILON * (np.abs(terms) + np.abs(u * problem.y)).mean()
            yield float(-terms.mean() - rounding - cost)


def _class_bounds(
    problem: Composite, norms: Norms | None, point: ClassDualPoint
) -> Iterator[float]:
    """The same for a loss with a margin for each class, whose conjugate knows its own domain."""
    costs = _of_penalty(problem, point.v) if norms is None else _of_norms(norms, point.v)
    for scale, cost in costs:
        terms = problem.loss.conjugate(scale * point.u, problem.y)
        rounding = 2 * EPSILON * np.abs(terms).mean() + scale * point.rounding
        yield float(-terms.mean() - rounding - cost)


def _of_norms(norms: Norms, v: np.ndarray) -> Iterator[tuple[float, float]]:
    """Scales s, each with R*(s·v)."""
    needed = norms.scale_within(v, norms.unlimited(v))
    # Within the ball of its norm a column costs nothing, which can beat a slight l2 or a far bound.
    for scale in {needed, min(needed, norms.scale_within(v, norms.l1 > 0))}:
        yield scale, norms.conjugate(scale * v)


def _of_penalty(problem: Composite, v: np.ndarray) -> Iterator[tuple[float, float]]:
    """The same for any penalty with a conjugate. Bisection finds the edge of its domain."""

    def cost(scale: float) -> float:
        stretched = scale * (1 + 4 * EPSILON) * v[: problem.features]
        value = problem.penalty.conjugate(stretched, problem.l1, problem.l2)
        return np.inf if value is None else value + 16 * EPSILON * abs(value)

    inside, outside = 0.0, 0.0 if v[problem.features :].any() else 1.0
    if cost(outside) < np.inf:
        inside = outside
    while outside - inside > EPSILON:
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if cost(middle) < np.inf else (inside, middle)
    yield inside, cost(inside)
