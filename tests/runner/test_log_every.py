"""Points inside epochs: `log_every`, and a user's own."""

from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest

from adsg_bench.runner import ConfigError, solve
from adsg_bench.runner.jobs import loop, stopping
from adsg_bench.solvers import SOLVERS, Solver, Step, Stepwise, Svrg, off_the_clock
from adsg_bench.solvers.kernels.variance_reduced.loop import InnerLoop

from .studies import assert_same, small_data

pytestmark = pytest.mark.slow

A, Y = small_data()


def at_the_ends(curves):
    return curves.drop_duplicates(["solver", "trial", "path_index", "epoch"], keep="last")


@pytest.fixture
def now(monkeypatch):
    """A time that stands still unless a test moves it."""
    now = [0.0]
    monkeypatch.setattr(loop, "perf_counter", lambda: now[0])
    return now


@pytest.mark.parametrize("budget", [{"passes": 5}, {"tol": 0.02}])
def test_it_changes_no_end_of_an_epoch_and_no_status(study, budget):
    solvers = ["svrg", "lsvrg", {"name": "saga", "step_scale": {"tune": [0.1, 0.3, 1]}}]
    plain = study.run(solvers=solvers, budget=budget)
    tuning = study.table("tuning")
    curves = study.run(solvers=solvers, budget=budget, log_every=0.1)
    assert len(curves) > 5 * len(plain)
    assert_same(at_the_ends(curves).drop(columns="params"), plain.drop(columns="params"))
    assert study.table("tuning").equals(tuning)


def test_a_config_gives_it_to_the_solvers_that_have_it_and_names_the_others(study):
    solvers = [
        "svrg",
        {"name": "saga", "log_every": 0.25},
        {"name": "sag", "log_every": None},
        "pg",
        study.solver("while True: yield Step(x, 1)"),
    ]
    curves = study.run(solvers=solvers, log_every="30/n", budget={"passes": 2}, trials=1)
    points = curves.groupby("solver").size().to_dict()
    assert points == {"svrg": 5, "saga": 9, "sag": 3, "pg": 3, "mine": 3}
    assert "log_every does not apply to pg, mine, so" in study.last.err
    svrg = curves[curves["solver"] == "svrg"]
    assert svrg["epoch"].tolist() == [0, 1, 1, 1, 1]
    assert svrg["iterations"].tolist() == [0, 0, 0, 30, 60]


@pytest.mark.parametrize("value", [0, -1, True, "often", "1/m", "1 - 2", [0.1], float("inf")])
def test_a_wrong_value_is_refused_at_its_line(study, value):
    message = study.refusal(solvers=["pg"], log_every=value)
    assert message.startswith("study.yaml, line 10: ")
    assert "log_every" in message or "formula" in message


def test_solve_takes_it_and_warns_for_a_method_without_it():
    result = solve(A, Y, "svrg", l1=0.01, passes=3, log_every=0.5)
    assert result.curve["passes"].tolist() == pytest.approx(np.arange(9) / 2)
    np.testing.assert_array_equal(result.x, solve(A, Y, "svrg", l1=0.01, passes=3).x)
    with pytest.warns(UserWarning, match="log_every does not apply to pg"):
        assert len(solve(A, Y, "pg", passes=3, log_every=0.5).curve) == 4
    for name in ("svrg", "pg"):
        with pytest.raises(ConfigError, match="log_every"):
            solve(A, Y, name, log_every=0)


def test_the_clock_has_each_step_once_and_nothing_of_the_log(now, monkeypatch):
    """A step takes a second, a full gradient 20, and forming x 1000."""

    def taking(name, seconds):
        usual = getattr(InnerLoop, name)

        def slow(*arguments):
            now[0] += seconds(*arguments)
            return usual(*arguments)

        monkeypatch.setattr(InnerLoop, name, slow)

    taking("_advance", lambda _, draws, omega: len(draws.rows))
    taking("set_snapshot", lambda *_: 20)
    taking("current", lambda _: 1000)
    curve = solve(A, Y, "saga", l1=0.01, passes=3, log_every=0.5).curve
    assert curve["time"].tolist() == pytest.approx([0, 10, 20, 50, 80, 110, 140])


def test_a_stored_trial_is_cut_at_the_end_of_an_epoch(study):
    study.run(log_every=0.3, budget={"passes": 8})
    kept = study.kept()
    cut = study.run("--passes", 3)
    assert (study.kept(), cut["passes"].max()) == (kept, 4)
    assert_same(cut, study.run("--passes", 3, "--force"))


@pytest.mark.parametrize("log_every", [0.5, 1])
def test_the_thinning_of_long_trials_keeps_what_was_asked_for(log_every, monkeypatch):
    def only_the_first_two(epoch, last_logged, usual=stopping.StoppingRule.is_due):
        return epoch <= 2 or (epoch == last_logged and usual(epoch + 1000, last_logged + 1000))

    monkeypatch.setattr(stopping.StoppingRule, "is_due", staticmethod(only_the_first_two))
    assert len(solve(A, Y, "sag", l1=0.01, passes=8).curve) == 4
    curve = solve(A, Y, "sag", l1=0.01, passes=8, log_every=log_every).curve
    assert curve["passes"].tolist() == pytest.approx(np.arange(0, 8.1, log_every))


def test_a_baseline_holds_with_and_without_it(study):
    study.run(trials=3)
    assert study.cli("baseline", study.out, "--out", "base.yaml").status == 0
    study.run(trials=3, log_every=0.1)
    checked = study.cli("check", study.out, "--against", "base.yaml")
    assert checked.status == 0, checked.out


def test_a_users_solver_yields_inner_points_off_the_clock(study, now):
    class Halves(Stepwise):
        def iterate(self, problem, x, rng):
            while True:
                now[0] += 1
                with off_the_clock():
                    now[0] += 100
                    yield Step(x, self.log_every, inner=True)
                now[0] += 1
                yield Step(x, 1 - self.log_every)

    curve = solve(A, Y, Halves, passes=1.2, log_every=0.25).curve
    assert curve[["epoch", "passes", "time"]].to_numpy().T.tolist() == [
        [0, 1, 1, 2, 2],
        [0, 0.25, 1, 1.25, 2],
        [0, 1, 2, 3, 4],
    ]


def test_the_end_of_an_epoch_starts_the_clock_again(now):
    class Paused(Solver):
        def iterate(self, problem, x, rng):
            with off_the_clock():
                while True:
                    now[0] += 1
                    yield Step(x, 1)

    assert solve(A, Y, Paused, passes=3).curve["time"].tolist() == [0, 0, 1, 2]


@pytest.mark.parametrize(("growth", "status", "passes"), [(0, "budget", 20), (1e20, "diverged", 1)])
def test_an_epoch_without_an_end_is_stopped(growth, status, passes):
    class Endless(Solver):
        def iterate(self, problem, x, rng):
            for k in count(1):
                yield Step(x + k * growth, 1, inner=True)

    result = solve(A, Y, Endless, passes=2)
    assert (result.status, result.curve["passes"].max()) == (status, passes)


def test_older_solvers_keep_their_meaning(study):
    study.write(
        "older.py",
        """
        import itertools
        from adsg_bench.solvers import Solver, Step, Svrg

        class OwnLoop(Solver):
            log_every: int = 2
            def iterate(self, problem, x, rng):
                while True:
                    yield Step(x, self.log_every)

        class OwnField(Svrg):
            log_every: int = 1

        class OwnMethod(Svrg):
            def log_every(self):
                return 3
            def resolve(self, problem):
                return super().resolve(problem).with_values(step_scale=1 / self.log_every())

        class Restarted(Svrg):
            def iterate(self, problem, x, rng):
                while True:
                    for step in itertools.islice(super().iterate(problem, x, rng), 1):
                        x = step.x
                        yield Step(x, step.passes)

        class Renamed(Svrg):
            batch: int = 2
        """,
    )
    names = ["OwnLoop", "OwnField", "OwnMethod", "Restarted", "Renamed"]
    solvers = [{"file": "older.py", "class": name} for name in names]
    curves = study.run(solvers=solvers, log_every=0.5, trials=1)
    assert curves.groupby("solver", sort=False).size().tolist() == [4, 4, 4, 4, 13]
    assert "does not apply to OwnLoop, OwnField, OwnMethod, Restarted, so" in study.last.err


def test_a_subclass_that_ignores_its_log_every_gets_a_warning(study):
    study.write(
        "loops.py",
        """
        from adsg_bench.solvers import Step, Svrg

        class Ignores(Svrg):
            def iterate(self, problem, x, rng):
                while True:
                    yield Step(x, 1)

        class PassesOn(Svrg):
            def iterate(self, problem, x, rng):
                yield from super().iterate(problem, x, rng)
        """,
    )
    names = ["Ignores", "PassesOn"]
    study.run(solvers=[{"file": "loops.py", "class": name, "log_every": 0.5} for name in names])
    assert study.last.err.count("has log_every, but") == 1
    assert "Ignores has log_every, but" in study.last.err

    class Ignores(Stepwise):
        def iterate(self, problem, x, rng):
            yield Step(x, 1)

    with pytest.warns(UserWarning, match="yields no step with inner=True"):
        solve(A, Y, Ignores, passes=1, log_every=0.5)


def test_a_library_that_tells_no_iterations_has_none():
    class Silent(SOLVERS["sklearn_logistic"]):
        def estimator(self, problem, tolerance, seed):
            return SimpleNamespace(fit=lambda X, y: None, coef_=problem.zeros())

    assert solve(A, Y, Silent, passes=2).curve["iterations"].isna().all()


def test_an_instance_keeps_its_own():
    assert len(solve(A, Y, Svrg(log_every=0.5), l1=0.01, passes=2).curve) == 5
