"""`verify` on a user's method that accepts a margin for each class."""

import numpy as np
import pytest
from scipy.special import softmax

from adsg_bench.native import class_derivatives, kernel, prox, row_add_outer, row_margins
from adsg_bench.runner.verification.checks import findings_of
from adsg_bench.runner.verification.findings import Outcome
from adsg_bench.solvers import Solver, Step

from .specimens import under_test


class Descent(Solver):
    """It takes every loss, and has its fault only where there are several margins."""

    accepts = ("multiclass",)
    fault: str = ""

    def iterate(self, problem, x, rng):
        step = 1 / problem.smoothness()
        while True:
            if problem.K == 1:
                x = problem.prox(x - step * problem.gradient(x), step)
                yield Step(x, 1)
                continue
            margins = problem.A @ x.reshape(-1, problem.K)
            slopes = softmax(margins, axis=1) - np.eye(problem.K)[problem.y]
            gradient = (problem.A.T @ slopes).ravel() / problem.n
            if self.fault == "l2 twice":
                gradient += problem.l2 * x
            x = problem.prox(x - step * gradient, step)
            yield Step(x, 0.5 if self.fault == "half a pass" else 1)


@kernel
def svrg_epoch(A, y, loss, penalty, rows, snapshot, step, x, slopes):
    for i in rows:
        row_margins(A, i, x, slopes)
        class_derivatives(loss, slopes, y[i])
        for k in range(len(slopes)):
            slopes[k] -= snapshot.slopes[i, k]
        row_add_outer(A, i, -step, slopes, x)
        for j in range(len(x)):
            x[j] -= step * snapshot.gradient[j]
        prox(penalty, x, step)


class CompiledSvrg(Solver):
    accepts = ("multiclass",)
    losses = ("multinomial",)
    fault: str = ""

    def iterate(self, problem, x, rng):
        parts = problem.rows, problem.y, problem.compiled_loss, problem.compiled_penalty
        step = 0.3 / problem.sample_smoothness()
        while True:
            rows = rng.integers(problem.n, size=problem.n)
            room = np.empty(problem.K + (self.fault == "index"))
            svrg_epoch(*parts, rows, problem.linearise(x.copy()), step, x, room)
            yield Step(x, 1 if self.fault == "full uncharged" else 2)


@pytest.mark.slow
@pytest.mark.parametrize("solver", [Descent, CompiledSvrg])
def test_a_correct_method_raises_no_alarm(solver):
    findings = list(findings_of(under_test(solver, {})))
    assert {finding.outcome for finding in findings} == {Outcome.OK}
    assert "With the multinomial loss it reaches the optimum." in [each.text for each in findings]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("solver", "fault", "words"),
    [
        (Descent, "l2 twice", "l2 is in both the gradient and the prox"),
        (Descent, "half a pass", "With the multinomial loss: In"),
        (CompiledSvrg, "full uncharged", "full gradients are not charged"),
        (CompiledSvrg, "index", "An index is out of range"),
    ],
)
def test_a_fault_on_many_classes_is_named(solver, fault, words):
    findings = findings_of(under_test(solver, {"fault": fault}))
    first = next(finding for finding in findings if finding.outcome is Outcome.FAULT)
    assert words in f"{first.text} {first.cause}"
