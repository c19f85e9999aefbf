"""What a solver is given, and what it is spared, by what it says that it needs."""

from typing import ClassVar

import pytest

from adsg_bench.problems import Formulation, Loss
from adsg_bench.runner import solve
from adsg_bench.solvers import ALIASES, SOLVERS, Solver, Step

from .cases import EVERY_LOSS, every_penalty, make_problem

PENALTIES = every_penalty(9)
PAPERS = "adsg", "avrbcd", "mrbcd", "approx"


class Mine(Loss):
    smoothness = 1.0

    def value(self, m, y):
        return (m - y) ** 2

    def derivative(self, m, y):
        return 2 * (m - y)


class Impostor(Mine):
    name = "squared"


class Silent(Solver):
    """It says nothing of its needs."""


class Lenient(Solver):
    def refusal(self, loss, l1, l2):
        return None if l2 else f"{loss.upper()} needs l2"


class Rewritten(SOLVERS["svrg"]):
    def iterate(self, problem, x, rng):
        yield from ()


class Open(Solver):
    needs = ("smooth_loss",)


NEWER = [
    Formulation("huber", l2=1),
    Formulation(Mine, l2=1),
    Formulation(Impostor, l2=1),
    Formulation("squared", l2=1, intercept=True),
    *(Formulation("squared", 1, 1, penalty) for penalty in PENALTIES.values() if not penalty.plain),
]


@pytest.mark.parametrize("solver", [Silent(), Lenient(), Rewritten()])
def test_a_solver_that_states_no_needs_gets_nothing_that_it_cannot_know_of(solver):
    assert solver.refusal_of(Formulation("logistic", 1, 1, start=True)) is None
    assert all(solver.refusal_of(asked) for asked in NEWER)


def test_its_own_losses_and_refusal_still_decide_the_rest():
    class Listed(Solver):
        losses = ("hinge", "huber", "Mine")

    assert Silent().refusal("hinge", 0, 1) == "it needs the logistic or squared loss, not hinge"
    assert Lenient().refusal_of(Formulation("hinge", l2=1)) is None
    assert Lenient().refusal_of(Formulation("hinge")) == "HINGE needs l2"
    refused = [bool(Listed().refusal_of(Formulation(loss))) for loss in ("huber", Mine, "squared")]
    assert refused == [False, False, True]


@pytest.mark.parametrize("solver", [Open(), *(SOLVERS[name]() for name in PAPERS)])
def test_one_that_needs_only_a_smooth_loss_gets_all_the_rest(solver):
    assert [solver.refusal_of(asked) for asked in NEWER] == [None] * len(NEWER)
    assert {loss.name for loss in EVERY_LOSS if loss.smooth} <= set(solver.losses)


@pytest.mark.parametrize(
    ("name", "params", "asked", "words"),
    [
        ("svrg", {}, Formulation("hinge", l2=1), "not hinge"),
        (
            "asgcd",
            {},
            Formulation("huber", 1, 0, PENALTIES["group_lasso"]),
            "group_lasso(groups=2)",
        ),
        ("asgcd", {}, Formulation("huber", 1, 0, PENALTIES["box"]), "bounds"),
        ("approx", {"threads": 2}, Formulation("huber", 1, 0, PENALTIES["group_lasso"]), "each"),
        ("approx", {}, Formulation("hinge", l2=1, intercept=True), "intercept"),
        ("approx", {}, Formulation("hinge", l2=1, start=True), "only from 0"),
        (
            "adsg",
            {"schedule": "strongly_convex"},
            Formulation("huber", 0, 1, "l1", True),
            "intercept",
        ),
        ("adsg", {"schedule": "smooth"}, Formulation("huber", 0, 1, PENALTIES["box"]), "bounds"),
        ("liblinear", {}, Formulation(Impostor, l2=1), "not your squared"),
        ("liblinear", {}, Formulation("logistic", l2=1, intercept=True), "intercept"),
    ],
)
def test_a_refusal_names_what_is_missing(name, params, asked, words):
    assert words in SOLVERS[name](**params).refusal_of(asked)


class Bumpy(Mine):
    convex = False


class Softmax(Mine):
    _multiclass = True


def test_a_further_kind_of_problem_is_given_only_to_a_solver_that_accepts_it():
    class Willing(Open):
        accepts = ("nonconvex", "multiclass")

    class Mistyped(Open):
        accepts = ("nonconvex", "multi_class")

    for loss, kind in (Bumpy, "nonconvex"), (Softmax, "multiclass"):
        assert f'accepts = ("{kind}",)' in Open().refusal_of(Formulation(loss))
        assert Willing().refusal_of(Formulation(loss)) is None
        assert "'multi_class'" in Mistyped().refusal_of(Formulation(loss))


def test_a_solver_with_its_own_refusal_of_must_opt_in_too():
    class Older(Open):
        def refusal_of(self, asked):
            return None

        def iterate(self, problem, x, rng):
            yield Step(x - problem.gradient(x), 1)

    data = [[1.0], [2.0]], [1.0, -1.0]
    with pytest.raises(ValueError, match=r'accepts = \("nonconvex", "smooth_penalty"\)'):
        solve(*data, Older, loss="squared", l1=0.1, penalty="bounded_l2")


@pytest.mark.parametrize(
    "line", ["accepts: int = 3", "accepts: ClassVar = ('csr',)", "def accepts(self): return True"]
)
def test_an_older_solver_may_have_its_own_accepts(line):
    names = {"Open": Open, "ClassVar": ClassVar, "__name__": "__main__"}
    exec(f"class Older(Open):\n    {line}", names)
    assert names["Older"]().accepts
    assert names["Older"]().refusal_of(Formulation("squared")) is None
    assert names["Older"]().refusal_of(Formulation(Bumpy))


@pytest.mark.parametrize(
    "line", ["convex: bool = False", "convex: ClassVar = False", "def convex(self): return False"]
)
def test_an_older_loss_may_have_its_own_convex(line):
    names = {"Mine": Mine, "ClassVar": ClassVar, "__name__": "__main__"}
    exec(f"class Older(Mine):\n    {line}", names)
    assert names["Older"]().convex is not True
    assert Open().refusal_of(Formulation(names["Older"])) is None


def test_an_unknown_need_is_an_error_where_the_class_is_defined():
    with pytest.raises(TypeError, match=r"unknown need 'smooth'.*smooth_loss"):
        type("Typo", (Solver,), {"needs": ("smooth",), "__module__": __name__})


def test_an_alias_leads_to_a_method_and_hides_none():
    assert ALIASES["fista"] == "apg"
    assert set(ALIASES.values()) <= set(SOLVERS)
    assert not set(ALIASES) & set(SOLVERS)


@pytest.mark.parametrize("name", ["svrg", "saga", "katyusha", "adsg", "avrbcd", "mrbcd", "asbcd"])
def test_auto_takes_the_lazy_kernel_for_wide_sparse_data_and_the_plain_penalty(name):
    def kernel(*data, **keywords):
        return SOLVERS[name]().resolve(make_problem(*data, l1=0.01, **keywords)).kernel

    assert kernel(20, 20_000, 5e-4) == kernel(20, 20_000, 5e-4, intercept=True) == "lazy"
    assert kernel(20, 50, 1.0) == kernel(20, 20_000, 5e-4, penalty=PENALTIES["l1"]) == "dense"


@pytest.mark.filterwarnings("ignore:Field name")
@pytest.mark.parametrize("base", ["Solver", "SOLVERS['svrg']"])
@pytest.mark.parametrize("line", ["needs: int = 3", "needs: str = 'time'", "needs = 3"])
def test_a_solver_of_the_first_release_may_have_its_own_needs(base, line):
    code = f"class Mine({base}):\n    {line}\n    def iterate(self, problem, x, rng):\n"
    names = {"Solver": Solver, "SOLVERS": SOLVERS, "Step": Step, "__name__": "__main__"}
    exec(f"{code}        yield Step(x + len(str(self.needs)), 1)", names)
    x = solve([[1.0]], [1.0], names["Mine"], loss="squared", passes=1).x
    assert x == (4 if "time" in line else 1)
    assert "with `needs`" in names["Mine"]().refusal_of(Formulation("squared", intercept=True))


def test_another_method_is_not_taken_for_a_mistyped_name():
    with pytest.raises(ValueError, match=r"not built in.*'lbfgs', which is another method"):
        solve([[1.0]], [1.0], "BFGS")
    with pytest.raises(ValueError, match="did you mean 'lbfgs'"):
        solve([[1.0]], [1.0], "lbgfs")
