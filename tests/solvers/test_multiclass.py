"""The methods under a loss with a margin for each class."""

import numpy as np
import pytest

from adsg_bench.problems import Formulation, Problem
from adsg_bench.problems.reference import certify
from adsg_bench.solvers import SOLVERS

from .cases import after, make_problem, points
from .test_inner_points import assert_same_ends
from .test_twins import assert_same_iterates, start

ROWS = {"batch": 4, "steps": 15}
SETTINGS = [
    *((name, {}) for name in ["pg", "apg", "afg", "sgd", "adam", "adagrad", "svrg", "saga"]),
    *((name, {}) for name in ["sarah", "katyusha", "mrbcd", "avrbcd", "adsg"]),
    *((name, ROWS) for name in ["saga", "lsvrg", "lkatyusha", "varag"]),
    ("sgd", {"batch": 5, "order": "reshuffled", "momentum": 0.5, "nesterov": True}),
    ("adam", {"batch": 5, "order": "stored"}),
    ("adagrad", {"kernel": "lazy", "batch": "full"}),
    ("svrg", ROWS | {"kernel": "lazy", "snapshot": "last", "step_rule": "barzilai_borwein"}),
    ("sarah", ROWS | {"plus": True, "gamma": 0.7}),
    ("katyusha", ROWS | {"option": 1}),
    ("mrbcd", {"blocks": 3, "active_set": True}),
    ("mrbcd", ROWS | {"blocks": 3, "variance_reduction": False, "decay": 7}),
    ("avrbcd", ROWS | {"blocks": 2, "schedule": "smooth"}),
    ("avrbcd", {"blocks": 3, "active_set": True}),
    ("adsg", ROWS | {"blocks": 3}),
]
PROBLEMS = [
    make_problem(12, 7, 0.4, "multinomial", 0.01, 0.03, gaps=True),
    # Eleven classes are more than one set of lanes, and this data is stored with its zeros.
    make_problem(13, 4, 0.9, "multinomial", 0.003, 0.0, intercept=True, K=11),
    # These groups end inside a column, and a block must not.
    make_problem(12, 7, 0.3, "multinomial", 0.02, 0.01, {"name": "group_lasso", "groups": 2}, True),
]


@pytest.mark.parametrize(("name", "params"), SETTINGS, ids=str)
def test_a_method_matches_its_twin(name, params):
    for problem in PROBLEMS:
        assert_same_iterates(SOLVERS[name](**params), problem, start(problem, 0), epochs=3)


@pytest.mark.parametrize("batch", [1, 9])
@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("l2", [0, 0.03, 1e9])
def test_saga_without_l1_matches_its_twin_on_the_lazy_kernel(l2, intercept, batch):
    """Under the largest l2, the factor of z would underflow within an epoch."""
    problem = make_problem(13, 7, 0.4, "multinomial", 0.0, l2, intercept=intercept, K=11)
    solver = SOLVERS["saga"](batch=batch, steps=50)
    assert solver.resolve(problem).kernel == "lazy"
    assert_same_iterates(solver, problem, start(problem, 0), epochs=3)


def test_every_method_that_takes_classes_is_tested():
    taking = {name for name, kind in SOLVERS.items() if "multinomial" in kind.losses}
    assert taking == {name for name, _ in SETTINGS} | {"lbfgs"}
    assert "a margin for each class" in SOLVERS["cd"]().refusal_of(Formulation("multinomial"))


@pytest.mark.parametrize("name", ["sgd", "svrg", "saga", "sarah", "katyusha", "mrbcd", "adsg"])
def test_inner_points_change_no_iterate(name):
    assert_same_ends(name, {}, PROBLEMS[0])


@pytest.mark.parametrize(
    ("name", "params"),
    [("lbfgs", {}), ("saga", {}), ("adsg", {}), ("apg", {"step_rule": "separable_by_row"})],
)
def test_it_reaches_the_certified_optimum(name, params):
    problem = make_problem(40, 6, 0.5, "multinomial", 0.01, 0.03, intercept=name != "adsg")
    x = after(300, SOLVERS[name](**params), problem).x
    assert problem.objective(x) - certify(problem).value == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("name", ["svrg", "saga", "sarah", "sgd", "mrbcd", "adsg"])
def test_two_classes_take_the_steps_of_the_logistic_loss(name):
    """Its x is the difference of the two, which moves twice as far under twice the L."""
    logistic = make_problem(20, 6, 0.5, "logistic")
    both = points(SOLVERS[name](), Problem(logistic.A, logistic.y, "multinomial"), 3)
    expected = points(SOLVERS[name](kernel="dense"), logistic, 3)
    np.testing.assert_allclose(both[:, 1::2] - both[:, ::2], expected, rtol=0, atol=1e-10)
