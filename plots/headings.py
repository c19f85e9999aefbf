"""Where each heading and each note of a figure stands, so that it is said once.

What is the same in all panels stands under the title, what is the same down each column stands over
that column, and what is the same along each row stands beside that row.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from .layouts import Layout, Place
from .panels import Panel
from .text import joined, listing

_MARKS = "*†‡§¶"


@dataclass
class Heading:
    """What stands above one panel, and in its corner."""

    title: str = ""
    lines: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    marks: str = ""
    """They refer to the figure's note."""


class Headings:
    """The texts of a figure by their places. No style takes away a note."""

    def __init__(self, layout: Layout) -> None:
        self._cells = layout.cells
        self.above = {place: Heading() for place in layout.cells}
        self.beside: dict[int, str] = {}
        """By row."""
        self.common = ""
        """The heading of all panels."""
        self._notes = [layout.warning] if layout.warning else []
        if layout.figure.headings:
            self._place_headings()
        self._place_notes()

    @property
    def note(self) -> str:
        """The one note of the whole figure."""
        return _in_a_row(self._notes, "; ")

    def _place_headings(self) -> None:
        topics = dict.fromkeys(topic for panel in self._cells.values() for topic in panel.headings)
        several_columns = len({column for _, column in self._cells}) > 1
        for topic in topics:
            texts = {place: panel.headings.get(topic, "") for place, panel in self._cells.items()}
            if several_columns and len(set(texts.values())) == 1:
                self.common = _in_a_row([self.common, *set(texts.values())], ", ")
            elif several_columns and _by_row(texts) and not _by_column(texts):
                for row, text in {row: text for (row, _), text in texts.items()}.items():
                    self.beside[row] = _in_a_row([self.beside.get(row, ""), text], ", ")
            else:
                self._place_above(topic, texts)

    def _place_above(self, topic: str, texts: dict[Place, str]) -> None:
        """A text that the panel above has too is not repeated."""
        for (row, column), text in texts.items():
            if not text or texts.get((row - 1, column)) == text:
                continue
            heading = self.above[row, column]
            if topic == "data":
                heading.title = text
            elif topic == "reading" or not heading.lines:
                heading.lines.append(text)
            else:
                heading.lines[-1] = _in_a_row([heading.lines[-1], text], ", ")

    def _place_notes(self) -> None:
        on_all_data, said = _stand_ins(list(self._cells.values()))
        places: dict[str, list[Place]] = {}
        for place, panel in self._cells.items():
            for note in panel.notes():
                if note not in said:
                    places.setdefault(note, []).append(place)
        self._notes += [on_all_data] if on_all_data else []
        marks, marked = _marks(), []
        for note, its in places.items():
            column = [place for place in self._cells if place[1] == its[0][1]]
            if len(its) == len(self._cells) > 1:
                self._notes.append(note)
            elif len(its) == 1 or set(its) == set(column):
                self.above[min(its)].notes.append(note)
            else:
                mark = next(marks)
                marked.append(joined(mark, " ", note))
                for place in its:
                    self.above[place].marks = f"{self.above[place].marks} {mark}".strip()
        self._notes += marked


def _stand_ins(panels: list[Panel]) -> tuple[str, set[str]]:
    """One note if all data sets are stand-ins of one kind, and the notes that it replaces."""
    cases = [case for panel in panels for case in panel.cases]
    roles = list(dict.fromkeys(case.role for case in cases))
    alike = all(case.stand_in and case.kind == cases[0].kind for case in cases)
    if len(roles) == 1 or not alike or any(case.role == case.dataset for case in cases):
        return "", set()
    return f"{cases[0].kind}s for {listing(roles)}", {case.caveat for case in cases}


def _marks() -> Iterator[str]:
    times = 1
    while True:
        yield from (mark * times for mark in _MARKS)
        times += 1


def _by_row(texts: dict[Place, str]) -> bool:
    return _is_decided_by(texts, lambda place: place[0])


def _by_column(texts: dict[Place, str]) -> bool:
    return _is_decided_by(texts, lambda place: place[1])


def _is_decided_by(texts: dict[Place, str], line_of: Callable[[Place], int]) -> bool:
    """Whether the panels of each row, or of each column, all have one text."""
    pairs = {(line_of(place), text) for place, text in texts.items()}
    return len(pairs) == len(set(map(line_of, texts)))


def _in_a_row(texts: list[str], separator: str) -> str:
    parts = [part for text in texts if text for part in (separator, text)]
    return joined(*parts[1:])
