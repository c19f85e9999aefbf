"""The search for F* goes on until its gap is under a hundredth of every error that a run uses."""

import numpy as np
import pytest

from adsg_bench import schema
from adsg_bench.problems import reference
from adsg_bench.runner import precision

from .studies import assert_same

pytestmark = pytest.mark.slow

# F(x) = ((x₁ - 3)² + (x₂ - 1)²)/4 + ‖x‖₁/2, so F(0) = 2.5, and F(2 + e, 0) = 1.5 + e²/4.
UNIT = {"dataset": "unit.svm", "problem": {"loss": "squared", "l1": 0.5}, "trials": 1}
NEAR = "while True: yield Step(np.array([2 + self.knob, 0]), 1)"
RUSHED = {"seconds": 1e-9, "extra_seconds": 60}


@pytest.fixture
def goals(study, monkeypatch):
    """The gaps that were asked for. A first search is rough, and a later one meets its goal."""
    monkeypatch.setenv("ADSG_BENCH_CACHE", str(study.folder / "cache"))
    study.write("unit.svm", "3 1:1\n1 2:1\n")
    asked = []

    def certify(problem, seconds, start, goal=None, bound=None, reserve=0):
        if goal is None:
            return reference.Optimum(np.zeros(2), 2.5, 2.5, False, reference.Ending.OUT_OF_TIME)
        asked.append(goal(1.5))
        if seconds < 1:
            return reference.Optimum(start, 2.5, 2.0, False, reference.Ending.OUT_OF_TIME)
        x, ending = np.array([2.0, 0]), reference.Ending.SUFFICIENT
        return reference.Optimum(x, 1.5, goal(1.5), False, ending)

    monkeypatch.setattr(reference, "certify", certify)
    return asked


@pytest.fixture
def no_closing_table(monkeypatch):
    """Its need would hide every coarser one."""
    monkeypatch.setattr(precision, "_errors_of_the_closing_table", lambda *_: [])


def run(study, **changes):
    """Two methods, whose errors stay at 1e-2 and 1e-6."""
    solvers = [study.solver(NEAR) | {"label": k, "knob": e} for k, e in (("A", 0.2), ("B", 2e-3))]
    return study.run(**UNIT | {"solvers": solvers} | changes)


def figure(**keys):
    return {"figures": [{"name": "one", **keys}]}


NO_ERRORS = figure(y="objective")
CLAIM = {"says": "so", "solvers": "A", "than": "B"}


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({}, 1e-6),
        (figure(solvers="A"), 1e-2),
        (figure(ylim=[1e-4, None]), 1e-4),
        (figure(panels=[{"y": "nnz"}, {"ylim": [1e-9, 1]}]), 1e-6),
        (figure(kind="profile", level=1e-3), 1e-3),
        # The best dual point of A is that of x = 0, a third of the slopes there.
        (figure(y="dual_suboptimality", solvers="A"), 1 / 9),
        (NO_ERRORS | {"tables": [{"name": "t", "levels": [1e-1, 1e-5]}]}, 1e-5),
        (NO_ERRORS | {"claims": [CLAIM]}, 1e-6),
        (NO_ERRORS | {"claims": [CLAIM | {"reach": "panel", "down_to": 1e-3}]}, 1e-3),
        (
            NO_ERRORS | {"claims": [CLAIM | {"reach": 0.1, "y": "suboptimality", "summed": True}]},
            0.05,
        ),
        (NO_ERRORS | {"budget": {"tol": 1e-7, "passes": 2}}, 1e-7),
        (NO_ERRORS | {"facts": ["support"]}, 100 * reference.AIM * 2.5),
        (NO_ERRORS, None),
        ({"reference": {"seconds": 5}}, None),
        ({"reference": {"extra_seconds": 0}}, None),
    ],
    ids=str,
)
@pytest.mark.usefixtures("no_closing_table")
def test_the_goal_is_a_hundredth_of_the_smallest_error_in_use(study, goals, changes, error):
    curves = run(study, **changes)
    assert goals == ([pytest.approx(error / 100, rel=1e-6)] if error else [])
    assert ("goes on for at most 900 s" in study.last.err) == bool(error)
    assert not error or curves["optimum_gap"].max() == pytest.approx(goals[0], rel=1e-4)


def test_the_goal_covers_the_levels_of_the_closing_table(study, goals):
    study.run(**UNIT, solvers=[study.solver(NEAR) | {"knob": 0.4}], budget={"passes": 2})
    assert goals == [pytest.approx(1e-8)]
    assert "not proven" not in study.last.out


@pytest.mark.usefixtures("no_closing_table")
def test_a_figure_of_another_problem_asks_nothing(study, goals):
    problems = [{"name": name, "loss": "squared", "l1": l1} for name, l1 in (("p", 0.5), ("q", 1))]
    run(study, problem=problems, **figure(problem="p"))
    assert len(goals) == 1
    assert "p: F* is not certified, because the search stopped once" in study.last.err


def test_a_second_run_neither_searches_nor_solves_again(study, goals):
    first = run(study, budget={"tol": 1e-3, "passes": 3})
    assert goals == pytest.approx([1e-5, 1e-8])
    assert first.groupby("solver")["status"].last().to_dict() == {"A": "budget", "B": "converged"}
    kept = study.kept()
    assert_same(study.run(), first)
    assert (len(goals), study.kept()) == (2, kept)
    study.run("--force")
    assert len(goals) == 4


def test_the_distance_is_to_the_optimum_that_is_stored(study, goals, monkeypatch):
    def certify(problem, seconds, start, goal=None, bound=None, reserve=0):
        gap = goal(1.5) if goal else 1e-12
        x = np.array([2 + 2 * gap**0.5, 0])
        return reference.Optimum(x, 1.5 + gap, gap, True, reference.Ending.CERTIFIED)

    monkeypatch.setattr(reference, "certify", certify)
    keys = {"solvers": [study.solver(NEAR) | {"knob": 0}], "log": ["distance"]}
    curves = run(study, **keys, save_solutions=True)
    with np.load(study.out / "solutions.npz") as saved:
        (optimum,) = (saved[name] for name in saved if name.endswith("optimum"))
    assert curves["distance"].iloc[-1] == optimum[0] - 2 < 1e-6
    kept = study.kept()
    assert_same(study.run(), curves)
    assert study.kept() == kept


def test_the_bound_is_announced_and_spent_only_once(study, goals):
    run(study, reference={"extra_seconds": 0.5})
    study.run()
    assert len(goals) == 1
    assert "ran out of time" in study.last.err
    assert "Allow more time with `reference: {extra_seconds: ...}`" in study.last.err
    assert run(study)["optimum_gap"].max() == pytest.approx(1e-8)
    assert "Allow more time" not in study.last.err


@pytest.mark.parametrize("l1", [0.00123, {"path": 3, "to": 0.00124}], ids=["one", "path"])
def test_a_search_that_was_cut_short_goes_on_to_the_true_optimum(study, l1):
    curves = study.run(problem={"l1": l1}, reference=RUSHED)
    last = curves[curves["path_index"] == curves["path_index"].max()]
    assert last["optimum_gap"].max() <= last["suboptimality"].min() / 100
    exact = study.run(problem={"l1": l1})["optimum"].iloc[-1]
    assert -1e-14 <= last["optimum"].max() - exact <= last["optimum_gap"].max()


def test_too_few_seconds_on_dorothea_prove_nothing(study, real_data):
    curves = study.run(
        dataset=str(real_data / "dorothea-train.bz2"),
        problem={"loss": "absolute", "l1": "1/n"},
        solvers=[{"name": "approx", "smoothing": 1e-2}],
        budget={"passes": 10, "tol": 1e-6},
        trials=1,
        reference={"seconds": 1e-9},
    )
    assert curves["optimum"].max() == curves["objective"].min() < curves["objective"][0]
    assert (set(curves["status"]), curves["certified"].any()) == ({"budget"}, False)
    assert schema.proven_relative(curves).min() > 1e-3
    assert "F* is not certified, because the search ran out of time" in study.last.err
    assert "not proven" in study.last.out
    assert "0/0" not in study.last.out
