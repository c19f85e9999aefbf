"""A result folder while a run has it: its lock, and the finished pieces that a run resumes from."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock, Timeout
from scipy import sparse

from ..plots import ResultsError, read
from ..schema.files import PARTIAL, writing
from .console import notice
from .errors import ConfigError
from .files import DAMAGED
from .jobs.facts import FactJob
from .jobs.trials import Record, TrialJob

_KEY = "[0-9a-f]" * 32


class Store:
    """A piece that is missing or damaged is simply not done yet."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._pieces = folder / "trials"

    def check(self) -> None:
        """Refuse a folder whose results are not ours to replace."""
        if file := next(filter(Path.is_file, [self.folder, *self.folder.parents]), None):
            raise ConfigError(f"{file} is a file, so the results cannot go to {self.folder}")
        try:
            if (self.folder / "curves.parquet").exists():
                read(self.folder)
        except ResultsError as error:
            # A damaged file of ours is made again from its pieces.
            if "format version" in str(error) or not any(self._pieces.glob(f"{_KEY}.*")):
                raise ConfigError(f"{error}. It is left alone; choose another --out") from None

    @contextmanager
    def locked(self) -> Iterator[None]:
        self._pieces.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self._pieces / ".lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            notice(f"Waiting for another run to finish with {self.folder}")
            lock.acquire()
        try:
            for folder in (self.folder, self._pieces, self.folder / "tables"):
                for leftover in folder.glob(f".{_KEY}{PARTIAL}"):
                    leftover.unlink()
            yield
        finally:
            lock.release()

    def trial(self, job: TrialJob) -> Record | None:
        """Without its x, since those of all trials together may not fit in memory."""
        if "x" in job.extras and self.solution(job) is None:
            return None
        for key in job.equivalent_keys():
            with suppress(*DAMAGED), (self._pieces / f"{key}.parquet").open("rb") as file:
                table = pq.ParquetFile(file, page_checksum_verification=True).read()
                return Record(table.to_pandas(), json.loads(table.schema.metadata[b"about"]))
        return None

    def solution(self, job: TrialJob) -> sparse.csr_array | None:
        for key in job.equivalent_keys():
            with suppress(*DAMAGED), (self._pieces / f"{key}.npz").open("rb") as file:
                return sparse.load_npz(file)
        return None

    def save_trial(self, job: TrialJob, record: Record) -> None:
        key = job.key
        if record.x is not None:
            with writing(self._pieces / f"{key}.npz") as file:
                sparse.save_npz(file, record.x)
        table = pa.Table.from_pandas(record.points)
        write_table(self._pieces / f"{key}.parquet", table, about=record.about, trial=job.identity)

    def fact(self, job: FactJob) -> float | None:
        with suppress(*DAMAGED):
            return float(json.loads((self._pieces / f"{job.key}.json").read_bytes())["value"])
        return None

    def save_fact(self, job: FactJob, value: float) -> None:
        with writing(self._pieces / f"{job.key}.json") as file:
            file.write(json.dumps({"fact": job.name, "value": value}).encode())


def write_table(path: Path, table: pa.Table, **metadata: Any) -> None:
    """Each value of the metadata is stored as JSON."""
    table = table.replace_schema_metadata({k: json.dumps(v) for k, v in metadata.items()})
    with writing(path) as file:
        pq.write_table(table, file, compression="zstd", write_page_checksum=True)
