"""Weights of groups, and a prox that creates arrays."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from adsg_bench import configs
from adsg_bench.native import helper
from adsg_bench.plugins import PluginError
from adsg_bench.problems import GroupPenalty, Problem, ProblemError, SeparablePenalty
from adsg_bench.problems.penalties.group_lasso import GroupLasso
from adsg_bench.problems.reference import certify
from adsg_bench.runner import solve
from adsg_bench.solvers import Sgd

from ..solvers.cases import make_problem, points

pytestmark = pytest.mark.slow


def test_a_weight_is_the_same_as_dividing_the_groups_columns_by_it():
    weights = np.array([2, 0.5, 3])
    penalty = GroupLasso(groups=(2, 4, 3), weights=weights)
    weighted = make_problem(40, 9, loss="logistic", l1=0.01, penalty=penalty)
    A = weighted.A.toarray() / np.repeat(weights, [2, 4, 3])
    plain = Problem(A, weighted.y, "logistic", 0.01, penalty=GroupLasso(groups=(2, 4, 3)))
    optimum = certify(weighted)
    assert optimum.certified
    assert optimum.value == pytest.approx(certify(plain).value, rel=1e-11)
    assert weighted.kkt(optimum.x) < 1e-6
    assert weighted.lambda_max == pytest.approx(plain.lambda_max)


def test_a_group_of_weight_zero_is_fitted_at_lambda_max_and_the_others_just_below():
    penalty = GroupLasso(groups=3, weights=(1, 0, 2))
    problem = make_problem(40, 9, loss="squared", penalty=penalty, intercept=True)
    for share, nonzero in (1.001, 1), (0.99, 2):
        optimum = certify(problem.with_weights(l1=share * problem.lambda_max))
        assert optimum.certified
        assert np.count_nonzero(penalty.norms(optimum.x[:9]) > 1e-7) == nonzero


@pytest.mark.parametrize(
    ("weights", "words"),
    [([1, 2], "has 2 entries, .* 5 columns make 3"), ([1, -1, 1], "greater than or equal to 0")],
)
def test_bad_weights_are_refused(weights, words):
    with pytest.raises(ProblemError, match=words):
        make_problem(4, 5, penalty={"name": "group_lasso", "groups": 2, "weights": weights})


def test_a_subclass_keeps_the_meaning_of_its_own_weights():
    class Mine(GroupLasso):
        weights: tuple[float, ...]

        def value(self, x):
            return super().value(x * np.array(self.weights))

    assert Mine(groups=2, weights=(3, -4)).value(np.ones(2)).tolist() == [5]


@helper
def shrunk(v, threshold):
    result, squares = np.empty(len(v)), 1e-300
    for entry in v:
        squares += entry * entry
    for j in range(len(v)):
        result[j] = v[j] * max(1 - threshold / np.sqrt(squares), 0.0)
    return result


class ReturnsAnArray(GroupPenalty):
    def value(self, x):
        return self.norms(x)

    def prox(self, v, threshold, g):
        return shrunk(v, threshold)


def test_a_prox_that_creates_arrays_gives_the_same_iterates_and_frees_them():
    ours, theirs = (
        make_problem(20, 9, l1=0.02, l2=0.01, penalty=penalty(groups=4), intercept=True)
        for penalty in (GroupLasso, ReturnsAnArray)
    )
    np.testing.assert_allclose(points(Sgd(), theirs, 3), points(Sgd(), ours, 3), atol=1e-13)
    many_groups = Problem(np.ones((1, 20_000)), [1], l1=0.1, penalty=ReturnsAnArray(groups=4))
    many_groups.prox(many_groups.zeros(), 1.0)
    tracemalloc.start()
    try:
        many_groups.prox(many_groups.zeros(), 1.0)
        kept, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert kept < 100_000


def test_a_prox_of_one_coordinate_that_returns_an_array_is_refused():
    class Mine(SeparablePenalty):
        def value(self, x):
            return x**2 / 2

        def prox(self, v, threshold, j):
            return np.full(1, v / (1 + threshold))

    with pytest.raises(PluginError, match=r"Mine\.prox must return a number"):
        Mine().proximal_map(np.ones(2), 1.0)


def test_the_example_of_a_penalty_that_does_not_split_is_certified_and_reached():
    slope = {"file": Path(configs.__file__).parent / "examples" / "slope.py"}
    problem = make_problem(40, 9, loss="squared", penalty=slope)
    problem = problem.with_weights(l1=problem.lambda_max / 3, l2=0)
    optimum = certify(problem)
    assert optimum.certified
    assert np.count_nonzero(optimum.x) > 1
    terms = {"loss": "squared", "penalty": slope, "l1": problem.l1}
    solution = solve(problem.A, problem.y, "apg", gap=1e-9, **terms)
    assert solution.status == "converged"
    assert solution.objective == pytest.approx(optimum.value, abs=2e-9)
