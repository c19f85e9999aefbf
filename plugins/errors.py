"""Faults in a user's code, reported from the first line that is the user's."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_OURS = Path(__file__).parents[1]
_CALLERS = (str(_OURS / "runner"), str(_OURS / "plugins"), "<frozen importlib")
_HELPERS = ("contextlib.py", "ast.py")


class PluginError(ValueError):
    """A user's file or package cannot be used."""


def users_traceback(error: BaseException) -> str:
    """The traceback without the frames through which we called the user's code."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [
        frame
        for frame in report.stack
        if not frame.filename.startswith(_CALLERS) and Path(frame.filename).name not in _HELPERS
    ]
    return "".join(report.format()).rstrip()


@contextmanager
def users_code(what: str) -> Iterator[None]:
    """Turn whatever the code raises while `what` is loaded into a PluginError."""
    try:
        yield
    except PluginError:
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(f"{what} could not be loaded:\n{users_traceback(error)}") from None
