"""The checks find each planted fault, and none in a correct method. They run in this process.

benchmarks/verification.py plants every fault in every method, and tries ten seeds.
"""

import numpy as np
import pytest

from adsg_bench.native import kernel
from adsg_bench.runner.jobs.specs import sealed
from adsg_bench.runner.verification.checks import findings_of
from adsg_bench.runner.verification.curves import check_against
from adsg_bench.runner.verification.findings import Finding, Outcome, Verification
from adsg_bench.runner.verification.interpreter import Interpreter
from adsg_bench.runner.verification.method import MethodUnderTest
from adsg_bench.runner.verification.passes import check_passes
from adsg_bench.runner.verification.recording import Recorder
from adsg_bench.solvers import LIBRARIES, SOLVERS, Solver, Step, Svrg

from . import plain
from .compiled import CompiledFormula, CompiledSarah
from .specimens import (
    TEMPLATES,
    findings_on_the_fault,
    names_the_fault,
    template,
    title,
    under_test,
)

pytestmark = pytest.mark.slow

IN_BOTH_FORMS = [
    *("full uncharged", "two as one", "cumulative", "samples", "l2 twice", "no prox", "threshold"),
    *("np.random", "fixed seed", "state", "index", "empty row"),
]
PLANTED = [
    *((plain.Svrg, {"fault": fault}) for fault in IN_BOTH_FORMS if fault != "two as one"),
    *((CompiledSarah, {"fault": fault}) for fault in IN_BOTH_FORMS),
    (plain.Sarah, {"fault": "two as one", "formula": True}),
    (plain.Page, {"fault": "two as one"}),
    (plain.Saga, {"fault": "full uncharged"}),
    (plain.BlockSvrg, {"fault": "full uncharged"}),
    (plain.Workers, {"fault": "one worker", "top": True}),
    (plain.Coordinates, {"fault": "empty column"}),
    (plain.Sgd, {"fault": "prox without step"}),
    (plain.Fista, {"fault": "threshold"}),
    (plain.Coordinates, {"fault": "cumulative"}),
    (plain.Sgd, {"fault": "l2 twice", "decay": 1, "step_scale": 0.05}),
]
HARD_TO_JUDGE = [
    (plain.Svrg, {"slopes_at_snapshot": "free", "formula": True}),
    (plain.Sgd, {"decay": 0.5, "watches": True}),
    (plain.Sgd, {"order": "stored"}),
    (plain.Adam, {"step": 0.05}),
    (plain.Coordinates, {}),
    (plain.BlockSvrg, {}),
    (plain.Fista, {"formula": True}),
    (plain.Workers, {}),
]


def each(specimens):
    return pytest.mark.parametrize(
        ("solver", "params"), specimens, ids=[title(*s) for s in specimens]
    )


def not_ok(findings):
    return [finding for finding in findings if finding.outcome not in (Outcome.OK, Outcome.NOTE)]


@each(PLANTED)
def test_a_planted_fault_is_named(solver, params):
    finding = findings_on_the_fault(solver, params)[-1]
    assert names_the_fault(finding, params["fault"]), finding
    lines = {
        (plain.Svrg, "np.random"): "np.random.randint",
        (plain.Svrg, "index"): "B, before = A[rows], old[rows]",
        (plain.Svrg, "empty row"): "/ np.linalg.norm(A, axis=1)",
        (CompiledSarah, "index"): "new = derivative(loss, row_dot(A, i, x), y[i])",
        (CompiledSarah, "empty row"): "change / norm",
    }
    if (solver, params["fault"]) in lines:
        assert lines[solver, params["fault"]] in finding.text
    if params["fault"] == "l2 twice":
        assert "the problem with 2 times the l2." in finding.text


@each(HARD_TO_JUDGE)
def test_a_correct_method_passes_every_check(solver, params):
    assert not_ok(findings_of(under_test(solver, params))) == []


# tests/solvers/test_libraries.py has the libraries, beside the other tests that compile them.
@pytest.mark.parametrize("name", [name for name in SOLVERS if SOLVERS[name] not in LIBRARIES])
def test_no_built_in_method_raises_an_alarm(name):
    findings = not_ok(findings_of(under_test(SOLVERS[name], {})))
    # The first is charged its Hessian, and the second's bound of 10/L lets it jump to and fro.
    undecided = {"newton": ["passes"], "sps": ["optimum"]}.get(name, [])
    expected = [(check, Outcome.UNDECIDED) for check in undecided]
    assert [(finding.check, finding.outcome) for finding in findings] == expected, findings


def test_parameters_of_ours_that_repeat_work_or_move_the_optimum_raise_no_alarm():
    params = {"log_every": 0.25, "perturbation": 1e-3}
    assert not_ok(findings_of(under_test(SOLVERS["mrbcd"], params))) == []


def test_the_templates_pass_and_agree_draw_for_draw(tmp_path):
    first, second = (MethodUnderTest(template(name, tmp_path)) for name in TEMPLATES)
    assert not_ok(findings_of(first)) == []
    findings = list(findings_of(second, first, "the plain one"))
    assert not_ok(findings) == []
    assert findings[-1].check == "against"


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"step_scale": 0.51}, "differs from that of B at step 1"),
        ({"fault": "samples"}, "`passes`"),
    ],
)
def test_two_versions_that_differ(params, words):
    finding = check_against(under_test(plain.Svrg, {}), under_test(plain.Svrg, params), "B")
    assert finding.outcome is Outcome.FAULT
    assert words in finding.text


def test_several_slopes_for_one_row_are_one_gradient():
    assert not_ok(check_passes(under_test(plain.Implicit, {}))) == []


class Discounted(Svrg):
    def iterate(self, problem, x, rng):
        for step in super().iterate(problem, x, rng):
            yield step._replace(passes=step.passes * 0.9)


def test_calls_are_counted_in_machine_code():
    (finding,) = check_passes(under_test(Discounted, {}))
    assert finding.outcome is Outcome.FAULT
    assert "declares 37.8 passes, and we measure 42.0: 21.0 on all rows" in finding.text


def test_the_recording_loss_has_the_slopes_of_the_plain_one():
    problem = under_test(plain.Svrg, {}).ordinary_problem()
    margins, recorder = np.linspace(-3, 3, 11), Recorder(interprets=False)
    with recorder.installed():
        slopes = problem.loss.derivatives(margins, problem.y[:11])
    np.testing.assert_allclose(slopes, -problem.y[:11] / (1 + np.exp(problem.y[:11] * margins)))
    np.testing.assert_array_equal(recorder.margins, margins)


@pytest.mark.parametrize(
    ("kind", "words"), [("charged", "and charges"), ("free", "does not charge")]
)
def test_slopes_that_are_computed_again_get_a_note(kind, words):
    verdict, note = check_passes(under_test(plain.Svrg, {"slopes_at_snapshot": kind}))
    assert (verdict.outcome, note.outcome) == (Outcome.OK, Outcome.NOTE)
    assert words in note.text


class Hidden(Solver):
    """Gradient descent that never shows its products."""

    declares: str = "1"

    def iterate(self, problem, x, rng):
        A, y, step = np.array(problem.A.toarray()), problem.y, 1 / problem.smoothness()
        for k in range(1, 1000):
            x = problem.prox(x + step * A.T @ (y / (1 + np.exp(y * (A @ x)))) / len(y), step)
            yield Step(x, {"1": 1, "total": k, "samples": len(y)}[self.declares])


@pytest.mark.parametrize(
    ("solver", "params", "outcome", "words"),
    [
        (Hidden, {}, Outcome.UNDECIDED, "cannot be counted"),
        (Hidden, {"declares": "total"}, Outcome.FAULT, "cumulative"),
        (Hidden, {"declares": "samples"}, Outcome.FAULT, "number of samples"),
        (plain.Loopless, {"charges_the_mean": True}, Outcome.UNDECIDED, "expected cost"),
        (
            CompiledFormula,
            {"uses_the_kit": False, "fault": "full uncharged"},
            Outcome.UNDECIDED,
            "a formula that we cannot see",
        ),
    ],
)
def test_work_that_is_not_all_seen(solver, params, outcome, words):
    method = under_test(solver, params)
    method.interpretable = solver is CompiledFormula
    (finding,) = check_passes(method)
    assert finding.outcome is outcome
    assert words in finding.text


class OwnSarah(Solver):
    """SARAH with the labels multiplied into dense rows, which it uses in the given `way`."""

    losses = ("logistic",)

    way: str = "@"
    full: float = 1
    pair: float = 2

    def iterate(self, problem, x, rng):
        Z, n = -(problem.A.todense() * problem.y.reshape(-1, 1)), problem.n
        if self.way == "copy":
            Z = np.array(Z)

        def gradient(Z, x):
            margins = np.einsum("ij,j->i", Z, x) if self.way == "einsum" else Z @ x
            return Z.T @ (1 / (1 + np.exp(-margins))) / len(Z)

        while True:
            v = problem.gradient(x) if self.way == "copy" else gradient(Z, x)
            for rows in rng.integers(n, size=(4, n // 8)):
                last, x = x, problem.prox(x - v, 1.0)
                v = v + gradient(Z[rows], x) - gradient(Z[rows], last)
            x = problem.prox(x - v, 1.0)
            yield Step(x, self.full + self.pair / 2)


@pytest.mark.parametrize(
    ("params", "outcome", "words"),
    [
        ({}, Outcome.OK, "21.0 on all rows at once"),
        ({"full": 0}, Outcome.FAULT, "full gradients are not charged"),
        ({"way": "einsum", "pair": 1}, Outcome.FAULT, "two fresh gradients"),
        # The full gradients that are seen happen to equal the rows that are declared.
        ({"way": "copy", "full": 0}, Outcome.UNDECIDED, "a formula that we cannot see"),
    ],
)
def test_rows_that_hold_their_labels(params, outcome, words):
    (finding,) = check_passes(under_test(OwnSarah, params))
    assert finding.outcome is outcome
    assert words in f"{finding.text} {finding.cause}"


@kernel
def share_of_entries(indptr, i):
    return (indptr[i + 1] - indptr[i]) / indptr[-1]


@kernel
def row_length(A, i):
    return A.indptr[i + 1] - A.indptr[i]


def test_a_negative_row_is_found_in_a_kernel_that_reads_indptr():
    problem = sealed(under_test(plain.Svrg, {}).ordinary_problem())
    A, last, negative = problem.A, np.int64(problem.n - 1), np.int64(-1)
    with Interpreter().installed():
        assert share_of_entries(A.indptr, last) == A[[last]].nnz / A.nnz
        with pytest.raises(IndexError, match="row -1 is out of bounds"):
            share_of_entries(A.indptr, negative)
        with pytest.raises(IndexError, match="row -1 is out of bounds"):
            row_length(problem.rows, negative)


@pytest.mark.parametrize(
    ("check", "outcome", "start"),
    [
        ("passes", Outcome.OK, "No fault was found in A."),
        ("passes", Outcome.UNDECIDED, "A is only partly checked. Not decided: passes."),
        ("passes", Outcome.FAULT, "A has a fault."),
        ("against", Outcome.FAULT, "A does not match the other version."),
    ],
)
def test_the_last_line_claims_no_more_than_is_known(check, outcome, start):
    report = str(Verification("A", (Finding(check, outcome, "Seen."),)))
    assert report.splitlines()[-1].startswith(start)


@pytest.mark.parametrize(
    ("gradient", "outcome"), [("smooth_gradient", Outcome.OK), ("gradient", Outcome.FAULT)]
)
def test_a_method_that_accepts_a_smooth_penalty_must_step_along_it(gradient, outcome):
    class Descent(Solver):
        accepts = ("smooth_penalty",)

        def iterate(self, problem, x, rng):
            eta = 1 / problem.smoothness()
            while True:
                x = problem.prox(x - eta * getattr(problem, gradient)(x), eta)
                yield Step(x, 1)

    *_, last = findings_of(under_test(Descent, {}))
    assert (last.outcome, last.text[:21]) == (outcome, "With a smooth penalty")
