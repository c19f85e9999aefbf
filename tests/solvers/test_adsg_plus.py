import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adsg_bench.problems import Problem
from adsg_bench.problems.reference import certify
from adsg_bench.solvers import SOLVERS
from adsg_bench.solvers.kernels.newton.epochs import ModelVectors, Progress, QuadraticModel, epochs
from adsg_bench.solvers.kernels.newton.working_set import WorkingSet

from .cases import after, make_problem, points, problems, run
from .twins.plain import soft
from .twins.stochastic import coupled_step

SOLVER = SOLVERS["adsg_plus"]()


class PlainModel:
    def __init__(self, problem, w, g):
        self.A, self.w, self.g, self.l1, self.l2 = problem.A.toarray(), w, g, problem.l1, problem.l2

    def prox(self, v, step):
        return soft(v, step * self.l1) / (1 + step * self.l2)

    def gradient(self, x):
        return self.g + self.A.T @ (self.w * (self.A @ x))

    def value(self, x):
        return (self.g + self.gradient(x) + self.l2 * x) @ x / 2 + self.l1 * np.abs(x).sum()

    def epochs(self, steps, sampled_w, rows, L_bar):
        x = z = snapshot = np.zeros(len(steps))
        s = 0
        for epoch in rows:
            alpha2, xs = 2 / (s + 4), []
            for batch in epoch:
                H = self.A[batch].T * sampled_w[batch] @ self.A[batch] / len(batch)
                v_at = lambda y: self.gradient(snapshot) + H @ (y - snapshot)  # noqa: B023, E731
                eta = steps / (L_bar * alpha2)
                x, z = coupled_step(self, x, z, snapshot, v_at, alpha2, 0.5, eta, slice(None), 1)
                xs.append(x)
            if self.value(np.mean(xs, axis=0)) <= self.value(snapshot):
                snapshot, s = np.mean(xs, axis=0), s + 1
            else:
                x, z, s, L_bar = snapshot, snapshot, 0, L_bar * (1 if s else 2)
        return snapshot


@given(problems(["squared"]), st.integers(1, 4), st.sampled_from([0.3, 3.0, 30.0]))
def test_the_kernel_takes_adsgs_steps_on_the_model(problem, b, L_bar):
    n, d, rng = problem.n, problem.d, np.random.default_rng(0)
    w, steps, g = rng.uniform(0.1, 1, n) / n, rng.uniform(0.5, 2, d), rng.normal(size=d)
    rows = rng.integers(n, size=(6, 3, b), dtype=np.int32)
    vectors = ModelVectors(np.zeros(d), g.copy(), *np.zeros((5, d)))
    penalty = problem.compiled_penalty, np.arange(d), problem.l1_weights(), np.full(d, problem.l2)
    model = QuadraticModel(problem.rows, w, *penalty, steps, 1.0, n * w)
    epochs(model, vectors, rows, Progress(L_bar), -1.0)
    expected = PlainModel(problem, w, g).epochs(steps, n * w, rows, L_bar)
    np.testing.assert_allclose(vectors.snapshot, expected, rtol=1e-10, atol=1e-10)


def test_the_working_set_is_a_copy_of_the_support_and_the_worst_violators():
    problem = make_problem(30, 400, 0.2, l1=1e-4)
    x = problem.zeros()
    x[[3, 399]] = 1
    gradient, working = problem.gradient(x), WorkingSet(problem, x)
    working.renew(x, gradient)
    worst = [j for j in np.argsort(-np.abs(gradient)) if not x[j]][:100]
    assert working.columns.tolist() == sorted([3, 399, *worst])
    copy = problem.A[:, working.columns]
    for ours, theirs in zip(working.A, (copy.indptr, copy.indices, copy.data), strict=False):
        np.testing.assert_array_equal(ours, theirs)


@given(problems(SOLVER.losses), st.sampled_from([0, 3, 8]), st.sampled_from([0, 30]))
def test_the_objective_never_rises(problem, spread, distance):
    """Columns whose scales differ by up to 16 decades, from a start that may be far out."""
    rng = np.random.default_rng(0)
    A = problem.A * 10.0 ** rng.uniform(-spread, spread, problem.d)
    problem = Problem(A, problem.y, problem.loss, problem.l1 / 1000, problem.l2)
    x = distance * rng.normal(size=problem.d)
    steps = itertools.islice(run(SOLVER, problem, x=x), 12)
    values = np.array([problem.objective(x), *(problem.objective(step.x) for step in steps)])
    assert np.all(np.diff(values) <= 1e-12 * values[0])
    assert np.isfinite(values).all()
    assert values[-1] < values[0] or problem.kkt(x) < 1e-8


@pytest.mark.parametrize("loss", ["logistic", "squared"])
def test_it_finds_the_support_of_a_wide_problem(loss):
    problem = make_problem(150, 3000, 0.02, loss)
    problem = problem.with_penalty(l1=problem.lambda_max / 5)
    x, optimum = after(40, SOLVER, problem).x, certify(problem)
    np.testing.assert_allclose(x, optimum.x, atol=1e-6)
    assert np.count_nonzero(x) == np.count_nonzero(optimum.x)


def test_it_goes_on_without_harm_at_the_optimum():
    problem = make_problem(40, 10, l1=0.01)
    assert problem.kkt(points(SOLVER, problem, 100)[-1]) < 1e-12
