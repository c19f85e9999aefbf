"""The cost of a pass with the dense kernels, at the settings of ADSG's Figure 1 for news20.

    python -m benchmarks.dense LIBSVM_FILE [--against OTHER_CHECKOUT]

The methods take their epochs in turns, and each turn of all is a round. It prints each ratio as the
median of the rounds, and for the whole run, which includes a method's set-up and its first epochs.
"""

import argparse
import math
import statistics
import subprocess
from contextlib import ExitStack
from pathlib import Path

from adsg_bench.datasets import Source, load
from adsg_bench.runner.config.model import Options
from adsg_bench.runner.costs import solver_on
from adsg_bench.runner.experiment import Case, DataShape
from adsg_bench.runner.planning import load_experiments

from .against import HERE, ask, start_worker

_READING = "ADSG's step times 4"
_BASELINES = "MRBCD", "SVRG"
_METHODS = ["ADSG", "Katyusha", *_BASELINES]
_RATIOS = [
    ("ADSG", "MRBCD", 1.5),
    ("Katyusha", "SVRG", 1.6),
    *((label, f"the other {label}", 1.1) for label in _BASELINES),
]
"""What is compared, and the target. As in against.py, a tenth is allowed for the noise."""

Worker = subprocess.Popen[str]


def pass_seconds(
    case: Case,
    labels: list[str],
    shape: DataShape,
    this: Worker,
    other: Worker | None,
    passes: float,
) -> dict[str, list[float]]:
    """Each method's seconds for a pass, in each round."""
    turns = {}
    for curve in case.curves:
        if curve.label not in labels:
            continue
        params = solver_on(curve.candidates[0], shape).model_dump(exclude_unset=True)
        question = curve.algorithm, params, case.terms.loss.sample.name, case.l1, case.l2
        turns[curve.label] = this, question
        if other and curve.label in _BASELINES:
            turns[f"the other {curve.label}"] = other, question
    seconds: dict[str, list[float]] = {label: [] for label in turns}
    for _ in range(math.ceil(passes / 2)):  # An epoch has two passes.
        for label, (worker, question) in turns.items():
            taken, work = ask(worker, question)
            seconds[label].append(taken / work)
    return seconds


def report(title: str, seconds: dict[str, list[float]]) -> None:
    print(f"\n{title:32}{'median':>8}{'whole run':>11}{'target':>8}")
    for label, rounds in seconds.items():
        median, mean = 1000 * statistics.median(rounds), 1000 * statistics.mean(rounds)
        print(f"  {label + ', ms a pass':30}{median:8.0f}{mean:11.0f}")
    for top, bottom, target in _RATIOS:
        if top not in seconds or bottom not in seconds:
            continue
        pairs = zip(seconds[top], seconds[bottom], strict=True)
        median = statistics.median(above / below for above, below in pairs)
        whole = sum(seconds[top]) / sum(seconds[bottom])
        verdict = "  missed" if median > target else ""
        print(f"  {top + ' over ' + bottom:30}{median:8.2f}{whole:11.2f}{target:8}{verdict}")


def main() -> None:
    (experiment,) = load_experiments(["adsg_fig1"], Options(only=["news20"]))
    cases = {case.shared_name: case for case in experiment.cases if case.reading.name == _READING}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path, help="the data, with the labels ±1")
    parser.add_argument("--against", type=Path, help="a checkout whose MRBCD and SVRG also run")
    parser.add_argument("--only", nargs="+", choices=cases, default=list(cases))
    parser.add_argument("--methods", nargs="+", choices=_METHODS, default=_METHODS)
    parser.add_argument("--passes", type=float, help="by default those of the figure")
    given = parser.parse_args()
    if not given.file.is_file():
        parser.error(f"{given.file} is not a file")
    if given.against and not (given.against / "solvers").is_dir():
        parser.error(f"{given.against} is not a checkout of adsg-bench")
    if given.passes is not None and not given.passes >= 6:
        parser.error("--passes must be at least 6, which gives three rounds")
    shape, task = DataShape.of(load(Source(path=given.file))), ("epochs", str(given.file))
    with ExitStack() as workers:
        this, other = workers.enter_context(start_worker(HERE, None, *task)), None
        if given.against:
            other = workers.enter_context(start_worker(given.against.resolve(), None, *task))
        for name in given.only:
            passes = given.passes or cases[name].budget.passes
            assert passes
            report(name, pass_seconds(cases[name], given.methods, shape, this, other, passes))


if __name__ == "__main__":
    main()
