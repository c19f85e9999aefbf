"""How fast LIBSVM files reach the cache, against scikit-learn and against decompression alone.

    python benchmarks/reading.py [FILE.bz2 ...]

Without files it writes synthetic ones. Each time is the best of several, taken in turns.
"""

import argparse
import bz2
import contextlib
import io
import os
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from sklearn.datasets import load_svmlight_file

from adsg_bench.datasets import Source, load

SYNTHETIC = {
    "8 digits": ("synthetic-rcv1", ".8g"),
    "17 digits": ("synthetic-rcv1", ".17g"),
    "ones": ("synthetic-avazu", "g"),
}


def as_text(name: str, number_format: str) -> bytes:
    data = load(Source(name=name))
    pairs = [
        f"{j + 1}:{v:{number_format}}" for j, v in zip(data.A.indices, data.A.data, strict=True)
    ]
    rows = zip(data.y, data.A.indptr, data.A.indptr[1:], strict=False)
    return "".join(f"{y:g} {' '.join(pairs[start:stop])}\n" for y, start, stop in rows).encode()


def seconds(call: Callable[[], object]) -> float:
    with contextlib.redirect_stderr(io.StringIO()):
        start = time.perf_counter()
        call()
        return time.perf_counter() - start


def decompress(path: Path) -> None:
    with bz2.open(path) as file:
        while file.read(1 << 20):
            pass


def measure(label: str, packed: Path, folder: Path, repeats: int) -> None:
    plain = folder / "plain"
    with bz2.open(packed) as source, plain.open("wb") as target:
        shutil.copyfileobj(source, target)
    calls = [
        lambda: load_svmlight_file(str(plain)),
        lambda: load(Source(path=plain)),
        lambda: decompress(packed),
        lambda: load(Source(path=packed)),
        lambda: load(Source(path=packed)),
    ]
    rounds = []
    for _ in range(repeats):
        shutil.rmtree(folder / "cache", ignore_errors=True)
        rounds.append([seconds(call) for call in calls])
    theirs, ours, unpacking, ours_packed, reopening = map(min, zip(*rounds, strict=True))
    megabytes = plain.stat().st_size / 1e6
    print(
        f"{label:<24}{megabytes:>7.0f}{megabytes / ours:>7.0f}{theirs / ours:>15.1f}×"
        f"{ours_packed / unpacking:>18.2f}×{1e3 * reopening:>9.0f} ms"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path, help="LIBSVM files in bz2")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    with TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["ADSG_BENCH_CACHE"] = str(folder / "cache")
        # Loads the compiled scanner and Arrow, as scikit-learn's import has loaded its reader.
        (folder / "plain").write_text("1 1:0.12345678901234567\n")
        load(Source(path=folder / "plain"))
        print(f"{'':<24}     MB   MB/s  vs scikit-learn  bz2 / unpacking   reopening")
        for file in arguments.files:
            measure(file.name, file, folder, arguments.repeats)
        for label, recipe in () if arguments.files else SYNTHETIC.items():
            (folder / "packed").write_bytes(bz2.compress(as_text(*recipe)))
            measure(f"synthetic, {label}", folder / "packed", folder, arguments.repeats)


if __name__ == "__main__":
    main()
