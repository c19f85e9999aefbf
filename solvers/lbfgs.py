"""L-BFGS-B (Byrd, Lu, Nocedal and Zhu 1995), as SciPy has it."""

from collections.abc import Callable, Iterator
from time import perf_counter

import numpy as np
from pydantic import PositiveInt

from adsg_bench.problems import Problem, SmoothPenalty
from adsg_bench.solvers.base import Solver, Step
from adsg_bench.solvers.callbacks import as_generator

_NO_STOP = {"ftol": 0.0, "gtol": 0.0, "maxiter": 2**31 - 1, "maxfun": 2**31 - 1}


class Lbfgs(Solver):
    """The limited-memory quasi-Newton method with bounds, through SciPy.

    With H built from the last pairs of steps and changes in the gradient, and t from a line search:

        x⁺ = x - t·H∇F(x), on the coordinates that are not held at a bound

    A coordinate with an l1 weight is split as p - q with p, q ≥ 0, which makes its penalty linear.
    l2 is in the gradient. Each evaluation is a pass, and each of SciPy's iterations is a point of
    the curve. SciPy's stopping tests are off, and where it can make no progress, it starts again
    with no pairs. Its set-up of the bounds, a loop in Python over all coordinates, is off the
    clock. So is the choice of the first direction, which cannot be timed apart from that loop.

    Reference: Byrd, Lu, Nocedal and Zhu, A limited memory algorithm for bound constrained
    optimization, SIAM J. Sci. Comput. 1995, https://doi.org/10.1137/0916069.
    """

    name = "lbfgs"
    paper = "Byrd, Lu, Nocedal and Zhu 1995, L-BFGS-B"
    cost = "a pass for each evaluation, plus d for each pair"
    needs = ("smooth_loss", "weighted_l1")
    counts = ("iterations",)
    accepts = ("nonconvex", "smooth_penalty", "multiclass")

    memory: PositiveInt = 10
    """How many pairs are kept."""

    @property
    def random(self) -> bool:
        return False

    def iterate(self, problem: Problem, x: np.ndarray, rng: np.random.Generator) -> Iterator[Step]:
        from scipy.optimize import Bounds, minimize  # slow to import, and rarely needed

        clock, split = _Stopwatch(), _Split(problem)
        lower, upper = problem.bounds()
        lower, upper = split.parts(lower, upper), split.parts(upper, lower)
        bounds = Bounds(lower, upper) if np.isfinite([lower, upper]).any() else None
        settings = {"jac": True, "method": "L-BFGS-B", "bounds": bounds}
        options = _NO_STOP | {"maxcor": self.memory}

        def loop(emit: Callable[[Step], None]) -> None:
            is_first = True

            def report(z: np.ndarray) -> None:
                passes, split.evaluations = split.evaluations, 0
                point, seconds = problem.project(split.joined(z)), clock.stop()
                step = Step(point, passes, info={"iterations": 1})
                emit(step if bounds is None else step._replace(seconds=seconds))
                clock.start()

            def evaluate(z: np.ndarray) -> tuple[float, np.ndarray]:
                nonlocal is_first
                clock.start()
                result = split.evaluate(z)
                if is_first:  # The set-up goes on until SciPy asks for the second value.
                    clock.stop()
                is_first = False
                return result

            z = split.parts(x, x)
            while True:
                clock.stop()
                is_first = True
                z = minimize(evaluate, z, callback=report, options=options, **settings).x
                if split.evaluations:
                    report(z)

        yield from as_generator(loop)


class _Stopwatch:
    """Adds up the seconds for which it runs. It begins by running."""

    def __init__(self) -> None:
        self._seconds = 0.0
        self._started: float | None = perf_counter()

    def start(self) -> None:
        if self._started is None:
            self._started = perf_counter()

    def stop(self) -> float:
        """Stop it, and return the seconds so far."""
        if self._started is not None:
            self._seconds += perf_counter() - self._started
        self._started = None
        return self._seconds


class _Split:
    """F as a smooth function of z, which is p for all coordinates and then q for the split ones."""

    def __init__(self, problem: Problem) -> None:
        self._problem, weights = problem, problem.l1_weights()
        self._split = np.flatnonzero(weights)
        self._weights = np.append(weights, weights[self._split])
        self.evaluations = 0

    def parts(self, for_p: np.ndarray, for_q: np.ndarray) -> np.ndarray:
        """z with the positive part of one vector and the negative part of another."""
        z = np.append(for_p, -for_q[self._split])
        return np.where(self._weights > 0, np.maximum(z, 0), z)

    def joined(self, z: np.ndarray) -> np.ndarray:
        x = z[: self._problem.d].copy()
        x[self._split] -= z[self._problem.d :]
        return x

    def evaluate(self, z: np.ndarray) -> tuple[float, np.ndarray]:
        """The value and the gradient at z."""
        problem, self.evaluations = self._problem, self.evaluations + 1
        x, margins, _, g = problem.linearise(self.joined(z))
        g = problem.with_penalty_gradient(x, g)
        penalised = x[: problem.features]
        g[: problem.features] += problem.l2 * penalised
        value = problem.loss.value(margins, problem.y).mean() + self._weights @ z
        value += problem.l2 / 2 * (penalised @ penalised)
        if isinstance(problem.penalty, SmoothPenalty):
            value += problem.l1 * problem.penalty.value(penalised).sum()
        return float(value), np.append(g, -g[self._split]) + self._weights
