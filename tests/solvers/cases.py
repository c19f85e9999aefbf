"""Small problems, and running a method without the runner."""

import itertools

import numpy as np
from hypothesis import strategies as st

from adsg_bench.problems import Problem


def make_problem(n, d, density=0.4, loss="logistic", l1=0.0, l2=0.0, seed=0, gaps=False):
    """With `gaps`, the first row and a column in the middle are empty."""
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(n, d)) * (rng.random((n, d)) < density) * rng.uniform(0.3, 1, (n, 1))
    if gaps:
        A[0], A[:, d // 2] = 0, 0
    y = A @ (rng.normal(size=d) * (rng.random(d) < 0.5)) + 0.5 * rng.normal(size=n)
    return Problem(A, np.sign(y) if loss in ("logistic", "hinge") else y, loss, l1, l2)


@st.composite
def problems(draw, losses, l2=True):
    loss = draw(st.sampled_from(losses))
    return make_problem(
        n=draw(st.integers(1, 20)),
        d=draw(st.integers(1, 40)),
        density=draw(st.sampled_from([0.1, 0.3, 0.7, 1.0])),
        loss=loss,
        l1=draw(st.sampled_from([0.0] if loss == "hinge" else [0.01, 0.0, 0.1])),
        l2=draw(st.sampled_from([0.0] * (loss != "hinge") + [1e-10, 0.01, 3.0] * l2)),
        seed=draw(st.integers(0, 10**6)),
        gaps=draw(st.booleans()),
    )


def run(solver, problem, seed=0, x=None):
    x = problem.zeros() if x is None else x.copy()
    for step in solver.resolve(problem).iterate(problem, x, np.random.default_rng(seed)):
        yield step._replace(x=step.x.copy())


def points(solver, problem, epochs, seed=0):
    return np.array([step.x for step in itertools.islice(run(solver, problem, seed), epochs)])


def after(passes, solver, problem, seed=0):
    """The first step at which that many passes are done."""
    for step in run(solver, problem, seed):
        passes -= step.passes
        if passes <= 0:
            return step
    raise AssertionError("the method stopped")
