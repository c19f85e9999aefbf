"""A loaded data set, and what is known of one before it is loaded."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Kind = Literal["real", "real stand-in", "synthetic", "synthetic stand-in"]


@dataclass(frozen=True)
class Description:
    name: str
    kind: Kind
    rows: int | None
    """None, like `columns`, for a file that has not been read."""
    columns: int | None
    nonzeros: int
    """An estimate, unless the set is cached."""
    about: str
    cached: bool
    download_bytes: int | None = 0
    """What is still to be downloaded, or an estimate of it. None means that it is not known."""


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str
    A: "csr_array"
    """A row for each sample. Read-only, and mapped from the cache."""
    y: np.ndarray
    """The labels as stored."""
    checksum: str
    """Of the numbers and their normalisation, not of the file that held them."""
    kind: Kind = "real"
    copy_of: str | None = None
    """The published set that this is, by its name or by its file's checksum."""

    def summary(self) -> dict[str, Any]:
        """The main figures, ready for JSON."""
        (rows, columns), lengths = self.A.shape, np.diff(self.A.indptr)
        used = np.zeros(columns, bool)
        used[self.A.indices] = True
        labels, counts = np.unique(self.y, return_counts=True)
        classes = {f"{label:.17g}": int(n) for label, n in zip(labels[:20], counts, strict=False)}
        return {
            "name": self.name,
            "kind": self.kind,
            "rows": rows,
            "columns": columns,
            "nonzeros": self.A.nnz,
            "density": self.A.nnz / (rows * columns),
            "longest_row": int(lengths.max()),
            "empty_rows": rows - int(np.count_nonzero(lengths)),
            "empty_columns": columns - int(np.count_nonzero(used)),
            "label_values": len(labels),
            "label_range": [float(labels[0]), float(labels[-1])],
            "labels": classes if len(classes) == len(labels) else None,
            "checksum": self.checksum,
        }
