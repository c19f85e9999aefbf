"""The running mean, summed by parts so that only every second sweep of a block has to fetch it.

The mean is the sum of ωₖ·(zₖ - zₖ₋₁), and a sweep sees z both before and after its step. So the two
halves of one sweep's term can be left to the sweeps of that block on either side of it.
"""

import numpy as np

from ....native.jit import kernel


def defer_mean(omega: np.ndarray, blocks: np.ndarray, B: int) -> tuple[np.ndarray, np.ndarray]:
    """Each step's multiples of the change in z and of the new z, which have the same sum as ω's.

    `blocks` has the block of each step, of B in all. Both multiples are 0 at every second visit.
    """
    of_old, of_new = -omega, omega.copy()
    _pass_on(blocks, np.full(B, -1), of_old, of_new)
    return -of_old, of_old + of_new


@kernel
def _pass_on(
    blocks: np.ndarray, next_visit: np.ndarray, of_old: np.ndarray, of_new: np.ndarray
) -> None:
    """A step's new z is the old z of its block's next visit. Give one of the two both weights."""
    for k in range(len(blocks) - 1, -1, -1):
        later = next_visit[blocks[k]]
        next_visit[blocks[k]] = k
        if later < 0:
            continue
        if of_new[later]:
            of_old[later] += of_new[k]
            of_new[k] = 0.0
        else:
            of_new[k] += of_old[later]
            of_old[later] = 0.0
