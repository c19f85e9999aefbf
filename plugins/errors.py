"""Faults in a user's code, reported from the first line that is the user's."""

import re
import textwrap
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_OURS = Path(__file__).parents[1]
_CALLERS = (*(str(_OURS / name) for name in ("runner", "plugins", "datasets")), "<frozen importlib")
_HELPERS = ("contextlib.py", "ast.py")


class PluginError(ValueError):
    """A part cannot be found, or a user's file or package cannot be used."""


def users_frames(error: BaseException) -> list[traceback.FrameSummary]:
    """Return the frames of an `error`, without those through which we called the user's code."""
    frames = []
    for frame in traceback.extract_tb(error.__traceback__):
        if not frame.filename.startswith(_CALLERS) and Path(frame.filename).name not in _HELPERS:
            frames.append(frame)
    return frames


def users_traceback(error: BaseException) -> str:
    """Return the traceback of an `error`, with only its `users_frames`."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = users_frames(error)
    return "".join(report.format()).rstrip()


def in_one_line(error: BaseException) -> str:
    """Return the type and the message of an `error` on one line, without pydantic's links."""
    lines = [line.strip() for line in str(error).splitlines() if "://errors." not in line]
    return textwrap.shorten(" ".join([f"{type(error).__name__}:", *lines]), 300).rstrip(":")


@contextmanager
def users_code(what: str) -> Iterator[None]:
    """Turn whatever the code raises while `what` is loaded into a PluginError."""
    try:
        yield
    except PluginError:
        raise
    except (Exception, SystemExit) as error:
        cause = _missing_type(error) or f"\n{users_traceback(error)}"
        raise PluginError(f"{what} could not be loaded:{cause}") from None


def _missing_type(error: BaseException) -> str:
    """Plain words for pydantic's error about a field without a type, and nothing for any other."""
    codes = "model-field-missing-annotation", "model-field-overridden"
    if getattr(error, "code", None) not in codes:
        return ""
    field = re.search(r"[`'](\w+)", str(error))
    name = field[1] if field else "batch"
    return (
        f" `{name}` has no type. A parameter needs one, as in `{name}: int = 32` or "
        f"`{name}: float = 0.5`. An attribute that is no parameter starts with an underscore"
    )
