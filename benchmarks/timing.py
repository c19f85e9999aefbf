"""Clocks for the speed benchmark. What is compared is timed in turns, and the medians are used."""

import itertools
import statistics
import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import scipy.linalg  # noqa: F401 - its BLAS must be loaded before a benchmark can limit it

from adsg_bench.problems import Problem
from adsg_bench.runner.jobs import loop
from adsg_bench.solvers import Solver, Step

Clock = Callable[[], float]


def in_turns(clocks: Sequence[Clock], rounds: int) -> list[float]:
    return list(
        map(statistics.median, zip(*([c() for c in clocks] for _ in range(rounds)), strict=True))
    )


def scipy_gradient(problem: Problem) -> Clock:
    """G: the seconds of `A.T @ (A @ x)`."""
    A, x = problem.A.copy(), np.ones(problem.d)

    def once() -> float:
        start = time.perf_counter()
        A.T @ (A @ x)
        return time.perf_counter() - start

    return lambda: statistics.median(once() for _ in range(3))


def timed_steps(solver: Solver, problem: Problem, seed: int = 0) -> Iterator[tuple[Step, float]]:
    """Each point, with the solver's seconds up to it, as the runner counts them."""
    clock, rng = loop.Clock(), np.random.default_rng(seed)
    for step in loop.checked_steps(solver.resolve(problem), problem, problem.zeros(), rng, clock):
        yield step, clock.seconds if step.seconds is None else step.seconds


def warm_up(solver: Solver, problem: Problem) -> None:
    next(timed_steps(solver, problem))


def per_pass(solver: Solver, problem: Problem, passes: float) -> Clock:
    """The seconds of a pass in a run of that many passes from zero, its set-up included."""
    seeds = itertools.count()

    def clock() -> float:
        done = 0.0
        for step, seconds in timed_steps(solver, problem, next(seeds)):
            done += step.passes
            if done >= passes:
                return seconds / done
        raise RuntimeError(f"{solver.name} stopped early")

    warm_up(solver, problem)
    return clock
