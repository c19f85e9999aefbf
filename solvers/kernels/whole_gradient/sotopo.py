"""SOTOPO, ASGCD's Algorithm 1: the h that minimises ⟨∇, h⟩ + ‖h‖₁²/2η + Σλᵢ|xᵢ + hᵢ|.

The paper's -J′ᵢ(θ) is written as ηs²/2, so s₀ and s₁ stand for θ = 0 and θ = 1, and ‖h‖₁ ends as η
times the s at which the search stops. s₀ > s₁ only where a coordinate meets zero on its way.
"""

import math

import numpy as np

from ....native.jit import inline
from ....native.lanes import (
    LANE_NUMBERS,
    WIDTH,
    Lanes,
    at_least,
    at_most,
    copysign,
    count,
    lane,
    largest,
    spread,
    where,
)
from ....native.loads import load
from ....native.proximal import soft
from .sweeps import read, write
from .weights import Lambda, eight_lambdas


@inline
def sotopo(
    gradient: np.ndarray, x: np.ndarray, lam: Lambda, eta: float, s0: np.ndarray, Q: np.ndarray
) -> None:
    """Add h to x. `s0` and `Q` are room for d numbers and d indices."""
    s_m, i_m = _scores(gradient, x, lam, eta, s0)
    lam_m = lane(eight_lambdas(lam, i_m), 0)
    direction = -math.copysign(1.0, _steepest(gradient[i_m], x[i_m], lam_m))
    size = 0
    for first in range(0, len(x), WIDTH):
        if count(read(s0, first) > s_m):
            for i in range(first, min(first + WIDTH, len(x))):
                Q[size] = i
                size += s0[i] > s_m
    # A heap sorts only as much of Q as the search reads.
    for root in range(size // 2 - 1, -1, -1):
        _sift(Q, size, s0, root)
    moved = 0.0
    for left in range(size - 1, -1, -1):
        i = Q[0]
        if moved + abs(x[i]) >= eta * s0[i]:
            x[i] -= math.copysign(max(eta * s0[i] - moved, 0.0), x[i])
            return
        moved, x[i], Q[0] = moved + abs(x[i]), 0.0, Q[left]
        _sift(Q, left, s0, 0)
    x[i_m] += direction * max(eta * s_m - moved, 0.0)


@inline
def _steepest(gradient: Lanes, x: Lanes, lam: Lanes) -> Lanes:
    return where(x == 0, soft(gradient, lam), gradient + copysign(lam, x))


@inline
def _scores(
    gradient: np.ndarray, x: np.ndarray, lam: Lambda, eta: float, s0: np.ndarray
) -> tuple[float, int]:
    """Fill in s₀, and return the largest s₁ with its index."""
    d, best, place = len(x), spread(0.0), spread(0.0)
    for i in range(0, d, WIDTH):
        g, here, lams = read(gradient, i), read(x, i), eight_lambdas(lam, i)
        steepest = _steepest(g, here, lams)
        before = copysign(steepest, 1.0)
        beyond = at_least(copysign(here, 1.0) * (1 / eta), copysign(1.0, here) * g - lams)
        s1 = where(steepest * copysign(1.0, here) > 0, at_most(before, beyond), before)
        write(s0, i, before)
        place = where(s1 > best, i + load(LANE_NUMBERS, 0, WIDTH, 0.0), place)
        best = at_least(s1, best)
    s_m = largest(best)
    return s_m, int(-largest(where(best == s_m, 0 - place, -1e300)))


@inline
def _sift(heap: np.ndarray, size: int, keys: np.ndarray, node: int) -> None:
    while 2 * node + 1 < size:
        child = 2 * node + 1
        child += child + 1 < size and keys[heap[child + 1]] > keys[heap[child]]
        if keys[heap[child]] <= keys[heap[node]]:
            return
        heap[node], heap[child], node = heap[child], heap[node], child
