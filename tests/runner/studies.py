"""A folder with small data and a config, and the command line run in it."""

import json
import subprocess
import sys
import time
from pathlib import Path
from textwrap import dedent
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
import yaml
from scipy import sparse
from sklearn.datasets import dump_svmlight_file

from adsg_bench.runner.cli import main

COMMAND = [sys.executable, "-c", "from adsg_bench.runner.cli import main; main()"]
BASE = {
    "dataset": "small.svm",
    "problem": {"loss": "logistic", "l1": 0.01},
    "budget": {"passes": 6},
    "trials": 2,
    "solvers": ["svrg", "adsg"],
}
TIMING = ["time", "solver_cpu_time", "host", "beside"]


def small_data(seed=0, rows=60, columns=25):
    rng = np.random.default_rng(seed)
    A = sparse.csr_array(np.round(rng.normal(size=(rows, columns)), 3))
    A = sparse.csr_array(A * (rng.random(A.shape) < 0.3))
    A.eliminate_zeros()
    return A, np.sign(A @ rng.normal(size=columns) + rng.normal(size=rows))


class Ended(NamedTuple):
    status: int
    out: str
    err: str


class Study:
    def __init__(self, folder, capture):
        self.folder, self.capture = folder, capture
        self.out = folder / "results" / "study"
        self.data("small.svm")
        self.config()

    def data(self, name, seed=0):
        A, y = small_data(seed)
        dump_svmlight_file(A.toarray(), y, str(self.folder / name), zero_based=False)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    def config(self, **changes):
        """The base config with these keys changed, and without those that are None."""
        keys = {key: value for key, value in (BASE | changes).items() if value is not None}
        self.write("study.yaml", yaml.safe_dump(keys, sort_keys=False))

    def solver(self, body, name="mine.py", top=""):
        """A solver file whose `iterate` has this body. Returns its entry for a config."""
        lines = "".join(f"        {line}\n" for line in dedent(body).strip().splitlines())
        self.write(
            name,
            "import os, time\nimport numpy as np\nfrom adsg_bench.solvers import Solver, Step\n"
            f"{dedent(top)}\n\nclass Mine(Solver):\n    knob: float = 1.0\n\n"
            f"    def iterate(self, problem, x, rng):\n{lines}",
        )
        return {"file": name, "label": Path(name).stem}

    def cli(self, *arguments):
        self.capture.readouterr()
        with pytest.raises(SystemExit) as exit:
            main([str(argument) for argument in arguments])
        return Ended(exit.value.code or 0, *self.capture.readouterr())

    def attempt(self, *flags):
        return self.cli("run", "study.yaml", "--no-plot", *flags)

    def run(self, *flags, **changes):
        """Run the config, changed first if keys are given, and return its curves."""
        if changes:
            self.config(**changes)
        self.last = self.attempt(*flags)
        assert self.last.status == 0, self.last.err
        return self.curves()

    def refusal(self, *flags, **changes):
        """The one message of a run that is refused before anything is solved or written."""
        if changes:
            self.config(**changes)
        status, out, err = self.attempt(*flags)
        assert (status, out, err.count("error: ")) == (2, "", 1), err
        assert not self.out.exists()
        return err[err.index("error: ") :].removeprefix("error: ").strip()

    def start(self, *flags, **options):
        arguments = [*COMMAND, "run", "study.yaml", "--no-plot", *map(str, flags)]
        return subprocess.Popen(arguments, cwd=self.folder, stderr=subprocess.PIPE, **options)

    def curves(self, folder=None):
        return pd.read_parquet((folder or self.out) / "curves.parquet")

    def table(self, name):
        return pd.read_parquet(self.out / "tables" / f"{name}.parquet")

    def metadata(self):
        stored = pq.read_schema(self.out / "curves.parquet").metadata
        return {key.decode(): json.loads(value) for key, value in stored.items()}

    def kept(self):
        """The stored trials, each with the time at which it was written."""
        return {(file.name, file.stat().st_mtime_ns) for file in self.out.glob("trials/*.parquet")}


def untimed(curves):
    order = ["role", "problem", "solver", "trial", "path_index", "epoch"]
    return curves.drop(columns=TIMING).sort_values(order, ignore_index=True)


def assert_same(first, second):
    pd.testing.assert_frame_equal(untimed(first), untimed(second), check_exact=True)


def ends(curves):
    return curves.groupby(["solver", "trial"]).last()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


RANDOM_WALK = """
    while True:
        x = problem.prox(x - rng.random() * problem.gradient(x), 1.0)
        yield Step(x, 1)
"""

# PyDLL keeps the interpreter's lock, so no other thread of the process can run either.
HANGS_IN_C = """
    import ctypes
    yield Step(x + 0.01, 1)
    yield Step(x + 0.02, 1)
    while os.name == "nt": ctypes.PyDLL("kernel32").Sleep(1000_000)
    while True: ctypes.PyDLL(None).sleep(1000)
"""
