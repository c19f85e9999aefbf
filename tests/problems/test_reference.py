import time
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse

from adsg_bench.datasets import Source, load
from adsg_bench.problems import Problem, deadline
from adsg_bench.problems.deadline import Deadline
from adsg_bench.problems.duality import panels, systems
from adsg_bench.problems.duality.norms import Norms
from adsg_bench.problems.reference import (
    Ending,
    accelerated,
    certify,
    gram,
    hessian,
    interior,
    search,
)
from adsg_bench.problems.reference.newton import ProximalNewton

from ..solvers.cases import make_problem, problems

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "loss", "l1", "l2", "value", "tolerance"),
    [
        ("rcv1-like", "logistic", 1e-5, 0, 0.0944171576992834, 1e-10),
        ("rcv1-like", "logistic", 1e-4, 0, 0.2569272682577679, 1e-10),
        ("rcv1-like", "logistic", 1e-4, 1e-8, 0.2569617571149460, 1e-10),
        ("rcv1-like", "logistic", 1e-4, 1e-4, 0.3613583999218098, 1e-10),
        ("rcv1-like", "squared", 0, 1e-4, 0.0900238239489785, 1e-10),
        ("rcv1-like", "hinge", 0, 1 / 20242, 0.09155582556, 1e-10),
        ("a9a", "logistic", 1e-3, 0, 0.3470350693729798, 1e-10),
        ("heart_scale", "logistic", 1e-2, 0, 0.4182952453595799, 1e-10),
        ("housing_scale", "squared", 0.1, 0, 18.1444845139417, 1e-9),
        ("leu", "squared", 1e-2, 0, 0.0191579724159916, 1e-9),
        ("leu", "squared", 1e-6, 0, 1.9626125836e-6, 1e-15),
    ],
)
def test_optima_that_other_solvers_found(real_problem, name, loss, l1, l2, value, tolerance):
    optimum = certify(real_problem(name, loss, l1, l2))
    assert optimum.certified
    assert optimum.value == pytest.approx(value, abs=tolerance)


@settings(max_examples=30)
@given(problems(["logistic", "squared", "absolute", "hinge"]))
def test_a_problem_is_certified_and_no_point_is_lower(problem):
    optimum = certify(problem, seconds=60)
    assert optimum.certified
    assert optimum.value == pytest.approx(problem.objective(optimum.x), abs=optimum.gap + 1e-15)
    for move in np.random.default_rng(0).normal(size=(10, problem.d)) * 1e-4:
        assert problem.objective(optimum.x + move) >= optimum.value - optimum.gap


@settings(max_examples=30)
@given(problems(["logistic", "squared", "hinge"]))
def test_the_way_for_very_many_rows_finds_the_same_optimum(problem):
    problem = problem.with_weights(l1=problem.l1 or 1e-3, l2=problem.l2 and max(problem.l2, 1e-3))
    usual = certify(problem)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gram, "FEWEST_ROWS", 0)
        optimum = certify(problem)
    assert optimum.certified
    assert optimum.value == pytest.approx(usual.value, abs=optimum.gap + usual.gap + 1e-15)


@pytest.mark.parametrize(("rows", "l1"), [(3000, 3e-5), (100_000, 3e-4)])
def test_one_hot_data_whose_hessian_is_singular(rows, l1):
    data = load(Source(name="synthetic-avazu", rows=rows, columns=50_000))
    assert certify(Problem(data.A, data.y, "logistic", l1)).certified


def test_a_singular_lasso_too_large_to_factorise_is_solved_in_few_products(monkeypatch):
    data = load(Source(name="synthetic-rcv1", rows=300, columns=3000, normalize="columns"))
    problem = Problem(data.A, data.y, "squared")
    problem = problem.with_weights(l1=problem.lambda_max / 100)
    exact = certify(problem)
    monkeypatch.setattr(hessian, "_FACTORISED_SIZE", 0)
    multiply = hessian.Hessian.__matmul__
    with mock.patch.object(hessian.Hessian, "__matmul__", autospec=True) as product:
        product.side_effect = multiply
        optimum = certify(problem)
    assert optimum.certified
    assert optimum.value == pytest.approx(exact.value, abs=optimum.gap + exact.gap)
    assert 0 < product.call_count < 50_000


def test_least_squares_without_a_penalty_is_certified():
    problem = make_problem(30, 5, 1.0, "squared")
    optimum = certify(problem)
    np.testing.assert_allclose(optimum.x, np.linalg.lstsq(problem.A.toarray(), problem.y)[0])
    assert optimum.certified


def test_out_of_time_the_gap_still_holds_the_optimum():
    problem = make_problem(300, 2000, 0.05, l1=1e-4)
    rough, exact = certify(problem, seconds=1e-9), certify(problem)
    assert (rough.certified, rough.ending) == (False, Ending.OUT_OF_TIME)
    assert rough.value - rough.gap <= exact.value < rough.value


@pytest.mark.parametrize("l2", [1e-10, 1.0])
def test_a_wide_ridge_problem_with_empty_columns(l2):
    rng = np.random.default_rng(0)
    A = np.zeros((40, 5000))
    A[:, ::4] = rng.normal(size=(40, 1250)) * np.logspace(-3, 1, 40)[:, None]
    y = rng.normal(size=40)
    optimum = certify(Problem(A, y, "squared", l2=l2))
    assert optimum.certified
    expected = l2 / 2 * y @ np.linalg.solve(A @ A.T + 40 * l2 * np.eye(40), y)
    assert optimum.value == pytest.approx(expected, abs=1e-10)


@pytest.fixture
def large_ridge(monkeypatch):
    """The data of a ridge problem that gets a factor in single precision, of four panels."""
    data = load(Source(name="synthetic-rcv1", rows=400, columns=2000))
    A = sparse.vstack([data.A, data.A[:50]])  # repeated rows with other labels
    y = np.append(data.y, -data.y[:50])
    for name, value in {"LARGEST_FACTOR": 10, "_QR_WORK": 0, "_CAREFUL_QR_WORK": 0}.items():
        monkeypatch.setattr(systems, name, value)
    monkeypatch.setattr(systems.System, "_factor_cost", 5)
    monkeypatch.setattr(panels, "_HEIGHT", 128)
    return A, y


@pytest.mark.parametrize(
    ("reserve", "ending", "extra"), [(900, Ending.CERTIFIED, 310), (0, Ending.OUT_OF_TIME, 0)]
)
def test_a_factorisation_that_outlasts_the_first_search_is_finished_from_the_reserve(
    large_ridge, monkeypatch, reserve, ending, extra
):
    """Each panel takes 100 seconds here, and nothing else takes any."""
    with mock.patch.object(panels, "_form", side_effect=panels._form) as form:
        monkeypatch.setattr(deadline, "thread_time", lambda: 100.0 * form.call_count)
        optimum = certify(Problem(*large_ridge, "squared", l2=1e-8), 90, reserve=reserve)
    assert (optimum.ending, optimum.extra_seconds) == (ending, extra)


def test_time_in_which_the_search_does_not_compute_is_not_counted():
    limit = Deadline(0.05)
    time.sleep(0.1)
    assert not limit.passed


def test_a_search_goes_past_its_goal_to_a_certificate_while_the_gap_falls_fast(large_ridge):
    assert certify(Problem(*large_ridge, "squared", l2=1e-4), goal=lambda _: 1e-3).certified


def test_a_ridge_problem_too_large_for_a_factor_in_doubles(large_ridge):
    A, y = large_ridge
    with mock.patch.object(
        panels.Panels, "solve", autospec=True, side_effect=panels.Panels.solve
    ) as solve:
        optimum = certify(Problem(A, y, "squared", l2=1e-8))
    expected = 1e-8 / 2 * y @ np.linalg.solve((A @ A.T).toarray() + 450e-8 * np.eye(450), y)
    assert optimum.certified
    assert optimum.value == pytest.approx(expected, abs=1e-10)
    assert 0 < solve.call_count < 50


@pytest.mark.parametrize(
    ("n", "d", "loss", "l2", "penalty"),
    [
        (150, 30, "hinge", 0, "l1"),
        (150, 30, "logistic", 0, {"name": "group_lasso", "groups": 4}),
        (30, 150, "absolute", 0, {"name": "group_lasso", "groups": 10}),
        (30, 150, "hinge", 0.01, {"name": "l1", "lower": 0}),
    ],
)
def test_conjugate_gradients_find_what_qr_finds(monkeypatch, n, d, loss, l2, penalty):
    data = make_problem(n, d, 0.1, loss)
    problem = Problem(data.A, data.y, loss, 0.01, l2, penalty=penalty, intercept=True)
    by_qr = certify(problem)
    monkeypatch.setattr(systems, "_QR_ENTRIES", 0)
    optimum = certify(problem)
    assert optimum.certified
    assert optimum.value == pytest.approx(by_qr.value, abs=optimum.gap + by_qr.gap)


@pytest.mark.parametrize("penalty", ["l1", {"name": "l1", "lower": 0, "upper": 1}])
def test_accelerated_coordinate_descent_finds_the_same_lasso(monkeypatch, penalty):
    data = make_problem(40, 60, 0.2, "squared")
    problem = Problem(data.A, data.y, "squared", 3e-3, penalty=penalty, intercept=True)
    usual = certify(problem)
    monkeypatch.setattr(systems, "_QR_ENTRIES", 0)
    monkeypatch.setattr(accelerated, "LEAST_SUPPORT", 0)
    monkeypatch.setattr(ProximalNewton, "iterates", lambda *_: iter(()))
    monkeypatch.setattr(interior, "iterates", None)
    optimum = certify(problem)
    assert optimum.certified
    assert optimum.value == pytest.approx(usual.value, abs=optimum.gap + usual.gap)
    np.testing.assert_array_equal(optimum.x != 0, usual.x != 0)


@pytest.mark.parametrize(("large", "repairs"), [(10**6, 1), (0, 0)])
def test_on_large_data_no_repair_interrupts_steps_that_still_gain(monkeypatch, large, repairs):
    """The gap stays near 0.5 here, and the second point gains about 1e-6."""
    problem, deadlines = Problem(np.eye(2), [3, 1], "squared", l1=0.5), []
    found = search.Search(problem, Norms.of(problem), Deadline())
    found.bound = 1.0
    monkeypatch.setattr(search, "_LARGE", large)
    monkeypatch.setattr(search, "lower_bound", lambda *args: deadlines.extend(args[4:]) or 1.0)
    found.follow((np.array([x, 0]), None) for x in (2.002, 2.0))
    assert len(deadlines) == repairs
