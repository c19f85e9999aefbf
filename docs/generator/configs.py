"""Reads the YAML files that the pages of examples show, each with the comment at its head."""

import re
from pathlib import Path
from typing import NamedTuple

import yaml

from .docstrings import markdown

_ROOT = Path(__file__).parents[2]
_HEAD = re.compile(r"(?:#.*\n)+")


class CommentedConfig(NamedTuple):
    """A config, or some keys of one."""

    name: str
    title: str
    """Its key `title`, or else its name."""
    comment: str
    """The comment at its head, as Markdown."""
    keys: str
    """The YAML after that comment."""


def commented_configs(pattern: str) -> list[CommentedConfig]:
    """Read the files that match a `pattern` such as `configs/*.yaml`, in the order of names."""
    configs = []
    for file in sorted(_ROOT.glob(pattern), key=lambda file: file.stem):
        text = file.read_text(encoding="utf-8")
        head = _HEAD.match(text)
        if not head:
            raise LookupError(f"{file} is in the reference, but does not start with a comment")
        comment = markdown(re.sub(r"(?m)^# ?", "", head[0]))
        title = yaml.safe_load(text).get("title", file.stem.capitalize())
        configs.append(CommentedConfig(file.stem, title, comment, text[head.end() :].strip()))
    return configs
