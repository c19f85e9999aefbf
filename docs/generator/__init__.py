"""Writes the pages of docs/reference/ from the product's models and docstrings.

Each page has an outline in `outlines/`: a Jinja template with the page's headings, and with calls
that name the objects whose docstrings go under them. Run it as `make reference`.
"""

import re
from collections.abc import Collection
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from . import commands, configs, docstrings, methods, models, names

REFERENCE = Path(__file__).parents[1] / "reference"
_OUTLINES = Path(__file__).with_name("outlines")
_CODE_OR_BLANK_LINES = re.compile(r"(```.*?```)|\n{3,}", re.DOTALL)
_NOTICE = "<!-- `make reference` writes this page from the code's docstrings. Edit those. -->"


def pages(wanted: Collection[str] = ()) -> dict[Path, str]:
    """Return the text of each page by its file, or only of the `wanted` ones, such as `data`."""
    environment = Environment(
        loader=FileSystemLoader(_OUTLINES), undefined=StrictUndefined, trim_blocks=True
    )
    environment.globals |= {
        "find": docstrings.find,
        "text": docstrings.text,
        "details": docstrings.details,
        "attributes": docstrings.attributes,
        "keys": models.keys,
        "parts": models.parts,
        "methods": methods.methods,
        "takers": methods.takers,
        "commands": commands.commands,
        "commented_configs": configs.commented_configs,
        "package": names.package,
        "members": names.members,
    }
    texts = {}
    for outline in environment.list_templates():
        if wanted and outline.partition(".")[0] not in wanted:
            continue
        text = environment.get_template(outline).render()
        text = _CODE_OR_BLANK_LINES.sub(lambda match: match[1] or "\n\n", text).strip()
        texts[REFERENCE / outline.removesuffix(".jinja")] = f"{_NOTICE}\n\n{text}\n"
    return texts
