"""F* with its certificate: the search, its refinement, and the cache that keeps it for every run.

A first search aims at a certificate. A refinement goes on from there, until the gap is small beside
the errors that a run uses.
"""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from time import thread_time
from typing import BinaryIO, ClassVar, NamedTuple

import numpy as np
from scipy import sparse

from ...datasets import cache_dir
from ...plugins.stamp import stamp
from ...problems import Problem, reference
from ...problems.reference import Ending
from ...schema.proofs import ROUNDING
from ...schema.store import Store, key_of
from ...schema.versions import OPTIMA_VERSION
from ..console import warn
from .job import Job, Observer
from .objective import Objective, Workspace

_SHARE_OF_THE_ERROR = 0.01
"""The gap of F* may be this share of the smallest error in use."""


class OptimalValues(NamedTuple):
    """What curves are measured from. Each list has an entry for each λ of an objective."""

    at_zero: float
    """F(0), or F at the nearest point to 0 within the bounds."""
    optimum: list[float]
    gap: list[float]
    certified: bool
    ending: str = ""
    """Why the search ended, as a value of `Ending`. Older files do not say."""

    @property
    def lower(self) -> list[float]:
        """The least that F* can be."""
        return [value - gap for value, gap in zip(self.optimum, self.gap, strict=True)]

    def columns(self, index: int) -> dict[str, float]:
        """Return the columns of the results that describe F* at the λ with this `index`."""
        return {
            "optimum": self.optimum[index],
            "optimum_gap": self.gap[index],
            "certified": self.certified,
        }


class Optima(NamedTuple):
    """What the search has found for one objective."""

    values: OptimalValues
    x: sparse.csr_array
    """A row for each λ."""
    code: str
    """The version of the code that found them."""
    seconds: float | None
    """The time that the first search was allowed."""
    extra: Sequence[float] = ()
    """For each λ, the seconds that refinements have taken, or inf if the search has stalled."""

    @classmethod
    def unknown(cls, objective: Objective) -> "Optima":
        """Return what stands for the optima of an `objective` in a list of jobs to come."""
        not_found = [math.nan] * len(objective.l1)
        values = OptimalValues(math.nan, not_found, not_found, certified=False)
        return cls(values, sparse.csr_array((1, 1)), "", None)

    def extra_at(self, index: int) -> float:
        """Return the seconds that refinements have taken at the λ with this `index`."""
        return self.extra[index] if self.extra else 0.0

    def solution(self, index: int = -1) -> np.ndarray:
        """Return x* at the λ with this `index`."""
        return self.x[[index]].toarray()[0]

    def checksum(self) -> str:
        """Return a hash of x*."""
        content = self.x.data.tobytes() + self.x.indices.astype(np.int64).tobytes()
        return hashlib.sha256(content).hexdigest()

    def without_solution(self) -> "Optima":
        """Return the values alone, for a job that need not carry x*."""
        return self._replace(x=sparse.csr_array((1, 1)))


@dataclass(frozen=True)
class OptimumJob(Job):
    """The first search for F*."""

    seconds: float | None
    """The most time for each λ, or None for the default."""
    reserve: float = 0.0
    """The time of refinements, which this search takes if it must finish a factorisation."""
    earlier: Optima | None = None
    """What an earlier search found, to go on from."""
    refined: Optima | None = None
    """What a refinement of that found, which is a better start."""

    @classmethod
    def resumed(
        cls, title: str, objective: Objective, seconds: float | None, reserve: float = 0.0
    ) -> "OptimumJob":
        """Return the job that goes on from the cache. The arguments are its fields."""
        job = cls(title, objective, seconds, reserve, _recall(objective))
        if job._earlier_will_do:
            return job
        return replace(job, refined=_recall(objective, refined=True))

    @property
    def key(self) -> str:
        return self.objective.key

    def stored(self, store: Store) -> Optima | None:
        """Return what the earlier search found, if a new one would be pointless."""
        return self.earlier if self._earlier_will_do else None

    @property
    def _earlier_will_do(self) -> bool:
        earlier = self.earlier
        if earlier is None or earlier.code != self._code:
            return False
        had_time = (earlier.seconds or reference.SECONDS) >= (self.seconds or reference.SECONDS)
        return earlier.values.certified or had_time

    def save(self, store: Store, result: Optima) -> Optima:
        _remember(self.objective, result)
        return result

    def run(self, workspace: Workspace, observer: Observer) -> Optima:
        problems = workspace.problems(self.objective)
        earlier = self.refined or self.earlier
        x = None
        values, gaps, rows, extra = [], [], [], []
        certified = True
        ending = Ending.CERTIFIED
        for index, problem in enumerate(problems):
            start = earlier.solution(index) if earlier else x
            optimum = reference.certify(problem, self.seconds, start, reserve=self.reserve)
            x, value, gap = _unless_only_rounding(optimum, problem)
            values.append(float(value))
            gaps.append(float(gap))
            rows.append(sparse.csr_array(x[None]))
            extra.append(math.inf if optimum.ending is Ending.STALLED else optimum.extra_seconds)
            if not optimum.certified:
                certified = False
                ending = optimum.ending
            observer.progress((index + 1) / len(problems))
        at_zero = problems[0].objective(problems[0].origin())
        found = OptimalValues(at_zero, values, gaps, certified, str(ending))
        return Optima(found, sparse.vstack(rows, format="csr"), self._code, self.seconds, extra)

    @property
    def _code(self) -> str:
        return key_of(stamp(reference.__file__), self.objective.terms.digest)


def _unless_only_rounding(
    optimum: reference.Optimum, problem: Problem
) -> tuple[np.ndarray, float, float]:
    """x*, F* and the gap. They are those of 0 if the gain on F(0) is only rounding.

    Such a gain would make every relative error noise.
    """
    initial = problem.objective(problem.origin())
    gain = initial - optimum.value
    if 0 < gain <= 4 * abs(np.spacing(initial)):
        return problem.origin(), initial, optimum.gap + gain
    return optimum.x, optimum.value, optimum.gap


class SmallestError(NamedTuple):
    """The smallest error that one figure, table, claim or stopping rule uses, whatever F* is."""

    reached: float = -math.inf
    """The least F on its curves, or with `dual` their greatest dual objective."""
    bottom: float = 0.0
    """It looks at no error below this."""
    initial: float | None = None
    """F(x₀), if `bottom` is a share of the error there."""
    dual: bool = False

    def given(self, optimum: float) -> float:
        """Return the error if F* is this `optimum`."""
        bottom = self.bottom
        if self.initial is not None:
            bottom *= self.initial - optimum
        distance = optimum - self.reached if self.dual else self.reached - optimum
        return max(distance, bottom, 0.0)


class RequiredGap(NamedTuple):
    """How well a run must know the optima of one objective."""

    errors: tuple[tuple[SmallestError, ...], ...]
    """Those in use at each λ."""
    solution: bool
    """Whether x* is used, which takes a certificate."""

    def at(self, values: OptimalValues, index: int, optimum: float) -> float:
        """Return the widest gap that will do for the `values` at an `index`, if F* is `optimum`."""
        error = min((error.given(optimum) for error in self.errors[index]), default=math.inf)
        gap = max(_SHARE_OF_THE_ERROR * error, ROUNDING * abs(values.at_zero))
        if self.solution:
            return min(gap, reference.AIM * abs(values.at_zero))
        return gap

    def unmet(self, values: OptimalValues) -> dict[int, float]:
        """Return the required gap, by the index of each λ where the `values` have a wider one."""
        required = {}
        for index, optimum in enumerate(values.optimum):
            gap = self.at(values, index, optimum)
            if values.gap[index] > gap:
                required[index] = gap
        return required

    def shortfall(self, values: OptimalValues) -> tuple[float, float]:
        """Return the gap of the `values` and the required one, where they are furthest apart."""
        pairs = [(values.gap[index], gap) for index, gap in self.unmet(values).items()]
        return max(pairs, key=lambda pair: pair[0] / (pair[1] or 1.0))


@dataclass(frozen=True)
class RefinementJob(Job):
    """Goes on with the search for F* at each λ whose gap is wider than required."""

    earlier: Optima
    required: RequiredGap
    seconds: float
    """For each λ, the most that this and all earlier refinements may take together."""
    after_the_trials: bool
    """Its result is then kept beside the optima that the trials used, and not in their place."""

    can_be_forced: ClassVar[bool] = False

    @classmethod
    def resumed(
        cls,
        title: str,
        objective: Objective,
        optima: Optima,
        required: RequiredGap,
        seconds: float,
        after_the_trials: bool,
    ) -> "RefinementJob":
        """Return the job that goes on from the cache's refinement, or else from these `optima`.

        The other arguments are its fields.
        """
        earlier = _recall(objective, refined=True) or optima
        return cls(title, objective, earlier, required, seconds, after_the_trials)

    @property
    def key(self) -> str:
        return key_of(self.objective.key, self.required)

    @property
    def pending(self) -> list[int]:
        """The λ whose gap is too wide, and where a longer search is allowed and could help."""
        if self.earlier.values.ending in (Ending.NO_CONJUGATE, Ending.NOT_CONVEX):
            return []
        unmet = self.required.unmet(self.earlier.values)
        return [index for index in unmet if self.earlier.extra_at(index) < self.seconds]

    @property
    def announcement(self) -> str:
        gap, needed = self.required.shortfall(self.earlier.values)
        left = self.seconds - min(map(self.earlier.extra_at, self.pending))
        where = " at each λ" if len(self.pending) > 1 else ""
        return (
            f"{self.title} goes on for at most {left:,.0f} s{where}, since its gap is {gap:.1e} "
            f"and the run needs {needed:.1e}"
        )

    def stored(self, store: Store) -> Optima | None:
        """Return the earlier optima, if nothing more can be gained."""
        return None if self.pending else self.earlier

    def adopt_stored_refinement(self) -> None:
        """Make a stored refinement that will do the first result, as trials are about to use it.

        They then find the same F* next time, even if it is refined again after them.
        """
        if not self.pending and _recall(self.objective, refined=True):
            _remember(self.objective, self.earlier)

    def save(self, store: Store, result: Optima) -> Optima:
        _remember(self.objective, result, refined=self.after_the_trials)
        return result

    def run(self, workspace: Workspace, observer: Observer) -> Optima:
        problems = workspace.problems(self.objective)
        earlier = self.earlier
        values = list(earlier.values.optimum)
        gaps = list(earlier.values.gap)
        rows = [earlier.x[[index]] for index in range(len(problems))]
        extra = [earlier.extra_at(index) for index in range(len(problems))]
        pending = self.pending
        for done, index in enumerate(pending, 1):
            began = thread_time()
            goal = partial(self.required.at, earlier.values, index)
            found = reference.certify(
                problems[index],
                self.seconds - extra[index],
                earlier.solution(index),
                goal,
                earlier.values.lower[index],
            )
            extra[index] += thread_time() - began
            if found.gap < gaps[index]:
                values[index] = float(found.value)
                gaps[index] = float(found.gap)
                rows[index] = sparse.csr_array(found.x[None])
            if found.ending is Ending.OUT_OF_TIME:
                extra[index] = max(extra[index], self.seconds)
            elif gaps[index] > goal(values[index]) and extra[index] < self.seconds:
                extra[index] = math.inf
            observer.progress(done / len(pending))
        refined = self._with_its_ending(earlier.values._replace(optimum=values, gap=gaps), extra)
        return earlier._replace(values=refined, x=sparse.vstack(rows, format="csr"), extra=extra)

    def _with_its_ending(self, values: OptimalValues, extra: list[float]) -> OptimalValues:
        """The same values, with whether they are certified and why the search ended."""
        if values.certified or max(values.gap) <= reference.AIM * abs(values.at_zero) < math.inf:
            return values._replace(certified=True, ending=str(Ending.CERTIFIED))
        unmet = self.required.unmet(values)
        if not unmet:
            ending = Ending.SUFFICIENT
        elif all(math.isinf(extra[index]) for index in unmet):
            ending = Ending.STALLED
        else:
            ending = Ending.OUT_OF_TIME
        return values._replace(ending=str(ending))


def _cache() -> Store:
    return Store(cache_dir() / f"optima-v{OPTIMA_VERSION}")


def _file_name(key: str, refined: bool) -> str:
    return f"{key}-refined.npz" if refined else f"{key}.npz"


def _recall(objective: Objective, refined: bool = False) -> Optima | None:
    """The objective's optima from the cache, under today's key or else under its former one."""
    cache = _cache()
    key = objective.key
    if objective.former_key and not (cache.folder / _file_name(key, False)).exists():
        key = objective.former_key
    return cache.read(_file_name(key, refined), _parse)


def _parse(stream: BinaryIO) -> Optima:
    with np.load(stream) as file:
        x = sparse.csr_array((file["data"], file["indices"], file["indptr"]), tuple(file["shape"]))
        values, code, seconds = json.loads(str(file["about"]))
        extra = file["extra"].tolist() if "extra" in file else ()
    return Optima(OptimalValues(*values), x, code, seconds, extra)


def _remember(objective: Objective, optima: Optima, refined: bool = False) -> None:
    """Put optima in the cache. Those `refined` after the trials go beside those that they used.

    A trial with a `tol` depends on F*, and might otherwise have to run again.
    """
    cache = _cache()
    x = optima.x
    arrays = {"data": x.data, "indices": x.indices, "indptr": x.indptr, "shape": x.shape}
    about = json.dumps([optima.values, optima.code, optima.seconds])
    try:
        if not refined:
            cache.remove(_file_name(objective.key, refined=True))
        with cache.writing(_file_name(objective.key, refined)) as file:
            np.savez(file, about=about, extra=np.array(optima.extra, float), **arrays)
    except OSError as error:
        warn(f"F* could not be cached in {error.filename}: {error.strerror}")
