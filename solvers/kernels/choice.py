"""`kernel: auto`: a fixed formula in the data's shape, so that a run never depends on a timing."""

from ...problems import Problem

_CATCH_UP = 12.0
"""What the lazy kernel pays for a nonzero beyond the dense one, in coordinates swept."""


def faster_kernel(problem: Problem, width: int, batch: int) -> str:
    nonzeros = problem.A.nnz / problem.n
    return "lazy" if _CATCH_UP * batch * nonzeros < width else "dense"
