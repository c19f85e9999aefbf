"""A trial cannot affect another trial, the measures, or the caller's arrays."""

import json

import numpy as np
import pytest
from scipy import sparse

from adsg_bench.runner import solve
from adsg_bench.solvers import Solver, Step

from .studies import ends

SPOILERS = [
    "problem.A.data = problem.A.data * 2; problem.columns",
    "problem.A = problem.A * 2; problem.y = -problem.y; problem.l1 = 9",
    "problem.y.flags.writeable = True; problem.y[:] = 0",
    "problem.A.data.flags.writeable = True; problem.A.data[:] = 0",
    "problem.A.resize((2, 1)); os.chdir('..')",
]


@pytest.mark.parametrize("spoil", SPOILERS)
def test_a_solver_spoils_neither_its_own_curve_nor_the_next(study, spoil):
    body = f"try: {spoil}\nexcept ValueError: pass\nyield Step(np.array([1.0, 0]), 1)"
    data = {"path": study.write("unit.svm", "3 1:1\n1 2:1\n").name, "transform": "unit_rows"}
    problem = {"loss": "squared", "l1": 0.1}
    curves = study.run(dataset=data, problem=problem, solvers=[study.solver(body), "pcdm"])
    last = ends(curves)["objective"]
    assert last["mine"].tolist() == pytest.approx([1.35, 1.35])
    assert last["pcdm"].tolist() == pytest.approx([0.38, 0.38])


def test_a_measure_spoils_nothing(study):
    study.write(
        "spoil.py", "def spoil(x, problem):\n    x[:] = 9\n    problem.l1 = 9\n    return 0"
    )
    clean = study.run(log=["loss"])
    spoiled = study.run(log=[{"file": "spoil.py"}, "loss"])
    assert spoiled[["objective", "loss"]].equals(clean[["objective", "loss"]])


class InPlace(Solver):
    def iterate(self, problem, x, rng):
        problem.A.data *= 2
        problem.y.flags.writeable = True
        problem.y[:] = 0
        yield Step(x + 1, 1)


def test_solve_leaves_the_callers_arrays_alone():
    A, y, start = sparse.csr_array(np.eye(2)), np.array([3.0, 1.0]), np.zeros(2)
    found = solve(A, y, InPlace(), loss="squared", l1=0.1, start=start)
    assert (A.data.tolist(), y.tolist(), start.tolist()) == ([1, 1], [3, 1], [0, 0])
    assert (A.data.flags.writeable, found.objective) == (True, pytest.approx(1.2))


def test_a_users_field_named_kernel_is_kept_while_tuning(study):
    study.write(
        "mine.py",
        """
        from adsg_bench.solvers import Solver, Step
        class Mine(Solver):
            kernel: str
            knob: float = 1
            def iterate(self, problem, x, rng):
                yield Step(x, 1)
        """,
    )
    curves = study.run(solvers=[{"file": "mine.py", "kernel": "rbf", "knob": {"tune": [1, 2]}}])
    assert set(study.table("tuning_curves")["kernel"]) == {"rbf"}
    assert json.loads(curves["params"][0])["kernel"] == "rbf"
