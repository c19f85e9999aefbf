"""A tuned value must do as well on the reported seeds as on the tuning's, or get a warning."""

import json

import pytest

from adsg_bench.runner.experiment import FIRST_TUNING_TRIAL

from .test_auto_tuning import AUTO, UNIT

pytestmark = pytest.mark.slow

LIST = {"tune": [0.5, 1, 2, 4, 8]}
STEADY = "0.5 ** (k * self.knob / 16)"
"""A distance to the optimum that falls the faster, the greater the knob is."""


@pytest.fixture
def tuned(study):
    """Tunes a solver whose distance to the optimum is a formula of the passes k and the seed.

    `seed` counts the tuning's trials from 0, and is negative in the reported ones.
    """
    study.write("unit.svm", "3 1:1\n1 2:1\n")

    def choice(distance, values=LIST, **changes):
        body = f"""
            (number,) = rng.bit_generator.seed_seq.spawn_key or [0]
            seed = number - {FIRST_TUNING_TRIAL}
            for k in range(1, 10**6):
                distance = 1e30 if self.knob > 4 else {distance}
                yield Step(np.array([2 - distance, 0]), 1)
        """
        mine = study.solver(body) | {"knob": values}
        curves = study.run(**UNIT | {"trials": 3} | changes, solvers=[mine])
        return json.loads(curves["params"][0])["knob"]

    return choice


def trials_by_knob(study):
    table = study.table("tuning")
    return {json.loads(row.params)["knob"]: row.trials for row in table.itertuples()}


@pytest.mark.parametrize("values", [LIST, AUTO])
@pytest.mark.parametrize("elsewhere", ["1.5", "1e30"])
def test_a_value_that_is_best_on_one_seed_alone_loses(study, tuned, values, elsewhere):
    assert tuned(f"{elsewhere} if self.knob == 4 and seed else {STEADY}", values) == 2
    assert "warning" not in study.last.err
    before = study.kept()
    study.run()
    assert study.kept() == before


def test_a_value_that_fails_on_the_last_seed_loses_to_one_with_fewer_trials(study, tuned):
    assert tuned(f"9 if self.knob == 4 and seed == 2 else {STEADY} ** 0.5") == 2
    assert trials_by_knob(study) == {0.5: 1, 1: 1, 2: 1, 4: 3, 8: 1}


def test_a_seed_that_is_hard_for_all_does_not_favour_a_value_that_was_spared_it(study, tuned):
    assert tuned("(1 - self.knob / 100) * (1 if seed else 0.8)") == 4
    assert trials_by_knob(study) == {0.5: 1, 1: 1, 2: 2, 4: 2, 8: 1}


@pytest.mark.parametrize("values", [LIST, AUTO, {"tune": [2, 4]}])
def test_the_further_seeds_add_one_trial_or_at_most_half_the_work(study, tuned, values):
    assert tuned(STEADY, values) == 4
    last = study.table("tuning_curves").groupby(["candidate", "trial"])["passes"].max()
    further = last[last.index.get_level_values("trial") > FIRST_TUNING_TRIAL].sum()
    before = study.table("tuning")["passes_spent"].sum() - further
    one_trial = UNIT["budget"]["passes"]
    assert one_trial <= further <= max(before / 2, one_trial)


def test_three_trials_of_each_candidate_need_no_further_ones(study, tuned):
    tuned(STEADY, tuning={"trials": 3})
    assert set(trials_by_knob(study).values()) == {3}


def test_further_seeds_have_instances_of_their_own(study):
    data = {"name": "mrbcd-lasso", "rows": 30}
    solver = {"name": "pg", "step_scale": {"tune": [0.125, 0.25, 0.5, 1]}}
    study.run(dataset=data, problem={"loss": "squared", "l1": 1}, solvers=[solver], trials=1)
    instances = study.table("tuning_curves")["instance"] - FIRST_TUNING_TRIAL
    assert {0, 1} <= set(instances) <= {0, 1, 2}
    assert study.table("tuning").query("chosen")["params"].tolist() == ['{"step_scale": 1.0}']


SHORTER = {"tuning": {"budget": {"passes": 8}}}
LONGER = {"tuning": {"budget": {"passes": 64}}}


@pytest.mark.parametrize(
    ("reported", "changes", "words"),
    [
        (f"10 * {STEADY}", {}, "their median error is 2.0 decades above"),
        (f"4 * {STEADY}", LONGER, "their median error is 1.2 decades above"),
        (f"{STEADY} if k < 12 else 2.5", SHORTER, "their median error is 2.1 decades above"),
        (f"1e30 if number == 1 else {STEADY}", {}, "1 of 3 trials diverged"),
        ("k < 400", {"budget": {"tol": 1e-3}}, "their median work is 25 times that"),
    ],
)
def test_a_value_that_does_not_carry_over_gets_a_warning(study, tuned, reported, changes, words):
    assert tuned(f"({reported}) if seed < 0 else {STEADY}", **changes) == 4
    warning = f"mine is tuned to knob=4, which does not carry over to the reported trials: {words}"
    assert warning in study.last.err
    study.run()
    assert warning in study.last.err


@pytest.mark.parametrize(
    ("reported", "changes"),
    [
        (f"3 * {STEADY}", {}),
        (f"2 if number == 1 else {STEADY}", {}),
        (STEADY, SHORTER),
        (STEADY, LONGER),
        (STEADY, {"stop_at_bottom": True, "tables": [{"name": "work", "levels": [0.2]}]}),
    ],
)
def test_a_value_that_carries_over_gets_none(study, tuned, reported, changes):
    assert tuned(f"({reported}) if seed < 0 else {STEADY}", **changes) == 4
    assert "carry over" not in study.last.err


def test_nothing_is_called_tuned_where_every_value_diverged(study, tuned):
    tuned(STEADY, {"tune": [1e6, 1e7]})
    assert "diverged or failed with every value tried, and is shown at knob=1e+06" in study.last.out
    assert "tuned to" not in study.last.out + study.last.err
