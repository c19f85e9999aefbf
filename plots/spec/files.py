"""The fixed name that `file` gives to the files of a figure or a table."""

import re
from typing import Annotated

from pydantic import AfterValidator

OUR_TABLES = ("facts", "tuning", "tuning_curves", "verdicts", "readings")
"""The names of the files that a run itself writes under tables/."""

_LONGEST = 100
_SAFE = re.compile(r"[A-Za-z0-9_]([A-Za-z0-9_.+=-]*[A-Za-z0-9_+=-])?")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_SUFFIX = re.compile(r"\.(png|pdf|svg|tex|csv|parquet)$", re.IGNORECASE)


def _is_safe(name: str) -> str:
    if not _SAFE.fullmatch(name) or len(name) > _LONGEST:
        raise ValueError(
            f"file should be a name such as main or fig-2, without a folder. It can have up to "
            f"{_LONGEST} English letters, digits and underscores, with any of . + = - between them"
        )
    if _DEVICE.fullmatch(name):
        raise ValueError(f"file cannot be {name!r}, since Windows keeps that name for a device")
    if _SUFFIX.search(name):
        raise ValueError(
            f"each format adds its own ending to file, so write {_SUFFIX.sub('', name)!r}"
        )
    return name


FileName = Annotated[str, AfterValidator(_is_safe)]
"""The usual name of a file changes when a data set is added, but a name given as `file` stays. If a
later drawing does not write that file again, it warns that the file is out of date."""
