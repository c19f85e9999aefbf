"""What results keep of the code that made them, and what `merge` and `check` make of that."""

import hashlib
import subprocess
from importlib.metadata import version

import pytest

from .studies import RANDOM_WALK

pytestmark = pytest.mark.slow


def test_results_keep_each_file_of_the_users_that_ran(study):
    study.write("helper.py", "STEP = 1")
    study.write("late.py", "")
    study.write("double.py", "def double(A, y, rng): return 2 * A, y")
    runs_late = "import runpy; runpy.run_path('la' + 'te.py')"
    mine = study.solver(f"{runs_late}\nyield Step(x, 1)", top="import helper")
    study.run(solvers=[mine], dataset={"path": "small.svm", "transform": "double.py"})
    files = {entry["name"]: entry for entry in study.metadata()["files"]}
    assert set(files) == {"mine.py", "helper.py", "late.py", "double.py"}
    for name, entry in files.items():
        content = (study.folder / name).read_bytes()
        assert (study.out / entry["copy"]).read_bytes() == content
        assert entry["sha256"] == hashlib.sha256(content).hexdigest()


def test_results_have_the_versions_that_their_trials_ran_on(study, monkeypatch):
    study.run(solvers=["pg"])
    assert "scikit-learn" not in study.metadata()["packages"]
    late_import = "__import__('hypo' + 'thesis')\nyield Step(x, 1)"
    study.run(solvers=["pg", study.solver(late_import)])
    assert study.metadata()["packages"]["hypothesis"] == version("hypothesis")
    monkeypatch.setattr("adsg_bench.plugins.libraries._version", lambda package: "99")
    study.run(solvers=["pg"])
    assert study.metadata()["packages"]["numpy"] == version("numpy")
    study.run(solvers=["pg", "svrg"])
    assert study.metadata()["packages"]["numpy"] == f"{version('numpy')}; 99"


def test_results_have_the_commit_of_the_studys_repository(study):
    def git(*arguments):
        author = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
        return subprocess.check_output(["git", *author, *arguments], text=True).strip()

    git("init", "--quiet")
    git("add", "study.yaml")
    git("commit", "--quiet", "--no-gpg-sign", "--message", "A study")
    study.run()
    assert study.metadata()["study_commit"] == git("rev-parse", "HEAD")
    study.run(trials=1)
    assert study.metadata()["study_commit"].endswith("-dirty")


def test_merge_refuses_an_edited_solver_but_not_an_edited_comment(study):
    def run_and_merge(body, seed):
        study.config(solvers=[study.solver(body)])
        assert study.attempt("--out", seed, "--seed", seed).status == 0
        return study.cli("merge", 0, seed, "--out", "both", "--no-plot")

    assert run_and_merge(RANDOM_WALK, 0).status == 0
    status, _, err = run_and_merge(RANDOM_WALK.replace("True:", "True:  # A walk."), 1)
    assert (status, "other versions" in err) == (0, False)
    assert len(list(study.folder.glob("both/code/*/mine.py"))) == 2
    status, _, err = run_and_merge(RANDOM_WALK.replace("1.0", "0.5"), 2)
    assert (status, "different versions of mine.py, which the solver mine uses" in err) == (2, True)


SIZE = """
    def size(x, problem, power=1):
        return (abs(x) ** power).sum()
"""


def merged(study, *changes):
    for number, changed in enumerate(changes):
        study.config(**{"solvers": ["pg"]} | changed)
        ended = study.attempt("--out", number)
        assert ended.status == 0, ended.err
    return study.cli("merge", 0, 1, "--out", "both", "--no-plot")


def test_merge_refuses_other_keys_of_a_measure_and_other_code_in_another_file(study):
    study.write("size.py", SIZE)
    study.write("other.py", SIZE.replace("sum", "max"))
    size = {"file": "size.py", "name": "size"}
    status, _, err = merged(study, {"log": [size | {"power": 1}]}, {"log": [size | {"power": 2}]})
    assert (status, "the measure size has power = 1 in one, and 2" in err) == (2, True)
    status, _, err = merged(study, {"log": [size]}, {"log": [size | {"file": "other.py"}]})
    assert (status, "different code for the measure size" in err) == (2, True)


@pytest.mark.parametrize("passes", [6, 9], ids=["as long", "longer"])
def test_merge_keeps_a_measure_that_only_the_second_run_logged(study, passes):
    assert merged(study, {"budget": {"passes": passes}}, {"log": ["accuracy", "kkt"]}).status == 0
    both, second = study.curves(study.folder / "both"), study.curves(study.folder / "1")
    assert both["passes"].max() == passes
    columns = ["accuracy", "kkt"]
    assert both[columns].dropna().to_numpy().tolist() == second[columns].to_numpy().tolist()


def test_plot_tells_of_a_solver_or_a_measure_that_was_edited_since_the_run(study, monkeypatch):
    monkeypatch.setattr("adsg_bench.plots.draw", lambda folder, force: [])
    study.write("size.py", SIZE)
    study.run(solvers=[study.solver(RANDOM_WALK)], log=["size.py"])
    study.solver(RANDOM_WALK.replace("True:", "True:  # A walk."))
    assert study.cli("plot", "study.yaml") == (0, "", "")
    study.solver(RANDOM_WALK.replace("1.0", "0.5"))
    study.write("size.py", SIZE.replace("sum", "max"))
    assert "the solver mine and the measure size changed" in study.cli("plot", "study.yaml").err


def test_check_fails_the_same_steps_at_half_their_passes(study):
    random_epochs = """
        while True:
            count = rng.geometric(0.4)
            for _ in range(count):
                x = problem.prox(x - problem.gradient(x), 1.0)
            yield Step(x, count * self.knob)
    """
    mine = study.solver(random_epochs)
    study.run(solvers=[mine], trials=5, budget={"passes": 30})
    assert study.cli("baseline", study.out, "--out", "baseline.yaml").status == 0
    for knob, seed, status in ((1, 0, 0), (1, 1, 0), (0.5, 0, 1)):
        study.run(solvers=[mine | {"knob": knob}], trials=5, budget={"passes": 30}, seed=seed)
        ended = study.cli("check", study.out, "--against", "baseline.yaml")
        assert (ended.status, "the same steps are charged" in ended.out) == (status, bool(status))


@pytest.mark.parametrize(
    "changes",
    [
        {"dataset": {"path": "small.svm", "test": "other.svm"}},
        {"problem": {"name": "P", "l1": 0.01, "penalty": {"weights": [1] * 25}}},
    ],
    ids=["an unused test file", "weights of 1"],
)
def test_what_changes_no_number_is_no_difference_for_merge_or_check(study, changes):
    study.data("other.svm", seed=1)
    plain = {"problem": {"name": "P", "l1": 0.01}}
    study.run(**plain)
    study.config(**plain | changes)
    assert study.attempt("--out", "changed").status == 0
    assert study.cli("check", "changed", "--against", study.out).status == 0
    assert study.cli("check", study.out, "--against", "changed").status == 0
    assert study.cli("merge", study.out, "changed", "--out", "both", "--no-plot").status == 0


LOSS = """
    from adsg_bench.problems import Loss

    class Mine(Loss):
        smoothness = 1.0

        def value(self, m, y):
            return (m - y) ** 2 / 2

        def derivative(self, m, y):
            return m - y

        def conjugate(self, u, y):
            return u * (u / 2 + y)
"""


def test_merge_refuses_an_edited_loss(study):
    for seed, text in enumerate([LOSS, LOSS.replace("smoothness = 1.0", "smoothness = 2.0")]):
        study.write("loss.py", text)
        study.config(problem={"loss": {"file": "loss.py"}, "l2": 0.1}, solvers=["pg"], trials=1)
        ended = study.attempt("--out", seed, "--seed", seed)
        assert ended.status == 0, ended.err
    status, _, err = study.cli("merge", 0, 1, "--out", "both", "--no-plot")
    assert (status, "loss.py" in err) == (2, True), err
