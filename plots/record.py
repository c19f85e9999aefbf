"""What a folder remembers of its drawing, so that nothing is drawn twice from the same inputs."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from .. import schema
from ..schema.files import UNFINISHED, writing

FINDINGS = "findings.txt"
"""The file in which a drawing sums up the verdicts. Its first line is about all of them."""
_DRAWN = ".drawn.json"
_DESCRIBED = ".described.json"
_TABLES = ("facts", "tuning", "tuning_curves")
_CODE = (".py", ".html", ".css", ".js")
_NOT_DRAWN = (b"command", b"commit", b"packages")
_UNREADABLE = (OSError, ValueError, LookupError, TypeError, AttributeError, pa.ArrowException)


class Descriptions(NamedTuple):
    """What a config says about drawing, in the form in which results store it."""

    config: dict[str, Any]
    """The keys `figures`, `tables`, `claims` and the like."""
    published: list[dict[str, Any]]


def save_descriptions(folder: Path, descriptions: Descriptions) -> None:
    """Let these take the place of the run's own, until the folder gets other results."""
    _save(folder / _DESCRIBED, {"curves": _curves_digest(folder), **descriptions._asdict()})


def saved_descriptions(folder: Path) -> Descriptions | None:
    with suppress(*_UNREADABLE):
        saved = json.loads((folder / _DESCRIBED).read_bytes())
        if saved.pop("curves") == _curves_digest(folder):
            return Descriptions(**saved)
    return None


def inputs_digest(folder: Path) -> str:
    """A hash of all that the figures, tables and verdicts of a folder depend on."""
    files = [folder / _DESCRIBED, *(folder / "tables" / f"{name}.parquet" for name in _TABLES)]
    unfinished = (folder / UNFINISHED).exists()
    return _digest([_code_digest(), _curves_digest(folder), unfinished, *map(_of_file, files)])


def report_digest(folders: Iterable[Path]) -> str:
    """The same for a report, which also shows how and where each run was made."""
    runs = [(each.name, inputs_digest(each), _of_file(each / "curves.parquet")) for each in folders]
    return _digest([version("plotly"), runs])


def remember(folder: Path, inputs: str, files: Mapping[str, bytes]) -> None:
    """Note which files, by their paths within the folder, were drawn from these inputs."""
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    _save(folder / _DRAWN, {"inputs": inputs, "files": digests})


def current_files(folder: Path) -> list[Path] | None:
    """The files of the last drawing, or None if one of them or of its inputs has changed since."""
    with suppress(*_UNREADABLE):
        record = json.loads((folder / _DRAWN).read_bytes())
        files = {folder / name: digest for name, digest in record["files"].items()}
        if record["inputs"] == inputs_digest(folder) and all(
            _of_file(file) == digest for file, digest in files.items()
        ):
            return list(files)
    return None


def _curves_digest(folder: Path) -> str:
    """A hash of curves.parquet without the command and the versions, which no figure shows."""
    with suppress(*_UNREADABLE):
        content = (folder / "curves.parquet").read_bytes()
        footer = pq.read_metadata(pa.BufferReader(content))
        kept = {k: v for k, v in footer.metadata.items() if k not in (*_NOT_DRAWN, b"ARROW:schema")}
        kept[b"config"] = json.loads(kept[b"config"]) | {"flags": None}
        rows = hashlib.sha256(content[: -8 - footer.serialized_size]).hexdigest()
        return _digest([rows, footer.schema.names, sorted(kept.items())])
    return ""


@cache
def _code_digest() -> str:
    homes = Path(__file__).parent, Path(schema.__file__).parent
    files = sorted(file for home in homes for file in home.rglob("*.*") if file.suffix in _CODE)
    return _digest([version("matplotlib"), *map(_of_file, files)])


def _of_file(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest() if file.is_file() else ""


def _digest(parts: list[Any]) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _save(path: Path, content: dict[str, Any]) -> None:
    with writing(path) as file:
        file.write(json.dumps(content, indent=1).encode())
