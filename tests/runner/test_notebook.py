"""Solvers, measures and data that a script or a notebook holds in memory."""

import json
import sys

import numpy as np
import pytest

from adsg_bench.runner import ConfigError, run
from adsg_bench.solvers import SOLVERS

from .studies import BASE, ends

CELL = """
import numpy as np
from adsg_bench.solvers import Solver, Step

SCALE = 0.1

def shrink(step):
    return step * SCALE

class Mine(Solver):
    step: float = 1.0
    rule: object = None

    def iterate(self, problem, x, rng):
        step = shrink(self.step) * (self.rule() if self.rule else 1)
        while True:
            x = problem.prox(x - step * problem.gradient(x), step)
            yield Step(x, passes=1)
"""


def defined(cell):
    exec(cell, variables := {"__name__": "__main__"})
    return variables["Mine"]


@pytest.mark.parametrize(
    ("old", "new", "reruns"),
    [
        ("SCALE = 0.1", "SCALE = 0.1  # a comment\nunused = 5", False),
        ("SCALE = 0.1", "SCALE = 0.2", True),
        ("step * SCALE", "step * SCALE * SCALE", True),
        ("x - step *", "x - 2 * step *", True),
        ("float = 1.0", "float = 2.0", True),
    ],
)
def test_a_class_runs_again_when_anything_that_it_uses_is_edited(study, old, new, reruns):
    first = run(BASE | {"solvers": [defined(CELL)]}, out=study.out, plot=False)
    kept = study.kept()
    second = run(BASE | {"solvers": [defined(CELL.replace(old, new))]}, out=study.out, plot=False)
    assert (study.kept() != kept, not second["objective"].equals(first["objective"])) == (
        reruns,
    ) * 2


def test_classes_and_instances_can_be_labelled_and_tuned(study):
    Mine = defined(CELL)
    solvers = [
        Mine(step=8),
        {"class": Mine, "label": "tuned", "step": {"tune": [1, 8]}},
        {"name": Mine(rule=lambda: 2), "label": "with a function", "step": 4},
        SOLVERS["svrg"](batch=2),
    ]
    log = [{"function": lambda x, problem: np.abs(x).sum(), "name": "size"}]
    curves = run(BASE | {"solvers": solvers, "log": log}, out=study.out, plot=False)
    last = ends(curves).xs(0, level="trial")
    assert last.loc[["Mine", "tuned", "with a function"], "size"].nunique() == 1
    assert json.loads(last.loc["svrg", "params"])["batch"] == 2
    assert study.metadata()["config"]["solvers"][0] == {"object": "Mine"}
    with pytest.raises(ConfigError, match="dict is not a subclass of Solver"):
        run(BASE | {"solvers": [dict]})


RUN = """
frame = pd.DataFrame({"a": [1.0, 0.0], "b": [False, True]})
config = {"dataset": {"A": frame, "y": pd.Series([3, 1])}, "problem": {"loss": "squared"}}
config |= {"solvers": [Mine], "trials": 2, "budget": {"passes": 1}}
print(run(config, jobs=2, plot=False).query("epoch == 1")["objective"].tolist())
"""


def test_a_real_kernel_runs_a_cell_on_a_frame_in_two_processes_and_notices_its_edit(study):
    pytest.importorskip("ipykernel")
    from jupyter_client import KernelManager
    from jupyter_client.kernelspec import KernelSpec

    class Manager(KernelManager):
        argv = (sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}")
        kernel_spec = KernelSpec(argv=list(argv), language="python")

    manager = Manager(ip="127.0.0.1", connection_file=str(study.folder / "kernel.json"))
    manager.start_kernel(cwd=study.folder, extra_arguments=["--HistoryManager.enabled=False"])
    client = manager.client()

    def printed(cell):
        messages = []
        reply = client.execute_interactive(cell, timeout=240, output_hook=messages.append)
        assert reply["content"]["status"] == "ok", reply["content"].get("traceback")
        contents = (message["content"] for message in messages)
        return "".join(each["text"] for each in contents if each.get("name") == "stdout")

    try:
        client.start_channels()
        client.wait_for_ready(120)
        printed("import pandas as pd\nfrom adsg_bench.runner import run")
        for scale in (0.1, 1.0):
            printed(CELL.replace("0.1", str(scale)))
            # One step takes scale/2 of the way from 0 to (3, 1), and F(0) is 2.5.
            assert json.loads(printed(RUN)) == pytest.approx([2.5 * (1 - scale / 2) ** 2] * 2)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
