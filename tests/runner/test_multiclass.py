"""A loss with a margin for each class, from a config or `solve` to the results."""

import numpy as np
import pytest

from adsg_bench.datasets import Source
from adsg_bench.problems import ProblemError
from adsg_bench.runner import solve
from adsg_bench.runner.costs import epoch_of
from adsg_bench.runner.experiment import DataShape
from adsg_bench.solvers import SOLVERS
from adsg_bench.solvers.libraries.base import logistic_regression

RNG = np.random.default_rng(0)
A = RNG.normal(size=(90, 4)).round(2)
NAMES = np.array(["ash", "elm", "oak"])[(A[:, :3] + RNG.gumbel(size=(90, 3))).argmax(axis=1)]
PROBLEM = {"loss": "multinomial", "l2": 0.01, "intercept": True}


@pytest.fixture
def trees(study):
    rows = [f"{','.join(map(str, row))},{name}" for row, name in zip(A, NAMES, strict=True)]
    study.write("trees.csv", "\n".join(["a,b,c,d,label", *rows]))
    return study


def test_solve_gives_the_model_of_scikit_learn():
    # The test rows lack a class, which must not shift the numbers of the others.
    test = A[NAMES != "ash"], NAMES[NAMES != "ash"]
    log = ["accuracy", "test_accuracy", "test_loss", "gradient_mapping"]
    found = solve(A, NAMES, "lbfgs", **PROBLEM, passes=60, test=test, log=log)
    model = logistic_regression(0.01 * len(A), solver="newton-cg", tol=1e-12).fit(A, NAMES)
    assert found.classes == ("ash", "elm", "oak")
    np.testing.assert_allclose(found.coefficients, model.coef_.T, atol=1e-6)
    np.testing.assert_allclose(found.intercept, model.intercept_, atol=1e-6)
    last = found.curve.iloc[-1]
    assert (last["accuracy"], last["test_accuracy"]) == (model.score(A, NAMES), model.score(*test))
    chances = model.predict_proba(test[0])[test[1][:, None] == model.classes_]
    assert last["test_loss"] == pytest.approx(-np.log(chances).mean())
    assert found.gap < 1e-10
    assert last["gradient_mapping"] < 1e-6


def test_a_run_certifies_its_optimum_and_takes_formulas(trees):
    curves = trees.run(
        dataset={"path": "trees.csv", "test": 0.3},
        problem=PROBLEM | {"l1": "lambda_max/10"},
        solvers=[{"name": "adsg", "batch": "d", "log_every": 0.5}],
        log=["test_accuracy", "distance"],
        budget={"passes": 60},
    )
    assert curves["certified"].all()
    assert '"batch": 4' in curves["params"].iloc[0]
    assert curves["distance"].iloc[-1] < 0.02 * curves["distance"].iloc[0]


@pytest.mark.parametrize(
    ("labels", "keywords", "words"),
    [
        (NAMES, {}, "loss: multinomial"),
        (np.arange(90) % 3, {}, "loss: multinomial"),
        (np.arange(90) % 3, {"loss": "squared", "log": ["accuracy"]}, "loss: multinomial"),
        (A[:, 0], PROBLEM, "do not look like classes"),
        (np.ones(90), PROBLEM, "two classes or more"),
        (NAMES, PROBLEM | {"test": (A[:1], ["yew"]), "log": ["test_loss"]}, "the label yew"),
        (NAMES, PROBLEM | {"penalty": {"name": "l1", "weights": [1, 2, 3, 4]}}, "for each class"),
    ],
)
@pytest.mark.filterwarnings("ignore:the test data has")
def test_what_does_not_fit_is_refused(labels, keywords, words):
    with pytest.raises(ProblemError, match=words):
        solve(A, labels, "pg", **keywords)


def test_the_forecast_grows_with_the_classes():
    one, many = DataShape(60_000, 780, 9_000_000), DataShape(60_000, 780, 9_000_000, 100)
    for name in "pg", "svrg", "sgd":
        assert epoch_of(SOLVERS[name](), many).seconds > 5 * epoch_of(SOLVERS[name](), one).seconds


def test_a_file_called_digits_is_still_the_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert Source.parse("digits").name == "digits"
    (tmp_path / "digits").write_text("1 1:1\n")
    assert Source.parse("digits").path
