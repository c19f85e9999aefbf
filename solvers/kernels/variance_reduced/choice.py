"""`kernel: auto`: a fixed formula in the data's shape, so that a run never depends on a timing."""

import math

from ....problems import Problem

_CACHED = 2**18
"""The columns up to which the dense kernel's vectors stay in the processor's cache."""


def faster_kernel(problem: Problem, width: int, batch: int, momentum: bool, mean: bool) -> str:
    """Weigh what each kernel alone does in a step. The costs are nanoseconds on one machine."""
    cached = problem.d <= _CACHED
    sweep = 0.18 + (momentum + mean) * (0.15 if cached else 0.55)
    catch_up = 4.0
    if momentum:
        catch_up += 3.5 * (width < problem.d) + 1.5 * mean
    if problem.l1 > 0 and problem.l2 > 0:
        catch_up += 7.0 if cached else 4.0
    nonzeros = problem.A.nnz / problem.n
    meets_block = -math.expm1(-nonzeros * width / problem.d)
    # A row fills its last vector by half, on average.
    return "lazy" if catch_up * batch * meets_block * (nonzeros + 4) < sweep * width else "dense"
