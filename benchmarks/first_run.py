"""Times `make run` in a fresh clone with empty caches, for two revisions in turns.

    python -m benchmarks.first_run [EARLIER] [LATER] [--rounds N]

The revisions are the release 098faa9 and HEAD unless they are given, and only what is committed
counts. Both run the config of the earlier one, offline and so on its fallback data. Every run
downloads and installs the dependencies. With `--only-later` nothing is compared.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

REPOSITORY = Path(__file__).resolve().parents[1]
TARGET = 0.55

_CONFIG = "configs/l1_logreg.yaml"
_CACHES = (
    *("XDG_CACHE_HOME", "PIP_CACHE_DIR", "UV_CACHE_DIR", "MPLCONFIGDIR"),
    *("ADSG_BENCH_CACHE", "NUMBA_CACHE_DIR"),
)


def first_run(revision: str, config: str) -> float:
    """Return the seconds of `make run` with this `config`, in a new clone of a `revision`."""
    with TemporaryDirectory() as folder:
        clone = Path(folder, "clone")
        _git("clone", "--quiet", "--no-checkout", str(REPOSITORY), str(clone))
        _git("-C", str(clone), "checkout", "--quiet", revision)
        (clone / _CONFIG).write_text(config, encoding="utf-8")
        environment = _environment(Path(folder))
        start = time.perf_counter()
        ended = subprocess.run(["make", "run"], cwd=clone, env=environment, capture_output=True)
        seconds = time.perf_counter() - start
        if ended.returncode or not any(clone.glob("results/*/figures/*.png")):
            sys.exit(f"`make run` failed at {revision}:\n{(ended.stdout + ended.stderr).decode()}")
    return seconds


def _environment(folder: Path) -> dict[str, str]:
    """The variables of a user who has no cache, and has not activated our environment."""
    environment = os.environ | {name: str(folder / name) for name in _CACHES}
    environment["ADSG_BENCH_OFFLINE"] = "1"
    for name in ("VIRTUAL_ENV", "PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "MAKEFLAGS"):
        environment.pop(name, None)
    if sys.prefix != sys.base_prefix:
        path = [entry for entry in os.get_exec_path() if Path(entry).parent != Path(sys.prefix)]
        environment["PATH"] = os.pathsep.join(path)
    return environment


def _git(*arguments: str) -> str:
    return subprocess.check_output(["git", *arguments], cwd=REPOSITORY, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("earlier", nargs="?", default="098faa9")
    parser.add_argument("later", nargs="?", default="HEAD")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only-later", action="store_true", help="time the later revision alone")
    options = parser.parse_args()
    names = [options.earlier, options.later]
    try:
        revisions = [_git("rev-parse", "--verify", f"{name}^{{commit}}").strip() for name in names]
    except subprocess.CalledProcessError:
        parser.error(f"{' or '.join(names)} is not a revision of {REPOSITORY}")
    config = _git("show", f"{revisions[0]}:{_CONFIG}")
    if options.only_later:
        del revisions[0]
    has_uv = shutil.which("uv", path=_environment(Path())["PATH"])
    print("uv is on the PATH" if has_uv else "uv is not on the PATH", flush=True)

    times: list[list[float]] = [[] for _ in revisions]
    for _ in range(options.rounds):
        for revision, seconds in zip(revisions, times, strict=True):
            seconds.append(first_run(revision, config))
            print(f"{revision[:7]} {seconds[-1]:7.1f} s", flush=True)
    if not options.only_later:
        earlier, later = map(statistics.median, times)
        worst = max(second / first for first, second in zip(*times, strict=True))
        print(f"Medians: {later:.1f} s over {earlier:.1f} s is {later / earlier:.2f}")
        print(f"The worst round has {worst:.2f}, and the target is {TARGET}")
        sys.exit(later > TARGET * earlier)


if __name__ == "__main__":
    main()
