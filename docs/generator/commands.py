"""Describes the command line, from the help of its commands."""

import inspect
import textwrap
from collections.abc import Iterator
from typing import Any

import typer

from .docstrings import find, item, markdown


def commands() -> str:
    """Return a section for each command."""
    program = typer.main.get_command(find("runner.cli.app"))
    return "\n\n".join(_sections(program, []))


def _sections(command: Any, words: list[str]) -> Iterator[str]:
    if hasattr(command, "commands"):
        for name, subcommand in command.commands.items():
            yield from _sections(subcommand, [*words, name])
        return
    yield f"## {' '.join(words)}"
    # In a command's help, a line with \b starts the examples, which are not to be wrapped.
    description, _, examples = inspect.cleandoc(command.help).partition("\b\n")
    yield markdown(description)
    if examples:
        lines = textwrap.dedent(examples.partition("\n")[2])
        yield f"```text\n{lines}\n```"
    yield "\n".join(item(_usage(parameter), parameter.help) for parameter in command.params)


def _usage(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return f"`{parameter.metavar}`"
    return f"`{parameter.opts[0]} {parameter.metavar or ''}".rstrip() + "`"
