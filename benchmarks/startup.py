"""What a user waits for before anything is solved."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from .kernels import Row
from .timing import in_turns

_COMMAND = str(Path(sys.executable).with_name("adsg-bench"))


def startup(rounds: int) -> Iterator[Row]:
    def help_seconds() -> float:
        start = time.perf_counter()
        subprocess.run([_COMMAND, "--help"], check=True, capture_output=True)
        return time.perf_counter() - start

    yield Row("adsg-bench --help, in seconds", in_turns([help_seconds], 3 * rounds)[0], "≤ 0.4")
    with TemporaryDirectory() as folder:
        run = [_COMMAND, "run", "regression", "--trials", "1", "--passes", "2", "--no-plot"]
        first, second = (
            subprocess.run(
                [*run, "--offline", "--out", f"{folder}/{attempt}"],
                env=os.environ | {"NUMBA_CACHE_DIR": f"{folder}/kernels"},
                check=True,
                capture_output=True,
                text=True,
            ).stderr.count("Compiling kernels")
            for attempt in (1, 2)
        )
    if not first:
        raise RuntimeError("a run no longer says that it compiles, as this benchmark expects")
    yield Row("a second run of every method compiles again (1 for yes)", second, "≤ 0")
