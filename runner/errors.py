"""Errors and their wording. Light to import, since the command line always needs them."""

import re
import reprlib
from collections.abc import Iterable
from difflib import get_close_matches


class ConfigError(ValueError):
    """A config, a flag or an output folder cannot be used. The message names place and cause."""

    def __init__(self, message: str) -> None:
        # Whatever a message quotes, no value may flood the screen.
        message = re.sub(r"(\S{120})\S{60,}(\S{60})", r"\1…\2", message)
        super().__init__(re.sub(r"(.{500}).{100,}(.{300})", r"\1 … \2", message))


def nearest(word: str, choices: Iterable[str]) -> str:
    """Advice for a mistyped word: the likeliest meanings, or else all the choices."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word.lower()[:100], by_lower_case, n=1)
    close += [choice for choice in by_lower_case if choice.startswith(f"{word.lower()}_")]
    if close:
        return f"did you mean {' or '.join(repr(by_lower_case[c]) for c in dict.fromkeys(close))}?"
    return "choose from: " + (", ".join(by_lower_case.values()) or "(none)")


def brief(value: object, limit: int = 80) -> str:
    """A value for a message, in one line at most."""
    text = " ".join(reprlib.repr(value).split()) if not isinstance(value, str) else repr(value)
    return text if len(text) <= limit else f"{text[: limit - 1]}…"
