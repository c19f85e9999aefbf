"""Optima that share no code with the product: exact ones in fractions, and SciPy's."""

from fractions import Fraction
from itertools import product

import numpy as np
from scipy import optimize

BINARY = ("logistic", "hinge", "squared_hinge")
FORMULAS = {
    "logistic": lambda m, y: np.logaddexp(0, -y * m),
    "squared": lambda m, y: (m - y) ** 2 / 2,
    "absolute": lambda m, y: abs(m - y),
    "hinge": lambda m, y: np.maximum(1 - y * m, 0),
    "huber": lambda m, y: np.where(abs(m - y) < 1, (m - y) ** 2 / 2, abs(m - y) - Fraction(1, 2)),
    "squared_hinge": lambda m, y: np.maximum(1 - y * m, 0) ** 2 / 2,
}

fractions = np.vectorize(Fraction, otypes=[object])


def _objective(A, y, loss, l1, l2, x):
    """F(x) for arrays of fractions, where l1 and l2 have an entry for each column."""
    return FORMULAS[loss](A @ x, y).sum() / len(y) + l1 @ abs(x) + l2 @ x**2 / 2


def exact_optimum(A, y, loss, l1, l2):
    """F* of a tiny problem with a piecewise quadratic loss, from the minimum on every piece."""
    A, y, l1, l2 = map(fractions, (A, y, l1, l2))
    (n, d), best = A.shape, _objective(A, y, loss, l1, l2, 0 * l1)
    for pieces in product(*(_pieces(loss, label) for label in y)):
        corners = [i for i in range(n) if pieces[i] is None]
        slope, bend = fractions([piece or (0, 0) for piece in pieces]).T
        H, g = (A.T * bend) @ A / n + np.diag(l2), A.T @ (slope - bend * y) / n
        for signs in product((-1, 0, 1), repeat=d) if len(corners) <= d else ():
            free = np.flatnonzero(signs)
            C, zeros = A[corners][:, free], np.zeros((len(corners),) * 2, object)
            matrix = np.block([[H[np.ix_(free, free)], C.T], [C, zeros]])
            solution = _solve(matrix, np.append(-(g + l1 * signs)[free], y[corners]))
            if solution is not None and all(solution[: len(free)] * np.array(signs)[free] > 0):
                x = 0 * l1
                x[free] = solution[: len(free)]
                best = min(best, _objective(A, y, loss, l1, l2, x))
    return best


def _pieces(loss, y):
    """Each piece's slope at m = y and its curvature. None stands for the corner at m = y."""
    return {
        "squared": [(0, 1)],
        "absolute": [(-1, 0), None, (1, 0)],
        "hinge": [(-y, 0), None, (0, 0)],
        "huber": [(-1, 0), (0, 1), (1, 0)],
        "squared_hinge": [(0, 1), (0, 0)],
    }[loss]


def _solve(matrix, b):
    rows = np.column_stack([matrix, b])
    for k in range(len(b)):
        pivots = k + np.flatnonzero(rows[k:, k] != 0)
        if not len(pivots):
            return None
        rows[[k, pivots[0]]] = rows[[pivots[0], k]]
        pivot = rows[k] / Fraction(rows[k, k])
        rows = rows - np.outer(rows[:, k], pivot)
        rows[k] = pivot
    return rows[:, -1]


def logistic_optimum(A, y, l1, l2):
    """F* by L-BFGS-B, on columns of size 1 with x split into its two signs."""
    units = np.abs(A).max(axis=0)
    A, l1, l2, d = A / units, l1 / units, l2 / units**2, A.shape[1]
    units = np.sqrt(1 + l2)
    A, l1, l2 = A / units, l1 / units, l2 / units**2

    def objective(parts):
        x = parts[:d] - parts[d:]
        slopes = -y * np.exp(-np.logaddexp(0, y * (A @ x)))
        g = A.T @ slopes / len(y) + l2 * x
        value = FORMULAS["logistic"](A @ x, y).mean() + l1 @ (parts[:d] + parts[d:]) + l2 @ x**2 / 2
        return value, np.append(l1 + g, l1 - g)

    options = {"ftol": 0, "gtol": 1e-13, "maxiter": 2000}
    bounds = [(0, None)] * (2 * d)
    return optimize.minimize(
        objective, np.zeros(2 * d), jac=True, bounds=bounds, options=options
    ).fun
