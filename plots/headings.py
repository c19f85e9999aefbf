"""Where each heading and each note of a figure stands, so that it is said once.

What is the same in all panels stands under the title, what is the same down each column stands over
that column, and what is the same along each row stands beside that row.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from .layouts import Layout, Place
from .panels import Panel
from .text import joined, listing, separated

_OF_THE_PROBLEM = ("problem", "l1", "l2")
_MARKS = "†‡§¶"
"""There is no asterisk among them, since notes speak of F*."""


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
        return separated(self._notes, "; ")

    def _place_headings(self) -> None:
        topics = dict.fromkeys(topic for panel in self._cells.values() for topic in panel.headings)
        several_columns = len({column for _, column in self._cells}) > 1
        above = {}
        for topic in topics:
            texts = {place: panel.headings.get(topic, "") for place, panel in self._cells.items()}
            if several_columns and len(set(texts.values())) == 1:
                self.common = separated([self.common, *set(texts.values())], ", ")
            elif several_columns and _by_row(texts) and not _by_column(texts):
                for row, text in {row: text for (row, _), text in texts.items()}.items():
                    self.beside[row] = separated([self.beside.get(row, ""), text], ", ")
            else:
                above[topic] = texts
        for place in self._cells:
            self._place_above(place, above)

    def _place_above(self, place: Place, texts: dict[str, dict[Place, str]]) -> None:
        """A text that the panel above has too is not repeated, but a problem is given whole."""
        upper = place[0] - 1, place[1]
        new = {topic: its[place] for topic, its in texts.items() if its.get(upper) != its[place]}
        parts = [texts[topic] for topic in _OF_THE_PROBLEM if topic in texts]
        problem = separated([part[place] for part in parts], ", ")
        is_new = any(topic in new for topic in _OF_THE_PROBLEM)
        if not is_new and not all(map(_by_column, parts)):
            is_new = (
                self._cells[place].headings["problem"] != self._cells[upper].headings["problem"]
            )
        lines = [problem if is_new else "", new.get("reading", "")]
        self.above[place].title = new.get("data", "")
        self.above[place].lines = [line for line in lines if line]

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
            if len(its) == len(self._cells) > 1:
                self._notes.append(note)
            elif len(its) == 1 or self._is_about_a_columns_data(note, its):
                self.above[min(its)].notes.append(note)
            else:
                mark = next(marks)
                marked.append(joined(mark, " ", note))
                for place in its:
                    self.above[place].marks = f"{self.above[place].marks} {mark}".strip()
        self._notes += marked

    def _is_about_a_columns_data(self, note: str, places: list[Place]) -> bool:
        """Whether the places are one column, whose title names the data that the note is on."""
        column = {place: panel for place, panel in self._cells.items() if place[1] == places[0][1]}
        titles = {panel.headings["data"] for panel in column.values()}
        on_data = all(note == panel.case.caveat for panel in column.values())
        return on_data and len(titles) == 1 and set(places) == set(column)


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
