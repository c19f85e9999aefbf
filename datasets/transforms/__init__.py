"""The transforms. Your own is a function in a file, or a subclass of `Transform`.

The function gets a CSR array, the labels, a seeded generator and the other keys of its entry, and
returns any array-likes. It is called for the training rows, and with the same random draws again
for the test rows.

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

A transform that learns from the training rows must be a subclass, and is named by `file` and
`class`. A package offers transforms through the entry point `adsg_bench.transforms`, and a built-in
one is a file in `datasets/transforms/`.
"""

from .base import TRANSFORM, Apply, Transform, fitted

__all__ = ["TRANSFORM", "Apply", "Transform", "fitted"]
