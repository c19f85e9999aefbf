"""A run that has no F*, by `reference: none` or since its problem is not convex."""

import numpy as np
import pytest

from adsg_bench import plots
from adsg_bench.problems import ProblemError
from adsg_bench.runner import solve
from adsg_bench.runner.jobs.optimum import OptimumJob

from .studies import assert_same, ends, small_data

pytestmark = pytest.mark.slow

MCP = {"loss": "squared", "l1": 0.01, "penalty": "mcp"}
TUNED = {"name": "svrg", "step_scale": {"tune": [0.01, 1, 300]}}


@pytest.fixture(autouse=True)
def without_a_search(study, monkeypatch):
    monkeypatch.setattr(OptimumJob, "run", lambda *_: pytest.fail("F* was sought"))
    study.config(reference="none", solvers=["svrg", "pg"])


def test_the_objective_and_the_gradient_mapping_take_the_place_of_the_error(study):
    curves = study.run(reference="none", solvers=[TUNED, "pg"])
    assert curves[["optimum", "suboptimality", "relative_suboptimality"]].isna().all(axis=None)
    assert curves["gradient_mapping"].notna().all()
    assert not curves["certified"].any()
    assert not study.metadata()["cases"][0]["certified"]
    assert study.table("tuning")["chosen"].tolist() == [False, True, False]
    assert "certif" not in study.last.out + study.last.err
    assert "warning" not in study.last.err
    figure = plots.figure(study.out, "passes")
    assert [axes.get_ylabel() for axes in figure.axes] == ["F(x)", "Gradient mapping"]
    with pytest.raises(ValueError, match="no F\\*, which suboptimality needs"):
        plots.figure(study.out, panels=[{"y": "suboptimality"}])


@pytest.mark.parametrize(("key", "level"), [("gradient_mapping", 1e-2), ("objective", 0.55)])
def test_a_budget_stops_at_either_and_cuts_a_longer_trial(study, key, level):
    keys = {"reference": "none", "solvers": ["svrg"]}
    study.run(budget={"passes": 100}, **keys)
    kept = study.kept()
    curves = study.run(budget={"passes": 100, key: level}, **keys)
    assert study.kept() == kept
    assert set(curves["status"]) == {"converged"}
    assert (curves[key] <= level).sum() == (ends(curves)[key] <= level).sum() == 2
    assert_same(curves, study.run("--force"))
    found = solve(*small_data(), "svrg", l1=0.01, **{key: level})
    assert len(found.curve) == (curves["trial"] == 0).sum()


def test_only_the_problems_that_need_it_log_the_gradient_mapping_unasked(study):
    svm = {"name": "svm", "loss": "hinge", "l2": 0.01}
    study.run(reference="none", problem=svm, solvers=["cd"])
    kept = study.kept()
    lasso = {"name": "lasso", "loss": "squared", "l1": 0.01}
    curves = study.run(reference="none", problem=[svm, lasso], solvers=["cd"])
    assert "warning" not in study.last.err
    assert study.last.out.count("final") == 3
    assert curves["gradient_mapping"].notna().tolist() == (curves["problem"] == "lasso").tolist()
    assert kept < study.kept()


def test_an_error_from_the_best_value_seen_says_so(study):
    claim = {"says": "SVRG wins", "solvers": "svrg", "than": "pg", "reach": 0.5}
    figures = [{"name": "error", "y": "suboptimality"}]
    curves = study.run(
        reference="best_seen", solvers=["svrg", "pg"], figures=figures, claims=[claim]
    )
    assert (curves["suboptimality"] == curves["objective"] - curves["objective"].min()).all()
    assert not curves["certified"].any()
    assert plots.figure(study.out).axes[0].get_ylabel() == "F(x) − best value seen"
    plots.draw(study.out)
    (verdict,) = study.table("verdicts").itertuples()
    assert np.isfinite(verdict.measured)
    assert "from the best value seen" in verdict.note


def test_merge_and_check_go_by_the_gradient_mapping(study):
    study.run()
    study.attempt("--seed", 1, "--out", "other")
    assert study.cli("merge", study.out, "other", "--out", "both", "--no-plot").status == 0
    assert study.curves(study.folder / "both")["trial"].nunique() == 4
    assert study.cli("baseline", study.out, "--out", "baseline.yaml").status == 0
    assert study.cli("check", "both", "--against", "baseline.yaml").status == 0
    study.run(reference="none", solvers=["svrg", {"name": "pg", "step_scale": 0.3}])
    status, out, _ = study.cli("check", study.out, "--against", "baseline.yaml")
    assert (status, out.count("fell behind")) == (1, 1)


def test_check_goes_by_the_objective_if_the_loss_is_not_smooth(study):
    def run(**solver):
        problem = {"loss": "hinge", "l2": 0.01}
        study.run(reference="none", problem=problem, solvers=[{"name": "cd", **solver}])

    def check():
        return study.cli("check", study.out, "--against", "baseline.yaml")

    run(step_scale=0.01)
    assert study.cli("baseline", study.out, "--out", "baseline.yaml").status == 0
    assert "1 curve: 1 ok" in check().out
    # The only method sets the lowest value of its run, but is measured from the baseline's.
    run(step_scale=0.005)
    assert "fell behind" in check().out
    run(step_scale=0.02)
    assert "1 curve: 1 better" in check().out


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"figures": [{"name": "f"}]}, "relative_suboptimality by default"),
        ({"figures": [{"name": "f", "panels": [{"y": "relative_gap"}]}]}, "a duality gap"),
        ({"tables": [{"name": "t", "y": "suboptimality"}]}, "`reference: best_seen`"),
        ({"claims": [{"says": "s", "solvers": "svrg", "than": "pg"}]}, "needs F*"),
        ({"budget": {"tol": 1e-3}}, "Stop by objective, gradient_mapping or kkt"),
        ({"budget": {"gap": 1e-3}}, "gap needs a duality gap"),
        ({"tuning": {"budget": {"tol": 1e-3}}}, "tol is a relative suboptimality"),
        ({"tuning": {"by": "distance"}}, "distance needs x*"),
        ({"log": ["gap"]}, "gap needs a duality gap"),
        ({"facts": ["support"]}, "support needs x*"),
    ],
)
def test_what_needs_an_optimum_is_refused_before_the_run(study, keys, words):
    message = study.refusal(problem=MCP, solvers=[TUNED, "pg"], **keys)
    assert words in message
    assert "not convex" in message


def test_a_method_that_needs_convexity_names_those_that_do_not(study):
    message = study.refusal(problem=MCP, solvers=["adsg"])
    assert "does not take a problem that is not convex" in message
    assert {"cd", "svrg", "sarah"} <= set(message.partition("can: ")[2].split(", "))
    with pytest.raises(ProblemError, match="Stop by objective"):
        solve(*small_data(), "cd", **MCP, tol=1e-3)
