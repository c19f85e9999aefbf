"""What the dense kernel does only on wide data gives the twins' iterates too."""

import numpy as np
import pytest

from adsg_bench.solvers import SOLVERS
from adsg_bench.solvers.kernels.variance_reduced import loop, support
from adsg_bench.solvers.kernels.variance_reduced.deferred import defer_mean
from adsg_bench.solvers.kernels.variance_reduced.step import Iterates, StepRule
from adsg_bench.solvers.kernels.variance_reduced.support import SPAN

from .cases import make_problem
from .test_twins import assert_same_iterates

METHODS = [
    ("mrbcd", {"blocks": 3, "snapshot": "last"}),
    ("svrg", {}),
    ("asbcd", {"blocks": 2}),
    ("katyusha", {}),
    ("mrbcd", {"blocks": 3}),
    ("adsg", {"blocks": 3}),
]


@pytest.fixture(autouse=True)
def all_data_is_wide(monkeypatch):
    monkeypatch.setattr(loop, "CACHED", 0)
    monkeypatch.setattr(support, "_FEWEST_SWEEPS", 0)
    monkeypatch.setattr(support, "_MOST_FOR_Z", 1)
    monkeypatch.setattr(support, "_MOST_FOR_MORE", 1)


@pytest.fixture
def flags(monkeypatch):
    """The flags before and after each call of the kernel."""
    calls, usual = [], loop.dense_steps

    def recorded(*arguments):
        before = arguments[-1].copy()
        usual(*arguments)
        calls.append((before, arguments[-1]))

    monkeypatch.setattr(loop, "dense_steps", recorded)
    return calls


def sparse_problem(d, l2=0.0, intercept=False):
    """Its l1 leaves a few spans nonzero, and others just short of it."""
    problem = make_problem(30, d, density=0.01, l2=l2, intercept=intercept)
    return problem.with_weights(l1=0.45 * problem.lambda_max)


@pytest.mark.parametrize(("name", "params"), METHODS)
@pytest.mark.parametrize(("d", "l2", "intercept"), [(960, 0, False), (1001, 0.01, True)])
def test_spans_join_the_support(name, params, d, l2, intercept, flags):
    problem = sparse_problem(d, l2, intercept)
    solver = SOLVERS[name](kernel="dense", batch=2, steps=101, step_scale=2, **params)
    assert_same_iterates(solver, problem, problem.zeros(), epochs=3)
    assert any((after > before).any() for before, after in flags)


def test_a_span_leaves_the_support_once_xi_has_decayed_to_rounding():
    problem = make_problem(30, 6 * SPAN, density=0.02, l1=0.1)
    z, xi, g, mean = np.zeros((4, problem.d))
    z[SPAN], g[2 * SPAN], xi[3 * SPAN], xi[4 * SPAN] = 1e-30, -0.2, 1e-15, 1e-18
    g[5 * SPAN] = 0.09
    rule = StepRule(None, problem.d, 1.0, 0.5, 0.5, 0.5, True, False)
    state = Iterates(z, xi, g, mean, np.zeros((problem.n, 4)))
    found = support.find_support(problem, problem.blocks(1), rule, state, 100, False)
    assert found.tolist() == [1, 1, 1, 1, 0, 0, 1]
    assert np.flatnonzero(xi).tolist() == [3 * SPAN]


@pytest.mark.parametrize("name", ["svrg", "katyusha", "mrbcd"])
def test_the_deferred_mean_where_nothing_is_zero(name):
    problem = make_problem(20, 30, l1=0, l2=0.01, intercept=True)
    assert_same_iterates(
        SOLVERS[name](kernel="dense", steps=41), problem, problem.zeros(), epochs=2
    )


@pytest.mark.parametrize(("name", "params"), [("katyusha", {}), ("adsg", {"blocks": 2})])
def test_an_epoch_without_flags_looks_again_once_xi_has_decayed(name, params, monkeypatch):
    looks = []
    monkeypatch.setattr(loop, "find_support", lambda *arguments: looks.append(arguments[4]))
    problem = make_problem(20, 30, l1=0.01)
    solver = SOLVERS[name](kernel="dense", steps=200, **params)
    assert_same_iterates(solver, problem, problem.zeros(), epochs=2)
    assert sum(looks) > 2 * 200


def test_every_second_sweep_of_a_block_leaves_the_mean_alone():
    blocks = np.array([0, 1, 1, 0, 0, 1, 0, 1], np.int32)
    of_change, of_z = defer_mean(np.arange(8.0, 0, -1), blocks, 2)
    assert np.flatnonzero((of_change == 0) & (of_z == 0)).tolist() == [4, 5]
