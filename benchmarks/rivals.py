"""Each library at its best: the search for the one fit that reaches an aim soonest."""

import heapq
import itertools
import math
import multiprocessing
import signal
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from importlib.metadata import distributions, version
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from adsg_bench.problems import Problem, ProblemError
from adsg_bench.schema.store import Store, key_of
from adsg_bench.solvers import LIBRARIES
from adsg_bench.solvers.libraries.base import Library, timed_fit

_SETTINGS: dict[str, list[dict[str, Any]]] = {
    "liblinear": [{}, {"dual": True}],
    "sklearn_logistic": [{"method": name} for name in ("lbfgs", "newton-cg", "newton-cholesky")],
    "sklearn_lasso": [{}, {"gram": True}],
    "cyanure": [{}, *({"method": name} for name in ("miso", "catalyst-miso", "qning-miso"))],
}
_DENSE_TOO = 0.1
"""From this density on, a library is also tried on the dense layout."""
_MOST_DENSE_ENTRIES = 10**8
_STRIDE = 4
"""The search first takes every fourth model, and then bisects."""
_CLOSE = 1.5
"""Fits within this factor of the fastest are all timed again, since one timing is noisy."""
_PACKAGES = ("scikit-learn", "skglm", "celer", "cyanure")


class Fit(NamedTuple):
    """One model of a library with its data. A call gives the seconds of the faster of two fits."""

    name: str
    number: int
    """The model's place among the library's models, whose tolerances fall."""
    model: Any
    X: Any
    y: Any

    def __call__(self) -> float:
        return min(timed_fit(self.model, self.X, self.y) for _ in range(2))


def fastest_fits(
    problem: Problem, aim: float, patience: float, store: Store, key: str
) -> list[Fit]:
    """The few fastest fits that bring F down to `aim`, or none if all need over `patience` seconds.

    What the search finds is kept in the `store`, with the problem's `key` and the libraries'
    versions. It is repeated only if it found nothing, and had less patience than is asked now.
    """
    entrants = list(_entrants(problem))
    versions = [version(package) for package in _PACKAGES if _is_installed(package)]
    name = key_of(key, aim, versions, [repr(library) for library in entrants]) + ".json"
    kept = store.read_json(name, dict)
    if kept is None or (not kept["fits"] and kept["patience"] < patience):
        # The margin lets the result serve a later run in which `adsg_plus` is a little slower.
        kept = {"patience": _CLOSE * patience}
        kept["fits"] = _finishers(entrants, problem, aim, kept["patience"])
        store.write_json(name, kept)
    return [_fits(entrants[k], problem)[number] for k, number in kept["fits"]]


def _is_installed(package: str) -> bool:
    return any(distributions(name=package))


def _finishers(
    entrants: list[Library], problem: Problem, aim: float, patience: float
) -> list[tuple[int, int]]:
    """The places of the fastest entrants, each with that of its loosest model that gets there."""
    searches = [_search(_fits(library, problem)) for library in entrants]
    # The library whose last fit was quickest goes next, so that a slow one drops out early.
    queue = [(0.0, k, next(search)) for k, search in enumerate(searches)]
    finishers: dict[int, tuple[float, int]] = {}
    while queue:
        least, k, fit = heapq.heappop(queue)
        if least > patience:
            break
        # A fit beyond the loosest that would do must get the time to end.
        seconds, reached = _attempt(fit, problem, aim, 1.25 * patience)
        if reached:
            finishers[k] = seconds, fit.number
            patience = min(patience, _CLOSE * seconds)
        with suppress(StopIteration):
            following = searches[k].send(reached or seconds == math.inf)
            heapq.heappush(
                queue, (least if reached or seconds == math.inf else seconds, k, following)
            )
    best = min(finishers.values(), default=(0.0, 0))[0]
    return [(k, number) for k, (seconds, number) in finishers.items() if seconds <= _CLOSE * best]


def _entrants(problem: Problem) -> Iterator[Library]:
    entries = problem.n * problem.d
    fits_densely = entries <= _MOST_DENSE_ENTRIES
    layouts = ["auto"] + ["dense"] * (fits_densely and _DENSE_TOO <= problem.A.nnz / entries <= 0.5)
    seen = set()
    for kind, layout in itertools.product(LIBRARIES, layouts):
        for settings in _SETTINGS.get(kind.name, [{}]):
            library = kind(layout=layout, **settings)
            if not library.refusal_of(problem.formulation):
                with suppress(ProblemError):
                    library = library.resolve(problem)
                    if repr(library) not in seen and (fits_densely or library.layout != "dense"):
                        seen.add(repr(library))
                        yield library


def _fits(library: Library, problem: Problem) -> list[Fit]:
    """The library's fits, from the loosest tolerance to the tightest."""
    settings = library.model_dump(exclude_defaults=True).items()
    name = " ".join([library.name, *(key if value is True else value for key, value in settings)])
    data, models = library.prepare(problem), itertools.islice(library.models(problem, 0), 45)
    return [Fit(name, number, model, *data) for number, model in enumerate(models)]


def _search(fits: list[Fit]) -> Generator[Fit, bool, None]:
    """Yields fits, and is told of each whether it went far enough, or took too long."""
    short, far = -1, 0
    while not (yield fits[far]):
        short, far = far, far + _STRIDE
        if far >= len(fits):
            return
    while far - short > 1:
        middle = (short + far) // 2
        short, far = (short, middle) if (yield fits[middle]) else (middle, far)


def _attempt(fit: Fit, problem: Problem, aim: float, limit: float) -> tuple[float, bool]:
    """The seconds of a fit, and whether it reached the aim. Only a process can be cut short.

    They are the processor's seconds, so the search does not need an idle machine.
    """

    def seconds_of_a_fit() -> float:
        signal.setitimer(signal.ITIMER_PROF, limit + 0.1)
        start = time.thread_time()
        timed_fit(fit.model, fit.X, fit.y)
        signal.setitimer(signal.ITIMER_PROF, 0)
        return time.thread_time() - start

    def work(pipe: Connection) -> None:
        seconds = seconds_of_a_fit()
        reached = problem.objective(fit.model.coef_.ravel()) <= aim
        # A new process copies each page that it first writes to, which slows a short fit.
        if seconds < 0.05:
            seconds = min(seconds, seconds_of_a_fit())
        pipe.send((seconds, reached))

    ours, theirs = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=work, args=(theirs,))
    process.start()
    theirs.close()
    try:
        return ours.recv()
    except EOFError:
        process.join()
        if process.exitcode != -signal.SIGPROF:
            print(f"  {fit.name} failed")
        return math.inf, False
    finally:
        process.kill()
        process.join()
