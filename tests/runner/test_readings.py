"""Readings, profiles that change them, and reference curves, from the config to the results."""

import json

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.slow

LONG = {"solvers": {"svrg": {"step_scale": 1}}}


def params(curves, reading, solver):
    rows = curves[(curves["reading"] == reading) & (curves["solver"] == solver)]
    return json.loads(rows["params"].iloc[0])


def test_each_reading_is_run_and_a_trial_that_they_share_is_run_once(study):
    curves = study.run(readings={"as written": {}, "long": LONG})
    assert curves[["reading", "problem"]].drop_duplicates().to_numpy().tolist() == [
        ["as written", "logistic l1=0.01"],
        ["long", "logistic l1=0.01 (long)"],
    ]
    assert [params(curves, name, "svrg")["step_scale"] for name in ("as written", "long")] == [
        0.5,
        1,
    ]
    assert len(study.kept()) == 3 * 2


def test_a_reading_can_prepare_the_data_in_another_way(study):
    ones = {"data": {"transform": "bias"}}
    flipped = {"extends": "ones", "data": {"positive": -1}}
    study.run(readings={"plain": None, "ones": ones, "flipped": flipped}, save_solutions=True)
    cases = study.metadata()["cases"]
    assert [(case["reading"], case["columns"]) for case in cases] == [
        ("plain", 25),
        ("ones", 26),
        ("flipped", 26),
    ]
    assert study.metadata()["checksums"] == {"small": cases[0]["checksum"]}
    with np.load(study.out / "solutions.npz") as solutions:
        x, minus_x = (solutions[f"small/{case['problem']}/optimum"] for case in cases[1:])
    assert x.any()
    assert x == pytest.approx(-minus_x, abs=1e-6)


def test_runs_of_readings_that_prepare_the_data_differently_can_be_merged(study):
    study.config(readings={"plain": None, "ones": {"data": {"transform": "bias"}}})
    for name in ("plain", "ones"):
        assert study.attempt("--reading", name, "--out", name).status == 0
    assert study.cli("merge", "plain", "ones", "--out", "both").status == 0
    assert set(study.curves(study.folder / "both")["reading"]) == {"plain", "ones"}


def test_a_reading_changes_the_problem_the_budget_and_all_solvers(study):
    other = {
        "problem": {"l1": 0.02},
        "budget": {"passes": 2},
        "all_solvers": {"Blocks": 2, "batch": 3},
    }
    curves = study.run(readings={"a": None, "b": other, "c": LONG | {"extends": "B"}})
    ends = curves.groupby("reading").agg({"l1": "max", "passes": "max"})
    assert ends.round(2).to_numpy().tolist() == [[0.01, 6], [0.02, 2], [0.02, 2]]
    assert params(curves, "c", "adsg").items() >= {"blocks": 2, "batch": 3}.items()
    assert params(curves, "c", "svrg").items() >= {"step_scale": 1, "batch": 3}.items()


def test_a_reading_can_have_its_own_number_of_trials_unless_a_flag_says_otherwise(study):
    readings = {"a": {}, "b": LONG | {"trials": 1}, "c": {"extends": "b"}}
    for flags, counts in ((), [3, 1, 1]), (("--trials", 2), [2, 2, 2]):
        curves = study.run(*flags, readings=readings, trials=3)
        assert curves.groupby("reading")["trial"].nunique().tolist() == counts


def test_a_reading_runs_only_where_it_says_and_brings_back_no_solver(study):
    problems = [{"name": "p", "l1": 0.01, "solvers": {"svrg": None}}, {"name": "q", "l1": 0.02}]
    readings = {"a": {}, "b": LONG | {"only": {"problem": "P"}}}
    curves = study.run(problem=problems, readings=readings)
    assert curves.groupby("problem")["solver"].agg(set).to_dict() == {
        "p": {"adsg"},
        "p (b)": {"adsg"},
        "q": {"adsg", "svrg"},
    }
    assert set(study.run("--reading", "B")["problem"]) == {"p (b)"}


def test_a_later_step_replaces_an_earlier_step_scale_and_the_other_way_round(study):
    solvers = [{"name": "svrg", "step_scale": 2}, {"name": "saga", "step": 0.01}]
    swapped = {"solvers": {"svrg": {"step": 0.02}, "saga": {"step_scale": 0.1}}}
    curves = study.run(solvers=solvers, readings={"swapped": swapped})
    assert params(curves, "swapped", "svrg")["step"] == 0.02
    assert params(curves, "swapped", "saga").items() >= {"step": None, "step_scale": 0.1}.items()


def test_a_profile_changes_drops_and_adds_readings_and_the_results_know_the_full_budget(study):
    changes = {"b": {"budget": {"passes": 2}}, "c": None, "d": {"all_solvers": {"batch": 2}}}
    study.config(readings={"a": {}, "b": LONG, "c": {}}, profiles={"p": {"readings": changes}})
    curves = study.run("--profile", "p")
    assert list(curves["reading"].unique()) == ["a", "b", "d"]
    assert params(curves, "b", "svrg")["step_scale"] == 1
    case = study.metadata()["cases"][1]
    assert (case["budget"], case["full_budget"]) == ({"passes": 2}, {"passes": 6})


def test_a_profile_can_leave_a_role_out_or_keep_its_data(study):
    own = {"name": "digits-sparse", "budget": {"passes": 2}}
    profiles = {"p": {"replace": {"small": None, "digits-sparse": own}}}
    study.config(dataset=["small.svm", "digits-sparse"], profiles=profiles, solvers=["svrg"])
    curves = study.run("--profile", "p")
    assert (set(curves["role"]), set(curves["data_kind"])) == ({"digits-sparse"}, {"real"})
    assert curves["passes"].max() == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"readings": {"a": {"extends": "b"}, "b": {}}}, "no earlier reading is called 'b'"),
        ({"readings": {"a": {}, "A": {}}}, "two readings are called"),
        ({"readings": {"a": {"solvers": {"svgr": {}}}}}, "did you mean 'svrg'"),
        ({"readings": {"a": {"all_solvers": {"bach": 2}}}}, "did you mean 'batch'"),
        ({"readings": {"a": {"only": {"data": "big"}}}}, "no data set 'big'"),
        ({"readings": {"a": {"problem": {"l1": [1, 2]}}}}, "one l1 and one l2"),
        ({"readings": {"a": {"problem": {"budget": {"passes": 1}}}}}, "beside `problem`"),
        ({"figures": [{"name": "f", "readings": "a"}]}, "no reading 'a'"),
        ({"solvers": [{"name": "svrg", "step": 1, "step_scale": 2}]}, "step or step_scale"),
    ],
)
def test_a_faulty_reading_is_refused_with_its_line(study, changes, message):
    refusal = study.refusal(**changes)
    assert message in refusal
    assert refusal.startswith("study.yaml, line ")


CURVE = [
    {
        "data": "",
        "problem": "",
        "solver": "svrg",
        "y": "gap",
        "passes": [2, 4],
        "values": [0.5, 0.25],
    }
]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("solver,passes,gap\nsvrg,4,0.25\nsvrg,2,.5\n", "utf-8"),
        ("Figure 3\r\n\r\nSolver;Passes;Gap\r\nsvrg;2;0,5\r\n;;\r\nsvrg;4;2,5E-1\r\n", "utf-8-sig"),
        ('solver\tseconds\tpasses\tgap\n"svrg"\t9\t2\t0.5\nsvrg\t18\t4\t0.25', "utf-16"),
        ("solver,x_axis,x,gap\nsvrg,passes,2,.5\nsvrg,time,3,.1\nsvrg,passes,4,.25\n", "utf-8"),
        ("solver,passes,y_axis,y\nsvrg,2,gap,.5\nsvrg,4,gap,.25\n", "utf-8"),
    ],
)
def test_reference_curves_are_read_as_people_save_them(study, text, encoding):
    (study.folder / "theirs.csv").write_bytes(text.encode(encoding))
    study.run(published={"path": "theirs.csv", "source": "Table 1"}, solvers=["svrg"], trials=1)
    assert study.metadata()["published"] == CURVE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("solver,seconds,gap\nsvrg,2,0.5\n", "has no curve against passes"),
        ("a,b\n1,2\n", "has no header"),
        ("solver,passes,gap\nsvrg,2,n/a\n", "line 2: 'n/a' is not a number"),
        ("solver;passes;gap\nsvrg;1,000;1\n", "could be 1000 or 1.000"),
        ("solver,passes,gap\nsvrg,2,0,5\n", "line 2: the row has more cells"),
        ("solver,passes,gap\nsvrg,2,1\nsvrg,2,2\n", "line 3: svrg has two values"),
        ("solver,passes,gap\nSAGA,2,1\n", "its column solver has SAGA"),
    ],
)
def test_a_faulty_reference_file_is_refused(study, text, message):
    study.write("theirs.csv", text)
    assert message in study.refusal(published={"path": "theirs.csv", "source": "Table 1"})


def test_a_claim_that_the_readings_disagree_on_depends(study):
    readings = {
        "slow svrg": {"solvers": {"svrg": {"step_scale": 0.01}}},
        "slow saga": {"solvers": {"saga": {"step_scale": 0.01}}},
    }
    claim = {"says": "SAGA leads", "solvers": "saga", "than": "svrg", "reach": "panel"}
    keys = {"solvers": ["svrg", "saga"], "trials": 4, "budget": {"passes": 40}, "claims": [claim]}
    study.config(readings=readings, figures=[{"name": "f"}], **keys)
    assert study.cli("run", "study.yaml").status == 0
    (verdict,) = pd.read_csv(study.out / "tables" / "verdicts.csv").itertuples()
    assert verdict.verdict == "depends"
    assert verdict.depends_on == "holds with “slow svrg”; does not hold with “slow saga”"
    assert len(study.table("readings")) == 2 * 3
