"""Rows that are ready for use, either mapped from the cache or held in memory."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from .cache import TYPES, Header, Slot
from .columns import ColumnCache
from .dataset import Description
from .normalize import normalized
from .rows import Rows, checksum


class Held(NamedTuple):
    """Read-only rows, with the checksum of their numbers."""

    rows: Rows
    checksum: str
    normalized: Callable[[str], Rows]
    """Gives the rows under a mode of `normalize`."""
    column_cache: ColumnCache | None = None

    @classmethod
    def cached(cls, slot: Slot, header: Header) -> "Held":
        rows, columns = slot.open(header), ColumnCache(slot, header)
        return cls(rows, header.checksum, partial(slot.open, header), columns)

    @classmethod
    def in_memory(cls, pieces: Iterable[Rows]) -> "Held":
        """The pieces joined, with the types and the checksum that the cache would give them."""
        listed = list(pieces)
        arrays = {part: np.concatenate([getattr(rows, part) for rows in listed]) for part in TYPES}
        lengths = np.concatenate([[0], *(np.diff(rows.pointers) for rows in listed)])
        arrays |= {"pointers": lengths.cumsum(), "indices": arrays["indices"] + listed[-1].shift}
        arrays = {part: np.ascontiguousarray(array, TYPES[part]) for part, array in arrays.items()}
        for array in arrays.values():
            array.flags.writeable = False
        rows = listed[-1]._replace(**arrays, shift=0)  # type: ignore[arg-type]
        return cls(rows, checksum(rows.columns, arrays.values()), partial(normalized, rows))


class Provider(NamedTuple):
    """Where a source's rows come from, before they are prepared."""

    expected: Description
    header: Header | None
    """The header of the rows in the cache, if they are there."""
    get: Callable[[], Held]

    @classmethod
    def cached(
        cls, expected: Description, slot: Slot, read: Callable[[], Iterable[Rows]]
    ) -> "Provider":
        """Rows that `read` makes once, and that are kept in `slot`."""
        return cls(expected, slot.header(), lambda: Held.cached(slot, slot.fill(read)))
