"""Defines how a config names its data, and what a name or a file is called in results."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, NonNegativeInt, field_validator, model_validator

from ..schema.documented import Documented
from ..schema.names import likely_meant
from . import digits, instances, standins
from .catalogue import ADDED, CATALOGUE
from .errors import shown
from .formats import FORMAT
from .labels import column_list
from .memory import is_kept
from .parts import DataPartEntry
from .rows import LIMIT
from .transforms import TRANSFORM

Count = Annotated[int, Field(ge=1, le=LIMIT)]
USUAL_TEST_SHARE = 0.2
"""The split that takes the place of a test set which belongs to other data."""
TABLE_KEYS = ("target", "ignore", "missing", "matrix", "labels")
"""`target`, `ignore`, `missing`, `matrix` and `labels` are for files of tables or arrays. As flags
of `run`, they apply to the files of `--dataset`, or without it to the config's files.
"""

_COMPRESSION = r"(\.(bz2|gz|xz))?$"
_FILE_STEMS = {entry.name: re.sub(_COMPRESSION, "", entry.file, count=1) for entry in ADDED}
"""For each set that version 0.1 lacked, its file's name without the suffix of its compression."""
_NAMES_BY_STEM = {stem.lower(): name for name, stem in _FILE_STEMS.items()}


class Source(Documented):
    """Names a data set or a file, and says how to prepare it.

    A config's `dataset` is a name, the path of a file, or a mapping such as
    `{path: survey.csv, target: outcome, test: 0.2}`. A bare word is taken for a name if a set has
    that name, so write `./rcv1` for a file. The keys act in this order: `rows`, `missing`, `test`,
    `normalize`, `transform`.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str | None = None
    """A name that `adsg-bench data list` shows. Give either this or `path`."""
    path: Path | None = None
    """A file: LIBSVM text, a table, or arrays. `adsg-bench data info` shows how it is read."""
    format: DataPartEntry | None = None
    """For a file: its format, as a name or with options, as in `{name: csv, header: true}`.
    By default it is found from the file's content and suffix.
    """
    target: int | str | None = None
    """The column of labels. Give its name in any letter case, or its number, where 1 is the
    first and -1 the last. Default: the column called label, target, class or y.
    """
    ignore: tuple[str, ...] = ()
    """The names or the numbers of the columns to leave out."""
    columns: Count | None = None
    """The width of a file or a stand-in. Default: up to the largest index, or the original's."""
    index_base: Literal[0, 1] | None = None
    """For a LIBSVM file: the index of the first column. Default: 1, unless a 0 occurs."""
    rows: Count | Literal["full"] | None = None
    """Take only the first so many rows. A synthetic stand-in draws so many instead, and with
    `full` as many as its original has.
    """
    shrink: Annotated[float, Field(ge=1, allow_inf_nan=False)] | None = None
    """For a synthetic stand-in: divide the original's rows and columns both by this number, so
    that a tall problem stays tall. `rows` or `columns` overrides one side.
    """
    test: "float | str | Source | None" = None
    """The test set: a name, a file, or a mapping such as `{name: rcv1-test, rows: 50000}`. A share
    such as 0.2 holds out random rows instead. A test file inherits `target`, `ignore`, `missing`
    and `index_base`, and also `format` and `matrix` if it has the same suffix, but not `labels`.
    """
    normalize: Literal["rows", "columns", "max"] | None = None
    """Scale each row or each column to length 1, or divide all entries by the largest absolute
    one. Test rows get the training rows' divisors under `columns` and `max`.
    """
    transform: tuple[DataPartEntry, ...] = ()
    """A list of transforms, such as `[standardize, bias]`, which apply in order. Each is fitted on
    the training rows, and then applied to those and to the test rows alike.
    """
    seed: NonNegativeInt = 0
    """Which random draw to take for synthetic data, a split or a transform. The config's own `seed`
    does not change the data.
    """
    missing: Literal["refuse", "drop"] | None = None
    """Whether a row with a missing value is an error, as it is by default, or is left out."""
    matrix: str | None = None
    """For an .npz or a .mat file: the name of the matrix. Default: A or X."""
    labels: Path | None = None
    """A second file, in any format but LIBSVM, with a label for each row. `target` picks one of
    several columns or arrays in it. Rows are matched by their order, and never by an index or an
    ID. With this key, `missing` acts before `rows`.
    """

    @classmethod
    def parse(cls, text: str) -> "Source":
        """Return the source that a text names.

        Args:
            text: A known name, or else a path. `./rcv1` is a path.
        """
        if known_name(text) and not _file_named_like(text, Path()):
            return Source(name=text)
        return Source(path=Path(text))

    def resolved(self, folder: Path) -> "Source":
        """Return a plain Source with the same keys, and with its relative paths resolved.

        Args:
            folder: The folder that the relative paths start from.
        """
        values = {key: getattr(self, key) for key in Source.model_fields}
        if self.path:
            values["path"] = folder / self.path.expanduser()
        else:
            file = _file_named_like(str(self.name), folder)
            if file:
                values.update(name=None, path=file)
        if self.labels:
            values["labels"] = folder / self.labels.expanduser()
        if self.test_source:
            values["test"] = self.test_source.resolved(folder)
        if self.format:
            values["format"] = self.format.resolved(folder)
        values["transform"] = [entry.resolved(folder) for entry in self.transform]
        return Source(**values)

    def prepared_like(self, other: "Source", given: Collection[str] = ()) -> "Source":
        """Return this source, prepared as the one whose place it takes.

        Args:
            other: The source that this one replaces.
            given: The keys that keep this source's own values.
        """
        keys = ["normalize", "transform", "test"]
        if self.path and other.path and not is_kept(other.path):
            keys.append("missing")
            if suffix_of(self.path) == suffix_of(other.path):
                keys += ["format", "target", "ignore", "matrix"]
        inherited = {key: getattr(other, key) for key in keys}
        if other.test_source and self.label.lower() != other.label.lower():
            inherited["test"] = USUAL_TEST_SHARE
        changes = {key: value for key, value in inherited.items() if key not in given}
        new = self.model_copy(update=changes)
        if "seed" in given or new.is_synthetic or not (new.test_share or new.transform):
            return new
        return new.model_copy(update={"seed": other.seed})

    def with_keys(self, keys: Mapping[str, Any]) -> "Source":
        """Return this source with other values for some `keys`, which are checked."""
        return Source(**{key: getattr(self, key) for key in Source.model_fields} | dict(keys))

    @property
    def label(self) -> str:
        """What results call it: the name, or the file's name without its format's suffixes."""
        if self.path:
            return _label_of(self.path)
        return str(self.name)

    @property
    def per_trial(self) -> bool:
        """Whether each trial has a random instance of its own."""
        return self.name in instances.PROBLEMS

    @property
    def is_synthetic(self) -> bool:
        """Whether the data is drawn at random, as an instance of a problem or as a stand-in."""
        return self.per_trial or self.name in standins.ORIGINALS

    @property
    def first_rows(self) -> int | None:
        """How many rows to take from the start of the data, if not all."""
        if self.rows == "full" or self.name in standins.ORIGINALS:
            return None
        return self.rows

    @property
    def test_share(self) -> float | None:
        """The share of the rows to hold out, if the test set is a split."""
        if isinstance(self.test, float):
            return self.test
        return None

    @property
    def test_source(self) -> "Source | None":
        """The test set, if it is a data set of its own."""
        if isinstance(self.test, Source):
            return self.test
        if not isinstance(self.test, str):
            return None
        if known_name(self.test):
            return Source(name=self.test)
        return Source(path=Path(self.test))

    @field_validator("name")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        if name is None:
            return None
        if known_name(name):
            return known_name(name)
        if re.search(r"[./\\]", name):
            advice = "a file goes under `path`"
        else:
            advice = suggestion(name)
        raise ValueError(f"unknown data set {shown(name)}; {advice}")

    @field_validator("normalize", mode="before")
    @classmethod
    def _says_how(cls, mode: Any) -> Any:
        if mode is True:
            raise ValueError(
                "say what to normalize: `rows`, `columns` or `max`; "
                "for mean 0 and deviation 1, write `transform: standardize`"
            )
        if mode is False:
            return None
        return mode

    @field_validator("ignore", mode="before")
    @classmethod
    def _names_or_numbers(cls, given: Any) -> Any:
        if isinstance(given, dict):
            raise ValueError("`ignore` takes a list of the names or the numbers of columns")
        return column_list(given)

    @field_validator("transform", mode="before")
    @classmethod
    def _one_is_a_list(cls, given: Any) -> Any:
        if given is None:
            return ()
        if isinstance(given, list | tuple):
            return given
        return [given]

    @field_validator("format")
    @classmethod
    def _known_format(cls, entry: DataPartEntry | None) -> DataPartEntry | None:
        if entry:
            entry.check(FORMAT)
        return entry

    @field_validator("transform")
    @classmethod
    def _known_transforms(cls, entries: tuple[DataPartEntry, ...]) -> tuple[DataPartEntry, ...]:
        for entry in entries:
            entry.check(TRANSFORM)
        return entries

    @field_validator("test", mode="before")
    @classmethod
    def _test_is_a_share_or_data(cls, test: Any) -> Any:
        if isinstance(test, str):
            match = re.fullmatch(r"(\d*[.,]?\d+) ?(%?)", test)
            if match:
                test = float(match[1].replace(",", "."))
                if match[2] == "%":
                    test /= 100
        if isinstance(test, int | float) and not 0 < test < 1:
            raise ValueError(f"`test` is a name, a file, or a share such as 0.2, not {test}")
        if isinstance(test, dict):
            test = Source(**test)
        if isinstance(test, Source) and (test.test or test.normalize or test.transform):
            raise ValueError("a test set is prepared as its training set is, and has no such keys")
        if isinstance(test, Path):
            return str(test.absolute())
        return test

    @model_validator(mode="after")
    def _keys_apply(self) -> Self:
        if (self.name is None) == (self.path is None):
            raise ValueError("a data set has either a name or a path")
        for key in ("index_base", "format", *TABLE_KEYS):
            if self.name and getattr(self, key) not in (None, ()):
                raise ValueError(f"`{key}` is for files, not for {self.name}")
        if self.columns and self.name and self.name not in standins.ORIGINALS:
            raise ValueError(f"`columns` is for files and stand-ins, not for {self.name}")
        if self.shrink and self.name not in standins.ORIGINALS:
            raise ValueError(f"`shrink` is for synthetic stand-ins; `rows` shortens {self.label}")
        if self.seed and not (self.is_synthetic or self.test_share or self.transform):
            raise ValueError(
                f"`seed` is for synthetic data, a split or a transform, not for {self.label}"
            )
        return self


def names() -> list[str]:
    """Return the names of all data sets that need no path."""
    return [*CATALOGUE, *digits.SETS, *instances.PROBLEMS, *standins.ORIGINALS]


def known_name(text: str) -> str | None:
    """Return the data set's name that a `text` spells in any letter case, or None.

    A set that version 0.1 lacked is also known by the name of its file.
    """
    name = text.lower()
    if name in names():
        return name
    return _NAMES_BY_STEM.get(name)


def suggestion(word: str) -> str:
    """Return advice for a `word` that is not the name of a data set."""
    meanings = {}
    for entry in reversed(CATALOGUE.values()):  # The first set with such a file wins.
        meanings[entry.file.partition(".")[0]] = entry.name
    for name in names():
        meanings[name] = name
    meant = likely_meant(word, meanings)
    if meant:
        return f"did you mean {meanings[meant[0]]!r}?"
    return "`adsg-bench data list` shows the names"


def suffix_of(path: Path) -> str:
    """Return the suffix of a `path` in lower case, ahead of any for its compression."""
    return Path(re.sub(_COMPRESSION, "", path.name.lower(), count=1)).suffix


def _file_named_like(text: str, folder: Path) -> Path | None:
    """Return the file in a folder that a name meant before the catalogue had it, and still does."""
    name = known_name(text)
    if name is None or name not in (*_FILE_STEMS, "digits"):
        return None
    for spelling in (text, name, _FILE_STEMS.get(name, name)):
        if (folder / spelling).is_file():
            return folder / spelling
    return None


def _label_of(path: Path) -> str:
    """Return a file's name without the suffixes of its format and its compression."""
    suffixes = [".txt"]
    for file_format in FORMAT.built_in.values():
        suffixes += file_format.suffixes
    any_suffix = "|".join(map(re.escape, suffixes))
    ending = rf"(?i)(?<=.)({any_suffix})?{_COMPRESSION}"
    return re.sub(ending, "", path.name, count=1) or str(path)
