"""SVRG and its relatives that change all coordinates in every step."""

import itertools
import math

import numpy as np

from adsg_bench.solvers import sampling

from .plain import Plain
from .stochastic import constant_step, draws


def svrg(p, problem, w, rng):
    f = Plain(problem)
    eta = constant_step(p, f, 1)
    while True:
        xs = [w]
        for rows, _ in draws(rng, f, p.steps, p.batch, [0]):
            xs.append(f.prox(xs[-1] - eta * f.reduced_gradient(xs[-1], w, rows), eta))
        old, w = w, np.mean(xs[1:], axis=0) if p.snapshot == "average" else xs[-1]
        yield w, 1 + p.steps * p.batch / f.n
        s = w - old
        if p.step_rule == "barzilai_borwein" and s @ s > 1e-24 * (w @ w):
            product = s @ (f.gradient(w) - f.gradient(old) + f.l2 * f.penalised * s)
            eta = s @ s / (p.steps * product) if product > 0 else eta


def sag(p, problem, x, rng):
    f = Plain(problem)
    eta, table = constant_step(p, f, 1), np.zeros((f.n, f.d))
    while True:
        for rows in itertools.chain(*sampling.subsets(rng, f.n, p.steps, p.batch)):
            table[rows] = f.gradients(x)[rows]
            x = f.prox(x - eta * (table.mean(axis=0) + f.penalty_gradient(x)), eta)
        yield x, p.steps * p.batch / f.n


def sarah(p, problem, x, rng):
    f = Plain(problem)
    eta = constant_step(p, f, 1)
    while True:
        v, steps = f.gradient(x), 0
        last, x = x, f.prox(x - eta * v, eta)
        first = np.sum((x - last) ** 2)
        for rows, _ in draws(rng, f, p.steps, p.batch, [0]):
            if p.plus and np.sum((x - last) ** 2) <= p.gamma * first:
                break
            v = v + f.gradient(x, rows) - f.gradient(last, rows)
            last, x, steps = x, f.prox(x - eta * v, eta), steps + 1
        yield x, 1 + 2 * steps * p.batch / f.n


def tosses(p, f, rng):
    """For each epoch, the rows of each step and whether its coin shows heads, and the passes.

    A full gradient is charged to the epoch that first uses it.
    """
    until_heads = 0
    while True:
        steps, gradients = [], 0
        while len(steps) < p.steps:
            if not until_heads:
                until_heads, gradients = rng.geometric(p.probability), gradients + 1
            for rows, _ in draws(rng, f, min(p.steps - len(steps), until_heads), p.batch, [0]):
                until_heads -= 1
                steps.append((rows, until_heads == 0))
        yield steps, gradients + p.steps * p.batch / f.n


def lsvrg(p, problem, x, rng):
    f, w = Plain(problem), x
    eta = constant_step(p, f, 1)
    for steps, passes in tosses(p, f, rng):
        for rows, heads in steps:
            x, w = f.prox(x - eta * f.reduced_gradient(x, w, rows), eta), x if heads else w
        yield x, passes


def lkatyusha(p, problem, x, rng):
    """As printed, with l2 in the gradient. The prox then has l1 alone."""
    f, z, w, s = Plain(problem), x, x, 0
    strong = min(math.sqrt(2 * f.mu / f.L / (3 * p.probability)), 1 / 2) * (p.schedule == "auto")
    L, theta2 = 1 / (3 * p.step) if p.step else f.L / p.step_scale, 1 / 2
    sigma = f.l2 * f.penalised / L
    for steps, passes in tosses(p, f, rng):
        for rows, heads in steps:
            theta1 = strong or 2 / (s + 4)
            eta = theta2 / ((1 + theta2) * theta1)
            u = theta1 * z + theta2 * w + (1 - theta1 - theta2) * x
            G = f.reduced_gradient(u, w, rows) + f.l2 * f.penalised * u
            new = (eta * sigma * u + z - eta / L * G) / (1 + eta * sigma)
            new = f.prox(new, eta / L / (1 + eta * sigma), l2=0)
            x, z, w, s = u + theta1 * (new - z), new, x if heads else w, s + heads
        yield x, passes


def varag(p, problem, w, rng):
    f, x, m = Plain(problem), w, p.steps
    s0, mu = math.floor(math.log2(m)) + 1, f.mu * (p.schedule == "auto")
    strong = min(math.sqrt(m * mu / (3 * f.L)), 1 / 2)
    for s in itertools.count(1):
        T, alpha = 2 ** (min(s, s0) - 1), 1 / 2 if s <= s0 else max(2 / (s - s0 + 4), strong)
        gamma, bars = (p.step or p.step_scale / (3 * f.L)) / alpha, [w]
        for rows, _ in draws(rng, f, T, p.batch, [0]):
            u = (1 / 2 - alpha) * bars[-1] + alpha * x + w / 2
            x = f.prox(x - gamma * f.reduced_gradient(u, w, rows), gamma)
            bars.append((1 / 2 - alpha) * bars[-1] + alpha * x + w / 2)
        if s > s0 and strong > 2 / (s - s0 + 4):
            Gamma = (1 + mu * gamma) ** np.arange(T + 1)
            theta = [*(Gamma[:-2] - (1 / 2 - alpha) * Gamma[1:-1]), Gamma[-2]]
        else:
            theta = [alpha + 1 / 2] * (T - 1) + [1]
        w = np.average(bars[1:], axis=0, weights=theta)
        yield w, 1 + T * p.batch / f.n


METHODS = [svrg, sag, sarah, lsvrg, lkatyusha, varag]
