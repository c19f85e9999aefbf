"""The runner's errors for bad input. Light to import, since the command line always needs them."""

from collections.abc import Iterable
from difflib import get_close_matches


class ConfigError(ValueError):
    """A config, a flag or an output folder cannot be used. The message names place and cause."""


def nearest(word: str, choices: Iterable[str]) -> str:
    """Advice for a mistyped word: the likeliest meaning, or else all the choices."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(word.lower(), by_lower_case, n=1):
        return f"did you mean {by_lower_case[close[0]]!r}?"
    return "choose from: " + (", ".join(by_lower_case.values()) or "(none)")
