"""Many idle steps of a coordinate at once, in closed form.

A step that draws a block is a *visit* to it, and is *idle* for a coordinate that no sampled row
holds: z ← q·soft(z - ηg, η·l1), with q = 1/(1 + η·l2). While z keeps its sign this map is affine,
so each change is q times the last. A run of idle visits therefore has three parts: a stretch on z's
side of zero, one visit that reaches or crosses zero, and a stretch beyond it.
"""

from typing import NamedTuple

import numpy as np

from ....native.exp_log import log1p
from ....native.jit import inline
from ....native.lanes import Lanes, at_least, at_most, copysign, floor, where
from ....native.loads import gather


class IdleStep(NamedTuple):
    """The constants of an idle visit."""

    eta: float
    threshold: float
    rho: float
    """η·l2."""
    q: float
    per_log: float
    """1/log(1/q)."""
    sums: np.ndarray
    """1 + q + … + q^(t-1) for each t. Empty where q = 1."""


class IdleRun(NamedTuple):
    """A run of idle visits. Where zero is not reached, `crossing` and `beyond` go on as before."""

    z: Lanes
    """z after the run."""
    length: Lanes
    """The visits of the first stretch."""
    first: Lanes
    """The change in z at the first visit."""
    before: Lanes
    """The change that the first stretch would have made next."""
    crossing: Lanes
    """The change made instead."""
    beyond: Lanes
    """The first change of the last stretch."""
    next: Lanes
    """The change that the last stretch would make next."""


def idle_step(eta: float, l1: float, l2: float, visits: int) -> IdleStep:
    rho = eta * l2
    if rho < 1e-30:  # lost in rounding, even over 2³¹ visits
        return IdleStep(eta, eta * l1, 0.0, 1.0, 0.0, np.empty(0))
    q, log = 1 / (1 + rho), float(np.log1p(rho))
    return IdleStep(
        eta, eta * l1, rho, q, 1 / log, np.expm1(np.arange(visits + 1) * -log) / -(rho * q)
    )


@inline
def idle_run(rule: IdleStep, z: Lanes, g: Lanes, visits: Lanes) -> IdleRun:
    q, fade = rule.q, rule.rho * rule.q
    if not rule.threshold:  # without l1, zero is a point like any other
        first = -q * (rule.eta * g + rule.rho * z)
        first_sum = gather(rule.sums, visits) if rule.rho else visits
        last = first - first * fade * first_sum
        return IdleRun(z + first * first_sum, visits, first, last, last, q * last, last)

    # Mirrored so that z ≥ 0, a visit subtracts `inward` above zero and `outward` below.
    sign = copysign(1.0, z)
    z = sign * z
    inward = rule.eta * sign * g + rule.threshold
    outward = rule.eta * sign * g - rule.threshold

    length = z / inward
    if rule.rho:
        length = log1p(at_most(at_least(rule.rho * length, 0.0), 1e300)) * rule.per_log
    length = where(inward > 0, at_most(floor(length), visits), visits)
    rest = at_least(visits - length - 1, 0.0)
    first_sum, rest_sum = length, rest
    if rule.rho:
        first_sum, rest_sum = gather(rule.sums, length), gather(rule.sums, rest)

    # The terms of an empty stretch would cancel only up to rounding, and leave no zero exact.
    first = where(length > 0, -q * (inward + rule.rho * z), 0.0)
    near = z + first * first_sum
    before = first - first * fade * first_sum
    far = q * at_most(near - outward, 0.0)
    beyond = where(outward > 0, -q * (outward + rule.rho * far), 0.0)

    crosses = length < visits
    return IdleRun(
        sign * where(crosses, far + beyond * rest_sum, near),
        length,
        sign * first,
        sign * before,
        sign * where(crosses, far - near, before),
        sign * where(crosses, beyond, q * before),
        sign * where(crosses, beyond - beyond * fade * rest_sum, before),
    )
