"""A user's own solver: from a file, or through an entry point."""

import pickle
import shutil
from dataclasses import replace

import jsonschema
import pytest
import yaml

from adsg_bench.plugins import Code
from adsg_bench.runner import run

from .studies import RANDOM_WALK, ends, small_data

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("compiled", [False, True])
def test_init_writes_a_study_that_runs_and_is_fair(study, compiled):
    assert study.cli("init", "my study", *["--compiled"] * compiled).status == 0
    folder = study.folder / "my study"
    schema = yaml.safe_load((folder / "schema.json").read_text())
    jsonschema.validate(yaml.safe_load((folder / "study.yaml").read_text()), schema)
    assert len((folder / "my_solver.py").read_text().splitlines()) <= (36 if compiled else 26)
    A, y = small_data(rows=320)
    flags = {"dataset": {"A": A, "y": y}, "passes": 12, "trials": 3, "plot": False}
    last = ends(run(folder / "study.yaml", solver=["Mine", "SVRG"], **flags))
    errors = last.groupby("solver")["relative_suboptimality"].median()
    assert errors["Mine"] < 0.5
    assert 1 / 2 < errors["Mine"] / errors["SVRG"] < 2
    assert set(last.loc["Mine", "compiled"]) == {compiled}


def test_init_overwrites_nothing(study):
    mine = study.write("here/my_solver.py", "mine")
    status, _, err = study.cli("init", "here")
    assert (status, "exists already" in err) == (2, True)
    assert (list(mine.parent.iterdir()), mine.read_text()) == ([mine], "mine")


def test_editing_a_solver_or_its_helper_reruns_it_alone(study):
    body = "while True: yield Step(x + helper.SHIFT * {}, 1)"
    study.write("helper.py", "SHIFT = 0.1")
    study.run(solvers=[study.solver(body.format(1), top="import helper"), "svrg"], trials=1)
    seen = [ends(study.curves()).loc["mine", "objective"].item()]
    for edit in (
        lambda: study.solver(body.format(2), top="import helper"),
        lambda: study.write("helper.py", "SHIFT = 0.3"),
    ):
        before = study.kept()
        edit()
        seen.append(ends(study.run()).loc["mine", "objective"].item())
        assert len(study.kept() - before) == 1
    assert len(set(seen)) == 3


def test_an_error_shows_the_users_traceback_and_the_others_go_on(study):
    study.config(solvers=[study.solver("yield Step(x, 1)\nyield 1 / 0"), "svrg"])
    status, out, err = study.attempt()
    assert status == 1
    assert err.count("Traceback") == 1
    assert 'mine.py", line 11, in iterate\n    yield 1 / 0' in err
    assert "runner" not in err.replace(str(study.folder), "")
    assert err.splitlines()[-1].endswith(
        "trial 1 of mine failed: ZeroDivisionError: division by zero"
    )
    assert "mine: 2 trials failed" in out
    assert ends(study.curves())["status"].tolist() == ["failed", "failed", "budget", "budget"]
    assert study.cli("plot", study.out).status == 0


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("yield x", "must yield Step(x, passes), not ndarray"),
        ("return x", "must yield"),
        ("pass", "must yield"),
        ("yield Step(x[:3], 1)", "must have shape (25,), not (3,)"),
        ("yield Step(x, -1)", "passes must be 0 or more"),
        ("while True: yield Step(x, 0)", "would never stop"),
        ("problem.A.data *= 2\nyield Step(x, 1)", "read-only"),
        ("raise SystemExit\nyield", "SystemExit"),
    ],
)
def test_a_broken_contract_is_explained(study, body, cause):
    study.config(solvers=[study.solver(body)], trials=1)
    status, _, err = study.attempt()
    assert (status, cause in err) == (1, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x = 1\ndef f(:", 'mine.py", line 2'),
        ("import no_such_module", "ModuleNotFoundError"),
        ("class Mine: pass", "has no subclass of Solver"),
    ],
)
def test_a_file_that_cannot_be_loaded_is_bad_input(study, text, cause):
    study.write("mine.py", text)
    assert cause in study.refusal(solvers=[{"file": "mine.py"}])


def test_a_solver_travels_with_its_helpers(study):
    study.write("lab/helper.py", "PAPER = 'travelled'")
    study.solver(RANDOM_WALK, "lab/mine.py", top="from helper import PAPER")
    code = Code.of_file(study.folder / "lab" / "mine.py")
    moved = shutil.move(study.folder / "lab", study.folder / "moved")
    with replace(pickle.loads(pickle.dumps(code)), token="elsewhere").active() as module:
        assert module.PAPER == "travelled"
    assert code.digest == Code.of_file(moved / "mine.py").digest


def test_an_installed_package_offers_a_solver(study, monkeypatch):
    study.solver(RANDOM_WALK, "site/offered.py")
    study.write("site/offered-1.dist-info/METADATA", "Name: offered\nVersion: 1\n")
    entries = "[adsg_bench.solvers]\nwalk = offered:Mine\nbroken = offered:Missing\n"
    entries += "ista = offered:Mine\nsvrg = offered:Mine\n"
    study.write("site/offered-1.dist-info/entry_points.txt", entries)
    monkeypatch.syspath_prepend(study.folder / "site")
    curves = study.run(solvers=[{"name": "walk", "knob": 2}])
    assert set(curves["solver"]) == set(curves["algorithm"]) == {"walk"}
    assert ends(curves)["relative_suboptimality"].max() < 1
    status, out, err = study.cli("solvers")
    assert (status, "\nwalk " in out, "offered:Missing" in err) == (0, True, True)
    theirs = ["knob: 1.0" in study.cli("solvers", name).out for name in ("walk", "ista", "svrg")]
    assert theirs == [True, True, False]


def test_a_solver_may_compile_generated_code(study):
    body = "import numba\nyield Step(x, numba.njit(eval('lambda: 1.0', {}))())"
    study.config(solvers=[study.solver(body)])
    assert study.attempt().status == 0
    assert study.curves()["passes"].max() == 1
