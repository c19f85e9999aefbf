"""What can go wrong with data, and how a message quotes a value."""

from collections.abc import Iterable
from itertools import islice


class DataError(ValueError):
    """The data cannot be had or cannot be read. The message names the place and the cause."""


class Unavailable(DataError):
    """A set is not cached, and the network is off or unreachable. Only this allows a fallback."""


class TransferError(DataError):
    """A download failed although there is a network."""


def shown(value: object, most: int = 50) -> str:
    """A value for a message, on one line and cut to about `most` characters."""
    if isinstance(value, str):
        return repr(str(value) if len(value) <= most else value[:most] + "…")
    text = " ".join(repr(value).split())
    return text if len(text) <= most else text[:most] + "…"


def one_line(error: BaseException) -> str:
    """Another library's message, cut to a line."""
    return " ".join(str(error).split())[:200] or type(error).__name__


def listed(values: Iterable[object], most: int = 12) -> str:
    """The first few values for a message, each one short."""
    some = [shown(value, 30) for value in islice(values, most + 1)]
    return ", ".join(some[:most]) + (", …" if len(some) > most else "")
