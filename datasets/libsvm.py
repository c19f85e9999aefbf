"""Reads a LIBSVM file as a stream of rows."""

from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np

from .diagnosis import explain
from .errors import DataError
from .progress import bar
from .rows import LIMIT, Rows
from .scanner import Output, scan
from .streams import Unreadable, line_blocks

_WORTH_A_BAR = 20_000_000


def read(
    path: Path,
    columns: int | None = None,
    index_base: int | None = None,
    name: str | None = None,
    rows: int | None = None,
    partial: bool = False,
) -> Iterator[Rows]:
    """A file's rows, a block at a time. Messages call it `name`, or else by its path.

    Reading stops after `rows` rows, if that is given. A `partial` file is the start of a download.
    """
    parser = _Parser(name or str(path), columns, index_base)
    wanted = rows or LIMIT + 1
    with ExitStack() as stack:
        try:
            file = stack.enter_context(path.open("rb"))
        except OSError as error:
            raise DataError(f"{parser.name}: {error.strerror}") from None
        size = path.stat().st_size
        worth_a_bar = size > _WORTH_A_BAR and not rows
        show = worth_a_bar and stack.enter_context(bar(f"Reading {parser.name}", size))
        try:
            for block in stack.enter_context(closing(line_blocks(file, partial))):
                yield parser.parse(block, wanted - parser.rows)
                if parser.rows == wanted:
                    break
                if show:
                    show(file.tell())
        except Unreadable as cause:
            raise parser.error(0, str(cause)) from None
    if not partial:
        parser.finish()


class _Parser:
    """What is carried from one block of a file to the next."""

    def __init__(self, name: str, columns: int | None, index_base: int | None) -> None:
        self.name, self.columns, self.declared_base = name, columns, index_base
        self.base = 1 if index_base is None else index_base
        self.lines = self.rows = 0
        self.largest, self.largest_line = -1, 0
        self.out = Output.for_bytes(0)

    def error(self, line_in_block: int, cause: str) -> DataError:
        return DataError(f"{self.name}, line {self.lines + line_in_block + 1}: {cause}")

    def parse(self, block: bytes, most: int) -> Rows:
        """The block's rows. Lines after the first `most` rows have no effect."""
        if len(block) > len(self.out.hard_text):
            self.out = Output.for_bytes(2 * len(block))
        out = self.out
        rows, lines, hard, rising, whole = scan(np.frombuffer(block, np.uint8), out)
        if rows > most or (rows == most and not whole):
            kept_lines = block.splitlines(keepends=True)[: out.lines[most - 1] + 1]
            return self.parse(b"".join(kept_lines), most)
        pointers = out.pointers[: rows + 1]
        indices, values = out.indices[: pointers[-1]], out.values[: pointers[-1]]

        def line_of(pair: int) -> int:
            return int(out.lines[np.searchsorted(pointers, pair, "right") - 1])

        faulty = [] if whole else [lines]
        for place in _convert_hard(out, hard):
            faulty.append(line_of(place) if place >= 0 else int(out.lines[~place]))
        if not rising:
            faulty += [line_of(pair) for pair in _sort(pointers, indices, values)]
        if faulty:
            first = not (self.rows or (rows and out.lines[0] < min(faulty)))
            raise self.error(min(faulty), explain(block.splitlines()[min(faulty)], first))

        if len(indices) and indices.min() < self.base:
            if self.declared_base is not None:
                cause = "index 0 in a file that is declared to start at 1"
                raise self.error(line_of(int(indices.argmin())), cause)
            self.base = 0
        if len(indices) and indices.max() > self.largest:
            pair = int(indices.argmax())
            self.largest, self.largest_line = int(indices[pair]), self.lines + line_of(pair)
        if (width := self.largest + 1 - self.base) > (self.columns or LIMIT):
            bound = f"the declared {self.columns:,}" if self.columns else f"the limit of {LIMIT:,}"
            cause = f"index {self.largest}, counted from {self.base}, is past {bound} columns"
            raise self.error(self.largest_line - self.lines, cause)

        if not values.all():
            kept = np.flatnonzero(values)
            pointers, indices, values = np.searchsorted(kept, pointers), indices[kept], values[kept]
        self.lines, self.rows = self.lines + lines, self.rows + rows
        labels = out.labels[:rows] + 0.0  # This makes a copy, in which −0 is 0.
        width, shift = self.columns or width, 1 - self.base
        return Rows(labels, pointers.copy(), indices - 1, values.copy(), width, shift)

    def finish(self) -> None:
        if not self.rows:
            raise DataError(f"{self.name}: the file is empty, or has only comments")
        if self.largest < 0 and not self.columns:
            raise DataError(f"{self.name}: no line has a feature, written as index:value")


def _convert_hard(out: Output, count: int) -> list[int]:
    """Fill in the numbers that the scanner set aside. Return the first to overflow, if any."""
    if not count:
        return []
    import pyarrow as pa

    texts = pa.StringArray.from_buffers(count, *map(pa.py_buffer, (out.hard_ends, out.hard_text)))
    numbers = np.frombuffer(texts.cast(pa.float64()).buffers()[1], count=count)
    places = out.hard_places[:count]
    is_value = places >= 0
    out.values[places[is_value]] = numbers[is_value]
    out.labels[~places[~is_value]] = numbers[~is_value]
    return places[np.isinf(numbers)][:1].tolist()


def _sort(pointers: np.ndarray, indices: np.ndarray, values: np.ndarray) -> list[int]:
    """Sort each row in place. Return the position of the first repeated index, if any."""
    cells = np.repeat(np.arange(len(pointers) - 1, dtype=np.int64) << 31, np.diff(pointers))
    cells += indices
    order = np.argsort(cells)
    indices[:], values[:] = indices[order], values[order]
    return np.flatnonzero(np.diff(cells[order]) == 0)[:1].tolist()
