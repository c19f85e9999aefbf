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
        logs = [
            subprocess.check_output(
                [*run, "--offline", "--out", f"{folder}/{attempt}"],
                env=os.environ | {"NUMBA_DEBUG_CACHE": "1"},
                stderr=subprocess.DEVNULL,
                text=True,
            )
            for attempt in (1, 2)
        ]
    if "data loaded" not in logs[1]:
        raise RuntimeError("numba no longer reports on its cache as this benchmark expects")
    yield Row("kernels compiled in a second run", logs[1].count("data saved"), "≤ 0")
