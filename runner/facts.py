"""The job that measures a fact about the data or the optimum."""

from dataclasses import dataclass

from ..datasets import Dataset
from ..problems.sources import fingerprint
from ..solvers import facts
from .data import Handle, Objective
from .files import FORMAT_VERSION, digest
from .optima import Optima

_CODE = fingerprint(facts.__file__)


@dataclass(frozen=True)
class FactJob:
    objective: Objective
    name: str
    optima: Optima | None
    cores = 1

    @property
    def data(self) -> Handle:
        return self.objective.data

    @property
    def key(self) -> str:
        optimum = self.optima.value.tolist() if self.optima else None
        return digest(FORMAT_VERSION, self.objective.key, self.name, optimum, _CODE)

    def run(self, dataset: Dataset) -> float:
        """On a path, the fact is about the last λ."""
        problem = self.objective.problems(dataset)[-1]
        return float(facts.measure(self.name, problem, self.optima and self.optima.solution()))
