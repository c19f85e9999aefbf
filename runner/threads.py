"""Holds to one thread the BLAS that threadpoolctl cannot reach, which is Apple's Accelerate."""

import os


def thread_variables() -> dict[str, str]:
    """Return what a process needs in its environment before it imports NumPy.

    A value that the user has set is kept.
    """
    name = "VECLIB_MAXIMUM_THREADS"
    return {name: os.environ.get(name, "1")}
