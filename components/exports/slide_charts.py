"""A briefing's picture as PowerPoint's own kind of chart, whose data and look can be edited."""

import io
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import xlsxwriter
from pptx.chart.data import XyChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
)
from pptx.enum.dml import MSO_LINE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from components.charts import palette
from components.charts.spec import Series
from components.charts.ticks import Scale, scales
from components.views.briefing.parts import Picture
from models.base.arrays import Array
from models.base.numbers import round_up

_DASHES = {
    "solid": MSO_LINE.SOLID,
    "dash": MSO_LINE.DASH,
    "dot": MSO_LINE.SQUARE_DOT,
    "dashdot": MSO_LINE.DASH_DOT,
}
_MOST_POINTS = 1_000
_FIRST_DAY = date(1899, 12, 30)  # from which spreadsheets count


def color(name: str) -> RGBColor:
    return RGBColor.from_string(palette.THEMES["light"].get(name, name).removeprefix("#"))


class _ChartData(XyChartData):
    """The library's own workbook would take a series named "=1+1" for a formula."""

    @property
    def xlsx_blob(self) -> bytes:
        file = io.BytesIO()
        with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            row = 0
            for series in self:  # laid out as the chart's references expect
                sheet.write_string(row, 1, series.name)
                sheet.write_column(row + 1, 0, series.x_values)
                sheet.write_column(row + 1, 1, series.y_values)
                row += len(series) + 2
        return file.getvalue()


class _Across:
    """The x axis. A calendar is given in years, or over a short period as dates."""

    def __init__(self, picture: Picture, scale: Scale) -> None:
        self.scale, self.format, self.title = scale, _number_format(scale), picture.panel.x.title
        self.origin, self.factor = 0.0, 1.0
        clock = picture.clock
        if clock is None:
            return
        end = max(float(np.max(series.x)) for series in picture.panel.series)
        self.scale = scale._replace(high=end)
        first, last = clock.date_at(0), clock.date_at(end)
        if first is None or last is None:
            return
        self.title = ""
        if clock.years(end) > 3 or first.year < 1901:
            new_year = clock.time_of(date(first.year, 1, 1))
            self.origin, self.factor = first.year - clock.years(new_year), clock.years(1)
            step = max(1, round_up(clock.years(end) / 12, (1, 2, 5)))
            self.scale = Scale(first.year, self.origin + clock.years(end), step)
            self.format = "0"
        else:
            days = max((last - first).days, 1)
            self.origin, self.factor = (first - _FIRST_DAY).days, days / end
            self.scale = Scale(self.origin, self.origin + days, days // 6 + 1)
            self.format = "d mmm yyyy"

    def __call__(self, x: Any) -> Array:
        return self.origin + self.factor * np.asarray(x, dtype=float)


def _number_format(scale: Scale, percent: bool = False) -> str:
    decimals = max(0, -int(np.floor(np.log10(scale.step * (100 if percent else 1)) + 1e-9)))
    if decimals > 6:
        return "0.0E+00"
    return "#,##0" + ("." + "0" * decimals if decimals else "") + ("%" if percent else "")


def _drawn(picture: Picture, upward: Scale) -> list[Series]:
    """A scatter chart cannot shade, so a band becomes its two edges. Marks become lines too."""
    drawn = []
    for series in picture.panel.series:
        if series.low is None:
            drawn.append(series)
            continue
        for name, edge in ((series.name, series.y), (f"{series.name}, lower end", series.low)):
            listed = edge is series.y
            drawn.append(
                Series(name, series.x, edge, series.color, dash="dot", width=1, listed=listed)
            )
    for x in dict.fromkeys(mark.x for mark in picture.panel.marks):
        ends = [upward.low, upward.high]
        drawn.append(
            Series("Intervention", [x, x], ends, "muted", dash="dot", width=1, listed=False)
        )
    # LibreOffice loses every series that is shorter than a later one.
    return sorted(_on_one_grid(drawn), key=lambda series: -len(series.x))


def _on_one_grid(drawn: list[Series]) -> list[Series]:
    """Curves get the same times, which also makes their data easier to work with."""
    curves = [at for at, each in enumerate(drawn) if each.kind == "line" and len(each.x) > 20]
    if not curves:
        return drawn
    grid = np.unique(np.concatenate([drawn[at].x for at in curves]))
    grid = grid[np.unique(np.linspace(0, len(grid) - 1, _MOST_POINTS).astype(int))]
    return [
        replace(each, x=grid, y=np.interp(grid, each.x, each.y)) if at in curves else each
        for at, each in enumerate(drawn)
    ]


def _style_series(shown: Any, series: Series) -> None:
    if series.kind == "markers":
        shown.format.line.fill.background()
        shown.marker.style = (
            XL_MARKER_STYLE.DIAMOND if "open" in series.symbol else XL_MARKER_STYLE.CIRCLE
        )
        shown.marker.size = round(2 + 3 * series.width) if len(series.x) < 40 else 4
        shown.marker.format.fill.solid()
        shown.marker.format.fill.fore_color.rgb = color(series.color)
        shown.marker.format.line.color.rgb = color(series.color)
        return
    shown.smooth = False
    shown.marker.style = XL_MARKER_STYLE.NONE
    shown.format.line.color.rgb = color(series.color)
    shown.format.line.width = Pt(series.width)
    shown.format.line.dash_style = _DASHES[series.dash]


def _style_axis(axis: Any, title: str, scale: Scale, number_format: str, grid: bool) -> None:
    axis.minimum_scale, axis.maximum_scale, axis.major_unit = scale
    axis.tick_labels.number_format = number_format
    axis.tick_labels.number_format_is_linked = False
    axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    axis.format.line.color.rgb = color("edge")
    axis.has_major_gridlines = grid
    if grid:
        axis.major_gridlines.format.line.color.rgb = color("line")
    if title:
        run = axis.axis_title.text_frame.paragraphs[0].add_run()
        run.text = title
        run.font.size, run.font.bold = Pt(12), False


def _leave_out_of_legend(chart: Any, places: list[int]) -> None:
    """The library has no call for this."""
    position = chart.legend._element.legendPos
    for place in reversed(places):
        hidden = f'<c:idx val="{place}"/><c:delete val="1"/>'
        entry = f"<c:legendEntry {nsdecls('c')}>{hidden}</c:legendEntry>"
        position.addnext(parse_xml(entry))


def add_chart(shapes: Any, picture: Picture, box: tuple[int, int, int, int]) -> Any:
    """`box` is the left, top, width and height. Gives the chart's frame."""
    x_scale, upward = scales(picture.panel)
    across = _Across(picture, x_scale)
    drawn = _drawn(picture, upward)
    data = _ChartData()
    for series in drawn:
        points = np.column_stack([across(series.x), series.y])
        added = data.add_series(printable(series.name))
        for x, y in points[np.isfinite(points).all(axis=1)].tolist():
            added.add_data_point(x, y)
    frame = shapes.add_chart(XL_CHART_TYPE.XY_SCATTER_LINES, *box, data)
    chart = frame.chart
    chart.font.size = Pt(12)
    chart.font.color.rgb = color("ink")
    chart.has_title = False
    chart.has_legend = True
    chart.legend.position = XL_LEGEND_POSITION.BOTTOM
    chart.legend.include_in_layout = False
    _leave_out_of_legend(chart, [at for at, series in enumerate(drawn) if not series.listed])
    for shown, series in zip(chart.plots[0].series, drawn, strict=True):
        _style_series(shown, series)
    y = picture.panel.y
    _style_axis(chart.category_axis, across.title, across.scale, across.format, grid=False)
    _style_axis(chart.value_axis, y.title, upward, _number_format(upward, y.percent), grid=True)
    return frame


def printable(text: str) -> str:
    """Without the control characters that XML cannot hold."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)
