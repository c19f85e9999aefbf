"""A loss with a margin for each class: its formulas, λ_max, and its certified optimum."""

import numpy as np
import pytest
from scipy.special import log_softmax
from sklearn.datasets import load_digits, load_wine

from adsg_bench.datasets import Source, load
from adsg_bench.problems import LOSSES, MulticlassLoss, Problem
from adsg_bench.problems.reference import Ending, certify
from adsg_bench.solvers import SOLVERS
from adsg_bench.solvers.libraries.base import logistic_regression

from ..solvers.cases import after, make_problem

MULTINOMIAL = LOSSES["multinomial"]
BY_FEATURE = {"name": "group_lasso", "groups": 3}
PENALTIES = [
    "l1",
    BY_FEATURE,
    BY_FEATURE | {"weights": [1, 0, 2, 1, 1]},
    {"name": "l1", "weights": np.resize([1, 0, 2, 1], 15), "lower": -0.2},
]


def assert_agrees_with_scikit_learn(A, y, intercept):
    problem = Problem(A, y, "multinomial", l2=1e-3, intercept=intercept)
    optimum = certify(problem)
    model = logistic_regression(1e-3 * len(y), solver="newton-cg", tol=1e-9)
    model.set_params(fit_intercept=intercept).fit(A, y)
    losses = -model.predict_log_proba(A)[np.arange(len(y)), y.astype(int)]
    theirs = losses.mean() + 1e-3 / 2 * np.sum(model.coef_**2)
    assert optimum.certified
    assert optimum.value == pytest.approx(theirs, abs=1e-8)
    assert optimum.value - optimum.gap <= theirs
    assert optimum.x[problem.features :].sum() == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("intercept", [False, True])
def test_the_optimum_on_digits(intercept):
    A, y = load_digits(return_X_y=True)
    assert_agrees_with_scikit_learn(A / 16, y, intercept)


@pytest.mark.slow
def test_the_optimum_on_a_part_of_mnist(real_data):
    data = load(Source(path=real_data / "mnist.bz2", rows=1000))
    assert_agrees_with_scikit_learn(data.A / 255, data.y, intercept=True)


@pytest.mark.slow
def test_two_classes_have_the_logistic_optimum(real_problem):
    logistic = certify(real_problem("heart_scale", "logistic"))
    both = certify(real_problem("heart_scale", "multinomial"))
    assert both.certified
    assert both.value == pytest.approx(logistic.value, abs=1e-12)
    np.testing.assert_allclose(both.x[1::2] - both.x[::2], logistic.x, atol=1e-6)


def test_its_value_and_slopes_keep_their_digits():
    m, y = np.array([[1.0, -2, 0.5], [50, 0, 0], [-1000, 1000, 0]]), np.array([2, 0, 0])
    expected = [-log_softmax(m[0])[2], 2 * np.exp(-50), 2000]
    np.testing.assert_allclose(MULTINOMIAL.value(m, y), expected, rtol=1e-14)
    slopes = MULTINOMIAL.derivatives(m, y)
    np.testing.assert_allclose(slopes[1:], [np.exp(-50) * np.array([-2, 1, 1]), [-1, 1, 0]])
    # Fenchel's inequality is an equality at the slopes, and slopes that do not sum to 0 are out.
    tight = (slopes * m).sum(axis=1) - expected
    np.testing.assert_allclose(MULTINOMIAL.conjugate(slopes, y), tight, atol=1e-14)
    assert np.isinf(MULTINOMIAL.conjugate(slopes * [1, 1.001, 1], y)).all()


def test_its_constants():
    problem = make_problem(20, 5, 0.8, "multinomial")
    A = problem.A.toarray()
    assert problem.sample_smoothness() == pytest.approx((A**2).sum(axis=1).max() / 2)
    assert problem.smoothness() == pytest.approx(np.linalg.norm(A, 2) ** 2 / 40)
    assert problem.blocks(2).edges.tolist() == [0, 9, 15]
    blocks = [np.linalg.norm(part, 2) ** 2 / 40 for part in (A[:, :3], A[:, 3:])]
    np.testing.assert_allclose(problem.block_smoothness(problem.blocks(2)), blocks)


@pytest.mark.parametrize("penalty", PENALTIES, ids=str)
@pytest.mark.parametrize(("l2", "intercept"), [(0, False), (0, True), (0.01, True)])
def test_the_certificate_and_lambda_max(penalty, l2, intercept):
    problem = make_problem(60, 5, 0.7, "multinomial", 0.02, l2, penalty, intercept)
    optimum = certify(problem)
    assert optimum.certified
    assert problem.kkt(optimum.x) < 1e-6
    # A lower bound holds from any point, and is not far off near the optimum.
    for size in 1e-4, 1e-2, 1, 100:
        x = problem.project(optimum.x + size * np.random.default_rng(0).normal(size=problem.d))
        assert optimum.value - 10 * size < problem.dual_objective(x) <= optimum.value

    largest = problem.lambda_max
    for share in 1.001, 0.99:
        x = certify(problem.with_weights(share * largest)).x[: problem.features]
        assert problem.penalty.value(x).any() == (share < 1)


def test_columns_of_unlike_units():
    A, y = load_wine(return_X_y=True)
    assert certify(Problem(A, y, "multinomial", 1e-2, intercept=True)).certified


class SquaredError(MulticlassLoss):
    """Half the squared distance of the margins from `height` at the class and 0 elsewhere."""

    smoothness = 1.0
    height: float = 1.0

    def value(self, m, y):
        return ((m - self.height * np.eye(m.shape[1])[y]) ** 2).sum(axis=1) / 2

    def derivative(self, m, y):
        slopes = m.copy()
        slopes[y] -= self.height
        return slopes

    def conjugate(self, u, y):
        return (u**2).sum(axis=1) / 2 + self.height * u[np.arange(len(y)), y]


def test_a_users_loss_is_certified_and_solved():
    problem = make_problem(30, 4, 0.8, SquaredError(height=2), l2=0.1, intercept=True)
    A, ridge = problem.A.toarray(), np.diag([3.0] * 4 + [0])
    exact = np.linalg.solve(A.T @ A + ridge, A.T @ (2 * np.eye(3)[problem.y])).ravel()
    optimum = certify(problem)
    assert optimum.certified
    np.testing.assert_allclose(optimum.x, exact, atol=1e-7)
    np.testing.assert_allclose(after(200, SOLVERS["saga"](), problem).x, exact, atol=1e-7)


def test_a_users_loss_that_is_wrong_is_not_certified():
    class Doubled(SquaredError):
        def value(self, m, y):
            return 2 * super().value(m, y)

    class Generous(SquaredError):
        def conjugate(self, u, y):
            return super().conjugate(u, y) - 0.01

    for loss, words in (Doubled, "below a tangent"), (Generous, "too small"):
        problem = make_problem(30, 4, 0.8, loss(), l2=0.1)
        assert words in problem.caveat()
        assert problem.dual_objective(problem.zeros()) == -np.inf
    assert certify(problem, seconds=0.1).ending is Ending.NOT_CONVEX
