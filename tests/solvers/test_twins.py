"""Every kernel gives the iterates and the passes of its paper's pseudocode."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from adsg_bench.solvers import SOLVERS, sampling
from adsg_bench.solvers.kernels.coordinate.descent import CoordinateDescent

from .cases import make_problem, problems, run
from .twins import TWINS


def one_of(*values):
    return st.sampled_from(values)


ROWS = {"batch": st.integers(1, 9), "steps": st.none() | st.integers(1, 60)}
UNIT = {"step_unit": one_of("sample", "block", "full"), "step_scale": one_of(0.1, 0.3)}
BLOCKS = {"blocks": st.integers(1, 7)}
SNAPSHOT = {"snapshot": one_of("average", "last")}
EPOCH = {"epoch": one_of(1, 0.3, 2.5)}
SMOOTHING = {"smoothing": one_of(0.05, 1)}
PARALLEL = EPOCH | SMOOTHING | {"tau": st.integers(1, 9), "eso": one_of("fr", "rt", "nc")}
PARALLEL |= {"sampling": one_of("nice", "independent")}
ENLARGED = {"enlarge_for_batch": st.booleans()}
SCHEDULES = "auto", "convex", "strongly_convex"

ON_BOTH_KERNELS = [
    ("svrg", ROWS | UNIT | SNAPSHOT),
    ("saga", ROWS | UNIT),
    ("asbcd", ROWS | BLOCKS),
    ("mrbcd", ROWS | UNIT | BLOCKS | SNAPSHOT | {"perturbation": one_of(0, 0.01)}),
    ("mrbcd", ROWS | BLOCKS | {"variance_reduction": one_of(False), "decay": one_of(7, 8000)}),
    (
        "mrbcd",
        ROWS | BLOCKS | SNAPSHOT | {"active_set": one_of(True), "active_batch": st.booleans()},
    ),
    ("adsg", ROWS | BLOCKS | ENLARGED | {"schedule": one_of(*SCHEDULES, "smooth")}),
    ("adsg", ROWS | BLOCKS | {"perturbation": one_of(1e-3)}),
    (
        "avrbcd",
        ROWS
        | BLOCKS
        | {"schedule": one_of("proximal", "smooth", "fixed"), "active_set": st.booleans()}
        | ENLARGED
        | {"active_step_unit": one_of("sample", "full")},
    ),
    ("avrbcd", ROWS | BLOCKS | {"step_rule": one_of("experiment"), "step_scale": one_of(0.02)}),
    ("katyusha", ROWS | ENLARGED | {"schedule": one_of(*SCHEDULES)}),
]
CASES = [
    *(
        (name, choices | {"kernel": one_of(kernel)})
        for name, choices in ON_BOTH_KERNELS
        for kernel in ("dense", "lazy")
    ),
    ("katyusha", ROWS | {"option": one_of(1), "schedule": one_of(*SCHEDULES)}),
    ("asgcd", {"batch": st.integers(1, 9) | one_of("full")}),
    ("approx", PARALLEL),
    ("approx", PARALLEL | {"restart": one_of(None, 1), "polish": one_of(0, 2)}),
    ("approx", PARALLEL | {"move_to_z": one_of(True)}),
    ("pcdm", PARALLEL),
    ("sdca", EPOCH),
    ("apcg", EPOCH | {"blocks": st.none() | st.integers(1, 7)}),
    (
        "rbcd",
        EPOCH
        | {"blocks": st.none() | st.integers(1, 7), "constants": one_of("own", "largest")}
        | {"active_set": st.booleans(), "charge_stopping_test": st.booleans()},
    ),
    (
        "rbcd",
        {"blocks": st.integers(1, 7), "constants": one_of("column"), "step_scale": one_of(0.02)},
    ),
    ("cgd", {}),
    *(
        (name, SMOOTHING | {"step_rule": one_of("exact", "separable")})
        for name in ("pg", "apg", "afg")
    ),
]


def assert_same_iterates(solver, problem, x, seed=0, epochs=4):
    twin = TWINS[solver.name](
        solver.resolve(problem), problem, x.copy(), np.random.default_rng(seed)
    )
    pairs = zip(run(solver, problem, seed, x), twin, strict=True)
    for step, (expected, passes) in itertools.islice(pairs, epochs):
        scale = max(np.abs(expected).max(), 1)
        np.testing.assert_allclose(step.x, expected, rtol=0, atol=1e-10 * scale, equal_nan=False)
        assert step.passes == pytest.approx(passes)


@pytest.mark.parametrize(("name", "choices"), CASES, ids=[name for name, _ in CASES])
@settings(max_examples=40)
@given(data=st.data())
def test_a_method_matches_its_twin(name, choices, data):
    params = data.draw(st.fixed_dictionaries({"step_scale": one_of(1, 0.5)} | choices))
    if data.draw(one_of(False, False, True)):
        del params["step_scale"]
        params["step"] = 2e-3
    solver = SOLVERS[name](**params)
    problem = data.draw(
        problems(
            [n for n in solver.losses if n not in ("huber", "squared_hinge")], l2=name != "asgcd"
        )
    )
    if problem.loss == "hinge":
        problem = problem.with_penalty(l2=max(problem.l2, 1e-3))
    assume(not solver.refusal(problem.loss, problem.l1, problem.l2))
    seed, warm = data.draw(st.integers(0, 99)), data.draw(st.booleans())
    x = np.random.default_rng(seed).normal(size=problem.d).round(1) * warm
    assert_same_iterates(solver, problem, x, seed)


def test_every_method_of_the_papers_has_a_twin():
    ours_or_foreign = {"adsg_plus", "liblinear", "sklearn_saga", "skglm", "celer"}
    assert set(SOLVERS) - ours_or_foreign == {name for name, _ in CASES}


@pytest.mark.parametrize("kernel", ["dense", "lazy"])
@pytest.mark.parametrize("name", ["svrg", "saga", "katyusha", "mrbcd", "adsg", "avrbcd"])
@pytest.mark.parametrize("l2", [0, 1e-3])
def test_a_long_epoch_in_chunks(name, kernel, l2, monkeypatch):
    """α₁ᵏ underflows within such an epoch, and coordinates idle for hundreds of steps."""
    monkeypatch.setattr(sampling, "_CHUNK", 700)
    problem = make_problem(60, 90, density=0.02, l1=1e-3, l2=l2)
    solver = SOLVERS[name](kernel=kernel, steps=1000)
    assert_same_iterates(solver, problem, problem.zeros(), epochs=3)


@pytest.mark.parametrize("kernel", ["dense", "lazy"])
@pytest.mark.parametrize("name", ["svrg", "katyusha", "adsg"])
def test_a_large_l2_overflows_no_weight(name, kernel):
    problem = make_problem(20, 30, l1=1e-3, l2=1e4)
    step = next(run(SOLVERS[name](kernel=kernel, steps=5000), problem))
    assert problem.objective(step.x) <= problem.objective(problem.zeros())


@pytest.mark.parametrize("name", ["approx", "pcdm"])
@pytest.mark.parametrize(("loss", "density"), [("logistic", 1), ("squared", 0.3), ("hinge", 0.3)])
def test_the_kernel_for_threads_matches_too_when_one_runs_it(name, loss, density, monkeypatch):
    monkeypatch.setattr(
        CoordinateDescent, "advance", lambda self, draws: self.advance_on_threads(draws, 1)
    )
    problem = make_problem(20, 30, density, loss, l2=0.01)
    assert_same_iterates(SOLVERS[name](epoch=2.5), problem, problem.zeros())
