"""ADSG+, this project's own method and in none of the papers."""

import math
from collections.abc import Generator, Iterator
from typing import Literal

import numpy as np
from scipy import sparse

from adsg_bench.native.matrix import Matrix, squared_norms, times
from adsg_bench.problems import Formulation, Problem
from adsg_bench.solvers.base import Solver, Step
from adsg_bench.solvers.kernels.dual import ascent
from adsg_bench.solvers.kernels.newton import conjugate, descent, quadratic_model, submatrix
from adsg_bench.solvers.kernels.newton.formed import FormedHessian, formed_cost
from adsg_bench.solvers.kernels.newton.line_search import Line, stretch
from adsg_bench.solvers.kernels.newton.working_set import InnerSolution, WorkingSet, sweep_cost
from adsg_bench.solvers.parameters import one_iteration

_CAUTION = 0.3
"""A sample gets the largest curvature within this share of its margin's last move."""
_SWEEPS_A_MODEL = 12
"""Without the Hessian, a model takes at least about this many sweeps."""
_PYTHON = 100_000
"""Python's part of a model, in the time of visiting one nonzero."""
_TALL = 3
"""From this many rows to a column, drawing rows gains more than sweeping over columns."""
_HESSIANS = 4
"""A loss that is not quadratic needs about this many Hessians."""


class AdsgPlus(Solver):
    """Newton's method on a working set, with the cheapest inner solver. It is in no paper.

    The working set holds the nonzeros of x, and the zeros that violate optimality most, or nearly
    do. With g the gradient and H an estimate of the Hessian of the loss on that set:

        h ≈ the minimiser of ⟨g, h⟩ + hᵀHh/2 + the penalties at x + h,    x⁺ = c·(x + t·h)

    Line searches on F give t, which is the `step_size`, and then c ≥ 1, so no such step raises F. c
    is 1 if the loss is squared or x has bounds. A shortened step damps the next model. With l2
    alone, an H that is costly to form and the start 0, `auto` first runs SDCA on the dual, for as
    long as that converges quickly. On wide data this is usually the whole run. Each of its epochs
    is an iteration, with the `step_size` 1.

    A sweep over a working set of s columns is s/d of a pass. If the data has fewer than d/2
    nonzeros, its empty columns are dropped first. The set has the fullest columns, so passes
    flatter this method. Compare it by time.
    """

    name = "adsg_plus"
    paper = "ours, not a paper's: Newton models of a working set, by ADSG or what suits better"
    cost = "the nonzeros of b rows in the working set, plus the set's size"
    needs = ("smooth_loss", "weighted_l1")
    counts = ("iterations",)
    reports = ("step_size",)

    inner: Literal["auto", "adsg", "gram", "cg", "cd"] = "auto"
    """What finds h. `auto` takes the first of these that suits, by counts of operations and never
    by a timing. The results' column `kernel` names the last one taken, or `dual`.

    - `gram` forms H, and later renews only the rows whose curvature has moved. Coordinate descent
      finds the support, and Cholesky steps find the values. It suits if that costs at most 12
      sweeps of the set, or once the run has cost as much as it would.
    - `cg` is preconditioned conjugate gradients. It needs l1 = 0 and no bounds.
    - `adsg` is ADSG's step with one block, scaled by the diagonal of H, with rows drawn by their
      smoothness. An epoch that raises the model is dropped. It suits a large set with at least
      three rows to a column.
    - `cd` is coordinate descent in a random order. Four sweeps in five skip the zeros.
    """

    @property
    def random(self) -> bool:
        return self.inner in ("auto", "adsg", "cd")

    def refusal(self, loss: str, l1: float, l2: float) -> str | None:
        if self.inner == "cg" and l1 > 0:
            return "conjugate gradients need l1 = 0"
        return super().refusal(loss, l1, l2)

    def further_needs(self, asked: Formulation) -> tuple[str, ...]:
        return ("no_bounds",) if self.inner == "cg" else ()

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        if not _is_mostly_empty(problem) or x.any():
            yield from self._solve(problem, x, rng)
            return
        used, smaller = _without_empty_columns(problem)
        for step in self._solve(smaller, smaller.zeros(), rng):
            x[used] = step.x
            yield step._replace(x=x)

    def _solve(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        if x.any():
            margins, spent = problem.margins(x), 0.0
        elif self.inner == "auto" and _suits_the_dual(problem):
            margins, spent = yield from _ascend_the_dual(problem, x, rng)
        else:
            margins, spent = np.zeros(problem.n), 0.0
        yield from self._newton(problem, x, margins, spent, rng)

    def _newton(
        self,
        problem: Problem,
        x: np.ndarray,
        margins: np.ndarray,
        spent: float,
        rng: np.random.Generator,
    ) -> Iterator[Step]:
        working, formed = WorkingSet(problem, x), FormedHessian()
        slopes, shift, damping = problem.slopes(margins), np.zeros(problem.n), 0.0
        while True:
            gradient = problem.mean_row(slopes)
            working.renew(x, gradient)
            A, columns = working.A, working.columns
            if not len(columns):
                yield Step(x, 1, info=one_iteration(0.0))
                continue
            inner = self._choose(problem, working, spent)
            # A nearly exact minimiser gains more from the true Hessian than from caution.
            is_exact = inner in ("gram", "cd")
            caution = 0.0 if is_exact else _CAUTION
            g, passes, work, first = gradient[columns], 1.0, 0.0, 0.0
            while True:
                here, w = (
                    x[columns],
                    _curvatures(problem, margins, caution * np.abs(shift), damping),
                )
                target, sweeps, residual, known = _minimise(inner, working, formed, w, here, g, rng)
                shift = times(A, target - here) if known is None else known
                line = Line(problem, working, here, g, target - here, margins, shift)
                t = line.search()
                damping = damping / 4 if t >= 1 else min(max(10 * damping, 1e-3), 1)
                if t != 1:
                    target = here + t * (target - here)
                c, slopes, margins = 1.0, line.slopes(t), margins + t * shift
                if not problem.penalty.bounded and not problem.loss.quadratic:
                    least_gain = -line.promised / 100
                    c, slopes = stretch(problem, working, target, margins, slopes, w, least_gain)
                x[columns] = c * target
                margins *= c
                passes += sweeps * A.width / problem.d
                yield Step(x, passes, kernel=inner, info=one_iteration(t))

                # Stay with a set until it is solved, or has cost as much as looking for a better.
                work, first = work + sweeps * sweep_cost(A) + _PYTHON, first or residual
                solved = residual <= first / 10 or (is_exact and problem.loss.quadratic)
                if solved or work > 2 * sweep_cost(problem.rows):
                    break
                g, passes = working.gradient(slopes), A.width / problem.d
            spent += work

    def _choose(self, problem: Problem, working: WorkingSet, spent: float) -> str:
        """H is formed if that is cheap, or once the run has cost as much as forming it would."""
        if self.inner != "auto":
            return self.inner
        A, affordable = working.A, spent / (1 if problem.loss.quadratic else _HESSIANS)
        if _is_cheap_to_form(A) or formed_cost(A) <= affordable:
            return "gram"
        if working.smooth:
            return "cg"
        # On a small set, ADSG would spend most of its time on setting up.
        if problem.n >= _TALL * A.width and sweep_cost(A) > _PYTHON:
            return "adsg"
        return "cd"


def _minimise(
    inner: str,
    working: WorkingSet,
    formed: FormedHessian,
    w: np.ndarray,
    x: np.ndarray,
    g: np.ndarray,
    rng: np.random.Generator,
) -> InnerSolution:
    """Give the model at x, with the curvatures w and the gradient g, to an inner solver."""
    if inner == "gram":
        return formed.minimise(working, w, x, g)
    if inner == "cg":
        return conjugate.minimise(working, w, x, g)
    if inner == "cd":
        return descent.minimise(working, w, x, g, rng)
    return quadratic_model.minimise(working, w, x, g, rng)


def _is_mostly_empty(problem: Problem) -> bool:
    """Whether most columns must be empty, so that a vector costs more than the data."""
    entries = problem.A.nnz - problem.n * problem.intercept
    return problem.penalty.plain and entries > 0 and problem.A.nnz < problem.d / 2


def _without_empty_columns(problem: Problem) -> tuple[np.ndarray, Problem]:
    """The numbers of the columns that have an entry, and the problem on those alone."""
    used = submatrix.used_columns(problem.rows)
    rows = submatrix.select(problem.rows, used, submatrix.room_for(problem.rows))
    arrays = rows.data, rows.indices.view(np.int32), rows.indptr.view(np.int32)
    A = sparse.csr_array(arrays, (problem.n, len(used)))
    if problem.intercept:
        A = A[:, :-1]
    return used, problem.with_data(A, problem.y)


def _suits_the_dual(problem: Problem) -> bool:
    """With a cheap H, a few Newton steps cost less than the dual's epochs."""
    if problem.l1 or problem.penalty.bounded or not problem.strong_convexity:
        return False
    return not _is_cheap_to_form(problem.rows)


def _is_cheap_to_form(A: Matrix) -> bool:
    return formed_cost(A) <= _SWEEPS_A_MODEL * sweep_cost(A)


def _ascend_the_dual(
    problem: Problem, x: np.ndarray, rng: np.random.Generator
) -> Generator[Step, None, tuple[np.ndarray, float]]:
    """Epochs of SDCA from x = 0, until they slow down. Returns the margins and the work."""
    A, y = problem.rows, problem.y
    run = ascent.start(problem, squared_norms(A) / (problem.l2 * problem.n), x)
    moves = [math.inf, math.inf]
    # Two epochs are judged together, since one is noisy.
    while len(moves) < 4 or moves[-1] < moves[-3] / 2:
        moves.append(ascent.ascend(run, rng.permutation(problem.n).astype(np.int32), 0.2))
        dual = run.samples[:, ascent.U].copy()
        yield Step(x, 1, dual, kernel="dual", info=one_iteration(1.0))
    margins, zeros = problem.margins(x), np.zeros(problem.n)
    gain = np.mean(problem.loss.value(zeros, y) - problem.loss.value(margins, y))
    if not gain > problem.l2 / 2 * (x @ x):
        x[:], margins = 0, zeros
    return margins, len(moves) * sweep_cost(A)


def _curvatures(
    problem: Problem, margins: np.ndarray, radii: np.ndarray, damping: float
) -> np.ndarray:
    """Each sample's weight in H."""
    near = problem.loss.curvature_near(margins, problem.y, radii)
    return np.maximum(near, max(damping, 1e-12) * problem.loss.smoothness) / problem.n
