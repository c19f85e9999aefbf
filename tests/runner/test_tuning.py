import json

import numpy as np
import pytest

from adsg_bench.problems import reference

from .studies import ends

UNIT = {"dataset": "unit.svm", "problem": {"loss": "squared", "l1": 0.5}, "trials": 2}


@pytest.fixture
def tuned(study):
    """Tunes `knob` of a solver on a problem whose optimum is (2, 0), and gives the choice."""
    study.write("unit.svm", "3 1:1\n1 2:1\n")

    def choice(body, values, **changes):
        mine = study.solver(body) | {"knob": {"tune": values}}
        (params,) = study.run(**UNIT | changes, solvers=[mine])["params"].unique()
        return json.loads(params)["knob"]

    return choice


JUMP = "while True: yield Step(np.array([self.knob, 0]), 1)"


def test_the_lowest_error_wins_and_is_recorded(study, tuned):
    assert tuned(JUMP, [1, 1.9, 3, 1e30]) == 1.9
    table = study.table("tuning")
    assert table["chosen"].tolist() == [False, True, False, False]
    assert table["suboptimality"].tolist() == pytest.approx([0.25, 0.0025, 0.25, float("inf")])
    assert "edge" not in study.last.err
    assert len(ends(study.curves())) == 2


@pytest.mark.parametrize("values", [[0.5, 1, 1.5], [3, 2.5, 4]])
def test_a_choice_at_either_edge_gives_a_warning(study, tuned, values):
    chosen = tuned(JUMP, values)
    assert f"edge of its grid (knob={chosen:g})" in study.last.err


def test_a_loose_certificate_does_not_hide_the_best(tuned, monkeypatch):
    loose = reference.Optimum(np.zeros(2), 2.0, 0.9, False)
    monkeypatch.setattr(reference, "certify", lambda *_, **__: loose)
    assert tuned(JUMP, [1, 1.9, 3], problem={"loss": "squared", "l1": 0.501}) == 1.9


def test_ties_at_the_floor_go_to_the_least_work(tuned):
    body = "for k in range(99): yield Step(np.array([2.0 * (k >= self.knob), 0]), 1)"
    assert tuned(body, [3, 1, 2]) == 1


def test_under_a_stopping_rule_the_least_work_wins(tuned):
    body = "yield Step(np.array([2 - 0.01 / self.knob, 0]), self.knob)"
    assert tuned(body, [3, 1, 2], budget={"tol": 1e-3}) == 1


def test_an_epoch_that_overruns_the_budget_gains_nothing(tuned):
    body = """
        for k in range(1, 99):
            rate = 0.5 if self.knob == 1 else 0.6
            yield Step(np.array([2 - 2 * rate ** (k * self.knob), 0]), self.knob)
    """
    assert tuned(body, [20, 1]) == 1


def test_tuning_sees_none_of_the_reported_seeds(study, tuned):
    body = f"open('draws', 'a').write(f'{{rng.random()}} {{self.knob}}\\n')\n{JUMP}"
    tuned(body, [1, 1.9], tuning={"trials": 2})
    _warm_up, *draws = [line.split() for line in (study.folder / "draws").read_text().splitlines()]
    tried = [{draw for draw, knob in draws[:4] if knob == value} for value in ("1.0", "1.9")]
    assert tried[0] == tried[1]
    assert len(tried[0] | {draw for draw, _ in draws[4:]}) == 2 + 1 + 2


def test_a_stride_coarsens_the_grid(tuned):
    assert tuned(JUMP, [1, 1.9, 2.5], tuning={"stride": 2}) == 2.5


def test_all_candidates_diverging_is_announced(study, tuned):
    tuned(JUMP, [1e30, 1e40])
    assert "diverged or failed with every value" in study.last.err


def test_a_config_that_no_longer_tunes_keeps_no_old_choice(study, tuned):
    tuned(JUMP, [1, 2])
    study.run(trials=1)
    assert study.table("tuning").empty


def test_twins_that_differ_in_the_kernel_share_their_tuning(study):
    entry = {"name": "svrg", "step_scale": {"tune": [0.1, 0.5, 1]}}
    study.run(solvers=[entry | {"label": k, "kernel": k} for k in ("dense", "lazy")], trials=1)
    assert len(study.kept()) == 3 + 1 + 2
