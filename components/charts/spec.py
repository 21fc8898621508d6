"""What a chart shows, whatever draws it. All text is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from models.base.arrays import Array

Kind = Literal["line", "markers", "band", "area", "columns", "bars"]
Dash = Literal["solid", "dash", "dot", "dashdot"]
Numbers = Array | Sequence[float]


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

    @classmethod
    def through(cls, name: str, points: Array, color: str, **look: Any) -> "Series":
        """From rows of x, y and perhaps z."""
        depth = points[:, 2] if points.shape[1] > 2 else None
        return cls(name, points[:, 0], points[:, 1], color, z=depth, **look)


@dataclass
class Axis:
    title: str
    log: bool = False
    span: tuple[float, float] | None = None
    from_zero: bool = False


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


@dataclass
class Chart:
    """`click` tells the page what a click in the plot means; see assets/charts.js."""

    id: str
    title: str
    summary: str
    panels: list[Panel]
    columns: int = 3
    size: Literal["full", "short", "strip", "half"] = "full"
    click: dict[str, Any] | None = None
