"""F* for each loss and penalty, with and without l2 and an intercept, and for a user's parts."""

import numpy as np
import pytest

from adsg_bench.datasets import Source, load
from adsg_bench.problems import Loss, Problem, SeparablePenalty
from adsg_bench.problems.reference import Ending, certify

from ..solvers.cases import EVERY_LOSS, every_penalty, make_problem

pytestmark = pytest.mark.filterwarnings("error")

PENALTIES = every_penalty(7)
GROUPS = {"name": "group_lasso", "groups": 4}


@pytest.fixture
def real(real_data):
    def read(name):
        data = load(Source(path=real_data / f"{name}.bz2"))
        return data.A, data.y

    return read


def small(loss, l1=0.03, l2=0.0, **keys):
    data = make_problem(25, 7, 0.7, "logistic" if Loss.of(loss).binary else "squared")
    return Problem(data.A, data.y, loss, l1, l2, **keys)


# These values are from Clarabel, a conic solver, and are good to about 1e-9.
@pytest.mark.parametrize(
    ("name", "loss", "keys", "value", "nonzeros", "intercept"),
    [
        ("heart", "logistic", {"l1": 0.01, "intercept": True}, 0.4119981287, 11, 0.871096),
        ("heart", "squared_hinge", {"l2": 0.01}, 0.2272122234, None, None),
        ("heart", "logistic", {"l1": 0.02, "penalty": GROUPS}, 0.4329184908, None, None),
        ("housing", {"name": "huber", "delta": 2}, {"l1": 0.01}, 5.550549246, None, None),
        ("housing", "squared", {"l1": 0.1, "intercept": True}, 15.28553186, None, 16.93919),
        (
            "housing",
            "squared",
            {"l1": 0.1, "penalty": {"name": "l1", "lower": 0}},
            57.89215276,
            4,
            None,
        ),
    ],
)
def test_optima_that_a_conic_solver_found(real, name, loss, keys, value, nonzeros, intercept):
    optimum = certify(Problem(*real(f"{name}_scale"), loss, **keys))
    assert optimum.certified
    assert optimum.value == pytest.approx(value, abs=1e-8)
    assert nonzeros in (None, np.count_nonzero(optimum.x[:13]))
    assert intercept in (None, pytest.approx(optimum.x[-1], abs=1e-5))


def test_ridge_on_standardised_columns_and_a_column_of_ones(real):
    A, y = real("housing_scale")
    A = np.c_[(A.toarray() - A.mean(axis=0)) / A.toarray().std(axis=0), np.ones(len(y))]
    optimum = certify(Problem(A, y, "squared", l2=0.01))
    assert optimum.certified
    assert optimum.value == pytest.approx(13.71810723, abs=1e-8)


def test_the_solution_on_a9a_predicts_its_test_set(real):
    optimum, (A, y) = certify(Problem(*real("a9a"), "logistic", l2=1e-4)), real("a9a.t")
    margins = y * (A @ optimum.x[:122])
    assert optimum.certified
    assert optimum.value == pytest.approx(0.324506924714, abs=1e-11)
    assert np.linalg.norm(optimum.x) == pytest.approx(5.355032, abs=1e-6)
    assert np.logaddexp(0, -margins).mean() == pytest.approx(0.323826193, abs=1e-8)
    assert np.count_nonzero(margins > 0) == 13_838


@pytest.mark.parametrize("penalty", PENALTIES.values(), ids=PENALTIES)
@pytest.mark.parametrize("loss", EVERY_LOSS, ids=lambda loss: loss.name)
def test_every_pair_is_certified_and_no_bound_exceeds_it(loss, penalty):
    rng = np.random.default_rng(0)
    for l2, intercept in (0, True), (0.01, False):
        problem = small(loss, l2=l2, penalty=penalty, intercept=intercept)
        optimum = certify(problem)
        assert optimum.certified
        assert problem.objective(optimum.x) == pytest.approx(optimum.value, abs=1e-14)
        for size in 1e-7, 1e-3, 1.0:
            x = problem.project(optimum.x + size * rng.normal(size=problem.d))
            assert problem.objective(x) >= optimum.value - optimum.gap
            for dual in None, rng.normal(size=problem.n):
                assert problem.dual_objective(x, dual) <= optimum.value + 1e-15


@pytest.mark.parametrize("loss", [loss for loss in EVERY_LOSS if loss.smooth])
def test_the_gap_of_a_point_near_the_optimum_is_small_with_an_intercept(loss):
    problem = small(loss, penalty=PENALTIES["weights"], intercept=True)
    x = certify(problem).x * (1 + 1e-7)
    assert 0 <= problem.objective(x) - problem.dual_objective(x) < 1e-6


def test_the_interior_point_method_gives_exact_zeros():
    x = certify(small("absolute", l1=0.12)).x
    assert 0 < np.count_nonzero(x) == np.count_nonzero(np.abs(x) > 1e-6) < 7


class Squares(Loss):
    smoothness = 1.0

    def value(self, m, y):
        return (m - y) ** 2 / 2

    def derivative(self, m, y):
        return m - y


class Distances(Loss):
    def value(self, m, y):
        return np.abs(m - y)

    def derivative(self, m, y):
        return 1.0 if m > y else -1.0


class Sizes(SeparablePenalty):
    def value(self, x):
        return np.abs(x)

    def prox(self, v, threshold, j):
        return v - min(max(v, -threshold), threshold)


class SizesWithDual(Sizes):
    def dual_norm(self, v):
        return np.abs(v).max()


@pytest.mark.parametrize(
    ("loss", "penalty", "same", "ending"),
    [
        (Squares, "l1", "squared", Ending.NO_CONJUGATE),
        (Distances, "l1", "absolute", Ending.NO_CONJUGATE),
        ("logistic", Sizes, "logistic", Ending.NO_CONJUGATE),
        ("hinge", Sizes, "hinge", Ending.NO_CONJUGATE),
        ("logistic", SizesWithDual, "logistic", Ending.CERTIFIED),
    ],
)
def test_a_part_of_a_user_is_certified_only_with_a_conjugate(loss, penalty, same, ending):
    optimum = certify(small(loss, penalty=penalty, intercept=True))
    assert (optimum.ending, optimum.certified) == (ending, ending is Ending.CERTIFIED)
    assert optimum.value == pytest.approx(certify(small(same, intercept=True)).value, abs=1e-9)
