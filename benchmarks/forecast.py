"""The dry run's seconds for an epoch, beside those of two real ones.

    python -m benchmarks.forecast

It runs the methods of ADSG's Figure 1 on synthetic data of avazu's full size, and needs about 6 GB.
"""

from adsg_bench.datasets import Source, load
from adsg_bench.runner import solve
from adsg_bench.runner.config.load import load_plans
from adsg_bench.runner.config.options import Options
from adsg_bench.runner.costs import epoch_of, solver_on
from adsg_bench.runner.memory import Shape

EPOCHS = 2


def main() -> None:
    (plan,) = load_plans(["adsg_fig1"], Options(profile="paper", only=["avazu"]))
    task = plan.data[0].tasks[0]
    data = load(Source(name="synthetic-avazu", rows="full"))
    rows, columns = data.A.shape
    shape = Shape(rows, columns, data.A.nnz)
    print(f"{task.name} on synthetic data of {rows:,} x {columns:,}; seconds for an epoch")
    for method in task.methods:
        solver = solver_on(method.candidates[0], shape)
        foretold = epoch_of(solver, shape)
        passes = (EPOCHS - 0.5) * foretold.passes
        curve = solve(data.A, data.y, solver, l1=task.l1, passes=passes).curve
        measured = curve["time"].iloc[-1] / curve["epoch"].iloc[-1]
        ratio = measured / foretold.seconds
        figures = f"foretold {foretold.seconds:.1f}, measured {measured:.1f}, ratio {ratio:.2f}"
        print(f"{method.label:10} {figures}", flush=True)


if __name__ == "__main__":
    main()
