"""The largest eigenvalue of AᵀA on each block of columns."""

import numpy as np

from ..native.jit import kernel
from ..native.matrix import Matrix, add, dot, extent, transpose_times, wrap
from .blocks import Blocks
from .subsets import as_scipy

_MOST_STEPS = 100


def block_eigenvalues(
    A: Matrix, weights: np.ndarray, blocks: Blocks, tolerance: float
) -> np.ndarray:
    """The largest eigenvalue of Aᵀ·diag(weights)·A on each block, to a relative `tolerance`."""
    if blocks.uneven is None:
        return _lanczos(A, weights, blocks.width, tolerance)
    # Blocks of like width are padded to one width with empty columns, which at most doubles them.
    widths, eigenvalues = np.diff(blocks.edges), np.empty(len(blocks))
    classes, offsets = (
        np.ceil(np.log2(widths)),
        np.arange(A.width) - blocks.spread(blocks.edges[:-1]),
    )
    for chosen in (classes == each for each in np.unique(classes)):
        width, columns = int(widths[chosen].max()), np.flatnonzero(blocks.spread(chosen))
        places = (blocks.spread(np.cumsum(chosen) - 1) * width + offsets)[columns].astype(np.int32)
        part = as_scipy(A)[:, columns]
        indptr = part.indptr.astype(np.int32)
        padded = wrap(indptr, places[part.indices], part.data, width * chosen.sum())
        eigenvalues[chosen] = _lanczos(padded, weights, width, tolerance)
    return eigenvalues


def _lanczos(A: Matrix, weights: np.ndarray, width: int, tolerance: float) -> np.ndarray:
    """The same for runs of `width` columns.

    Each block has a Lanczos process, and all are advanced by the same sweep over the data, until no
    eigenvalue moves by more than the relative `tolerance`.
    """
    diagonal = transpose_times(A, weights, squared=True)
    if width == 1:
        return diagonal
    blocks = -(-A.width // width)
    vector = np.zeros((blocks, width))
    # A random start meets every eigenvector. It leans to heavy columns, as the top one does.
    vector.flat[: A.width] = np.sqrt(diagonal) * np.random.default_rng(0).uniform(0.5, 1.5, A.width)
    _normalise(vector, 0.0)
    previous, beta = np.zeros_like(vector), np.zeros(blocks)
    alphas: list[np.ndarray] = []
    betas: list[np.ndarray] = []
    estimate = np.zeros(blocks)
    for _ in range(min(width, _MOST_STEPS)):
        product = previous
        product *= -beta[:, None]
        _add_block_products(A, weights, width, vector.ravel(), product.ravel(), np.empty(blocks))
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
    A: Matrix, weights: np.ndarray, width: int, x: np.ndarray, product: np.ndarray, sums: np.ndarray
) -> None:
    for i in range(len(weights)):
        start, stop = extent(A, i)
        if width >= A.width:
            add(A, start, stop, weights[i] * dot(A, start, stop, x), product)
            continue
        # A row may have only an entry or two in each block, so a block's edge takes no branch.
        running, last = 0.0, -1
        for k in range(np.uint64(start), np.uint64(stop)):
            block = int((A.indices[k] + 0.5) * (1 / width))
            running = running * (block == last) + A.data[k] * x[A.indices[k]]
            sums[np.uint64(block)], last = running, block
        for k in range(np.uint64(start), np.uint64(stop)):
            block = int((A.indices[k] + 0.5) * (1 / width))
            product[A.indices[k]] += weights[i] * sums[np.uint64(block)] * A.data[k]
