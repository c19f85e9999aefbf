"""Each method as its paper prints it: dense NumPy, whole vectors, nothing put off.

A twin takes the method's parameters and draws from the same functions in the same order, so it
sees the same samples. It yields the point and the passes of each epoch.
"""

from . import coordinate, full, stochastic
from .plain import Plain

TWINS = {
    twin.__name__: twin for module in (stochastic, coordinate, full) for twin in module.METHODS
}

__all__ = ["TWINS", "Plain"]
