"""Opening a URL, and telling within seconds that there is no network."""

import ssl
from concurrent.futures import Future
from http.client import HTTPSConnection, InvalidURL
from threading import Thread
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit
from urllib.request import HTTPSHandler, Request, build_opener

from .catalogue import LIBSVM_HOST
from .errors import DataError, Unavailable

ANSWER_SECONDS = 8.0
"""To look up the host, connect, and get the headers."""
SILENCE_SECONDS = 20.0
"""Between two pieces of the body."""


def tls_context(host: str | None) -> ssl.SSLContext:
    context = ssl.create_default_context()
    if host == LIBSVM_HOST:
        # Its chain fails the strict form checks that Python 3.13 added. It is still verified.
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context


class _PerHostTls(HTTPSHandler):
    """Chooses the context for each request, so that a redirect does not inherit an exception."""

    def https_open(self, request: Request) -> Any:
        context = tls_context(urlsplit(request.full_url).hostname)
        return self.do_open(HTTPSConnection, request, context=context)


def connect(url: str, headers: dict[str, str]) -> Any:
    """The response, through the environment's proxy if it names one."""
    outcome: Future[Any] = Future()

    def ask() -> None:
        try:
            request = Request(url, headers={"User-Agent": "adsg-bench", **headers})
            outcome.set_result(build_opener(_PerHostTls).open(request, timeout=SILENCE_SECONDS))
        except Exception as error:
            outcome.set_exception(error)

    # A socket's time-out does not cover the name lookup, which can hang for minutes.
    Thread(target=ask, daemon=True).start()
    try:
        return outcome.result(ANSWER_SECONDS)
    except TimeoutError:
        raise Unavailable(f"{url} gave no answer in {ANSWER_SECONDS:g} s") from None
    except (InvalidURL, ValueError) as error:
        raise DataError(f"cannot download {url}: {error}") from None
    except HTTPError:
        raise
    except URLError as error:
        if isinstance(error.reason, ssl.SSLCertVerificationError):
            cause = error.reason.verify_message
            raise DataError(f"the certificate of {url} cannot be verified: {cause}") from None
        if isinstance(error.reason, FileNotFoundError | ConnectionResetError | ssl.SSLError):
            raise error.reason from None
        raise Unavailable(f"{url} cannot be reached ({error.reason})") from None
