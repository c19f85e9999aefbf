"""The time that a dry run foretells."""

import math
import re

import pytest

from adsg_bench.configs import shipped_configs
from adsg_bench.runner import costs
from adsg_bench.runner.config.budget import Budget, bounded
from adsg_bench.runner.config.model import Options
from adsg_bench.runner.experiment import DataShape
from adsg_bench.runner.forecast import Work, forecasts, wall_seconds
from adsg_bench.runner.memory import needed_memory
from adsg_bench.runner.planning import load_experiments
from adsg_bench.runner.pools import WorkerCounts
from adsg_bench.schema.store import Store
from adsg_bench.solvers import SOLVERS

from ..solvers.test_contract import VARIANTS, build

TEXT = DataShape(20_000, 50_000, 1_500_000)


@pytest.fixture
def foretold(tmp_path):
    def forecast(**keys):
        config = {"dataset": "digits-sparse", "problem": {"l1": 1e-3}, "solvers": ["svrg"]} | keys
        (experiment,) = load_experiments([config], Options())
        return forecasts(experiment, Store(tmp_path))[0]

    return forecast


def test_a_job_waits_for_as_many_workers_as_it_has_threads():
    assert wall_seconds([Work(3), Work(1), Work(1)], 2) == 3
    assert wall_seconds([Work(3), Work(1, cores=16), Work(1)], 2) == 5


@pytest.mark.parametrize(
    "shape", [TEXT, DataShape(1, 1, 0), DataShape(100, 10, 1000), DataShape(5, 0, 100)]
)
def test_every_method_has_a_time(shape):
    for variant in VARIANTS:
        assert 0 < costs.trial_seconds(build(variant), Budget(passes=10), shape) < math.inf


def test_a_tolerance_is_taken_to_need_all_the_passes_that_the_config_allows():
    def seconds(**limits):
        return costs.trial_seconds(SOLVERS["svrg"](), bounded(limits), TEXT)

    assert seconds(tol=1e-6, passes=5000) == seconds(passes=5000)
    assert seconds(tol=1e-6) == seconds(passes=costs.PASSES_TO_MEET_A_RULE)


def test_the_trials_are_those_that_would_be_run(foretold):
    readings = {"a": {}, "same": {}, "fewer": {"trials": 2, "all_solvers": {"batch": 8}}}
    assert foretold(trials=5, readings=readings).trials == 5 + 2
    assert foretold(trials=5, solvers=["pg"], figures=[{"name": "passes"}]).trials == 1
    assert foretold(solvers=[{"name": "svrg", "step_scale": {"tune": [1, 2]}}]).trials == 2 + 1 + 1
    assert foretold(solvers=[{"name": "pg", "step_scale": {"tune": [1, 2]}}]).trials == 2 + 1
    assert foretold(solvers=[{"name": "svrg", "step_scale": {"tune": "auto"}}]).trials == 6 + 2 + 1


def test_a_dry_run_counts_only_the_trials_that_are_left(study):
    def left(*flags):
        row = next(
            line for line in study.attempt("--dry-run", *flags).out.splitlines() if "small" in line
        )
        return int(re.search(r"none +(\d+) ", row)[1])

    tuned = {"name": "svrg", "step_scale": {"tune": [1, 2]}}
    study.config(solvers=[tuned, "adsg"])
    assert left() == 2 + 1 + 2 + 2
    study.run()
    before = study.kept()
    assert (left(), left("--passes", 4), left("--trials", 3), left("--passes", 8)) == (0, 0, 2, 4)
    assert (left("--force"), study.kept()) == (7, before)


def test_a_dry_run_beside_results_parses_nothing_and_refuses_clearly(study, monkeypatch):
    monkeypatch.setenv("ADSG_BENCH_CACHE", str(study.folder / "cache"))
    study.run()
    before = set(study.folder.glob("cache/**/*"))
    study.data("new.svm", seed=1)
    out = study.attempt("--dry-run", "--dataset", "new.svm").out
    assert "not read yet" in out
    assert "can be far too low, since the shape of new is not known" in out
    assert "far too low" not in study.attempt("--dry-run").out
    assert set(study.folder.glob("cache/**/*")) == before
    study.config(log=["test_loss"])
    status, _, err = study.attempt("--dry-run")
    assert (status, "test_loss needs test data" in err) == (2, True)


def test_a_dry_run_can_show_which_layer_sets_each_parameter(study):
    study.write(
        "study.yaml",
        """
        dataset: {path: small.svm, solvers: {svrg: {batch: 2}}, budget: {passes: 7}}
        problem: {l1: 0.01}
        solvers: [{name: svrg, batch: 1, step_scale: 0.5}, adsg]
        readings: {long: {all_solvers: {step: 3}, solvers: {adsg: null}}}
        """,
    )
    status, out, _ = study.attempt("--settings", "--trials", 4)
    rows = [line.split() for line in out.splitlines() if line.startswith("svrg")]
    assert (status, study.out.exists()) == (0, False)
    assert "small, logistic l1=0.01: 4 trials, budget {passes: 7}" in out
    assert rows == [
        ["svrg", "batch:", "2", "study.yaml,", "line", "1"],
        ["svrg", "step:", "3", "study.yaml,", "line", "4"],
    ]


def test_the_paper_profile_fits_in_a_day_and_20_gb(tmp_path):
    names = [name for name in shipped_configs() if "_fig" in name or "_table" in name]
    seconds = 0
    for experiment in load_experiments(names, Options(profile="paper", jobs=2, fallback=False)):
        for forecast in forecasts(experiment, Store(tmp_path)):
            workers = WorkerCounts(2, 2)
            if needed_memory(forecast.group, forecast.shape, workers) >= 2e10:
                workers = WorkerCounts(1, 1)
            assert needed_memory(forecast.group, forecast.shape, workers) < 2e10
            seconds += forecast.seconds(workers)
    assert 10 * 3600 < seconds < 24 * 3600
