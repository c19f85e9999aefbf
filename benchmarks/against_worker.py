"""The process in which against.py and dense.py time a checkout. It answers each line of its input.

It imports adsg-bench from the given checkout, and uses only what every version has.
"""

import contextlib
import json
import sys
import time
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from pathlib import Path
from typing import Any

import numpy as np
from numba.core.event import install_timer
from scipy import sparse

_BLOCKS = {"blocks": 10, "batch": 8}
_L1, _PASSES = 1e-5, 6
_CASES = {
    "svrg": ("svrg", {}, "logistic", _L1, 0),
    "svrg, dense kernel": ("svrg", {"kernel": "dense", "batch": 64}, "logistic", _L1, 0),
    "saga with l2": ("saga", {}, "logistic", _L1, _L1),
    "katyusha": ("katyusha", {}, "logistic", _L1, 0),
    "katyusha, option 1": ("katyusha", {"option": 1, "batch": 64}, "logistic", _L1, _L1),
    "adsg, B = 1": ("adsg", {"blocks": 1}, "logistic", _L1, 0),
    "adsg, B = 10, b = 8": ("adsg", _BLOCKS, "logistic", _L1, 0),
    "mrbcd, B = 10, b = 8": ("mrbcd", _BLOCKS, "logistic", _L1, 0),
    "asgcd": ("asgcd", {"batch": 64}, "squared", _L1, 0),
    "approx, Lasso": ("approx", {}, "squared", _L1, 0),
    "approx, logistic": ("approx", {}, "logistic", _L1, 0),
    "apcg": ("apcg", {}, "logistic", _L1, _L1),
    "sdca": ("sdca", {}, "hinge", 0, _L1),
    "apg": ("apg", {}, "logistic", _L1, 0),
    "adsg_plus": ("adsg_plus", {}, "logistic", _L1, 0),
}


def _generated(n: int, d: int, per_row: int) -> tuple[Any, np.ndarray]:
    """Rows of unit length, whose columns are the rarer the later they come, as words are."""
    rng = np.random.default_rng(0)
    columns = np.tile(np.arange(d), n) if per_row == d else d ** rng.random(n * per_row) - 1
    place = np.repeat(np.arange(n), per_row), rng.permutation(d)[columns.astype(int)]
    A = sparse.csr_array((rng.normal(size=n * per_row), place), shape=(n, d))
    A = sparse.csr_array(sparse.diags_array(1 / np.sqrt(A.power(2).sum(axis=1))) @ A)
    return A, np.sign(A @ rng.normal(size=d) + 0.3 * rng.normal(size=n))


def _passes(*files: str) -> Callable[[Any], Any]:
    from adsg_bench.datasets import Source, load
    from adsg_bench.problems import Problem
    from adsg_bench.solvers import SOLVERS

    loaded = {Path(file).name: load(Source(path=Path(file))) for file in files}
    data = {name: (each.A, each.y) for name, each in loaded.items()} or {
        "sparse": _generated(20_000, 47_000, 75),
        "dense": _generated(4_000, 300, 300),
    }
    cases = {f"{name}: {case}": (name, *_CASES[case]) for name in data for case in _CASES}
    problems = {}

    def seconds_of_a_pass(case: str | None) -> Any:
        if case is None:
            return list(cases)
        name, method, params, loss, l1, l2 = cases[case]
        if (name, loss) not in problems:
            problems[name, loss] = Problem(*data[name], loss)
        problem = problems[name, loss].with_penalty(l1, l2)  # Every release has this name.
        solver, done = SOLVERS[method](**params).resolve(problem), 0.0
        start = time.process_time()
        for step in solver.iterate(problem, problem.zeros(), np.random.default_rng(0)):
            if (done := done + step.passes) >= _PASSES:
                break
        return (time.process_time() - start) / done

    return seconds_of_a_pass


def _epochs(file: str) -> Callable[[Any], Any]:
    from adsg_bench.datasets import Source, load
    from adsg_bench.problems import Problem
    from adsg_bench.solvers import SOLVERS

    data, runs = load(Source(path=Path(file))), {}

    def next_epoch(case: Any) -> tuple[float, float]:
        """The seconds and the passes of a run's next epoch, without any time to compile."""
        (method, params, loss, l1, l2), key = case, json.dumps(case)
        if key not in runs:
            problem = Problem(data.A, data.y, loss).with_penalty(l1, l2)
            solver = SOLVERS[method](**params).resolve(problem)
            runs[key] = solver.iterate(problem, problem.zeros(), np.random.default_rng(0))
        compiling: list[float] = []
        start = time.perf_counter()
        with install_timer("numba:compiler_lock", compiling.append):
            step = next(runs[key])
        return time.perf_counter() - start - sum(compiling), step.passes

    return next_epoch


def _run(out: str) -> Callable[[Any], Any]:
    from adsg_bench.runner import run

    def seconds_of_a_run(_: Any) -> float:
        config, start = Path(sys.argv[1]) / "configs" / "l1_logreg.yaml", time.perf_counter()
        run(config, out=out, offline=True, plot=False, trials=1, passes=3)
        return time.perf_counter() - start

    return seconds_of_a_run


def main() -> None:
    checkout, task, *arguments = sys.argv[1:]
    package = ModuleSpec("adsg_bench", None, is_package=True)
    package.submodule_search_locations = [checkout]
    sys.modules["adsg_bench"] = module_from_spec(package)
    # An editable install would otherwise find the subpackages in its own checkout.
    sys.meta_path[:] = [each for each in sys.meta_path if "editable" not in repr(each).lower()]
    answers = sys.stdout
    with contextlib.redirect_stdout(sys.stderr):
        answer = {"passes": _passes, "epochs": _epochs, "run": _run}[task](*arguments)
        for line in sys.stdin:
            print(json.dumps(answer(json.loads(line))), file=answers, flush=True)


if __name__ == "__main__":
    main()
