"""Spares a command needless work while it imports: collecting garbage, and reading docstrings."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def importing() -> Iterator[None]:
    """Collect no garbage in this block, and never look again at the objects that exist after it.

    Imports make many objects that last as long as the process. One that has NumPy already is the
    caller's own program, whose collector and models are left alone.
    """
    if "numpy" in sys.modules or not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        from ...schema.documented import models_for_a_run

        with models_for_a_run():
            yield
    finally:
        gc.freeze()
        gc.enable()
