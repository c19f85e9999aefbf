"""How a config names a solver, a loss, a penalty or a measure."""

from pathlib import Path
from typing import Any, Literal

from pydantic import ConfigDict, model_validator

from ...plugins import FunctionEntry, Origin, Part, PartEntry, PartKind, PluginError
from ...plugins.part import OBJECT, Name
from .validation import Section


class CodeEntry(PartEntry, Section):
    """The entry of a part, which remembers where in the config it was written."""

    model_config = ConfigDict(extra="allow")

    def origin(self, kind: PartKind, folder: Path) -> Origin:
        """Find the part of this `kind`, from the config's `folder`. A fault is told at its line."""
        try:
            origin = kind.find(self, folder)
            if isinstance(origin.load(), Part):
                raise PluginError(f"{self.title} is an instance; name its class")
        except PluginError as error:
            raise self.node.at("file" if self.file else "name").error(str(error)) from None
        return origin


class SolverEntry(CodeEntry):
    """A method: its name, its Python file, or a mapping with these keys and its parameters.

    ```yaml
    solvers:
      - katyusha
      - {name: svrg, label: SVRG, batch: {grid: [1, 8]}}
      - {name: mrbcd, batch: sqrt(n), step_scale: {tune: [4, 16, 64]}}
    ```

    A method that cannot solve one of the problems is refused before the run starts.
    """

    forms = "write a solver as {name: svrg, batch: 8} or {file: my.py, class: Mine}"
    bare_name = False

    name: Name | None = None
    """One of the names that `adsg-bench solvers` lists."""
    label: Name | None = None
    """What results, figures and claims call it. Default: the name."""


class LossEntry(CodeEntry):
    """The loss of one sample. Its parameters go beside these keys."""

    forms = "write a loss as logistic, {name: huber, delta: 2} or {file: my.py, class: Mine}"


class PenaltyEntry(CodeEntry):
    """The penalty that l1 weighs. Its parameters go beside these keys."""

    forms = "write a penalty as {name: l1, lower: 0} or {file: my.py, class: Mine}"

    @model_validator(mode="before")
    @classmethod
    def _l1_by_default(cls, entry: Any) -> Any:
        if isinstance(entry, dict) and {"name", "file", "class", OBJECT}.isdisjoint(entry):
            return {"name": "l1"} | entry
        return entry


class MeasureEntry(FunctionEntry, CodeEntry):
    """A number to log at each point, off the clock: a name, or a mapping with these keys.

    It becomes a column of the curves, and a `y` for figures, tables and claims. Any further keys
    are its parameters.

    ```yaml
    dataset: {name: digits-sparse, test: 0.2}
    log: [test_loss, distance]
    figures: [{name: accuracy, y: test_accuracy}]
    ```
    """

    forms = "write a measure as test_loss or {file: my.py, function: support}"

    name: Name | None = None
    """A built-in or installed measure. With `file`, the column's name. Default: the function's."""
    function: Name | None = None
    """The function of x and the problem in that file. Default: its only one."""
    label: Name | None = None
    """What an axis calls it."""
    better: Literal["lower", "higher"] | None = None
    """Which way is better. Default for a function: lower."""
    scale: Literal["log", "linear"] | None = None
    """The scale of its axis. Default for a function: linear."""

    @property
    def name_of_code(self) -> str | None:
        if self.file or self.given_object is not None:
            return None
        return self.name
