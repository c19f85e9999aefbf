"""The slow, obvious twin of the LIBSVM reader."""

import math
import re

LIMIT = 2**31 - 1


class Refused(Exception):
    """Its argument is the faulty line's number, or None for the whole file."""


def number(token):
    if not set(token) <= set(b"0123456789+-.eE") or math.isinf(float(token)):
        raise ValueError(token)
    return float(token)


def row(tokens):
    label, *pairs = tokens
    if pairs and re.fullmatch(rb"(?i)qid:\d+", pairs[0]):
        pairs = pairs[1:]
    features = {}
    for pair in pairs:
        index, value = pair.split(b":")
        if not index.isdigit() or int(index) > LIMIT or int(index) in features:
            raise ValueError(index)
        features[int(index)] = number(value)
    return number(label), features


def parse(content):
    """The labels, each row's (column, value) pairs, and the width."""
    rows = []
    for place, line in enumerate(content.splitlines(), 1):
        line = re.sub(rb"^(\xef\xbb\xbf)*|#.*", b"", line)
        if tokens := re.findall(rb"[^ \t]+", line):
            try:
                rows.append(row(tokens))
            except ValueError:
                raise Refused(place) from None
    indices = {index for _, features in rows for index in features}
    if not indices:
        raise Refused(None)
    base = 0 if 0 in indices else 1
    pairs = [sorted((j - base, v) for j, v in features.items() if v) for _, features in rows]
    return [label for label, _ in rows], pairs, max(indices) + 1 - base


def contents(data):
    """A loaded data set in the form that `parse` gives."""
    A = data.A
    pairs = list(zip(A.indices.tolist(), A.data.tolist(), strict=True))
    rows = [pairs[start:stop] for start, stop in zip(A.indptr, A.indptr[1:], strict=False)]
    return data.y.tolist(), rows, A.shape[1]
