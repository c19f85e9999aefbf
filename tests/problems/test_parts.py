"""Every registered loss and penalty is consistent with its own `value`, and a user's works too."""

import json
import pickle

import numpy as np
import pytest
from scipy import optimize

from adsg_bench.problems import (
    LOSSES,
    GroupPenalty,
    Loss,
    Penalty,
    Problem,
    ProblemError,
    SeparablePenalty,
)
from adsg_bench.solvers import SOLVERS

from ..solvers.cases import EVERY_LOSS, every_penalty, make_problem, points

pytestmark = pytest.mark.slow

D = 7
PENALTIES = every_penalty(D)
every_loss = pytest.mark.parametrize("loss", EVERY_LOSS, ids=lambda loss: loss.name)
each_penalty = pytest.mark.parametrize("penalty", PENALTIES.values(), ids=PENALTIES)


def samples(loss):
    rng = np.random.default_rng(0)
    y = rng.normal(size=203)
    return 2 * rng.normal(size=203), np.sign(y) if loss.binary else y


def difference(function, m, y):
    return (function(m + 1e-6, y) - function(m - 1e-6, y)) / 2e-6


@every_loss
def test_a_loss_has_the_derivatives_of_its_value(loss):
    m, y = samples(loss)
    np.testing.assert_allclose(loss.derivatives(m, y), difference(loss.value, m, y), atol=1e-8)
    if loss.smooth:
        curvatures = difference(loss.derivatives, m, y)
        np.testing.assert_allclose(loss.curvature(m, y), curvatures, atol=1e-8)
        assert curvatures.max() == pytest.approx(loss.smoothness, rel=1e-3)
        assert (loss.curvature_near(m, y, np.full(len(m), 0.5)) >= loss.curvature(m, y)).all()


@every_loss
def test_its_conjugate_meets_it_at_its_slopes(loss):
    m, y = samples(loss)
    u = loss.derivatives(m, y)
    np.testing.assert_allclose(loss.value(m, y) + loss.conjugate(u, y), u * m, atol=1e-13)
    far = (loss.derivatives(np.full(len(y), side * 1e30), y) for side in (-1, 1))
    for bound, slopes in zip(loss.derivative_range(y), far, strict=True):
        np.testing.assert_allclose(np.clip(slopes, -99, 99), np.clip(bound, -99, 99), atol=1e-15)


@every_loss
def test_what_it_says_of_its_form_is_true(loss):
    m, y = samples(loss)
    value, (least, greatest) = loss.value(m, y), np.clip(loss.derivative_range(y), -1e9, 1e9)
    assert loss.of_residual == np.allclose(value, loss.value(m - y, 0 * y))
    assert loss.quadratic == np.allclose(value, (m - y) ** 2 / 2)
    assert loss.piecewise_linear == np.allclose(
        value, np.maximum(least * (m - y), greatest * (m - y))
    )
    assert loss.has_box_dual == np.allclose(value, np.maximum(1 - y * m, 0))


def test_the_values_of_the_newer_parts():
    m, y = np.array([0.5, 4.0, -3.0]), np.ones(3)
    assert Loss.of({"name": "huber", "delta": 2}).value(m, y).tolist() == [0.125, 4, 6]
    assert LOSSES["squared_hinge"].value(m, y).tolist() == [0.125, 0, 8]
    assert Penalty.of({"name": "group_lasso", "groups": 2}).value(m[::-1]).tolist() == [5, 0.5]
    assert Penalty.of({"name": "l1", "weights": [2, 0, 1]}).value(m).tolist() == [1, 0, 3]


@each_penalty
@pytest.mark.parametrize(("l1", "l2"), [(0.4, 0), (0.4, 0.7), (0, 0.7)])
def test_the_prox_minimises_what_it_should_and_leaves_the_intercept(penalty, l1, l2):
    problem, rng = make_problem(3, D, 1, "squared", l1, l2, penalty, True), np.random.default_rng(0)
    for v in rng.normal(size=(5, D + 1)):
        x = problem.prox(v, 1.5)
        others = x + rng.normal(size=(200, D + 1)) * (rng.random((200, D + 1)) < 0.3) * 1e-3
        costs = [
            problem.regularisation(z) + (z - v) @ (z - v) / 3 for z in [x, *problem.project(others)]
        ]
        assert np.argmin(costs) == 0
        assert x[-1] == v[-1]
        assert (problem.project(x) == x).all()
        np.testing.assert_array_equal(problem.prox(v, np.full(D + 1, 1.5)), x)
        np.testing.assert_allclose(problem.least_subgradient(x, (x - v) / 1.5), 0, atol=1e-14)


@each_penalty
def test_the_shortest_subgradient_and_the_conjugate_agree_with_the_prox(penalty):
    v, gradient = np.random.default_rng(1).normal(size=(2, D))
    x = penalty.proximal_map(v, 0.75)
    from_prox = Penalty.least_subgradient(penalty, x, gradient, 0.5)
    np.testing.assert_allclose(penalty.least_subgradient(x, gradient, 0.5), from_prox, atol=1e-4)
    # v - x is a subgradient of 0.75·P at x, so the conjugate is attained there.
    u, value = (v - x) * (1 - 1e-14), 0.75 * penalty.value(x).sum()
    assert penalty.conjugate(u, 0.75, 0) == pytest.approx(u @ x - value, abs=1e-12)
    assert penalty.conjugate(v, 0.75, 1) == pytest.approx(v @ x - value - x @ x / 2)


def test_the_hessian_of_the_group_lasso():
    penalty, x = PENALTIES["group_lasso"], np.array([3.0, 4, 0, 0, 1, -1, 2])
    h = np.array([1.0, -2, 0, 0, 3, 1, 1]) * 1e-6
    ahead, behind = (penalty.least_subgradient(x + side * h, 0 * x, 1) for side in (1, -1))
    np.testing.assert_allclose(penalty.hessian(x) @ h, (ahead - behind) / 2, atol=1e-14)


@each_penalty
@pytest.mark.parametrize("intercept", [False, True])
def test_lambda_max_is_where_the_penalised_coordinates_leave_the_origin(penalty, intercept):
    problem = make_problem(40, D, 0.6, "logistic", 0, 0.1, penalty, intercept)
    penalised = np.flatnonzero(np.repeat(penalty.norm_weights(D), np.diff(penalty.edges(D))))
    above, below = (
        points(SOLVERS["apg"](), problem.with_weights(share * problem.lambda_max), 150)[-1]
        for share in (1.0001, 0.999)
    )
    assert (above == problem.origin())[penalised].all()
    assert not (below == problem.origin())[penalised].all()


def test_lambda_max_with_an_intercept_at_a_corner_of_the_loss():
    """The median is 1, and the slope there is 0, so the slopes are 1, 0 and -1."""
    problem = Problem([[1], [5], [4]], [0, 1, 7], "absolute", intercept=True)
    assert problem.lambda_max == pytest.approx(1)


def test_the_objective_is_infinite_beyond_a_bound_even_without_l1():
    problem = Problem([[1, 1]], [0], "squared", penalty={"name": "l1", "lower": [None, 2]})
    assert problem.origin().tolist() == [0, 2]
    assert [problem.objective([-1, last]) for last in (2, 2 - 1e-15, 1.9)] == [0.5, 0.5, np.inf]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"loss": "hubber"}, "did you mean 'huber'"),
        ({"loss": {"delta": 2}}, "a mapping with a name or a file"),
        ({"loss": {"name": "huber", "delta": 0}}, "delta should be greater than 0"),
        ({"loss": {"name": "huber", "width": 1}}, "no parameter width; it has delta"),
        ({"loss": 3}, "or a Loss, not 3"),
        ({"loss": Loss}, "must define value and derivative"),
        ({"penalty": "group_lasso"}, "needs the parameter groups"),
        ({"penalty": {"name": "group_lasso", "groups": [2, 2]}}, "add up to 4, but the data has 3"),
        ({"penalty": {"name": "l1", "weights": [1, 2]}}, "2 entries, but the data has 3 columns"),
        ({"penalty": {"name": "l1", "weights": [1, -2, 1]}}, "0 or more, not -2"),
        ({"penalty": {"name": "l1", "lower": 1, "upper": [2, 0, 2]}}, "must not exceed"),
        ({"penalty": {"name": "l1", "lower": np.nan}}, "lower cannot be nan"),
        ({"intercept": "no"}, "true or false"),
    ],
)
def test_a_bad_part_is_named(given, cause):
    with pytest.raises(ProblemError, match=cause):
        Problem(np.eye(3), [1, -1, 1], **given)


def test_the_loss_of_a_problem_is_a_string_that_keeps_its_parameters():
    problem = make_problem(5, D, 1, {"name": "huber", "delta": 0.1}, 1, 1, PENALTIES["box"], True)
    assert (problem.loss, json.dumps(problem.loss), {"huber": 1}[problem.loss]) == (
        "huber",
        '"huber"',
        1,
    )
    assert Problem(problem.A, problem.y, problem.loss).loss.label == "huber(delta=0.1)"
    x = problem.prox(problem.gradient(problem.origin()), 1)
    assert pickle.loads(pickle.dumps(problem)).objective(x) == problem.objective(x)
    assert (
        Penalty.of(json.loads(json.dumps(problem.penalty.spec(), allow_nan=False)))
        == problem.penalty
    )


def test_nothing_done_to_a_copy_reaches_the_problem():
    problem = Problem([[1, 0, 0], [0, 2, 0]], [3, 1], "squared", l1=0.1)
    other = problem.copy()
    other.A.data, other.l1 = other.A.data * 2, 5.0
    assert other.columns is problem.columns
    assert (problem.A.data.tolist(), problem.columns.data.tolist()) == ([1, 2], [1, 2])
    assert (problem.prox(np.ones(3), 1)[0], other.prox(np.ones(3), 1)[0]) == (0.9, 0)
    assert problem.prox(np.ones(2), 1).tolist() == [0.9, 0.9]


class LogCosh(Loss):
    width: float = 1.0

    @property
    def smoothness(self):
        return 1 / self.width

    def value(self, m, y):
        return self.width * np.log(np.cosh((m - y) / self.width))

    def derivative(self, m, y):
        return np.tanh((m - y) / self.width)


class Pulled(SeparablePenalty):
    """½Σ(xⱼ - centreⱼ)², which is smooth so that SciPy can check the result."""

    centre: list[float]

    def value(self, x):
        return (x - self.centre) ** 2 / 2

    def prox(self, v, threshold, j):
        return (v + threshold * self.centre[j]) / (1 + threshold)


class SquaredSums(GroupPenalty):
    def value(self, x):
        return np.add.reduceat(x, self.edges(len(x))[:-1]) ** 2 / 2

    def prox(self, v, threshold, g):
        shift = threshold * v.sum() / (1 + threshold * len(v))
        for j in range(len(v)):
            v[j] -= shift


@pytest.mark.parametrize(
    ("name", "penalty"),
    [("svrg", Pulled(centre=np.arange(D))), ("rbcd", SquaredSums(groups=3))],
    ids=["svrg", "rbcd"],
)
def test_the_parts_of_a_user_run_in_the_kernels(name, penalty):
    problem = make_problem(40, D, 0.6, LogCosh(width=2), 0.1, 0.05, penalty, True)
    assert SOLVERS[name]().refusal_of(problem.formulation) is None
    expected = optimize.minimize(problem.objective, problem.zeros(), tol=1e-9).x
    x = points(SOLVERS[name](), problem, 200)[-1]
    np.testing.assert_allclose(x, expected, atol=1e-5)
    assert problem.kkt(x) < 1e-8


def test_a_subclass_with_another_formula_inherits_no_facts_of_the_old_one():
    class Quartic(type(LOSSES["squared"])):
        def value(self, m, y):
            return (m - y) ** 4

    assert (Quartic.name, Quartic.quadratic, Quartic.conjugate) == ("Quartic", False, None)
