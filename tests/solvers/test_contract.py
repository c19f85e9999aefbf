"""What every method promises, on every problem that it accepts."""

import cProfile
import itertools
import math

import numpy as np
import pytest
from numba.core.serialize import _numba_unpickle

from adsg_bench.problems import Problem, ProblemError
from adsg_bench.problems.reference import certify
from adsg_bench.solvers import SOLVERS
from adsg_bench.solvers.libraries import LIBRARIES

from .cases import make_problem, points, run

EXACT, SUBLINEAR, SHORT = 1e-9, 1e-5, 1e-2
"""Of F(0) - F*: for a linear rate, for the 1/k² of a momentum that never restarts, and for a
method whose noise, smoothing or perturbation stops it short."""

VARIANTS = [
    *((name, {}, EXACT) for name in ["svrg", "saga", "asbcd", "mrbcd", "adsg_plus", "sdca"]),
    *((name, {}, EXACT) for name in ["rbcd", "pcdm", "cgd", "pg", "apg", "afg"]),
    *((library.name, {}, EXACT) for library in LIBRARIES),
    *((name, {}, SUBLINEAR) for name in ["adsg", "katyusha", "avrbcd", "asgcd", "approx", "apcg"]),
    ("svrg", {"kernel": "lazy", "snapshot": "last"}, EXACT),
    ("adsg", {"kernel": "lazy", "blocks": 3, "batch": 4}, SUBLINEAR),
    ("adsg", {"perturbation": 1e-3}, SHORT),
    ("katyusha", {"option": 1}, SUBLINEAR),
    ("avrbcd", {"schedule": "fixed", "blocks": 2}, SUBLINEAR),
    ("avrbcd", {"active_set": True}, SUBLINEAR),
    ("mrbcd", {"active_set": True}, EXACT),
    ("mrbcd", {"perturbation": 1e-3}, SHORT),
    ("mrbcd", {"variance_reduction": False, "batch": 4, "blocks": 2, "decay": 500}, SHORT),
    ("asgcd", {"batch": "full"}, SUBLINEAR),
    ("approx", {"tau": 4, "restart": 5}, EXACT),
    ("approx", {"polish": 1}, SUBLINEAR),
    ("approx", {"threads": 2}, 1e-4),
    ("pcdm", {"threads": 2}, EXACT),
    ("rbcd", {"blocks": 3, "active_set": True}, EXACT),
]
PROBLEMS = [
    *itertools.product(["logistic", "squared"], [0.02, 0], [0, 0.03]),
    ("absolute", 0.02, 0),
    ("absolute", 0, 0.03),
    ("hinge", 0, 0.03),
]


def build(name, params):
    smoothing = {"smoothing": 1e-2} if "smoothing" in SOLVERS[name].model_fields else {}
    return SOLVERS[name](**smoothing, **params)


def each_of(variants):
    return pytest.mark.parametrize(
        ("solver", "accuracy"),
        [(build(name, params), accuracy) for name, params, accuracy in variants],
        ids=["-".join([name, *params]) for name, params, _ in variants],
    )


every_variant = each_of(VARIANTS)
our_variants = each_of([variant for variant in VARIANTS if SOLVERS[variant[0]] not in LIBRARIES])


def accepted(solver, problems=PROBLEMS):
    return [problem for problem in problems if not solver.refusal(*problem)]


def assert_converges(solver, problem, accuracy, optimum=None):
    best = certify(problem)
    assert best.certified or problem.l1 + problem.l2 == 0
    optimum = best.value if optimum is None else optimum
    scale = problem.objective(problem.zeros()) - optimum
    aim = max(accuracy * scale, 1e-14, solver.smoothing if problem.loss == "absolute" else 0)
    error = math.inf
    for step in itertools.islice(run(solver, problem), 5000):
        error = problem.objective(step.x) - optimum
        assert error >= -1e-12
        if error <= aim:
            return step.x
    pytest.fail(f"{problem.loss} l1={problem.l1} l2={problem.l2} ended {error / scale:.1e} short")


def test_every_method_is_held_to_the_contract():
    assert {name for name, _, _ in VARIANTS} == set(SOLVERS)


@every_variant
def test_it_reaches_the_optimum_past_empty_rows_and_columns(solver, accuracy):
    assert accepted(solver)
    for loss, l1, l2 in accepted(solver):
        problem = make_problem(60, 9, 0.45, loss, l1, l2, gaps=True)
        before = [array.copy() for array in (problem.A.data, problem.A.indices, problem.y)]
        assert_converges(solver, problem, accuracy)
        for old, new in zip(before, (problem.A.data, problem.A.indices, problem.y), strict=True):
            np.testing.assert_array_equal(old, new)


@every_variant
def test_it_solves_dense_data(solver, accuracy):
    loss, l1, l2 = accepted(solver)[0]
    assert_converges(solver, make_problem(40, 10, 1.0, loss, l1, l2), accuracy)


@every_variant
def test_a_seed_fixes_the_curve(solver, accuracy):
    loss, l1, l2 = accepted(solver)[0]
    problem = make_problem(60, 9, 0.45, loss, l1, l2)
    first, again, other = (points(solver, problem, 6, seed) for seed in (0, 0, 1))
    assert solver.repeatable == (solver.cores == 1)
    assert np.array_equal(first, again) or not solver.repeatable
    assert np.array_equal(first, other) != solver.random


@our_variants
def test_no_kernel_of_ours_unpickles_its_result_where_ctrl_c_would_crash_numba(solver, accuracy):
    problem = make_problem(60, 9, 0.45, *accepted(solver)[0])
    points(solver, problem, 6)
    with cProfile.Profile() as profile:
        points(solver, problem, 6)
    assert _numba_unpickle.__code__ not in [entry.code for entry in profile.getstats()]


@every_variant
def test_it_survives_one_row(solver, accuracy):
    for loss, l1, l2 in accepted(solver):
        problem = Problem([[0.6, 0.0, -0.8]], [1.0], loss, l1, l2)
        if type(solver) in LIBRARIES and loss != "squared":
            with pytest.raises(ProblemError, match="both classes"):
                solver.resolve(problem)
        elif l1 + l2:
            assert_converges(solver, problem, SHORT)


@every_variant
@pytest.mark.parametrize("excess", [1, 3])
def test_it_stays_at_zero_from_lambda_max_on(solver, accuracy, excess):
    for loss, _, l2 in accepted(solver, [p for p in PROBLEMS if p[1] and p[0] != "absolute"]):
        problem = make_problem(30, 9, 0.45, loss, l2=l2)
        problem = problem.with_penalty(l1=excess * problem.lambda_max)
        x = points(solver, problem, 10)[-1]
        noisy = not getattr(solver, "variance_reduction", True) or solver.name == "sklearn_saga"
        assert np.abs(x).max() <= (0.5 if noisy else 1e-14 * (excess == 1))


@every_variant
def test_it_survives_data_that_is_all_zeros(solver, accuracy):
    for loss, l1, l2 in accepted(solver) if type(solver) not in LIBRARIES else []:
        problem = Problem(np.zeros((4, 3)), [1, -1, 1, 1], loss, l1, l2)
        np.testing.assert_array_equal(points(solver, problem, 3), 0)


@every_variant
def test_two_small_lassos_with_known_answers(solver, accuracy):
    if solver.refusal("squared", 0.25, 0):
        assert solver.name in ("sdca", "liblinear", "sklearn_saga")
        return
    empty_column = Problem([[1, 0], [1, 0]], [1, 1], "squared", l1=0.25)
    x = assert_converges(solver, empty_column, accuracy, optimum=0.21875)
    np.testing.assert_allclose(x, [0.75, 0], atol=math.sqrt(accuracy))
    # A draw of the second coordinate moves nothing, which is no reason to stop.
    identity = Problem(np.eye(2), [3, 1], "squared", l1=0.5)
    x = assert_converges(solver, identity, accuracy, optimum=1.5)
    np.testing.assert_allclose(x, [2, 0], atol=2 * math.sqrt(accuracy))


@pytest.mark.parametrize(
    ("name", "params", "first", "later"),
    [
        *((name, {}, 2, 2) for name in ["svrg", "mrbcd", "adsg", "avrbcd", "asgcd"]),
        *(
            (name, {}, 1, 1)
            for name in ["approx", "pcdm", "rbcd", "apcg", "cgd", "pg", "apg", "afg"]
        ),
        ("adsg", {"blocks": 5, "batch": 8}, 2, 2),
        ("svrg", {"steps": "2n"}, 3, 3),
        ("katyusha", {}, 3, 3),
        ("katyusha", {"batch": 8}, 2, 2),
        ("saga", {}, 2, 1),
        ("asbcd", {}, 2, 1),
        ("asgcd", {"batch": "full"}, 1, 1),
        ("mrbcd", {"variance_reduction": False}, 0.25, 0.25),
        ("approx", {"tau": 4, "polish": 2}, 3, 3),
        ("sklearn_saga", {}, 1, 1),
    ],
)
def test_the_passes_of_an_epoch(name, params, first, later):
    steps = itertools.islice(run(SOLVERS[name](**params), make_problem(40, 20, l1=0.01)), 3)
    assert [step.passes for step in steps] == [first, later, later]


@pytest.mark.parametrize("name", ["liblinear", "skglm", "celer"])
def test_a_library_has_its_own_time_and_no_passes(name):
    step = next(run(SOLVERS[name](), make_problem(40, 20, l1=0.01)))
    assert math.isnan(step.passes)
    assert step.seconds > 0


@pytest.mark.parametrize("name", ["approx", "pcdm", "sdca"])
def test_the_dual_point_closes_the_gap_of_an_svm_with_empty_rows(name):
    problem = make_problem(40, 9, 0.2, "hinge", l2=0.05, gaps=True)
    step = list(itertools.islice(run(SOLVERS[name](), problem), 1000))[-1]
    assert problem.objective(step.x) - problem.dual_objective(step.x, step.dual) < 1e-5


def test_parameters_that_give_other_curves_are_told_apart():
    """Results are kept by their parameters, and MRBCD III's batch depends on whether it is set."""
    unset, one = (SOLVERS["mrbcd"](active_set=True, **batch) for batch in ({}, {"batch": 1}))
    assert unset.model_dump() != one.model_dump()


def test_the_default_smoothing_follows_the_scale_of_the_labels():
    problem = make_problem(60, 9, 0.45, "absolute", l1=0.02)
    scaled = Problem(problem.A, 1e6 * problem.y, "absolute", l1=0.02)
    x, x_scaled = (points(SOLVERS["approx"](), each, 2000)[-1] for each in (problem, scaled))
    assert problem.objective(x) - certify(problem).value < 1e-3 * problem.objective(0 * x)
    np.testing.assert_allclose(x_scaled, 1e6 * x, atol=1)
