"""The methods that sample coordinates."""

import math

import numpy as np

from adsg_bench.solvers import sampling

from .plain import Plain


class Dual(Plain):
    """The SVM's dual as APPROX's section 7.4 has it, in β."""

    L_P = 0.0

    def __init__(self, problem):
        self.lam, self.d = problem.l2, problem.n
        self.A = problem.A.toarray().T * problem.y
        self.n, self.groups = len(self.A), np.arange(self.d)[:, None]
        self.curvature = np.full(self.n, self.n / (self.lam * self.d**2))

    def gradient(self, beta):
        return self.A.T @ (self.A @ beta) / (self.lam * self.d**2) - 1 / self.d

    def prox(self, v, step):
        return np.clip(v, 0, 1)

    def value(self, beta):
        return np.sum((self.A @ beta) ** 2) / (2 * self.lam * self.d**2) - beta.mean()

    def primal(self, beta):
        return self.A @ beta / (self.lam * self.d)


def eso(f, tau, rule):
    """APPROX's Table 5."""
    squares = f.curvature[:, None] * f.by_group(f.A**2) / f.n
    omega = np.count_nonzero(squares, axis=1)
    if rule == "nc":
        return squares.sum(axis=1) @ (squares != 0) + f.L_P
    omega = np.maximum(omega if rule == "fr" else np.full(f.n, omega.max()), 1)
    return (1 + (omega - 1) * (tau - 1) / max(1, len(f.groups) - 1)) @ squares + f.L_P


def scaled(p, v):
    return np.full(len(v), 1 / p.step) if p.step else v / p.step_scale


def descend(f, z, gradient, v, chosen):
    """The proximal step of some groups. One that is chosen twice moves twice."""
    step = f.by_column(1 / np.maximum(v, 1e-200))
    times = f.by_column(np.bincount(chosen, minlength=len(f.groups)))
    return z + times * (f.prox(z - step * gradient, step) - z)


def descend_block(f, x, L, G):
    step, new = 1 / max(L, 1e-200), x.copy()
    new[G] = f.prox(x - step * f.gradient(x), step)[G]
    return new


def _set_up(p, problem, x):
    if problem.loss.has_box_dual:
        f = Dual(problem)
        return f, np.zeros(f.d), f.primal
    return Plain(problem, epsilon=p.smoothing), x, lambda x: x


def _sets(p, rng, n):
    draw = sampling.subsets if p.sampling == "nice" else sampling.independent
    return np.concatenate(list(draw(rng, n, math.ceil(p.epoch * n / p.tau), p.tau)))


def pcdm(p, problem, x, rng):
    f, x, primal = _set_up(p, problem, x)
    v = scaled(p, eso(f, p.tau, p.eso))
    while True:
        sets = _sets(p, rng, len(f.groups))
        for S in sets:
            x = descend(f, x, f.gradient(x), v, S)
        yield primal(x), sets.size / len(f.groups)


def approx(p, problem, x, rng, fixed=False):
    """Algorithm 1, which forms every vector."""
    f, x, primal = _set_up(p, problem, x)
    n, v = len(f.groups), scaled(p, eso(f, p.tau, p.eso))
    value = f.value if isinstance(f, Dual) else problem.objective
    for period in [1, 2, 1, 4, 1, 2, 1, 8]:
        z, theta = x, p.tau / n
        for _ in range(period * (p.restart or 10**9)):
            sets = _sets(p, rng, n)
            for S in sets:
                y = (1 - theta) * x + theta * z
                last, z = z, descend(f, z, f.gradient(y), n * theta * v / p.tau, S)
                x = y + n / p.tau * theta * (z - last)
                theta = theta if fixed else (math.sqrt(theta**4 + 4 * theta**2) - theta**2) / 2
            if p.move_to_z and value(z) < value(x):
                x = z
            sparse = x
            for i in list(range(n)) * p.polish:
                sparse = descend(f, sparse, f.gradient(sparse), eso(f, 1, "fr"), [i])
            yield primal(sparse), sets.size / n + p.polish


def _indices(rng, n, steps):
    return [i for chunk in sampling.independent(rng, n, steps, 1) for i in chunk[:, 0]]


def rbcd(p, problem, x, rng):
    f = Plain(problem)
    blocks = f.blocks(p.blocks)
    B, L = len(blocks), f.block_smoothness(f.layout(p.blocks))
    L = {"own": L, "largest": L.max(), "column": f.smoothness(1)}[p.constants] * np.ones(B)
    L, steps = scaled(p, L), math.ceil(p.epoch * B)
    while True:
        for j in range(B * p.active_set):
            x = descend_block(f, x, L[j], blocks[j])
        active = [j for j, G in enumerate(blocks) if x[G].any() or not p.active_set]
        chosen = [active[i] for i in _indices(rng, len(active), steps if active else 0)]
        for j in chosen:
            x = descend_block(f, x, L[j], blocks[j])
        yield x, p.active_set + len(chosen) / B + p.charge_stopping_test


def apcg(p, problem, x, rng):
    """Its Algorithm 2 with l2, and its Algorithm 3 without."""
    f = Plain(problem)
    blocks, z = f.blocks(p.blocks), x
    B, L = len(blocks), scaled(p, f.block_smoothness(f.layout(p.blocks)) + f.mu)
    a, steps = math.sqrt(min(f.mu / L.max(), 0.99)) / B if f.mu else 1 / B, math.ceil(p.epoch * B)
    while True:
        for j in _indices(rng, B, steps):
            y = (x + a * z) / (1 + a) if f.mu else (1 - a) * x + a * z
            new = (1 - a) * z + a * y if f.mu else z.copy()
            G, step = blocks[j], 1 / max(B * a * L[j], 1e-200)
            new[G] = f.prox(new - step * (f.gradient(y) + f.mu * y), step, f.l2 - f.mu)[G]
            x, z = y + B * a * (new - z) + (f.mu > 0) * B * a**2 * (z - y), new
            a = a if f.mu else (math.sqrt(a**4 + 4 * a**2) - a**2) / 2
        yield x, steps / B


METHODS = [pcdm, approx, rbcd, apcg]
