"""The methods on problems that are not convex, and on smooth penalties."""

import numpy as np
import pytest

from adsg_bench.problems import Formulation, Problem
from adsg_bench.solvers import SOLVERS

from .cases import make_problem, points
from .test_twins import assert_same_iterates, start

VARIANTS = [
    ("pg", {"step_rule": "separable"}),
    ("apg", {}),
    ("afg", {}),
    ("sgd", {"momentum": 0.5, "batch": 3, "order": "reshuffled"}),
    ("adam", {}),
    ("adagrad", {}),
    ("svrg", {}),
    ("svrg", {"snapshot": "last", "step_rule": "barzilai_borwein"}),
    ("lsvrg", {}),
    ("saga", {"batch": 2}),
    ("sag", {}),
    ("sarah", {"plus": True}),
    ("mrbcd", {"blocks": 3, "active_set": True}),
    ("mrbcd", {"blocks": 3, "variance_reduction": False}),
    ("cd", {}),
    ("rbcd", {"blocks": 3}),
    ("pcdm", {"tau": 3}),
]
SMOOTH = Formulation("logistic", 0.05, 0.02, "bounded_l2", True)
CONCAVE = Formulation("logistic", 0.01, 0.02, "mcp", True)
# These two need no code of their own in a kernel, and each pair is compiled anew, so a few will do.
OTHERS = [
    *((name, {}, CONCAVE) for name in ("pg", "apg", "cd", "cgd")),
    ("sarah", {}, CONCAVE._replace(loss="sigmoid_squared")),
]
CASES = [(name, params, SMOOTH) for name, params in VARIANTS] + OTHERS


@pytest.mark.parametrize(
    ("name", "params", "asked"), CASES, ids=[f"{name}-{asked.penalty}" for name, _, asked in CASES]
)
def test_a_method_matches_its_twin(name, params, asked):
    for density in 0.3, 1.0:
        problem = make_problem(20, 9, density, *asked)
        assert_same_iterates(SOLVERS[name](**params), problem, start(problem, 0) / 10, epochs=3)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["svrg", "sarah"])
def test_it_does_so_with_a_smooth_penalty_on_several_classes(name):
    problem = make_problem(20, 5, 0.5, *SMOOTH._replace(loss="multinomial"))
    assert_same_iterates(SOLVERS[name](), problem, start(problem, 0), epochs=2)


def test_every_method_that_takes_a_smooth_penalty_is_tested_here():
    for name, solver in SOLVERS.items():
        takes_one = solver().refusal_of(SMOOTH) is None
        assert takes_one == (name in dict(VARIANTS) or name == "lbfgs"), name


def test_lbfgs_finds_a_stationary_point_under_a_smooth_penalty():
    problem = make_problem(20, 9, 0.5, *SMOOTH)
    assert problem.kkt(points(SOLVERS["lbfgs"](), problem, 60)[-1]) < 1e-7
    assert "not mcp" in SOLVERS["lbfgs"]().refusal_of(CONCAVE)


def test_a_users_code_in_a_built_in_method_must_accept_them_again():
    class Steps:
        def iterate(self, problem, x, rng):
            yield from ()

    class Mixed(Steps, SOLVERS["pg"]):
        pass

    class OwnStep(SOLVERS["svrg"]):
        def step_size(self, problem):
            return 1 / problem.curvatures().max()

    class Renamed(SOLVERS["svrg"]):
        batch: int = 4

    class Willing(Mixed):
        accepts = ("nonconvex", "smooth_penalty")

    for solver in Mixed(), OwnStep():
        assert 'accepts = ("nonconvex", "smooth_penalty")' in solver.refusal_of(SMOOTH)
        assert "sigmoid_squared" not in solver.losses
    assert Renamed().refusal_of(SMOOTH) is Willing().refusal_of(SMOOTH) is None


@pytest.mark.slow
def test_with_mcp_cd_reaches_a_point_that_skglm_calls_stationary():
    penalties = pytest.importorskip("skglm.penalties")
    rng = np.random.default_rng(0)
    # The short columns have steps beyond γ, and so take the hard threshold.
    A = rng.normal(size=(60, 40)) * np.resize([1, 1, 0.4], 40)
    y = A[:, :6] @ [2, -1, 3, 0.5, -0.3, 0.2] + 0.1 * rng.normal(size=60)
    problem = Problem(A, y, "squared", 0.1, penalty="mcp")
    x = points(SOLVERS["cd"](), problem, 300)[-1]
    theirs, columns = penalties.MCPenalty(alpha=0.1, gamma=3.0), np.arange(40)

    def violation(x):
        return theirs.subdiff_distance(x, A.T @ (A @ x - y) / 60, columns)

    assert violation(x).max() < 1e-12
    assert np.linalg.norm(violation(x / 2)) == pytest.approx(problem.kkt(x / 2))
    assert theirs.value(x) == pytest.approx(problem.regularisation(x))
    sizes = np.abs(x)
    assert sizes.min() == 0
    assert sizes.max() > 0.3 > sizes[sizes > 0].min()
