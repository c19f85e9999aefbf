"""Every kind of part works from one file, inside the code or outside it, in every form of entry."""

import inspect
import json
import shutil
import sys
from importlib import import_module
from pathlib import Path

import pytest

from adsg_bench.datasets.formats import FORMAT
from adsg_bench.datasets.transforms import TRANSFORM
from adsg_bench.plugins import PartEntry, PluginError
from adsg_bench.problems import Problem
from adsg_bench.problems.losses import LOSS
from adsg_bench.problems.measures.base import MEASURE
from adsg_bench.problems.penalties import PENALTY
from adsg_bench.runner import run, solve
from adsg_bench.solvers.base import SOLVER

pytestmark = pytest.mark.slow

KINDS = {kind.noun: kind for kind in (SOLVER, LOSS, PENALTY, MEASURE, TRANSFORM, FORMAT)}
FILES = {
    "solver": """
from adsg_bench.solvers import Solver, Step

class Descent(Solver):
    needs = ("smooth_loss",)
    rate: float = 0.1

    def iterate(self, problem, x, rng):
        while True:
            x = problem.prox(x - self.rate * problem.gradient(x), self.rate)
            yield Step(x, passes=1)
""",
    "loss": """
import numpy as np
from adsg_bench.problems import Loss

class LogCosh(Loss):
    name = "log_cosh"
    smoothness = 1.0

    def value(self, m, y):
        return np.logaddexp(m - y, y - m) - np.log(2)

    def derivative(self, m, y):
        return np.tanh(m - y)
""",
    "penalty": """
from adsg_bench.problems import SeparablePenalty

class Squares(SeparablePenalty):
    def value(self, x):
        return x**2 / 2

    def prox(self, v, threshold, j):
        return v / (1 + threshold)
""",
    "measure": """
from adsg_bench.problems.measures import Measure

class First(Measure):
    name = "first"

    def value(self, x, setting):
        return x[0]
""",
    "transform": """
from adsg_bench.datasets import Transform

class Halve(Transform):
    def fit(self, A, y, rng):
        return lambda A, y: (A / 2, y)
""",
    "format": """
import json
from adsg_bench.datasets import Format

class Lists(Format):
    suffixes = (".lists",)

    def read(self, request):
        return tuple(json.loads(request.path.read_text()))
""",
}
CLASSES = {noun: text.partition("class ")[2].partition("(")[0] for noun, text in FILES.items()}
NAMES = dict(zip(FILES, ["descent", "log-cosh", "squares", "first", "halve", "lists"], strict=True))
DATA = [[[2, 0], [0, 4], [2, 2]], [1, -1, 1]]
FIRST_AFTER_A_STEP = 0.1 * (2 / 3 * 0.7615941559557649) / (1 + 0.1 * 0.5)
"""From x = 0: the rate times the mean of tanh(y)·a/2 in the first column, through the prox."""


def config_of(entries):
    data = {"path": "data.lists", "format": entries["format"], "transform": entries["transform"]}
    return {
        "dataset": data,
        "problem": {"loss": entries["loss"], "penalty": entries["penalty"], "l1": 0.5},
        "solvers": [entries["solver"]],
        "log": [entries["measure"]],
        "budget": {"passes": 1},
        "trials": 1,
    }


@pytest.fixture
def outside(tmp_path, monkeypatch):
    """A folder on sys.path with the six files, which a package there also offers by name."""
    monkeypatch.chdir(tmp_path)
    Path("data.lists").write_text(json.dumps(DATA))
    package = Path("my_parts-1.dist-info")
    package.mkdir()
    (package / "METADATA").write_text("Name: my_parts\nVersion: 1\n")
    points = ""
    for noun, text in FILES.items():
        Path(f"my_{noun}.py").write_text(text)
        group = KINDS[noun].packages[0].rpartition(".")[2]
        points += f"[adsg_bench.{group}]\n{NAMES[noun]} = my_{noun}:{CLASSES[noun]}\n"
    (package / "entry_points.txt").write_text(points)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    for noun in FILES:
        sys.modules.pop(f"my_{noun}", None)


def class_of(noun):
    return getattr(import_module(f"my_{noun}"), CLASSES[noun])


FORMS = {
    "path": lambda noun: f"my_{noun}.py",
    "path and class": lambda noun: f"my_{noun}.py:{CLASSES[noun]}",
    "file": lambda noun: {"file": f"my_{noun}.py"},
    "file and class": lambda noun: {"file": f"my_{noun}.py", "class": CLASSES[noun].lower()},
    "offered": lambda noun: NAMES[noun].upper(),
    "offered, as a mapping": lambda noun: {"name": NAMES[noun]},
    "class": class_of,
    "class in a mapping": lambda noun: {"class": class_of(noun)},
    "instance": lambda noun: class_of(noun)(),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_kind_takes_every_form_of_entry(outside, form):
    curves = run(config_of({noun: form(noun) for noun in FILES}), plot=False)
    (column,) = [name for name in curves if name.lower() == "first"]
    assert curves[column].tolist() == pytest.approx([0, FIRST_AFTER_A_STEP])

    problem = Problem([[1.0]], [0.0], form("loss"), l1=1, penalty=form("penalty"))
    assert problem.objective([1.0]) == pytest.approx(0.4337808304830271 + 0.5)


def test_the_same_files_work_inside_and_leave_the_built_in_parts_working(checkout):
    for noun, text in FILES.items():
        folder = checkout.root.joinpath(*KINDS[noun].packages[0].split(".")[1:])
        (folder / "mine.py").write_text(text)
    functions = {
        "problems/measures/last.py": "def last(x, problem):\n    return x[-1]\n",
        "datasets/transforms/same.py": "def same(A, y, rng):\n    return A, y\n",
    }
    for file, text in functions.items():
        (checkout.root / file).write_text(text)
    (checkout.work / "data.lists").write_text(json.dumps(DATA))
    config = config_of(NAMES)
    config["dataset"] = {"path": "data.lists", "transform": ["halve", "same"]}
    config["log"] += ["last"]
    first, last, logistic = checkout.python(f"""
        from adsg_bench.runner import run, solve
        curves = run({config}, plot=False)
        print(*curves[["first", "last"]].iloc[-1], solve(*{DATA}, "svrg", passes=2).objective)
    """).split()
    assert float(first) == pytest.approx(FIRST_AFTER_A_STEP)
    assert float(last) == pytest.approx(-FIRST_AFTER_A_STEP / 2)
    assert float(logistic) == solve(*DATA, "svrg", passes=2).objective


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_the_file_of_every_built_in_part_loads_outside(kind, tmp_path):
    assert len(kind.built_in) > 1
    for name, part in kind.built_in.items():
        file = shutil.copy(inspect.getfile(part), tmp_path / f"copy_of_{name}.py")
        copy = kind.find(PartEntry(file=file)).load()
        assert (copy.name, copy is part) == (name, False)


def test_a_built_in_loss_outside_gives_the_same_iterates(tmp_path):
    file = shutil.copy(inspect.getfile(LOSS.built_in["logistic"]), tmp_path / "copy.py")
    inside = solve(*DATA, "pg", loss="logistic", passes=3)
    assert solve(*DATA, "pg", loss={"file": file}, passes=3).x == pytest.approx(inside.x, abs=1e-15)


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_every_kind_says_what_a_class_lacks(kind):
    unfinished = type("Unfinished", (kind.base,), {"__module__": __name__})
    with pytest.raises(PluginError, match=f"the {kind.noun} Unfinished must define"):
        kind.find(PartEntry.model_validate(unfinished))
    with pytest.raises(PluginError, match=f"dict is not a .*subclass of {kind.base.__name__}"):
        kind.find(PartEntry.model_validate(dict))


@pytest.mark.usefixtures("outside")
@pytest.mark.parametrize(
    ("noun", "newer", "older"),
    [
        ("solver", "sps", "svrg"),
        ("measure", "gradient_mapping", "gradient_norm"),
        ("transform", "max_abs", "scale"),
        ("transform", "random_features", "bias"),
    ],
)
def test_a_package_keeps_a_name_that_it_may_have_had_before_us(noun, newer, older):
    kind = KINDS[noun]
    assert kind.named(newer).built_in
    group, theirs = kind.packages[0].rpartition(".")[2], f"my_{noun}:{CLASSES[noun]}"
    points = f"[adsg_bench.{group}]\n{newer} = {theirs}\n{older} = {theirs}\n"
    Path("my_parts-1.dist-info/entry_points.txt").write_text(points)
    assert (kind.named(newer).built_in, kind.named(older).built_in) == (False, True)


@pytest.mark.parametrize(("base", "field"), [("Solver", "momentum"), ("WithBatch", "batch")])
def test_a_parameter_without_a_type_gets_plain_advice(tmp_path, base, field):
    file = tmp_path / "untyped.py"
    file.write_text(
        "from adsg_bench.solvers import Solver\n"
        "class WithBatch(Solver):\n    batch: int = 1\n"
        f"class Mine({base}):\n    {field} = 16\n"
    )
    config = {"dataset": "digits-sparse", "problem": {"loss": "logistic"}}
    with pytest.raises(ValueError, match=f"`{field}` has no type.*`{field}: int = 32`"):
        run(config | {"solvers": [{"file": str(file)}]}, out=tmp_path / "out")
