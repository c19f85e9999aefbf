"""The inner step of ADSG, of which SVRG, SAGA, MRBCD, Katyusha and AVRBCD are special cases.

    y  = α₁x + α₂z + α₃x̃
    z⁺ = prox(z - η·v(y)) on one block,  v = g + the batch's mean of (φ′(aᵀy) - stored slope)·a
    x⁺ = y + α₂B(z⁺ - z)

With γ = α₂/(α₂ + α₃), c = α₂B - γ and ξ = x - γz - (1 - γ)x̃, neither x nor y is ever formed:

    y = α₁ξ + γz + (1 - γ)x̃        ξ⁺ = α₁ξ + c(z⁺ - z)

Both kernels first add the batch's sparse term to z. What is left of the step, z ← prox(z - ηg),
is the same for every coordinate of the block: one kernel sweeps it, and the other puts it off.
"""

from typing import Any, NamedTuple

import numpy as np

from ....native.jit import inline
from ....native.loads import FIELDS, prefetch
from ....native.matrix import Matrix, prefetch_row

MARGIN, SLOPE, LABEL, WEIGHT = range(FIELDS)
"""A sample's record: aᵀx̃, the stored slope, y, and 1/(n·its probability)."""


class StepRule(NamedTuple):
    """What stays fixed through an epoch."""

    loss: Any
    width: int
    """The columns of a block, for the lazy kernel, whose blocks are even."""
    eta: float
    alpha1: float
    gamma: float
    c: float
    momentum: bool
    refresh: bool
    """Whether a sampled slope replaces the stored one, and g follows, as in SAGA."""


class Iterates(NamedTuple):
    """The vectors that the steps change, and a record for each sample."""

    z: np.ndarray
    xi: np.ndarray
    g: np.ndarray
    mean: np.ndarray
    """The sum of ωₖ·(zₖ - zₖ₋₁). A weighted mean of the x's is linear in those differences."""
    samples: np.ndarray


class Batch(NamedTuple):
    """Room for what a step knows of each of its rows."""

    start: np.ndarray
    stop: np.ndarray
    slope: np.ndarray


@inline
def prefetch_samples(A: Matrix, samples: np.ndarray, rows: np.ndarray, position: int) -> None:
    """Fetch rows ahead of their turn: first where they are, later what they hold."""
    far, near = rows[min(position + 16, len(rows) - 1)], rows[min(position + 8, len(rows) - 1)]
    prefetch(A.indptr, far)
    prefetch(samples, FIELDS * far)
    prefetch_row(A, near)


@inline
def corrections(
    rule: StepRule, samples: np.ndarray, i: int, slope: float, size: int
) -> tuple[float, float]:
    """The multiples of row i that are added to z, and to g."""
    difference = slope - samples[i, SLOPE]
    to_g = difference / len(samples) if rule.refresh else 0.0
    return -rule.eta * difference * samples[i, WEIGHT] / size, to_g
