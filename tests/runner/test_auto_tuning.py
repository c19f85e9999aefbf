import json
import math
from typing import Annotated, Literal

import jsonschema
import numpy as np
import pytest
from pydantic import Field, PositiveInt
from pydantic.fields import FieldInfo

from adsg_bench.plots import figure
from adsg_bench.runner import run
from adsg_bench.runner.config.ranges import range_of
from adsg_bench.runner.config.schema import schema_text
from adsg_bench.runner.tuning.line_search import LineSearch
from adsg_bench.runner.tuning.scores import Score
from adsg_bench.solvers import Solver, Step

from .studies import BASE, assert_same

pytestmark = pytest.mark.slow

AUTO = {"tune": "auto"}
UNIT = {
    "dataset": "unit.svm",
    "problem": {"loss": "squared", "l1": 0.5},
    "budget": {"passes": 16},
    "trials": 1,
}
"""The optimum is (2, 0), and the error at (2 - d, 0) is d²/4."""


@pytest.fixture
def tuned(study):
    """Tunes a solver whose distance to the optimum after k passes is a formula."""
    study.write("unit.svm", "3 1:1\n1 2:1\n")

    def choice(distance, fields="knob: float = 1.0", params=None, **changes):
        body = f"for k in range(1, 10**6): yield Step(np.array([2 - ({distance}), 0]), 1)"
        mine = study.solver(body, top="from pydantic import Field\nfrom math import log2, sqrt")
        file = study.folder / "mine.py"
        file.write_text(file.read_text().replace("knob: float = 1.0", fields))
        curves = study.run(**UNIT | changes, solvers=[mine | (params or {"knob": AUTO})])
        return json.loads(curves["params"][0])

    return choice


def descent(best):
    """Gradient descent on a parabola, which diverges from twice its best step."""
    return f"2 * np.float64(1 - 0.9 * self.knob / {best}) ** k"


def search(error_at, size=81, first=40):
    """The winner of a line search on a formula, and all that it tried."""
    line, scores = LineSearch(size, first, first), {}
    while (index := line.next(scores)) is not None:
        assert index in range(size)
        assert index not in scores
        scores[index] = Score(error_at(index), 1.0, gain=-error_at(index))
    return line.best(scores), scores


@pytest.mark.parametrize(
    "shape",
    [
        lambda d: abs(d) - 99,
        lambda d: math.inf if d > 0 else -(2.0**d),
        lambda d: math.inf if d < 0 else -(2.0**-d),
        lambda d: math.inf if d > 0 else -max(9.0 + 2 * d, 1),
    ],
    ids=["a valley", "a step", "one over a step", "a plateau and then a step"],
)
def test_the_line_search_encloses_the_best_wherever_it_is(shape):
    for best in range(17, 64):
        found, tried = search(lambda index, best=best: shape(index - best))
        assert found == best
        assert {best - 1, best + 1} <= tried.keys()
        assert len(tried) <= 25


@pytest.mark.parametrize("best", [2.0**-20, 1, 2.0**20])
def test_a_best_value_a_million_times_off_is_found(study, tuned, best):
    assert tuned(descent(best))["knob"] == best
    table = study.table("tuning")
    assert {best / 2, best * 2} <= {json.loads(each)["knob"] for each in table["params"]}
    assert "warning" not in study.last.err
    assert not table["at_edge"].any()


def test_a_value_that_starts_worst_and_ends_best_wins(tuned):
    late = "2 * 2 ** (-k * self.knob / 16) if self.knob <= 16 else 1"
    assert tuned(f"20 if k < 3 and self.knob > 4 else {late}")["knob"] == 16


def test_a_stalled_trial_is_given_up_and_all_work_is_counted(study, tuned):
    count = "open('passes', 'a').write('.') * "
    tuned(f"{count}(0.8 ** (k * self.knob) if self.knob <= 2 else 1)", tuning={"trials": 2})
    table = study.table("tuning").set_index("params")
    columns = ["stopped_early", "trials", "work"]
    assert table.loc['{"knob": 4.0}', columns].tolist() == [True, 1, 8]
    assert table.loc['{"knob": 2.0}', columns].tolist() == [False, 3, 16]
    warm_up, reported = 1, 16
    assert table["passes_spent"].sum() == len((study.folder / "passes").read_text()) - (
        warm_up + reported
    )


def test_under_a_stopping_rule_no_trial_outlasts_the_best(study, tuned):
    assert tuned(descent(4), budget={"tol": 1e-8})["knob"] == 4
    assert study.table("tuning")["passes_spent"].max() < 50


def test_a_parameter_without_effect_keeps_its_default(study, tuned):
    assert tuned("0.9**k", "knob: float = 0.25")["knob"] == 0.25
    assert "warning" not in study.last.err


def test_a_gain_that_levels_off_is_no_edge(study, tuned):
    assert 64 <= tuned("0.1 + 1 / (1 + self.knob)")["knob"] <= 2**14
    assert "warning" not in study.last.err


def test_a_gain_without_end_gets_a_warning(study, tuned):
    assert tuned("self.knob ** -0.1")["knob"] == 2**40
    assert "still gains where the search ends" in study.last.err


def test_all_values_diverging_is_announced(study, tuned):
    tuned("1e30")
    assert "diverged or failed with every value" in study.last.err


@pytest.mark.parametrize(
    ("fields", "distance", "best"),
    [
        ("batch: int = 1", "1 / self.batch", 2),
        ("batch: int = 32", "self.batch / 4", 1),
        ("knob: int | None = None", "0.1 + abs(log2(self.knob / 32)) / 9", 32),
        ("knob: float = Field(0.1, gt=0, le=0.7)", "1 - self.knob", 0.7),
        (
            "knob: float = Field(0, ge=0, lt=1)",
            "0.1 + abs(log2((1 - self.knob) * 64)) / 9",
            63 / 64,
        ),
    ],
)
def test_bounds_are_kept_and_are_no_edges(study, tuned, fields, distance, best):
    key = fields.partition(":")[0]
    assert tuned(distance, fields, {key: AUTO})[key] == best
    assert "warning" not in study.last.err


def test_a_value_at_which_the_solver_raises_loses_and_is_not_run_again(study, tuned):
    assert tuned("0.1 + sqrt(2 - self.knob) / 2")["knob"] == 2
    assert "raised an error at knob=4" in study.last.err
    before = study.kept()
    study.run()
    assert study.kept() == before


def test_two_searches_follow_a_ridge_beside_a_list_and_a_grid(study, tuned):
    fields = "step: float = 1.0\n    size: int = 1\n    kind: int = 0\n    other: int = 0"
    off = "3 * abs(log2(self.step / self.size)) + abs(log2(self.size / 4)) + (self.kind != 1)"
    params = {"step": AUTO, "size": AUTO, "kind": {"tune": [0, 1]}, "other": {"grid": [7]}}
    chosen = tuned(f"0.1 + ({off}) / 50", fields, params, budget={"passes": 1})
    assert chosen == {"step": 4, "size": 4, "kind": 1, "other": 7}


def test_a_stride_and_a_start_set_the_values(study, tuned):
    params = {"knob": AUTO | {"start": 8}}
    assert tuned(descent(32), params=params, tuning={"stride": 2})["knob"] == 32
    tried = [json.loads(each)["knob"] for each in study.table("tuning")["params"]]
    assert all(math.log2(value) % 2 == 1 for value in tried)


def test_a_reading_searches_for_all_and_resuming_changes_nothing(study):
    readings = {"tuned": {"all_solvers": {"step": AUTO}}}
    alone, before = study.run(readings=readings, budget={"passes": 16}), study.kept()
    assert study.table("tuning").groupby("solver")["chosen"].sum().tolist() == [1, 1]
    assert_same(alone, study.run())
    assert study.kept() == before
    for file in sorted(study.out.glob("trials/*.parquet"))[::3]:
        file.unlink()
    assert_same(alone, study.run())


def test_a_class_in_memory_and_its_sensitivity_figure(study):
    class Descent(Solver):
        step: float = 1.0

        def iterate(self, problem, x, rng):
            while True:
                x = problem.prox(x - self.step * problem.gradient(x), self.step)
                yield Step(x, 1)

    config = BASE | {"budget": {"passes": 16}, "solvers": [{"class": Descent, "step": AUTO}]}
    curves = run(config, plot=False, out=study.out)
    drawn = figure(curves, kind="sensitivity", x="passes")
    (line,) = (line for line in drawn.axes[0].lines if line.get_label() == "Descent")
    table = study.table("tuning")
    assert "after 16 passes" in drawn.axes[0].get_ylabel()
    assert 0 < len(line.get_xdata()) == (~table["stopped_early"]).sum() < len(table)
    best = line.get_xdata()[np.nanargmin(line.get_ydata())]
    assert best == json.loads(curves["params"][0])["step"]


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"snapshot": AUTO}, "snapshot is not a number"),
        ({"step": AUTO, "step_scale": AUTO}, "give step or step_scale, not both"),
        ({"step_scale": "auto"}, "write {tune: auto}"),
        ({"step_scale": {"tune": [1, 2], "start": 1}}, "start goes with `tune: auto`"),
        ({"step_scale": AUTO | {"start": 0}}, "start should be greater than 0"),
    ],
)
def test_what_cannot_be_searched_for_is_refused(study, params, cause):
    assert cause in study.refusal(solvers=[{"name": "svrg"} | params])


@pytest.mark.parametrize(
    ("field", "start", "cause"),
    [
        ((float, -1.0), None, "the default of knob is -1"),
        ((float, Field(-1.0, lt=0)), None, "knob has none"),
        ((float, Field(0.5, gt=0, lt=1)), 2, "outside the bounds"),
    ],
)
def test_a_parameter_that_is_not_positive_has_no_range(field, start, cause):
    with pytest.raises(ValueError, match=cause):
        range_of("knob", FieldInfo.from_annotated_attribute(*field), start)


def test_bounds_are_read_inside_a_union():
    kind = Annotated[PositiveInt, Field(le=20)] | Literal["full"]
    found = range_of("knob", FieldInfo.from_annotated_attribute(kind, "full"), None)
    assert found.values == (1, 2, 4, 8, 16, 20)


def test_auto_is_still_a_value_of_kernel(study):
    study.run(solvers=[{"name": "svrg", "kernel": AUTO}], trials=1)
    assert study.table("tuning")["params"].tolist() == ['{"kernel": "auto"}']


def test_the_schema_takes_it():
    solver = {"name": "svrg", "step_scale": AUTO, "batch": AUTO | {"start": 8}}
    jsonschema.validate(BASE | {"solvers": [solver]}, json.loads(schema_text()))


def test_a_probe_that_is_cut_off_at_any_lambda_of_a_path_is_no_full_trial(study):
    problem = {"loss": "squared", "l1": {"path": 12, "to": {"fraction": 1e-3}}}
    tuned = {"name": "pg", "step_scale": {"tune": "auto"}}
    study.run(problem=problem, solvers=[tuned], budget={"passes": 40, "tol": 1e-4}, trials=1)
    whole = study.table("tuning").query("not stopped_early")["params"]
    tried = study.table("tuning_curves").query("status != 'diverged'")
    tried = tried[tried["candidate"].isin(whole)]
    last = tried.groupby(["candidate", "path_index"]).last()
    assert len(last)
    assert ((last["passes"] == 40) | (last["relative_suboptimality"] <= 1e-4)).all()
