"""The wrappers of other libraries, beyond the contract."""

import warnings

import pytest
from sklearn import linear_model
from sklearn.exceptions import ConvergenceWarning

from adsg_bench.problems import ProblemError
from adsg_bench.runner.verification.checks import findings_of
from adsg_bench.solvers import LIBRARIES, SOLVERS
from adsg_bench.solvers.libraries import base, liblinear

from ..verification.specimens import under_test
from .cases import make_problem


def test_only_the_warning_about_convergence_is_silenced_and_others_come_once():
    class Warns:
        def fit(self, X, y):
            warnings.warn("not converged", ConvergenceWarning, stacklevel=1)
            warnings.warn("going away soon", FutureWarning, stacklevel=1)

    with warnings.catch_warnings(record=True, action="always") as caught:
        base.timed_fit(Warns(), None, None)
        base.timed_fit(Warns(), None, None)
    assert [str(each.message) for each in caught] == ["going away soon"]


def test_the_weight_is_alpha_where_scikit_learn_has_replaced_c(monkeypatch):
    class Newer(linear_model.LogisticRegression):
        def __init__(self, alpha=1.0, C="deprecated"):
            self.alpha, self.C = alpha, C

    monkeypatch.setattr(linear_model, "LogisticRegression", Newer)
    assert base.logistic_regression(4.0).get_params() == {"alpha": 4.0, "C": "deprecated"}


def test_liblinear_refuses_the_loss_that_scikit_learn_has_dropped(monkeypatch):
    monkeypatch.setattr(liblinear, "version", lambda package: "1.12.0rc1")
    assert "scikit-learn<1.12" in SOLVERS["liblinear"]().refusal("logistic", 0.1, 0)
    assert SOLVERS["liblinear"]().refusal("hinge", 0, 0.1) is None


@pytest.mark.parametrize(("loss", "layout"), [("logistic", "csr"), ("squared", "csc")])
def test_celer_gets_the_layout_that_it_asks_for(loss, layout):
    pytest.importorskip("celer")
    X, _ = SOLVERS["celer"]().prepare(make_problem(30, 9, 0.3, loss, l1=0.01))
    assert X.format == layout


def test_cyanure_refuses_what_it_would_get_wrong_or_crash_on():
    pytest.importorskip("cyanure")
    cyanure = SOLVERS["cyanure"]()
    assert "acc-svrg" in cyanure.refusal("logistic", 0.1, 0.1)
    with pytest.raises(ProblemError, match="two samples"):
        cyanure.resolve(make_problem(1, 9, 1.0, "squared", l1=0.01))


def test_scikit_learns_damped_intercept_on_sparse_data_has_a_caveat():
    saga, with_intercept = SOLVERS["sklearn_saga"], make_problem(20, 9, 0.2, intercept=True)
    assert "intercept's step by 0.01" in saga().caveat(with_intercept)
    assert saga(layout="dense").caveat(with_intercept) is None
    assert saga().caveat(make_problem(20, 9, 0.2)) is None


@pytest.mark.parametrize("library", LIBRARIES)
def test_verify_finds_no_fault_and_cannot_count_its_passes(library):
    findings = findings_of(under_test(library, {}))
    outcomes = {finding.check: finding.outcome for finding in findings}
    assert outcomes == {"runs": "ok", "seed": "ok", "passes": "cannot decide", "optimum": "ok"}
