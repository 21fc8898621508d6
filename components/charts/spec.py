"""What a chart shows, whatever draws it. All text is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from models.arrays import Array

Kind = Literal["line", "markers", "arrows", "band", "area", "columns", "bars"]
Numbers = Array | Sequence[float]


@dataclass
class Series:
    """A "band" lies between `low` and `y`. "bars" lie along x, one for each of `labels`.

    "arrows" takes points in pairs and puts a head on the second. Series with one name share an
    entry in the legend; an unnamed one has none, and is left out of the table.
    """

    name: str
    x: Numbers
    y: Numbers
    color: str = "ink"
    kind: Kind = "line"
    dash: Literal["solid", "dash", "dot", "dashdot"] = "solid"
    width: float = 2.0
    symbol: str = "circle"
    low: Numbers | None = None
    z: Numbers | None = None
    labels: Sequence[str] = ()
    follows: str = ""  # the name of the series with which an unnamed one is hidden
    tabulated: bool = True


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
