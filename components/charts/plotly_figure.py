"""A chart as the plain dictionaries that Plotly.js takes.

`plotly.graph_objects` would validate them at several times the cost of the solve. A test passes
every view's figures through it instead. assets/figure.js adds the size and the theme's colours.
"""

from base64 import b64encode
from functools import lru_cache
from html import escape
from typing import Any

import numpy as np

from components.charts.calendar_axis import calendar_ticks, date_words
from components.charts.line_labels import label_rows
from components.charts.spec import Axis, Chart, Numbers, Panel, Series
from components.markup import subscripted

Json = dict[str, Any]
Labels = dict[str, list[str]]

# Stands for the same attribute of the trace before. assets/charts.js fills it in.
DITTO = "ditto"
_FONT = "-apple-system, BlinkMacSystemFont, Segoe UI, Roboto, Noto Sans, Liberation Sans, Arial"
_FONT_SIZE = 12
_LETTER_WIDTH = 6.5  # pixels, on average, at that size
_WIDE_TICKS = 8e4  # an axis that reaches this may end on a number of six digits


@lru_cache(maxsize=256)
def _text(text: str) -> str:
    """Plotly reads tags in labels, so users' text is escaped."""
    return subscripted(escape(text, quote=False))


def _numbers(values: Numbers) -> bytes:
    # Seven digits are more than a screen shows, at half the bytes. Downloads keep them all.
    return np.asarray(values, "<f4").tobytes()


def _trace(series: Series, spatial: bool, scale: float) -> Json:
    color = series.color
    trace: Json = {
        "type": "scatter3d" if spatial else "scatter",
        "name": _text(series.name),
        "legendgroup": series.name or series.follows,
        "x": _numbers(series.x),
        "y": _numbers(series.y),
    }
    if spatial and series.z is not None:
        trace["z"] = _numbers(series.z)
    if not series.name:
        trace["hoverinfo"] = "skip"
    match series.kind:
        case "line":
            width = series.width * scale * (1 + spatial)
            trace |= {
                "mode": "lines",
                "line": {"color": color, "width": width, "dash": series.dash},
            }
        case "markers":
            marker = {
                "color": color,
                "symbol": series.symbol,
                "size": series.width * (2.5 if spatial else 5),
            }
            trace |= {"mode": "markers", "marker": marker | {"line": {"color": color, "width": 2}}}
            if not spatial:
                trace["cliponaxis"] = False
        case "band" | "area":
            if series.low is not None:
                trace["x"] = _numbers(np.concatenate([series.x, series.x[::-1]]))
                trace["y"] = _numbers(np.concatenate([series.y, series.low[::-1]]))
            trace |= {
                "mode": "none",
                "fill": "toself",
                "fillcolor": color,
                "opacity": series.opacity,
                "hoverinfo": "skip",
            }
        case "columns":
            trace |= {"type": "bar", "marker": {"color": color}}
            if len(series.x) > 1:
                trace["width"] = 0.94 * float(np.diff(series.x).min())
        case "bars":
            trace |= {"type": "bar", "orientation": "h", "marker": {"color": color}}
            trace["y"] = list(map(_text, series.labels))
    return trace


# Marks a moment on a path.
_DOT = _trace(Series("", [], [], "ink", "markers", width=2.6), False, 1.0)
_DOT |= {"x": [], "y": [], "xaxis": "x", "yaxis": "y"}


def _dated(series: Series, axis: Axis) -> Json:
    """The pointer shows a date in place of the model's time."""
    if not (axis.calendar and series.name and series.kind in ("line", "markers")):
        return {}
    return {"text": date_words(axis.calendar, series.x), "hovertemplate": "%{text}: %{y}"}


def _meta(series: Series, rows: list[str]) -> Json:
    """What the page's scripts read from a trace."""
    if not (series.label or series.sets):
        return {}
    return {"meta": {"label": [_text(row) for row in rows if row], "sets": series.sets}}


def _axis(axis: Axis, scale: float) -> Json:
    font = {"size": _FONT_SIZE * scale, "color": "muted"}
    result: Json = {
        "title": {"text": _text(axis.title), "standoff": 6 * scale, "font": font},
        "type": "log" if axis.log else "linear",
        "gridcolor": "grid",
        "linecolor": "faint",
        "showline": True,
        "zeroline": False,
        "exponentformat": "e",
        "minexponent": 5 if axis.log else 6,
        "separatethousands": True,
        "hoverformat": ",.3~r",
    }
    if axis.percent:
        result |= {"tickformat": ".6~p", "hoverformat": ".3~p"}
    if axis.calendar and axis.span:
        ticks = calendar_ticks(axis.calendar, *axis.span)
        labels = {"tickvals": [at for at, _ in ticks], "ticktext": [text for _, text in ticks]}
        result |= labels | {"tickangle": 0}
    if axis.span:
        result["range"] = np.log10(axis.span).tolist() if axis.log else list(map(float, axis.span))
    elif axis.from_zero and not axis.log:
        result["rangemode"] = "tozero"
    return result


def _bar_names(panel: Panel) -> list[str]:
    """From the bottom up."""
    bars = [series for series in panel.series if series.kind == "bars"]
    places = sorted((y, label) for bar in bars for y, label in zip(bar.y, bar.labels, strict=True))
    return [label for _, label in places]


def _add_panel(panel: Panel, suffix: str, layout: Json, scale: float) -> None:
    x, y = f"x{suffix}", f"y{suffix}"
    layout[f"xaxis{suffix}"] = _axis(panel.x, scale) | {"anchor": y}
    layout[f"yaxis{suffix}"] = _axis(panel.y, scale) | {"anchor": x}
    if not panel.x.log:
        layout[f"xaxis{suffix}"].pop("hoverformat")  # a time or a threshold needs all its digits
    if names := list(map(_text, _bar_names(panel))):
        categories = {"type": "category", "categoryarray": names, "dtick": 1, "title": {"text": ""}}
        layout[f"yaxis{suffix}"] |= categories
    label = {"showarrow": False, "yref": f"{y} domain", "y": 1}
    if panel.title:
        title = {"text": f"<b>{_text(panel.title)}</b>", "xref": f"{x} domain", "x": 0}
        layout["annotations"].append(label | title | {"xanchor": "left", "yanchor": "bottom"})
    for index, mark in enumerate(panel.marks):
        line = {"type": "line", "xref": x, "yref": f"{y} domain", "x0": mark.x, "x1": mark.x}
        look = {"color": "muted", "width": 1.2, "dash": "dot"}
        layout["shapes"].append(line | {"y0": 0, "y1": 1, "line": look})
        if mark.label:
            at = float(np.log10(mark.x)) if panel.x.log else mark.x
            low, high = panel.x.span or (0, np.inf)
            side = "right" if not panel.x.log and mark.x > low + 0.7 * (high - low) else "left"
            text = {"text": _text(mark.label), "xref": x, "x": at, "bgcolor": "card"}
            place = {"xanchor": side, "yanchor": "top", "yshift": -17 * scale * (index % 4)}
            layout["annotations"].append(label | text | place)


def _margin(chart: Chart, scale: float) -> Json:
    """Fixed, because quick drawing must know where the axes are."""
    names = [name for panel in chart.panels for name in _bar_names(panel)]
    top = np.fmax.reduce(np.concatenate([[0], *(series.y for series in chart.series)]))
    sides = {
        "l": max(
            [
                88 if top >= _WIDE_TICKS else 76,
                *(10 + _LETTER_WIDTH * len(name) for name in names),
            ]
        ),
        "r": 20,
        "t": 26 if any(panel.title for panel in chart.panels) else 8,
        "b": 40,
    }
    if chart.panels[0].z:
        sides |= {"t": 0, "b": 0}
    return {side: round(size * scale) for side, size in sides.items()} | {"autoexpand": False}


def _figure(chart: Chart, labels: Labels, scale: float) -> Json:
    click = chart.click or {}
    data: list[Json] = []
    layout: Json = {
        "annotations": [],
        "shapes": [],
        "barmode": "overlay",
        "showlegend": False,
        "margin": _margin(chart, scale),
        "paper_bgcolor": "card",
        "plot_bgcolor": "card",
        "font": {"family": _FONT, "size": _FONT_SIZE * scale, "color": "ink"},
        "hoverlabel": {"namelength": -1},
        "hoveranywhere": chart.timed,
        "clickanywhere": bool(click),
        "dragmode": False if click.get("dragged") else "zoom",
    }
    for number, panel in enumerate(chart.panels, start=1):
        suffix = str(number) if number > 1 else ""
        if panel.z:
            axes = {"xaxis": panel.x, "yaxis": panel.y, "zaxis": panel.z}
            camera = {"eye": {"x": 1.45, "y": 1.45, "z": 0.7}, "center": {"z": -0.15}}
            scene = {name: _axis(axis, scale) for name, axis in axes.items()}
            layout[f"scene{suffix}"] = scene | {"aspectmode": "cube", "camera": camera}
            layout["dragmode"] = "turntable"
            home = {"scene": f"scene{suffix}"}
        else:
            _add_panel(panel, suffix, layout, scale)
            home = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
        data += [
            _trace(series, panel.z is not None, scale)
            | home
            | _dated(series, panel.x)
            | _meta(series, labels[series.label])
            for series in panel.series
        ]
    return {"data": data, "layout": layout}


def _label_room(chart: Chart, labels: Labels, scale: float) -> int:
    """The margin that the lines' labels need; 0 where there are none, or too many to read."""
    if not chart.is_labelled:
        return 0
    longest = max(len(row) for rows in labels.values() for row in rows)
    return round((22 + _LETTER_WIDTH * longest) * scale)


def _packed(drawn: Json) -> Json:
    """Numbers go in Plotly's own packed form, and the times that most lines share go only once."""
    traces = drawn["data"]
    for trace, before in zip(traces[:0:-1], traces[-2::-1], strict=True):
        for key in ("x", "text"):
            if key in trace and trace[key] == before.get(key):
                trace[key] = DITTO
    for trace in traces:
        for key in "xyz":
            if isinstance(numbers := trace.get(key), bytes):
                trace[key] = {"dtype": "f4", "bdata": b64encode(numbers).decode()}
    return drawn


def for_browser(chart: Chart, scale: float = 1.0) -> Json:
    """The figure, with what assets/charts.js needs to lay it out and to answer the pointer.

    `scale` enlarges type and lines, for a projector.
    """
    labels = label_rows(chart)
    axes = [(a.title, a.log) for panel in chart.panels for a in (panel.x, panel.y, panel.z) if a]
    paths = (
        {"trace": at, "times": np.ascontiguousarray(series.times, np.float32)}
        for at, series in enumerate(chart.series)
        if series.times is not None
    )
    return {
        "id": chart.id,
        "description": f"{chart.title}. {chart.summary}",
        "figure": _packed(_figure(chart, labels, scale)),
        "panels": len(chart.panels),
        "columns": chart.columns,
        "scale": scale,
        "label_room": _label_room(chart, labels, scale),
        "click": chart.click,
        "timed": chart.timed,
        "path": next(paths, None),
        "dot": _DOT,
        # Zoom survives an update as long as the axes mean the same.
        "revision": repr(axes),
    }
