"""Notices, progress and tables, for a terminal and for a log alike."""

import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO

from rich import box
from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    SpinnerColumn,
    TextColumn,
    TimeRemainingColumn,
)
from rich.table import Table

_SECONDS_BETWEEN_LINES = 30


def notice(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def warn(text: str) -> None:
    notice(f"warning: {text}")


def show_table(
    heads: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1, notes: Sequence[str] = ()
) -> None:
    """Print a table whose first `left` columns are words, and the rest figures."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, head in enumerate(heads):
        table.add_column(head, justify="left" if index < left else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    # Words can wrap to fit a terminal, but figures folded over two lines are unreadable.
    console = _console(sys.stdout, wrap=left == len(heads))
    with console.capture() as drawn:
        console.print(table)
    lines = [line.rstrip() for line in drawn.get().splitlines()]
    print(*lines, *notes, "", sep="\n")


@contextmanager
def progress(what: str, total: int, done: int = 0) -> Iterator[Callable[[], None]]:
    """A bar in a terminal, and a line now and then in a log. Gives the call that advances it."""
    console = _console(sys.stderr, wrap=True)
    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
    )
    bar = Progress(
        *columns,
        TimeRemainingColumn(elapsed_when_finished=True),
        speed_estimate_period=math.inf,
        console=console,
        disable=not console.is_terminal,
        redirect_stdout=False,
        refresh_per_second=2,  # drawing competes with a trial on the clock
    )
    task = bar.add_task(what, total=total, completed=done)
    said = -math.inf

    def advance(steps: int = 1) -> None:
        nonlocal done, said
        done += steps
        bar.advance(task, steps)
        if bar.disable and (done == total or time.monotonic() > said + _SECONDS_BETWEEN_LINES):
            said = time.monotonic()
            notice(f"{what}: {done}/{total}")

    advance(0)
    with bar:
        yield advance


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def size(count: float) -> str:
    """A number of bytes."""
    for unit, scale in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if count >= scale:
            return f"{count / scale:,.1f} {unit}"
    return f"{count / 1e3:.0f} kB"


def _console(stream: TextIO, wrap: bool) -> Console:
    # In a pipe nothing is wrapped or cut, so that a row stays one line.
    width = None if wrap and stream.isatty() else 1000
    return Console(file=stream, width=width, markup=False, emoji=False, highlight=False)
