"""What a config can say about the look of its figures. Matplotlib is imported only to check it."""

# ruff: noqa: RUF012 - pydantic copies mutable defaults

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, field_validator

from ...schema.selection import AnyCase, Keys
from ..text import MathText, one_line

DASHES: dict[str, tuple[float, ...]] = {
    "solid": (),
    "dashed": (4, 1.5),
    "dashdot": (5, 1.2, 1, 1.2),
    "dotted": (1, 1.2),
}
_SHORT_FOR = {"-": "solid", "--": "dashed", "-.": "dashdot", ":": "dotted"}
_BEFORE_A_COMMENT = re.compile(r'(?:[^#"]|"[^"]*")*')

Inches = Annotated[float, Field(ge=0.5, le=50)]
LegendPlace = Literal[
    "below",
    "above",
    "right",
    "none",
    "best",
    "upper right",
    "upper left",
    "lower left",
    "lower right",
]


class Math(Keys):
    r"""A label with mathematics in it, for a `title`, `xlabel`, `ylabel` or an entry of `labels`.

    All other text is printed as it is written, dollar signs included. Write
    `{math: 'SVRG, $\eta = 1/L$'}`, in single quotes. Without dollar signs the whole text is one
    formula. It must be one that matplotlib can draw. It goes into LaTeX tables too, but the
    report's tables show its source.
    """

    math: str = Field(min_length=1)
    """Text with formulas between dollar signs, or one formula without them."""

    @property
    def text(self) -> MathText:
        """The label as figures and tables print it."""
        return MathText.of(self.math)

    @field_validator("math")
    @classmethod
    def _can_be_drawn(cls, math: str) -> str:
        from matplotlib.mathtext import MathTextParser

        if one_line(math) != math:
            raise ValueError("write mathematics on one line and in single quotes, as in '$\\tau$'")
        text = MathText.of(math)
        if len(text.pieces()) % 2 == 0:
            raise ValueError("a dollar sign is not closed; write \\$ for the sign itself")
        try:
            MathTextParser("path").parse(text)
        except ValueError as error:
            last_line = str(error).split("\n")[-1]
            cause = re.sub(r"^\w+Exception: |, found .*| *\(at char.*", "", last_line)
            raise ValueError(f"matplotlib cannot draw the mathematics {math}: {cause}") from None
        return math


Label = str | Math


class LineKeys(Keys):
    """How one solver's curves look."""

    color: str | None = None
    """Any colour of matplotlib, such as `black`, `tab:blue` or `'#0072B2'`."""
    dashes: Literal["solid", "dashed", "dashdot", "dotted"] | list[PositiveFloat] | None = None
    """A name, or the lengths of dashes and gaps in turn, such as `[4, 2]`."""
    marker: str | None = None
    """A marker of matplotlib, such as `o`, `s` or `'^'`, or `none`."""
    fill: Literal["full", "none", "left"] | None = None
    """How much of the marker is filled."""
    width: PositiveFloat | None = None
    """The width of the line, in points."""

    @field_validator("dashes", mode="before")
    @classmethod
    def _pattern(cls, dashes: Any) -> Any:
        if isinstance(dashes, list) and len(dashes) % 2:
            raise ValueError("dashes are pairs of a length and a gap, such as [4, 2]")
        if isinstance(dashes, str):
            return _SHORT_FOR.get(dashes, dashes)
        return dashes

    @field_validator("color")
    @classmethod
    def _is_colour(cls, colour: str | None) -> str:
        from matplotlib.colors import is_color_like

        if colour is None:
            raise ValueError("color has no value; put a code such as '#0072B2' in quotes")
        if not is_color_like(colour):
            raise ValueError(f"{colour!r} is not a colour; write black, tab:blue or '#0072B2'")
        return colour

    @field_validator("marker")
    @classmethod
    def _is_marker(cls, marker: str | None) -> str | None:
        from matplotlib.markers import MarkerStyle

        if marker is not None and marker not in MarkerStyle.markers:
            raise ValueError(f"{marker!r} is not a marker; some are o s D d ^ v < > p P h and none")
        return marker


def _none_for_false(place: Any) -> Any:
    if place is False:
        return "none"
    return place


class Style(Keys):
    r"""The look of figures. These keys go into one figure, or under the config's `style` for all.

    ```yaml
    style:
      font: serif
      formats: [pdf]
      labels: {svrg: SVRG, step_scale: {math: '\eta L'}}
    ```

    A figure's keys override those of `style`. Keys such as `font` override `rc`, which overrides
    the style file. The commands ignore a `matplotlibrc`, so that a folder looks the same on every
    machine, and `text.usetex` is always off. The pictures of tables take their font, formats,
    labels and settings of matplotlib from `style`.
    """

    size: tuple[Inches, Inches] | None = None
    """`[width, height]` in inches, which is exact in every format. By default four columns are 7.2
    inches wide."""
    font: str | None = None
    """`sans-serif` (the default), `serif`, which suits Times, or the name of an installed font.
    Fonts are embedded as TrueType."""
    font_size: Annotated[float, Field(ge=3, le=72)] | None = None
    """The size of the axes' labels, in points. Ticks and notes are a sixth smaller. Default: 8."""
    legend: Annotated[LegendPlace, AnyCase, BeforeValidator(_none_for_false)] = "below"
    """Where the legend stands. `best` and the corners are inside the first panel."""
    headings: bool = True
    """Whether the data, the problem and the reading are named at the panels."""
    trials_line: bool = True
    """Whether a line says how many trials there were, and what the band shows."""
    formats: Annotated[
        list[Annotated[Literal["png", "pdf", "svg"], AnyCase]], Field(min_length=1)
    ] = ["png", "pdf"]
    """A list of the files to write. Default: `[png, pdf]`."""
    lines: dict[str, LineKeys] = {}
    """The look of each solver's curves, by its label, as in `{SVRG: {color: black}}`."""
    labels: dict[str, Label] = {}
    """What to print for a solver, data set, problem, reading, measure or parameter, by its name."""
    style_file: str | None = None
    """A matplotlib style file, or the name of one of matplotlib's own. The results keep its
    settings."""
    rc: dict[str, Any] = {}
    """Settings of matplotlib, such as `{savefig.dpi: 600}`."""

    @field_validator("rc")
    @classmethod
    def _are_settings(cls, rc: dict[str, Any]) -> dict[str, Any]:
        return _checked(rc, "rc")

    def located(self, folder: Path) -> Self:
        """Return a copy that holds the settings of its style file, and so needs the file no more.

        `folder` is where a relative path starts.
        """
        if self.style_file is None:
            return self
        rc = _read_style_file(self.style_file, folder) | self.rc
        return self.model_copy(update={"style_file": None, "rc": rc})

    def over(self, defaults: "Style") -> Self:
        """Return a copy that takes from `defaults` whatever it does not set itself."""
        changes = {}
        for key in defaults.model_fields_set - self.model_fields_set:
            changes[key] = getattr(defaults, key)
        lines = dict(defaults.lines)
        for label, line in self.lines.items():
            own_keys = line.model_dump(exclude_unset=True)
            lines[label] = lines.get(label, line).model_copy(update=own_keys)
        changes["lines"] = lines
        changes["labels"] = defaults.labels | self.labels
        changes["rc"] = defaults.rc | self.rc
        return self.model_copy(update=changes)


def _read_style_file(name: str, folder: Path) -> dict[str, Any]:
    import matplotlib

    path = folder / Path(name).expanduser()
    shipped = Path(matplotlib.get_data_path(), "stylelib", f"{name}.mplstyle")
    if shipped.is_file() and not path.is_file():
        path = shipped
    try:
        text = path.read_bytes()
    except OSError as error:
        raise ValueError(f"the style file {path} cannot be read: {error.strerror}") from None
    settings = {}
    for number, line in enumerate(text.decode("utf-8-sig", errors="replace").splitlines(), 1):
        key, colon, value = _BEFORE_A_COMMENT.findall(line)[0].partition(":")
        if key.strip() and not colon:
            raise ValueError(f"{path}, line {number}: a setting is written as `key: value`")
        if colon:
            settings[key.strip()] = re.sub(r'^"(.*)"$', r"\1", value.strip())
    return _checked(settings, str(path))


def _checked(settings: dict[str, Any], where: str) -> dict[str, Any]:
    if not settings:
        return settings
    from matplotlib import RcParams

    for key, value in settings.items():
        if key not in RcParams.validate:
            raise ValueError(f"{where}: matplotlib has no setting {key!r}")
        try:
            RcParams.validate[key](value)
        except (ValueError, TypeError) as error:
            raise ValueError(f"{where}: {key}: {error}") from None
    return settings
