"""A chart as the plain dictionaries that Plotly.js takes.

`plotly.graph_objects` would validate them at several times the cost of the solve. A test passes
every view's figures through it instead. The browser adds the theme and lays out the panels.
"""

from html import escape
from typing import Any

import numpy as np

from components.charts.spec import Axis, Chart, Numbers, Panel, Series
from components.text.markup import subscripted

Json = dict[str, Any]


def _text(text: str) -> str:
    """Plotly reads tags in labels, so users' text is escaped."""
    return subscripted(escape(text, quote=False))


def _numbers(values: Numbers) -> Any:
    # Seven digits are more than a screen shows, at half the bytes. Downloads keep them all.
    return np.ascontiguousarray(values, dtype=np.float32)


def _trace(series: Series, spatial: bool) -> Json:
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
            trace |= {
                "mode": "lines",
                "line": {
                    "color": color,
                    "width": series.width * (1 + spatial),
                    "dash": series.dash,
                },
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


def _axis(axis: Axis) -> Json:
    result: Json = {"title": {"text": _text(axis.title)}, "type": "log" if axis.log else "linear"}
    if axis.span:
        result["range"] = np.log10(axis.span).tolist() if axis.log else list(map(float, axis.span))
    elif axis.from_zero and not axis.log:
        result["rangemode"] = "tozero"
    return result


def _place(panel: Panel, suffix: str, layout: Json) -> None:
    x, y = f"x{suffix}", f"y{suffix}"
    layout[f"xaxis{suffix}"] = _axis(panel.x) | {"anchor": y}
    layout[f"yaxis{suffix}"] = _axis(panel.y) | {"anchor": x}
    if bars := [series for series in panel.series if series.kind == "bars"]:
        places = sorted(
            (y, label) for bar in bars for y, label in zip(bar.y, bar.labels, strict=True)
        )
        order = [_text(label) for _, label in places]
        layout[f"yaxis{suffix}"] |= {"type": "category", "categoryarray": order, "dtick": 1}
    label = {"showarrow": False, "yref": f"{y} domain", "y": 1}
    if panel.title:
        title = {"text": f"<b>{_text(panel.title)}</b>", "xref": f"{x} domain", "x": 0}
        layout["annotations"].append(label | title | {"xanchor": "left", "yanchor": "bottom"})
    for index, mark in enumerate(panel.marks):
        line = {"type": "line", "xref": x, "yref": f"{y} domain", "x0": mark.x, "x1": mark.x}
        layout["shapes"].append(
            line | {"y0": 0, "y1": 1, "line": {"color": "muted", "width": 1.2, "dash": "dot"}}
        )
        if mark.label:
            at = float(np.log10(mark.x)) if panel.x.log else mark.x
            low, high = panel.x.span or (0, np.inf)
            side = "right" if not panel.x.log and mark.x > low + 0.7 * (high - low) else "left"
            text = {"text": _text(mark.label), "xref": x, "x": at, "yshift": -17 * (index % 4)}
            layout["annotations"].append(label | text | {"xanchor": side, "yanchor": "top"})


def figure(chart: Chart) -> Json:
    data: list[Json] = []
    layout: Json = {"annotations": [], "shapes": [], "barmode": "overlay"}
    for number, panel in enumerate(chart.panels, start=1):
        suffix = str(number) if number > 1 else ""
        if panel.z:
            axes = {"xaxis": panel.x, "yaxis": panel.y, "zaxis": panel.z}
            layout[f"scene{suffix}"] = {name: _axis(axis) for name, axis in axes.items()}
            home = {"scene": f"scene{suffix}"}
        else:
            _place(panel, suffix, layout)
            home = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
        data += [_trace(series, panel.z is not None) | home for series in panel.series]
    return {"data": data, "layout": layout}


def for_browser(chart: Chart) -> Json:
    """The figure, with what the page needs to draw its legend, caption and tools."""
    legend: dict[str, Json] = {}
    for series in (series for panel in chart.panels for series in panel.series if series.name):
        look = {
            "color": series.color,
            "kind": series.kind,
            "dash": series.dash,
            "symbol": series.symbol,
        }
        legend.setdefault(series.name, {"group": series.name, "html": _text(series.name), **look})
    axes = [(a.title, a.log) for panel in chart.panels for a in (panel.x, panel.y, panel.z) if a]
    return {
        "id": chart.id,
        "title": chart.title,
        "figure": figure(chart),
        "legend": sorted(
            legend.values(), key=lambda item: item["group"].startswith("This scenario")
        ),
        "panels": len(chart.panels),
        "titled": any(panel.title for panel in chart.panels),
        "columns": chart.columns,
        "size": chart.size,
        "click": chart.click,
        # Zoom survives an update as long as the axes mean the same.
        "revision": repr(axes),
    }
