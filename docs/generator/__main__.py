"""Writes the reference, or the pages whose names are given."""

import sys

from . import pages

for file, text in pages(sys.argv[1:]).items():
    file.write_text(text, encoding="utf-8", newline="\n")
