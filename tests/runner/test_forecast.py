"""The time that a dry run foretells."""

import math

import pytest

from adsg_bench.runner import costs
from adsg_bench.runner.config.budget import Budget, bounded
from adsg_bench.runner.config.load import load_plans
from adsg_bench.runner.config.options import Options
from adsg_bench.runner.forecast import Work, forecast, wall_seconds
from adsg_bench.runner.memory import Shape, expected, needed_memory
from adsg_bench.runner.pools import Workers
from adsg_bench.runner.shipped import shipped_configs
from adsg_bench.solvers import SOLVERS

from ..solvers.test_contract import VARIANTS, build

TEXT = Shape(20_000, 50_000, 1_500_000)


def foretold(workers=1, **keys):
    config = {"dataset": "digits-sparse", "problem": {"l1": 1e-3}, "solvers": ["svrg"]} | keys
    (plan,) = load_plans([config], Options())
    return forecast(plan, plan.data[0], TEXT, Workers(workers, workers))


def test_a_job_waits_for_as_many_workers_as_it_has_threads():
    assert wall_seconds([Work(3), Work(1), Work(1)], 2) == 3
    assert wall_seconds([Work(3), Work(1, cores=16), Work(1)], 2) == 5


@pytest.mark.parametrize("shape", [TEXT, Shape(1, 1, 0), Shape(100, 10, 1000), Shape(5, 0, 100)])
def test_every_method_has_a_time(shape):
    for variant in VARIANTS:
        assert 0 < costs.trial_seconds(build(variant), Budget(passes=10), shape) < math.inf


def test_a_tolerance_is_taken_to_need_all_the_passes_that_the_config_allows():
    def seconds(**limits):
        return costs.trial_seconds(SOLVERS["svrg"](), bounded(limits), TEXT)

    assert seconds(tol=1e-6, passes=5000) == seconds(passes=5000)
    assert seconds(tol=1e-6) == seconds(passes=costs.PASSES_TO_MEET_A_RULE)


def test_the_trials_are_those_that_would_be_run():
    readings = {"a": {}, "same": {}, "fewer": {"trials": 2, "all_solvers": {"batch": 8}}}
    assert foretold(trials=5, readings=readings).trials == 5 + 2
    assert foretold(trials=5, solvers=["pg"], figures=[{"name": "passes"}]).trials == 1
    assert foretold(solvers=[{"name": "svrg", "step_scale": {"tune": [1, 2]}}]).trials == 2 + 1
    assert foretold(solvers=[{"name": "svrg", "step_scale": {"tune": "auto"}}]).trials == 6 + 1


def test_the_paper_profile_fits_in_a_day_and_20_gb():
    names = [name for name in shipped_configs() if "_fig" in name or "_table" in name]
    options, seconds = Options(profile="paper", jobs=2, fallback=False), 0
    for plan in load_plans(names, options):
        for data, known in (expected(each, options) for each in plan.data):
            shape = Shape(known.rows, known.columns, known.nonzeros)
            workers = Workers(2, 2) if needed_memory(data, shape, Workers(2, 2)) < 2e10 else (1, 1)
            assert needed_memory(data, shape, workers) < 2e10
            seconds += forecast(plan, data, shape, Workers(*workers)).seconds
    assert 10 * 3600 < seconds < 24 * 3600
