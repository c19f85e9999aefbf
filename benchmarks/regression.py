"""How often the regression check raises a false alarm, and how small a slow-down it catches.

    python benchmarks/regression.py --seeds 20 --steps 0.5 0.8 0.9 0.95

It runs configs/regression.yaml under other seeds, and with every step made smaller (under another
seed too). The runs are kept under --out, so the same command resumes.
"""

import argparse
import contextlib
import io
from collections import defaultdict
from pathlib import Path
from typing import Any

from adsg_bench.runner import run
from adsg_bench.runner.config.document import read_document
from adsg_bench.runner.regression import baseline
from adsg_bench.runner.regression.comparison import CheckFinding, compare
from adsg_bench.runner.regression.curves import measure
from adsg_bench.solvers import SOLVERS

ROOT = Path(__file__).parents[1]
BASELINE = ROOT / "tests/baselines/regression.yaml"


def config(step: float) -> dict[str, Any]:
    content = read_document(ROOT / "configs/regression.yaml").plain()
    entries = [{"name": each} if isinstance(each, str) else each for each in content["solvers"]]
    for entry in entries:
        field = SOLVERS[entry["name"]].model_fields.get("step_scale")
        if "step" in entry:
            entry["step"] = f"{step} * ({entry['step']})"
        elif field:
            entry["step_scale"] = step * entry.get("step_scale", field.default)
    return content | {"solvers": entries}


def findings(folder: Path, seed: int, step: float = 1.0) -> list[CheckFinding]:
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        run(config(step), out=folder, seed=seed, plot=False)
    return compare(measure(folder), baseline.load(BASELINE), BASELINE)


def false_alarms(out: Path, seeds: range) -> None:
    for seed in seeds:
        found = findings(out / f"seed-{seed}", seed)
        shares = {
            f"{each.solver} on {each.subject.problem}": each.verdict.behind / each.verdict.allowed
            for each in found
            if each.verdict.behind is not None and each.verdict.allowed
        }
        closest = max(shares, key=shares.__getitem__)
        failed = sum(each.verdict.failed for each in found)
        print(
            f"seed {seed}: {failed} of {len(found)} curves failed; {closest} used "
            f"{shares[closest]:.0%} of its allowance",
            flush=True,
        )


def slow_downs(out: Path, steps: list[float]) -> None:
    for step in steps:
        algorithms = {}
        for entry in config(step)["solvers"]:
            algorithms[entry.get("label", entry["name"])] = entry["name"]
        caught = defaultdict(list)
        for each in findings(out / f"step-{step}", 1000, step):
            algorithm = algorithms[each.solver]
            if "step_scale" in SOLVERS[algorithm].model_fields:
                caught[algorithm].append(each.verdict.failed)
        curves = [failed for each in caught.values() for failed in each]
        missed = [algorithm for algorithm, failed in caught.items() if not any(failed)]
        print(
            f"steps × {step}: {sum(curves)} of {len(curves)} curves failed; methods with no "
            f"failed curve: {', '.join(missed) or 'none'}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=0, help="how many other seeds to try")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--steps", type=float, nargs="*", default=[], help="factors on each step")
    parser.add_argument("--out", type=Path, default=ROOT / "results/regression-study")
    arguments = parser.parse_args()
    false_alarms(arguments.out, range(arguments.first_seed, arguments.first_seed + arguments.seeds))
    slow_downs(arguments.out, arguments.steps)


if __name__ == "__main__":
    main()
