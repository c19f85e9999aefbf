"""The loss of multinomial logistic regression, also known as softmax regression."""

import math

import numpy as np
import scipy

from adsg_bench.problems.losses.multiclass import MulticlassLoss


class Multinomial(MulticlassLoss):
    """-log softmax(m) at the class y, where m has a margin for each class. φ″ is at most ½."""

    name = "multinomial"
    smoothness = 0.5
    of_differences = True

    def value(self, m: np.ndarray, y: np.ndarray) -> np.ndarray:
        rows, best = np.arange(len(m)), m.argmax(axis=1)
        top = m[rows, best]
        # Without the term that is 1, a tiny loss keeps its digits.
        odds = np.exp(m - top[:, None])
        odds[rows, best] = 0
        return np.log1p(odds.sum(axis=1)) + (top - m[rows, y])

    def derivative(self, m: np.ndarray, y: int) -> None:
        top = m[0]
        for k in range(len(m)):
            top = max(top, m[k])
        others = 0.0
        for k in range(len(m)):
            m[k] = math.exp(m[k] - top)
            if k != y:
                others += m[k]
        share = 1 / (m[y] + others)
        m[y] = -others
        for k in range(len(m)):
            m[k] *= share

    def conjugate(self, u: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The negative entropy of the probabilities, which are u with 1 added at the class y."""
        rows, others = np.arange(len(u)), u.copy()
        others[rows, y] = 0
        own = u[rows, y]
        rounding = 4e-16 * u.shape[1] * np.abs(own)
        is_inside = (others.min(axis=1) >= 0) & (own >= -1 - rounding)
        is_inside &= np.abs(others.sum(axis=1) + own) <= rounding + 1e-300
        own = np.maximum(own, -1)
        entropy = scipy.special.xlogy(others, others).sum(axis=1)
        entropy += scipy.special.xlog1py(1 + own, own)
        return np.where(is_inside, entropy, np.inf)
