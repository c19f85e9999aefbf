"""The data: published sets, LIBSVM files and synthetic sets, behind one memory-mapped cache."""

from .cache import cache_dir
from .dataset import Dataset, Description
from .errors import DataError, Unavailable
from .loading import describe, fetch, load
from .published import network_is_off
from .source import Source, names

__all__ = [
    "DataError",
    "Dataset",
    "Description",
    "Source",
    "Unavailable",
    "cache_dir",
    "describe",
    "fetch",
    "load",
    "names",
    "network_is_off",
]
