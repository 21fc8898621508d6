"""The table behind any chart."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from components.charts.spec import Chart, Panel, Series
from models.base.result_table import Cell, ResultTable


def _value_columns(series: Series, name: str) -> list[tuple[str, Sequence[float]]]:
    upper = np.asarray(series.y).tolist()
    if series.low is None:
        return [(name, upper)]
    return [(f"{name}, lower", np.asarray(series.low).tolist()), (f"{name}, upper", upper)]


def chart_table(chart: Chart) -> ResultTable:
    """With the date before the model's time, where there is a calendar."""
    table, axis = _undated(chart), chart.panels[0].x
    if not axis.calendar or axis.title not in table.columns:
        return table
    at, clock = list(table.columns).index(axis.title), axis.calendar
    columns = [*table.columns[:at], "Date", f"Model time ({clock.unit})", *table.columns[at + 1 :]]
    dates = (clock.date_at(cast(float, row[at])) for row in table.rows)
    rows = [
        [*row[:at], day.isoformat() if day else None, *row[at:]]
        for row, day in zip(table.rows, dates, strict=True)
    ]
    return ResultTable(columns, rows)


def _undated(chart: Chart) -> ResultTable:
    """One column a series where all share their x values; otherwise one row a point."""
    shown = [(p, s) for p in chart.panels for s in p.series if s.name and s.tabulated]
    if not shown:
        return ResultTable(["Series"], [])
    panel, first = shown[0]

    def name(panel: Panel, series: Series) -> str:
        plain = not panel.title or panel.title == series.name
        return series.name if plain else f"{panel.title}: {series.name}"

    if first.kind == "bars":
        bars = [
            (y, label, x) for _, s in shown for y, label, x in zip(s.y, s.labels, s.x, strict=True)
        ]
        return ResultTable(
            [panel.y.title, panel.x.title],
            [(label, float(x)) for _, label, x in sorted(bars)[::-1]],
        )
    if not panel.z and len(shown) > 1 and all(np.array_equal(s.x, first.x) for _, s in shown):
        columns = [column for p, s in shown for column in _value_columns(s, name(p, s))]
        headers = [panel.x.title, *(header for header, _ in columns)]
        rows = zip(np.asarray(first.x).tolist(), *(values for _, values in columns), strict=True)
        return ResultTable(headers, list(rows))
    points: list[Sequence[Cell]] = []
    for p, s in shown:
        depth = [] if s.z is None else [np.asarray(s.z).tolist()]
        for header, values in _value_columns(s, name(p, s)):
            rows = zip(np.asarray(s.x).tolist(), values, *depth, strict=True)
            points += [(header, *row) for row in rows if not np.isnan(row[0])]
    titles = [
        {axis.title for axis in axes if axis}
        for axes in zip(*((p.x, p.y, p.z) for p, _ in shown), strict=True)
    ]
    return ResultTable(
        ["Series", *(" / ".join(sorted(title)) for title in titles if title)], points
    )
