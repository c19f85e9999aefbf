"""A profile, a flag or a fallback can put other data in the place of a config's data set.

That place is called a role, and keeps the name that the config gave it.

- `--dataset DATA` puts a name or a file in the place of all the config's data. It keeps the
  settings of the config's entry of that name, or of its only entry.
- `--dataset OLD=NEW` replaces one data set and keeps its settings. Results call the new data a
  stand-in, unless it has the old one's name or is its published file.
- `--target`, `--ignore`, `--missing`, `--matrix` and `--labels` set the keys of those names for the
  files of `--dataset`, or without that flag for the config's files.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ...datasets import DataError, Source, keep
from ...datasets.arrays import labels_as_frame
from ...datasets.labels import column_list
from ...datasets.memory import keep_unread
from ...problems import ProblemError
from ...problems.arrays import as_table
from ...schema.names import match_case
from ..errors import ConfigError
from .document import Node
from .layers import ResolvedReading, is_among, override
from .model import Config, DataEntry, Options, Profile
from .validation import validate

_HOLD_DATA = ("dataset", "test", "fallback")
_FLAG = "--dataset"
_FORM = "write data in memory as {'A': X, 'y': y}, or as {'A': frame, 'target': 'its column'}"


@dataclass(frozen=True)
class DataInRole:
    """The data that fills a role of a config, with its settings."""

    role: str
    source: Source
    entries: tuple[DataEntry, ...]
    """The config's entry, and those that have replaced it."""
    positive: list[bool | float | str] | None
    stand_in: bool
    original: Source | None = None
    """What a flag replaced, which the new file may yet prove to be a copy of."""
    changed_at: Node | None = None
    """Where a reading changes how the data is prepared, if one does."""

    @classmethod
    def of(cls, entry: DataEntry, folder: Path) -> "DataInRole":
        """Return the data of an `entry`, whose relative paths start from a `folder`."""
        role = entry.role or entry.label
        return cls(role, entry.resolved(folder), (entry,), entry.positive, entry.stand_in)

    @property
    def names(self) -> list[str]:
        """The names by which a flag, a profile or a reading can pick it."""
        return [self.role, self.entries[0].label]

    @property
    def node(self) -> Node:
        """Where a fault in the data is reported."""
        return self.changed_at or self.entries[-1].node

    @property
    def synthetic(self) -> bool:
        """Whether the config says so of this very data. What replaces it does not inherit that."""
        return self.entries[-1].synthetic

    def replaced_by(self, entry: DataEntry, folder: Path) -> "DataInRole":
        """Return the data of another `entry`, read from a `folder`, in this role."""
        source = entry.resolved(folder).prepared_like(self.source, entry.model_fields_set)
        if "stand_in" in entry.model_fields_set:
            stand_in = entry.stand_in
        else:
            stand_in = self.stand_in or not self.is_named_by(entry)
        return DataInRole(self.role, source, (*self.entries, entry), entry.positive, stand_in)

    def is_named_by(self, entry: DataEntry) -> bool:
        """Return whether an `entry` names this same published or built-in set."""
        return bool(entry.name) and entry.name == self.source.name

    def in_reading(self, reading: ResolvedReading, folder: Path) -> "DataInRole":
        """Return the same data, prepared as a `reading` says with the files of a `folder`."""
        changes = override({"positive": self.positive}, reading.data)
        positive = changes.pop("positive")
        if "transform" in changes:
            changes["transform"] = tuple(entry.resolved(folder) for entry in changes["transform"])
        changed_at = None
        for layer in reading.layers:
            if layer.data:
                changed_at = layer.data.node
        source = self.source.model_copy(update=changes)
        return replace(self, source=source, positive=positive, changed_at=changed_at)


def replacements(flags: Sequence[str]) -> dict[str, str]:
    """Return NEW by OLD, for those --dataset `flags` that have the form OLD=NEW."""
    pairs = {}
    for flag in filter(_is_pair, flags):
        old, _, new = flag.partition("=")
        pairs[old] = new
    return pairs


def fill_roles(
    config: Config, profile: Profile, folder: Path, options: Options
) -> list[DataInRole]:
    """Return the data that a `config` in a `folder` runs on, under its `profile` and `options`."""
    own = [DataInRole.of(entry, folder) for entry in config.dataset]
    by_flag = replacements(options.dataset)
    in_place_of_all = [flag for flag in options.dataset if not _is_pair(flag)]
    filled = []
    for data in own:
        in_profile = _key_for(data, profile.replace)
        replacement = profile.replace.get(in_profile or "")
        in_flags = _key_for(data, by_flag)
        if in_flags is not None:
            # A profile's settings for the role's own data are meant for a copy of it too.
            if replacement and data.is_named_by(replacement):
                data = replace(data, entries=(*data.entries, replacement))
            filled.append(_replaced_by_flag(data, by_flag[in_flags]))
        elif in_place_of_all:
            continue
        elif replacement:
            filled.append(data.replaced_by(replacement, folder))
        elif in_profile is None:
            filled.append(data)
    for text in in_place_of_all:
        filled.append(_in_place_of_all(own, text, config, alone=len(in_place_of_all) == 1))
    if not filled:
        raise config.node.error("the config needs the key 'dataset'")
    refuse_repeats("data set", "role", [(data.role, data.node) for data in filled])
    filled = _with_table_keys(filled, options)
    return [data for data in filled if is_among(options.only, *data.names)]


def _with_table_keys(filled: list[DataInRole], options: Options) -> list[DataInRole]:
    """Give flags such as --target to the files that --dataset names, or else to the config's."""
    keys = options.table_keys
    if not keys:
        return filled
    changed = list(filled)
    for index, data in enumerate(filled):
        is_meant = not options.dataset or data.entries[-1].node.place == _FLAG
        if data.source.path and is_meant:
            changed[index] = replace(data, source=data.source.with_keys(keys))
    if all(new is old for new, old in zip(changed, filled, strict=True)):
        raise ConfigError("it is for files, and the data is no file", f"--{next(iter(keys))}")
    return changed


def refuse_repeats(kind: str, key: str, names: list[tuple[str, Node]]) -> None:
    """Refuse two `names` of one `kind` that differ in letter case at most. A `key` sets them."""
    seen = set()
    for name, node in names:
        if name.lower() in seen:
            raise node.error(f"two {kind}s are called {name!r}; give one a {key} of its own")
        seen.add(name.lower())


def _is_pair(flag: str) -> bool:
    return "=" in flag and not Path(flag).exists()


def _key_for(data: DataInRole, keys: Collection[str]) -> str | None:
    """The one of these keys that names the data, if any does."""
    for name in data.names:
        key = match_case(name, keys)
        if key in keys:
            return key
    return None


def _entry_of_flag(text: str) -> DataEntry:
    if not text:
        raise ConfigError("--dataset needs a name or a path")
    return validate(DataEntry, Node(text, _FLAG))


def _replaced_by_flag(data: DataInRole, text: str) -> DataInRole:
    """The data that a flag names, in this role. Every other setting stays."""
    entry = _entry_of_flag(text)
    if data.is_named_by(entry):
        return replace(data, entries=(*data.entries, entry))
    return replace(
        data.replaced_by(entry, Path()),
        positive=data.positive,
        stand_in=data.stand_in or not is_among(data.names, entry.label),
        original=None if data.stand_in else data.source,
    )


def _in_place_of_all(own: list[DataInRole], text: str, config: Config, alone: bool) -> DataInRole:
    """The data of a --dataset without OLD=, which takes the place of all the config's."""
    entry = _entry_of_flag(text)
    for data in own:
        if is_among(data.names, entry.label):
            return _replaced_by_flag(data, text)
    if len(own) == 1:
        replaced = _replaced_by_flag(own[0], text)
        if alone and any(item.references().roles for item in config.shown):
            return replaced
        return replace(replaced, role=entry.label, stand_in=False)
    # Where every data set has a problem of its own, the top level's is not meant to be run.
    if own and all(data.entries[0].problem for data in own):
        return replace(own[0].replaced_by(entry, Path()), role=entry.label, stand_in=False)
    return DataInRole.of(entry, Path())


def with_files(config: Mapping[str, Any], place: str = "config") -> dict[str, Any]:
    """Return a `config`, or the part of one at a `place`, with a file for each matrix in it.

    Data that a dict holds as arrays or frames thus goes to the cache, and is then like any file.
    """
    changed = dict(config)
    for key, value in config.items():
        word = str(key).lower()
        inner_place = f"{place}[{key!r}]"
        if word == "test":
            changed[key] = as_files(value, inner_place, "test", read_like=config)
        elif word in _HOLD_DATA:
            changed[key] = as_files(value, inner_place)
        elif word in ("profiles", "replace") and isinstance(value, Mapping):
            convert = as_files if word == "replace" else with_files
            changed[key] = dict(value)
            for name, inner in value.items():
                if isinstance(inner, Mapping):
                    changed[key][name] = convert(inner, f"{inner_place}[{name!r}]")
    return changed


def as_files(
    entry: Any, place: str, name: str = "data", read_like: Mapping[str, Any] | None = None
) -> Any:
    """Return a data set's entry, or a list of them, with a file for each matrix and its labels.

    Args:
        entry: The entry.
        place: Where it was written.
        name: What to call data that does not name itself.
        read_like: For test data, the training data's entry. The test data takes its `target`,
            `ignore` and `missing`, as a test file does.
    """
    if isinstance(entry, list | tuple):
        return _list_as_files(entry, place, name)
    if _is_matrix(entry):
        raise ConfigError(f"an array of shape {entry.shape} is not a data set; {_FORM}", place)
    if not isinstance(entry, Mapping):
        return entry
    converted = with_files(entry, place)
    keys = _by_lower_case_key(converted)
    A = keys.get("a", keys.get("x"))
    if A is None:
        return converted
    if "path" in keys:
        raise ConfigError("a data set has either a matrix or a path", place)
    y = keys.get("y", keys.get("b"))
    name = str(keys.get("name") or name)
    # The keys for tables stay, since a test set inherits them.
    used = {"a" if "a" in keys else "x", "y" if "y" in keys else "b", "name"}
    rest = {key: value for key, value in converted.items() if str(key).lower() not in used}
    for key in rest:
        if str(key).lower() == "ignore":
            rest[key] = list(column_list(rest[key]))
    for key in ("matrix", "labels"):
        if keys.get(key) is not None:
            raise ConfigError(f"`{key}` is for files; {_FORM}", place)
    try:
        if read_like is not None and _is_dense_table(A):
            return rest | _unread_files(A, y, name)
        inherited = _by_lower_case_key(read_like or {})
        target = keys.get("target", inherited.get("target"))
        missing = keys.get("missing", inherited.get("missing"))
        return rest | {"path": keep(A, y, name, target, keys.get("ignore"), missing)}
    except (DataError, ProblemError) as error:
        raise ConfigError(str(error), place) from None


def _is_dense_table(A: Any) -> bool:
    table = as_table(A)
    return table is not None and not any(isinstance(t, pd.SparseDtype) for t in table.dtypes)


def _unread_files(A: Any, y: Any, name: str) -> dict[str, Path]:
    """The files of a test frame, whose columns are coded only once the training data is known."""
    files = {"path": keep_unread(as_table(A), name)}
    if y is not None:
        files["labels"] = keep_unread(labels_as_frame(y, len(A)), f"{name} labels")
    return files


def _list_as_files(entries: Sequence[Any], place: str, name: str) -> list[Any]:
    if any(isinstance(entry, list | tuple) for entry in entries):
        raise ConfigError(f"this is not a data set; {_FORM}", place)
    converted = []
    for index, entry in enumerate(entries):
        numbered = name if len(entries) == 1 else f"{name}-{index + 1}"
        converted.append(as_files(entry, f"{place}[{index}]", numbered))
    return converted


def _by_lower_case_key(mapping: Mapping[str, Any]) -> dict[str, Any]:
    return {str(key).lower(): value for key, value in mapping.items()}


def _is_matrix(entry: Any) -> bool:
    """Whether it is an array of numbers. A vector of texts is a list of names."""
    shape = getattr(entry, "shape", ())
    if len(shape) == 1:
        return not all(isinstance(item, str) for item in entry)
    return len(shape) > 1
