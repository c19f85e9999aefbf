"""Opens a URL, and tells a lack of network from every other fault.

An entry's `fallback` is used if no address of the host, or of the proxy, accepts a connection
within 8 seconds. Any later fault, such as a proxy's refusal or an untrusted certificate, is an
error. `--offline` then gets you the fallback.

Certificates are always verified, against the system's roots and those of `SSL_CERT_FILE` or else
of certifi. For the LIBSVM site alone, Python 3.13's strict check of their form is turned off.
"""

import os
import re
import socket
import ssl
import time
from base64 import b64encode
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from email.message import Message
from http.client import HTTPException, InvalidURL
from pathlib import Path
from threading import Thread
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.parse import unquote_to_bytes, urljoin, urlsplit
from urllib.request import getproxies, proxy_bypass, urlopen

import certifi
import urllib3
from urllib3.connection import HTTPConnection, HTTPSConnection

from ..catalogue import LIBSVM_HOST
from ..errors import TransferError, Unavailable

ANSWER_SECONDS = 8.0
"""The time allowed to look up a host, and again to connect to each of its addresses."""
SILENCE_SECONDS = 20.0
"""The longest wait for the next bytes on an open connection."""
_NEXT_ADDRESS_SECONDS = 0.25
"""The seconds that one address has before the next is tried beside it, as in RFC 8305."""
_MOST_REDIRECTS = 10


def tls_context(host: str | None) -> ssl.SSLContext:
    """Return the TLS settings for a connection to this `host`.

    They trust the system's root certificates and certifi's, since some Pythons find none. A user
    who names a file of roots does not get certifi's beside it.
    """
    context = ssl.create_default_context()
    if not Path(os.environ.get("SSL_CERT_FILE", "")).is_file():
        context.load_verify_locations(certifi.where())
    if host == LIBSVM_HOST:
        # Its chain fails the strict form checks that Python 3.13 added. It is still verified.
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context


def connect(url: str, headers: dict[str, str]) -> Any:
    """Request a `url` with these `headers`, through any proxy that the environment names.

    Raises Unavailable if there is no network, HTTPError for a status from the host or the proxy,
    TransferError for a fault that will not pass, and OSError for one that may.
    """
    if urlsplit(url).scheme == "file":
        return _open_file(url)
    location = url
    for redirects in range(_MOST_REDIRECTS + 1):
        try:
            response = _request(location, headers)
            target = response.get_redirect_location()
            if not target:
                break
            response.close()
            location = urljoin(location, target)
        except _NoConnection as error:
            if redirects:
                raise error.cause from None
            raise Unavailable(f"{url} cannot be reached ({error.host}: {error.cause})") from None
        except (urllib3.exceptions.HTTPError, ValueError) as error:
            raise _translated(url, error) from None
    else:
        raise TransferError(f"cannot download {url}: it has over {_MOST_REDIRECTS} redirects")
    if response.status >= 300:
        response.close()
        raise HTTPError(url, response.status, response.reason, response.headers, None)
    response.url = location
    return response


def _open_file(url: str) -> Any:
    try:
        return urlopen(url)
    except URLError as error:
        raise _translated(url, error) from None


def _request(url: str, headers: dict[str, str]) -> Any:
    """Send one request. It has its own manager, so a redirect inherits no relaxed check."""
    return _manager(url).request(
        "GET",
        url,
        headers={"User-Agent": "adsg-bench", "Connection": "close", **headers},
        timeout=SILENCE_SECONDS,
        redirect=False,
        # The caller counts the bytes as they are sent, and tries again from where they end.
        retries=False,
        preload_content=False,
        decode_content=False,
        enforce_content_length=False,
    )


def _manager(url: str) -> urllib3.PoolManager:
    """Return what connects to the host of a `url`, or to the proxy for it."""
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https"):
        raise ValueError(f"{url} is not an http or https URL")
    context = None
    if parts.scheme == "https":
        context = tls_context(parts.hostname)
    proxy = getproxies().get(parts.scheme)
    manager: Any
    if not proxy or proxy_bypass(parts.netloc):
        manager = urllib3.PoolManager(ssl_context=context)
    else:
        scheme, _, rest = proxy.rpartition("://")
        login, _, address = rest.rpartition("@")
        # As in Python's own client, a tunnel is asked for in plain HTTP whatever the proxy's URL.
        if not scheme or parts.scheme == "https":
            scheme = "http"
        headers = {}
        if login:
            headers["Proxy-Authorization"] = f"Basic {b64encode(unquote_to_bytes(login)).decode()}"
        manager = urllib3.ProxyManager(
            f"{scheme}://{address}", proxy_headers=headers, ssl_context=context
        )
    manager.pool_classes_by_scheme = {"http": _PlainPool, "https": _TlsPool}
    return manager


def _translated(url: str, error: Exception) -> Exception:
    """Return what `connect` raises for a library's `error`, which may wrap the real cause."""
    if isinstance(error, urllib3.exceptions.ReadTimeoutError):
        return TimeoutError()
    for argument in error.args:
        if isinstance(argument, Exception):
            return _translated(url, argument)
    # The status of a proxy that refuses a tunnel is given only as text.
    status = re.match(r"Tunnel connection failed: (\d+) ?(.*)", str(error))
    if status:
        return HTTPError(url, int(status[1]), f"{status[2]}, from the proxy", Message(), None)
    if isinstance(error, ssl.SSLCertVerificationError):
        return TransferError(
            f"the certificate of {url} cannot be verified: {error.verify_message}. If your "
            "network or mirror has its own root certificate, set SSL_CERT_FILE to that"
        )
    if isinstance(error, OSError | HTTPException) and not isinstance(error, URLError | InvalidURL):
        return error
    return TransferError(f"cannot download {url}: {error}")


class _NoConnection(Exception):
    """No address of a `host` accepted a connection, for this `cause`."""

    def __init__(self, host: str, cause: OSError) -> None:
        self.host = host
        self.cause = cause


class _PlainConnection(HTTPConnection):
    """urllib3 would try a host's addresses in turn, and wait without limit for their lookup."""

    def _new_conn(self) -> socket.socket:
        try:
            connected = _first_to_accept(self.host, self.port)
        except OSError as error:
            raise _NoConnection(self.host, error) from None
        connected.settimeout(SILENCE_SECONDS)
        return connected


class _TlsConnection(_PlainConnection, HTTPSConnection):
    pass


class _PlainPool(urllib3.HTTPConnectionPool):
    ConnectionCls = _PlainConnection


class _TlsPool(urllib3.HTTPSConnectionPool):
    ConnectionCls = _TlsConnection


def _first_to_accept(host: str, port: int) -> socket.socket:
    """Connect to any of the host's addresses. One that drops packets delays no other."""
    # A socket's time-out does not cover the name lookup, which can hang for minutes.
    lookup = _in_background(socket.getaddrinfo, host, port, 0, socket.SOCK_STREAM)
    no_answer = TimeoutError(f"no answer in {ANSWER_SECONDS:g} s")
    if not wait([lookup], ANSWER_SECONDS).done:
        raise no_answer
    waiting = list(lookup.result())
    running: set[Future] = set()
    fault: BaseException = OSError("it has no address")
    while waiting or running:
        if waiting:
            running.add(_in_background(_connect_to, *waiting.pop(0)))
            deadline = time.monotonic() + ANSWER_SECONDS
        if waiting:
            seconds = _NEXT_ADDRESS_SECONDS
        else:
            seconds = max(0, deadline - time.monotonic())
        done, running = wait(running, seconds, FIRST_COMPLETED)
        for attempt in done:
            if not attempt.exception():
                _close_when_done((done | running) - {attempt})
                return attempt.result()
        if not done and not waiting:
            _close_when_done(running)
            raise no_answer
        if done:
            fault = done.pop().exception() or fault
    if isinstance(fault, TimeoutError):
        raise no_answer
    raise fault


def _close_when_done(attempts: set[Future]) -> None:
    """Close the sockets of attempts that are no longer needed, once they have connected."""

    def close(attempt: Future) -> None:
        if not attempt.exception():
            attempt.result().close()

    for attempt in attempts:
        attempt.add_done_callback(close)


def _connect_to(family: int, kind: int, protocol: int, _: str, address: Any) -> socket.socket:
    attempt = socket.socket(family, kind, protocol)
    try:
        attempt.settimeout(ANSWER_SECONDS)
        attempt.connect(address)
    except OSError:
        attempt.close()
        raise
    return attempt


def _in_background(function: Callable[..., Any], *arguments: Any) -> Future:
    """Call a function on a daemon thread, which unlike a pool's cannot delay the program's end."""
    outcome: Future = Future()

    def call() -> None:
        try:
            outcome.set_result(function(*arguments))
        except Exception as error:
            outcome.set_exception(error)

    Thread(target=call, daemon=True).start()
    return outcome
