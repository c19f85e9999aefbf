"""Splitting the columns into blocks that end at the edges of the penalty's groups."""

from dataclasses import dataclass
from typing import Self

import numpy as np


@dataclass(frozen=True, eq=False)
class Blocks:
    """Runs of adjacent columns that cover all d of them. Its length is the number of blocks."""

    d: int
    width: int
    """The columns of the widest block. Unless `uneven` is given, only the last has fewer."""
    uneven: np.ndarray | None = None
    """The edges, where the widths differ."""

    @classmethod
    def at(cls, edges: np.ndarray) -> Self:
        """The blocks that start at these columns, of which the last is d."""
        even = cls(int(edges[-1]), int(np.diff(edges).max()))
        return even if np.array_equal(even.edges, edges) else cls(even.d, even.width, edges)

    def __len__(self) -> int:
        return -(-self.d // self.width) if self.uneven is None else len(self.uneven) - 1

    @property
    def edges(self) -> np.ndarray:
        """Where each block starts, followed by d."""
        if self.uneven is None:
            return np.append(np.arange(0, self.d, self.width), self.d)
        return self.uneven

    def times(self, K: int) -> "Blocks":
        """The same blocks once each column has K coordinates."""
        if self.uneven is None:
            return Blocks(K * self.d, K * self.width)
        return Blocks(K * self.d, K * self.width, K * self.uneven)

    def over(self, K: int) -> "Blocks":
        """The blocks of columns, given these of their coordinates, of which a column has K."""
        if self.uneven is None:
            return Blocks(self.d // K, self.width // K)
        return Blocks(self.d // K, self.width // K, self.uneven // K)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Repeat each block's value for each of its columns."""
        widths = self.width if self.uneven is None else np.diff(self.uneven)
        return np.repeat(values, widths)[: self.d]

    def sums(self, values: np.ndarray) -> np.ndarray:
        """Add up the values of each block's columns."""
        return np.add.reduceat(values, self.edges[:-1])

    def occupied(self, x: np.ndarray) -> np.ndarray:
        """The numbers of the blocks in which x is not all zeros."""
        return np.flatnonzero(np.logical_or.reduceat(x != 0, self.edges[:-1]))
