"""The check `optimum`: the method goes to the optimum of the problem that it is given.

It finds an l2 that is in both the gradient and the prox, a missing prox, and a threshold that lacks
its step. Where it can, it says for which l1 and l2 the method's end would be the optimum.

A slow or a noisy method also ends short of the optimum, so a distance alone proves nothing. The
check therefore uses a problem whose samples all have the same gradient, on which even SGD with a
constant step has no noise floor. It reports a fault if:

- runs from 0 and from the optimum meet at another point, over 3% of the optimum's norm away;
- the method leaves the optimum, but stays at that of a problem with twice or half a weight;
- its steps do not change when l1 or l2 is halved;
- it has noise of its own, as from compression, and the means of two long runs fit other weights;
- on ordinary data it comes to rest at the exact optimum of other weights.

It cannot decide if the method diverges or has too much noise of its own; try a shorter step. Nor
can it if the method has its own formula for the logistic loss alone, but does not say so with
`losses = ("logistic",)`.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from ...problems import LOSSES, Problem, SmoothPenalty
from ...problems.reference import certify
from ...solvers import Solver, Step
from .curves import first_difference
from .findings import Finding, Outcome
from .method import COLUMNS, MethodUnderTest, limited
from .recording import Recorder
from .small_problems import noiseless_problem
from .wrong_weights import Factors, fitted_factors

_NEAR = 0.03
"""A point is at the optimum if their distance is at most this share of the optimum's norm."""
_SECOND_SMOOTHNESS = 0.04
"""L of the second problems. The first have rows of norm 1, and so a far larger one. A threshold
that lacks its step is right where the step is 1, which it then cannot be for both."""
_USUAL_FACTORS = Factors(1, 2), Factors(2, 1), Factors(1, 0.5), Factors(2, 2), Factors(0.5, 0.5)
_NO_PROX = (
    "The usual cause is that there is no prox, or that its result is dropped. `problem.gradient` "
    "has neither penalty, so end each update with `x = problem.prox(x, step)`, or in a kernel with "
    "`prox(penalty, x, step)`. A method that is not meant for a penalty says so in `refusal`."
)
_NO_PENALTY_GRADIENT = (
    "The usual cause is that the penalty's gradient is missing, since the prox leaves it out. Step "
    "along `problem.smooth_gradient(x)`, or in a kernel add `penalty_derivative(penalty, x[j], j)`."
)


@dataclass
class Approach:
    """The steps of a run toward an optimum."""

    steps: list[Step] = field(default_factory=list)
    errors: list[float] = field(default_factory=list)
    """F(x) − F* after each step."""
    reached: bool = False

    def quarter(self, number: int) -> np.ndarray:
        """Return the points of the run's first, second, third or fourth quarter, as rows."""
        count = len(self.steps)
        first = count * (number - 1) // 4
        return np.array(
            [step.x for step in self.steps[first : max(count * number // 4, first + 1)]]
        )

    @property
    def end(self) -> np.ndarray:
        """The mean of the last quarter of the points."""
        return self.quarter(4).mean(axis=0)

    @property
    def spread(self) -> float:
        """The typical distance from `end` of the points in the second half."""
        points = np.vstack([self.quarter(3), self.quarter(4)])
        return float(np.linalg.norm(points - self.end) / np.sqrt(len(points)))


def approach(
    steps: Iterable[Step], problem: Problem, optimum: float, goal: float, stay: bool = False
) -> Approach:
    """Follow `steps` until F on a `problem` is within `goal` of the `optimum`, or is not finite.

    With `stay`, that must hold for the whole second half of the run: a method that is on its way
    to another point may pass close to the optimum.
    """
    run = Approach()
    last_outside = 0
    for count, step in enumerate(steps, 1):
        run.steps.append(step)
        run.errors.append(problem.objective(step.x) - optimum)
        if not np.isfinite(run.errors[-1]):
            break
        if run.errors[-1] > goal:
            last_outside = count
        elif not stay or count >= 2 * last_outside + 3:
            run.reached = True
            break
    return run


class _Attempt:
    """A method's run from 0 on one problem, and further runs that explain where it ends."""

    def __init__(self, method: MethodUnderTest, problem: Problem, accuracy: float) -> None:
        self.method, self.problem = method, problem
        self.optimum = certify(problem)
        self.scale = problem.objective(problem.origin()) - self.optimum.value
        self._goal = accuracy * self.scale
        self.run = self._approach(None, stay=True)

    def _approach(self, x: np.ndarray | None, stay: bool) -> Approach:
        steps = limited(self.method.steps(self.problem, x is not None, x), 100, 200, seconds=1.0)
        goal = self._goal if stay else -np.inf
        return approach(steps, self.problem, self.optimum.value, goal, stay)

    def distance(self, x: np.ndarray) -> float:
        """The distance of x from the optimum, as a share of the optimum's norm."""
        return float(np.linalg.norm(x - self.optimum.x) / np.linalg.norm(self.optimum.x))

    @property
    def diverges(self) -> bool:
        return not self.run.errors[-1] < 100 * self.scale

    @property
    def arrives(self) -> bool:
        """Whether it ends at the optimum, or goes round it."""
        if self.run.reached:
            return True
        halves = self.run.quarter(3).mean(axis=0), self.run.end
        return not self.diverges and max(map(self.distance, halves)) <= _NEAR

    @property
    def rests_elsewhere(self) -> bool:
        """Whether it has come to rest at a point that is not the optimum."""
        if self.diverges or self.arrives:
            return False
        return self.run.spread < 1e-3 * np.linalg.norm(self.run.end - self.optimum.x)

    def ignored_weights(self) -> list[str]:
        """The weights whose halving leaves every step as it is."""
        if not self.run.steps[-1].x.any():  # Too high a threshold keeps x at 0 for both.
            return []
        ignored = []
        for name in "l1", "l2":
            weight = getattr(self.problem, name)
            steps = self.method.steps(self.problem.with_weights(**{name: weight / 2}))
            if weight and not first_difference(self.run.steps, steps):
                ignored.append(name)
        return ignored

    def from_the_optimum(self) -> Approach | None:
        """The run that starts at the optimum, if the method takes a start."""
        if not self.method.takes_a_start(self.problem):
            return None
        return self._approach(self.optimum.x, stay=False)

    def leads_elsewhere(self, back: Approach) -> bool:
        """Whether the runs from 0 and from the optimum meet at a point that they do not leave."""
        end = self.run.end
        gap = np.linalg.norm(end - self.optimum.x)
        earlier = self.distance(self.run.quarter(2).mean(axis=0))
        meet = np.linalg.norm(back.end - end) < gap / 4
        return bool(meet and self.distance(end) > 0.9 * earlier)

    def factors_of_the_end(self, tolerance: float) -> Factors | None:
        """The weights whose optimum is the end of the run, if there are such."""
        end = self.run.end
        factors = fitted_factors(self.problem, end, tolerance)
        # Without penalties, or at 0, there is no single optimum to compare with.
        if factors and 0.05 < max(factors) < math.inf:
            gap = np.linalg.norm(certify(factors.applied_to(self.problem)).x - end)
            if gap > np.linalg.norm(self.optimum.x - end) / 3:
                return None
        return factors

    def factors_at_rest(self, back: Approach) -> Factors | None:
        """The usual wrong weights at whose optimum the method rests, though it leaves ours."""
        count = min(len(back.steps), 10)
        moved = np.linalg.norm(back.steps[count - 1].x - self.optimum.x)
        if self.distance(back.steps[count - 1].x) < 1e-7:
            return None
        for factors in _USUAL_FACTORS:
            x = certify(factors.applied_to(self.problem)).x
            if self.distance(x) > _NEAR:
                steps = islice(self.method.steps(self.problem, 1, x), count)
                if max(np.linalg.norm(step.x - x) for step in steps) < moved / 100:
                    return factors
        return None

    def factors_of_the_mean(self, seed: int) -> Factors | None:
        """The weights whose optimum is the mean of a long run, if it has settled in its noise."""
        steps = limited(self.method.steps(self.problem, seed, self.run.end), 2000, 0, seconds=0.7)
        run = Approach(list(steps))
        points = np.vstack([run.quarter(2), run.quarter(3), run.quarter(4)])
        noise = points.std(axis=0)
        drift = run.quarter(4).mean(axis=0) - run.quarter(2).mean(axis=0)
        if not np.linalg.norm(drift) < np.linalg.norm(noise):
            return None
        # The prox biases the mean of an entry whose noise takes it to 0.
        least = 2.5 * float(np.median(noise))
        return fitted_factors(self.problem, points.mean(axis=0), tolerance=0.1, least=least)

    def swings(self) -> bool:
        """Whether x jumps to and fro within an epoch, which its ends alone may not show.

        It is for the problem without noise, on which all rows have margins of one size at a point.
        """
        solver = self.method.solver_for(self.problem)
        recorder = Recorder(self.method.interpretable)
        with recorder.installed():
            steps = self.method.steps(self.problem, solver=solver, prepare=recorder.prepare)
            x = list(islice(steps, min(len(self.run.steps), 30)))[-1].x
        calls = [call for call in recorder.calls if not call.is_product] or recorder.calls
        latest = [call for call in calls if call.stop > 0.9 * recorder.count]
        margins = np.concatenate([[], *(recorder.margins[c.start : c.stop] for c in latest)])
        at_end = abs(self.problem.margins(x).flat[0])
        at_optimum = abs(self.problem.margins(self.optimum.x).flat[0])
        return bool((np.abs(np.abs(margins) - at_end) > max(at_end, at_optimum) / 2).any())


def check_optimum(method: MethodUnderTest) -> list[Finding]:
    """Check where a `method` converges to, with the first two losses that it takes."""
    unperturbed = method.without("perturbation")
    if unperturbed is not method:
        text = "Its `perturbation` moves the optimum on purpose, so this check has left it out."
        return [*check_optimum(unperturbed), Finding("optimum", Outcome.NOTE, text)]
    losses = (method.losses * 2)[:2]
    if method.on_classes() and len(method.losses) == 2:  # That loss has checks of its own.
        losses = [losses[0]] * 2
    first = _check_loss(method, losses[0], 1.0, thorough=True)
    if first.outcome is Outcome.FAULT:
        return [first]
    row_norm = math.sqrt(_SECOND_SMOOTHNESS / min(LOSSES[losses[1]].smoothness, 1))
    second = _check_loss(method, losses[1], row_norm, thorough=False)
    if second.outcome is not Outcome.FAULT:
        return [first] if second.outcome is first.outcome else [first, second]
    if first.outcome is Outcome.OK and _may_know_one_loss(method):
        cause = (
            f"If its formula is for the {losses[0]} loss alone, say so with "
            f'`losses = ("{losses[0]}",)`, or it will be given other problems too. {second.cause}'
        )
        return [first, Finding("optimum", Outcome.UNDECIDED, second.text, cause)]
    return [second]


class _PseudoHuber(SmoothPenalty):
    """A smooth penalty that is convex, so that there is an optimum to compare with."""

    name = "pseudo_huber"
    smoothness = 1.0

    def value(self, x: np.ndarray) -> np.ndarray:
        return np.hypot(1, x)

    def derivative(self, x: float, j: int) -> float:
        return x / math.sqrt(1 + x * x)


def check_smooth_penalty(method: MethodUnderTest) -> list[Finding]:
    """Check that a user's `method` which accepts a smooth penalty reaches the optimum under one."""
    if method.spec.origin.built_in or "smooth_penalty" not in method.spec.sample._accepts:
        return []
    method = method.without("perturbation")
    plain = noiseless_problem(method.n, COLUMNS, method.losses[0], 1.0, method.seed)
    L = plain.smoothness()
    problem = Problem(plain.A, plain.y, plain.loss, L / 2, L / 4, penalty=_PseudoHuber())
    if method.spec.refusal_of(problem.formulation):
        problem = problem.with_weights(l2=0.0)
    if method.spec.refusal_of(problem.formulation):
        return []
    attempt = _Attempt(method, problem, 1e-4)
    subject = "With a smooth penalty"
    if attempt.arrives:
        return [Finding("optimum", Outcome.OK, f"{subject} it reaches the optimum.")]
    back = attempt.from_the_optimum()
    if attempt.rests_elsewhere if back is None else attempt.leads_elsewhere(back):
        text = f"{subject} it converges to another point than the optimum."
        return [Finding("optimum", Outcome.FAULT, text, _NO_PENALTY_GRADIENT)]
    text = f"{subject} it does not get far enough to tell where it converges."
    return [Finding("optimum", Outcome.UNDECIDED, text)]


def _may_know_one_loss(method: MethodUnderTest) -> bool:
    """Whether it does not say which losses it takes, and takes the same steps for two of them."""
    solver = method.spec.sample
    if solver.needs is not None or solver.losses != Solver.losses or len(method.losses) < 2:
        return False
    problem = method.ordinary_problem()
    other = Problem(problem.A, problem.y, method.losses[1], problem.l1, problem.l2)
    # A step that comes from our constants differs between the losses, so the ends are compared.
    ends = []
    for each in problem, other:
        ends.append(approach(limited(method.steps(each), 100, 200, 0.5), each, 0, -np.inf).end)
    right = certify(other).x
    return bool(np.linalg.norm(ends[1] - ends[0]) < np.linalg.norm(ends[1] - right))


def _check_loss(method: MethodUnderTest, loss: str, row_norm: float, thorough: bool) -> Finding:
    """Check one loss. Unless `thorough`, a success on the problem without noise is enough."""
    problem = noiseless_problem(method.n, COLUMNS, loss, row_norm, method.seed)
    problem = method.penalised(problem, 0.25, 0.25)
    noiseless = None
    # Its data has rank 1, which a correct method may be unable to take.
    with suppress(Exception):
        if problem.l1 or problem.l2:
            noiseless = _Attempt(method, problem, 1e-4)
    arrives = noiseless is not None and noiseless.arrives
    subject = f"With the {loss} loss"
    if arrives and not thorough:
        return Finding("optimum", Outcome.OK, f"{subject} it reaches the optimum.")

    ordinary = _Attempt(method, method.ordinary_problem(loss, row_norm), 1e-5)
    if ordinary.arrives and ordinary.run.errors[-1] < 1e-5 * ordinary.scale:
        return Finding("optimum", Outcome.OK, f"{subject} it reaches the optimum.")
    if ordinary.rests_elsewhere:
        factors = ordinary.factors_of_the_end(tolerance=0.01)
        if factors:
            return _ignores_weights(ordinary) or _another_point(ordinary, factors)
    if arrives:
        text = (
            f"{subject} it reaches the optimum of a problem whose sampled gradients have no noise. "
            f"On an ordinary one it ends at {ordinary.run.errors[-1] / ordinary.scale:.0e} of its "
            "first error, as a slow or a noisy method does."
        )
        if ordinary.diverges:
            return _too_long(subject)
        return Finding("optimum", Outcome.OK, text)
    if noiseless is None or noiseless.diverges:
        if ordinary.diverges:
            return _too_long(subject)
        return _ignores_weights(ordinary) or _not_far_enough(ordinary)
    return _ignores_weights(noiseless) or _explain(noiseless)


def _explain(attempt: _Attempt) -> Finding:
    """Tell a slow method from a wrong one, on the problem without noise."""
    subject = f"With the {attempt.problem.loss} loss"
    run, back = attempt.run, attempt.from_the_optimum()
    if attempt.rests_elsewhere if back is None else attempt.leads_elsewhere(back):
        factors = attempt.factors_of_the_end(tolerance=0.05)
        is_quiet = run.spread < np.linalg.norm(run.end - attempt.optimum.x) / 2
        if (factors and is_quiet) or attempt.rests_elsewhere:
            if attempt.swings():
                return _too_long(subject)
            return _another_point(attempt, factors)
    if back is None:
        return _not_far_enough(attempt)
    factors = attempt.factors_at_rest(back)
    if factors:
        text = (
            f"{subject} it moves away from the optimum when it starts there. It stays at the "
            f"optimum of the problem with {factors.in_words(attempt.problem)}."
        )
        return Finding("optimum", Outcome.FAULT, text, factors.cause)
    drift = attempt.distance(back.end)
    if drift < 1e-6 or drift < min(_NEAR, 1.2 * attempt.distance(back.quarter(2).mean(axis=0))):
        text = f"{subject} it is too slow to reach the optimum here, but stays if it starts there."
        return Finding("optimum", Outcome.OK, text)
    return _explain_noise(attempt) or _not_far_enough(attempt)


def _explain_noise(attempt: _Attempt) -> Finding | None:
    """Judge a method with noise of its own, as from compression, by two long runs."""
    first, second = attempt.factors_of_the_mean(2), attempt.factors_of_the_mean(3)
    if not (first and second) or first.departures != second.departures:
        return None
    factors = Factors((first.l1 + second.l1) / 2, (first.l2 + second.l2) / 2)
    text = f"With the {attempt.problem.loss} loss it has noise of its own. Its mean is the optimum"
    if any(first.departures) and not attempt.swings():
        text += f" of another problem, with about {factors.in_words(attempt.problem)}."
        return Finding("optimum", Outcome.FAULT, text, factors.cause)
    if max(abs(factor - 1) for factor in factors) < 0.2:
        return Finding("optimum", Outcome.OK, f"{text}, as far as the noise lets us tell.")
    return None


def _ignores_weights(attempt: _Attempt) -> Finding | None:
    ignored = attempt.ignored_weights()
    if not ignored:
        return None
    text = (
        f"With the {attempt.problem.loss} loss it heads for another point: the optimum of the "
        f"problem without {' and '.join(ignored)}. Its steps stay the same when we halve "
        f"{' or '.join(ignored)}."
    )
    cause = _NO_PROX
    if ignored == ["l2"]:
        cause = Factors(1, 0).cause
    return Finding("optimum", Outcome.FAULT, text, cause)


def _another_point(attempt: _Attempt, factors: Factors | None) -> Finding:
    end = attempt.run.end
    text = (
        f"With the {attempt.problem.loss} loss it converges to another point, whose distance from "
        f"the optimum is {attempt.distance(end):.0%} of the optimum's norm. "
    )
    if factors:
        text += f"That is the optimum of the problem with {factors.in_words(attempt.problem)}."
        return Finding("optimum", Outcome.FAULT, text, factors.cause)
    cause = (
        "Check the formula of the gradient, and that the prox has the same step as the gradient. "
        "With a step for each coordinate, as in Adam, `problem.prox` must get that array. "
        "A biased compressor without error feedback also leads elsewhere."
    )
    text += "We cannot tell which problem has its optimum there."
    return Finding("optimum", Outcome.FAULT, text, cause)


def _too_long(subject: str) -> Finding:
    return Finding(
        "optimum",
        Outcome.UNDECIDED,
        f"{subject} it diverges, or jumps to and fro, on our problems.",
        "Either its step is too long for rows of norm 1, or an update has the wrong sign. "
        "Verify it with a shorter step.",
    )


def _not_far_enough(attempt: _Attempt) -> Finding:
    return Finding(
        "optimum",
        Outcome.UNDECIDED,
        f"With the {attempt.problem.loss} loss it has neither reached the optimum nor come to rest "
        f"after {len(attempt.run.steps):,} steps. Its distance from the optimum is "
        f"{attempt.distance(attempt.run.end):.0%} of the optimum's norm.",
        "That is no fault in a slow or a noisy method. Another step size may settle the question.",
    )
