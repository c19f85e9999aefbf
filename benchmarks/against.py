"""Times this checkout against another, in turns and in separate processes.

    python -m benchmarks.against OTHER_CHECKOUT [LIBSVM_FILE ...]

It prints the cost of a pass of each method, and the compile time of a first `make run`. A ratio
above 1 means that this checkout is the slower. Without files it takes about four minutes.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

HERE = Path(__file__).resolve().parents[1]
_WORKER = Path(__file__).with_name("against_worker.py")


def start_worker(checkout: Path, cache: Path | None, *arguments: str) -> subprocess.Popen[str]:
    """Start against_worker.py on a `checkout`. Without a `cache` it uses the user's caches."""
    settings = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    if cache:
        settings |= {"NUMBA_CACHE_DIR": str(cache), "ADSG_BENCH_CACHE": f"{cache}-data"}
    return subprocess.Popen(
        [sys.executable, "-B", "-P", _WORKER, checkout, *arguments],
        env=os.environ | settings,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def ask(worker: subprocess.Popen[str], question: object) -> Any:
    """Send a `question` to a worker, and wait for its answer."""
    assert worker.stdin
    assert worker.stdout
    print(json.dumps(question), file=worker.stdin, flush=True)
    if not (answer := worker.stdout.readline()):
        raise SystemExit("a timed process failed")
    return json.loads(answer)


def _report(what: str, other: float, this: float, limit: float) -> bool:
    within = this <= limit * other
    print(f"{what:58}{other:10.2f}{this:10.2f}{this / other:8.2f}{'' if within else '  SLOWER'}")
    return within


def compile_time(checkouts: list[Path], folder: Path) -> bool:
    """Runs the config of `make run` with an empty cache of kernels, and again with a full one."""

    def run(k: int, name: str) -> Any:
        with start_worker(checkouts[k], folder / f"cache-{k}", "run", str(folder / name)) as worker:
            return ask(worker, None)

    seconds = [run(k, f"cold-{k}") - run(k, f"warm-{k}") for k in range(len(checkouts))]
    return _report("compiling in a first `make run`, in seconds", *seconds, 4 / 3)


def pass_costs(checkouts: list[Path], folder: Path, files: list[str], rounds: int) -> bool:
    """Compares the best of some rounds. Only one of the two processes works at a time."""
    other, this = (
        start_worker(checkout, folder / f"cache-{k}", "passes", *files)
        for k, checkout in enumerate(checkouts)
    )
    with other, this:
        verdicts = []
        for case in ask(other, None):
            times = [[ask(worker, case) for worker in (other, this)] for _ in range(rounds)]
            best = (1000 * min(column) for column in zip(*times, strict=True))
            verdicts.append(_report(f"{case}, ms a pass", *best, 1.1))
    return all(verdicts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path, help="the checkout to compare with")
    parser.add_argument("files", nargs="*", help="LIBSVM files, in place of the generated data")
    parser.add_argument("--rounds", type=int, default=7)
    given = parser.parse_args()
    if not (given.other / "solvers").is_dir():
        parser.error(f"{given.other} is not a checkout of adsg-bench")
    checkouts = [given.other.resolve(), HERE]
    print(f"{'':58}{'other':>10}{'this':>10}{'ratio':>8}")
    with TemporaryDirectory() as folder:
        compiles = compile_time(checkouts, Path(folder))
        passes = pass_costs(checkouts, Path(folder), given.files, given.rounds)
    raise SystemExit(not (compiles and passes))


if __name__ == "__main__":
    main()
