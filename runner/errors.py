"""Errors and their wording. Light to import, since the command line always needs them."""

import traceback
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class ConfigError(ValueError):
    """A config, a flag or an output folder cannot be used. The message names place and cause."""


def nearest(word: str, choices: Iterable[str]) -> str:
    """Advice for a mistyped word: the likeliest meanings, or else all the choices."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word.lower(), by_lower_case, n=1)
    close += [choice for choice in by_lower_case if choice.startswith(f"{word.lower()}_")]
    if close:
        return f"did you mean {' or '.join(repr(by_lower_case[c]) for c in dict.fromkeys(close))}?"
    return "choose from: " + (", ".join(by_lower_case.values()) or "(none)")


def own_traceback(error: BaseException) -> str:
    """The traceback from where it leaves the runner."""
    runner = str(Path(__file__).parent)
    frame = error.__traceback__
    while frame and (
        (name := frame.tb_frame.f_code.co_filename).startswith(runner)
        or Path(name).name in ("contextlib.py", "ast.py")
    ):
        frame = frame.tb_next
    return "".join(traceback.format_exception(type(error), error, frame)).rstrip()
