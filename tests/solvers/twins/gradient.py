"""The methods that step along a batch's gradient as it is."""

import itertools
import math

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
        return super().slopes(x) if self.K > 1 else self.loss.derivatives(self.A @ x, self.y)

    def group_means(self, values):
        return self.by_column(self.by_group(values) / [len(G) for G in self.groups])


def epochs(p, f, rng):
    """For each epoch its steps and its passes. A step has its number from 0, the passes before
    it, its rows, and their share of a full batch."""
    counter, visited = itertools.count(), 0
    if p.batch == "full":
        b, orders = f.n, itertools.repeat(np.arange(f.n))
    else:
        b = min(p.batch, f.n)
        orders = sampling.epochs(rng, f.n, p.order, b)
    for order in orders:
        steps = []
        for i in range(0, len(order), b):
            rows = order[i : i + b]
            steps.append((next(counter), (visited + i) / f.n, rows, len(rows) / b))
        visited += len(order)
        yield steps, len(order) / f.n


def scheduled(step, k, passes):
    """The step, or a formula's value as Python computes it."""
    if isinstance(step, str):
        return eval(step, {"sqrt": math.sqrt, "k": k, "passes": passes})
    return step


def decayed(p, eta, passes):
    return (
        eta
        / {"constant": 1, "inverse": 1 + passes, "inverse_sqrt": (1 + passes) ** 0.5}[p.schedule]
    )


def sgd(p, problem, x, rng):
    f, v = Unsmoothed(problem), 0
    first = p.step or p.step_scale * (1 - p.momentum) / f.L
    for steps, work in epochs(p, f, rng):
        for k, passes, rows, share in steps:
            if p.schedule == "strongly_convex":
                eta = first * f.L * min(1 / f.L, 1 / (f.l2 + f.l2 * k / 2))
            else:
                eta = decayed(p, scheduled(first, k, passes), passes)
            g = f.gradient(x, rows)
            u = p.momentum * v + g
            direction = g + p.momentum * u if p.nesterov else u
            x = f.prox(x - share * eta * direction, share * eta / (1 - p.momentum))
            v = v + share * (u - v)
        yield x, work


def adagrad(p, problem, x, rng):
    f, S = Unsmoothed(problem), 0
    for steps, work in epochs(p, f, rng):
        for k, passes, rows, share in steps:
            g = f.gradient(x, rows)
            S = S + share * g**2
            eta = scheduled(p.step or p.step_scale, k, passes)
            h = share * eta / (np.sqrt(f.group_means(S)) + p.epsilon)
            x = f.prox(x - h * g, h)
        yield x, work


def adam(p, problem, x, rng):
    """The moments are divided by what the same averages make of gradients that are all 1."""
    f, m, v, m_of_ones, v_of_ones = Unsmoothed(problem), 0, 0, 0, 0
    for steps, work in epochs(p, f, rng):
        for k, passes, rows, share in steps:
            g, new1, new2 = f.gradient(x, rows), 1 - p.beta1, share * (1 - p.beta2)
            m_hat = (m + new1 * (g - m)) / (m_of_ones + new1 * (1 - m_of_ones))
            m, m_of_ones = m + share * new1 * (g - m), m_of_ones + share * new1 * (1 - m_of_ones)
            v, v_of_ones = v + new2 * (g**2 - v), v_of_ones + new2 * (1 - v_of_ones)
            eta = share * decayed(p, scheduled(p.step or p.step_scale / 1000, k, passes), passes)
            h = eta / (np.sqrt(f.group_means(v / v_of_ones)) + p.epsilon)
            x = f.prox(x - h * m_hat, h)
        yield x, work


def sps(p, problem, x, rng):
    f = Unsmoothed(problem)
    longest = p.step or p.step_scale / f.L
    for steps, work in epochs(p, f, rng):
        for _, _, rows, share in steps:
            w = f.penalised * x
            value = f.loss.value(f.A[rows] @ x, f.y[rows]).mean() + f.l2 / 2 * w @ w
            g = f.gradient(x, rows) + f.l2 * w
            eta = min(longest, value / (p.c * g @ g)) if g.any() else longest
            x = f.prox(x - share * eta * g, share * eta, l2=0)
        yield x, work


METHODS = [sgd, adagrad, adam, sps]
