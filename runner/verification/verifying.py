"""`verify`, which runs the checks in a second process that may crash or be ended."""

import faulthandler
import os
import pickle
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from typing import Any

from ...plugins.part import name_of
from ...schema.names import match_case
from ...solvers.base import SOLVER
from ..config.document import Node
from ..config.entries import SolverEntry
from ..config.validation import validate
from ..errors import ConfigError, brief
from ..jobs.job import Job, Observer
from ..jobs.objective import Workspace
from ..jobs.specs import Spec
from ..planning.parts import solver_spec, written_parameters
from ..pools.base import Failure, WorkerLost
from ..pools.worker import Worker
from .checks import CHECKS, findings_of
from .findings import Finding, Outcome, Verification, VerificationError
from .method import COLUMNS, MethodUnderTest
from .places import place_in_dump

PATIENCE = 12.0
"""A step hangs if it takes so many seconds, without those of compiling and importing."""
_LEAST_ROWS, _MOST_ROWS = 2 * COLUMNS, 10_000


def verify(
    solver: Any, *, against: Any = None, seed: int = 0, rows: int | None = None, **params: Any
) -> Verification:
    """Check a method on small problems, and raise a `VerificationError` if it has a fault.

    That error is an `AssertionError`, so a call such as `verify("my_solver.py", batch=16)` is a
    whole test for pytest. A check that cannot decide is no fault. Bad input raises a `ValueError`.

    Args:
        solver: A name, a file, a class, an instance, or a mapping as in a config's `solvers`.
            Further keywords are its parameters. Each takes one value, which may be a formula.
        against: Another version of the method, in any of those forms, which must take the same
            steps.
        seed: Which data and which draws to take.
        rows: The rows of the problems. By default 320, or 8 batches if that is more.

    Returns:
        A `Verification`, which holds the findings.
    """
    other = None if against is None else Node.of(against, "against")
    verification = verification_of(
        Node.of(solver, "solver"), other, Node.of(params, "verify").value, seed, rows
    )
    if verification.faults:
        raise VerificationError(verification)
    return verification


def verification_of(
    solver: Node, against: Node | None, params: dict[str, Node], seed: int, rows: int | None
) -> Verification:
    """Return all findings, faults included. The arguments are those of `verify`, as written."""
    if not isinstance(seed, Integral) or seed < 0:
        raise ConfigError(f"the seed must be a whole number, 0 or more, not {brief(seed)}")
    if rows is not None and not (isinstance(rows, Integral) and _LEAST_ROWS <= rows <= _MOST_ROWS):
        raise ConfigError(
            f"rows must be a whole number from {_LEAST_ROWS} to {_MOST_ROWS:,}, not {brief(rows)}"
        )
    first = _Entry.of(solver, params, shared=False)
    second = None if against is None else _Entry.of(against, params, shared=True)
    # Windows may hold the files of an ended process for a moment longer.
    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    with scratch as folder, closing(Worker()) as worker:
        dump = Path(folder) / "traceback"
        dump.touch()
        job = _VerifyJob("", None, first, second, seed, rows, dump)
        try:
            result = worker.call(job)
        except WorkerLost as loss:
            text = f"It crashes: {str(loss).replace('its worker', 'its process')}."
            cause = "The usual cause is compiled code that reads or writes outside an array."
            result = [*loss.pieces, job.failure_at_the_last_line(text, cause)]
    if isinstance(result, Failure):
        raise pickle.loads(result.error) if result.error else RuntimeError(result.cause)
    checks = CHECKS if second else CHECKS[:-1]
    return Verification(first.title, in_order(result, checks))


def in_order(findings: list[Finding], checks: tuple[str, ...]) -> tuple[Finding, ...]:
    """Sort the `findings` by their `checks`, and add one for each check that did not run."""
    ordered = []
    for check in checks:
        own = [finding for finding in findings if finding.check == check]
        if any(finding.outcome is Outcome.FAULT for finding in own):
            own = [finding for finding in own if finding.outcome is not Outcome.OK]
        skipped = Finding(check, Outcome.UNDECIDED, "The fault above must be mended first.")
        ordered += own or [skipped]
    return tuple(ordered)


@dataclass(frozen=True)
class _Entry:
    """A solver as it was written. A file is loaded only in the second process."""

    title: str
    node: Node | None
    params: Mapping[str, Node]
    shared: bool
    """Whether the parameters are another solver's, of which it takes those that it has."""
    held: Spec | None = None
    """A class or an instance of the calling program, which travels by value."""

    @classmethod
    def of(cls, node: Node, params: Mapping[str, Node], shared: bool) -> "_Entry":
        entry = validate(SolverEntry, node, "solver")
        title = entry.label or entry.title
        written = cls(title, node, params, shared)
        if entry.given_object is None:
            return written
        return cls(title, None, {}, shared, written.spec())

    def spec(self) -> Spec:
        if self.node is None:
            assert self.held
            return self.held
        entry = validate(SolverEntry, self.node, "solver")
        origin = entry.origin(SOLVER, Path())
        fields = origin.load().model_fields
        nodes = {match_case(key, fields): node for key, node in written_parameters(entry).items()}
        for written, node in self.params.items():
            key = match_case(written, fields)
            if not self.shared or (key in fields and key not in nodes):
                nodes[key] = node
        for key, node in nodes.items():
            if isinstance(node.value, dict) and {"tune", "grid"} & node.value.keys():
                raise node.error(f"{key}: verify takes one value for each parameter")
        return solver_spec(origin, Node(nodes, self.node.place), name_of(origin.load(), entry.name))


@dataclass(frozen=True)
class _VerifyJob(Job):
    """All checks of one method. It makes its own problems, and so has no objective."""

    solver: _Entry
    against: _Entry | None
    seed: int
    rows: int | None
    dump: Path
    """The file in which the process leaves its last line if it crashes or hangs."""
    patience: float = field(default_factory=lambda: PATIENCE)

    @property
    def origins(self) -> list:
        return []

    @property
    def watched(self) -> bool:
        return True

    def open_data(self, workspace: Workspace) -> None:
        pass

    def run(self, workspace: Workspace, observer: Observer) -> list[Finding]:
        findings = []
        with self._watching(observer) as on_step:
            on_step()
            method = MethodUnderTest(self.solver.spec(), self.seed, self.rows, on_step)
            other, name = None, ""
            if self.against:
                other = MethodUnderTest(self.against.spec(), self.seed, method.n, on_step)
                name = self.against.title
            for finding in findings_of(method, other, name):
                observer.keep(finding)
                findings.append(finding)
        return findings

    @contextmanager
    def _watching(self, observer: Observer) -> Iterator[Any]:
        """Yield the function that gives a sign of life. Without one, the stack is written down."""
        last_sign = 0.0
        ended = threading.Event()

        def on_step() -> None:
            nonlocal last_sign
            if time.monotonic() > last_sign + self.patience / 50:
                last_sign = time.monotonic()
                observer.expect(self.patience)

        def watch() -> None:
            while not ended.wait(self.patience / 5):
                os.ftruncate(file.fileno(), 0)
                if time.monotonic() > last_sign + self.patience / 3:
                    faulthandler.dump_traceback(file)

        with self.dump.open("a") as file:
            faulthandler.enable(file)
            watcher = threading.Thread(target=watch, daemon=True)
            watcher.start()
            try:
                yield on_step
            finally:
                ended.set()
                watcher.join()
                faulthandler.disable()

    def result_after_timeout(self, pieces: list[Finding]) -> list[Finding]:
        text = f"It hangs: it gave no step for {self.patience:g} seconds, on a tiny problem."
        cause = (
            "The usual cause is a loop without `yield`, or a line search whose test can never "
            "pass, as with a NaN or at the optimum."
        )
        return [*pieces, self.failure_at_the_last_line(text, cause)]

    def failure_at_the_last_line(self, text: str, cause: str) -> Finding:
        """Return the fault with this `text` and `cause`, at the line where the process was last."""
        where = place_in_dump(self.dump.read_text(errors="replace"))
        return Finding("runs", Outcome.FAULT, f"{text}\n{where}".strip(), cause)
