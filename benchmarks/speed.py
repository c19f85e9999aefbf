"""The speed benchmark: ratios measured side by side, on one thread.

    python -m benchmarks.speed [DATA ...] [--only PART ...]

DATA is a LIBSVM file or a name. Without any, synthetic shapes are used. The parts `tuning` and
`other-races` are slow, and run only when they are named. The races keep their optima and each
library's tolerance in the cache. `--rounds 0` only finds those, and needs no idle machine.
"""

import argparse
from collections.abc import Iterable, Iterator

from threadpoolctl import threadpool_limits

from adsg_bench.datasets import DataError, Dataset, Source, load
from adsg_bench.problems import Problem, ProblemError

from . import kernels, race, tuning
from .kernels import Row
from .startup import startup

SHAPES = {"synthetic-rcv1": 20_242, "synthetic-news20": 19_996, "synthetic-avazu": 730_000}
"""The rows of each synthetic set: all of the first two, and a twentieth of avazu's."""
OF_DATA = {"passes": kernels.passes, "saga": kernels.saga, "choice": kernels.choice}
PARTS = [*OF_DATA, "race", "startup"]

Races = tuple[str, Iterable[tuple[str, Problem]]]
"""The title of a data set, and its problems with their names."""


def show(title: str, rows: Iterable[Row]) -> list[Row]:
    print(f"\n{title}", flush=True)
    shown = []
    for row in rows:
        sign, _, limit = row.target.partition(" ")
        met = not sign or (row.value <= float(limit) if sign == "≤" else row.value >= float(limit))
        verdict = "" if met else "missed"
        print(f"  {row.what:<72}{row.value:8.2f}  {row.target:<7}{verdict}".rstrip(), flush=True)
        shown.append(row)
    return shown


def data_sets(names: list[str]) -> Iterator[tuple[str, Dataset]]:
    for name in names:
        data = load(Source(name=name, rows=SHAPES[name]) if name in SHAPES else Source.parse(name))
        n, d = data.A.shape
        kind = "" if data.kind == "real" else f" ({data.kind})"
        yield f"{data.name}{kind}: {n:,} × {d:,}", data


def other_races(sets: list[tuple[str, Dataset]]) -> Iterator[Races]:
    for title, data in sets:
        yield title, race.other_problems(data.A, data.y)
    for n, d in race.WIDE_SHAPES:
        yield f"dense (synthetic): {n:,} × {d:,}", race.problems(*race.dense_and_wide(n, d))


def show_races(heading: str, races: Iterable[Races], rounds: int) -> None:
    raced = []
    for title, cases in races:
        rows = (race.race(what, problem, rounds) for what, problem in cases)
        raced += show(f"{title}, adsg_plus over the fastest library, to 1e-6", rows)
    if rounds:
        show(heading, race.summary(raced))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", nargs="*", default=list(SHAPES))
    parser.add_argument(
        "--only", nargs="+", choices=[*PARTS, "other-races", "tuning"], default=PARTS
    )
    parser.add_argument(
        "--rounds", type=int, default=3, help="timings of which the median is taken"
    )
    options = parser.parse_args()
    if options.rounds < 1 and (options.rounds or set(options.only) - {"race", "other-races"}):
        parser.error("--rounds must be at least 1, or 0 with the races alone")
    try:
        sets = list(data_sets(options.data))
    except (DataError, ProblemError) as error:
        parser.error(str(error))

    for title, data in sets:
        if parts := [part for name, part in OF_DATA.items() if name in options.only]:
            problem = Problem(data.A, race.two_classes(data.y))
            show(title, (row for part in parts for row in part(problem, options.rounds)))
    if "race" in options.only:
        races = ((title, race.problems(data.A, data.y)) for title, data in sets)
        show_races("All races", races, options.rounds)
    if "other-races" in options.only:
        show_races("All other races", other_races(sets), options.rounds)
    if "tuning" in options.only:
        show("tune: auto against a grid of 11", tuning.summary(tuning.measure(options.data)))
    if "startup" in options.only:
        show("Starting", startup(options.rounds))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
