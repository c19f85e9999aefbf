"""pCOMID, ASGCD's Algorithm 3: a mirror step in the p-norm."""

import numpy as np

from ....native.exp_log import exp, log1p
from ....native.jit import inline
from ....native.lanes import (
    WIDTH,
    at_least,
    at_most,
    copysign,
    count,
    largest,
    spread,
    total,
    where,
)
from ....native.proximal import soft
from .sweeps import read, write
from .weights import Lambda, eight_lambdas


@inline
def pcomid(
    g: np.ndarray, theta: np.ndarray, q: float, lam: Lambda, alpha: float, z: np.ndarray
) -> None:
    """Move ϑ, and set z to its image. Powers are taken of ϑ over its largest entry."""
    d, tops = len(z), spread(0.0)
    for i in range(0, d, WIDTH):
        moved = read(theta, i) - alpha * read(g, i)
        new = soft(moved, alpha * eight_lambdas(lam, i))
        write(theta, i, new)
        tops = at_least(copysign(new, 1.0), tops)
    top, sums = largest(tops), spread(0.0)
    # Below this the power is under e⁻⁶⁰: lost in rounding, and on the way to slow denormals.
    least = top * np.exp(-60 / (q - 1))
    # In one loop, the exponential would wait for the logarithm and leave the processor idle.
    for i in range(0, d, WIDTH):
        sizes = copysign(read(theta, i), 1.0)
        if count(sizes > least):
            write(z, i, log1p(at_most(top / sizes - 1, 1e300)))
    for i in range(0, d, WIDTH):
        entries, power = read(theta, i), spread(0.0)
        sizes = copysign(entries, 1.0)
        if count(sizes > least):
            power = where(sizes > least, exp((1 - q) * read(z, i)), 0.0)
            sums += power * sizes
        write(z, i, copysign(power, entries))
    scale = top / (total(sums) / top) ** (1 - 2 / q) if top else 0.0
    for i in range(d):
        z[i] *= scale


def mirror_image(z: np.ndarray, p: float) -> np.ndarray:
    """The ϑ whose image is z: the gradient of ½‖z‖ₚ²."""
    if not z.any():
        return np.zeros_like(z)
    return np.sign(z) * np.abs(z) ** (p - 1) * np.linalg.norm(z, p) ** (2 - p)
