"""Idle cores compile for a run with missing kernels, and never beside a trial's clock."""

import threading

import pytest

from adsg_bench.native import jit
from adsg_bench.plugins.kernel_folder import CompiledElsewhere
from adsg_bench.runner import run, running
from adsg_bench.runner.jobs.loop import TrialLoop
from adsg_bench.runner.jobs.optimum import OptimumJob
from adsg_bench.runner.jobs.trial import TrialJob
from adsg_bench.runner.pools import compiling, local
from adsg_bench.runner.pools.base import WorkerLost

CONFIG = {
    "dataset": {"name": "digits-sparse", "rows": 60},
    "problem": {"loss": "logistic", "l1": 1e-2},
    "budget": {"passes": 3},
    "trials": 2,
    "solvers": ["svrg", "mrbcd"],
}


class Machine:
    """Has 4 cores, and further processes that work until they are ended. It notes what happens."""

    def __init__(self, monkeypatch, folder):
        self.events = []
        self.idle = 3
        self.lacks_kernels_of = ()
        self._folder = folder
        self._began = threading.Event()
        events, began, follow = self.events, self._began, TrialLoop.follow

        class Process:
            def __init__(self):
                self.ended = threading.Event()

            def call(self, job, pickled):
                events.append("started")
                began.set()
                self.ended.wait()
                events.append("ended")
                raise WorkerLost("killed")

            def dismiss(self):
                self.ended.set()

            close = dismiss

        def on_the_clock(*arguments):
            events.append("trial")
            return follow(*arguments)

        monkeypatch.setattr(running, "cores", lambda: 4)
        monkeypatch.setattr(compiling, "idle_cores", lambda: self.idle)
        monkeypatch.setattr(compiling, "Worker", Process)
        monkeypatch.setattr(TrialLoop, "follow", on_the_clock)
        monkeypatch.setattr(local.InlinePool, "_result", self._with_misses())
        # Whether this process really has to compile must not matter.
        monkeypatch.setattr(jit._KernelListener, "on_start", lambda *_: None)

    def _with_misses(self):
        result = local.InlinePool._result

        def with_a_miss(pool, job, progress):
            if isinstance(job, self.lacks_kernels_of):
                pool._on_compiling()
                if self.idle and not isinstance(job, TrialJob):
                    assert self._began.wait(200)
            return result(pool, job, progress)

        return with_a_miss

    def run(self):
        curves = run(CONFIG, out=self._folder, plot=False, force=True)
        assert set(curves.status) == {"budget"}
        return self.events


@pytest.fixture
def machine(monkeypatch, tmp_path):
    return Machine(monkeypatch, tmp_path)


@pytest.mark.parametrize("job", [OptimumJob, compiling.WarmUpJob])
def test_further_processes_are_gone_before_the_first_trial(machine, job):
    machine.lacks_kernels_of = job
    machine.idle = 1
    assert machine.run() == ["started", "ended", *["trial"] * 4]


@pytest.mark.parametrize(("job", "idle"), [((), 3), (TrialJob, 3), (OptimumJob, 0)])
def test_none_starts_with_all_kernels_or_in_a_trial_or_on_a_busy_machine(machine, job, idle):
    machine.lacks_kernels_of = job
    machine.idle = idle
    assert machine.run() == ["trial"] * 4


def test_a_warm_up_whose_kernel_is_being_compiled_is_taken_last(machine, monkeypatch):
    taken = []

    def warm_up(trial, *_):
        taken.append(trial.solver.sample.name)
        if len(taken) == 1:
            raise CompiledElsewhere

    monkeypatch.setattr(TrialJob, "warm_up", warm_up)
    machine.run()
    assert taken == ["svrg", "mrbcd", "svrg"]
