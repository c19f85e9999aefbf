"""No status, score or stored figure says more than is proven, and no message misleads."""

import errno
import io
import sys

import numpy as np
import pytest
from filelock import FileLock
from hypothesis import given
from hypothesis import strategies as st

from adsg_bench import schema
from adsg_bench.datasets.machine import cgroup_limits
from adsg_bench.problems import reference
from adsg_bench.runner import ConfigError, run, solve
from adsg_bench.runner.cli import main
from adsg_bench.solvers import SOLVERS

from .studies import BASE, ends, small_data

pytestmark = pytest.mark.slow

JUMP = "while True: yield Step(np.array([self.knob, 0]), 1)"


@pytest.fixture
def unsure(study, monkeypatch):
    """F* is 1.5, at (2, 0), but the search has only found F(0) = 2.5 and the bound 0."""
    study.write("unit.svm", "3 1:1\n1 2:1\n")

    def curves(ending=reference.Ending.OUT_OF_TIME, gap=2.5, **changes):
        found = reference.Optimum(np.zeros(2), 2.5, gap, False, ending)
        monkeypatch.setattr(reference, "certify", lambda *_, **__: found)
        problem = {"loss": "squared", "l1": 0.5, "l2": 1e-300}
        return study.run("--force", dataset="unit.svm", problem=problem, trials=1, **changes)

    return curves


def test_an_uncertified_optimum_proves_no_tol_and_is_at_most_any_objective(study, unsure):
    curves = unsure(solvers=[study.solver(JUMP) | {"knob": 1}], budget={"tol": 1e-6, "passes": 3})
    assert (set(curves["status"]), curves["passes"].max()) == ({"budget"}, 3)
    assert curves[["optimum", "optimum_gap"]].iloc[0].tolist() == pytest.approx([1.75, 1.75])
    assert curves["suboptimality"].min() == 0
    assert schema.proven_relative(curves).min() == pytest.approx(0.7)
    assert "ran out of time" in study.last.err
    assert "Allow more time" in study.last.err


def test_a_start_that_nothing_beats_is_not_taken_for_optimal(study, unsure):
    idle = study.solver("yield Step(x, 1)")
    curves = unsure(reference.Ending.STALLED, solvers=[idle], budget={"tol": 1e-6})
    assert (set(curves["status"]), set(curves["relative_suboptimality"])) == ({"budget"}, {1})
    assert "stopped falling" in study.last.err
    assert "Allow more time" not in study.last.err


@pytest.mark.parametrize(("gap", "scores"), [(2.5, [1.75, 1.5, 1.75]), (np.inf, [np.nan] * 3)])
def test_a_tuning_score_is_what_the_gap_proves(study, unsure, gap, scores):
    tuned = study.solver(JUMP) | {"knob": {"tune": [1, 2, 3]}}
    unsure(gap=gap, solvers=[tuned], budget={"tol": 1e-6, "passes": 2})
    table = study.table("tuning")
    assert table["chosen"].tolist() == [False, True, False]
    assert table["suboptimality"].tolist() == pytest.approx(scores, nan_ok=True)


@given(*[st.floats(0, 1)] * 3, st.floats(0.01, 1))
def test_the_proven_error_bounds_the_true_one(error, gap, where, initial):
    optimum = 1 - gap * where
    rows = {"objective": optimum + error, "optimum": 1, "optimum_gap": gap, "certified": False}
    rows["initial_objective"] = 1 + initial
    assert error / (1 + initial - optimum) <= schema.proven_relative(rows) + 1e-12


def test_steps_in_single_precision_are_measured_in_doubles(study):
    study.write("three.svm", "1.1 1:1\n2.3 2:1\n3.7 3:1\n")
    mine = study.solver("yield Step(np.float32([0.8, 2, 3.4]), np.float32(1), np.float32([0] * 3))")
    curves = study.run(dataset="three.svm", problem={"loss": "squared", "l1": 0.1}, solvers=[mine])
    assert 0.665 - 1e-15 <= curves["objective"].min() < 0.665 + 1e-12


def test_kkt_stays_empty_for_a_loss_that_is_not_smooth(study):
    with pytest.warns(UserWarning, match="kkt stays empty and cannot stop the run"):
        found = solve([[1.0]], [1], "sdca", loss="hinge", l2=0.5, kkt=1e-6, passes=3)
    assert found.curve["kkt"].isna().all()
    curves = study.run(problem={"loss": "hinge", "l2": 0.1}, solvers=["sdca"], log="kkt")
    assert (curves["kkt"].isna().all(), "kkt stays empty" in study.last.err) == (True, True)


def test_an_instance_takes_keywords_as_its_name_does():
    settings = {"l1": 0.01, "passes": 4, "batch": 2}
    named = solve(*small_data(), "mrbcd", active_set=True, **settings)
    given = solve(*small_data(), SOLVERS["mrbcd"](active_set=True), **settings)
    assert (given.solver, given.objective) == (named.solver, named.objective)


def test_a_users_refusal_is_asked_about_the_real_weight(study):
    top = "def refusal(self, loss, l1, l2):\n    return f'l2 is {l2:g}' if l2 > 0.1 else None"
    mine = study.solver("yield Step(x, 1)", top=top)
    file = study.folder / "mine.py"
    file.write_text(file.read_text() + "    refusal = refusal\n")
    assert "l2 is 0.5. Methods that can: " in study.refusal(problem={"l2": "30/n"}, solvers=[mine])
    assert set(study.run(problem={"l2": {"per_sample": 0.6}}, solvers=["mine.py"])["l2"]) == {0.01}


def test_a_tol_that_the_start_meets_gets_a_warning(study):
    study.run(budget={"tol": 1e6})
    assert "warning: tol is 1e+06" in study.last.err


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"solvers": [{"name": "svrg", "stepsize": 1}]}, "'step' or 'step_scale'"),
        ({"solvers": [{"name": "svrg", "lr": 1}]}, "'step' or 'step_scale'"),
        ({"budget": {"epochs": 1}}, "'passes'"),
        ({"problem": {"l2": "1/2n"}}, "use brackets, as in 1/(4*L)"),
        ({"dataset": {"path": "small.svm", "normalize": True}}, "`rows`, `columns` or `max`"),
    ],
    ids=str,
)
def test_a_message_shows_the_right_form(study, changes, advice):
    assert advice in study.refusal(**changes)


BIG = np.random.default_rng(0).normal(size=(100, 100))


@pytest.mark.parametrize(
    "changes",
    [
        {"dataset": BIG},
        {"dataset": BIG.tolist()},
        {"dataset": (BIG, BIG[0])},
        {"dataset": {"path": BIG}},
        {"trials": BIG},
        {"problem": {"loss": "x" * 10**5}},
        {"solvers": [{"name": "svrg", "batch": BIG}]},
    ],
    ids=range(7),
)
def test_no_message_prints_a_whole_value(study, changes):
    with pytest.raises(ConfigError) as refusal:
        run(BASE | changes)
    assert (len(str(refusal.value)) < 300, "\n" in str(refusal.value)) == (True, False)


def test_assigning_to_a_solver_is_explained(study):
    study.config(solvers=[study.solver("self.k = 0\nyield Step(x, 1)")], trials=1)
    err = study.attempt().err
    assert "frozen, so self.k cannot be set; use a local variable" in err.splitlines()[-1]
    assert ("self.k = 0" in err, "http" in err) == (True, False)


def test_a_flag_says_what_it_takes_out_of_a_full_folder(study):
    study.run()
    assert "warning" not in study.last.err
    before = study.kept()
    study.run("--solver", "pg", solvers=["svrg", "adsg", "pg"])
    assert "--solver will take 2 curves out of the results" in study.last.err
    assert "(svrg; adsg)" in study.last.err
    assert (len(ends(study.run())), len(study.kept() - before)) == (6, 2)


def test_an_interrupted_run_can_be_plotted_and_says_so(study):
    stops = "if os.path.exists('stop'): raise KeyboardInterrupt\nyield Step(x, 1)"
    mine, stop = study.solver(stops), study.write("stop", "")
    study.config(solvers=[mine])
    assert study.attempt().status == 130
    assert "was cut short" in study.cli("plot", study.out).err
    study.run(solvers=["pg"])
    study.config(solvers=[mine])
    assert study.attempt().status == 130
    assert "of the run before" in schema.read(study.out).cut_short
    study.config(solvers=["svrg", mine], figures=[{"name": "one", "formats": "png"}])
    assert study.attempt().status == 130
    assert ends(study.curves()).index.tolist() == [("svrg", 0)]
    status, out, err = study.cli("plot", study.out)
    assert (status, "cut short" in out + err) == (0, True)
    assert "cut short" in study.cli("baseline", study.out, "--out", "baseline.yaml").err
    stop.unlink()
    study.run()
    assert not schema.read(study.out).cut_short


def test_a_long_run_saves_its_curves_on_the_way(study, monkeypatch):
    monkeypatch.setattr("adsg_bench.runner.running.SECONDS_BETWEEN_SAVES", 0)
    looks = "from adsg_bench import schema\nprint(schema.read('results/study').cut_short)"
    study.run(solvers=["svrg", study.solver(f"{looks}\nyield Step(x, 1)")], trials=1)
    assert "only its finished trials are shown" in study.last.out


def test_a_file_system_without_locks_is_named_and_used(study, monkeypatch):
    def no_locks(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    study.run()
    monkeypatch.setattr(FileLock, "acquire", no_locks)
    assert len(ends(study.run("--trials", 3))) == 6
    assert "study has no locks" in study.last.err


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/slurm/job_1/step_0", {"slurm/job_1/memory.max": 7, "slurm/memory.max": "max"}),
        ("5:cpu:/\n4:memory:/slurm/job_1", {"memory/slurm/memory.limit_in_bytes": 7}),
        ("0::/outside/the/container", {"memory.max": 7, "other/memory.max": 1}),
    ],
)
def test_the_memory_limit_of_a_job_is_found(study, membership, files):
    study.write("proc/self/cgroup", membership)
    for name, limit in files.items():
        study.write(f"sys/fs/cgroup/{name}", f"{limit}\n")
    assert min(cgroup_limits(study.folder)) == 7


def test_greek_is_spelled_out_where_the_terminal_lacks_it(study, monkeypatch):
    study.config(problem={"l1": {"path": 3, "to": 9}})
    for stream in ("stdout", "stderr"):
        monkeypatch.setattr(sys, stream, io.TextIOWrapper(io.BytesIO(), "cp1252"))
    for words in (["run", "study.yaml"], *(["solvers", name] for name in SOLVERS)):
        with pytest.raises(SystemExit):
            main(words)
    assert b"must end below lambda_max" in sys.stderr.buffer.getvalue()
    assert b"?" not in sys.stdout.buffer.getvalue()
    assert b"\\u" not in sys.stdout.buffer.getvalue()
