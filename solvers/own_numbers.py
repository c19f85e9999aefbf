"""A method can declare numbers of its own, and yield them in `Step.info`. Each becomes a column.

With `reports = ("move",)` and `counts = ("bits",)` in its class, it may yield
`Step(x, passes=1, info={"move": 0.3, "bits": 512})`.

- A name in `reports` is logged as it is, and may be NaN or infinite. The start has no value, and
  neither has a step that leaves it out. It can be a `y`, whose axis is logarithmic if the values
  are positive and span two decades.
- A name in `counts` is summed, as passes are. A step gives what it adds, which must be finite and
  not negative, and is 0 if it is left out. It can be a `y`, an `x` or a key of the budget.

An undeclared name or a bad value fails the trial at that step. A solver that lacks a name is left
out of the panel or table, which says so, and a claim about it is not testable.

A name must suit a Python variable, and cannot depend on the solver's parameters. It cannot be that
of a column or a logged measure, and one solver cannot report what another counts. Such a name is
ignored with a warning, and fails the trial of a step that gives it. However, a measure of yours
called `iterations` or `step_size` replaces the built-in methods' number.

A subclass of a built-in method inherits its names. If it has its own `iterate`, an inherited count
is empty from the first step that leaves it out.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ..plugins import Origin


class UnusableName(NamedTuple):
    """A declared name that has another meaning in a run, and so cannot be a column."""

    name: str
    verb: str
    """`reports` or `counts`."""
    cause: str

    def __str__(self) -> str:
        return f"{self.verb} {self.name!r}, but {self.cause}"


class OwnNumbers(NamedTuple):
    """The names that a solver's class declares."""

    reports: tuple[str, ...] = ()
    counts: tuple[str, ...] = ()
    ours: tuple[str, ...] = ()
    """Those of them that a built-in class has declared. A step may lack them, if it comes from a
    library or from a user's `iterate`."""

    @property
    def names(self) -> tuple[str, ...]:
        """The reported names, followed by the counted ones."""
        return *self.reports, *self.counts

    def declares(self, unusable: UnusableName) -> bool:
        """Return whether it has this `unusable` name under the same key."""
        return unusable.name in getattr(self, unusable.verb)

    def usable(self, unusable: Iterable[UnusableName]) -> "OwnNumbers":
        """Return the same without the `unusable` names."""
        left_out = [(entry.verb, entry.name) for entry in unusable]
        reports = tuple(name for name in self.reports if ("reports", name) not in left_out)
        counts = tuple(name for name in self.counts if ("counts", name) not in left_out)
        return self._replace(reports=reports, counts=counts)

    def without(self, names: list[str]) -> "OwnNumbers":
        """Return the same without these `names`, in any letter case."""
        left_out = [name.lower() for name in names]
        groups = []
        for group in self:
            groups.append(tuple(name for name in group if name.lower() not in left_out))
        return OwnNumbers(*groups)


def declared_by(solver_class: Any) -> OwnNumbers:
    """Return the names that a `solver_class` declares, or inherits."""
    reports, our_reports = _nearest_declaration(solver_class, "reports")
    counts, our_counts = _nearest_declaration(solver_class, "counts")
    ours = (*our_reports, *our_counts)
    if Origin.is_built_in(solver_class.iterate):
        return OwnNumbers(reports, counts, ours)
    # A user may report what the built-in base counts, or count what it reports.
    if our_counts and not our_reports:
        counts = ours = tuple(name for name in counts if name not in reports)
    if our_reports and not our_counts:
        reports = ours = tuple(name for name in reports if name not in counts)
    return OwnNumbers(reports, counts, ours)


def _nearest_declaration(solver_class: type, key: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names under a key, and the same again if a built-in class has listed them."""
    for base in solver_class.__mro__:
        names = vars(base).get(key)
        if isinstance(names, str):
            names = (names,)
        if isinstance(names, set | frozenset):
            names = sorted(names, key=str)
        # An older solver may have an attribute of this name for its own ends.
        if isinstance(names, tuple | list) and all(map(_is_a_name, names)):
            names = tuple(dict.fromkeys(names))
            return names, names if Origin.is_built_in(base) else ()
    return (), ()


def _is_a_name(name: Any) -> bool:
    return isinstance(name, str) and name.isidentifier()
