"""What is in curves.parquet, and when a trial stops."""

import json

import numpy as np
import pytest

from adsg_bench.problems import Problem, reference
from adsg_bench.runner.jobs import loop, stopping

from .studies import RANDOM_WALK, assert_same, ends, small_data

pytestmark = pytest.mark.slow

PROMISED = """dataset problem solver algorithm params kernel trial seed epoch passes time objective
suboptimality relative_suboptimality optimum optimum_gap gap kkt dual_objective l1 l2 path_index
instance nnz status"""
UNIT_LASSO = {"dataset": "unit.svm", "problem": {"loss": "squared", "l1": 0.5}}


@pytest.fixture
def unit(study):
    """F(x) = ((x₁ − 3)² + (x₂ − 1)²)/4 + |x|/2, least at (2, 0): F* = 1.5 and F(0) = 2.5."""
    study.write("unit.svm", "3 1:1\n1 2:1\n")
    return study


def test_rows_hold_what_is_promised(study):
    curves = study.run(seed=7, solvers=[{"name": "svrg", "label": "S", "step_scale": 0.25}])
    assert set(PROMISED.split()) <= set(curves)
    first = curves[curves["trial"] == 1]
    assert first["epoch"].tolist() == [0, 1, 2, 3]
    assert first["passes"].tolist() == [0, 2, 4, 6]
    assert first["objective"].iloc[0] == pytest.approx(np.log(2), abs=1e-15)
    assert first["relative_suboptimality"].iloc[0] == 1
    assert first["time"].iloc[0] == 0
    assert (np.diff(first["time"]) > 0).all()
    assert (curves["suboptimality"] == curves["objective"] - curves["optimum"]).all()
    assert curves[["gap", "kkt", "dual_objective"]].isna().all(axis=None)
    last = curves.iloc[-1]
    assert last[["dataset", "solver", "algorithm", "seed", "status", "l1"]].tolist() == [
        *("small", "S", "svrg", 7, "budget", 0.01)
    ]
    params = json.loads(last["params"])
    assert (params["step_scale"], params["steps"]) == (0.25, 60)
    assert params["kernel"] == last["kernel"] != "auto"


def test_metadata_and_summary(study):
    curves = study.run("--trials", 3, "--passes", 4)
    stored = study.metadata()
    assert stored["format_version"] == 1
    assert (stored["config"]["trials"], stored["config"]["budget"]) == (3, {"passes": 4})
    assert len(stored["checksums"]["small"]) == 64
    assert stored["packages"]["numpy"] == np.__version__
    assert stored["processor"]
    assert "commit" in stored
    median = ends(curves).loc["svrg", "relative_suboptimality"].median()
    (line,) = [line for line in study.last.out.splitlines() if line.startswith("svrg")]
    assert (float(line.split()[1]), line.split()[2]) == (float(f"{median:.2e}"), "4")
    assert "\x1b" not in study.last.out + study.last.err


def test_a_trial_depends_on_seed_and_number_alone(study):
    both = study.run()
    assert ends(both)["objective"].is_unique
    assert_same(study.run("--force", solvers=["adsg", "svrg"]), both)
    alone = study.run("--force", "--solver", "ADSG", "--trials", 1)
    assert_same(alone, both[(both["solver"] == "adsg") & (both["trial"] == 0)])
    assert not set(ends(study.run("--seed", 1))["objective"]) & set(ends(both)["objective"])


@pytest.mark.parametrize(
    ("rule", "column"), [("tol", "relative_suboptimality"), ("gap", "gap"), ("kkt", "kkt")]
)
def test_a_rule_stops_at_the_first_point_that_meets_it(study, rule, column):
    curves = study.run(budget={rule: 1e-4}, trials=1, solvers=["svrg"])
    assert (curves[column] <= 1e-4).tolist() == [False] * (len(curves) - 1) + [True]
    assert set(curves["status"]) == {"converged"}


def test_the_clock_counts_the_solver_alone(study, monkeypatch):
    """On a clock that only moves when told: set-up counts; a first call and logging do not."""
    now = [0.0]
    monkeypatch.setattr(loop, "perf_counter", lambda: now[0])
    monkeypatch.setattr(loop, "now", now, raising=False)
    objective = Problem.objective

    def slow_objective(problem, x):
        now[0] += 100
        return objective(problem, x)

    monkeypatch.setattr(Problem, "objective", slow_objective)
    mine = study.solver(
        """
        now[0] += 0.5 + (FIRST.pop() if FIRST else 0)
        while True:
            now[0] += 1
            yield Step(x, 1)
        """,
        top="from adsg_bench.runner.jobs.loop import now\nFIRST = [1000]",
    )
    curves = study.run(solvers=[mine], budget={"passes": 3})
    assert curves["time"].tolist() == [0, 1.5, 2.5, 3.5] * 2


def test_compiling_after_the_first_step_is_not_counted(study):
    mine = study.solver(
        """
        yield Step(x, 1)
        start = time.perf_counter()
        numba.njit(lambda v: np.sort(v))(x)
        open("took", "w").write(str(time.perf_counter() - start))
        yield Step(x, 1)
        """,
        top="import numba",
    )
    curves = study.run(solvers=[mine], trials=1)
    assert curves["time"].max() < float((study.folder / "took").read_text()) / 2


def test_curves_are_raw_and_measured_from_the_certified_optimum(unit):
    short = unit.solver("yield Step(np.array([1.0, 0]), 1)", "short.py")
    wild = unit.solver("for v in (1e3, 1e15, np.inf): yield Step(np.array([v, 0]), 1)", "wild.py")
    nan = unit.solver("yield Step(x * np.nan, 1)", "nan.py")
    last = ends(unit.run(**UNIT_LASSO, solvers=[short, wild, nan], trials=1)).droplevel("trial")
    assert last["optimum"].tolist() == pytest.approx([1.5] * 3, abs=1e-14)
    assert last.loc["short", "suboptimality"] == pytest.approx(0.25)
    assert last["status"].to_dict() == {"short": "budget", "wild": "diverged", "nan": "diverged"}
    assert last.loc["wild", "epoch"] == 2


def test_a_method_that_stops_by_itself_at_the_optimum_has_converged(unit):
    exact = unit.solver("yield Step(np.array([2.0, 0]), 1)")
    assert set(unit.run(**UNIT_LASSO, solvers=[exact])["status"]) == {"converged"}


def test_a_bounded_loss_diverges_too(study):
    curves = study.run(solvers=[{"name": "svrg", "step_scale": 1e4}])
    assert np.isfinite(curves["objective"]).all()
    assert set(curves["status"]) == {"diverged"}


def test_relative_suboptimality_is_zero_where_the_start_is_optimal(study):
    curves = study.run(problem={"l1": {"fraction": 1.5}})
    assert (curves[["relative_suboptimality", "nnz"]] == 0).all(axis=None)


def test_an_optimum_that_beats_the_start_by_rounding_is_the_start(unit, monkeypatch):
    rounded = reference.Optimum(np.array([1e-17, 0]), np.nextafter(2.5, 0), 1e-15, True)
    monkeypatch.setattr(reference, "certify", lambda *_, **__: rounded)
    curves = unit.run(dataset="unit.svm", problem={"loss": "squared", "l1": 1.5})
    assert (curves["relative_suboptimality"] == 0).all()


def test_long_runs_are_thinned_but_end_on_the_budget(study):
    mine = study.solver("while True: yield Step(x, 1)")
    epochs = study.run(solvers=[mine], trials=1, budget={"passes": 5003})["epoch"].to_numpy()
    every = stopping.EVERY_EPOCH_UNTIL
    assert epochs[: every + 1].tolist() == list(range(every + 1))
    assert (epochs[-1], len(epochs) < 800) == (5003, True)


def test_a_library_without_passes_still_stops(study):
    mine = study.solver("for k in range(10**9): yield Step(x, np.nan, seconds=k + 1.0)")
    curves = study.run(solvers=[mine], trials=1)
    assert curves["time"].tolist() == [0, 1, 2, 3, 4, 5, 6]
    assert curves["passes"].isna().all()


def test_a_path_is_warm_started_and_stops_on_the_kkt_residual(study):
    path = {"loss": "squared", "l1": {"path": 4, "to": {"fraction": 0.125}}}
    curves = study.run(problem=path, budget={"kkt": 1e-7}, solvers=["svrg"], trials=1)
    legs = curves.groupby("path_index")
    top = Problem(*small_data(), "squared").lambda_max
    assert legs["l1"].first().tolist() == pytest.approx([top, top / 2, top / 4, top / 8])
    assert (legs["kkt"].last() <= 1e-7).all()
    assert (legs["suboptimality"].last().abs() < 1e-11).all()
    assert legs["nnz"].first().tolist()[1:] == legs["nnz"].last().tolist()[:-1]
    assert legs["nnz"].first().iloc[-1] > 0


def test_on_a_path_tol_means_what_its_column_shows(study):
    path = {"l1": {"path": 6, "to": {"fraction": 0.3}}}
    curves = study.run(problem=path, budget={"tol": 1e-3}, solvers=["svrg"], trials=1)
    met = (curves["relative_suboptimality"] <= 1e-3).groupby(curves["path_index"])
    assert (met.sum().tolist(), met.last().all()) == ([1] * 6, True)


def test_each_trial_can_have_its_own_instance(study):
    problem = {"loss": "squared", "l1": {"fraction": 0.5}}
    last = ends(study.run(dataset="approx-extreme", problem=problem, facts=["support"]))
    assert last["instance"].tolist() == [0, 1, 0, 1]
    assert last["optimum"].nunique() == 2
    assert study.table("facts")["instance"].tolist() == [0, 1]


def test_saved_solutions_have_the_logged_objectives(study):
    last = ends(study.run(save_solutions=True))
    problem = Problem(*small_data(), "logistic", 0.01)
    with np.load(study.out / "solutions.npz") as saved:
        values = {name.split("/", 2)[2]: problem.objective(x) for name, x in saved.items()}
    assert values.pop("optimum") == pytest.approx(last["optimum"].iloc[0], abs=1e-14)
    logged = {f"{solver}/{trial}": value for (solver, trial), value in last["objective"].items()}
    assert values == pytest.approx(logged, abs=1e-14)
    study.run(save_solutions=False)
    assert not (study.out / "solutions.npz").exists()


def test_the_optimum_is_cached(study, monkeypatch):
    first = study.run()
    monkeypatch.setattr(reference, "certify", None)
    study.run("--out", "elsewhere")
    assert_same(study.curves(study.folder / "elsewhere"), first)


def test_an_uncertified_optimum_is_announced_and_can_be_improved(study):
    problem = {"l1": 0.0011}
    rough = study.run(problem=problem, reference={"seconds": 1e-9})
    assert "F* is not certified" in study.last.err
    assert not study.metadata()["cases"][0]["certified"]
    exact = study.run(problem=problem)
    assert "not certified" not in study.last.err
    assert 0 < rough["optimum"][0] - exact["optimum"][0] <= rough["optimum_gap"][0]
    assert exact["optimum_gap"][0] < 1e-10


def test_a_curve_below_the_optimum_is_an_error(study, monkeypatch):
    study.config(problem={"l1": 0.0123}, solvers=[study.solver(RANDOM_WALK)])
    with monkeypatch.context() as patch:
        wrong = reference.Optimum(np.zeros(25), 0.69, 1e-12, True)
        patch.setattr(reference, "certify", lambda *_, **__: wrong)
        status, _, err = study.attempt()
    assert status == 1
    assert "below F*" in err
    assert study.run("--force")["suboptimality"].min() > 0
