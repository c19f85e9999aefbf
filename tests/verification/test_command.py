"""The command and the function, which give the checks a process of their own."""

import pytest

from adsg_bench.runner import ConfigError, VerificationError, verify
from adsg_bench.runner.verification import verifying
from adsg_bench.solvers import Svrg

from ..runner.studies import Study

pytestmark = pytest.mark.slow

DESCENT = """
    import signal

    from adsg_bench.solvers import Solver, Step


    class Descent(Solver):
        step: float = 1.0
        charge: float = 1.0
        mishap: str = ""

        def iterate(self, problem, x, rng):
            while True:
                x = problem.prox(x - self.step * problem.gradient(x), self.step)
                yield Step(x, passes=self.charge)
                if self.mishap == "crash" and problem.d > problem.n:
                    signal.raise_signal(signal.SIGSEGV)
                while self.mishap == "hang":
                    pass
"""


@pytest.fixture
def study(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    study = Study(tmp_path, capfd)
    study.write("my method.py", DESCENT)
    return study


def test_a_fault_is_explained_and_the_status_is_1(study):
    other = "{file: my method.py, charge: 1}"
    status, out, _ = study.cli(
        "verify", "my method.py", "step=1/L", "charge=0.5", "--against", other
    )
    assert status == 1
    verdicts = [line for line in out.splitlines() if line and not line.startswith(" ")]
    assert verdicts == [
        *("runs: ok", "seed: ok", "passes: FAULT", "optimum: ok", "against: FAULT"),
        "my method.py has 2 faults.",
    ]
    assert "declares 20.5 passes, and we measure 41.0" in out
    assert "step 1 has `passes` = 0.5" in out


def test_a_crash_is_a_finding_that_keeps_the_earlier_ones(study):
    with pytest.raises(AssertionError, match="It crashes") as raised:
        verify("my method.py", mishap="crash")
    assert isinstance(raised.value, VerificationError)
    runs, seed, *_ = raised.value.verification.findings
    assert "my method.py, line 16:\n  signal.raise_signal" in runs.text
    assert seed.outcome == "ok"
    assert [finding.check for finding in raised.value.verification.undecided] == [
        "passes",
        "optimum",
    ]


def test_a_hang_is_ended(study, monkeypatch):
    monkeypatch.setattr(verifying, "PATIENCE", 3.0)
    status, out, _ = study.cli("verify", "my method.py", "mishap=hang")
    assert status == 1
    assert "It hangs" in out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["my method.py", "step"], "write a parameter as KEY=VALUE, not 'step'"),
        (["{name: svrg"], "SOLVER: "),
        ([""], "SOLVER: it is empty"),
        (["svrg", "--rows", "3"], "rows must be a whole number from 38"),
        (["svrg", "--seed", "-1"], "the seed must be"),
    ],
)
def test_bad_input(study, arguments, words):
    status, _, err = study.cli("verify", *arguments)
    assert status == 2
    assert words in err


def test_bad_parameters():
    with pytest.raises(ConfigError, match="unknown key 'stp'"):
        verify(Svrg, stp=1)
    with pytest.raises(ConfigError, match="verify takes one value for each parameter"):
        verify(Svrg, step={"tune": [1, 2]})
