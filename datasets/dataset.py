"""Defines a loaded data set, and the description of one that is not loaded yet."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .cache import ColumnCache
from .errors import DataError, listed, shown
from .labels import folded, without_full_stop

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_TRUTH_WORDS = {True: ("true", "yes", "on"), False: ("false", "no", "off")}
DatasetKind = Literal["real", "real stand-in", "synthetic", "synthetic stand-in"]


@dataclass(frozen=True)
class Description:
    """Says what is known of a data set before it is loaded.

    Args:
        name: What results call it.
        kind: Whether it is real or synthetic, and whether it stands in for other data.
        rows: The number of rows, or None for a file that has not been read.
        columns: The number of columns, or None likewise.
        nonzeros: The number of nonzeros. It is an estimate, unless the set is cached.
        about: A few words on the data, or the path of its file.
        cached: Whether it is in the cache.
        download_bytes: What is still to be downloaded, or an estimate of it. None means that it is
            not known.
    """

    name: str
    kind: DatasetKind
    rows: int | None
    columns: int | None
    nonzeros: int
    about: str
    cached: bool
    download_bytes: int | None = 0


@dataclass(frozen=True, eq=False)
class Dataset:
    """Holds a loaded data set.

    Args:
        name: What results call it.
        A: The matrix, as a CSR array with a row for each sample. It is read-only, and usually
            mapped from the cache.
        y: The labels as stored.
        checksum: A hash of the prepared numbers, test rows included, and not of the file that held
            them.
        kind: `real`, `synthetic`, or either of these followed by `stand-in`.
        copy_of: The name of the published set that this is, also if it was read from your own copy
            of the file. Otherwise None.
        test: The test rows as a `Dataset`, with this set's columns, coding of labels and
            transforms, or None.
        classes: If the labels were texts, those that 0, 1, … in `y` stand for, in alphabetical
            order.
        column_cache: Where processes share `A` by columns, if it is cached.
        training_checksum: The hash of the training rows alone.
        features: The names of the columns, if they have any and no transform has changed them.
    """

    name: str
    A: "csr_array"
    y: np.ndarray
    checksum: str
    kind: DatasetKind = "real"
    copy_of: str | None = None
    test: "Dataset | None" = None
    classes: tuple[str, ...] = ()
    column_cache: ColumnCache | None = None
    training_checksum: str = ""
    features: tuple[str, ...] = ()

    def label_values(
        self, positive: Sequence[float | str] | None, multiclass: bool = False
    ) -> tuple[float, ...] | None:
        """Return the values in `y` of the labels of the positive class.

        Args:
            positive: Those labels, as numbers or as texts. None gives None, unless the labels are
                more than two texts.
            multiclass: Whether every loss has a margin for each class, and so takes many texts.
        """
        values = None
        if positive is not None:
            values = tuple(dict.fromkeys(map(self._label_value, positive)))
        self._check_new_test_classes(values)
        if values is not None:
            return values
        if len(self.classes) > 2 and not multiclass:
            raise DataError(
                f"{self.name} has {len(self.classes):,} different texts as labels "
                f"({listed(self.classes)}); list those of the positive class, as in "
                f"`positive: [{shown(self.classes[-1])}]`, keep all classes with "
                "`loss: multinomial`, or write the labels as numbers"
            )
        return None

    def _check_new_test_classes(self, positive: tuple[float, ...] | None) -> None:
        """Refuse further texts in the test rows of two classes, unless `positive` settles them."""
        if not (self.test and len(self.classes) <= 2 and self.test.classes[len(self.classes) :]):
            return
        if positive is None or not np.isin(self.test.y, positive).any():
            new = self.test.classes[len(self.classes) :]
            raise DataError(
                f"the test data has the labels {listed(new)}, but the training data has only "
                f"{listed(self.classes)}; list the positive ones of both under `positive`"
            )

    def _label_value(self, label: float | str) -> float:
        words: tuple[str, ...] = (folded(label),)
        if isinstance(label, bool):
            # YAML reads a bare yes or no as a truth value.
            words = _TRUTH_WORDS[label]
        classes = self.test.classes if self.test else self.classes
        for spelling in (folded, without_full_stop):
            for code, text in enumerate(classes):
                if spelling(text) in map(spelling, words):
                    return float(code)
        if self.classes:
            labels = listed(classes)
        else:
            with suppress(ValueError):
                return float({"true": 1, "false": 0}.get(words[0], label))
            labels = "numbers"
        raise DataError(
            f"`positive` names {shown(label)}, but the labels of {self.name} are {labels}"
        )

    def summary(self) -> dict[str, Any]:
        """Return the main figures of the data, ready for JSON."""
        rows, columns = self.A.shape
        lengths = np.diff(self.A.indptr)
        used = np.zeros(columns, bool)
        used[self.A.indices] = True
        labels, counts = np.unique(self.y, return_counts=True)
        rows_by_label = {}
        for label, count in zip(labels[:20], counts.tolist(), strict=False):
            if self.classes:
                rows_by_label[self.classes[int(label)]] = count
            else:
                rows_by_label[repr(float(label)).removesuffix(".0")] = count
        summary = {
            "name": self.name,
            "kind": self.kind,
            "rows": rows,
            "columns": columns,
            "features": list(self.features) or None,
            "nonzeros": self.A.nnz,
            "density": self.A.nnz / (rows * columns),
            "longest_row": int(lengths.max()),
            "empty_rows": rows - int(np.count_nonzero(lengths)),
            "empty_columns": columns - int(np.count_nonzero(used)),
            "label_values": len(labels),
            "label_range": [float(labels[0]), float(labels[-1])],
            "labels": rows_by_label if len(rows_by_label) == len(labels) else None,
            "checksum": self.checksum,
        }
        if self.test:
            summary["test_rows"] = len(self.test.y)
        return summary
