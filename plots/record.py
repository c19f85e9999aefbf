"""Writes a drawing's files and remembers them, so that nothing is drawn twice from one input."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from .. import schema
from ..plugins.stamp import ROOT, digest, stamp
from ..schema.store import DESCRIBED, UNFINISHED, Store, writing

FINDINGS = "findings.txt"
"""The file in which a drawing sums up the verdicts. Its first line is about all of them."""
_DRAWN = ".drawn.json"
_TABLES = ("facts", "tuning", "tuning_curves")
_NOT_DRAWN = (b"command", b"commit", b"study_commit", b"packages", b"files", b"ARROW:schema")


class Descriptions(NamedTuple):
    """What a config says about drawing, in the form in which results store it."""

    config: dict[str, Any]
    """The keys `figures`, `tables`, `claims` and the like."""
    published: list[dict[str, Any]]


class FileInUse(schema.ResultsError):
    """A file may not be replaced, as on Windows while another program has it open."""


def write(path: Path, content: bytes) -> None:
    """Write this `content` to a `path`, whole or not at all. A failure is a ResultsError."""
    try:
        with writing(path) as file:
            file.write(content)
    except OSError as error:
        fault = f"cannot write {path}: {error.strerror}"
        is_denied = isinstance(error, PermissionError)
        if is_denied and os.access(path.parent, os.W_OK) and path.is_file():
            raise FileInUse(f"{fault}. If another program has it open, close that") from None
        raise schema.ResultsError(fault) from None


def save_descriptions(folder: Path, descriptions: Descriptions) -> None:
    """Let these `descriptions` replace the run's own, until the `folder` gets other results."""
    _save(folder / DESCRIBED, {"curves": _curves_digest(folder), **descriptions._asdict()})


def saved_descriptions(folder: Path) -> Descriptions | None:
    """Return the descriptions that were saved for the results that are now in a `folder`."""

    def if_current(saved: dict[str, Any]) -> Descriptions | None:
        if saved["curves"] != _curves_digest(folder):
            return None
        return Descriptions(saved["config"], saved["published"])

    return Store(folder).read_json(DESCRIBED, if_current)


def inputs_digest(folder: Path) -> str:
    """Hash all that the figures, tables and verdicts of a `folder` depend on."""
    parts = [_code_digest(), _curves_digest(folder), (folder / UNFINISHED).exists()]
    parts.append(_file_digest(folder / DESCRIBED))
    for name in _TABLES:
        parts.append(_file_digest(folder / "tables" / f"{name}.parquet"))
    return digest(parts)


def report_digest(folders: Iterable[Path]) -> str:
    """Hash all that a report on these `folders` depends on. It also shows how each run was made."""
    runs = []
    for folder in folders:
        runs.append((folder.name, inputs_digest(folder), _file_digest(folder / "curves.parquet")))
    return digest([version("plotly"), runs])


def remember(folder: Path, inputs: str, files: Mapping[str, bytes]) -> None:
    """Note that these `files`, by their paths in a `folder`, were drawn from these `inputs`."""
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    _save(folder / _DRAWN, {"inputs": inputs, "files": digests})


def current_files(folder: Path) -> list[Path] | None:
    """Return the files last drawn into a `folder`, or None if they or their inputs have changed."""

    def if_current(record: dict[str, Any]) -> list[Path] | None:
        if record["inputs"] != inputs_digest(folder):
            return None
        for name in record["files"]:
            if _file_digest(folder / name) != record["files"][name]:
                return None
        return [folder / name for name in record["files"]]

    return Store(folder).read_json(_DRAWN, if_current)


def _curves_digest(folder: Path) -> str:
    """A hash of curves.parquet without the command and the versions, which no figure shows."""

    def hashed(file: BinaryIO) -> str:
        content = file.read()
        footer = pq.read_metadata(pa.BufferReader(content))
        metadata = dict(footer.metadata or {})
        for key in _NOT_DRAWN:
            metadata.pop(key, None)
        metadata[b"config"] = json.loads(metadata[b"config"]) | {"flags": None}
        # The file ends with its footer, the footer's length and a mark, of four bytes each.
        rows = hashlib.sha256(content[: -8 - footer.serialized_size]).hexdigest()
        return digest([rows, footer.schema.names, sorted(metadata.items())])

    return Store(folder).read("curves.parquet", hashed) or ""


def _code_digest() -> str:
    return digest(version("matplotlib"), stamp(ROOT / "plots", ROOT / "schema"))


def _file_digest(file: Path) -> str:
    if not file.is_file():
        return ""
    return hashlib.sha256(file.read_bytes()).hexdigest()


def _save(path: Path, content: dict[str, Any]) -> None:
    write(path, json.dumps(content, indent=1).encode())
