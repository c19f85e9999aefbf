import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from adsg_bench.problems import Problem
from adsg_bench.problems.reference import certify
from adsg_bench.solvers import SOLVERS
from adsg_bench.solvers.kernels.newton import conjugate, descent, formed, gram, submatrix
from adsg_bench.solvers.kernels.newton.epochs import ModelVectors, Progress, QuadraticModel, epochs
from adsg_bench.solvers.kernels.newton.line_search import stretch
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


@given(problems(["squared"]), st.sampled_from([1e-3, 1e9]))
def test_the_gram_matrix_is_the_same_by_rows_and_by_blas(problem, speed_of_blas):
    w, A = np.random.default_rng(0).uniform(-1, 1, problem.n), problem.A.toarray()
    w[::3] = 0
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gram, "BLAS", speed_of_blas)
        patch.setattr(gram, "_ROWS", 7)
        np.testing.assert_allclose(gram.gram(problem.rows, w), A.T * w @ A, atol=1e-12)


@given(problems(["squared"]))
def test_the_sweeps_on_a_formed_hessian_are_cyclic_descent(problem):
    d, rng = problem.d, np.random.default_rng(0)
    H, g = (problem.A.T @ problem.A).toarray() + np.eye(d), rng.normal(size=d)
    x, expected, model = np.zeros(d), np.zeros(d), PlainModel(problem, None, g)
    formed._sweeps(H, problem.compiled_penalty, np.arange(d), x, g.copy(), 3, -1.0)
    for j in [*range(d)] * 3:
        expected[j] = model.prox(expected[j] - (g[j] + H[j] @ expected) / H[j, j], 1 / H[j, j])
    np.testing.assert_allclose(x, expected, atol=1e-10)


def dense(A):
    return sparse.csr_array((A.data, A.indices, A.indptr), (len(A.indptr) - 1, A.width)).toarray()


@pytest.mark.parametrize("density", [0.2, 1.0])
def test_copies_of_columns_are_those_of_numpy(density):
    problem, columns = make_problem(13, 40, density, gaps=density < 1), np.array([0, 3, 4, 17, 39])
    A, copy = (
        problem.A.toarray(),
        submatrix.select(problem.rows, columns, submatrix.room_for(problem.rows)),
    )
    np.testing.assert_array_equal(dense(copy), A[:, columns])
    np.testing.assert_array_equal(dense(submatrix.transposed(copy)), A[:, columns].T)
    np.testing.assert_array_equal(submatrix.used_columns(problem.rows), np.flatnonzero(A.any(0)))


@pytest.mark.parametrize(("density", "l1", "l2"), [(0.3, 0.03, 0), (1, 0.1, 0.01), (0.3, 0, 0.1)])
def test_the_sweeps_on_columns_are_coordinate_descent(density, l1, l2):
    problem = make_problem(25, 30, density, "squared", l1, l2)
    working, _, x0, g = least_squares_model(problem)
    w = np.random.default_rng(1).uniform(0.1, 1, problem.n) / problem.n
    solution = descent.minimise(working, w, x0, g, np.random.default_rng(0))

    model, x, moves, visits = PlainModel(problem, w, g), x0.copy(), [], 0
    diagonal = w @ model.A**2
    while not moves or moves[-1] > descent._FORCING**2 * moves[0]:
        before = x.copy()
        for j in np.random.default_rng(0).permutation(problem.d):
            if x[j] or len(moves) % descent._CYCLE == 0:
                x[j] = model.prox(x[j] - model.gradient(x)[j] / diagonal[j], 1 / diagonal[j])
                visits += 1
        moves.append(diagonal @ (x - before) ** 2)
    assert len(moves) > 2
    np.testing.assert_allclose(solution.x, x, atol=1e-10)
    np.testing.assert_allclose(solution.shift, model.A @ x, atol=1e-10)
    assert solution.sweeps == pytest.approx(1 + visits / problem.d)


def test_a_hessian_renews_only_its_stale_rows_and_counts_only_those():
    problem = make_problem(60, 20, 0.5, "squared", l2=0.01)
    working, w, x0, g = least_squares_model(problem)
    hessian, A = formed.FormedHessian(), problem.A.toarray()
    whole = hessian.minimise(working, w, x0, g).sweeps
    factors = np.repeat([0.1, 3, 1.05], [5, 10, 45])
    solution = hessian.minimise(working, w * factors, x0, g)
    H = A.T * (w * np.where(factors == 1.05, 1, factors)) @ A + 0.01 * np.eye(20)
    np.testing.assert_allclose(solution.x, np.linalg.solve(H, -g), atol=1e-8)
    assert solution.sweeps == pytest.approx(whole / 4)


@pytest.mark.parametrize(("share", "least", "most"), [(0.3, 2, 1 / 0.3), (1.5, 1, 1)])
def test_a_short_point_is_stretched_but_never_past_the_minimum(share, least, most):
    problem = make_problem(60, 20, 0.5, l1=0.005, l2=0.001)
    working, x = least_squares_model(problem)[0], share * certify(problem).x
    margins, w = problem.margins(x), np.full(60, 0.25 / 60)
    c, slopes = stretch(problem, working, x, margins, problem.slopes(margins), w, 0.0)
    assert least <= c <= most
    np.testing.assert_allclose(slopes, problem.slopes(c * margins))


@pytest.mark.parametrize("intercept", [False, True])
def test_empty_columns_change_neither_the_points_nor_the_passes(intercept):
    small = make_problem(20, 8, 0.4)
    arrays = small.A.data, 50 * small.A.indices, small.A.indptr
    runs = [
        run(SOLVER, Problem(A, small.y, l1=0.01, intercept=intercept))
        for A in (small.A, sparse.csr_array(arrays, (20, 400)))
    ]
    for narrow, wide in itertools.islice(zip(*runs, strict=True), 4):
        np.testing.assert_array_equal(wide.x[::50], narrow.x)
        assert np.count_nonzero(wide.x) == np.count_nonzero(narrow.x) > 0
        assert wide.passes == narrow.passes


def least_squares_model(problem):
    """All columns, and the model at 0, which for the squared loss is F itself."""
    x = problem.zeros()
    working = WorkingSet(problem, x)
    working.renew(x, 1e3 + x)
    return working, np.full(problem.n, 1 / problem.n), x, problem.gradient(x)


@pytest.mark.parametrize(("l1", "l2"), [(0.02, 0), (0, 0.01), (0.02, 0.01)])
def test_one_formed_model_nearly_solves_least_squares(l1, l2):
    problem = make_problem(60, 20, 0.5, "squared", l1, l2)
    x = formed.FormedHessian().minimise(*least_squares_model(problem)).x
    np.testing.assert_allclose(x, certify(problem).x, atol=1e-4)


def test_conjugate_gradients_end_at_the_minimiser_over_their_krylov_space():
    problem = make_problem(60, 20, 0.5, "squared", l2=0.01)
    working, w, x0, g = least_squares_model(problem)
    x, sweeps, *_ = conjugate.minimise(working, w, x0, g)
    H = (problem.A.T * w @ problem.A).toarray()
    scales, H = 1 / (0.01 * np.diag(H) + 0.01), H + 0.01 * np.eye(20)
    powers = [np.linalg.matrix_power(scales[:, None] * H, k) for k in range(sweeps - 1)]
    Q = np.linalg.qr(np.column_stack([power @ (scales * g) for power in powers]))[0]
    assert 1 < len(powers) < 20
    np.testing.assert_allclose(x, Q @ np.linalg.solve(Q.T @ H @ Q, -Q.T @ g), atol=1e-9)


@pytest.mark.parametrize(
    ("shape", "weights", "inner"),
    [
        ((400, 10, 0.5), {"l1": 1e-3}, ["gram"]),
        ((400, 10, 0.5), {"loss": "squared", "l2": 1e-3}, ["gram"]),
        ((400, 10, 0.5), {"l2": 1e-3}, ["gram"]),
        ((9000, 3000, 0.05), {"l1": 1e-4}, ["adsg"]),
        ((100, 3000, 0.02), {"l1": 1e-4}, ["cd"]),
        ((100, 3000, 0.02), {"l2": 0.1}, ["dual"]),
        ((2000, 900, 0.01), {"loss": "squared", "l2": 1e-7}, ["dual", "cg"]),
    ],
)
def test_it_picks_its_inner_solver_by_the_problem_and_says_which(shape, weights, inner):
    steps = itertools.islice(run(SOLVER, make_problem(*shape, **weights)), 4 * len(inner))
    assert list(dict.fromkeys(step.kernel for step in steps))[-len(inner) :] == inner


def test_the_working_set_is_a_copy_of_the_support_and_the_worst_violators():
    problem = make_problem(30, 800, 0.2, l1=1e-4)
    x = problem.zeros()
    x[[3, 399]] = 1
    gradient, working = problem.gradient(x), WorkingSet(problem, x)
    working.renew(x, gradient)
    worst = [j for j in np.argsort(-np.abs(gradient)) if not x[j]][:200]
    assert working.columns.tolist() == sorted([3, 399, *worst])
    copy = problem.A[:, working.columns]
    for ours, theirs in zip(working.A, (copy.indptr, copy.indices, copy.data), strict=False):
        np.testing.assert_array_equal(ours, theirs)


def test_zeros_that_nearly_violate_optimality_crowd_out_none_that_does():
    weights, gradient = np.full(800, 100.0), np.full(800, 99.0)
    weights[7], gradient[7] = 1, 1.01
    data = make_problem(30, 800, 0.2)
    problem = Problem(data.A, data.y, l1=1, penalty={"name": "l1", "weights": weights.tolist()})
    working = WorkingSet(problem, problem.zeros())
    working.renew(problem.zeros(), gradient)
    assert 7 in working.columns
    assert len(working.columns) == 200


@pytest.mark.parametrize("inner", ["auto", "adsg", "cd"])
@given(problems(SOLVER.losses), st.sampled_from([0, 3, 8]), st.sampled_from([0, 30]))
def test_no_newton_step_raises_the_objective(inner, problem, spread, distance):
    """Columns whose scales differ by up to 16 decades, from a start that may be far out."""
    rng = np.random.default_rng(0)
    A = problem.A * 10.0 ** rng.uniform(-spread, spread, problem.d)
    problem = Problem(A, problem.y, problem.loss, problem.l1 / 1000, problem.l2)
    x = distance * rng.normal(size=problem.d)
    steps = run(SOLVERS["adsg_plus"](inner=inner), problem, x=x)
    steps = itertools.islice((step for step in steps if step.kernel != "dual"), 12)
    values = np.array([problem.objective(x), *(problem.objective(step.x) for step in steps)])
    assert np.all(np.diff(values) <= 1e-12 * values[0])
    assert np.isfinite(values).all()
    assert values[-1] < values[0] or problem.kkt(x) < 1e-8


@pytest.mark.parametrize("loss", SOLVER.losses)
def test_a_hessian_that_no_longer_serves_is_renewed(loss):
    """The empty row holds most of the curvature, and hides how far that of the others moves."""
    for seed in range(8):
        problem = make_problem(11, 19, 0.7, loss, l1=1e-5, seed=seed, gaps=True)
        x = points(SOLVER, problem, 100)[-1]
        assert problem.objective(x) < certify(problem).value + 1e-8


@pytest.mark.parametrize("loss", ["logistic", "squared"])
def test_it_finds_the_support_of_a_wide_problem(loss):
    problem = make_problem(150, 3000, 0.02, loss)
    problem = problem.with_weights(l1=problem.lambda_max / 5)
    x, optimum = after(40, SOLVER, problem).x, certify(problem)
    np.testing.assert_allclose(x, optimum.x, atol=1e-6)
    assert np.count_nonzero(x) == np.count_nonzero(optimum.x)


def test_it_goes_on_without_harm_at_the_optimum():
    problem = make_problem(40, 10, l1=0.01)
    assert problem.kkt(points(SOLVER, problem, 100)[-1]) < 1e-12
