"""A transfer resumes after a cut, 20 seconds of silence, or a busy server's refusal.

It starts over if the server takes no ranges, and obeys a `Retry-After` of up to ten minutes. After
5 tries in a row without progress it gives up, and the next run resumes it.
"""

import re
import ssl
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit

import urllib3

from ..cache import require_space
from ..errors import TransferError, Unavailable, one_line
from ..progress import bar, notice
from .connection import connect

PAUSES = (0.5, 1, 2, 4)
"""The seconds to wait after each attempt in a row that gets no further. Then it gives up."""
LONGEST_PAUSE = 600
"""The most seconds that a server's Retry-After is obeyed for."""
MOST_ATTEMPTS = 100
_CHUNK = 1 << 16
_TRANSIENT = (408, 429, 500, 502, 503, 504)
_LOGIN_ADVICE = "; give the proxy your login, as in https_proxy=http://USER:PASSWORD@HOST:PORT"


class NotFound(TransferError):
    """The server has no such file."""


class _Interrupted(Exception):
    """An attempt failed, and another may not. The server may have asked for a `pause`."""

    def __init__(self, cause: str, pause: float = 0) -> None:
        super().__init__(cause)
        self.pause = pause


@dataclass
class Transfer:
    """Downloads one URL into one file.

    Args:
        url: What to download.
        target: The file to write, which may hold an earlier part of the download.
        size: The expected size, which is used where the server gives none.
        looks_whole: Judges the file by its content, where no size is known.
        enough: Is given the growing file and its final size, and may stop the transfer there.
        all_of_it: Whether the whole file is likely to be needed.
    """

    url: str
    target: Path
    size: int | None
    looks_whole: Callable[[Path], bool]
    enough: Callable[[Path, int | None], bool]
    all_of_it: bool = True
    resumed: bool = False
    """Whether the last attempt kept bytes that an earlier one had written."""
    _answered: bool = False
    _doubted_size: int | None = None
    """The size at which a transfer of unknown length ended without looking whole."""

    @property
    def received(self) -> int:
        """The number of bytes that the target holds."""
        if self.target.exists():
            return self.target.stat().st_size
        return 0

    @property
    def _version(self) -> Path:
        """This file exists while the target is unfinished, and holds the server's tag for it."""
        return self.target.with_name(f"{self.target.name}.version")

    def run(self) -> None:
        """Complete the target, unless `enough` stops it first. A later run resumes it."""
        self.target.parent.mkdir(parents=True, exist_ok=True)
        if self.received and not self._version.exists():
            return
        furthest = self.received
        failures = 0
        for _ in range(MOST_ATTEMPTS):
            try:
                self._attempt()
                return
            except Unavailable as error:
                if not self._answered:
                    raise
                cause = str(error)
                asked_pause = 0.0
            except _Interrupted as error:
                cause = str(error)
                asked_pause = error.pause
            self._answered = True
            if self.received > furthest:
                furthest = self.received
                failures = 0
            else:
                failures += 1
            if asked_pause:
                cause += f", and the server asks for a pause of {asked_pause:,.0f} s"
            if failures > len(PAUSES) or asked_pause > LONGEST_PAUSE:
                break
            notice(f"{self.url}: {cause}; trying again")
            pause = asked_pause
            if failures:
                pause = max(asked_pause, PAUSES[failures - 1])
            time.sleep(pause)
        if self.received:
            cause += f"; the next try resumes after {self.received:,} bytes"
        raise TransferError(f"gave up downloading {self.url}: {cause}")

    def _attempt(self) -> None:
        response = self._request()
        if response:
            with response:
                if not self._receive(response):
                    return
        self._version.unlink(missing_ok=True)

    def _receive(self, response: Any) -> bool:
        """Write the response's body, and return whether the file is finished."""
        start, total = self._extent(response)
        self.resumed = start > 0
        size = total or None
        # After a redirect to another compression, the expected size says nothing.
        if not total and _suffix(response.url) == _suffix(self.url):
            size = self.size
        if total and self.all_of_it:
            require_space(self.url, total - start)
        mode = "ab" if self.resumed else "wb"
        size_of_bar = size if self.all_of_it else None
        with self.target.open(mode) as file, bar(f"Downloading {self.url}", size_of_bar) as show:
            self._note_version(response.headers)
            for chunk in _chunks(response):
                file.write(chunk)
                file.flush()
                show(file.tell())
                if file.tell() != size and self.enough(self.target, total):
                    return False
                if size and file.tell() > 2 * size + _CHUNK:
                    raise TransferError(f"{self.url} goes on far past its size of {size:,} bytes")
        if total and self.received < total:
            raise _Interrupted(f"cut short at {self.received:,} of {total:,} bytes")
        if not total and self.received not in (size, self._doubted_size):
            self._doubted_size = self.received
            if not self.looks_whole(self.target):
                raise _Interrupted(f"cut short at {self.received:,} bytes")
        return True

    def _request(self) -> Any:
        """Return the server's response, or None if it says that nothing is left to send."""
        headers = {}
        if self.received:
            headers["Range"] = f"bytes={self.received}-"
            version = self._version.read_text("latin-1")
            if version:
                headers["If-Range"] = version
        try:
            response = connect(self.url, headers)
        except HTTPError as error:
            with error:
                return self._refused(error)
        except FileNotFoundError:
            raise NotFound(f"{self.url}: no such file") from None
        except ssl.SSLError as error:
            cause = f"the TLS handshake failed ({error.reason or error})"
            raise _Interrupted(f"{cause}; check https_proxy and SSL_CERT_FILE") from None
        except TimeoutError:
            raise _Interrupted("a connection was tried or made, but no answer came") from None
        except (OSError, HTTPException) as error:
            raise _Interrupted(str(error)[:200].strip() or type(error).__name__) from None
        self._answered = True
        return response

    def _refused(self, error: HTTPError) -> None:
        """Raise the error for an HTTP status, unless it only means that the file is complete."""
        status = f"HTTP {error.code} {error.reason}"
        if error.code == 416 and self.received:
            has_full_size = error.headers.get("Content-Range") == f"bytes */{self.received}"
            if (
                has_full_size
                or self.received == self._doubted_size
                or self.looks_whole(self.target)
            ):
                self.resumed = True
                return
            self.target.unlink()
        if error.code == 416 or error.code in _TRANSIENT:
            raise _Interrupted(status, _seconds(error.headers.get("Retry-After", ""))) from None
        if error.code in (404, 410):
            raise NotFound(f"{self.url}: {status}") from None
        if error.code == 407:
            status += _LOGIN_ADVICE
        raise TransferError(f"{self.url}: {status}") from None

    def _extent(self, response: Any) -> tuple[int, int | None]:
        """Return where the body starts in the file, and the file's size if the server gives it."""
        if response.status != 206:
            length = response.headers.get("Content-Length", "")
            if length.isdecimal():
                return 0, int(length)
            return 0, None
        content_range = response.headers.get("Content-Range", "")
        match = re.fullmatch(r"bytes (\d+)-(\d+)/(\d+|\*)", content_range)
        if not match or int(match[1]) != self.received:
            self.target.unlink(missing_ok=True)
            raise _Interrupted("the server sent another range than the one asked for")
        if match[3] == "*":
            return self.received, int(match[2]) + 1
        return self.received, int(match[3])

    def _note_version(self, headers: Any) -> None:
        version = headers.get("ETag", "")
        if not version.startswith('"'):  # If-Range takes only a strong tag, or a date.
            version = headers.get("Last-Modified", "")
        self._version.write_text(version, "latin-1")


def _suffix(url: str) -> str:
    return PurePosixPath(urlsplit(url).path).suffix


def _seconds(retry_after: str) -> float:
    """Return the pause that a Retry-After header asks for, as a number of seconds or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    with suppress(ValueError, TypeError):
        return max(0, (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds())
    return 0


def _chunks(response: Any) -> Iterator[bytes]:
    """Yield the body of a response, and keep the network's errors apart from the disk's."""
    while True:
        try:
            chunk = response.read1(_CHUNK)
        except (OSError, urllib3.exceptions.HTTPError) as error:
            cause = one_line(error.__cause__ or error)
            raise _Interrupted(f"the transfer broke off ({cause})") from None
        if not chunk:
            return
        yield chunk
