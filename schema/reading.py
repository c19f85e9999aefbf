"""The reader of result folders. Older results come out with all of today's columns and keys."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import pyarrow as pa

from .columns import FACTS, TUNING, TUNING_CURVES
from .measures import MEASURES, MeasureInfo
from .migration import complete_cases, complete_curves
from .store import UNFINISHED
from .tables import metadata_of, read_table
from .versions import RESULTS_VERSION

_WIDE_RANGE = 100
"""Positive values that differ by this factor get a logarithmic axis."""


class ResultsError(ValueError):
    """A folder holds no results that this version can read."""


class NewerFormat(ResultsError):
    """The results were written by a later release."""


@dataclass(frozen=True, eq=False)
class Stored:
    """The contents of a result folder."""

    folder: Path
    """The folder that was read."""
    curves: pd.DataFrame
    """A row for each logged point of each reported trial."""
    metadata: dict[str, Any]
    """What the run noted of itself, such as its config, its cases and the versions of its code."""
    facts: pd.DataFrame
    """A row for each figure about the data that the config asked for."""
    tuning: pd.DataFrame
    """A row for each candidate of each tuning."""
    cut_short: str = ""
    """A sentence that says how the results fall short of their run; empty if they do not."""

    @cached_property
    def tuning_curves(self) -> pd.DataFrame:
        """The curves of the tuning trials. Their `candidate` is a value of `params` in `tuning`."""
        return _optional(self.folder / "tables" / "tuning_curves.parquet", TUNING_CURVES)

    @cached_property
    def own_numbers(self) -> dict[str, MeasureInfo]:
        """By name, what the methods have reported and counted. Older results have none."""
        numbers = {}
        for name in self.metadata.get("reports", []):
            numbers[name] = MeasureInfo(name, name.replace("_", " "), None, self._scale_of(name))
        for name in self.metadata.get("counts", []):
            numbers[name] = MeasureInfo(name, name.replace("_", " "), scale="linear", counted=True)
        return numbers

    def _scale_of(self, name: str) -> Literal["log", "linear"]:
        """A method does not say how its number is best drawn, so the values decide."""
        if name not in self.curves:
            return "linear"
        values = self.curves[name]
        if values.min() > 0 and values.max() >= _WIDE_RANGE * values.min():
            return "log"
        return "linear"

    @property
    def measures(self) -> dict[str, MeasureInfo]:
        """By name, all that a figure, table or claim can show of these results."""
        measures = MEASURES | self.own_numbers
        for logged in self.metadata.get("measures", []):
            known_keys = {key: logged[key] for key in MeasureInfo._fields if key in logged}
            measures[logged["name"]] = MeasureInfo(**known_keys)
        return measures


def read(folder: str | Path) -> Stored:
    """Open the results of a run, of this release or of an earlier one.

    Args:
        folder: The folder that the run wrote, or the `curves.parquet` in it.

    Raises:
        ResultsError: If the folder holds no results that this release can read.
    """
    file = _locate(Path(folder))
    table = _open(file)
    metadata = _checked(metadata_of(table), file)
    metadata["cases"] = complete_cases(metadata["cases"])
    tables = file.parent / "tables"
    return Stored(
        file.parent,
        complete_curves(table.to_pandas(), metadata["cases"]),
        metadata,
        facts=_optional(tables / "facts.parquet", FACTS),
        tuning=_optional(tables / "tuning.parquet", TUNING),
        cut_short=_cut_short(metadata, file.parent),
    )


def check_results(file: Path) -> None:
    """Raise a ResultsError unless the `file` is a curves.parquet that this release can read."""
    _checked(metadata_of(_open(file)), file)


def _locate(path: Path) -> Path:
    if path.suffix.lower() in (".yaml", ".yml") and not path.is_dir():
        raise ResultsError(
            f"{path} is a config. Give the folder that its run wrote, "
            f"which by default is {Path('results', path.stem)}"
        )
    file = path if path.is_file() else path / "curves.parquet"
    if file.is_file():
        return file
    if (path / UNFINISHED).exists():
        raise ResultsError(
            f"the run in {path} was cut short, or is still going, and has no finished trial yet"
        )
    raise ResultsError(f"{path} holds no curves.parquet: is it the output of a run?")


def _open(file: Path) -> pa.Table:
    try:
        return read_table(file)
    except (OSError, pa.ArrowException) as error:
        if file.suffix != ".parquet":
            raise ResultsError(f"{file} is not a result folder, nor its curves.parquet") from None
        raise ResultsError(f"{file} cannot be read as Parquet: {error}") from None


def _optional(file: Path, columns: dict[str, pa.DataType]) -> pd.DataFrame:
    """A table with all of these columns, which is empty if the folder does not have it."""
    table = _open(file) if file.is_file() else pa.schema(columns).empty_table()
    frame = table.to_pandas()
    return frame.assign(**{name: None for name in columns if name not in frame})


def _checked(metadata: dict[str, Any], file: Path) -> dict[str, Any]:
    version = metadata.get("format_version")
    if version is not None and version not in range(1, RESULTS_VERSION + 1):
        raise NewerFormat(
            f"{file} has format version {version}, and this adsg-bench reads version "
            f"{RESULTS_VERSION}: upgrade it"
        )
    if not {"format_version", "config", "cases"} <= metadata.keys():
        raise ResultsError(f"{file} was not written by adsg-bench, or has lost its metadata")
    return metadata


def _cut_short(metadata: dict[str, Any], folder: Path) -> str:
    if not metadata.get("complete", True):
        return "The run was cut short, or is still going: only its finished trials are shown."
    if (folder / UNFINISHED).exists():
        return "The last run was cut short, or is still going: these results are of the run before."
    return ""
