"""The commands that help to write a config or a method."""

import inspect
import json
import re
import shutil
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import ConfigError

_TEMPLATES = Path(__file__).with_name("template")


def solvers(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="One method.")] = None,
) -> None:
    """List the methods, or the parameters of one.

    \b
    Examples:
      adsg-bench solvers
      adsg-bench solvers adsg
    """
    if name is None:
        _list_solvers()
    else:
        _describe_solver(name)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write them to.")],
    compiled: Annotated[
        bool, typer.Option("--compiled", help="Write a solver whose inner loop is compiled.")
    ] = False,
) -> None:
    """Write a config and an example solver of your own.

    \b
    Examples:
      adsg-bench init my-study
      adsg-bench init my-fast-study --compiled
      adsg-bench run my-study/study.yaml
      adsg-bench verify my-study/my_solver.py
    """
    from ...schema.store import writing
    from ..config.schema import schema_text

    solver = "my_compiled_solver.py.txt" if compiled else "my_solver.py.txt"
    texts = {
        folder / "study.yaml": (_TEMPLATES / "study.yaml.txt").read_text(encoding="utf-8"),
        folder / "my_solver.py": (_TEMPLATES / solver).read_text(encoding="utf-8"),
        folder / "schema.json": schema_text(),
    }
    if folder.is_file():
        raise ConfigError(f"{folder} is a file, not a folder")
    for path in texts:
        if path.exists():
            raise ConfigError(f"{path} exists already; nothing was written")
    for path, text in texts.items():
        with writing(path) as file:
            file.write(text.encode())
        print(f"Wrote {path}")
    print(f"Next: adsg-bench run {folder / 'study.yaml'}")
    print(f"After an edit, check your method: adsg-bench verify {folder / 'my_solver.py'}")


def schema() -> None:
    """Print the JSON Schema of configs, for completion in an editor.

    Start a config with `# yaml-language-server: $schema=schema.json` to use it.

    \b
    Example:
      adsg-bench schema > schema.json
    """
    from ..config.schema import schema_text

    print(schema_text(), end="")


def _list_solvers() -> None:
    from ...plugins import PluginError
    from ...solvers.base import SOLVER
    from ..console import show_table, warn

    rows = []
    for name in SOLVER.names():
        try:
            solver = SOLVER.named(name).load()
        except PluginError as error:  # One broken package must not hide the rest.
            warn(str(error))
        else:
            rows.append([name, ", ".join(solver.losses), solver.paper])
    show_table(["name", "losses", "paper"], rows, left=3)
    print("For a method's parameters: adsg-bench solvers NAME")


def _describe_solver(name: str) -> None:
    """Print all that a solver's class says of itself."""
    from ...solvers.base import SOLVER

    solver = SOLVER.named(name).load()
    print(f"{solver.name or name}: {solver.paper}".removesuffix(": "))
    _print_text(vars(solver).get("__doc__"))
    print(f"\nLosses: {', '.join(solver.losses)}")
    if solver.cost:
        _print_text(f"Cost of a step: {solver.cost}")
    if not solver.model_fields:
        print("\nNo parameters.")
        return
    print("\nParameters, with their defaults:")
    described = solver.model_json_schema()["properties"]
    for key, field in solver.model_fields.items():
        default = "(required)" if field.is_required() else _as_yaml(field.get_default())
        line = f"  {key}: {default}"
        if "enum" in described[key]:
            line += f"   [{' | '.join(map(_as_yaml, described[key]['enum']))}]"
        print(line)
        _print_text(described[key].get("description"), indent=" " * 6)


def _as_yaml(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _print_text(text: str | None, indent: str = "") -> None:
    """Print a docstring at the terminal's width. Its formulas and examples keep their lines."""
    width = min(shutil.get_terminal_size((100, 0)).columns, 100)
    for number, paragraph in enumerate(inspect.cleandoc(text or "").split("\n\n")):
        if number:
            print()
        if paragraph.startswith(("    ", "```")):
            print(textwrap.indent(paragraph, indent))
            continue
        for item in re.split(r"\n(?=- )", paragraph):
            hanging = indent + "  " if item.startswith("- ") else indent
            words = " ".join(item.split())
            for line in textwrap.wrap(
                words, width, initial_indent=indent, subsequent_indent=hanging
            ):
                print(line)
