"""The cost of many classes: a pass of SVRG, SAGA against scikit-learn's, and a run that finds F*.

    python -m benchmarks.multiclass FILE [--only passes|optimum]

FILE is a LIBSVM file, such as mnist. Its entries are divided by the largest, and the problem is the
multinomial loss with l2 = 1e-4. The part `optimum` needs Linux.
"""

import argparse
import math
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.special import softmax
from threadpoolctl import threadpool_limits

from adsg_bench.datasets import DataError
from adsg_bench.problems import Problem, ProblemError
from adsg_bench.solvers import SOLVERS

from .kernels import Row, sklearn_saga
from .scale import measured_run
from .speed import data_sets, show
from .timing import Clock, in_turns, per_pass

_L1, _L2 = 1e-5, 1e-4
_CONFIG = f"""
problem: {{loss: multinomial, l2: {_L2}}}
budget: {{passes: 2}}
solvers: [svrg]
"""
_TRANSFORM = "def within_one(A, y, rng):\n    return A / abs(A).max(), y\n"


def scipy_gradient(problem: Problem) -> Clock:
    """G: the seconds of the multinomial gradient with SciPy's sparse products and its softmax."""
    A, rows = problem.A.copy(), np.arange(problem.n)
    W = np.random.default_rng(0).normal(0, 0.1, (A.shape[1], problem.K))

    def clock() -> float:
        start = time.perf_counter()
        slopes = softmax(A @ W, axis=1)
        slopes[rows, problem.y] -= 1
        A.T @ slopes / problem.n
        return time.perf_counter() - start

    return clock


def passes(problem: Problem, rounds: int) -> Iterator[Row]:
    """Half of the passes of SVRG and of ADSG are full gradients."""
    clocks = [per_pass(SOLVERS[name](), problem, 4) for name in ("svrg", "adsg")]
    G, svrg, adsg = in_turns([scipy_gradient(problem), *clocks], rounds)
    yield Row("G, in ms", 1000 * G)
    yield Row("a pass of SVRG, in G", svrg / G, "≤ 3")
    yield Row("a pass of ADSG with 10 blocks, in G", adsg / G)
    for l1 in 0.0, _L1:
        weighted = problem.with_weights(l1=l1)
        # Our time includes the pass that first fills the table of slopes.
        clocks = [sklearn_saga(weighted), per_pass(SOLVERS["saga"](), weighted, 3)]
        theirs, ours = in_turns(clocks, rounds)
        yield Row(f"two epochs of scikit-learn's SAGA with l1 = {l1:g}, in G", theirs / G)
        yield Row("that over two of ours", theirs / (3 * ours), "≥ 3")


def optimum(file: Path) -> Iterator[Row]:
    """A whole run from an empty cache of data, which reads the file and draws its figure too."""
    with TemporaryDirectory() as name:
        transform = Path(name, "within_one.py")
        transform.write_text(_TRANSFORM)
        data = {
            "path": str(file.resolve()),
            "transform": {"file": str(transform), "function": "within_one"},
        }
        _, usage, curve = measured_run(f"dataset: {data}{_CONFIG}")
    yield Row("a run that finds F*, in CPU seconds", usage.ru_utime + usage.ru_stime, "≤ 300")
    yield Row("its peak memory, in GB", usage.ru_maxrss * 1024 / 1e9, "≤ 2")
    yield Row("log₁₀ of the duality gap of F*", math.log10(curve["optimum_gap"].iloc[-1]), "≤ -10")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path, help="a LIBSVM file with many classes")
    parser.add_argument("--only", choices=["passes", "optimum"])
    parser.add_argument(
        "--rounds", type=int, default=3, help="timings of which the median is taken"
    )
    options = parser.parse_args()
    try:
        # This comes first, since the peak memory of a process starts from that of its parent.
        if options.only != "passes":
            show(options.file.name, optimum(options.file))
        if options.only != "optimum":
            ((title, data),) = data_sets([str(options.file)])
            problem = Problem(data.A / abs(data.A).max(), data.y, "multinomial", l2=_L2)
            with threadpool_limits(1):
                show(f"{title}, {problem.K} classes", passes(problem, options.rounds))
    except (DataError, ProblemError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
