"""Brings test rows to the columns and the coded labels of their training rows.

- Columns with names are matched with the training rows' by name. Further ones are dropped and
  absent ones are 0, with a notice.
- Dense columns without names are matched by their order, and another width is refused.
- Sparse columns are matched by index, and two LIBSVM files count from the same first index. Further
  columns are dropped and absent ones are 0.
- A column of texts gets the training rows' categories. Any other text is 0 in all of them, with a
  notice.
- Labels that are texts match in any letter case, and with or without a final full stop, as in
  `>50K.`. If two classes have other names in the test rows, list both positive labels under
  `positive`.
"""

import numpy as np

from .errors import DataError, listed
from .labels import folded, without_full_stop
from .rows import SparseRows


def aligned(
    test: SparseRows, train: SparseRows, name: str, or_in_order: bool = False
) -> SparseRows:
    """Return test rows with the training rows' columns and labels, and notices of any guess.

    Args:
        test: The test rows.
        train: The training rows.
        name: What messages call the test rows.
        or_in_order: Whether columns whose names do not match are taken in their order, not refused.
    """
    told = list(test.notes.notices)
    column = _training_columns(test, train, name, or_in_order, told)
    if column is not None:
        from scipy.sparse import csr_array

        kept = np.flatnonzero((column >= 0) & (column < train.columns))
        arrays = test.values[kept], column[kept], np.searchsorted(kept, test.pointers)
        A = csr_array(arrays, (len(test.labels), train.columns)).sorted_indices()
        test = SparseRows.from_sparse(test.labels, A)._replace(notes=test.notes)
    labels, classes = _recoded_labels(test, train, name, told)
    notes = train.notes._replace(classes=classes, notices=tuple(told))
    return test._replace(labels=labels, columns=train.columns, notes=notes)


def _training_columns(
    test: SparseRows, train: SparseRows, name: str, or_in_order: bool, told: list[str]
) -> np.ndarray | None:
    """Return the training column of each test entry, or None if all can stay where they are."""
    train_names, test_names = _comparable_names(train.notes.features, test.notes.features)
    if train_names and train_names == test_names:
        return _in_order(test, train)
    if train_names and test_names:
        has_repeats = _has_repeats(train_names) or _has_repeats(test_names)
        if not has_repeats and not set(train_names).isdisjoint(test_names):
            _tell_of_unmatched_names(test, train, name, told)
            position = {feature: column for column, feature in enumerate(train_names)}
            return np.array([position.get(feature, -1) for feature in test_names])[test.indices]
        cause = (
            f"the columns of {name} ({listed(test.notes.features, 6)}) cannot be matched by "
            f"name with those of the training data ({listed(train.notes.features, 6)})"
        )
        if not or_in_order:
            raise DataError(cause)
        told.append(f"{cause}, so they are taken in their order")
    elif train_names or test_names:
        told.append(
            f"the columns of {name} are matched with the training data's by their order, since "
            "only one of the two has names"
        )
    _check_order(test, train, name, told)
    return _in_order(test, train)


def _comparable_names(*sides: tuple[str, ...]) -> list[list[str]]:
    """Return the names of each side without their letter case, unless that tells two apart."""
    names = [[folded(name) for name in side] for side in sides]
    if any(map(_has_repeats, names)):
        return [list(side) for side in sides]
    return names


def _has_repeats(names: list[str]) -> bool:
    return len(set(names)) < len(names)


def _tell_of_unmatched_names(
    test: SparseRows, train: SparseRows, name: str, told: list[str]
) -> None:
    train_names, test_names = _comparable_names(train.notes.features, test.notes.features)
    absent = _not_among(train.notes.features, train_names, set(test_names))
    if absent:
        told.append(f"{name} lacks the columns {listed(absent)}, which are taken to be 0")
    further = _not_among(test.notes.features, test_names, set(train_names))
    if further:
        told.append(
            f"the columns {listed(further)} of {name} are left out, as the training data lacks them"
        )


def _not_among(features: tuple[str, ...], keys: list[str], others: set[str]) -> list[str]:
    return [feature for feature, key in zip(features, keys, strict=True) if key not in others]


def _check_order(test: SparseRows, train: SparseRows, name: str, told: list[str]) -> None:
    """Refuse columns that cannot be the same in their order. Only sparse data can lack its last."""
    widths = f"the rows of {name} have {test.columns:,} columns, not {train.columns:,}"
    is_wider = test.columns > train.columns
    if test.notes.dense and test.columns != train.columns and (train.notes.dense or not is_wider):
        raise DataError(
            f"{widths} as those of the training data; give it the same columns, or name the "
            "further ones under `ignore`"
        )
    if is_wider and (test.notes.dense or train.notes.dense):
        told.append(f"{widths} as those of the training data, and the last are left out")
    categories = [[text[1:] for text in rows.notes.text_columns] for rows in (test, train)]
    if all(categories) and categories[0] != categories[1]:
        raise DataError(
            f"the texts in the columns of {name} differ from those of the training data, and "
            "the columns have no names to match them by; give both as frames or as files"
        )


def _in_order(test: SparseRows, train: SparseRows) -> np.ndarray | None:
    # Two LIBSVM files count alike, though only one of them may show an index 0.
    offset = 0
    if test.notes.index_base is not None and train.notes.index_base is not None:
        offset = test.notes.index_base - train.notes.index_base
    if offset or test.columns > train.columns:
        return test.indices + offset
    return None


def _recoded_labels(
    test: SparseRows, train: SparseRows, name: str, told: list[str]
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Return the test labels in the training rows' coding, and the classes of both together."""
    train_classes = train.notes.classes
    test_classes = test.notes.classes
    if not train_classes and not test_classes:
        return test.labels, ()
    if not test_classes:
        raise DataError(
            f"the labels of the training data are texts ({listed(train_classes)}), "
            f"but those of {name} are numbers"
        )
    if not train_classes:
        raise DataError(
            f"the labels of {name} are texts ({listed(test_classes)}), "
            "but those of the training data are numbers"
        )
    codes = {folded(label): code for code, label in enumerate(train_classes)}
    near_codes = {without_full_stop(label): code for code, label in enumerate(train_classes)}
    new: list[str] = []
    respelt = []
    for label in test_classes:
        if folded(label) in codes:
            continue
        if without_full_stop(label) in near_codes:
            codes[folded(label)] = near_codes[without_full_stop(label)]
            respelt.append(label)
        else:
            codes[folded(label)] = len(train_classes) + len(new)
            new.append(label)
    if respelt:
        told.append(
            f"the labels {listed(respelt)} of {name} are taken for those of the training data, "
            "from which they differ by a full stop"
        )
    if new:
        told.append(f"{name} has the labels {listed(new)}, which the training data lacks")
    recoded = np.array([codes[folded(label)] for label in test_classes], float)
    return recoded[test.labels.astype(int)], (*train_classes, *new)
