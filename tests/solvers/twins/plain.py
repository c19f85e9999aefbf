import numpy as np
from scipy.special import softmax


def soft(v, threshold):
    return np.sign(v) * np.maximum(np.abs(v) - threshold, 0)


class Plain:
    """A problem on a dense matrix. The absolute loss is smoothed for the accuracy ε.

    It takes φ′ and the prox of P from the parts, which test_parts.py holds to their values.
    """

    def __init__(self, problem, extra_l2=0.0, epsilon=None):
        self.A, self.y, self.loss = problem.A.toarray(), problem.y, problem.loss
        self.l1, self.l2, self.penalty = problem.l1, problem.l2 + extra_l2, problem.penalty
        self.n, self.d, self.K, self.features = problem.n, problem.d, problem.K, problem.features
        self.penalised = np.arange(self.d) < self.features
        self.mu = self.l2 * self.penalised.all() * problem.convex
        self.is_smooth = self.penalty.name == "bounded_l2"
        self.L_P = 2 * self.l1 * self.is_smooth
        starts = [*self.penalty.edges(self.features)[1:-1], *range(self.features, self.d)]
        self.groups = np.split(np.arange(self.d), starts)
        self.curvature = np.full(self.n, self.loss.smoothness)
        if self.loss.smoothable:
            norms = np.linalg.norm(self.A, axis=1)
            mu = self.n * epsilon / (norms.sum() or 1)
            self.curvature = 1 / np.where(norms > 0, mu * norms, 1)
            problem = problem.smoothed(epsilon)
        self.L_i = self.curvature * (self.A**2).sum(axis=1)
        self.L = (self.L_i.max() or 1.0) + self.L_P
        # Eigenvalues are computed to a tolerance, and have a test of their own.
        self.smoothness, self.block_smoothness = problem.smoothness, problem.block_smoothness
        self.layout, self.project = problem.blocks, problem.project

    def slopes(self, x):
        if self.loss == "multinomial":
            return softmax(self.A @ x.reshape(-1, self.K), axis=1) - np.eye(self.K)[self.y]
        m = self.A @ x
        if self.loss.smoothable:
            return np.clip((m - self.y) * self.curvature, *self.loss.derivative_range(self.y))
        return self.loss.derivatives(m, self.y)

    def gradients(self, x):
        """∇fᵢ(x), a row for each sample."""
        return (self.A[:, :, None] * self.slopes(x).reshape(self.n, 1, -1)).reshape(self.n, -1)

    def gradient(self, x, rows=slice(None)):
        return self.gradients(x)[rows].mean(axis=0) + self.penalty_gradient(x)

    def penalty_gradient(self, x):
        return self.L_P * self.penalised * x / (1 + x**2) ** 2 if self.is_smooth else 0

    def reduced_gradient(self, x, snapshot, rows):
        old = self.gradients(snapshot)
        return old.mean(axis=0) + self.gradient(x, rows) - old[rows].mean(axis=0)

    def prox(self, v, step, l2=None):
        """The intercept stays as it is. `l2` replaces the problem's."""
        step = np.broadcast_to(step, v.shape)[: self.features]
        shrunk = 1 + step * (self.l2 if l2 is None else l2)
        w, threshold = v[: self.features] / shrunk, step * self.l1 / shrunk
        if self.is_smooth:
            return np.append(w, v[self.features :])
        x = soft(w, threshold) if self.penalty.plain else self.penalty.proximal_map(w, threshold)
        return np.append(x, v[self.features :])

    def penalties(self, x):
        """Both penalties' terms, for each group."""
        terms = np.append(self.penalty.value(x[: self.features]), [0] * (self.d - self.features))
        return self.l1 * terms + self.l2 / 2 * self.by_group(self.penalised * x**2)

    def by_group(self, values):
        """The sums over each group's columns, along the last axis."""
        return np.add.reduceat(values, [G[0] for G in self.groups], axis=-1)

    def by_column(self, values):
        return np.repeat(values, [len(G) for G in self.groups])

    def blocks(self, wanted):
        """Runs of whole groups and whole columns."""
        starts = [G[0] for G in self.groups if G[0] % self.K == 0]
        size = -(-len(starts) // wanted)
        return np.split(np.arange(self.d), starts[size::size])
