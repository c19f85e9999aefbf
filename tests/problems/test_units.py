"""F* is certified and right whatever the units of the columns and the targets."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adsg_bench.problems import Problem
from adsg_bench.problems.duality.products import accurate_times, accurate_transpose_times
from adsg_bench.problems.reference import certify

from .independent import BINARY, FORMULAS, exact_optimum, fractions, logistic_optimum

pytestmark = pytest.mark.filterwarnings("error")

factors = st.sampled_from([1e-9, 1e9]) | st.floats(-9, 9).map(lambda power: 10**power)
seeds = st.integers(0, 10**6)
PENALTIES = [(0.05, 0), (0, 0.05), (0.01, 0.01), (1e-6, 0), (1e-3, 1e-8), (0, 0)]


def draw_data(seed, n, d, loss):
    rng = np.random.default_rng(seed)
    A, y = rng.normal(size=(n, d)), rng.normal(size=n) + 0.5
    return A, np.sign(y) if loss in BINARY else y


def rescale(A, y, loss, what, factor):
    A = A.copy()
    if what == "times":
        A[:, 0] = 1.7e9 + np.round(1e5 * A[:, 0])
    elif what == "targets" and loss not in BINARY:
        y = y * factor
    else:
        A[:, : None if what == "all" else 1] *= factor
    return A, y


changes = st.sampled_from(["column", "all", "targets", "times"])


def weights(problem):
    penalised = np.arange(problem.d) < problem.features
    return problem.l1 * penalised, problem.l2 * penalised


@pytest.mark.parametrize("loss", sorted(set(FORMULAS) - {"logistic"}))
@settings(max_examples=10)
@given(seeds, changes, factors, st.sampled_from(PENALTIES), st.booleans())
def test_the_certified_interval_holds_the_exact_optimum(loss, seed, what, factor, l1_l2, intercept):
    A, y = rescale(*draw_data(seed, 3, 2 - intercept, loss), loss, what, factor)
    problem = Problem(A, y, loss, *l1_l2, intercept=intercept)
    optimum = certify(problem)
    exact = exact_optimum(problem.A.toarray(), problem.y, loss, *weights(problem))
    assert optimum.certified
    assert optimum.value - optimum.gap <= exact <= optimum.value + optimum.gap


@settings(max_examples=20)
@given(
    seeds, st.sampled_from(["column", "all"]), factors, st.sampled_from(PENALTIES), st.booleans()
)
def test_the_logistic_optimum_is_that_of_scipy(seed, what, factor, l1_l2, intercept):
    A, y = rescale(*draw_data(seed, 40, 3, "logistic"), "logistic", what, factor)
    problem = Problem(A, y, "logistic", *l1_l2, intercept=intercept)
    optimum = certify(problem)
    right = logistic_optimum(problem.A.toarray(), y, *weights(problem))
    assert optimum.certified
    assert optimum.value - optimum.gap <= right + 1e-15
    assert optimum.value == pytest.approx(right, abs=1e-9)


@pytest.mark.parametrize("loss", FORMULAS)
@settings(max_examples=8)
@given(seeds, changes, factors, st.sampled_from(PENALTIES), st.booleans(), st.sampled_from([6, 60]))
def test_larger_problems_are_certified_in_any_units(loss, seed, what, factor, l1_l2, intercept, n):
    A, y = rescale(*draw_data(seed, n, 10, loss), loss, what, factor)
    assert certify(Problem(A, y, loss, *l1_l2, intercept=intercept)).certified


@pytest.mark.parametrize("loss", FORMULAS)
@settings(max_examples=4)
@given(seeds, factors, st.sampled_from(["l1", {"name": "group_lasso", "groups": 3}]))
def test_other_units_for_the_same_problem_give_the_same_optimum(loss, seed, factor, penalty):
    A, y = draw_data(seed, 20, 8, loss)
    first, second = (
        certify(Problem(A * unit, y, loss, 0.02 * unit, 0.01 * unit**2, penalty=penalty))
        for unit in (1.0, factor)
    )
    assert second.certified
    assert second.value == pytest.approx(first.value, rel=1e-10)


@pytest.mark.parametrize("loss", FORMULAS)
def test_an_intercept_absorbs_the_offset_of_unix_times(loss):
    A, y = draw_data(0, 50, 3, loss)
    A[:, 0] = np.arange(50) * 60
    first, second = (
        certify(Problem(A + np.array([offset, 0, 0]), y, loss, 0.01, intercept=True))
        for offset in (0, 1.7e9)
    )
    assert second.certified
    assert second.value == pytest.approx(first.value, abs=1e-10)


@pytest.mark.parametrize(
    ("A", "y", "loss", "l1", "l2", "value"),
    [
        ([[1e7]] * 3, [1, -1, 1], "hinge", 0, 0.01, 2 / 3),
        ([[1e-9]] * 2, [1, 1], "absolute", 1e-11, 0, 0.01),
    ],
)
def test_faults_that_other_libraries_had(A, y, loss, l1, l2, value):
    optimum = certify(Problem(A, y, loss, l1, l2))
    assert optimum.certified
    assert optimum.value == pytest.approx(value, abs=1e-12)


def test_columns_that_differ_in_their_last_digits_get_no_false_certificate():
    A, y = np.array([[1, 1], [1, 1 + 2**-48], [1, 1]]), np.array([0.0, 1.0, 0.1])
    optimum = certify(Problem(A, y, "squared"))
    assert optimum.value - optimum.gap <= exact_optimum(A, y, "squared", [0, 0], [0, 0])


@given(seeds)
def test_accurate_products_lose_nothing_to_cancellation(seed):
    A, x = np.random.default_rng(seed).normal(size=(2, 5, 5))
    A[:, -1] = -(A[:, :-1] @ x[0, :-1]) / x[0, -1]
    exact = (fractions(A) @ fractions(x[0])).astype(float)
    by_rows, by_columns = (Problem(each, np.zeros(5)).rows for each in (A, A.T))
    np.testing.assert_allclose(accurate_times(by_rows, x[0]), exact, atol=1e-29)
    halves = accurate_transpose_times(by_columns, x[0].copy(), np.zeros(5))
    np.testing.assert_allclose(halves, exact, atol=1e-29)
