"""Preconditioned conjugate gradients with a deadline, which SciPy's lack."""

from collections.abc import Callable

import numpy as np

from .deadline import Deadline

Operator = Callable[[np.ndarray], np.ndarray]


def conjugate_gradients(
    times: Operator,
    precondition: Operator,
    b: np.ndarray,
    x: np.ndarray,
    tolerance: float,
    steps: int,
    deadline: Deadline,
) -> tuple[np.ndarray, bool]:
    """Solve Hx = b, and return x and whether it meets the tolerance.

    Args:
        times: Multiplies by H. The search ends at a direction in which H has no curvature.
        precondition: Multiplies by an approximate inverse of H.
        b: The right-hand side.
        x: The start.
        tolerance: The residual to reach as a share of b, in the norm of the preconditioner.
        steps: The most products with H.
        deadline: When to give up.
    """
    enough = tolerance**2 * (b @ precondition(b))
    residual = b - times(x) if x.any() else b.copy()
    direction = precondition(residual)
    size = residual @ direction
    for _ in range(steps):
        if size <= enough or deadline.passed:
            break
        product = times(direction)
        curvature = direction @ product
        if not curvature > 0:
            break
        x = x + size / curvature * direction
        residual -= size / curvature * product
        improved = precondition(residual)
        last_size = size
        size = residual @ improved
        direction = improved + size / last_size * direction
    return x, size <= enough
