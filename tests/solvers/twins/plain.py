import numpy as np
from scipy.special import expit


def soft(v, threshold):
    return np.sign(v) * np.maximum(np.abs(v) - threshold, 0)


class Plain:
    """A problem on a dense matrix. The absolute loss is smoothed for the accuracy ε."""

    def __init__(self, problem, extra_l2=0.0, epsilon=None):
        self.A, self.y, self.loss = problem.A.toarray(), problem.y, problem.loss
        self.l1, self.l2 = problem.l1, problem.l2 + extra_l2
        self.n, self.d = self.A.shape
        self.curvature = np.full(self.n, 0.25 if self.loss == "logistic" else 1.0)
        if self.loss == "absolute":
            norms = np.linalg.norm(self.A, axis=1)
            mu = self.n * epsilon / (norms.sum() or 1)
            self.curvature = 1 / np.where(norms > 0, mu * norms, 1)
            problem = problem.smoothed(epsilon)
        self.L_i = self.curvature * (self.A**2).sum(axis=1)
        self.L = self.L_i.max() or 1.0
        # Eigenvalues are computed to a tolerance, and have a test of their own.
        self.smoothness, self.block_smoothness = problem.smoothness, problem.block_smoothness

    def slopes(self, x):
        m = self.A @ x
        if self.loss == "logistic":
            return -self.y * expit(-self.y * m)
        if self.loss == "absolute":
            return np.clip((m - self.y) * self.curvature, -1, 1)
        return m - self.y

    def gradients(self, x):
        """∇fᵢ(x), a row for each sample."""
        return self.slopes(x)[:, None] * self.A

    def gradient(self, x, rows=slice(None)):
        return self.gradients(x)[rows].mean(axis=0)

    def reduced_gradient(self, x, snapshot, rows):
        return self.gradient(snapshot) + self.gradient(x, rows) - self.gradient(snapshot, rows)

    def prox(self, v, step):
        return soft(v, step * self.l1) / (1 + step * self.l2)

    def blocks(self, wanted):
        width = -(-self.d // wanted)
        return [np.arange(j, min(j + width, self.d)) for j in range(0, self.d, width)]
