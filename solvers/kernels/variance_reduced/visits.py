"""Tables of when each block is visited, from which a run of idle visits gives ξ and the mean.

Let z change by δ, qδ, q²δ, … from visit h up to, but not at, visit H. Then

    ξ at step k gains    c·δ·(q^(H-h)·Q(k) - α₁^(k-K_h)·Q_h)
    the mean gains         δ·(Ω_h - q^(H-h)·Ω_H)

where K_h is the step of visit h, Q_(h+1) = α₁^(K_(h+1) - K_h)·(Q_h + 1)/q, Q(k) is the same
recursion stopped at step k, and Ω_h = ω_h + q·Ω_(h+1).
"""

import math
from typing import NamedTuple

import numpy as np

from ....native.jit import kernel
from ....native.loads import FIELDS, records
from .step import StepRule

STEP, Q, OMEGA, NEXT_OMEGA = range(FIELDS)
"""A visit's record. Visits are numbered from 1, block after block, with a spare after each."""

PENDING, LAST_STEP, LAST_Q, PENDING_OMEGA = range(FIELDS)
"""A block's record: the number H of its next visit, K_(H-1), (Q_(H-1) + 1)/q, and Ω_H."""


class Visits(NamedTuple):
    table: np.ndarray
    blocks: np.ndarray
    powers: np.ndarray
    """α₁ᵗ, until it is lost in rounding; the last entry is then 0."""


def is_stable(rule: StepRule, l2: float) -> bool:
    """Whether Q stays small. A large η·l2 lets it grow, and its terms then cancel badly."""
    return not rule.momentum or rule.eta * l2 <= 0.1


def tabulate(rule: StepRule, drawn: np.ndarray, blocks: int, omega: np.ndarray, q: float) -> Visits:
    memory = 1 if rule.alpha1 == 0 else math.ceil(math.log(1e-20) / math.log(rule.alpha1))
    powers = np.append(rule.alpha1 ** np.arange(min(memory, len(drawn) + 1)), 0.0)
    needed = len(omega) or (rule.momentum and blocks > 1)
    visits = Visits(records(len(drawn) + blocks + 2 if needed else 0), records(blocks + 1), powers)
    _fill(visits, drawn, omega, q)
    return visits


@kernel
def _fill(visits: Visits, drawn: np.ndarray, omega: np.ndarray, q: float) -> None:
    table, blocks, powers = visits
    for block in drawn:
        blocks[block, PENDING] += 1
    end = 0.0
    for block in range(len(blocks)):
        end += blocks[block, PENDING] + 1
        blocks[block, PENDING] = end
    # Backward for Ω, which leaves each block at its first visit; then forward for Q.
    for k in range(len(drawn) - 1, -1, -1):
        block = drawn[k]
        blocks[block, PENDING] -= 1
        if len(table):
            h, later = int(blocks[block, PENDING]), blocks[block, PENDING_OMEGA]
            table[h, STEP], table[h, NEXT_OMEGA] = k, later
            table[h, OMEGA] = (omega[k] if len(omega) else 0.0) + q * later
            blocks[block, PENDING_OMEGA] = table[h, OMEGA]
    if len(table) and len(blocks) > 2:
        for block in range(len(blocks) - 1):
            for h in range(int(blocks[block, PENDING]) + 1, int(blocks[block + 1, PENDING]) - 1):
                gap = min(int(table[h, STEP] - table[h - 1, STEP]), len(powers) - 1)
                table[h, Q] = powers[gap] * (table[h - 1, Q] + 1) / q
