"""Losses, penalties, starts, test data and measures in a config, and each added from one file."""

import json

import numpy as np
import pandas as pd
import pytest

from adsg_bench import schema
from adsg_bench.problems import Problem
from adsg_bench.runner import run, solve

from .studies import BASE, RANDOM_WALK, assert_same, ends, small_data

pytestmark = pytest.mark.slow

LOSS = """
    import numpy as np
    from adsg_bench.problems import Loss
    from weight import WEIGHT

    class Scaled(Loss):
        smoothness = WEIGHT
        def value(self, m, y): return WEIGHT * (m - y) ** 2 / 2
        def derivative(self, m, y): return WEIGHT * (m - y)
"""
PENALTY = """
    import numpy as np
    from adsg_bench.problems import SeparablePenalty

    class Squares(SeparablePenalty):
        factor: float = 1.0
        def value(self, x): return self.factor * x**2 / 2
        def prox(self, v, threshold, j): return v / (1 + self.factor * threshold)
"""
EXACT = {"budget": {"passes": 300}, "trials": 1, "solvers": ["pg"]}


def ridge(l2, weight=1.0):
    """The least value of weight·(mean squared loss) + (l2/2)·‖x‖² on the small data."""
    A, y = small_data()
    A = A.toarray()
    x = np.linalg.solve(weight * A.T @ A / 60 + l2 * np.eye(25), weight * A.T @ y / 60)
    return weight * np.mean((A @ x - y) ** 2) / 2 + l2 * x @ x / 2


def test_a_method_from_one_file(study):
    study.solver(RANDOM_WALK)
    assert ends(study.run(solvers=["mine.py"]))["relative_suboptimality"].max() < 0.9


def test_a_loss_from_one_file_and_an_edit_to_its_helper(study):
    study.write("lab/loss.py", LOSS)
    for weight in (2.0, 3.0):
        study.write("lab/weight.py", f"WEIGHT = {weight}")
        curves = study.run(problem={"loss": {"file": "lab/loss.py"}, "l2": 0.5}, **EXACT)
        assert curves[["objective", "optimum"]].iloc[-1].tolist() == pytest.approx(
            [ridge(0.5, weight)] * 2, abs=1e-9
        )
    assert ("no conjugate" in study.last.err, curves["certified"].any()) == (True, False)


def test_a_penalty_from_one_file(study):
    study.write("penalty.py", PENALTY)
    penalty = {"file": "penalty.py", "class": "Squares", "factor": 2}
    curves = study.run(problem={"loss": "squared", "l1": 0.25, "penalty": penalty}, **EXACT)
    assert curves["objective"].iloc[-1] == pytest.approx(ridge(0.5), abs=1e-9)


def test_a_measure_from_one_file_and_an_edit_to_it(study):
    entry = {"file": "mine.py", "function": "support", "above": 0, "better": "higher"}
    table = {"name": "t", "y": "Support", "levels": [1]}
    for factor in (1, 2):
        count = f"return {factor} * (abs(x) > above).sum() + 0 * problem.n"
        study.write("mine.py", f"def support(x, problem, above):\n    {count}")
        curves = study.run(log=[entry], tables=[table])
        assert curves["support"].tolist() == (factor * curves["nnz"]).tolist()
    assert schema.read(study.out).measures["support"].better == "higher"
    kept = study.kept()
    assert "support" not in study.run(log=[])
    assert study.kept() == kept


def test_a_transform_from_one_file_beside_its_config(study):
    config = {"dataset": {"path": "../small.svm", "transform": {"file": "t.py", "by": 2}}}
    config |= {"problem": {"loss": "squared", "l2": 2}, **EXACT}
    study.write("deep/study.yaml", json.dumps(config))
    for formula, l2 in (("by * A", 0.5), ("A", 2)):
        study.write("deep/t.py", f"def scale(A, y, rng, by):\n    return {formula}, y")
        assert run("deep/study.yaml", plot=False)["optimum"][0] == pytest.approx(ridge(l2))


def test_a_format_from_one_file(study):
    A, y = small_data()
    study.write("data.json", json.dumps([A.toarray().tolist(), y.tolist()]))
    reader = "    def read(self, request): return tuple(json.loads(request.path.read_text()))"
    study.write(
        "f.py", f"import json\nfrom adsg_bench.datasets import Format\nclass J(Format):\n{reader}"
    )
    plain = study.run()
    own = study.run(dataset={"path": "data.json", "format": {"file": "f.py"}})
    assert own["objective"].tolist() == plain["objective"].tolist()


def test_a_package_offers_a_penalty_and_a_measure(study, monkeypatch):
    study.write("site/parts_offered.py", PENALTY + "\n    def first(x, problem): return x[0]")
    study.write("site/parts-1.dist-info/METADATA", "Name: parts\nVersion: 1\n")
    points = "[adsg_bench.penalties]\nsquares = parts_offered:Squares\n"
    points += "[adsg_bench.measures]\nx0 = parts_offered:first\n"
    study.write("site/parts-1.dist-info/entry_points.txt", points)
    monkeypatch.syspath_prepend(study.folder / "site")
    problem = {"loss": "squared", "l1": 0.5, "penalty": "squares", "start": 0.25}
    curves = study.run(problem=problem, figures=[{"name": "f", "y": "x0"}], **EXACT)
    assert (curves["x0"][0], curves["objective"].iloc[-1]) == (0.25, pytest.approx(ridge(0.5)))


def test_every_measure_is_its_formula(study):
    (A, y), (B, z) = small_data(), small_data(1, columns=24)
    lines = lambda M, labels: "".join(  # noqa: E731
        f"{label} " + " ".join(f"{j + 1}:{v}" for j, v in enumerate(row) if v) + "\n"
        for row, label in zip(M.toarray(), labels, strict=True)
    )
    study.write("train.svm", lines(A, np.where(y > 0, 7, 3)))
    study.write("test.svm", lines(B, np.where(z > 0, 7, 3)))
    log = ["loss", "test_loss", "accuracy", "Test_Accuracy", "distance", "gradient_norm", "kkt"]
    problem = {"l1": 0.01, "l2": "1/n", "intercept": True}
    data = {"path": "train.svm", "test": "test.svm"}
    curves = study.run(dataset=data, problem=problem, log=log, solvers=["pg"], save_solutions=True)
    with np.load(study.out / "solutions.npz") as saved:
        best, x, _ = saved.values()
    trained, tested = A @ x[:-1] + x[-1], B @ x[:24] + x[-1]
    expected = {
        "loss": np.log1p(np.exp(-y * trained)).mean(),
        "test_loss": np.log1p(np.exp(-z * tested)).mean(),
        "accuracy": np.mean(np.sign(trained) == y),
        "test_accuracy": np.mean(np.sign(tested) == z),
        "distance": np.linalg.norm(x - best),
        "gradient_norm": curves["kkt"].iloc[-1],
        "nnz": np.count_nonzero(x[:-1]),
        "l2": 1 / 60,
    }
    assert curves.iloc[-1][list(expected)].to_dict() == pytest.approx(expected, abs=1e-14)
    keys = {"log": log, "test": (B, z), "passes": 6, **problem}
    solved = solve(A, y, "pg", **keys)
    assert solved.curve.iloc[-1]["distance"] == pytest.approx(expected["distance"], abs=1e-6)
    assert solved.curve.iloc[-1]["test_loss"] == pytest.approx(expected["test_loss"], abs=1e-14)
    assert [*solved.coefficients, solved.intercept] == pytest.approx(x, abs=1e-14)


def test_a_start_is_drawn_for_each_trial_and_is_the_same_for_every_solver(study):
    problem = {"l1": 0.01, "start": {"normal": 1}}
    curves = study.run(problem=problem, solvers=["pg", "svrg"], figures=[{"name": "passes"}])
    starts = curves[curves["epoch"] == 0].pivot_table("objective", "trial", "solver")
    assert (starts["pg"].equals(starts["svrg"]), starts["pg"].is_unique) == (True, True)
    assert set(curves[curves["epoch"] == 0]["relative_suboptimality"]) == {1}
    solved = solve(*small_data(), "pg", passes=1, **problem)
    assert solved.curve["objective"][0] == starts["pg"][0]


def test_a_start_from_a_file_or_a_number_is_moved_within_the_bounds(study):
    np.save(study.folder / "x0.npy", np.full((25, 1), 3, np.float32))
    expected = Problem(*small_data(), l1=0.01).objective(np.ones(25))
    for start in (3, {"path": "x0.npy"}, {"uniform": [2, 4]}):
        problem = {"l1": 0.01, "penalty": {"upper": 1}, "start": start}
        assert study.run(problem=problem, solvers=["pg"])["objective"][0] == expected


def test_l2_as_a_share_of_the_smoothness(study):
    curves = study.run(problem={"l2": {"of_smoothness": 0.01}})
    assert curves["l2"][0] == pytest.approx(0.01 * small_data()[0].power(2).sum(1).max() / 4)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"log": ["test_loss"]}, "test_loss needs test data"),
        ({"log": ["acuracy"]}, "did you mean 'accuracy'"),
        ({"figures": [{"name": "f", "y": "acuracy"}]}, "did you mean 'accuracy'"),
        ({"log": [{"file": "m.py", "name": "time"}]}, "cannot be called 'time'"),
        ({"log": [{"file": "m.py", "k": 1}]}, "unexpected keyword argument 'k'"),
        ({"log": "accuracy", "dataset": "three.svm", "problem": {"loss": "squared"}}, "3 values"),
        ({"log": "test_loss", "dataset": {"path": "small.svm", "test": "three.svm"}}, "label 2"),
        ({"problem": {"loss": {"name": "huber", "delt": 1}}}, "did you mean 'delta'"),
        ({"problem": {"loss": {"file": "m.py"}}}, "has no subclass of Loss"),
        ({"problem": {"penalty": "group_lasso"}}, "needs the key 'groups'"),
        ({"problem": {"penalty": {"weights": [1, 2]}}}, "25"),
        ({"problem": {"start": [1, 2]}}, "start has 2 values, for 25 columns"),
        ({"problem": {"start": {"path": "m.py"}}}, "not a vector of numbers"),
        ({"problem": {"loss": "hinge", "l2": {"of_smoothness": 1}}, "solvers": "sdca"}, "smooth"),
        ({"problem": {"l1": 1, "intercept": True}, "solvers": "mine.py"}, "Methods that can: adsg"),
        ({"problem": {"l1": 1, "start": 1}, "solvers": "liblinear"}, "Methods that can: adsg"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_cannot_work_is_refused_before_the_run(study, changes, cause):
    study.write("m.py", "def first(x, problem): return x[0]")
    study.write("three.svm", "1 1:1\n2 1:1\n3 1:1\n")
    study.solver(RANDOM_WALK)
    assert cause in study.refusal(**changes)


def test_a_test_label_that_training_lacks_is_refused_unless_it_is_classed(study):
    study.write("train.svm", "1 1:1\n2 2:1\n")
    study.write("test.svm", "1 1:1\n2 2:1\n3 1:1\n")
    data = {"path": "train.svm", "test": "test.svm"}
    message = study.refusal(dataset=data, log=["test_accuracy"])
    assert "the test data has the label 3, which the training data lacks" in message
    curves = study.run(dataset=data | {"positive": 2}, log=["test_accuracy"], solvers=["svrg"])
    assert (ends(curves)["test_accuracy"] == 1).all()


def test_the_huber_example_says_that_its_table_is_synthetic_but_not_that_yours_is(study):
    study.write("mine.csv", "a,b,price\n1,2,3\n2,1,5\n4,4,4\n")
    flags = {"solver": "L-BFGS", "passes": 2, "trials": 1, "plot": False}
    assert set(run("example_huber", **flags)["data_kind"]) == {"synthetic"}
    assert set(run("example_huber", dataset="mine.csv", **flags)["data_kind"]) == {"real"}


def test_data_in_memory_gives_the_result_of_its_file(study):
    A, y = small_data()
    frame = pd.DataFrame(A.toarray()).add_prefix("x").assign(sick=np.where(y > 0, "yes", "no"))
    from_file = study.run()
    for data in ({"A": A, "y": y}, {"X": frame, "target": "sick", "positive": "yes"}):
        assert_same(run(BASE | {"dataset": data | {"name": "small"}}, plot=False), from_file)


def test_a_baseline_of_another_start_is_refused(study):
    study.run()
    assert study.cli("baseline", study.out, "--out", "baseline.yaml").status == 0
    study.run(problem=BASE["problem"] | {"start": 0.5})
    status, _, err = study.cli("check", study.out, "--against", "baseline.yaml")
    assert (status, "start 0.5" in err) == (2, True)


@pytest.mark.parametrize(
    ("name", "keys", "problem", "optimum"),
    [
        ("heart_scale", {}, {"l1": 0.01, "intercept": True}, 0.4119981287),
        ("heart_scale", {}, {"loss": "squared_hinge", "l2": 0.01}, 0.2272122234),
        (
            "heart_scale",
            {},
            {"l1": 0.02, "penalty": {"name": "group_lasso", "groups": 4}},
            0.4329184908,
        ),
        ("housing_scale", {}, {"loss": {"name": "huber", "delta": 2}, "l1": 0.01}, 5.550549246),
        ("housing_scale", {}, {"loss": "squared", "l1": 0.1, "intercept": True}, 15.28553186),
        ("housing_scale", {}, {"loss": "squared", "l1": 0.1, "penalty": {"lower": 0}}, 57.89215276),
        (
            "housing_scale",
            {"transform": ["standardize", "bias"]},
            {"loss": "squared", "l2": 0.01},
            13.71810723,
        ),
    ],
)
def test_a_config_reaches_the_optimum_of_a_conic_solver(
    study, real_data, name, keys, problem, optimum
):
    data = {"path": str(next(real_data.glob(f"{name}*")))} | keys
    budget = {"tol": 1e-11, "passes": 20000}
    last = study.run(dataset=data, problem=problem, solvers="apg", trials=1, budget=budget).iloc[-1]
    assert (last["optimum"], last["certified"]) == (pytest.approx(optimum, abs=1e-8), True)
    assert last["objective"] == pytest.approx(optimum, abs=1e-7)


def test_the_test_set_of_a9a(study, real_data):
    data = {"path": str(real_data / "a9a.bz2"), "test": str(real_data / "a9a.t.bz2")}
    study.write("norm.py", "def norm(x, problem): return (x @ x) ** 0.5")
    keys = {"dataset": data, "solvers": "pg", "trials": 1, "budget": {"passes": 1}}
    study.run(problem={"l2": 1e-4}, save_solutions=True, **keys)
    with np.load(study.out / "solutions.npz") as saved:
        np.save(study.folder / "best.npy", next(iter(saved.values())))
    log = ["test_loss", "test_accuracy", "norm.py"]
    first = study.run(problem={"l2": 1e-4, "start": {"path": "best.npy"}}, log=log, **keys).iloc[0]
    assert first[["optimum", "test_loss"]].tolist() == pytest.approx(
        [0.324506924714, 0.323826193], abs=1e-8
    )
    assert (first["norm"], first["test_accuracy"]) == (
        pytest.approx(5.355032, abs=1e-6),
        13838 / 16281,
    )


def test_a_run_warns_of_a_librarys_damped_intercept(study):
    study.run(problem={"loss": "logistic", "l1": 0.01, "intercept": True}, solvers=["sklearn_saga"])
    assert "intercept's step by 0.01" in study.last.err
