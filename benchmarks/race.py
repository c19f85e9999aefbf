"""The time to a relative suboptimality of 1e-6: `adsg_plus` against the libraries."""

import math
import statistics
from collections.abc import Iterator

from adsg_bench.problems import Problem
from adsg_bench.problems.reference import certify
from adsg_bench.solvers import SOLVERS, Solver
from adsg_bench.solvers.libraries import LIBRARIES
from adsg_bench.solvers.libraries.base import Library, timed_fit

from .kernels import Row
from .timing import Clock, in_turns, timed_steps, warm_up

_ACCURACY = 1e-6
_PATIENCE = 8
"""A library is out of the race once one fit takes this many times as long as `adsg_plus`."""


def problems(data: Problem, first: bool) -> Iterator[tuple[str, Problem]]:
    for l1 in "1e-4", "1e-5":
        yield f"logistic, l1 = {l1}", data.with_penalty(l1=float(l1))
    if first:
        yield "logistic, l1 = l2 = 1e-4", data.with_penalty(1e-4, 1e-4)
        lasso = Problem(data.A, data.y, "squared")
        yield "Lasso, λ_max/100", lasso.with_penalty(l1=lasso.lambda_max / 100)


def race(what: str, problem: Problem, rounds: int) -> Row:
    optimum = certify(problem)
    if not optimum.certified:
        return Row(f"{what}: no certified optimum", math.nan)
    aim = optimum.value + _ACCURACY * (problem.objective(problem.zeros()) - optimum.value)
    ours = _our_clock(SOLVERS["adsg_plus"](), problem, aim)
    patience = max(_PATIENCE * ours(), 1.0)
    clocks = {}
    for library in (kind() for kind in LIBRARIES):
        if not library.refusal(problem.loss, problem.l1, problem.l2):
            clocks[library.name] = _library_clock(library, problem, aim, patience)
    finishers = {name: clock for name, clock in clocks.items() if clock}
    if not finishers:
        return Row(f"{what}: no library finished; at most", ours() / patience, "≤ 1.5")
    seconds, *theirs = in_turns([ours, *finishers.values()], rounds)
    best, name = min(zip(theirs, finishers, strict=True))
    return Row(f"{what}: {seconds:.2f} s over {name}'s {best:.2f} s", seconds / best, "≤ 1.5")


def geometric_mean(rows: list[Row]) -> Row:
    ratios = [row.value for row in rows if not math.isnan(row.value)] or [math.nan]
    return Row("geometric mean", statistics.geometric_mean(ratios), "≤ 0.8")


def _our_clock(solver: Solver, problem: Problem, aim: float) -> Clock:
    seeds = iter(range(1000))
    warm_up(solver, problem)
    return lambda: next(
        seconds
        for step, seconds in timed_steps(solver, problem, next(seeds))
        if problem.objective(step.x) <= aim
    )


def _library_clock(library: Library, problem: Problem, aim: float, patience: float) -> Clock | None:
    """One fit at the loosest setting that reaches the aim. The search for it is free."""
    X, y = library.prepare(problem)
    for model in library.models(problem, seed=0):
        x, seconds = timed_fit(model, X, y)
        if problem.objective(x) <= aim:
            return lambda: timed_fit(model, X, y)[1]
        if seconds > patience:
            break
    return None
