"""Formulas for a solver's numbers and a penalty's weights."""

import json
import math

import numpy as np
import pytest

from adsg_bench.problems import Problem
from adsg_bench.runner import run, solve
from adsg_bench.runner.config.formulas import OF_THE_PROBLEM, Formula, FormulaError

from .studies import RANDOM_WALK, assert_same, small_data

pytestmark = pytest.mark.slow

QUANTITIES = {"n": 100.0, "d": 7.0, "L": 0.25, "L_F": 0.1, "lambda_max": 2.0, "l1": 0.0, "l2": 0.5}


def used(curves, key):
    return [json.loads(text)[key] for text in curves["params"].unique()]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sqrt(n)", 10),
        ("1/(4*L)", 1),
        ("1/(4L)", 1),
        ("2n", 200),
        ("1e-2 n", 1),
        ("2(d + 1)", 16),
        ("n^0.5 - 2**-1", 9.5),
        ("-2^2", -4),
        ("2*n^2", 20_000),
        ("min(n, d, 9) + max(l1, l2)", 7.5),
        ("floor(d/2) * ceil(d/2)", 12),
        ("log(exp(L_F))", 0.1),
        ("lambda_max/100", 0.02),
    ],
)
def test_values(text, value):
    assert Formula.parse(text, OF_THE_PROBLEM).value(QUANTITIES) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9^9^9^9", "too large"),
        ("n + exp(1000)", "too large"),
        ("n * 1e999", "too large"),
        ("n + 1/0", "divides by zero"),
        ("sqrt(-1) * n", r"sqrt\(-1\) has none"),
        ("1/4L", "two ways"),
        ("n^2L", "two ways"),
        ("sqrt(N)", "unknown name 'N'"),
        ("sqr(n)", "unknown function 'sqr'.*sqrt"),
        ("min(n)", "at least two"),
        ("log(n, 2)", "one argument"),
        ("sqrt(n", "without its partner"),
        ("n +", "cannot be read"),
        ("n // 2", "only numbers"),
        ("n.real * 2", "only numbers"),
        ("True * n", "only numbers"),
        ("min(*n)", "at least two"),
        ("__import__('os')", "the character"),
        ("n % 2", "the character '%'"),
        ("n" + " + n" * 1000, "longer than"),
    ],
)
def test_a_bad_formula_is_refused_without_data(text, cause):
    with pytest.raises(FormulaError, match=cause):
        Formula.parse(text, OF_THE_PROBLEM)


def test_a_formula_gives_the_iterates_of_its_value_and_params_records_that(study):
    L = Problem(*small_data(), "logistic").sample_smoothness()
    written = {"name": "svrg", "batch": "sqrt(n)", "step": "1/(4*L)", "steps": "2n"}
    curves = study.run(solvers=[written], problem={"l1": "lambda_max/10"})
    assert (used(curves, "batch"), used(curves, "steps")) == ([round(math.sqrt(60))], [120])
    assert used(curves, "step") == [pytest.approx(1 / (4 * L))]
    numbers = written | {"batch": 8, "step": used(curves, "step")[0]}
    again = study.run(solvers=[numbers], problem={"l1": {"fraction": 0.1}})
    assert curves["objective"].tolist() == pytest.approx(again["objective"].tolist(), rel=1e-12)


def test_a_changed_formula_is_run_again_and_an_unchanged_one_is_not(study):
    first = study.run(solvers=[{"name": "svrg", "batch": "n/10"}])
    kept = study.kept()
    assert_same(study.run(), first)
    assert study.kept() == kept
    assert used(study.run(solvers=[{"name": "svrg", "batch": "n/20"}]), "batch") == [3]


def test_formulas_can_be_tuned_and_stand_on_a_grid(study):
    solver = {
        "name": "svrg",
        "step": {"tune": ["1e-4/L", "1/(2L)"]},
        "batch": {"grid": ["1+1", "d/5"]},
    }
    curves = study.run("--jobs", "2", solvers=[solver])
    assert curves["solver"].unique().tolist() == ["svrg batch=1+1", "svrg batch=d/5"]
    assert used(curves, "batch") == [2, 5]
    assert set(study.table("tuning").query("chosen")["params"]) == {'{"step": "1/(2L)"}'}
    assert set(study.table("tuning").query("chosen")["at_edge"]) == {"step"}


def test_on_a_path_a_formula_follows_l1(study):
    body = "while True:\n    yield Step(np.full_like(x, self.knob), 1)"
    solver = study.solver(body) | {"knob": "l1/2"}
    problem = {"loss": "logistic", "l1": {"path": 3, "to": "lambda_max/4"}}
    curves = study.run(solvers=[solver], problem=problem, trials=1, save_solutions=True)
    with np.load(study.out / "solutions.npz") as solutions:
        (x,) = (solutions[name] for name in solutions if "/mine/" in name)
    assert x[1:, 0] == pytest.approx(curves["l1"].unique()[1:] / 2)


def test_a_text_that_a_users_solver_takes_is_left_to_it(study):
    solver = study.solver(RANDOM_WALK)
    file = study.folder / "mine.py"
    file.write_text(file.read_text().replace("knob: float", "knob: float | str"))
    assert used(study.run(solvers=[solver | {"knob": "1/k"}]), "knob") == ["1/k"]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("solvers: [{name: svrg, batch: 9^9^9}]", "batch: the formula '9^9^9' is too large"),
        ("solvers: [{name: svrg, batch: min(n, 9)}]", "a formula with a comma needs quotes"),
        ("solvers: [{name: svrg, batch: n^n}]", "with n = 60, gives 4.88737e+106, which is too"),
        ("solvers: [{name: svrg, batch: n - 99}]", "batch: n - 99 gives -39, but batch should be"),
        ("solvers: [{name: svrg, step: 1/l2}]", "with l2 = 0, divides by zero"),
        ("solvers: [{name: pcdm, threads: d/5}]", "so give a number"),
        ("problem: {l1: l2/2}", "unknown name 'l2'"),
        ("problem: {l2: 1 - d}", "a weight cannot be negative"),
        ("problem: {loss: hinge, l2: L/n}", "L needs a smooth loss"),
    ],
)
def test_a_bad_formula_is_refused_with_its_line(study, lines, message):
    rest = "problem: {l1: 0.01}" if lines.startswith("solvers") else "solvers: [sdca]"
    study.write("study.yaml", f"dataset: small.svm\n{rest}\n{lines}\n")
    refusal = study.refusal()
    assert message in refusal
    assert "line 3" in refusal


def test_a_users_validators_see_the_value_of_a_formula(study):
    study.write(
        "mine.py",
        """
        from pydantic import model_validator
        from adsg_bench.solvers import Solver, Step

        class Mine(Solver):
            low: float = 0.01
            high: float = 0.1
            twice: float = 0.0

            @model_validator(mode="before")
            @classmethod
            def derive(cls, given):
                return {"twice": given.get("high", 0.1) / 0.5} | given

            @model_validator(mode="after")
            def ordered(self):
                if self.low > self.high:
                    raise ValueError("low exceeds high")
                return self

            def iterate(self, problem, x, rng):
                while True:
                    yield Step(x, 1)
        """,
    )
    solver = {"file": "mine.py", "low": 5}
    assert study.refusal(solvers=[solver | {"high": "n/30"}]).endswith("2, but low exceeds high")
    assert used(study.run(solvers=[solver | {"high": "n/10"}]), "twice") == [12]


def test_a_solver_with_a_formula_is_checked_against_the_loss_before_the_data_is_read(study):
    solvers = [{"name": "svrg", "batch": "sqrt(n)"}]
    problem = {"loss": "hinge", "l2": 0.1}
    assert "cannot solve" in study.refusal("--dry-run", solvers=solvers, problem=problem)
    smoothed = [{"name": "pg", "smoothing": "1/n"}]
    assert used(study.run(solvers=smoothed, problem={"loss": "absolute", "l1": 0.1}), "smoothing")


def test_solve_takes_formulas():
    A, y = small_data()
    solution = solve(A, y, "svrg", l2="L_F/sqrt(n)", batch="sqrt(n)", passes=3)
    l2 = Problem(A, y, "logistic").smoothness() / math.sqrt(60)
    assert solution.solver.batch == 8
    assert solution.objective == pytest.approx(
        Problem(A, y, "logistic", 0, l2).objective(solution.x)
    )


def test_the_weight_of_a_published_experiment_on_w8a(real_data, tmp_path):
    config = {"dataset": str(real_data / "w8a.bz2"), "problem": {"l2": "L_F/sqrt(n)"}}
    curves = run(config | {"solvers": ["pg"]}, out=tmp_path, passes=1, trials=1, plot=False)
    assert curves["l2"].iloc[0] == pytest.approx(0.00296442, abs=5e-9)
