"""What a config can say under `figures`."""

# ruff: noqa: RUF012 - pydantic copies mutable defaults

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PositiveInt, model_validator

from ...schema.names import OneOrMore, as_list
from ...schema.selection import SWEPT_AXES, WORK, AnyCase, References, Selection, WorkUnit, XAxis
from .files import FileName
from .style import Label, Style

Limits = tuple[float | None, float | None]
AxisScale = Annotated[Literal["log", "linear"], AnyCase]


class View(Selection):
    """Panels of one kind, for the data sets, problems and solvers that it names."""

    kind: Annotated[Literal["curves", "sensitivity", "profile"], AnyCase] = "curves"
    """What the panels show."""
    x: XAxis | Annotated[list[XAxis], Field(min_length=1)] = "passes"
    """How work is counted: in `passes`, in `time`, or in a method's count such as `iterations`. A
    list gives a panel for each. `l1`, `l2`, `kappa` and `rows` make a sweep. `path_index`, with a
    unit of work as `y`, shows the cost of each λ of a path."""
    work: WorkUnit = "passes"
    """In a sweep, how the work to a `level` is counted."""
    parameter: OneOrMore = []
    """The parameters of a sensitivity figure. Default: all that are tuned or on a grid."""
    level: float | None = None
    """Show the work to reach this value of y, in a sweep, a sensitivity figure or a profile."""
    blocks: PositiveInt | None = None
    """Show passes as partial gradients of this many blocks: passes × rows × blocks."""
    zoom: bool = False
    """Leave the first twentieth of the run out of the y range."""
    band: bool = True
    """Draw the spread of the trials: a band from the 10th to the 90th percentile for curves, and
    bars from the least to the most for points."""
    xlim: Limits = (None, None)
    """The ends of the x axis, as `[lowest, highest]`. An end that is `null` follows the curves."""
    ylim: Limits = (None, None)
    """The ends of the y axis, in the form of `xlim`."""
    x_scale: AxisScale | None = None
    """The scale of the x axis. Default: `linear` for curves, and otherwise what suits the
    values."""
    log_x: bool = False
    """The same as `x_scale: log`."""
    y_scale: AxisScale | dict[str, AxisScale] = {}
    """The scale of the y axis, or one for each problem, as in `{ridge: linear}`. Default: `log` for
    an error."""
    xlabel: Label | None = None
    """The words on the x axis."""
    ylabel: Label | None = None
    """The words on the y axis."""

    @property
    def is_a_sweep(self) -> bool:
        """Whether its x is l1, l2, kappa or rows."""
        return any(x in SWEPT_AXES for x in as_list(self.x))

    @property
    def units(self) -> list[str]:
        if self.is_a_sweep:
            return [self.work]
        return super().units

    @property
    def reads_tuning(self) -> bool:
        return self.kind == "sensitivity"

    @property
    def lowest_level(self) -> float:
        return self.level or self.ylim[0] or 0.0

    def is_log_x(self, usually: bool = False) -> bool:
        """Return whether the x axis is logarithmic. Where no key says, it is as `usually`."""
        if self.x_scale:
            return self.x_scale == "log"
        return self.log_x or usually

    def fault_with_y(self, is_work: bool) -> str:
        if self.is_a_sweep:
            if is_work and self.level is not None:
                return f"y is what must get to the level, so write `work: {self.y}` in its place"
            return ""
        for x in as_list(self.x):
            if self.kind == "curves" and x == "path_index" and not is_work:
                return "x: path_index goes with y: passes, y: time, or a y that a method counts"
            if self.kind == "curves" and x != "path_index" and self.y in WORK:
                return f"x: path_index goes with y: {self.y}, and so do l1, l2, kappa and rows"
        if self.kind == "profile" and self.level is None and not is_work:
            return "a profile needs the value of y to be reached, such as level: 1e-4"
        if self.level is None:
            return ""
        return self._fault_with_levels([self.level], is_work)

    def _check_the_sweep(self) -> None:
        swept = next(x for x in as_list(self.x) if x in SWEPT_AXES)
        if self.kind != "curves" or self.parameter:
            raise ValueError(
                f"x: {swept} is that of the problems, and takes no kind or parameter. For a "
                f"solver's parameter of that name, write `kind: sensitivity, parameter: {swept}`"
            )
        if not all(x in SWEPT_AXES for x in as_list(self.x)):
            raise ValueError(f"x: {swept} cannot share a list with a unit of work; use `panels`")
        if self.blocks or self.zoom:
            raise ValueError(f"blocks and zoom go with curves against the work, not x: {swept}")

    @model_validator(mode="before")
    @classmethod
    def _work_given_as_y(cls, keys: Any) -> Any:
        """In a sweep, `y: time` with a level can only mean the time to that level."""
        if not isinstance(keys, dict) or keys.get("level") is None or "work" in keys:
            return keys
        x = keys.get("x")
        axes = x if isinstance(x, list) else [x]
        if str(keys.get("y")).lower() in WORK and any(str(x).lower() in SWEPT_AXES for x in axes):
            keys = dict(keys)
            keys["work"] = keys.pop("y")
        return keys

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        if self.is_a_sweep:
            self._check_the_sweep()
        if self.work != "passes" and not (self.is_a_sweep and self.level is not None):
            raise ValueError("work goes with a level, and with l1, l2, kappa or rows as x")
        on_a_path = "path_index" in as_list(self.x)
        if self.kind != "curves" and (on_a_path or self.blocks or self.zoom):
            raise ValueError("x: path_index, blocks and zoom go with kind: curves")
        if self.parameter and self.kind != "sensitivity":
            raise ValueError("parameter goes with kind: sensitivity")
        if self.level is not None and self.kind == "curves" and not self.is_a_sweep:
            raise ValueError(
                "level goes with kind: sensitivity or kind: profile, or with l1, l2, kappa or rows "
                "as x"
            )
        self._check_y()
        for low, high in (self.xlim, self.ylim):
            if low is not None and high is not None and low >= high:
                raise ValueError("the limits of an axis are [lowest, highest]")
        if self.level is not None:
            self._check_levels([self.level])
        return self


class Figure(View, Style):
    """A grid of panels, with a column for each data set and a row for each problem and x axis.

    With one data set the panels fill rows instead. Several readings stand side by side.
    """

    name: str = Field(min_length=1)
    """The start of the file name, as in `figures/NAME_DATA.pdf`."""
    file: FileName | None = None
    """A fixed file name: `main` gives `figures/main.pdf`, whatever the data is."""
    title: Label = ""
    """Printed above the panels."""
    average: Annotated[Literal["median", "mean"], AnyCase] = "median"
    """How the trials become one curve, or one point of a sweep."""
    columns: PositiveInt | None = None
    """Fill rows of this many panels, in place of the grid."""
    share_y: Annotated[Literal["row", "column", "all"], AnyCase] | None = None
    """The panels that get one y range, as far as they show the same measure on the same scale."""
    panels: list[View] = []
    """Unlike panels side by side, as in `[{y: test_loss}, {y: gap, x: time}]`. The shared keys and
    the keys of a panel then go into each entry, and not into the figure."""

    @property
    def views(self) -> list[View]:
        """Its `panels`, or the figure itself if it has none."""
        return self.panels or [self]

    def needs(self) -> set[str]:
        needs = super().needs()
        for panel in self.panels:
            needs |= panel.needs()
        return needs

    def references(self) -> References:
        references = super().references()
        references.solvers.update(self.lines)
        for panel in self.panels:
            for names, more in zip(references, panel.references(), strict=True):
                names.update(more)
        return references

    @model_validator(mode="after")
    def _panels_stand_alone(self) -> Self:
        if self.average == "mean" and any(view.kind != "curves" for view in self.views):
            raise ValueError("average: mean goes with kind: curves; the other kinds show medians")
        for key, field in View.model_fields.items():
            if self.panels and getattr(self, key) != field.default:
                raise ValueError(f"a figure with panels takes {key} in each panel")
        return self
