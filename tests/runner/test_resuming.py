"""What is reused, what is run again, and that nothing is lost."""

import errno
import os
import random
import shutil
import signal
import sys
import time
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from adsg_bench.plots import read
from adsg_bench.runner import binding

from .studies import RANDOM_WALK, assert_same, ends, wait_until

pytestmark = pytest.mark.slow

# Its last trial can be held up, so that a run cannot end before it is killed.
SLOW_WALK = """
    while rng.bit_generator.seed_seq.spawn_key == (24,) and os.path.exists("hold"):
        time.sleep(0.01)
""" + RANDOM_WALK.replace("yield", "time.sleep(0.002); yield")
posix = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


@pytest.mark.parametrize(
    ("changes", "new"),
    [
        ({}, 0),
        ({"solvers": ["adsg", "svrg"]}, 0),
        ({"solvers": [{"name": "svrg", "label": "other"}, "adsg"]}, 0),
        ({"solvers": [{"name": "svrg", "batch": 1}, "adsg"]}, 0),
        ({"figures": [{"name": "new"}]}, 0),
        ({"trials": 1}, 0),
        ({"trials": 3}, 2),
        ({"solvers": [{"name": "svrg", "batch": 2}, "adsg"]}, 2),
        ({"problem": {"l1": 0.02}}, 4),
        ({"problem": {"l1": 0.01, "l2": 0.01}}, 4),
        ({"problem": {"l1": 0.01, "loss": "squared"}}, 4),
        ({"dataset": {"path": "small.svm", "normalize": "rows"}}, 4),
        ({"dataset": {"path": "small.svm", "positive": [-1]}}, 4),
        ({"budget": {"passes": 8}}, 4),
        ({"seed": 1}, 4),
        ({"figures": [{"name": "new", "y": "gap"}]}, 4),
    ],
    ids=str,
)
def test_only_what_changed_runs_again_and_old_trials_stay(study, changes, new):
    study.run()
    before = study.kept()
    resumed = study.run(**changes)
    assert before <= study.kept()
    assert len(study.kept() - before) == new
    study.run("--out", "fresh")
    assert_same(resumed, study.curves(study.folder / "fresh"))


@pytest.mark.parametrize(
    "changes",
    [
        {"budget": {"passes": 3}},
        {"budget": {"passes": 5.5}},
        {"budget": {"passes": 12, "tol": 0.05}},
        {"budget": {"passes": 12, "gap": 0.2}},
        {"dataset": {"path": "small.svm", "test": "other.svm"}},
        {"dataset": {"path": "small.svm", "positive": [1]}},
        {"problem": {"l1": 0.01, "penalty": {"weights": [1] * 25}, "start": [0] * 25}},
    ],
    ids=lambda changes: str(changes)[:60],
)
def test_a_smaller_budget_and_what_changes_no_number_rerun_nothing(study, changes):
    study.data("other.svm", seed=1)
    stops = study.solver("for _ in range(2):\n    x[0] += rng.random()\n    yield Step(x, 1)")
    stops["file"] = study.write(
        "stops.py", (study.folder / "mine.py").read_text() + "    needs = ()\n"
    ).name
    shared = {"solvers": ["svrg", "sdca", "pg", stops], "log": ["gap"], "budget": {"passes": 12}}
    shared["problem"] = {"l1": 0.01, "l2": 0.1}
    changes = shared | changes | {"problem": shared["problem"] | changes.get("problem", {})}
    if "penalty" in changes["problem"]:
        shared["solvers"] = changes["solvers"] = ["svrg", "pg", stops]
    study.run(**shared)
    before = study.kept()
    resumed = study.run(**changes)
    assert study.kept() == before
    study.run("--out", "fresh")
    assert_same(resumed, study.curves(study.folder / "fresh"))


@pytest.mark.parametrize(
    ("first", "passes"),
    [
        ({"problem": {"l1": {"path": 2, "to": 0.01}}}, 3),
        ({"save_solutions": True}, 3),
        ({"budget": {"passes": 900}}, 801),
    ],
    ids=["a path", "a solution", "an epoch that was not logged"],
)
def test_a_trial_is_run_again_where_a_cut_would_not_be_exact(study, first, passes):
    study.run(solvers=["pg"], trials=1, **first)
    shorter = study.run("--passes", passes)
    assert (len(study.kept()), shorter["passes"].max()) == (2, passes)


def test_no_curve_is_cut_from_a_trial_that_force_has_replaced(study, monkeypatch):
    walk = "while True:\n    x[0] += float(os.environ['STEP'])\n    yield Step(x, 1)"
    monkeypatch.setenv("STEP", "0.1")
    study.run(solvers=[study.solver(walk)], budget={"passes": 20})
    monkeypatch.setenv("STEP", "0.2")
    forced = study.run("--force", "--passes", 5)
    for passes in (3, 10):
        assert study.run("--passes", passes)["objective"][2] == forced["objective"][2]


def test_force_keeps_the_old_trial_if_the_new_one_cannot_be_saved(study, monkeypatch):
    def full_disk(trial, store):
        raise OSError(28, "No space left on device", str(store.folder))

    study.run(solvers=["pg"], trials=1)
    before = study.kept()
    monkeypatch.setattr("adsg_bench.runner.jobs.record.StoredTrial.save", full_disk)
    assert "No space left" in study.attempt("--force", "--passes", 3).err
    assert study.kept() == before


def test_a_longer_run_keeps_its_tuned_values(study):
    study.run(solvers=[{"name": "svrg", "step_scale": {"tune": "auto"}}])
    before, tuning = study.kept(), study.table("tuning")
    assert study.run("--passes", 20)["passes"].max() == 20
    assert len(study.kept() - before) == 2
    pd.testing.assert_frame_equal(study.table("tuning"), tuning)


def test_a_run_that_is_cut_short_keeps_the_stored_curves_of_later_data(study):
    study.data("other.svm", seed=1)
    data = ["small.svm", "other.svm"]
    study.run(dataset=data, solvers=["pg"])
    study.config(dataset=data, solvers=["pg", study.solver("raise KeyboardInterrupt\nyield")])
    assert study.attempt().status == 130
    assert set(study.curves()["dataset"]) == {"small", "other"}


def test_a_repeated_run_draws_no_instance_and_rewrites_nothing(study, monkeypatch):
    problem = {"loss": "squared", "l1": {"fraction": 0.5}}
    first = study.run(dataset="approx-extreme", problem=problem, solvers=["pg"], trials=3)
    written, load, loaded = (study.out / "curves.parquet").stat().st_mtime_ns, binding.load, []

    def watched(source, instance=0, **keys):
        loaded.append(instance)
        return load(source, instance, **keys)

    monkeypatch.setattr(binding, "load", watched)
    assert_same(study.run(), first)
    assert (loaded, (study.out / "curves.parquet").stat().st_mtime_ns) == ([0], written)
    problem["l1"] = {"fraction": 0.25}
    halved = ends(study.run(dataset="approx-extreme", problem=problem, solvers=["pg"], trials=3))
    assert (2 * halved["l1"]).tolist() == ends(first)["l1"].tolist()


def test_changed_data_runs_again(study):
    first = study.run()
    study.data("small.svm", seed=1)
    assert not set(ends(study.run())["objective"]) & set(ends(first)["objective"])


def test_a_new_version_of_a_library_runs_it_again(study, monkeypatch):
    study.run(solvers=["liblinear", "svrg"], trials=1)
    before = study.kept()
    monkeypatch.setattr("sklearn.__version__", "99")
    study.run()
    assert len(study.kept() - before) == 1


def test_a_trial_that_logged_more_is_reused(study):
    study.run(log=["gap", "kkt"], save_solutions=True)
    before = study.kept()
    study.run(log=["kkt"])
    assert study.kept() == before


def test_a_deterministic_method_runs_once_unless_time_is_shown(study):
    curves = study.run(solvers=["pg"], trials=3, figures=[{"name": "passes"}])
    assert (len(ends(curves)), len(study.kept())) == (3, 1)
    study.run(solvers=["pg"], trials=3, figures=[{"name": "time", "x": "time"}])
    assert len(study.kept()) == 3


def test_damaged_files_are_made_again(study):
    first = study.run()
    cut, flipped, empty, _ = sorted(study.out.glob("trials/*.parquet"))
    cut.write_bytes(cut.read_bytes()[:-9])
    content = bytearray(flipped.read_bytes())
    column = pq.read_metadata(flipped).row_group(0).column(3)
    content[column.data_page_offset - 3] ^= 0x10
    flipped.write_bytes(content)
    for file in (empty, study.out / "curves.parquet"):
        file.write_bytes(b"")
    for file in Path(os.environ["ADSG_BENCH_CACHE"]).glob("optima*/*"):
        file.write_bytes(file.read_bytes()[:200])
    assert_same(study.run(), first)


def test_files_of_others_are_left_alone(study):
    names = ["notes.txt", "trials/mine.parquet", "figures/mine.png", "solutions.npz", ".x.partial"]
    theirs = [study.write(f"results/study/{name}", "mine") for name in names]
    study.run()
    study.run("--force", trials=1)
    assert [file.read_text() for file in theirs] == ["mine"] * len(names)


def test_foreign_or_newer_results_are_not_replaced(study):
    study.run()
    file = study.out / "curves.parquet"
    table = pq.read_table(file)
    pq.write_table(table.replace_schema_metadata({"format_version": "2"}), file)
    newer = study.attempt()
    assert (newer.status, "format version 2" in newer.err) == (2, True)
    shutil.rmtree(study.out / "trials")
    pd.DataFrame({"mine": [1]}).to_parquet(file)
    assert study.attempt().status == 2
    assert list(pd.read_parquet(file)) == ["mine"]


@pytest.mark.parametrize("writes", range(6))
def test_a_full_disk_loses_nothing(study, monkeypatch, writes):
    study.config(facts=["rows"], trials=1)
    unbroken = study.run()
    shutil.rmtree(study.out)
    left = iter(range(writes))

    def sync(descriptor):
        if next(left, None) is None:
            os.ftruncate(descriptor, 10)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", sync)
        status, _, err = study.attempt()
    # A fact, two trials, the table of facts and the curves.
    assert status == (2 if writes < 5 else 0)
    assert ("No space left on device" in err) == (writes < 5)
    assert not list(study.out.rglob("*partial"))
    before = study.kept()
    assert len(before) == min(max(writes - 1, 0), 2)
    assert_same(study.run(), unbroken)
    assert before <= study.kept()


@posix
def test_kills_at_random_moments_end_in_the_unbroken_result(study):
    tuned = study.solver(SLOW_WALK) | {"knob": {"tune": [1, 2, 3]}}
    unbroken = study.run(solvers=[tuned, "svrg"], trials=25, save_solutions=True)
    shutil.rmtree(study.out)
    rng, kept, hold = random.Random(0), set(), study.write("hold", "")
    for sent in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL, signal.SIGKILL):
        goal = min(len(kept) + rng.randint(1, 8), 50)
        with study.start() as process:
            process.stderr.readline()
            wait_until(lambda: len(study.kept()) >= goal)  # noqa: B023
            time.sleep(rng.uniform(0, 0.03))
            process.send_signal(sent)
            err = process.stderr.read().decode()
        assert process.returncode == (130 if sent == signal.SIGINT else -sent)
        assert "Traceback" not in err
        assert kept <= study.kept()
        kept = study.kept()
    hold.unlink()
    assert_same(study.run(), unbroken)
    assert kept <= study.kept()
    assert not list(study.out.rglob("*partial"))


def test_two_runs_on_one_folder_take_turns(study):
    held = "open('began', 'w')\nwhile not os.path.exists('go'): time.sleep(0.01)\nyield Step(x, 1)"
    study.config(solvers=[study.solver(held), "svrg"])
    with study.start() as first:
        wait_until((study.folder / "began").exists)
        with study.start("--trials", 3) as second:
            # On a slow machine it first says that it is starting.
            said = next((line for line in second.stderr if b"Waiting" in line), b"")
            (study.folder / "go").touch()
            first.communicate(), second.communicate()
    assert said.startswith(b"Waiting for another run")
    assert (first.returncode, second.returncode) == (0, 0)
    assert len(ends(study.curves())) == len(study.kept()) == 6


def test_a_result_of_format_version_1_opens(study):
    """The folder under format-1/ is never to be renewed: it stands for users' old results."""
    folder = shutil.copytree(Path(__file__).with_name("format-1"), study.folder / "old")
    results = read(folder)
    assert results.metadata["format_version"] == 1
    (case,) = results.cases
    assert (case.dataset, case.solvers, case.certified) == ("digits-sparse", ["ADSG", "svrg"], True)
    assert case.curves["optimum"].iloc[0] == pytest.approx(0.329789846438221, abs=1e-14)
    assert case.fact("rows").tolist() == [1797]
    assert results.tuning["chosen"].sum() == 1
    assert study.cli("plot", folder).status == study.cli("report", folder).status == 0
    assert (folder / "figures" / "passes_digits-sparse.png").stat().st_size > 10_000
    assert "ADSG" in (folder / "report.html").read_text(encoding="utf-8")
