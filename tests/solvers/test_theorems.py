"""The papers' bounds with explicit constants, in the mean over seeds."""

import itertools
import math

import numpy as np
import pytest

from adsg_bench.problems import Problem
from adsg_bench.problems.reference import certify
from adsg_bench.solvers import SOLVERS
from adsg_bench.solvers.asgcd import norm_constants
from adsg_bench.solvers.separable import Separable

from .cases import make_problem, points

EPOCHS = 40


def mean_errors(solver, problem, optimum, epochs=EPOCHS, seeds=20):
    """E F - F* after each epoch."""
    runs = [points(solver, problem, epochs, seed) for seed in range(seeds if solver.random else 1)]
    return np.mean([[problem.objective(x) - optimum.value for x in run] for run in runs], axis=0)


def assert_bounds(bound, errors, problem, optimum):
    assert np.all(errors <= bound)
    # A bound that a method which never moves would meet shows nothing.
    assert bound[-1] < (problem.objective(problem.zeros()) - optimum.value) / 2


@pytest.mark.parametrize("loss", ["squared", "logistic"])
@pytest.mark.parametrize(("tau", "eso"), [(1, "fr"), (4, "fr"), (4, "rt"), (4, "nc"), (24, "fr")])
def test_approx_theorem_3(loss, tau, eso):
    problem = make_problem(30, 24, 0.3, loss, l1=0.01)
    optimum, n, v = certify(problem), problem.d, Separable(problem).eso(tau, eso)
    C = (1 - tau / n) * (problem.objective(problem.zeros()) - optimum.value) + v @ optimum.x**2 / 2
    k = np.arange(1, EPOCHS + 1) * n / tau
    errors = mean_errors(SOLVERS["approx"](tau=tau, eso=eso), problem, optimum)
    assert_bounds(4 * n**2 * C / ((k - 1) * tau + 2 * n) ** 2, errors, problem, optimum)


def eso_excess(problem, v, tau, x, h):
    """E f(x + h on S) over its overapproximation, exactly: every set S of size τ is visited."""
    masks = [np.isin(range(len(x)), S) for S in itertools.combinations(range(len(x)), tau)]
    expected = np.mean([problem.objective(x + h * mask) for mask in masks])
    return expected - problem.objective(x) - tau / len(x) * (problem.gradient(x) @ h + v @ h**2 / 2)


@pytest.mark.parametrize("loss", ["squared", "logistic"])
@pytest.mark.parametrize("eso", ["fr", "rt", "nc"])
@pytest.mark.parametrize("tau", [1, 3, 7])
def test_the_eso_inequality(loss, eso, tau):
    problem, rng = make_problem(12, 7, 0.4, loss, gaps=True), np.random.default_rng(0)
    v = Separable(problem).eso(tau, eso)
    for x, h in rng.normal(size=(20, 2, 7)):
        assert eso_excess(problem, v, tau, x, h) <= 1e-14


def test_the_new_eso_is_tight_on_rows_of_ones():
    pattern = make_problem(12, 7, 0.5).A.toarray() != 0
    problem = Problem(pattern, np.ones(12), "squared")
    v, x, h = Separable(problem).eso(3), np.zeros(7), np.ones(7)
    assert eso_excess(problem, v, 3, x, h) == pytest.approx(0, abs=1e-14)


@pytest.mark.parametrize("loss", ["squared", "logistic"])
@pytest.mark.parametrize("b", [1, 6, 30])
def test_asgcd_theorem_2(loss, b):
    problem = make_problem(30, 12, 1.0, loss, l1=0.05)
    optimum, n, (_, C) = certify(problem), problem.n, norm_constants(problem.d)
    L1 = problem.smoothness(width=1) if b == n else problem.entry_smoothness()
    beta, m, S = (n - b) / (b * (n - 1)), math.ceil(n / b), np.arange(1, 201)
    bound = 4 / (S + 3) ** 2 * (1 + (1 + 2 * beta) / (2 * m) * C) * L1 * abs(optimum.x).sum() ** 2
    errors = mean_errors(SOLVERS["asgcd"](batch=b), problem, optimum, epochs=200, seeds=10)
    assert_bounds(bound, errors, problem, optimum)


@pytest.mark.parametrize("loss", ["squared", "logistic"])
@pytest.mark.parametrize("B", [1, 4])
@pytest.mark.parametrize(("schedule", "l1"), [("smooth", 0), ("proximal", 0.01)])
def test_avrbcd_theorems_1_and_2(loss, B, schedule, l1):
    problem = make_problem(80, 8, 0.5, loss, l1=l1)
    optimum, m = certify(problem), B * problem.n
    d0 = problem.objective(problem.zeros()) - optimum.value
    a2 = a3 = 1 / 2 if schedule == "smooth" else 1 / (2 * B)
    a1, L_bar = 1 - a2 - a3, problem.sample_smoothness() / (B * a3) + problem.smoothness(8 // B)
    start = (a1 / m + a3) * d0 / a2**2 + L_bar * B**2 / (2 * m) * optimum.x @ optimum.x
    bound = []
    for _ in range(EPOCHS):
        a2 = (math.sqrt(a2**4 + 4 * a2**2) - a2**2) / 2
        a1 *= 1 - a2
        bound.append(a2**2 / (1 - a1 - a2) * start)
    errors = mean_errors(SOLVERS["avrbcd"](blocks=B, schedule=schedule), problem, optimum)
    assert_bounds(np.array(bound), errors, problem, optimum)


@pytest.mark.parametrize("k", [1, 3])
def test_mrbcd_theorem_4_2(k):
    """With Corollary 4.3's batch, step and epoch."""
    problem = make_problem(80, 6, 0.8, "squared", l1=0.02)
    optimum, A = certify(problem), problem.A.toarray()
    mu, T_max = np.linalg.eigvalsh(A.T @ A / 80)[0], problem.sample_smoothness()
    L_max = (A**2).reshape(80, k, -1).sum(axis=2).max()
    eta, m = 1 / (16 * L_max), math.ceil(65 * k * L_max / mu)
    rate = (k / (mu * eta) + 4 * eta * L_max * (m + 1)) / ((1 - 4 * eta * L_max) * m)
    batch = math.ceil(T_max / L_max - 1e-12)
    solver = SOLVERS["mrbcd"](blocks=k, batch=batch, steps=m, step_scale=eta * T_max)
    bound = rate ** np.arange(1, 7) * (problem.objective(problem.zeros()) - optimum.value)
    assert_bounds(bound, mean_errors(solver, problem, optimum, epochs=6), problem, optimum)
