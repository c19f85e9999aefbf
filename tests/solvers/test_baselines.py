"""The usual rivals against other implementations, and where a short comparison would not reach."""

import numpy as np
import pytest
from sklearn.linear_model import ElasticNet, SGDRegressor

from adsg_bench.solvers import SOLVERS, sampling

from .cases import make_problem, points
from .test_twins import assert_same_iterates


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize(("density", "l2"), [(0.3, 0), (1, 0), (0.3, 0.05)])
def test_cd_agrees_with_the_lasso_of_scikit_learn_sweep_by_sweep(density, l2):
    problem = make_problem(20, 40, density, "squared", 0.02, l2)
    weights = {"alpha": 0.02 + l2, "l1_ratio": 0.02 / (0.02 + l2)}
    for sweeps, x in enumerate(points(SOLVERS["cd"](), problem, 8), 1):
        theirs = ElasticNet(**weights, fit_intercept=False, max_iter=sweeps, tol=0)
        np.testing.assert_allclose(x, theirs.fit(problem.A.toarray(), problem.y).coef_, atol=1e-12)


def test_sgd_in_the_stored_order_agrees_with_scikit_learn():
    problem = make_problem(30, 20, 0.3, "squared")
    ours = SOLVERS["sgd"](order="stored", schedule="constant", step=0.02)
    theirs = SGDRegressor(penalty=None, fit_intercept=False, max_iter=3, tol=None, shuffle=False)
    theirs.set_params(learning_rate="constant", eta0=0.02).fit(problem.A.toarray(), problem.y)
    np.testing.assert_allclose(points(ours, problem, 3)[-1], theirs.coef_, atol=1e-12)


def test_the_extrapolated_point_has_the_weights_of_the_paper():
    problem = make_problem(20, 40, 1, "squared", l2=0.05)
    sweeps = points(SOLVERS["cd"](), problem, 5)
    U = np.diff([problem.zeros(), *sweeps], axis=0)
    c = np.linalg.solve(U @ U.T, np.ones(5))
    ours = points(SOLVERS["cd"](anderson=5), problem, 5)[-1]
    np.testing.assert_allclose(ours, c @ sweeps / c.sum(), atol=1e-10)
    assert problem.objective(ours) < problem.objective(sweeps[-1])


@pytest.mark.parametrize("name", ["sgd", "adagrad", "sag", "sarah", "lsvrg", "lkatyusha"])
@pytest.mark.parametrize(("l1", "l2"), [(1e-3, 0), (1e-3, 1e-3), (0, 1e3)])
def test_coordinates_that_wait_for_hundreds_of_steps(name, l1, l2, monkeypatch):
    """With the large l2, the product of SGD's shrinkages would underflow within the epoch."""
    monkeypatch.setattr(sampling, "_CHUNK", 70)
    problem = make_problem(200, 60, 0.02, l1=l1, l2=l2, intercept=True)
    assert_same_iterates(SOLVERS[name](kernel="lazy"), problem, np.ones(problem.d), epochs=1)


@pytest.mark.parametrize("kernel", ["dense", "lazy"])
@pytest.mark.parametrize("l2", [0, 0.02])
def test_varag_after_its_epochs_have_stopped_growing(kernel, l2):
    problem = make_problem(20, 30, 0.1, l1=1e-3, l2=l2)
    assert_same_iterates(SOLVERS["varag"](kernel=kernel), problem, problem.zeros(), epochs=14)


@pytest.mark.parametrize("kernel", ["dense", "lazy"])
def test_sarah_plus_ends_its_epochs_early(kernel):
    problem = make_problem(100, 30, 0.1, l2=0.02, intercept=True)
    solver, x = SOLVERS["sarah"](plus=True, kernel=kernel, steps="5n"), problem.zeros()
    assert_same_iterates(solver, problem, x, epochs=3)
    assert (
        1 < next(solver.resolve(problem).iterate(problem, x, np.random.default_rng(0))).passes < 11
    )


@pytest.mark.parametrize("name", ["sgd", "adagrad", "sag", "sarah", "lsvrg", "lkatyusha", "varag"])
def test_wide_sparse_data_gets_the_lazy_kernel(name):
    problem = make_problem(20, 5000, 0.001, l1=1e-3, l2=1e-3)
    assert SOLVERS[name]().resolve(problem).kernel == "lazy"


def test_momentum_is_refused_on_the_lazy_kernel():
    with pytest.raises(ValueError, match="momentum has no lazy kernel"):
        SOLVERS["sgd"](momentum=0.9, kernel="lazy")
