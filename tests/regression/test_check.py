import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from adsg_bench.runner.regression.baseline import ExpectedCurve
from adsg_bench.runner.regression.comparison import judge
from adsg_bench.runner.regression.curves import CheckedCurve, TrialCurve

from .conftest import CONFIG

pytestmark = pytest.mark.slow


def row(output, label):
    return next(line for line in output.out.splitlines() if re.search(rf"  {label}  ", line))


def scaled(decades, where="epoch > 0"):
    def change(rows):
        factor = np.where(rows.eval(where), 10.0**decades, 1)
        errors = {key: rows[key] * factor for key in ("suboptimality", "relative_suboptimality")}
        return rows.assign(**errors, objective=rows["optimum"] + errors["suboptimality"])

    return change


def test_a_run_passes_against_its_folder_and_its_file(command, original, saved):
    for against in (original, original / "curves.parquet", saved):
        output = command("check", original, "--against", against)
        assert (output.status, output.out.splitlines()[-1]) == (0, "3 curves: 3 ok")


@pytest.mark.parametrize(
    "changes",
    [
        {"seed": 1},
        {"trials": 8},
        {"trials": 1, "seed": 2},
        {"budget": {"passes": 40}},
        {"problem": CONFIG["problem"] | {"name": "renamed", "l1": 2e-3 * (1 + 1e-14)}},
    ],
    ids=str,
)
def test_what_changes_no_convergence_passes(command, rerun, saved, changes):
    output = command("check", rerun(**changes), "--against", saved)
    assert (output.status, output.out.splitlines()[-1]) == (0, "3 curves: 3 ok")


@pytest.mark.parametrize(
    ("label", "change", "result"),
    [
        ("svrg", lambda rows: rows.assign(time=100 * rows["time"]), "ok"),
        ("pg", scaled(0.005), "ok"),
        ("pg", scaled(0.02), "FAILED +fell behind .* \\+0.02 +0.01"),
        ("svrg", scaled(0.5, "epoch == 5"), "FAILED +fell behind +10 +\\+0.50"),
        ("svrg", scaled(-1), "better +the baseline can be renewed"),
        ("svrg", lambda rows: scaled(-1)(scaled(2, "epoch == 10")(rows)), "FAILED +fell behind"),
        ("svrg", lambda rows: rows[:0], "FAILED +missing"),
        ("svrg", lambda rows: rows.query("trial != 2"), "FAILED +missing 1 of 5 trials"),
        ("svrg", lambda rows: rows.query("epoch == 0"), "FAILED +empty"),
        ("svrg", lambda rows: rows[:-1], "FAILED +cut short at 18 of 20 passes"),
        ("svrg", scaled(np.nan, "epoch == 4 and trial == 1"), "FAILED +NaN or infinite in 1 of 5"),
        ("svrg", scaled(np.inf, "epoch == 4"), "FAILED +NaN or infinite"),
        ("svrg", lambda rows: rows.assign(passes=np.nan), "FAILED +it no longer counts"),
        ("svrg", lambda rows: rows.assign(status="diverged"), "FAILED +diverged in 5 of 5"),
        ("svrg", lambda rows: rows.assign(status="failed"), "FAILED +failed"),
        ("svrg", lambda rows: rows.assign(suboptimality=-1e-6), "FAILED +below the certified"),
        ("svrg", lambda rows: rows.eval("passes = passes * 1.01"), "FAILED .* 2.02 passes, not 2"),
        ("rbcd", lambda rows: rows.eval("passes = passes * 1.01"), "ok"),
        ("rbcd", lambda rows: rows.eval("passes = passes / 2"), "FAILED +an epoch is charged"),
    ],
)
def test_a_changed_curve(command, edited, saved, label, change, result):
    folder = edited(label, change)
    output = command("check", folder, "--against", saved)
    assert re.search(result, row(output, label))
    assert output.status == len(list(folder.glob("check/*.png"))) == ("FAILED" in result)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"dataset": CONFIG["dataset"] | {"seed": 1}}, "other data"),
        ({"dataset": CONFIG["dataset"] | {"normalize": "max"}}, "other data"),
        ({"dataset": CONFIG["dataset"] | {"positive": [-1, 1]}}, "F* = "),
        ({"problem": {"loss": "squared", "l1": 1e-3}}, "l1 = 0.002, not 0.001"),
        ({"problem": CONFIG["problem"] | {"l2": 1e-9}}, "l2 = 0, not 1e-09"),
        ({"problem": CONFIG["problem"] | {"loss": "logistic"}}, "the squared loss, not logistic"),
    ],
    ids=str,
)
def test_another_problem_is_refused(command, rerun, saved, changes, cause):
    output = command("check", rerun(**changes), "--against", saved)
    assert (output.status, output.out) == (2, "")
    assert cause in output.err


def test_more_curves_pass_and_fewer_fail(command, rerun, original):
    problems = [CONFIG["problem"], {"loss": "squared", "l2": 0.1}]
    more = rerun(problem=problems, solvers=[*CONFIG["solvers"], "apg"])
    assert command("check", more, "--against", original).out.endswith("5 new, 3 ok\n")
    fewer = command("check", original, "--against", more)
    assert (fewer.status, fewer.out.count("missing")) == (1, 5)


@pytest.mark.parametrize(
    "changes",
    [
        {"budget": {"passes": 600}},
        {"budget": {"passes": 300, "tol": 1e-5}},
        {"budget": {"passes": 300, "kkt": 1e-4}, "problem": {"l1": {"path": 3, "to": 5e-3}}},
        {"problem": {"l1": {"fraction": 2}}},
        {"dataset": "approx-uniform", "problem": {"loss": "squared", "l1": {"fraction": 0.1}}},
    ],
    ids=["to the floor", "tol", "path", "zero is optimal", "instances"],
)
def test_other_kinds_of_curve(command, rerun, changes):
    def solvers(step):
        svrg = {"name": "svrg", "snapshot": "last", "step_scale": step / 4}
        return [svrg, {"name": "pg", "step_scale": step}]

    before = rerun("before", **changes, solvers=solvers(1))
    reseeded = rerun("reseeded", **changes, solvers=solvers(1), seed=1)
    assert command("check", reseeded, "--against", before).status == 0
    slower = rerun("slower", **changes, solvers=solvers(0.5))
    output = command("check", slower, "--against", before)
    if changes.get("problem") == {"l1": {"fraction": 2}}:
        assert output.status == 0
    else:
        assert re.search(r"svrg +FAILED +fell behind", output.out)
        assert re.search(r"pg +FAILED +fell behind", output.out)
        assert command("check", before, "--against", slower).status == 0


def test_a_looser_stopping_rule_is_no_way_out(command, rerun, saved):
    output = command("check", rerun(budget={"passes": 20, "tol": 0.1}), "--against", saved)
    assert "fell behind" in row(output, "svrg")


def test_a_library_without_passes_is_skipped(command, rerun):
    folder = rerun(problem={"l1": 1e-3}, solvers=["liblinear"], trials=1)
    output = command("check", folder, "--against", folder)
    assert (output.status, output.out.splitlines()[-1]) == (0, "1 curve: 1 skipped")


def test_junit_and_pictures_keep_labels_as_text(command, rerun, tmp_path):
    labels = ["../<a> & $b$", "../<a> & $b$!", "[red]fine"]

    def solvers(step):
        steps = zip(labels, (step, step, 1), strict=True)
        return [{"name": "pg", "label": label, "step_scale": each} for label, each in steps]

    before, folder = rerun("before", solvers=solvers(1)), rerun(solvers=solvers(0.5))
    output = command("check", folder, "--against", before, "--junit", tmp_path / "new/junit.xml")
    suite = ElementTree.parse(tmp_path / "new/junit.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("3", "2")
    assert [case.get("name") for case in suite] == labels
    assert "decades behind" in suite[0].find("failure").get("message")
    assert all(label in output.out for label in labels)
    assert len(list(folder.glob("check/*.png"))) == 2
    assert command("check", rerun(solvers=solvers(1)), "--against", before).status == 0
    assert not list(folder.glob("check/*"))


def test_a_baseline_is_small_stable_and_written_only_on_request(command, original, saved, edited):
    text = saved.read_bytes()
    assert len(text) < 2000
    assert command("check", edited("svrg", scaled(-1)), "--against", saved).status == 0
    assert command("baseline", original, "--out", saved).status == 0
    assert saved.read_bytes() == text
    absent = saved.with_name("absent.yaml")
    assert command("check", original, "--against", absent).status == 2
    assert not absent.exists()


def test_baseline_keeps_other_files_and_takes_no_faulty_run(command, original, edited, tmp_path):
    file = tmp_path / "study.yaml"
    file.write_text("trials: 3\n")
    assert "left as it is" in command("baseline", original, "--out", file).err
    assert file.read_text() == "trials: 3\n"
    folder = edited("svrg", lambda rows: rows.assign(status="diverged"))
    assert "diverged" in command("baseline", folder, "--out", tmp_path / "new.yaml").err
    assert not (tmp_path / "new.yaml").exists()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("baseline_format: 1", "baseline_format: 2", "has baseline format 2"),
        ("baseline_format: 1", "", "is not a baseline"),
        ("  loss:", "<<<<<<< HEAD\n  loss:", "line "),
        ("floor:", "flor:", "svrg.flor"),
        ("]]\n", ", .nan]]\n", "finite"),
        ("]]\n", ", -1.0]]\n", "different numbers of trials"),
        ("#", "\0", "is not a baseline"),
    ],
)
def test_a_damaged_baseline(command, original, saved, old, new, cause):
    saved.write_text(saved.read_text().replace(old, new, 1))
    output = command("check", original, "--against", saved)
    assert output.status == 2
    assert cause in output.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_stored_baseline_of_format_1_opens_however_saved(command, original, tmp_path, encoding):
    text = Path(__file__).with_name("baseline-v1.yaml").read_text()
    (tmp_path / "saved").write_text(text, encoding, newline="\r\n")
    output = command("check", original, "--against", tmp_path / "saved")
    assert output.out.splitlines()[-1] == "3 curves: 3 ok"


@pytest.mark.parametrize(
    ("tolerance", "level", "outcome"), [(0.1, -12, "ok"), (0.1, -9, "FAILED"), (0, -12, "FAILED")]
)
def test_an_adaptive_method_is_not_held_to_its_work_at_the_floor(tolerance, level, outcome):
    points = [(1, 1.0, [-3.0]), (100, 20.0, [level])]
    expected = ExpectedCurve(floor=1e-12, passes_tolerance=tolerance, points=points)
    epochs, passes = np.array([0, 1, 100, 150]), np.array([0, 1, 15, 20.0])
    errors = 10.0 ** np.array([0, -3, level, level])
    curve = CheckedCurve([TrialCurve(epochs, passes, errors, stopped=False)], None)
    assert judge(curve, expected, 0.01).outcome == outcome
