"""Loads and stores for a sweep over a long vector, in which only the last has a mask.

Without AVX-512 a masked load or store costs several plain ones.
"""

import numpy as np

from ....native.jit import inline
from ....native.lanes import WIDTH, Lanes
from ....native.loads import load, store


@inline
def read(x: np.ndarray, i: int) -> Lanes:
    """The eight entries from i on, with zeros past the end."""
    if i + WIDTH <= len(x):
        return load(x, i, i + WIDTH, 0.0)
    return load(x, i, len(x), 0.0)


@inline
def write(x: np.ndarray, i: int, values: Lanes) -> None:
    """Set the eight entries from i on, or those up to the end."""
    if i + WIDTH <= len(x):
        store(x, i, i + WIDTH, values)
    else:
        store(x, i, len(x), values)
