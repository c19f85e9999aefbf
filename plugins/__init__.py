"""A solver, loss, penalty, measure, transform or format can come from a file or a package of yours.

**A config that names a file runs that file's code**, even with `--dry-run`.

- An edit to the file, or to any module or C library of yours that it runs, makes its trials run
  again. So does a new version of a library that it imports, other than NumPy, SciPy, numba, pandas
  and pydantic. Comments, docstrings and the words of error messages do not count. Neither do data
  files that your code reads, so use `--force` after a change to one.
- Each file has its own helper modules, so two studies can each have a `helper.py`. Modules beside
  the file come first, unless Python or an installed library has one of that name.
- The file and the helpers that it imports are sent to workers as they were when the run began. A
  module whose name is computed only while a trial runs must be on the worker's disk.
- Functions with numba's `cache=True` are cached apart for each version of all those files.

An installed package offers a solver by name through an entry point:

```toml
[project.entry-points."adsg_bench.solvers"]
heavy_ball = "my_package.heavy:HeavyBall"
```

The groups `adsg_bench.losses`, `.penalties`, `.measures`, `.transforms` and `.formats` work alike.
If a later release of adsg-bench adds a part of the same name, the name still means the package's
part.
"""

from .code import Code
from .contents import Contents
from .errors import PluginError, users_code, users_traceback
from .origins import InCode, InMemory, Origin, active
from .part import FunctionEntry, Part, PartEntry, PartKind

__all__ = [
    "Code",
    "Contents",
    "FunctionEntry",
    "InCode",
    "InMemory",
    "Origin",
    "Part",
    "PartEntry",
    "PartKind",
    "PluginError",
    "active",
    "users_code",
    "users_traceback",
]
