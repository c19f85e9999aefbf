"""Keys for the files that the runner keeps, and how reading one can fail."""

import hashlib
import json
import zlib
from typing import Any
from zipfile import BadZipFile

DAMAGED = (OSError, ValueError, LookupError, TypeError, EOFError, BadZipFile, zlib.error)
"""What reading a missing or damaged file can raise."""


def digest(*parts: Any) -> str:
    """A key for anything that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]
