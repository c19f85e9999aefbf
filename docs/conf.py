"""The settings of the site, which `make docs` builds from the Markdown files with Sphinx."""

import re
import shutil
from pathlib import Path
from typing import Any

project = "adsg-bench"
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "docs/reference/*.md"]
exclude_patterns = [".*", "build", "results"]
myst_heading_anchors = 4
smartquotes = False  # It would turn the -- of a flag into a dash.
html_theme = "furo"
html_title = project
html_show_copyright = False

_PAGE = re.compile(r"\]\(([\w/-]+)\.md\)")


def setup(app: Any) -> None:
    """Connect the two functions below to the Sphinx `app`."""
    app.connect("source-read", _add_the_contents)
    app.connect("build-finished", _make_the_readme_the_index)


def _add_the_contents(app: Any, name: str, source: list[str]) -> None:
    """Give the site the README's list of pages, so that no file holds Sphinx's own markup."""
    if name == root_doc:
        section = source[0].partition("## The manual")[2].partition("\n## ")[0]
        pages = _PAGE.findall(section)
        source[0] += "\n```{toctree}\n:hidden:\n\n" + "\n".join(pages) + "\n```\n"


def _make_the_readme_the_index(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copyfile(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))
