"""Machine code is never taken for that of other values, or of other settings of numba."""

import pickle

import numba
import numpy as np
import pytest

from adsg_bench.native import helper, kernel
from adsg_bench.plugins import PluginError
from adsg_bench.problems import GroupPenalty, Loss, Problem
from adsg_bench.runner import run, solve
from adsg_bench.solvers import Solver, Step


@pytest.fixture
def cell(tmp_path, monkeypatch):
    """Runs code as a new notebook would, and returns its variables."""
    Problem(np.eye(2), [1, 2], "squared").gradient(np.zeros(2))  # from the usual cache

    def variables(code, own_cache=True):
        if own_cache:
            monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
        names = {"kernel": kernel, "helper": helper, "numba": numba, "np": np, "Loss": Loss}
        exec(code, names := names | {"Solver": Solver, "Step": Step, "__name__": "__main__"})
        return names

    return variables


KERNELS = """
SCALE = 1.0
@helper
def scale():
    return SCALE
@kernel
def answer():
    return scale()
"""


def test_a_kernel_and_a_helper_follow_a_global_and_store_the_right_code(cell):
    notebook = cell(KERNELS)
    assert notebook["answer"]() == 1
    sent = pickle.dumps(notebook["answer"]._uuid)
    notebook["SCALE"] = 2.0
    assert (notebook["answer"](), notebook["scale"]()) == (2, 2)
    # A worker that outlives a run knows a compiled function by this number.
    assert pickle.dumps(notebook["answer"]._uuid) != sent
    for value in 1.0, 2.0:
        answer = cell(KERNELS.replace("1.0", str(value)))["answer"]
        assert (answer(), len(answer.stats.cache_hits)) == (value, 1)


SOLVER = """
TARGET = np.ones(1)
@numba.njit
def target():
    return TARGET[0]
class Mine(Solver):
    def iterate(self, problem, x, rng):
        yield Step(x + target(), 1)
"""


def test_run_and_solve_notice_an_array_that_was_edited_under_plain_numba(cell, tmp_path):
    notebook = cell(SOLVER, own_cache=False)
    A, y, Mine = np.eye(2), np.zeros(2), notebook["Mine"]
    assert notebook["target"]() == 1
    notebook["TARGET"][0] = 2
    assert solve(A, y, Mine(), loss="squared", passes=1).x.tolist() == [2, 2]
    notebook["TARGET"][0] = 4
    config = {"dataset": {"A": A, "y": y + 1}, "problem": {"loss": "squared"}, "solvers": [Mine]}
    curves = run(config | {"trials": 1, "budget": {"passes": 1}}, out=tmp_path, plot=False)
    assert curves["objective"].iloc[-1] == 4.5


LOSS = """
class Mine(Loss):
    def value(self, m, y):
        return SCALE * m
    def derivative(self, m, y):
        return scale()
"""


def test_a_loss_follows_a_global_and_an_older_problem_stores_no_code(cell, tmp_path):
    notebook = cell(KERNELS + LOSS)
    assert notebook["scale"]() == 1
    notebook["SCALE"] = 2.0
    problem = Problem(np.eye(1), [1], notebook["Mine"]())
    assert problem.slopes(np.zeros(1)) == 2
    notebook["SCALE"] = 3.0
    problem.gradient(np.zeros(1))
    stored = [file.name.partition("-")[0] for file in (tmp_path / "kernels").glob("*.nbc")]
    assert stored == ["fill_slopes"]


def test_numbas_settings_are_in_a_kernels_key(cell, monkeypatch):
    def hits():
        answer = cell("@kernel\ndef answer():\n    return 1")["answer"]
        answer()
        return len(answer.stats.cache_hits)

    with monkeypatch.context() as patch:
        patch.setenv("NUMBA_OPT", "0")
        assert (hits(), hits()) == (0, 1)
    assert hits() == 0


class CallsAMethod(GroupPenalty):
    def value(self, x):
        return self.norms(x)

    def prox(self, v, threshold, g):
        v[0] = self.norms(v)


def test_a_prox_that_cannot_be_compiled_is_explained_in_a_line():
    words = r"cannot compile CallsAMethod.prox .*`v\[0\] = self.*attribute 'norms'"
    with pytest.raises(PluginError, match=words) as error:
        CallsAMethod(groups=2).proximal_map(np.ones(2), 1.0)
    assert len(str(error.value).splitlines()) == 1
