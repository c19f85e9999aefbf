"""Parquet files whose metadata is JSON."""

import json
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from .files import writing


def write_table(path: Path, table: pa.Table, /, **metadata: Any) -> None:
    """Write the table, whole or not at all. A file that already holds it is left untouched."""
    table = table.replace_schema_metadata({k: json.dumps(v) for k, v in metadata.items()})
    stream = pa.BufferOutputStream()
    pq.write_table(table, stream, compression="zstd", write_page_checksum=True)
    content = stream.getvalue()
    if path.is_file() and path.stat().st_size == content.size and path.read_bytes() == content:
        return
    with writing(path) as file:
        file.write(content)


def read_table(path: Path) -> pa.Table:
    """The table of a file. A damaged one raises an OSError or an ArrowException."""
    with path.open("rb") as file:
        return pq.ParquetFile(file, page_checksum_verification=True).read(use_threads=False)


def metadata_of(table: pa.Table) -> dict[str, Any]:
    """The keys that `write_table` was given. It is empty for a file of another program."""
    try:
        return {
            key.decode(): json.loads(value)
            for key, value in (table.schema.metadata or {}).items()
            if key != b"pandas" and not key.startswith(b"ARROW:")
        }
    except ValueError:
        return {}
