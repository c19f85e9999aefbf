"""Solvers, measures and data that a script or a notebook holds in memory."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

from adsg_bench.plugins import Origin
from adsg_bench.runner import ConfigError, run
from adsg_bench.runner.merge import merge
from adsg_bench.schema import ResultsError
from adsg_bench.solvers import SOLVERS

from .studies import BASE, ends

pytestmark = pytest.mark.slow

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


def test_a_trial_runs_again_when_an_attribute_of_a_function_changes(study):
    Mine = defined(CELL.replace("step * SCALE", "step * shrink.scale"))
    ends = []
    for scale in (0.1, 0.2):
        Mine.iterate.__globals__["shrink"].scale = scale
        ends.append(run(BASE | {"solvers": [Mine]}, plot=False)["objective"].iloc[-1])
    assert ends[1] < ends[0]


def digest_of(cell):
    return Origin.of(defined(f"import functools, types, numpy as np\n{cell}")).digest


A_MODULE = "tools = types.ModuleType('tools'); tools.scale = 1\n"


@pytest.mark.parametrize(
    ("cell", "old", "new"),
    [
        (
            "def f(a, b): return a - b\ndef Mine(): return f(a=1, b=2)",
            "a, b): return a - b",
            "b, a): return b - a",
        ),
        (
            "def f(*, a, b): return a - b\ndef Mine(): return f(a=1, b=2)",
            "a, b): return a - b",
            "b, a): return b - a",
        ),
        ("def Mine(*a): return a", "*a", "**a"),
        ("@functools.cache\ndef f(): pass\nf.scale = 1\ndef Mine(): return f.scale", "1", "2"),
        ("class Mine:\n    __call__ = staticmethod(lambda: 1)", "1", "2"),
        ("v = np.ma.array([5.0], mask=[1])\ndef Mine(): return v.sum()", "1", "0"),
        (A_MODULE + "def f(module): return module.scale\ndef Mine(): return f(tools)", "1", "2"),
        (A_MODULE + "def Mine(name): return getattr(tools, name)", "1", "2"),
    ],
    ids=["arguments", "keywords", "stars", "cached", "call", "mask", "passed module", "getattr"],
)
def test_an_edit_that_the_bytecode_does_not_show_is_seen(cell, old, new):
    assert digest_of(cell) == digest_of(cell) != digest_of(cell.replace(old, new))


@pytest.mark.parametrize(
    "value", ["globals()['SCALE']", "eval('SCALE')", "np.load('scale.npy')", "next(steps)"]
)
def test_code_that_takes_in_unseen_values_is_never_taken_for_unchanged(value):
    cell = f"steps = (k for k in range(9))\ndef Mine(): return {value}"
    assert digest_of(cell) != digest_of(cell)


def test_such_code_is_tuned_and_run_again_and_its_runs_can_be_merged(study):
    Mine = defined(CELL.replace("step * SCALE", "step * globals()['SCALE']"))
    config = BASE | {"solvers": [{"class": Mine, "step": {"tune": [1, 2]}}]}
    before = run(config, out="a", plot=False)["objective"].iloc[-1]
    run(config, out="b", seed=1, plot=False)
    assert merge([Path("a"), Path("b")], Path("both"))["trial"].nunique() == 4
    Mine.iterate.__globals__["SCALE"] = 0.2
    assert run(config, out="a", plot=False)["objective"].iloc[-1] < before


def test_merge_refuses_a_class_that_was_edited(study):
    for seed, cell in enumerate([CELL, CELL.replace("0.1", "0.2")]):
        run(BASE | {"solvers": [defined(cell)]}, out=str(seed), seed=seed, plot=False)
    with pytest.raises(ResultsError, match="different code for the solver Mine"):
        merge([Path("0"), Path("1")], Path("both"))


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


def test_a_class_from_a_console_is_not_looked_up_in_the_main_script(tmp_path, monkeypatch):
    script = tmp_path / "console.py"
    script.write_text("if True:\n    pass\n" * 20)
    monkeypatch.setattr(sys.modules["__main__"], "__file__", str(script), raising=False)
    for blank_lines in ("", "\n"):
        assert defined(blank_lines + CELL)().step == 1
