"""The methods that step along a batch's gradient as it is."""

import itertools

import numpy as np

from adsg_bench.solvers import sampling

from .plain import Plain


class Unsmoothed(Plain):
    """A loss with corners keeps them, and gives a subgradient."""

    def __init__(self, problem):
        with np.errstate(invalid="ignore"):  # the hinge's L is infinite, and is replaced
            super().__init__(problem, epsilon=1.0)
        if not self.loss.smooth:
            self.L = (self.A**2).sum(axis=1).max() or 1.0

    def slopes(self, x):
        return self.loss.derivatives(self.A @ x, self.y)

    def group_means(self, values):
        return self.by_column(self.by_group(values) / [len(G) for G in self.groups])


def epochs(p, f, rng):
    """For each epoch, each step's number from 0, the passes before it, and its rows."""
    counter = itertools.count()
    for done, order in enumerate(sampling.epochs(rng, f.n, p.order)):
        firsts = range(0, f.n, p.batch)
        yield [(next(counter), done + i / f.n, order[i : i + p.batch]) for i in firsts]


def decayed(p, eta, passes):
    return (
        eta
        / {"constant": 1, "inverse": 1 + passes, "inverse_sqrt": (1 + passes) ** 0.5}[p.schedule]
    )


def sgd(p, problem, x, rng):
    f, v = Unsmoothed(problem), 0
    first = p.step or p.step_scale * (1 - p.momentum) / f.L
    for epoch in epochs(p, f, rng):
        for k, passes, rows in epoch:
            if p.schedule == "strongly_convex":
                eta = first * f.L * min(1 / f.L, 1 / (f.mu + f.mu * k / 2))
            else:
                eta = decayed(p, first, passes)
            v = p.momentum * v + f.gradient(x, rows)
            x = f.prox(x - eta * v, eta / (1 - p.momentum))
        yield x, 1


def adagrad(p, problem, x, rng):
    f, S = Unsmoothed(problem), 0
    for epoch in epochs(p, f, rng):
        for _, _, rows in epoch:
            g = f.gradient(x, rows)
            S = S + g**2
            h = (p.step or p.step_scale) / (np.sqrt(f.group_means(S)) + p.epsilon)
            x = f.prox(x - h * g, h)
        yield x, 1


def adam(p, problem, x, rng):
    f, m, v = Unsmoothed(problem), 0, 0
    for epoch in epochs(p, f, rng):
        for k, passes, rows in epoch:
            g = f.gradient(x, rows)
            m, v = p.beta1 * m + (1 - p.beta1) * g, p.beta2 * v + (1 - p.beta2) * g**2
            m_hat, v_hat = m / (1 - p.beta1 ** (k + 1)), v / (1 - p.beta2 ** (k + 1))
            eta = decayed(p, p.step or p.step_scale / 1000, passes)
            h = eta / (np.sqrt(f.group_means(v_hat)) + p.epsilon)
            x = f.prox(x - h * m_hat, h)
        yield x, 1


METHODS = [sgd, adagrad, adam]
