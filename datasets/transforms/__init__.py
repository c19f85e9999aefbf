"""The transforms, and how to add one.

A transform can be a function in a file. It gets a CSR array, the labels, a seeded generator and the
other keys of its entry, and returns any array-likes. It is called for the training rows, and with
the same random draws again for the test rows.

```python
# clip.py
def clip(A, y, rng, limit):
    A.data = A.data.clip(-limit, limit)
    return A, y
```

```yaml
dataset:
  name: digits-sparse
  transform: [scale, {file: clip.py, function: clip, limit: 3}, unit_rows]
```

One that learns from the training rows must be a subclass of `adsg_bench.datasets.Transform`, and is
named by `file` and `class`. A package offers transforms through the entry point
`adsg_bench.transforms`, and a built-in one is a file in `datasets/transforms/`.
"""

from .base import TRANSFORM, Apply, Transform, fitted

__all__ = ["TRANSFORM", "Apply", "Transform", "fitted"]
