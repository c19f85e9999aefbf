"""Runs experiments: `run` a config, `solve` one problem with one method, or `verify` a method.

The public names of adsg-bench are those in the `__all__` of `runner` and of the other modules in
the Python reference. They keep working from release to release, and so do the members that the
reference lists and the parameters of solvers. All else can change. Every error for bad input is a
`ValueError`.

```python
from adsg_bench.runner import solve

solution = solve([[1, 0], [1, 2], [0, 1]], [1, 5, 2], "adsg", loss="squared", l1=0.1, gap=1e-9)
print(solution.coefficients, solution.gap)
```
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import ConfigError

if TYPE_CHECKING:
    from .running import run
    from .solving import Solution, solve
    from .verification.findings import Verification, VerificationError
    from .verification.verifying import verify

__all__ = ["ConfigError", "Solution", "Verification", "VerificationError", "run", "solve", "verify"]

_MODULES = {
    "run": ".running",
    "solve": ".solving",
    "Solution": ".solving",
    "verify": ".verification.verifying",
    "Verification": ".verification.findings",
    "VerificationError": ".verification.findings",
}


def __getattr__(name: str) -> Any:
    # The command line lives in this package, and its help must not wait for numba and pandas.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)
