"""The methods that sample rows."""

import itertools
import math

import numpy as np

from adsg_bench.solvers import sampling
from adsg_bench.solvers.parameters import ROUGH

from .plain import Plain


def draws(rng, f, steps, batch, blocks, draw_rows=None):
    for chunk in sampling.batches(rng, f, steps, batch, np.array(blocks), draw_rows):
        yield from zip(chunk.rows, chunk.blocks, strict=True)


def enlarging_batch(p):
    return p.batch if p.enlarge_for_batch else 1


def constant_step(p, f, blocks):
    if p.step:
        return p.step
    if p.step_unit == "sample":
        return p.step_scale / f.L
    return p.step_scale / f.smoothness(f.layout(blocks if p.step_unit == "block" else 1))


def _saga(p, f, x, rng, blocks, eta, weights, draw_rows):
    table, work = f.gradients(x), 1
    while True:
        for rows, block in draws(rng, f, p.steps, p.batch, range(len(blocks)), draw_rows):
            new, G = f.gradients(x), blocks[block]
            v = table.mean(axis=0) + ((new - table)[rows] * weights[rows, None]).mean(axis=0)
            x[G] = f.prox(x - eta * (v + f.penalty_gradient(x)), eta)[G]
            table[rows] = new[rows]
        yield x, work + p.steps * p.batch / (f.n * len(blocks))
        work = 0


def saga(p, problem, x, rng):
    f = Plain(problem)
    return _saga(p, f, x, rng, f.blocks(1), constant_step(p, f, 1), np.ones(f.n), None)


def asbcd(p, problem, x, rng):
    f = Plain(problem)
    size = f.n * f.mu + f.L_i
    size = size if size.any() else size + 1
    weights = 1 / np.maximum(f.n * size / size.sum(), 1e-300)
    eta = p.step or p.step_scale / (2 * size.mean())
    return _saga(p, f, x, rng, f.blocks(p.blocks), eta, weights, sampling.weighted_rows(rng, size))


def mrbcd(p, problem, theta, rng):
    f = Plain(problem, p.perturbation)
    blocks = f.blocks(p.blocks)
    k, eta = len(blocks), constant_step(p, f, p.blocks)
    if not p.variance_reduction:
        yield from _mrbcd_1(p, f, theta, rng, blocks, eta)
    while True:
        snapshot, active = theta, range(k)
        if p.active_set:
            theta = f.prox(theta - eta / k * f.gradient(theta), eta / k)
            active = [j for j, G in enumerate(blocks) if theta[G].any()]
        m, batch = math.ceil(p.steps * len(active) / k), len(active) if p.active_batch else p.batch
        inner = []
        for rows, j in draws(rng, f, m, batch, active) if m else ():
            theta, G = theta.copy(), blocks[j]
            theta[G] = f.prox(theta - eta * f.reduced_gradient(theta, snapshot, rows), eta)[G]
            inner.append(theta)
        theta = np.mean(inner, axis=0) if p.snapshot == "average" and m else theta
        yield theta, 1 + m * batch / (f.n * k)


def _mrbcd_1(p, f, theta, rng, blocks, base):
    for start in itertools.count(1, p.steps):
        times = range(start, start + p.steps)
        for divisor, run in itertools.groupby(times, lambda t: math.ceil(t / p.decay)):
            for rows, j in draws(rng, f, len(list(run)), p.batch, range(len(blocks))):
                eta, G = base / divisor, blocks[j]
                theta[G] = f.prox(theta - eta * f.gradient(theta, rows), eta)[G]
        yield theta, p.steps * p.batch / (f.n * len(blocks))


def coupled_step(f, x, z, snapshot, v_at, alpha2, alpha3, eta, G, B):
    """Lines 8 to 12 of ADSG's Algorithm 1, and 9 to 14 of AVRBCD's."""
    y = (1 - alpha2 - alpha3) * x + alpha2 * z + alpha3 * snapshot
    new = z.copy()
    new[G] = f.prox(z - eta * v_at(y), eta)[G]
    return y + alpha2 * B * (new - z), new


def adsg(p, problem, x, rng):
    f = Plain(problem, p.perturbation)
    blocks, z, w = f.blocks(p.blocks), x, x
    B, m, L_B = len(blocks), p.steps, f.smoothness(f.layout(p.blocks), ROUGH)
    for s in itertools.count():
        weights = {
            "strongly_convex": (min(1, math.sqrt(f.n * f.mu / (f.L + L_B))) / (2 * B), f.mu),
            "convex": (2 / (s + 4 * B), 0),
        }
        weights |= {"auto": max(weights.values()), "smooth": (2 / (s + 4), 0)}
        (alpha2, mu), alpha3 = weights[p.schedule], 1 / (2 if p.schedule == "smooth" else 2 * B)
        L_bar = (f.L / (enlarging_batch(p) * B * alpha3) + L_B) / p.step_scale
        L_bar = 1 / p.step if p.step else L_bar
        eta, theta = 1 / (L_bar * alpha2 * B), 1 + mu / (L_bar * B**2 * alpha2 + (B - 1) * mu)
        sigma, xs = sampling.geometric_index(rng, m, math.log(theta)), [x]
        for rows, block in draws(rng, f, m, p.batch, range(B)):
            v_at = lambda y: f.reduced_gradient(y, w, rows)  # noqa: B023, E731
            x, z = coupled_step(f, x, z, w, v_at, alpha2, alpha3, eta, blocks[block], B)
            xs.append(x)
        w = xs[sigma]
        yield w, 1 + m * p.batch / (f.n * B)


def avrbcd(p, problem, x, rng):
    f = Plain(problem)
    blocks, z, w = f.blocks(p.blocks), x, x
    B, m, L_B = len(blocks), p.steps, f.smoothness(f.layout(p.blocks), ROUGH)
    alpha2 = alpha3 = 1 / (2 * B) if p.schedule == "proximal" else 1 / 2
    if p.schedule == "smooth":
        alpha3 -= p.first_alpha1
    for s in itertools.count():
        if p.schedule == "fixed":
            alpha2 = 2 / (s + 4)
        elif s:
            alpha1 = 1 - alpha2 - alpha3
            alpha2 = (math.sqrt(alpha2**4 + 4 * alpha2**2) - alpha2**2) / 2
            alpha3 = 1 - alpha1 * (1 - alpha2) - alpha2
        L_bar = f.L / (enlarging_batch(p) * B * alpha3) + L_B
        eta = p.step_scale / (L_bar * alpha2 * B if p.step_rule == "theory" else f.L * alpha2 / 4)
        if p.step:
            eta = p.step / alpha2 / (B if p.step_rule == "theory" else 1)
        old, sigma, xs, taken = w, sampling.geometric_index(rng, m, 0), [x], 0
        if p.active_set:
            L = f.smoothness() if p.active_step_unit == "full" else f.L
            w = f.prox(w - f.gradient(w) / L, 1 / L)
        for rows, block in draws(rng, f, m, p.batch, range(B)):
            if w[blocks[block]].any() or not p.active_set:
                v_at = lambda y: f.reduced_gradient(y, old, rows)  # noqa: B023, E731
                x, z = coupled_step(f, x, z, w, v_at, alpha2, alpha3, eta, blocks[block], B)
                taken += 1
            xs.append(x)
        # As α₁ falls, x can leave the bounds, and a snapshot must lie within them.
        w = f.project(xs[sigma])
        yield w, 1 + taken * p.batch / (f.n * B)


def katyusha(p, problem, w, rng):
    f, m, b = Plain(problem), p.steps, p.batch
    k = enlarging_batch(p)
    tau2 = 1 / 2 if k == 1 else min(1 / 2, f.L / (2 * k * f.smoothness(f.d, ROUGH)))
    L, y, z = f.L / (2 * k * tau2), w, w
    for s in itertools.count():
        choices = {
            "strongly_convex": (min(math.sqrt(m * f.mu / (3 * L)), 1 / 2), f.mu),
            "convex": (2 / (s + 4), 0),
        }
        tau1, sigma = choices.get(p.schedule, max(choices.values()))
        eta, ys = p.step or p.step_scale / (3 * L), []
        alpha = eta / tau1
        for rows, _ in draws(rng, f, m, b, [0]):
            x = tau1 * z + tau2 * w + (1 - tau1 - tau2) * y
            G = f.reduced_gradient(x, w, rows)
            last, z = z, f.prox(z - alpha * G, alpha)
            y = f.prox(x - eta * G, eta) if p.option == 1 else x + tau1 * (z - last)
            ys.append(y)
        w = np.average(ys, axis=0, weights=(1 + alpha * sigma) ** np.arange(m))
        yield w, 1 + m * b / f.n


METHODS = [saga, asbcd, mrbcd, adsg, avrbcd, katyusha]
