"""The largest eigenvalue of AᵀA on each block of columns."""

import numpy as np

from .jit import kernel
from .matrix import Matrix, add, dot, extent, transpose_times

_MOST_STEPS = 100


def block_eigenvalues(A: Matrix, weights: np.ndarray, width: int, tolerance: float) -> np.ndarray:
    """λ_max of Aᵀ·diag(weights)·A on each run of `width` columns.

    One Lanczos process for each block, all advanced by the same sweep over the data, until no
    eigenvalue moves by more than the relative `tolerance`.
    """
    diagonal = transpose_times(A, weights, squared=True)
    if width == 1:
        return diagonal
    blocks = -(-A.width // width)
    vector = np.zeros((blocks, width))
    # Random, to meet every eigenvector; leaning to the heavy columns, as the top one does.
    vector.flat[: A.width] = np.sqrt(diagonal) * np.random.default_rng(0).uniform(0.5, 1.5, A.width)
    _normalise(vector, 0.0)
    previous, beta = np.zeros_like(vector), np.zeros(blocks)
    alphas, betas, estimate = [], [], np.zeros(blocks)
    for _ in range(min(width, _MOST_STEPS)):
        product = previous
        product *= -beta[:, None]
        _add_block_products(A, weights, width, vector.ravel(), product.ravel())
        alphas.append(np.einsum("ij,ij->i", product, vector))
        product -= alphas[-1][:, None] * vector
        last, estimate = estimate, _top_eigenvalues(alphas, betas)
        if np.all(estimate - last <= tolerance * estimate):
            break
        beta = _normalise(product, 1e-10 * estimate)
        betas.append(beta)
        previous, vector = vector, product
    return estimate


def _normalise(rows: np.ndarray, noise: np.ndarray | float) -> np.ndarray:
    """Scale rows to length 1, or to 0 where only rounding is left, and return their lengths."""
    lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    lengths[lengths <= noise] = 0
    rows *= np.divide(1, lengths, out=np.zeros_like(lengths), where=lengths > 0)[:, None]
    return lengths


def _top_eigenvalues(alphas: list[np.ndarray], betas: list[np.ndarray]) -> np.ndarray:
    size = len(alphas)
    tridiagonal = np.zeros((len(alphas[0]), size, size))
    tridiagonal[:, range(size), range(size)] = np.transpose(alphas)
    if betas:
        tridiagonal[:, range(1, size), range(size - 1)] = np.transpose(betas)
    return np.linalg.eigvalsh(tridiagonal)[:, -1]


@kernel
def _add_block_products(
    A: Matrix, weights: np.ndarray, width: int, x: np.ndarray, product: np.ndarray
) -> None:
    for i in range(len(weights)):
        start, end = extent(A, i)
        while start < end:
            stop = end if width >= A.width else start + 1
            limit = (A.indices[start] // width + 1) * width
            while stop < end and A.indices[stop] < limit:
                stop += 1
            add(A, start, stop, weights[i] * dot(A, start, stop, x), product)
            start = stop
