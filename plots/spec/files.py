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
"""The usual name of a file lists its data, so it changes when a data set is added. A name given as
`file` stays, so that a paper can refer to it. It has no folder and no ending, and no two figures or
tables can share it. If a later drawing does not write such a file again, as when its data is left
out, it warns that the file is out of date."""
