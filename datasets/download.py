"""Fetching one URL into a file, through time-outs, cuts and busy servers."""

import math
import re
import time
from collections.abc import Callable
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.error import HTTPError

from .cache import require_space
from .connection import connect
from .errors import DataError, Unavailable
from .progress import bar, notice

PAUSES = (0.5, 1, 2, 4)
"""Seconds to wait after each attempt in a row that gets no further. Then it gives up."""
MOST_ATTEMPTS = 100
_CHUNK = 1 << 16
_TRANSIENT = (408, 429, 500, 502, 503, 504)


class NotFound(DataError):
    """The server has no such file."""


class _Interrupted(Exception):
    """An attempt failed, and another may not."""


Enough = Callable[[Path, int], bool]
"""Given the file and its size so far, says whether the transfer may stop there."""


def download(url: str, target: Path, size: int | None, enough: Enough | None = None) -> bool:
    """Complete `target`, which may hold an earlier part. True unless it all came in one go.

    `size` is used where the server does not give one. If `enough` stops the transfer, the
    target stays unfinished, and a later call resumes it.
    """
    target.parent.mkdir(parents=True, exist_ok=True)
    transfer = _Transfer(url, target, size, enough)
    if transfer.held and not transfer.version.exists():
        return True
    furthest, failures = transfer.held, 0
    for _ in range(MOST_ATTEMPTS):
        try:
            return transfer.attempt()
        except (_Interrupted, Unavailable) as error:
            if isinstance(error, Unavailable) and not transfer.answered:
                raise
            cause = str(error)
        failures = 0 if transfer.held > furthest else failures + 1
        furthest = max(furthest, transfer.held)
        if failures > len(PAUSES):
            break
        notice(f"{url}: {cause}; trying again")
        time.sleep(PAUSES[failures - 1] if failures else 0)
    if not transfer.answered:
        raise Unavailable(f"{url} cannot be reached ({cause})")
    kept = f"; the next try resumes after {transfer.held:,} bytes" if transfer.held else ""
    raise DataError(f"gave up downloading {url}: {cause}{kept}")


class _Transfer:
    def __init__(self, url: str, target: Path, size: int | None, enough: Enough | None) -> None:
        self.url, self.target, self.size, self.enough = url, target, size, enough
        self.version = target.with_name(f"{target.name}.version")
        """Exists while the target is incomplete, with the server's name for the file's state."""
        self.answered = False

    @property
    def held(self) -> int:
        return self.target.stat().st_size if self.target.exists() else 0

    def attempt(self) -> bool:
        with self._request() as response:
            start, total = self._extent(response)
            if total and not self.enough:
                require_space(self.url, total - start)
            with (
                self.target.open("ab" if start else "wb") as file,
                bar(f"Downloading {self.url}", None if self.enough else total or self.size) as show,
            ):
                self._note_version(response.headers)
                while chunk := _guarded(response.read1, _CHUNK):
                    file.write(chunk)
                    file.flush()
                    show(file.tell())
                    more = file.tell() < (total or self.size or math.inf)
                    if more and self.enough and self.enough(self.target, file.tell()):
                        return start > 0
                    if not total and self.size and file.tell() > self.size:
                        break  # Already the wrong file, and it may never end.
        if self.held < (total or self.size or 0):
            raise _Interrupted(f"cut short at {self.held:,} of {total or self.size:,} bytes")
        self.version.unlink(missing_ok=True)
        return start > 0

    def _request(self) -> Any:
        headers = {"Range": f"bytes={self.held}-"} if self.held else {}
        if self.held and (version := self.version.read_text("latin-1")):
            headers["If-Range"] = version
        try:
            response = connect(self.url, headers)
        except HTTPError as error:
            error.close()
            self.answered, status = True, f"HTTP {error.code} {error.reason}"
            if error.code == 416:
                self.target.unlink(missing_ok=True)
            if error.code == 416 or error.code in _TRANSIENT:
                raise _Interrupted(status) from None
            kind = NotFound if error.code in (404, 410) else DataError
            raise kind(f"{self.url}: {status}") from None
        except FileNotFoundError:
            raise NotFound(f"{self.url}: no such file") from None
        except (OSError, HTTPException) as error:
            raise _Interrupted(str(error) or type(error).__name__) from None
        self.answered = True
        return response

    def _extent(self, response: Any) -> tuple[int, int | None]:
        """Where the body starts in the file, and the file's size if the server gives it."""
        if response.status != 206:
            length = response.headers.get("Content-Length", "")
            return 0, int(length) if length.isdecimal() else None
        match = re.fullmatch(r"bytes (\d+)-(\d+)/(\d+|\*)", response.headers["Content-Range"] or "")
        if not match or int(match[1]) != self.held:
            self.target.unlink(missing_ok=True)
            raise _Interrupted("the server sent another range than the one asked for")
        return self.held, int(match[2]) + 1 if match[3] == "*" else int(match[3])

    def _note_version(self, headers: Any) -> None:
        tag = headers.get("ETag", "")
        version = tag if tag.startswith('"') else headers.get("Last-Modified", "")
        self.version.write_text(version, "latin-1")


def _guarded(read: Callable[[int], bytes], size: int) -> bytes:
    """Keeps the network's errors apart from the disk's."""
    try:
        return read(size)
    except (OSError, HTTPException) as error:
        raise _Interrupted(f"the transfer broke off ({error or type(error).__name__})") from None
