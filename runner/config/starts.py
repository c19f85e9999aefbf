"""The ways to write `start`."""

import warnings
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import PositiveFloat, model_validator

from ...problems.arrays import real_array
from ..errors import ConfigError
from ..files import DAMAGED
from ..jobs.start import Start
from .validation import Section


class StartEntry(Section):
    """A starting point that is drawn for each trial, or read from a file."""

    normal: PositiveFloat | None = None
    """Draw each coordinate from a normal distribution with this deviation."""
    uniform: tuple[float, float] | None = None
    """Draw each coordinate from this range."""
    path: Path | None = None
    """A .npy file, or a text file, with a number for each column."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(each is not None for each in (self.normal, self.uniform, self.path)) != 1:
            raise ValueError("start is a number, {normal: 1}, {uniform: [0, 10]} or {path: x0.npy}")
        if self.uniform and not self.uniform[0] < self.uniform[1]:
            raise ValueError("uniform takes [lowest, highest]")
        return self


def start_of(written: float | list[float] | StartEntry, folder: Path) -> Start:
    """The start that a config gives. A file is read now, so that it travels with the jobs."""
    if not isinstance(written, StartEntry):
        return Start(tuple(written) if isinstance(written, list) else (written,))
    if not written.path:
        return Start(normal=written.normal, uniform=written.uniform)
    try:
        return Start(_read(folder / written.path.expanduser()))
    except ConfigError as error:
        raise written.node.error(str(error)) from None


def _read(path: Path) -> tuple[float, ...]:
    if not path.is_file():
        raise ConfigError(f"there is no file {path}")
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            binary = file.read(6) == b"\x93NUMPY"
            array = np.load(path) if binary else np.loadtxt(path, encoding="utf-8-sig", ndmin=1)
        values = real_array(array, "the start")
    except DAMAGED as error:
        raise ConfigError(f"{path} is not a vector of numbers, as .npy or text: {error}") from None
    if not values.size or values.size != max(values.shape, default=1):
        raise ConfigError(f"{path} must hold one vector, not an array of shape {values.shape}")
    return tuple(values.ravel().tolist())
