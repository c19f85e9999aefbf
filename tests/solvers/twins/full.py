"""The methods that form a whole gradient at every step."""

import itertools
import math

import numpy as np

from adsg_bench.solvers import sampling

from .plain import Plain, soft


def full_step(p, f):
    if p.step or p.step_rule == "exact":
        return p.step or p.step_scale / f.smoothness()
    squares = f.by_group(f.A**2)
    omega = np.count_nonzero(squares, axis=1)
    if p.step_rule == "separable":
        omega = omega.max()
    v = f.by_column((omega * f.curvature) @ squares / f.n) + f.L_P
    return p.step_scale / np.where(v > 0, v, v.max() or 1)


def pg(p, problem, x, rng):
    f = Plain(problem, epsilon=p.smoothing)
    eta = full_step(p, f)
    while True:
        x = f.prox(x - eta * f.gradient(x), eta)
        yield x, 1


def apg(p, problem, x, rng):
    f = Plain(problem, epsilon=p.smoothing)
    steps, last, t = full_step(p, f), x, 0
    tau = np.min(steps)
    q = tau * f.mu / (1 + tau * f.mu)
    while True:
        new = max(np.roots([1, q * t**2 - 1, -(t**2)]))
        y = x + (t - 1) / new * (1 + tau * f.mu - new * tau * f.mu) * (x - last)
        last, x, t = x, f.prox(y - steps * f.gradient(y), steps), new
        yield x, 1


def afg(p, problem, y, rng):
    f = Plain(problem, epsilon=p.smoothing)
    T, z = 1 / full_step(p, f), y
    for k in itertools.count():
        x, alpha = 2 / (k + 2) * z + k / (k + 2) * y, (k + 2) / (2 * T)
        y, z = f.prox(x - f.gradient(x) / T, 1 / T), f.prox(z - alpha * f.gradient(x), alpha)
        yield y, 1


def column_smoothness(f):
    return (f.curvature @ f.A**2).max() / f.n or 1.0


def cgd(p, problem, x, rng):
    f = Plain(problem)
    L = column_smoothness(f) if f.penalty.separable else f.smoothness(f.layout())
    L = 1 / p.step if p.step else L / p.step_scale
    while True:
        g = f.gradient(x)
        new = f.prox(x - g / L, 1 / L)
        model = f.by_group(g * (new - x) + L / 2 * (new - x) ** 2)
        G = f.groups[np.argmin(model + (f.penalties(new) - f.penalties(x)))]
        x[G] = new[G]
        yield x, 1


def sotopo(gradient, x, lam, eta):
    """Algorithm 1, with v = -J′."""

    def g(theta):
        return soft(x - theta * eta * gradient, theta * eta * lam) - x

    v0 = eta / 2 * np.where(x == 0, soft(gradient, lam), gradient + lam * np.sign(x)) ** 2
    meets_zero = (x != 0) & (np.sign(x + g(1)) != np.sign(x))
    v1 = np.where(meets_zero, np.minimum(g(1) ** 2 / (2 * eta), v0), v0)
    i_m = int(v1.argmax())
    if v1[i_m] == 0:
        return x
    order = [*sorted(np.flatnonzero(v0 > v1[i_m]), key=lambda i: -v0[i]), i_m]
    v = [*v0[order[:-1]], v1[i_m]]

    def mass(j):
        return np.abs(x[list(set(order[:j]))]).sum()

    rho = next(
        j
        for j, i in enumerate(order, 1)
        if v0[i] == v1[i] or mass(j) >= math.sqrt(2 * eta * v[j - 1]) or j == len(order)
    )
    gamma = max(mass(rho - 1) ** 2 / (2 * eta), v[rho - 1])
    last, theta = order[rho - 1], np.zeros(len(x))
    zeroed = list(set(order[:rho]) - {last})
    theta[zeroed] = np.abs(x[zeroed]) / math.sqrt(2 * eta * gamma)
    theta[last] = 1 - theta.sum()
    new = x.copy()
    new[zeroed], new[last] = 0, x[last] + g(theta)[last]
    return new


def link(v, q):
    """The gradient of ½‖v‖_q²."""
    if not v.any():
        return v
    unit = v / np.abs(v).max()
    return (
        np.abs(v).max() * np.sign(v) * np.abs(unit) ** (q - 1) / np.linalg.norm(unit, q) ** (q - 2)
    )


def asgcd(p, problem, w, rng):
    f = Plain(problem)
    n, d, b = f.n, f.d, f.n if p.batch == "full" else p.batch
    delta = math.log(d) - 1 - math.sqrt((math.log(d) - 1) ** 2 - 1) if d >= 8 else 1
    q, C, m = (1 + delta) / delta, d ** (2 * delta / (1 + delta)) / delta, math.ceil(n / b)
    L1 = (f.curvature * (f.A**2).max(axis=1)).max() or 1.0
    eta = p.step_scale / (column_smoothness(f) if b == n else (1 + 2 * (n - b) / b / (n - 1)) * L1)
    eta = p.step or eta
    lam = np.append(f.l1 * f.penalty.l1_weights(f.features), [0] * (d - f.features))
    y, z, theta = w, w, link(w, 1 + delta)
    for s in itertools.count():
        tau1, ys = 2 / (s + 4), []
        alpha = eta / (tau1 * C)
        for rows in [slice(None)] if b == n else itertools.chain(*sampling.subsets(rng, n, m, b)):
            x = tau1 * z + w / 2 + (1 / 2 - tau1) * y
            gradient = f.reduced_gradient(x, w, rows)
            y, theta = sotopo(gradient, x, lam, eta), soft(theta - alpha * gradient, alpha * lam)
            z = link(theta, q)
            ys.append(y)
        w = np.mean(ys, axis=0)
        yield w, 1 if b == n else 1 + m * b / n


METHODS = [pg, apg, afg, cgd, asgcd]
