"""The words that figures and tables print for names, as the config's `labels` change them."""

import re
from collections.abc import Mapping

from ..schema import MeasureInfo
from ..schema.derived import grows_with_the_sum
from .cases import CaseResults
from .spec import Label
from .text import joined

_GRID_VALUE = re.compile(r" (\w+)=")
_WORK = {"passes": "Passes", "time": "Time (s)", "path_index": "Index of λ"}


def printed(label: Label) -> str:
    return label if isinstance(label, str) else label.formula


def split_grid(label: str) -> tuple[str, dict[str, str]]:
    """The label of a solver's entry, and the values of its grid that a curve's label adds."""
    entry, *rest = _GRID_VALUE.split(label)
    return entry, dict(zip(rest[::2], rest[1::2], strict=True))


class Wording:
    def __init__(self, labels: Mapping[str, Label] | None = None) -> None:
        self._labels = {name.casefold(): printed(label) for name, label in (labels or {}).items()}

    def __call__(self, name: str, usual: str | None = None) -> str:
        """What is printed for a name. Without a label that is `usual`, or else the name."""
        return self._labels.get(name.casefold(), name if usual is None else usual)

    def solver(self, label: str) -> str:
        """A curve of a grid takes the labels of its solver and of its parameters."""
        entry, values = split_grid(label)
        parts = (part for key, value in values.items() for part in (" ", self(key), "=", value))
        return self(label, joined(self(entry), *parts))

    def data(self, case: CaseResults) -> str:
        """A stand-in does not take the label of the data that it stands in for."""
        return self(case.dataset, None if case.stand_in else self(case.role, case.dataset))

    def work(self, name: str, blocks: int | None = None) -> str:
        return self(name, "Partial gradients" if name == "passes" and blocks else _WORK[name])

    def measure(self, measure: MeasureInfo, summed: bool = False, blocks: int | None = None) -> str:
        if measure.name in _WORK:
            return self.work(measure.name, blocks)
        suffix = ", loss summed" if summed and grows_with_the_sum(measure.name) else ""
        return self(measure.name, measure.label[:1].upper() + measure.label[1:] + suffix)
