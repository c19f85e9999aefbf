"""Faults planted in the real solvers, held to the committed baseline under another seed."""

from pathlib import Path

import pytest

from adsg_bench.runner import run
from adsg_bench.runner.config.document import read_document
from adsg_bench.runner.regression import baseline
from adsg_bench.runner.regression.comparison import compare
from adsg_bench.runner.regression.curves import measure
from adsg_bench.solvers import LIBRARIES, SOLVERS
from adsg_bench.solvers.kernels.variance_reduced.loop import InnerLoop

pytestmark = pytest.mark.slow

CONFIG = Path(__file__).parents[2] / "configs/regression.yaml"
BASELINE = Path(__file__).parents[1] / "baselines/regression.yaml"


@pytest.fixture
def failures(tmp_path):
    """Runs some solvers on the small dense set. Gives the notes of their failed curves."""

    def failures(*labels):
        run(CONFIG, out=tmp_path, only="synthetic-gisette", solver=labels, seed=77, plot=False)
        notes = {}
        for each in compare(measure(tmp_path), baseline.load(BASELINE), BASELINE):
            if each.curve and each.verdict.failed:
                notes.setdefault(each.solver, set()).add(each.verdict.note)
        return notes

    return failures


def behind(*labels):
    return {label: {"fell behind"} for label in labels}


def test_no_fault(failures):
    assert failures("adsg", "avrbcd dense", "katyusha", "svrg", "saga", "apg", "pg") == {}


def test_a_halved_step(failures, monkeypatch):
    set_step = InnerLoop.set_step
    monkeypatch.setattr(InnerLoop, "set_step", lambda loop, eta: set_step(loop, eta / 2))
    labels = "adsg", "avrbcd dense", "katyusha", "svrg", "saga"
    assert failures(*labels) == behind(*labels)


def test_momentum_dropped(failures, monkeypatch):
    def plain_steps(self, problem, x, rng):
        """Katyusha without its coupling is SVRG with the step 1/3L."""
        svrg = SOLVERS["svrg"](batch=self.batch, step_scale=self.step_scale / 3)
        return svrg.resolve(problem).iterate(problem, x, rng)

    monkeypatch.setattr(SOLVERS["katyusha"], "iterate", plain_steps)
    monkeypatch.setattr(SOLVERS["apg"], "iterate", SOLVERS["pg"].iterate)
    assert failures("katyusha", "apg") == behind("katyusha", "apg")


def test_the_variance_reduction_left_out(failures, monkeypatch):
    def without_correction(loop, at, usual=InnerLoop.set_snapshot):
        usual(loop, at._replace(slopes=0 * at.slopes, gradient=0 * at.gradient))

    monkeypatch.setattr(InnerLoop, "set_snapshot", without_correction)
    labels = "adsg", "katyusha", "svrg", "mrbcd dense"
    assert failures(*labels) == behind(*labels)


def test_the_threshold_without_its_step(failures, monkeypatch):
    def set_step(loop, eta, usual=InnerLoop.set_step):
        usual(loop, eta)
        l1 = vars(loop).setdefault("true_l1", loop._problem.l1)
        loop._problem = loop._problem.with_weights(l1=l1 / eta)

    monkeypatch.setattr(InnerLoop, "set_step", set_step)
    labels = "adsg", "katyusha", "svrg", "saga"
    assert failures(*labels) == behind(*labels)


@pytest.mark.parametrize(("label", "name"), [("svrg", "svrg"), ("mrbcd III", "mrbcd")])
def test_passes_counted_at_half(failures, monkeypatch, label, name):
    def iterate(*arguments, usual=SOLVERS[name].iterate):
        return (step._replace(passes=step.passes / 2) for step in usual(*arguments))

    monkeypatch.setattr(SOLVERS[name], "iterate", iterate)
    notes = failures(label)[label]
    assert all(note.startswith("an epoch is charged") for note in notes)


def test_the_baseline_covers_every_method_and_both_kernels():
    entries = read_document(CONFIG).plain()["solvers"]
    entries = [{"name": each} if isinstance(each, str) else each for each in entries]
    kept = {label for entry in baseline.load(BASELINE).problems for label in entry.solvers}
    assert kept == {each.get("label", each["name"]) for each in entries}
    # A curve without passes cannot be checked.
    for name in SOLVERS.keys() - {each.name for each in LIBRARIES if not each.counts_passes}:
        kernels = {each.get("kernel") for each in entries if each["name"] == name}
        assert kernels, name
        assert "kernel" not in SOLVERS[name].model_fields or {"dense", "lazy"} <= kernels, name
