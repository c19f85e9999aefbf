"""Other libraries as solvers, on exactly our objective. A new one is a file in this folder."""

from ...problems.part import classes_in
from .base import Library

LIBRARIES: list[type[Library]] = [kind for kind in classes_in(__name__, Library) if kind.name]
