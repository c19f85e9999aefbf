"""Small problems, every registered loss and penalty, and running a method without the runner."""

import itertools
import pkgutil
from importlib import import_module

import numpy as np
from hypothesis import strategies as st

from adsg_bench.problems import Formulation, Loss, Penalty
from adsg_bench.problems.losses import LOSS
from adsg_bench.problems.penalties import PENALTY
from adsg_bench.runner.verification.small_problems import make_problem


def gathered(package, name):
    """The entries of the list `name` in every module of a package that has one."""
    found = pkgutil.iter_modules(import_module(package).__path__)
    modules = [import_module(f"{package}.{module.name}") for module in found]
    return [entry for module in modules for entry in getattr(module, name, [])]


def example(kind):
    """A part with the first of each field's `examples`."""
    fields = kind.model_fields.items()
    return kind(**{name: field.examples[0] for name, field in fields if field.examples})


EVERY_LOSS = [
    example(kind) for kind in LOSS.built_in.values() if kind.convex and not kind._multiclass
]
"""The convex ones of one margin. test_nonconvex.py and test_multiclass.py have the others."""


def every_penalty(d):
    """Each convex penalty, and the forms whose parameters depend on the number of columns."""
    weights, widths = np.resize([1.5, 0, 0.5, 1], d), np.diff(np.unique([0, 1, d // 2, d]))
    lower = np.resize([-0.1, 0.2, -np.inf], d)  # so 0 is outside the bounds
    by_group = np.resize([1.5, 0, 0.5], len(widths))
    return {name: example(kind) for name, kind in PENALTY.built_in.items() if kind.convex} | {
        "plain": Penalty.of("l1"),
        "weights": Penalty.of({"name": "l1", "weights": weights}),
        "box": Penalty.of({"name": "l1", "weights": weights, "lower": lower, "upper": 0.6}),
        "uneven groups": Penalty.of({"name": "group_lasso", "groups": widths, "weights": by_group}),
    }


def accepted_pairs(solver, d):
    """A problem for each part that the solver takes: each loss, and each penalty with and without
    an intercept. The penalties take turns among the losses, and among l1 with and without l2."""
    weights = [(0.02, 0.03), (0.02, 0.0), (0.0, 0.03)]
    rows = [
        [Formulation(loss, *pair, "l1", intercept) for pair in weights]
        for loss in EVERY_LOSS
        for intercept in (False, True)
    ]
    penalties = [penalty for penalty in every_penalty(d).values() if not penalty.plain]
    for k, (penalty, intercept) in enumerate(itertools.product(penalties, (False, True))):
        losses, pairs = np.roll(np.arange(len(EVERY_LOSS)), k), np.roll(weights[:2], k // 2, 0)
        rows.append(
            [
                Formulation(EVERY_LOSS[i], *map(float, pair), penalty, intercept)
                for i in losses
                for pair in pairs
            ]
        )
    firsts = (next((asked for asked in row if not solver.refusal_of(asked)), None) for row in rows)
    return [asked for asked in firsts if asked]


@st.composite
def problems(draw, losses, l2=True, parts=False):
    """With `parts`, they have any penalty, and may have an intercept."""
    loss, d = draw(st.sampled_from(losses)), draw(st.integers(1, 40))
    svm = Loss.of(loss).has_box_dual
    penalties = [Penalty.of("l1")] * 4 + [*every_penalty(d).values()]
    return make_problem(
        n=draw(st.integers(1, 20)),
        d=d,
        density=draw(st.sampled_from([0.1, 0.3, 0.7, 1.0])),
        loss=loss,
        l1=draw(st.sampled_from([0.0] if svm else [0.01, 0.0, 0.1])),
        l2=draw(st.sampled_from([0.0] * (not svm) + [1e-10, 0.01, 3.0] * l2)),
        penalty=draw(st.sampled_from(penalties)) if parts and not svm else "l1",
        intercept=parts and not svm and draw(st.booleans()),
        seed=draw(st.integers(0, 10**6)),
        gaps=draw(st.booleans()),
    )


def run(solver, problem, seed=0, x=None):
    x = problem.origin() if x is None else x.copy()
    for step in solver.resolve(problem).iterate(problem, x, np.random.default_rng(seed)):
        yield step._replace(x=step.x.copy())


def points(solver, problem, epochs, seed=0, x=None):
    return np.array([step.x for step in itertools.islice(run(solver, problem, seed, x), epochs)])


def after(passes, solver, problem, seed=0):
    """The first step at which that many passes are done."""
    for step in run(solver, problem, seed):
        passes -= step.passes
        if passes <= 0:
            return step
    raise AssertionError("the method stopped")
