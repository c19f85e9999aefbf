"""The penalty l1·‖x‖₁ + (l2/2)·‖x‖²."""

import numpy as np

from ..native.proximal import soft as soft


def soft_threshold(v: np.ndarray, threshold: np.ndarray | float) -> np.ndarray:
    return v - np.clip(v, -threshold, threshold)


def penalty(x: np.ndarray, l1: float, l2: float) -> float:
    # Skipping a term whose weight is 0 keeps 0·inf out of a diverged run's objective.
    return float((l1 and l1 * np.abs(x).sum()) + (l2 and l2 / 2 * (x @ x)))


def least_subgradient(x: np.ndarray, gradient: np.ndarray, l1: float, l2: float) -> np.ndarray:
    """The shortest subgradient of the objective, given the gradient of the mean loss."""
    smooth = gradient + l2 * x
    return np.where(x == 0, soft_threshold(smooth, l1), smooth + l1 * np.sign(x))
