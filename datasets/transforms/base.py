"""What a transform must provide, and how a plain function becomes one."""

import copy
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..parts import DataPart

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Apply = Callable[["csr_array", np.ndarray], tuple[Any, Any]]
"""Takes a matrix and its labels, and returns the new ones as any array-likes."""


class Transform(DataPart):
    """A change to the data, which is fitted on the training rows and applied to all rows."""

    kind: ClassVar[str] = "transform"

    def fit(self, A: "csr_array", y: np.ndarray, rng: np.random.Generator) -> Apply:
        """The function to apply to the training rows, and then to the test rows.

        `A` and `y` are the training rows and their labels, and `rng` is seeded by the data's entry.
        """
        raise NotImplementedError(f"{type(self).__name__} must define fit(self, A, y, rng)")

    @classmethod
    def of(cls, item: Any, parameters: dict[str, Any]) -> Any:
        if callable(item) and not inspect.isclass(item) and not isinstance(item, cls):
            return _Function(function=item, keys=parameters)
        return super().of(item, parameters)


class _Function(Transform):
    """A user's `function(A, y, rng, **keys)`, which returns the new A and y."""

    function: Callable[..., Any]
    keys: dict[str, Any]

    def fit(self, A: "csr_array", y: np.ndarray, rng: np.random.Generator) -> Apply:
        # Both calls get the same draws, so that random features are the same for the test rows.
        return lambda A, y: self.function(A, y, copy.deepcopy(rng), **self.keys)
