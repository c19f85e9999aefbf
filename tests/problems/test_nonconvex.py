"""The parts that are not convex, and smooth penalties."""

import numpy as np
import pytest

from adsg_bench.native import penalty_derivative
from adsg_bench.problems import LOSSES, Problem, ProblemError, SmoothPenalty
from adsg_bench.problems.measures import Setting
from adsg_bench.problems.measures.gradient_mapping import GradientMapping
from adsg_bench.problems.reference import certify

from ..solvers.cases import make_problem


class Ridge(SmoothPenalty):
    smoothness = 1.0

    def value(self, x):
        return x**2 / 2

    def derivative(self, x, j):
        return x


def differences(function, x):
    return np.array([function(x + h) - function(x - h) for h in 1e-6 * np.eye(len(x))]) / 2e-6


def test_the_squared_sigmoid_and_its_constant():
    loss, m = LOSSES["sigmoid_squared"], np.linspace(-8, 8, 4001)
    y = np.resize([1.0, -1.0], len(m))
    np.testing.assert_allclose(loss.value(m, y), (1 - 1 / (1 + np.exp(-y * m))) ** 2, atol=1e-15)
    slopes = (loss.value(m + 1e-6, y) - loss.value(m - 1e-6, y)) / 2e-6
    np.testing.assert_allclose(loss.derivatives(m, y), slopes, atol=1e-9)
    curvatures = np.gradient(loss.derivatives(m, 1.0), m)
    assert np.abs(curvatures).max() == pytest.approx(loss.smoothness, rel=1e-4)
    assert loss.derivatives(np.array([-1e4, 1e4]), 1.0).tolist() == [0, 0]


def test_mcp_has_its_usual_form_under_every_weight():
    problem = Problem(np.eye(3), np.zeros(3), "squared", penalty="mcp")
    x = np.array([-0.5, 1.5, 9.0])
    assert problem.regularisation(x) == 0
    assert problem.with_weights(0.5).regularisation(x) == pytest.approx(5 / 24 + 3 / 8 + 3 / 8)
    assert problem.with_weights(1.0).regularisation(x) == pytest.approx(11 / 24 + 9 / 8 + 3 / 2)


@pytest.mark.parametrize("step", [0.5, 2.99, 3, 8])
@pytest.mark.parametrize(("l1", "l2"), [(0.4, 0), (0.4, 0.3), (0, 0.3)])
def test_the_prox_of_mcp_is_the_global_minimum(step, l1, l2):
    v, grid = np.linspace(-5, 5, 41), np.linspace(-6, 6, 6001)
    problem = Problem(np.eye(41), v, "squared", 7, penalty="mcp").with_weights(l1, l2)

    def cost(x):
        penalty = np.where(np.abs(x) <= 3 * l1, l1 * np.abs(x) - x**2 / 6, 3 * l1**2 / 2)
        return (x - v) ** 2 / (2 * step) + penalty + l2 * x**2 / 2

    assert (cost(problem.prox(v, step)) <= cost(grid[:, None]).min(axis=0) + 1e-14).all()


def test_zero_is_stationary_under_mcp_from_lambda_max_on():
    problem = make_problem(30, 6, penalty="mcp")
    assert problem.with_weights(problem.lambda_max).kkt(problem.zeros()) == 0
    assert problem.with_weights(0.99 * problem.lambda_max).kkt(problem.zeros()) > 0


def test_the_gradient_mapping_warns_where_its_prox_jumps():
    def caveat(scale):
        return GradientMapping().caveat(Problem([[scale]], [1], "squared", 0.1, penalty="mcp"))

    assert "kkt does not" in caveat(0.5)
    assert caveat(0.6) is None


def test_a_smooth_penalty_is_in_the_smooth_gradient_and_not_in_the_prox():
    problem = make_problem(30, 6, l1=0.3, l2=0.2, penalty="bounded_l2", intercept=True)
    plain = make_problem(30, 6, l2=0.2, intercept=True)
    x = np.linspace(-2, 1, 7)
    assert problem.objective(x) - plain.objective(x) == pytest.approx(
        0.3 * np.sum(x[:6] ** 2 / (1 + x[:6] ** 2))
    )
    np.testing.assert_array_equal(problem.gradient(x), plain.gradient(x))
    np.testing.assert_array_equal(plain.smooth_gradient(x), plain.gradient(x))
    np.testing.assert_array_equal(problem.prox(x, 0.7), plain.prox(x, 0.7))
    expected = differences(problem.with_weights(l2=0).objective, x)
    np.testing.assert_allclose(problem.smooth_gradient(x), expected, atol=1e-9)
    for j in range(7):
        derivative = penalty_derivative(problem.compiled_penalty, x[j], j)
        assert derivative == pytest.approx(expected[j] - problem.gradient(x)[j], abs=1e-9)

    length = np.linalg.norm(differences(problem.objective, x))
    assert problem.kkt(x) == pytest.approx(length)
    assert GradientMapping().value(x, Setting(problem)) == pytest.approx(length)
    for constant in ("smoothness", "sample_smoothness", "entry_smoothness"):
        assert getattr(problem, constant)() == pytest.approx(getattr(plain, constant)() + 0.6)


@pytest.mark.parametrize("terms", [{"penalty": "mcp"}, {"loss": "sigmoid_squared"}])
def test_nothing_is_certified_without_convexity(terms):
    problem = make_problem(30, 6, l1=0.01, l2=0.1, **terms)
    assert problem.dual_objective(problem.zeros()) == -np.inf
    assert problem.strong_convexity == 0
    assert problem.caveat() is None


@pytest.mark.slow
def test_a_convex_smooth_penalty_has_a_certified_optimum():
    optimum = certify(make_problem(30, 6, l1=0.3, l2=0.2, penalty=Ridge))
    assert optimum.certified
    assert optimum.value == pytest.approx(certify(make_problem(30, 6, l2=0.5)).value, abs=1e-12)


def test_a_smooth_penalty_must_state_its_constant():
    class Unknown(Ridge):
        smoothness = np.inf

    with pytest.raises(ProblemError, match="needs `smoothness`"):
        make_problem(3, 2, penalty=Unknown)
