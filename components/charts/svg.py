"""A panel of lines, bands and points as static SVG, for documents that open without scripts."""

import itertools
from typing import Any

import numpy as np
from markupsafe import Markup

from components.charts import palette
from components.charts.calendar_axis import calendar_ticks
from components.charts.spec import Numbers, Panel, Series
from components.charts.ticks import scales, tick_text
from components.markup import render
from models.base.arrays import Array
from models.base.clock import Clock

_PRINTED = palette.THEMES["light"]
_DASHES = {"solid": "none", "dash": "7 4", "dot": "2 3", "dashdot": "8 3 2 3"}
_LETTER = 5.8  # the width of a letter, on the safe side
_LEGEND_ROW = 15
_LONGEST_NAME = 46


def _legend(series: list[Series], left: float, right: float) -> list[tuple[float, int, str]]:
    """Each name with its place across and its row."""
    places, x, row = [], left, 0
    for item in series:
        name = (
            item.name if len(item.name) <= _LONGEST_NAME else f"{item.name[: _LONGEST_NAME - 1]}…"
        )
        width = 36 + _LETTER * len(name)
        if x > left and x + width > right:
            x = left
            row += 1
        places.append((round(x, 1), row, name))
        x += width
    return places


def _shape(series: Series, x: Array, y: Array, low: Array | None) -> dict[str, Any]:
    points = list(zip(x.tolist(), y.tolist(), strict=True))
    if low is not None:
        points += list(zip(x.tolist(), low.tolist(), strict=True))[::-1]
    return {
        "kind": series.kind,
        "points": [point for point, _ in itertools.groupby(points) if np.isfinite(point).all()],
        "color": _PRINTED.get(series.color, series.color),
        "dash": _DASHES[series.dash],
        "width": series.width,
        "radius": 1.6 if len(points) > 80 else 1.5 * series.width,
        "open": "open" in series.symbol,
    }


def panel_svg(
    panel: Panel, description: str, size: tuple[int, int], clock: Clock | None = None
) -> Markup:
    """Both axes are linear, and hold zero. With a `clock`, x is time and ends with the series."""
    x_scale, y_scale = scales(panel)
    if clock:
        x_scale = x_scale._replace(high=max(float(np.max(series.x)) for series in panel.series))
    x_ticks = [(x, tick_text(panel.x, x)) for x in x_scale.places if x <= x_scale.high * 1.001]
    dated = calendar_ticks(clock, 0, x_scale.high) if clock else []
    y_ticks = [(y, tick_text(panel.y, y)) for y in y_scale.places]
    left = round(32 + _LETTER * max(len(text) for _, text in y_ticks))
    right, top = size[0] - 24, 10
    bottom = size[1] - (22 if dated else 36)

    def across(x: Numbers | float) -> Array:
        share = (np.asarray(x) - x_scale.low) / (x_scale.high - x_scale.low)
        return np.round(left + share * (right - left), 1)

    def down(y: Numbers | float) -> Array:
        share = (np.asarray(y) - y_scale.low) / (y_scale.high - y_scale.low)
        return np.round(bottom - share * (bottom - top), 1)

    shapes = [
        _shape(item, across(item.x), down(item.y), None if item.low is None else down(item.low))
        for item in panel.series
    ]
    legend = _legend(panel.series, left if size[0] > 500 else 8, size[0])
    return render(
        "chart.svg",
        size=(size[0], size[1] + _LEGEND_ROW * (legend[-1][1] + 1)),
        box=(left, right, top, bottom),
        origin=(across(0), down(0)),
        titles=("" if dated else panel.x.title, panel.y.title),
        colors=_PRINTED,
        description=description,
        shapes=shapes,
        legend=[(x, size[1] + 6 + _LEGEND_ROW * row, name) for x, row, name in legend],
        x_ticks=[(across(x), text) for x, text in dated or x_ticks],
        y_ticks=[(down(y), text) for y, text in y_ticks],
        marks=[across(mark.x) for mark in panel.marks],
    )
