"""A result folder while a run has it: its lock, and the finished pieces that a run resumes from."""

import errno
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

import pyarrow as pa
from filelock import FileLock, Timeout
from scipy import sparse

from ..schema import NewerFormat, ResultsError
from ..schema.files import PARTIAL, UNFINISHED, writing
from ..schema.reading import check_results
from ..schema.tables import metadata_of, read_table, write_table
from .console import notice, warn
from .errors import ConfigError
from .files import DAMAGED
from .jobs.facts import FactJob
from .jobs.records import Record
from .jobs.trials import TrialJob

_KEY = "[0-9a-f]" * 32
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


class Store:
    """A piece that is missing or damaged is simply not done yet."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._pieces = folder / "trials"
        self._found_as: dict[str, str] = {}

    def check(self) -> None:
        """Refuse a folder whose results are not ours to replace."""
        if file := next(filter(Path.is_file, [self.folder, *self.folder.parents]), None):
            raise ConfigError(f"{file} is a file, so the results cannot go to {self.folder}")
        try:
            if (self.folder / "curves.parquet").exists():
                check_results(self.folder / "curves.parquet")
        except ResultsError as error:
            # A damaged file of ours is made again from its pieces.
            if isinstance(error, NewerFormat) or not any(self._pieces.glob(f"{_KEY}*")):
                raise ConfigError(f"{error}. It is left alone; choose another --out") from None

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Wait until no other run has the folder, and keep others out meanwhile."""
        self._pieces.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self._pieces / ".lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            notice(f"Waiting for another run to finish with {self.folder}")
            lock.acquire()
        except (NotImplementedError, OSError) as error:
            if isinstance(error, OSError) and error.errno not in _NO_LOCKS:
                raise
            warn(f"the file system of {self.folder} has no locks; run one command at a time in it")
        try:
            for folder in (self.folder, self._pieces, self.folder / "tables") * lock.is_locked:
                for leftover in folder.glob(f".{_KEY}{PARTIAL}"):
                    leftover.unlink()
            yield
        finally:
            lock.release()

    def mark_unfinished(self) -> None:
        """From now on, whoever reads the results is told that they are not this run's."""
        with suppress(FileNotFoundError):  # the folder has never held results
            (self.folder / UNFINISHED).touch()

    def mark_finished(self) -> None:
        (self.folder / UNFINISHED).unlink(missing_ok=True)

    def trial(self, job: TrialJob) -> Record | None:
        """The trial without its x, since those of all trials together may not fit in memory."""
        for key in sorted(self._index.get(job.identity, ()), key=lambda key: key != job.key):
            with suppress(*DAMAGED):
                table = read_table(self._pieces / f"{key}.parquet")
                stored = metadata_of(table)
                if not (
                    job.logged.items() <= stored["logged"].items() and _is_current(job, stored)
                ):
                    continue
                self._found_as[job.key] = key
                if "x" not in job.extras or self.solution(job) is not None:
                    points = {name: table[name].to_numpy() for name in table.column_names}
                    return Record(points, stored["about"])
        return None

    def solution(self, job: TrialJob) -> sparse.csr_array | None:
        """The final x of a trial that this run has recalled or saved."""
        with (
            suppress(*DAMAGED),
            (self._pieces / f"{self._found_as[job.key]}.npz").open("rb") as file,
        ):
            return sparse.load_npz(file)
        return None

    def save_trial(self, job: TrialJob, record: Record) -> None:
        key = self._found_as[job.key] = job.key
        if record.x is not None:
            with writing(self._pieces / f"{key}.npz") as file:
                sparse.save_npz(file, record.x)
        about = {"about": record.about, "logged": job.logged, "ran": record.ran}
        write_table(self._pieces / f"{key}.parquet", pa.table(record.points), **about)

    @cached_property
    def _index(self) -> dict[str, list[str]]:
        """The keys of the trials that were stored when the run began, by their identity."""
        index: dict[str, list[str]] = {}
        for file in self._pieces.glob("*-*.parquet"):
            index.setdefault(file.stem.partition("-")[0], []).append(file.stem)
        return index

    def fact(self, job: FactJob) -> float | None:
        with suppress(*DAMAGED):
            return float(json.loads((self._pieces / f"{job.key}.json").read_bytes())["value"])
        return None

    def save_fact(self, job: FactJob, value: float) -> None:
        with writing(self._pieces / f"{job.key}.json") as file:
            file.write(json.dumps({"fact": job.name, "value": value}).encode())


def _is_current(job: TrialJob, stored: dict) -> bool:
    """Whether the files that its code ran without naming them are as they were then."""
    codes = {origin.digest: origin.code for origin in job.origins if origin.code}
    return all(codes[key].is_unchanged(ran) for key, ran in stored["ran"].items() if key in codes)
