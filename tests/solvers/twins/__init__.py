"""Each method as its paper prints it: dense NumPy, whole vectors, nothing put off.

A twin takes the method's parameters and draws from the same functions in the same order, so it
sees the same samples. It yields the point and the passes of each epoch. It is found by its name,
in the list METHODS of any module in this folder.
"""

from ..cases import gathered
from .plain import Plain

TWINS = {twin.__name__: twin for twin in gathered(__name__, "METHODS")}

__all__ = ["TWINS", "Plain"]
