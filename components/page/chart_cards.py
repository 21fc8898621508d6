"""What surrounds a chart: its title, legend, menu and caption. assets/charts.js draws into it."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from components.charts import palette
from components.charts.spec import Chart, Series, Shortcut
from components.charts.table import chart_table
from components.forms.edit import Edit
from components.forms.widgets import Children, button_id, edit_id, menu_button, with_subscripts
from components.markup import attributes, render
from components.page.screen import Screen
from components.text.prose import Prose
from models.base.result_table import ResultTable

_ROWS_SHOWN = 300
_PLOTLY: Any = {"displayModeBar": False, "showTips": False, "doubleClick": "autosize"}


def _tool_id(chart: Chart, tool: str, name: str = "") -> dict[str, str]:
    """These are answered in the browser."""
    return {"chart": chart.id, "tool": tool, "name": name}


def _menu(chart: Chart) -> dmc.Menu:
    items = {
        "Unzoom": _tool_id(chart, "unzoom"),
        "Lock axes": _tool_id(chart, "lock"),
        "Table": button_id("table", chart.id),
        "Download CSV": button_id("csv", chart.id),
        "Download PNG": _tool_id(chart, "image", "png"),
        "Download SVG": _tool_id(chart, "image", "svg"),
    }
    name = f"Tools for the {chart.id} chart"
    target = menu_button("⋯", className="icon", w=26, title=name, **attributes(aria_label=name))
    dropdown = [dmc.MenuItem(label, id=identity) for label, identity in items.items()]
    return dmc.Menu([target, dmc.MenuDropdown(dropdown)])


def card(chart: Chart) -> html.Figure:
    head = [html.H2(id=f"title-{chart.id}"), html.Div(id=f"shortcuts-{chart.id}"), _menu(chart)]
    graph = dcc.Graph(
        id={"graph": chart.id}, config=_PLOTLY, responsive=False, clear_on_unhover=True
    )
    return html.Figure(
        [
            html.Div(head, className="chart-head"),
            html.Div(
                id=f"legend-{chart.id}", role="group", **attributes(aria_label="Show or hide")
            ),
            html.Div(graph, id=f"plot-{chart.id}", className="plot", role="img"),
            Prose(id=f"caption-{chart.id}", className="chart-caption"),
        ],
        id=f"chart-{chart.id}",
        className=chart.size,
    )


def _legend_entry(chart: Chart, series: Series) -> html.Button:
    pieces = with_subscripts(series.name)
    return html.Button(
        html.Span(pieces) if len(pieces) > 1 else series.name,
        id=_tool_id(chart, "hide", series.name),
        className=f"{series.kind} {series.dash} {series.symbol}",
        style={"--swatch": palette.css_color(series.color)},
        **attributes(aria_pressed="true"),
    )


def _shortcut(chart: Chart, shortcut: Shortcut) -> html.Button:
    aria = attributes(aria_label=shortcut.meaning)
    if shortcut.chosen is not None:
        aria |= attributes(aria_pressed=str(shortcut.chosen).lower())
    identity = edit_id(Edit(shortcut.fields), chart.id)
    kind = "word" if shortcut.text.isalpha() else ""
    return html.Button(shortcut.text, id=identity, title=shortcut.meaning, className=kind, **aria)


def show_details(screen: Screen, chart: Chart, table_open: bool, anew: bool) -> None:
    """The parts of a card that can change while its graph stays."""
    screen.update(f"title-{chart.id}", anew, children=chart.title)
    legend = chart.legend()
    repeats_labels = chart.is_labelled and len(chart.panels) == 1 and all(s.label for s in legend)
    class_name = "legend-row repeats-labels" if repeats_labels else "legend-row"
    looks = [(each.name, each.color, each.kind, each.dash, each.symbol) for each in legend]
    if screen.note_key(f"legend-{chart.id}", (looks, class_name)) or anew:
        entries: Children = [_legend_entry(chart, series) for series in legend]
        screen.send(f"legend-{chart.id}", children=entries, className=class_name)
    if screen.note_key(f"shortcuts-{chart.id}", chart.shortcuts) or anew:
        buttons = [_shortcut(chart, shortcut) for shortcut in chart.shortcuts]
        screen.send(f"shortcuts-{chart.id}", children=buttons, className="shortcuts")
    table, every = None, 1
    if table_open:
        whole = chart_table(chart)
        every = -(-len(whole.rows) // _ROWS_SHOWN) or 1
        table = ResultTable(whole.columns, whole.rows[::every])
    caption = render("chart_caption.html", chart=chart, table=table, every=every)
    screen.update(f"caption-{chart.id}", anew, markup=caption)
    screen.update(button_id("table", chart.id), anew and table_open, rightSection="✓" * table_open)
