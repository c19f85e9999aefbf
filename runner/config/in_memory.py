"""Data that a dict holds as arrays or frames. It goes to the cache, and is then like any file."""

from collections.abc import Mapping
from typing import Any

from ...datasets import DataError, keep
from ...problems import ProblemError
from ..errors import ConfigError

_HOLD_DATA = ("dataset", "test", "fallback")
_MATRIX, _LABELS = ("a", "x"), ("y", "b")
_FORM = "write data in memory as {'A': X, 'y': y}, or as {'A': frame, 'target': 'its column'}"


def with_files(config: Mapping[str, Any], place: str = "config") -> dict[str, Any]:
    """The config, or a part of it, with a path in the place of each matrix and its labels."""
    changed = dict(config)
    for key, value in config.items():
        word, inner = str(key).lower(), f"{place}[{key!r}]"
        if word in _HOLD_DATA:
            changed[key] = as_files(value, inner, "test" if word == "test" else "data")
        elif word in ("profiles", "replace") and isinstance(value, Mapping):
            convert = as_files if word == "replace" else with_files
            changed[key] = {
                name: convert(each, f"{inner}[{name!r}]") if isinstance(each, Mapping) else each
                for name, each in value.items()
            }
    return changed


def as_files(entry: Any, place: str, name: str = "data") -> Any:
    """The same for one data set, or a list of them."""
    if isinstance(entry, list | tuple):
        if any(isinstance(each, list | tuple) for each in entry):
            raise ConfigError(f"{place}: this is not a data set; {_FORM}")
        return [
            as_files(each, f"{place}[{index}]", name if len(entry) == 1 else f"{name}-{index + 1}")
            for index, each in enumerate(entry)
        ]
    if _is_matrix(entry):
        raise ConfigError(f"{place}: an array of shape {entry.shape} is not a data set; {_FORM}")
    if not isinstance(entry, Mapping):
        return entry
    rest = with_files(entry, place)
    keys = {str(key).lower(): key for key in rest}

    def take(*words: str) -> Any:
        return next((rest.pop(keys[word]) for word in words if word in keys), None)

    if (A := take(*_MATRIX)) is None:
        return with_files(entry, place)
    if "path" in keys:
        raise ConfigError(f"{place}: a data set has either a matrix or a path")
    try:
        path = keep(A, take(*_LABELS), str(take("name") or name), take("target"))
    except (DataError, ProblemError) as error:
        raise ConfigError(f"{place}: {error}") from None
    return rest | {"path": path}


def _is_matrix(entry: Any) -> bool:
    """A vector of texts is none: it is a list of names."""
    shape = getattr(entry, "shape", ())
    return len(shape) > 1 or (len(shape) == 1 and not all(isinstance(e, str) for e in entry))
