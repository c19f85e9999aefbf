"""Finds F* and the duality gap that certifies it, with solvers that draw no curve."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..composite import Composite
from ..deadline import Deadline
from ..duality import fault
from ..duality.norms import Norms
from ..duality.systems import is_small
from ..rank import dependence
from . import accelerated, interior, lagrangian, multiclass, proximal
from .newton import ProximalNewton
from .optimum import AIM, Ending, Optimum
from .samples import SmoothLoss
from .search import Candidates, Goal, Search

__all__ = ["AIM", "Ending", "Optimum", "certify"]

SECONDS = 90.0
"""The least time that a search has by default."""

_MOST_SLOW = 25
"""On small data a first method gives way after so many points that do not halve the gap."""


def certify(
    problem: Composite,
    seconds: float | None = None,
    start: np.ndarray | None = None,
    goal: Goal | None = None,
    bound: float = -np.inf,
    reserve: float = 0.0,
) -> Optimum:
    """Find the optimum, and go on until its duality gap stops falling.

    Args:
        problem: What to minimise.
        seconds: About the most CPU time to take. The default is 90, and 3 for every million
            nonzeros.
        start: A point to go on from. The result is never worse.
        goal: Given F at the best point so far, the gap that will do.
        bound: A lower bound on F* that an earlier search has proven.
        reserve: Further seconds, which the search takes only if it has begun a large factorisation.
    """
    if seconds is None:
        seconds = SECONDS + 3e-6 * problem.A.nnz
    deadline = Deadline(seconds, reserve)
    # A penalty that has failed its test is not the sum of norms that it may say it is.
    norms = Norms.of(problem) if problem.penalty.built_in or not fault(problem) else None
    start = problem.origin() if start is None else problem.project(np.asarray(start, np.float64))
    if problem.K > 1:
        return _run(Search(problem, norms, deadline, goal, bound), start)
    if norms is not None and problem.A.nnz <= 20 * problem.d:
        used = norms.origin() != 0
        used[problem.A.indices] = True
        if 0 < len(chosen := np.flatnonzero(used)) < problem.d / 2:
            # Vectors of mostly empty columns would cost more than the data.
            return _on_columns(chosen, problem, norms, start, deadline, goal, bound)
    return _search(problem, norms, start, deadline, goal, bound)


def _on_columns(
    chosen: np.ndarray,
    problem: Composite,
    norms: Norms,
    start: np.ndarray,
    deadline: Deadline,
    goal: Goal | None = None,
    bound: float = -np.inf,
) -> Optimum:
    """The optimum among the points that are 0 outside the `chosen` columns."""
    narrow, x = Composite(problem.A[:, chosen], problem.y, problem.loss), problem.zeros()
    optimum = _search(narrow, norms.take(chosen), start[chosen], deadline, goal, bound)
    x[chosen] = optimum.x
    return replace(optimum, x=x)


def _search(
    problem: Composite,
    norms: Norms | None,
    start: np.ndarray,
    deadline: Deadline,
    goal: Goal | None,
    bound: float,
) -> Optimum:
    dependent = None if norms is None else dependence(problem.A, norms.free)
    search = Search(problem, norms, deadline, goal, bound, dependent)
    if norms is not None and dependent:
        # Rounding would throw x far along a direction that changes no margin. Without the redundant
        # columns it stays of ordinary size, and the search on all of them adds the certificate.
        chosen = np.setdiff1d(np.arange(problem.d), dependent.redundant)
        search.offer(_on_columns(chosen, problem, norms, norms.origin(), deadline).x)
    return _run(search, start)


def _run(search: Search, start: np.ndarray) -> Optimum:
    search.offer(start)
    with np.errstate(all="ignore"):  # a step that overflows is refused by its line search
        for candidates, most_slow in _methods(search):
            if not search.finished():
                search.follow(candidates, most_slow)
            if search.within(AIM) or search.finished() or search.out_of_time:
                break
    return search.result()


def _methods(search: Search) -> Iterator[tuple[Candidates, float]]:
    """The methods that suit the problem, the fastest first, each with its limit on slow points."""
    problem, norms = search.problem, search.norms
    loss, deadline = problem.loss, search.deadline

    def by_newton(norms: Norms) -> Candidates:
        newton = ProximalNewton(problem, norms, deadline)
        if not loss.smooth:
            return lagrangian.iterates(problem, newton.iterates, search.x, deadline)
        return ((x, newton.dual) for x, _ in newton.iterates(SmoothLoss.of(problem), search.x))

    def by_prox() -> Candidates:
        method = partial(proximal.iterates, problem, deadline)
        if not loss.smooth:
            return lagrangian.iterates(problem, method, search.x, deadline)
        return ((x, None) for x, _ in method(SmoothLoss.of(problem), search.x))

    if problem.K > 1:
        if norms is not None:
            yield multiclass.iterates(problem, norms, search.x, deadline), np.inf
        if loss.smooth:
            yield by_prox(), np.inf
        return
    if norms is None or not (loss.smooth or loss.piecewise_linear):
        yield by_newton(norms) if norms is not None and norms.edges is None else by_prox(), np.inf
        return
    shape = max(problem.n, problem.d), min(problem.n, problem.d)
    small, moderate = is_small(*shape), is_small(*shape, careful=True)
    if (
        norms.edges is None
        and loss.quadratic
        and norms.l1.any()
        and not (norms.l2.any() or moderate)
    ):
        if np.count_nonzero(search.x) < accelerated.LEAST_SUPPORT:
            yield _while_sparse(by_newton(norms)), np.inf
        if np.count_nonzero(search.x) >= accelerated.LEAST_SUPPORT:
            yield accelerated.iterates(problem, norms, search.x, deadline), np.inf
    elif norms.edges is None and (loss.smooth or (norms.l2.any() and not moderate)):
        yield by_newton(norms), _MOST_SLOW if moderate else np.inf
    yield interior.iterates(problem, norms, deadline, careful=False), np.inf
    if moderate and not small:
        yield interior.iterates(problem, norms, deadline, careful=True), np.inf


def _while_sparse(candidates: Candidates) -> Candidates:
    for x, dual in candidates:
        yield x, dual
        if np.count_nonzero(x) >= accelerated.LEAST_SUPPORT:
            return
