"""The time to a relative suboptimality of 1e-6: `adsg_plus` against the libraries."""

import hashlib
import itertools
import math
import statistics
import time
from collections.abc import Iterator

import numpy as np
from scipy import signal, sparse

from adsg_bench.datasets import cache_dir
from adsg_bench.problems import Problem
from adsg_bench.problems.reference import certify
from adsg_bench.schema.store import Store, key_of
from adsg_bench.solvers import SOLVERS

from .kernels import Row
from .rivals import fastest_fits
from .timing import in_turns, timed_steps

ACCURACY = 1e-6
_LEAST_SECONDS = 0.01
"""A shorter time counts as this."""
WIDE_SHAPES = [(60, 3000), (150, 10_000), (400, 4000)]
"""The rows and columns of the synthetic sets that join the other races."""


def problems(A: object, labels: np.ndarray) -> Iterator[tuple[str, Problem]]:
    """The three races. Labels of more than two values are split at their median for two."""
    logistic = Problem(A, two_classes(labels))
    yield "l1-logistic", logistic.with_weights(l1=logistic.lambda_max / 100)
    yield "l2-logistic", logistic.with_weights(l2=1 / logistic.n)
    lasso = Problem(logistic.A, logistic.y if len(set(labels)) == 2 else labels, "squared")
    yield "Lasso", lasso.with_weights(l1=lasso.lambda_max / 100)


def two_classes(labels: np.ndarray) -> np.ndarray:
    return labels if len(set(labels)) <= 2 else np.where(labels > np.median(labels), 1.0, -1.0)


def other_problems(A: sparse.csr_array, labels: np.ndarray) -> Iterator[tuple[str, Problem]]:
    """Six more races, with other weights or on a part of the data."""
    logistic, _, lasso = (problem for _, problem in problems(A, labels))
    yield "l1-logistic, λ_max/10", logistic.with_weights(l1=10 * logistic.l1)
    yield "l1-logistic, λ_max/1000", logistic.with_weights(l1=logistic.l1 / 10)
    yield "l2-logistic, 0.1/n", logistic.with_weights(l1=0, l2=0.1 / logistic.n)
    yield "elastic net", lasso.with_weights(l2=lasso.l1)
    rng = np.random.default_rng(0)
    rows, columns = (np.flatnonzero(rng.random(size) < 0.5) for size in A.shape)
    half = lasso.with_data(lasso.A[rows], lasso.y[rows])
    yield "Lasso, half the rows, λ_max/20", half.with_weights(l1=half.lambda_max / 20)
    half = logistic.with_data(logistic.A[:, columns], logistic.y)
    yield "l1-logistic, half the columns", half.with_weights(l1=half.lambda_max / 100)


def dense_and_wide(n: int, d: int) -> tuple[np.ndarray, np.ndarray]:
    """Synthetic data whose columns share five factors and follow their neighbours, and classes."""
    rng = np.random.default_rng([n, d])
    A = signal.lfilter([0.8], [1, -0.6], rng.normal(size=(n, d)))
    A += rng.normal(size=(n, 5)) @ rng.normal(size=(5, d)) / 3
    margins = A[:, rng.choice(d, 20, replace=False)] @ rng.normal(size=20)
    return A, np.sign(margins + rng.normal(size=n))


def race(what: str, problem: Problem, rounds: int) -> Row:
    """Our time over the fastest library's. With no `rounds`, it only fills the cache."""
    store, key = Store(cache_dir() / "races"), _key(problem)
    aim = _aim(problem, store, key)
    if aim is None:
        return Row(f"{what}: no certified optimum", math.nan)
    seeds, inner = itertools.count(), []

    def ours() -> float:
        inner.clear()
        for step, seconds in timed_steps(SOLVERS["adsg_plus"](), problem, next(seeds)):
            inner.append(step.kernel)
            if problem.objective(step.x) <= aim:
                return seconds
        return math.inf

    ours()  # loads its kernels
    # A library that needs longer is taken to need just this, which can only flatter it.
    start = time.process_time()
    once = max(min(ours(), time.process_time() - start), _LEAST_SECONDS)
    patience = min(8 * once, 2 * once + 1)
    fits = fastest_fits(problem, aim, patience, store, key)
    names = [fit.name for fit in fits]
    if not rounds:
        return Row(f"{what}: {', '.join(names) or 'no library'} will be timed", math.nan)
    seconds, *theirs = in_turns([ours, *fits], rounds)
    best, name = min([(patience, "no library within"), *zip(theirs, names, strict=True)])
    what = f"{what}: {inner[-1]} {1e3 * seconds:.1f} ms, {name} {1e3 * best:.1f} ms"
    return Row(what, max(seconds, _LEAST_SECONDS) / max(best, _LEAST_SECONDS), "≤ 1.1")


def _key(problem: Problem) -> str:
    digest = hashlib.sha256()
    for array in problem.A.indptr, problem.A.indices, problem.A.data, problem.y:
        digest.update(array)
    return key_of(digest.hexdigest(), problem.d, str(problem.loss), problem.l1, problem.l2)


def _aim(problem: Problem, store: Store, key: str) -> float | None:
    """The value of F that ends the race, or None if F* is not known well enough."""
    at_zero = problem.objective(problem.zeros())
    kept = store.read_json(f"{key}.json", list)
    if kept is None:
        optimum = certify(problem, goal=lambda value: ACCURACY * (at_zero - value) / 1000)
        kept = [optimum.value, optimum.gap]
    value, gap = kept
    allowed = ACCURACY * (at_zero - value)
    if not gap <= allowed / 100:
        return None
    store.write_json(f"{key}.json", kept)
    return value + allowed


def summary(rows: list[Row]) -> list[Row]:
    ratios = [row.value for row in rows if not math.isnan(row.value)] or [math.nan]
    mean = statistics.geometric_mean(ratios)
    return [
        Row(f"geometric mean of {len(ratios)}", mean, "≤ 0.5"),
        Row("worst", max(ratios), "≤ 1.1"),
    ]
