"""The file formats, and how to add one.

A format is a subclass of `Format`, whose `read` returns `(A, y)` or a frame.

```python
# lists.py
import json

from adsg_bench.datasets import Format


class Json(Format):
    name = "json"
    suffixes = (".json",)

    def read(self, request):
        content = json.loads(request.path.read_text())
        return content["A"], content["y"]
```

Name it with `format: {file: lists.py}`. A format is also found by its suffix if a package offers it
through the entry point `adsg_bench.formats`, or if it is a file or a folder in `datasets/formats/`.
"""

from .base import FORMAT, Format, Request

__all__ = ["FORMAT", "Format", "Request"]
