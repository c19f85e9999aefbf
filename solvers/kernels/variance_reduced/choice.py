"""`kernel: auto`: a formula in where the nonzeros are, so that no run depends on a timing."""

from ....problems import Problem
from ....problems.blocks import Blocks
from .frequent import reads_per_step, share_of_dense_cost

CACHED = 2**18
"""The columns up to which the dense kernel's vectors stay in the processor's cache."""


def has_a_lazy_kernel(problem: Problem, blocks: Blocks, refresh: bool) -> bool:
    """Only the plain penalty has a closed form to catch up by. For many classes, see affine.py."""
    if problem.K > 1:
        return problem.penalty.plain and problem.l1 == 0 and refresh and len(blocks) == 1
    return problem.penalty.plain


def faster_kernel(
    problem: Problem, blocks: Blocks, batch: int, momentum: bool, mean: bool, refresh: bool
) -> str:
    """Weigh what each kernel alone does in a step. The costs are nanoseconds on one machine."""
    if problem.K > 1:
        return "lazy"  # It reads a row once more, and a row is at most as long as a sweep.
    cached, width = problem.d <= CACHED, blocks.width
    if len(blocks) > 1 and not refresh:
        share = share_of_dense_cost(problem, blocks, batch)
        return "lazy" if share < (0.4 if cached else 1.0) else "dense"
    sweep = 0.18 + (momentum + mean) * (0.15 if cached else 0.55)
    catch_up = 4.0
    if momentum:
        catch_up += 1.5 * mean
    if problem.l1 > 0 and problem.l2 > 0:
        catch_up += 7.0 if cached else 4.0
    # A row fills its last vector by half, on average.
    entries = reads_per_step(problem, width, batch) * (problem.A.nnz / problem.n + 4)
    return "lazy" if catch_up * entries < sweep * width else "dense"
