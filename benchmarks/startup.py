"""What a user waits for besides the solving: starting, a run with nothing to do, and drawing.

python -m benchmarks.startup [--only PART ...] [--rounds N]
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from adsg_bench.plots import draw
from adsg_bench.runner import run

from .kernels import Row
from .timing import Clock, in_turns

_COMMAND = str(Path(sys.executable).with_name("adsg-bench"))
# SciPy and pydantic import their parts only on demand, so this loads next to nothing of either.
_BARE_IMPORT = "import numpy, scipy, numba, pandas, pyarrow, pydantic"
_FEW_PANELS = 6


def startup(rounds: int) -> Iterator[Row]:
    for part in PARTS.values():
        yield from part(rounds)


def command_help(rounds: int) -> Iterator[Row]:
    (seconds,) = in_turns([_process(_COMMAND, "--help")], 3 * rounds)
    yield Row("adsg-bench --help, in seconds", seconds, "≤ 0.4")


def second_compile(rounds: int) -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        command = [_COMMAND, "run", "regression", "--trials", "1", "--passes", "2", "--no-plot"]
        first, second = (
            subprocess.run(
                [*command, "--offline", "--out", f"{folder}/{attempt}"],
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


def nothing_to_do(rounds: int) -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        again = _process(_COMMAND, "run", "l1_logreg", "--offline", "--out", folder)
        again()
        ours, bare = in_turns([again, _process(sys.executable, "-c", _BARE_IMPORT)], 3 * rounds)
    yield Row("a run with nothing to do, in seconds", ours)
    yield Row("that, over the bare import of its six main libraries", ours / bare, "≤ 1.7")


def drawing(rounds: int) -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        clocks = [_figure(Path(folder, str(n)), n) for n in (_FEW_PANELS, 10 * _FEW_PANELS)]
        clocks[0]()  # This loads the fonts.
        few, many = in_turns(clocks, rounds)
    yield Row(f"drawing a figure of {_FEW_PANELS} panels as PNG and PDF, in seconds", few)
    yield Row("ten times as many panels, over that", many / few, "≤ 10")


PARTS = {"help": command_help, "compile": second_compile, "idle": nothing_to_do, "draw": drawing}


def _process(*command: str) -> Clock:
    def seconds() -> float:
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - start

    return seconds


def _figure(folder: Path, panels: int) -> Clock:
    """Run so many problems into a folder, and return the clock of drawing a panel for each."""
    config = {
        "dataset": {"name": "digits-sparse", "rows": 300},
        "problem": {"loss": "logistic", "l1": np.geomspace(1e-2, 1e-3, panels).round(6).tolist()},
        "budget": {"passes": 20},
        "trials": 2,
        "solvers": ["svrg", "adsg"],
        "figures": [{"name": "passes"}],
    }
    run(config, out=folder, plot=False)

    def seconds() -> float:
        start = time.perf_counter()
        draw(folder, force=True)
        return time.perf_counter() - start

    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", nargs="+", choices=list(PARTS), default=list(PARTS))
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    for name in options.only:
        for row in PARTS[name](options.rounds):
            print(f"{row.what:<72}{row.value:8.2f}  {row.target}".rstrip(), flush=True)


if __name__ == "__main__":
    main()
