"""Time and peak memory of a whole run on data of avazu's shape, and on a tenth of its rows.

    python benchmarks/scale.py FOLDER

It writes synthetic LIBSVM text to FOLDER, and runs 10 passes of ADSG with one block on each file
from an empty cache, reading and reference optimum included. It needs 6 GB of disk, and Linux.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from adsg_bench.datasets import standins
from adsg_bench.datasets.catalogue import CATALOGUE

AVAZU = CATALOGUE["avazu"]
CONFIG = """
problem: {loss: logistic, l1: 1e-5}
budget: {passes: 10}
solvers: [{name: adsg, blocks: 1}]
"""


def text_file(folder: Path, rows: int) -> Path:
    """Written once. Every value is 1."""
    path = folder / f"synthetic-avazu-{rows}.svm"
    if path.exists():
        return path
    with path.with_suffix(".part").open("wb") as file:
        for slab in standins.generate(AVAZU, standins.shape_of(AVAZU, rows, None), seed=0):
            indices = pa.array(slab.indices + 1).cast(pa.string())
            pairs = pc.binary_join(pa.ListArray.from_arrays(slab.pointers, indices), ":1 ")
            labels = np.where(slab.labels > 0, "1 ", "0 ")
            lines = pc.binary_join_element_wise(labels, pairs, ":1\n", "")
            file.write(lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()])
    return path.with_suffix(".part").replace(path)


def measured_run(
    config: str, *flags: str | Path, within: Path | None = None
) -> tuple[float, Any, pd.DataFrame]:
    """The seconds, the resource usage and the curves of a run, with an empty cache of data."""
    with TemporaryDirectory(dir=within) as name:
        folder = Path(name)
        (folder / "study.yaml").write_text(config)
        program = Path(sys.executable).with_name("adsg-bench")
        command = [program, "run", folder / "study.yaml", *flags, "--out", folder / "out"]
        start = time.perf_counter()
        with subprocess.Popen(command, env=os.environ | {"ADSG_BENCH_CACHE": name}) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            sys.exit("the run failed")
        return seconds, usage, pd.read_parquet(folder / "out/curves.parquet")


def measure(data: Path) -> dict[str, float]:
    seconds, usage, curve = measured_run(CONFIG, "--dataset", data, within=data.parent)
    return {
        "text, GB": data.stat().st_size / 1e9,
        "whole run, s": seconds,
        "of which ADSG, s": curve["time"].iloc[-1],
        "peak memory, GB": usage.ru_maxrss * 1024 / 1e9,
        "duality gap of F*": curve["optimum_gap"].iloc[-1],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where the text files are kept")
    parser.add_argument("--rows", type=int, default=AVAZU.rows)
    parser.add_argument("--write-only", action="store_true", help="write the files and stop")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    files = {
        rows: text_file(arguments.folder, rows) for rows in (arguments.rows // 10, arguments.rows)
    }
    if arguments.write_only:
        return
    measure(text_file(arguments.folder, 100_000))  # So that neither run compiles.
    table = pd.DataFrame({f"{rows:,} rows": measure(file) for rows, file in files.items()})
    table["growth"] = table.iloc[:, 1] / table.iloc[:, 0]
    print(table.to_string(float_format="{:.3g}".format))


if __name__ == "__main__":
    main()
