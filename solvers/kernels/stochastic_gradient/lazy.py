"""The steps of SGD without momentum and of AdaGrad, at the cost of the batch's nonzeros.

A step only takes the prox of a coordinate that its batch does not hold. For a weighted l1 penalty,
with or without bounds, a run of such steps is one prox: that of T·P at Q·x. Q is the product of
the qₖ = 1/(1 + hₖ·l2), and each step turns T into qₖ(T + hₖ·l1).
"""

import math

import numpy as np

from ....native.jit import inline, kernel
from ....native.loads import FIELDS
from ....native.matrix import Matrix, row_entries
from ....native.parts import coordinate_prox, slope
from ....native.proximal import Regulariser, prox_coordinate
from .step import Epoch, GradientRule, Moments, prefetch_ahead

X, G, STAMP, H = range(FIELDS)
"""A coordinate's record: x after as many steps as its stamp says, g, and AdaGrad's step."""

PRODUCT, INVERSE, SUM = range(3)
"""SGD's record for each count of steps: Q since the start, 1/Q, and T/Q."""

_SMALLEST_PRODUCT = 1e-100


@kernel
def lazy_steps(
    A: Matrix,
    y: np.ndarray,
    rule: GradientRule,
    penalty: Regulariser,
    epoch: Epoch,
    state: Moments,
    coordinates: np.ndarray,
    history: np.ndarray,
    start: int,
) -> int:
    """Take the epoch's steps from `start` on, until it ends or Q nears underflow.

    It returns the number of the next step. AdaGrad's ηₖ must be constant.
    """
    x, _, s, _ = state
    for j in range(len(x)):
        coordinates[j, X], coordinates[j, STAMP] = x[j], start
        coordinates[j, H] = epoch.eta[0] / (math.sqrt(s[j]) + rule.epsilon)
    history[start, PRODUCT], history[start, INVERSE], history[start, SUM] = 1.0, 1.0, 0.0
    k = start
    while k < len(epoch.eta) and history[k, PRODUCT] > _SMALLEST_PRODUCT:
        first, last = k * rule.batch, min((k + 1) * rule.batch, len(epoch.rows))
        for position in range(first, last):
            prefetch_ahead(A, y, epoch.rows, position)
            i, margin = epoch.rows[position], 0.0
            columns, values = row_entries(A, i)
            for t in range(len(columns)):
                margin += values[t] * _catch_up(rule, penalty, coordinates, history, columns[t], k)
            factor = slope(rule.loss, margin, y[i]) / (last - first)
            for t in range(len(columns)):
                coordinates[columns[t], G] += factor * values[t]
        for position in range(first, last):
            for column in row_entries(A, epoch.rows[position])[0]:
                record, h = coordinates[column], epoch.eta[k]
                if record[STAMP] > k:  # another row of the batch holds it too
                    continue
                if rule.adaptive:
                    s[column] += record[G] * record[G]
                    record[H] = h = h / (math.sqrt(s[column]) + rule.epsilon)
                record[X] = prox_coordinate(penalty, record[X] - h * record[G], h, column)
                record[G], record[STAMP] = 0.0, k + 1
        eta, now, then = 0.0 if rule.adaptive else epoch.eta[k], history[k + 1], history[k]
        now[INVERSE] = then[INVERSE] * (1 + eta * penalty.l2)
        now[PRODUCT], now[SUM] = 1 / now[INVERSE], then[SUM] + eta * penalty.l1 * then[INVERSE]
        k += 1
    for j in range(len(x)):
        x[j] = _catch_up(rule, penalty, coordinates, history, j, k)
    return k


@inline
def _catch_up(
    rule: GradientRule,
    penalty: Regulariser,
    coordinates: np.ndarray,
    history: np.ndarray,
    j: int,
    k: int,
) -> float:
    """Bring coordinate j to its value after k steps, and return that.

    Every row holds the intercept, which is thus never behind.
    """
    record = coordinates[j]
    if rule.adaptive:
        missed, rho = k - record[STAMP], record[H] * penalty.l2
        lost = -math.expm1(-missed * math.log1p(rho)) if rho and missed else 0.0
        Q, T = 1 - lost, penalty.l1 * (lost / penalty.l2 if rho else missed * record[H])
    else:
        now, then = history[k], history[np.uint64(record[STAMP])]
        Q, T = now[PRODUCT] * then[INVERSE], now[PRODUCT] * (now[SUM] - then[SUM])
    if j < penalty.features:
        record[X] = coordinate_prox(penalty.part, Q * record[X], T, j)
    record[STAMP] = k
    return record[X]
