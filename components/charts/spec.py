"""What a chart shows, whatever draws it. All text is plain text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from models.base.arrays import Array
from models.base.clock import Clock

Kind = Literal["line", "markers", "band", "area", "columns", "bars"]
Dash = Literal["solid", "dash", "dot", "dashdot"]
Numbers = Array | Sequence[float]

MOST_LABELS = 8


@dataclass
class Series:
    """A "band" lies between `low` and `y`. "bars" lie along x, one for each of `labels`.

    Series with one name share an entry in the legend; an unnamed one has none, and is left out of
    the table. NaN makes a gap in a line.
    """

    name: str
    x: Numbers
    y: Numbers
    color: str = "ink"
    kind: Kind = "line"
    dash: Dash = "solid"
    width: float = 2.0
    opacity: float = 0.17  # of a band or an area
    symbol: str = "circle"
    low: Numbers | None = None
    z: Numbers | None = None
    labels: Sequence[str] = ()
    follows: str = ""  # the name of the series with which an unnamed one is hidden
    tabulated: bool = True
    listed: bool = True  # in the legend
    label: str = ""  # a short name to write at the line's right end, where there is room
    sets: Mapping[str, str] | None = None  # the link's fields that a click on the line sets
    times: Numbers | None = None  # of a path's points, to mark the moment that is pointed at

    @classmethod
    def through(cls, name: str, points: Array, color: str, **look: Any) -> "Series":
        """From rows of x, y and perhaps z."""
        depth = points[:, 2] if points.shape[1] > 2 else None
        return cls(name, points[:, 0], points[:, 1], color, z=depth, **look)

    def scaled(self, factor: float) -> "Series":
        """With every coordinate in another unit."""
        z = None if self.z is None else np.multiply(self.z, factor)
        return replace(self, x=np.multiply(self.x, factor), y=np.multiply(self.y, factor), z=z)


@dataclass
class Axis:
    title: str
    log: bool = False
    span: tuple[float, float] | None = None
    from_zero: bool = False
    percent: bool = False  # the values are shares
    calendar: Clock | None = None  # the values are model time, to be read as dates


@dataclass
class Mark:
    """A labelled vertical line."""

    x: float
    label: str


@dataclass
class Panel:
    x: Axis
    y: Axis
    series: list[Series]
    title: str = ""
    marks: list[Mark] = field(default_factory=list)
    z: Axis | None = None


@dataclass(frozen=True)
class Shortcut:
    """A button beside a chart's title that sets `fields` of the link. A switch has `chosen`."""

    text: str
    meaning: str
    fields: Mapping[str, str]
    chosen: bool | None = None


@dataclass
class Chart:
    """`figures` are named numbers that the chart explains. `timed` says that x is the time.

    `click` says what a click in the plot means. `{"start": axes, "factor": people}` adds a
    start to the phase portrait. `{"set": fields}` sets those fields to x and y, where
    `"scale": (x, values)` converts x first. With `"dragged": True` a drag does so too.
    """

    id: str
    title: str
    summary: str
    panels: list[Panel]
    columns: int = 3
    size: Literal["full", "short", "strip", "half", "tile"] = "full"
    click: dict[str, Any] | None = None
    shortcuts: Sequence[Shortcut] = ()
    figures: Sequence[tuple[str, str]] = ()
    timed: bool = False

    @property
    def series(self) -> list[Series]:
        return [series for panel in self.panels for series in panel.series]

    @property
    def is_labelled(self) -> bool:
        """Whether its lines have labels, and few enough of them to read."""
        most = max(sum(bool(series.label) for series in panel.series) for panel in self.panels)
        return 0 < most <= MOST_LABELS and not any(panel.y.log for panel in self.panels)

    def legend(self) -> list[Series]:
        """The first series of each name, with the scenario's own and the faint ones last."""
        named: dict[str, Series] = {}
        for series in self.series:
            if series.name and series.listed:
                named.setdefault(series.name, series)
        return sorted(
            named.values(), key=lambda s: (s.color == "faint", s.name.startswith("This scenario"))
        )
