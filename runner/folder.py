"""After Ctrl-C, `kill -9` or a full disk, the same command goes on where the run stopped.

It ends with the results of an unbroken run, since each trial is saved whole or not at all. A failed
trial is tried again.

`curves.parquet` holds only the trials of the last command, so a flag such as `--solver` takes the
other curves out of it. They stay in `trials/`, as do those of earlier configs, so going back costs
nothing. Figures under names that are no longer drawn stay too. `--force` deletes the stored trials
that differ from its own only in their budget.

A second run on the same folder waits for the first, or gets a warning if the file system has no
locks. No file that adsg-bench did not write is deleted, and a `curves.parquet` from another program
or of a newer format is not replaced.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from ..schema import NewerFormat, ResultsError
from ..schema.reading import check_results
from ..schema.store import ANY_KEY, UNFINISHED, Store, locked
from .console import notice, warn
from .errors import ConfigError


class ResultFolder:
    """The folder at a `path`, which need not exist yet."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.store = Store(path / "trials")
        """The finished trials and facts, which a run resumes from."""

    def check(self) -> None:
        """Refuse a folder whose results are not ours to replace."""
        for path in (self.path, *self.path.parents):
            if path.is_file():
                raise ConfigError(f"{path} is a file, so the results cannot go to {self.path}")
        curves = self.path / "curves.parquet"
        try:
            if curves.exists():
                check_results(curves)
        except ResultsError as error:
            # A damaged file of ours is made again from its trials.
            if isinstance(error, NewerFormat) or not any(self.store.folder.glob(f"{ANY_KEY}*")):
                raise ConfigError(f"{error}. It is left alone; choose another --out") from None

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Wait until no other run has the folder, and keep others out meanwhile."""
        waiting = partial(notice, f"Waiting for another run to finish with {self.path}")
        with locked(self.store.folder / ".lock", waiting) as has_locks:
            if has_locks:
                for folder in (self.path, self.store.folder, self.path / "tables"):
                    Store(folder).remove_partial_files()
            else:
                warn(
                    f"the file system of {self.path} has no locks; run one command at a time in it"
                )
            yield

    def mark_unfinished(self) -> None:
        """From now on, tell whoever reads the results that they are not this run's."""
        with suppress(FileNotFoundError):  # The folder has never held results.
            (self.path / UNFINISHED).touch()

    def mark_finished(self) -> None:
        """Take that mark away."""
        (self.path / UNFINISHED).unlink(missing_ok=True)
