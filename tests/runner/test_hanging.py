"""A run with a budget in seconds always ends, and keeps what was done."""

import ctypes
import os
import signal
import sys

import numpy as np
import pytest

from adsg_bench.runner import solve
from adsg_bench.solvers import Solver, Step

from .studies import HANGS_IN_C, ends, wait_until

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    monkeypatch.setattr("adsg_bench.runner.jobs.trial.GRACE", 1.5)


@pytest.mark.parametrize("flags", [(), ("--jobs", 1)], ids=["in this process", "jobs"])
def test_a_trial_that_hangs_in_c_is_ended_and_the_others_go_on(study, flags):
    solvers = [study.solver(HANGS_IN_C), study.solver("yield Step(x, 1)", "next.py")]
    study.config(solvers=solvers, trials=1, budget={"seconds": 0.1}, save_solutions=True)
    curves = study.run(*flags)
    assert ends(curves)["status"].tolist() == ["timeout", "budget"]
    assert curves[curves["solver"] == "mine"]["passes"].tolist() == [0, 1, 2]
    with np.load(study.out / "solutions.npz") as saved:
        assert set(saved["small/logistic l1=0.01/mine/0"]) == {0.02}
    kept = study.kept()
    study.run()
    assert (study.kept(), "trial 0 of mine was ended" in study.last.err) == (kept, True)


class Silent(Solver):
    def iterate(self, problem, x, rng):
        ctypes.PyDLL(None).pause()
        yield Step(x, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="waits in the C library of POSIX")
def test_solve_ends_a_solver_that_never_yields():
    with pytest.warns(UserWarning, match="was ended"):
        found = solve([[1.0]], [2], Silent(), loss="squared", seconds=0.1)
    assert (found.status, found.x.tolist(), found.objective) == ("timeout", [0], 2)


def test_solve_ends_a_library_that_never_returns():
    """LIBLINEAR loops for ever on entries whose squares are 0."""
    with pytest.warns(UserWarning, match="was ended"):
        found = solve([[1e-200], [-1e-200]], [1, -1], "liblinear", l2=0.01, seconds=0.1)
    assert found.status == "timeout"


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
def test_ctrl_c_reaches_a_run_whose_trial_hangs(study):
    hangs = HANGS_IN_C.replace("ctypes.PyDLL", "open('began', 'w'); ctypes.PyDLL")
    study.config(solvers=[study.solver(hangs)], budget={"seconds": 1000})
    with study.start(start_new_session=True) as process:
        wait_until((study.folder / "began").exists)
        os.killpg(process.pid, signal.SIGINT)
        err = process.stderr.read().decode()  # it ends only when the worker is gone too
    assert (process.returncode, "Traceback" in err) == (130, False)
