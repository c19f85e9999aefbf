"""What a method reports and counts: its columns, its errors, and its use as a budget."""

import copy
import json
import pickle
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest

from adsg_bench.runner import messages, solve
from adsg_bench.runner.config import budget
from adsg_bench.runner.merge import merge
from adsg_bench.schema import read
from adsg_bench.solvers import SOLVERS, Solver, Step

from .studies import assert_same, ends, small_data

pytestmark = pytest.mark.slow

TALKER = """
    import itertools
    from adsg_bench.solvers import Solver, Step

    class Talker(Solver):
        reports = ("pace",)
        counts = ("bits", "rounds")
        step: float = 1.0
        price: int = 100

        def iterate(self, problem, x, rng):
            for k in itertools.count(1):
                x = problem.prox(x - self.step * problem.gradient(x), self.step)
                info = {"pace": 1 / k, "bits": self.price}
                if k % 2 == 0:
                    info["rounds"] = 1
                yield Step(x, 1, info=info)
"""
SILENT = """
    while True:
        x = problem.prox(x - problem.gradient(x), 1.0)
        yield Step(x, 1)
"""


@pytest.fixture
def talker(study):
    study.write("talker.py", TALKER)
    return {"file": "talker.py", "label": "talker"}


def solved(solver, **keywords):
    return solve(*small_data(), solver, **({"l1": 0.01, "passes": 3} | keywords)).curve


def giving(info, **declarations):
    def iterate(self, problem, x, rng):
        while True:
            yield Step(x, 1, info=info)

    return type("Mine", (Solver,), {"iterate": iterate, "__module__": __name__, **declarations})


def test_reports_are_logged_as_they_are_and_counts_are_summed(study, talker):
    solvers = [talker | {"step": {"tune": [0.5, 1.0]}}, study.solver(SILENT)]
    curves = study.run(solvers=solvers, trials=1, budget={"passes": 4})
    for table in (curves, study.table("tuning_curves")):
        own = table[table["solver"] == "talker"].iloc[:5]
        np.testing.assert_array_equal(own["pace"], [np.nan, 1, 1 / 2, 1 / 3, 1 / 4])
        assert own["bits"].tolist() == [0, 100, 200, 300, 400]
        assert own["rounds"].tolist() == [0, 0, 1, 1, 2]
    assert curves.loc[curves["solver"] == "mine", ["pace", "bits"]].isna().all(axis=None)


def test_the_steps_between_logged_points_are_counted_too():
    curve = solved(giving({"bits": np.int32(3)}, counts="bits"), passes=700)
    assert len(curve) < 700
    assert (curve["bits"] == 3 * curve["epoch"]).all()


@pytest.mark.parametrize(
    ("info", "words"),
    [
        ({"bitz": 1}, "'bitz', which is not in .* did you mean 'bits'"),
        ({"step_size": 1}, r'write reports = \("step_size",\)'),
        ({"pace": "fast"}, "'pace' in a step's info must be one number, not 'fast'"),
        ({"pace": None}, "must be one number, not None"),
        ({"bits": np.ones(2)}, r"must be one number, not an array .* \(2,\)"),
        ({"bits": -1}, "the count 'bits' must be finite and 0 or more, not -1"),
        ({"bits": np.nan}, "must be finite"),
        ([("bits", 1)], "must be a dict"),
    ],
)
def test_a_faulty_info_is_explained(info, words):
    with pytest.raises((ValueError, TypeError), match=words):
        solved(giving(info, reports=("pace",), counts=("bits",)))


def test_the_other_trials_go_on_after_a_faulty_info(study, talker):
    study.config(solvers=[study.solver("yield Step(x, 1, info={'bits': 1})"), talker])
    status, _, err = study.attempt()
    assert status == 1
    assert "not in the solver's `reports` or `counts`" in err
    statuses = study.curves().groupby("solver")["status"].last()
    assert statuses.to_dict() == {"mine": "failed", "talker": "budget"}


@pytest.mark.parametrize(
    ("declarations", "keywords", "words"),
    [
        ({"reports": ("Gap",)}, {}, "already have a column"),
        ({"counts": ("seconds",)}, {}, "another meaning in a budget"),
        ({"reports": ("a",), "counts": ("a",)}, {}, "counts 'a', but Mine reports 'a'"),
        ({"reports": ("a",)}, {"log": {"name": "a", "function": lambda x, _: 0}}, "logs a measure"),
    ],
)
def test_a_name_with_two_meanings_is_an_error_only_in_a_step(declarations, keywords, words):
    (name, *_), *_ = declarations.values()
    with pytest.warns(UserWarning, match=words):
        assert solved(giving(None, **declarations), **keywords)["passes"].max() == 3
    with pytest.warns(UserWarning, match=words), pytest.raises(ValueError, match=words):
        solved(giving({name: 1}, **declarations), **keywords)


def test_the_attributes_of_an_older_solver_change_no_column(study):
    study.write(
        "old.py",
        """
        from adsg_bench.solvers import Pg

        class Old(Pg):
            reports = ("objective", "iterations")
            counts = ("suboptimality", "seconds")
            def iterate(self, problem, x, rng):
                yield from super().iterate(problem, x, rng)
        """,
    )
    table = {"name": "t", "y": "suboptimality", "levels": [0.1]}
    curves = study.run(solvers=["old.py", "pg"], trials=1, budget={"passes": 2}, tables=[table])
    assert "Old reports 'iterations', but pg counts 'iterations'; the name is" in study.last.err
    old, new = (rows for _, rows in curves.groupby("solver"))
    assert old["objective"].tolist() == new["objective"].tolist()
    assert old["iterations"].isna().all()
    assert new["iterations"].tolist() == [0, 1, 2]


def test_a_step_is_a_tuple_of_five_that_keeps_its_info():
    step = Step(1, 2, kernel="lazy", info={"bits": 3}, inner=True)
    for same in (step._replace(x=1), copy.copy(step), pickle.loads(pickle.dumps(step))):
        assert tuple(same) == (1, 2, None, None, "lazy")
        assert (same.info, same.inner) == ({"bits": 3}, True)
    assert step._replace(inner=False).inner is False
    assert Step._make(step).info is None


@pytest.mark.parametrize("base", ["Solver", "SOLVERS['pg']"])
@pytest.mark.parametrize(
    "line", ["counts: int = 3", "reports: int", "counts = 3", "reports = 'a b'", "counts = [1]"]
)
def test_an_older_solver_may_use_these_words_for_its_own_ends(base, line):
    key = line.split()[0].rstrip(":")
    code = f"class Old({base}):\n    {line}\n    def iterate(self, problem, x, rng):\n"
    code += f"        yield Step(x + len(str(self.{key})), 1)\nclass Mine(Old):\n    pass"
    names = {"Solver": Solver, "SOLVERS": SOLVERS, "Step": Step, "__name__": "__main__"}
    keywords = {"reports": 3} if line == "reports: int" else {}
    with warnings.catch_warnings(action="error"):
        exec(code, names)
        x = solve([[1.0]], [1.0], names["Mine"], loss="squared", passes=1, **keywords).x
    assert x == (3 if line[-1] in "']" else 1)
    if keywords:
        assert names["Mine"].model_fields["reports"].is_required()


def test_a_count_is_a_budget_and_a_solver_without_it_stops_by_the_other_limits(study, talker):
    solvers = [talker, study.solver(SILENT)]
    curves = study.run(solvers=solvers, trials=1, budget={"Rounds": 3, "passes": 9})
    assert ends(curves)["passes"].tolist() == [9, 6]
    assert set(curves["status"]) == {"budget"}
    assert study.metadata()["cases"][0]["budget"] == {"passes": 9, "rounds": 3}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"budget": {"ronds": 3}}, "line 6: unknown key 'ronds'; did you mean 'rounds'?"),
        ({"budget": {"pases": 3}}, "did you mean 'passes'?"),
        ({"profiles": {"other": {"tuning": {"budget": {"bit": 3}}}}}, "did you mean 'bits'?"),
        ({"budget": {"pace": 3}}, "a budget takes only a name under `counts`"),
        ({"budget": {"bits": 0}}, "bits should be greater than 0"),
        ({"budget": {"bits": 5}}, "svrg does not count bits, so the budget would not stop it"),
        ({"figures": [{"name": "a", "x": ["time", "bit"]}]}, "did you mean 'bits'?"),
        ({"figures": [{"name": "a", "panels": [{"x": "pace"}]}]}, "reported and not counted"),
        ({"figures": [{"name": "a", "y": "pase"}]}, "unknown measure 'pase'"),
        ({"figures": [{"name": "a", "x": "path_index", "y": "pace"}]}, "path_index goes with"),
        ({"tables": [{"name": "a", "y": "bits", "levels": [1]}]}, "not of bits"),
        ({"claims": [{"says": "a", "solvers": "svrg", "than": "talker", "x": "b"}]}, "no solver"),
    ],
)
def test_a_wrong_use_is_refused_before_the_run(study, talker, changes, words):
    assert words in study.refusal(solvers=[talker, "svrg"], **changes)


def test_a_count_that_does_not_rise_cannot_run_for_ever(study, talker, monkeypatch):
    monkeypatch.setattr(budget, "PASSES_TO_CONVERGE", 20)
    monkeypatch.setattr(messages, "PASSES_TO_CONVERGE", 20)
    curves = study.run(solvers=[talker | {"price": 0}], trials=1, budget={"bits": 1})
    assert curves["passes"].max() == 20
    assert "talker was stopped after 20 passes" in study.last.err


@pytest.mark.parametrize(("rounds", "is_cut"), [(3, True), (272, False)])
def test_a_stored_trial_gives_what_a_fresh_run_with_fewer_rounds_would(
    study, talker, rounds, is_cut
):
    study.run(solvers=[talker], trials=1, budget={"rounds": 280})
    kept = study.kept()
    shorter = study.run(solvers=[talker], trials=1, budget={"rounds": rounds})
    assert (study.kept() == kept) == is_cut
    assert shorter["epoch"].max() == 2 * rounds
    assert_same(shorter, study.run("--force"))


def test_the_tuning_compares_after_equal_bits(study):
    # The longer step is better in each pass, and worse for each bit.
    study.write("talker.py", TALKER.replace("self.price", "self.step**2"))
    solver = {"file": "talker.py", "step": {"tune": [1, 2]}}
    for limits, best, unit in (({"passes": 8}, 2, "passes"), ({"bits": 8}, 1, "bits")):
        study.run(solvers=[solver], trials=1, budget=limits)
        winner = study.table("tuning").query("chosen").iloc[0]
        assert (json.loads(winner["params"])["step"], winner["work_unit"]) == (best, unit)


def test_each_lambda_of_a_path_has_its_own_counts(study, talker):
    problem = {"l1": {"path": 3, "to": 0.01}}
    curves = study.run(solvers=[talker], trials=1, budget={"rounds": 2}, problem=problem)
    assert curves.groupby("path_index")["bits"].agg(["min", "max"]).iloc[-1].tolist() == [0, 400]


def test_solve_takes_a_count_as_a_limit():
    curve = solved(giving({"bits": 2}, counts=("bits",)), passes=None, bits=5)
    assert curve["bits"].tolist() == [0, 2, 4, 6]


def test_merged_results_keep_the_columns(study, talker):
    study.config(solvers=[talker], trials=1)
    assert study.attempt("--out", "a").status == 0
    study.config(solvers=[study.solver(SILENT)], trials=1)
    assert study.attempt("--out", "b").status == 0
    curves = merge([Path("b"), Path("a")], Path("c"))
    assert curves.groupby("solver")["bits"].count().to_dict() == {"mine": 0, "talker": 7}
    assert read("c").measures["bits"].counted


class OwnLoop(SOLVERS["sgd"]):
    def iterate(self, problem, x, rng):
        while True:
            yield Step(x, 1)


class PassesOn(SOLVERS["sgd"]):
    def iterate(self, problem, x, rng):
        yield from super().iterate(problem, x, rng)


class Delegates(Solver):
    def iterate(self, problem, x, rng):
        yield from SOLVERS["sgd"]().resolve(problem).iterate(problem, x, rng)


def test_a_subclass_has_a_built_in_count_only_if_its_steps_give_it():
    assert solved(OwnLoop)["iterations"].isna().all()
    assert solved(PassesOn)["iterations"].tolist() == [0, 60, 120, 180]
    with pytest.raises(ValueError, match="own iterate does not give iterations"):
        solved(OwnLoop, passes=None, iterations=5)


def test_an_older_solver_may_pass_on_the_steps_of_a_built_in_one():
    curve = solved(Delegates)
    assert curve["objective"].tolist() == solved("sgd")["objective"].tolist()
    assert "iterations" not in curve


def test_a_measure_keeps_its_name_from_a_built_in_number(study):
    study.write("seven.py", "def iterations(x, problem):\n    return 7")
    keys = {"solvers": ["sgd"], "trials": 1, "budget": {"passes": 1}}
    assert study.run(log="seven.py", **keys)["iterations"].tolist() == [7, 7]
    assert study.metadata()["counts"] == []
    shutil.copytree(study.out, "measured")
    assert study.run(**keys)["iterations"].tolist() == [0, 60]
    assert merge([study.out, Path("measured")], Path("both"))["iterations"].tolist() == [7, 7]
