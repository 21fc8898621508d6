"""A panel of lines and bands as static SVG, for documents that must open without scripts."""

import numpy as np
from markupsafe import Markup

from components.charts import palette
from components.charts.spec import Numbers, Panel
from components.text.markup import render
from models.base.numbers import round_up, rounded

_WIDTH, _HEIGHT = 360, 200
_LEFT, _RIGHT, _TOP, _BOTTOM = 64, 346, 10, 164
_PRINTED = palette.THEMES["light"]
_DASHES = {"solid": "none", "dash": "7 4", "dot": "2 3", "dashdot": "8 3 2 3"}


def _ticks(top: float) -> list[float]:
    step = round_up(top / 5, (1, 2, 2.5, 5))
    return [step * count for count in range(int(np.ceil(top / step - 1e-9)) + 1 if top else 2)]


def panel_svg(panel: Panel, description: str) -> Markup:
    """Both axes are linear and begin at zero."""
    right = max(float(np.max(series.x)) for series in panel.series)
    y_ticks = _ticks(max(float(np.max(series.y)) for series in panel.series))

    def across(x: Numbers | float) -> np.ndarray:
        return np.round(_LEFT + np.asarray(x) / right * (_RIGHT - _LEFT), 1)

    def down(y: Numbers | float) -> np.ndarray:
        return np.round(_BOTTOM - np.asarray(y) / y_ticks[-1] * (_BOTTOM - _TOP), 1)

    shapes = []
    for series in panel.series:
        points = list(zip(across(series.x), down(series.y), strict=True))
        if series.low is not None:
            points += list(zip(across(series.x), down(series.low), strict=True))[::-1]
        shapes.append(
            {
                "name": series.name,
                "points": " ".join(f"{x},{y}" for x, y in points),
                "color": _PRINTED.get(series.color, series.color),
                "dash": _DASHES[series.dash],
                "filled": series.low is not None,
            }
        )
    return render(
        "chart.svg",
        size=(_WIDTH, _HEIGHT),
        box=(_LEFT, _RIGHT, _TOP, _BOTTOM),
        panel=panel,
        colors=_PRINTED,
        description=description,
        shapes=shapes,
        x_ticks=[(across(tick), rounded(tick)) for tick in _ticks(right) if tick <= right * 1.001],
        y_ticks=[(down(tick), rounded(tick)) for tick in y_ticks],
        marks=[across(mark.x) for mark in panel.marks],
    )
