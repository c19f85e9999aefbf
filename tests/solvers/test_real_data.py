"""Figures from independent implementations, on the papers' own data."""

import itertools

import numpy as np
import pytest

from adsg_bench.problems.reference import certify
from adsg_bench.solvers import SOLVERS, facts

from .cases import after, points, run


@pytest.mark.parametrize(
    ("solver", "expected"),
    [
        (SOLVERS["asgcd"](batch="full"), [1.062e-3, 1.521e-6]),
        (SOLVERS["afg"](), [7.513e-3, 5.292e-4]),
    ],
)
def test_leukemia_after_100_and_1000_steps(real_problem, solver, expected):
    problem = real_problem("leu", "squared", 1e-2)
    errors = [
        problem.objective(x) - 0.0191579724159916 for x in points(solver, problem, 1000)[[99, 999]]
    ]
    np.testing.assert_allclose(errors, expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("name", "l1", "rates"),
    [
        ("leu", 1e-2, [1.33, 0.85]),
        ("leu", 1e-6, [1.37, 0.88]),
        ("mnist", 1e-2, [3.02, 5.85]),
        ("mnist", 1e-6, [3.01, 5.84]),
    ],
)
def test_the_rates_of_asgcds_table_3(real_problem, name, l1, rates):
    problem = real_problem(name, "squared", l1, normalize="max" if name == "mnist" else None)
    x = certify(problem).x
    assert [round(facts.measure(rate, problem, x), 2) for rate in ("r1", "r2")] == rates


def test_the_separability_of_dorothea(real_problem):
    problem = real_problem("dorothea-train", "absolute")
    assert facts.measure("omega", problem) == 6061
    assert round(facts.measure("omega_bar", problem), 1) == 1104.1


def test_approx_reaches_the_svm_optimum(real_problem):
    problem = real_problem("rcv1-like", "hinge", l2=1 / 20242)
    step = next(itertools.islice(run(SOLVERS["approx"](restart=10), problem), 319, None))
    assert problem.dual_objective(step.x, step.dual) == pytest.approx(0.09155582556, abs=1e-10)


@pytest.mark.parametrize(
    ("solver", "decades"),
    [
        (SOLVERS["svrg"](snapshot="last"), [-2.66, -3.15]),
        (SOLVERS["mrbcd"](batch=8, step_scale=4, snapshot="last"), [-2.64, -3.14]),
        (SOLVERS["adsg"](batch=8, schedule="convex"), [-2.97, -4.02]),
    ],
)
def test_l1_logistic_regression_after_30_and_60_passes(real_problem, solver, decades):
    problem = real_problem("rcv1-like", "logistic", 1e-5)
    errors = [
        problem.objective(x) - 0.0944171576992834 for x in points(solver, problem, 30)[[14, 29]]
    ]
    np.testing.assert_allclose(np.log10(errors), decades, atol=0.3)


def test_the_kernels_agree_at_full_size(real_problem):
    problem = real_problem("real-sim-3k", "logistic", 1e-4, 1e-6)
    lazy, dense = (after(6, SOLVERS["adsg"](kernel=k), problem).x for k in ("lazy", "dense"))
    np.testing.assert_allclose(lazy, dense, atol=1e-10)
