"""What every method promises, on every problem that it accepts."""

import cProfile
import itertools
import math

import numpy as np
import pytest
from numba.core.serialize import _numba_unpickle

from adsg_bench.problems import Formulation, Problem, ProblemError
from adsg_bench.problems.reference import certify
from adsg_bench.runner.verification.convergence import approach
from adsg_bench.runner.verification.curves import compare_seeds
from adsg_bench.solvers import LIBRARIES, SOLVERS

from . import variants
from .cases import accepted_pairs, gathered, make_problem, points, run
from .variants import SHORT

VARIANTS = gathered(variants.__name__, "CONTRACT")
PROBLEMS = [
    *itertools.product(["logistic", "squared"], [0.02, 0], [0, 0.03]),
    ("absolute", 0.02, 0),
    ("absolute", 0, 0.03),
    ("hinge", 0, 0.03),
]
SPARSE = [problem for problem in PROBLEMS if problem[1] and problem[0] != "absolute"]
LASSO = "squared", 0.25, 0


def build(variant):
    smoothing = {"smoothing": 1e-2} if "smoothing" in SOLVERS[variant.name].model_fields else {}
    return SOLVERS[variant.name](**smoothing | variant.params)


def accepted(solver, problems=PROBLEMS):
    return [problem for problem in problems if not solver.refusal_of(Formulation(*problem))]


def each_variant(applies=lambda solver: True):
    """A test is made only for the variants that it applies to, so that none passes idly."""
    chosen = [variant for variant in VARIANTS if applies(build(variant))]
    return pytest.mark.parametrize(
        ("solver", "variant"),
        [(build(variant), variant) for variant in chosen],
        ids=["-".join([variant.name, *variant.params]) for variant in chosen],
    )


def is_ours(solver):
    return type(solver) not in LIBRARIES


_OPTIMA = {}


def optimum_of(problem):
    key = problem.A.toarray().tobytes(), problem.y.tobytes(), problem.formulation
    if key not in _OPTIMA:
        _OPTIMA[key] = certify(problem)
        assert _OPTIMA[key].certified or problem.l1 + problem.l2 == 0
    return _OPTIMA[key]


def assert_converges(solver, problem, accuracy, optimum=None, x=None):
    optimum = optimum_of(problem).value if optimum is None else optimum
    scale = problem.objective(problem.origin() if x is None else x) - optimum
    smoothing = getattr(solver, "smoothing", 0) if problem.loss.smoothable else 0
    steps = itertools.islice(run(solver, problem, x=x), 5000)
    found = approach(steps, problem, optimum, goal=max(accuracy * scale, 1e-14, smoothing))
    assert all((problem.project(step.x) == step.x).all() for step in found.steps)
    assert min(found.errors) >= -1e-12
    assert found.reached, f"{problem.formulation} ended {found.errors[-1] / scale:.1e} short"
    return found.steps[-1].x


def test_every_method_is_held_to_the_contract():
    assert {variant.name for variant in VARIANTS} == set(SOLVERS)


@each_variant()
def test_it_reaches_the_optimum_past_empty_rows_and_columns(solver, variant):
    assert accepted(solver)
    for asked in accepted(solver):
        problem = make_problem(60, 9, 0.45, *asked, gaps=True)
        before = [array.copy() for array in (problem.A.data, problem.A.indices, problem.y)]
        assert_converges(solver, problem, variant.accuracy)
        for old, new in zip(before, (problem.A.data, problem.A.indices, problem.y), strict=True):
            np.testing.assert_array_equal(old, new)


@pytest.mark.slow
@each_variant()
def test_it_reaches_the_optimum_with_every_part_that_it_takes(solver, variant):
    pairs = accepted_pairs(solver, 9)
    others = {"multinomial", "sigmoid_squared"}  # These have test files of their own.
    assert {asked.loss.name for asked in pairs} == set(solver.losses) - others
    for asked in pairs:
        assert_converges(solver, make_problem(60, 9, 0.45, *asked, gaps=True), variant.accuracy)


@pytest.mark.slow
@each_variant()
def test_it_solves_dense_data(solver, variant):
    assert_converges(solver, make_problem(40, 10, 1.0, *accepted(solver)[0]), variant.accuracy)


@each_variant()
def test_it_starts_where_it_is_told_or_refuses_to(solver, variant):
    for asked in {problem[0]: problem for problem in reversed(accepted(solver))}.values():
        problem, x = make_problem(60, 9, 0.45, *asked), np.linspace(-2, 3, 9)
        usual, moved = (points(solver, problem, 3, x=start) for start in (None, x))
        refusal = solver.refusal_of(Formulation(*asked, start=True))
        assert np.allclose(usual, moved) == bool(refusal) or not solver.repeatable
        if not refusal:
            assert_converges(solver, problem, variant.accuracy, x=x)


@each_variant()
def test_a_seed_fixes_the_curve(solver, variant):
    problem = make_problem(60, 9, 0.45, *accepted(solver)[0])
    first = list(itertools.islice(run(solver, problem), 6))
    seeds = compare_seeds(first, lambda seed: run(solver, problem, seed), tolerance=0)
    assert solver.repeatable == (solver.cores == 1)
    assert seeds.repeats or not solver.repeatable
    # With so few columns, adsg_plus picks an inner solver that draws nothing.
    draws = solver.random and variant.params != {"inner": "auto"}
    assert seeds.matter == draws


@each_variant(is_ours)
def test_no_kernel_of_ours_unpickles_its_result_where_ctrl_c_would_crash_numba(solver, variant):
    pairs = accepted_pairs(solver, 9)
    for asked in pairs[0], pairs[-1]:
        problem = make_problem(60, 9, 0.45, *asked)
        points(solver, problem, 6)
        with cProfile.Profile() as profile:
            points(solver, problem, 6)
        assert _numba_unpickle.__code__ not in [entry.code for entry in profile.getstats()]


# The first refuses one row, and the second one class.
@pytest.mark.slow
@each_variant(lambda solver: solver.name not in ("cyanure", "sklearn_logistic"))
def test_it_survives_one_row(solver, variant):
    problems = [Problem([[0.6, 0.0, -0.8]], [1.0], *asked) for asked in accepted(solver)]
    problems = [p for p in problems if p.l1 + p.l2 and (is_ours(solver) or not p.loss.binary)]
    assert problems
    for problem in problems:
        assert_converges(solver, problem, SHORT)


@pytest.mark.parametrize("library", [each for each in LIBRARIES if "logistic" in each.losses])
def test_a_library_refuses_a_single_class(library):
    with pytest.raises(ProblemError, match="both classes"):
        library().resolve(Problem([[0.6, 0.0], [0.0, -0.8]], [1.0, 1.0], "logistic", 0.02))


@each_variant(lambda solver: accepted(solver, SPARSE))
def test_it_stays_at_zero_from_lambda_max_on_and_no_sooner(solver, variant):
    for loss, _, l2 in accepted(solver, SPARSE):
        problem = make_problem(30, 9, 0.45, loss, l2=l2)
        below, at, above = (
            np.abs(points(solver, problem.with_weights(share * problem.lambda_max), 10)[-1]).max()
            for share in (0.5, 1, 3)
        )
        assert below > 1e-3
        assert at <= (0.5 if variant.noisy else 1e-14)
        assert above <= (0.5 if variant.noisy else 0)


@each_variant(is_ours)
def test_it_survives_data_that_is_all_zeros(solver, variant):
    assert accepted(solver)
    for asked in accepted(solver):
        problem = Problem(np.zeros((4, 3)), [1, -1, 1, 1], *asked)
        np.testing.assert_array_equal(points(solver, problem, 3), 0)


@each_variant(lambda solver: accepted(solver, [LASSO]))
def test_two_small_lassos_with_known_answers(solver, variant):
    accuracy = variant.accuracy
    empty_column = Problem([[1, 0], [1, 0]], [1, 1], *LASSO)
    x = assert_converges(solver, empty_column, accuracy, optimum=0.21875)
    np.testing.assert_allclose(x, [0.75, 0], atol=math.sqrt(accuracy))
    # A draw of the second coordinate moves nothing, which is no reason to stop.
    identity = Problem(np.eye(2), [3, 1], "squared", l1=0.5)
    x = assert_converges(solver, identity, accuracy, optimum=1.5)
    np.testing.assert_allclose(x, [2, 0], atol=2 * math.sqrt(accuracy))


@pytest.mark.parametrize(
    ("name", "params", "first", "later"), gathered(variants.__name__, "PASSES")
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
