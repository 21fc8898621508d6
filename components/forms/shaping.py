"""The menus that a file's own columns give, and how the file was read.

They are not bound to the link as other menus are, because only they need the whole file.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import html
from dash.development.base_component import Component

from components.forms.widgets import Children, menu
from components.markup import render
from components.text.prose import Prose
from models.base.fields import Choice, Field
from models.base.query import Query
from models.base.result_table import ResultTable
from models.data.cells import as_text, count_of
from models.data.choices import ChoiceError
from models.data.grid import Grid
from models.data.long_table import Menu
from models.errors import InputError
from models.requests.common import PEOPLE
from models.requests.data import (
    COUNT,
    DATES,
    DECIMAL,
    ENCODING,
    SHEET,
    SPLIT,
    SUM,
    TIME,
    WHERE,
    WINDOW,
)
from models.requests.observe import POPULATION
from models.requests.upload import Shaped

_PREVIEW_ROWS = 100
_PREVIEW_COLUMNS = 30
_WINDOWS = (1, 2, 3, 4, 6, 7, 12, 13, 24, 52)
_AS_DETECTED = {"": "As detected"}
# Messages name the API's fields, which have other names on the page.
_PAGE_NAMES = {
    field.name: f"“{field.label}”"
    for field in (COUNT, TIME, DECIMAL, DATES, ENCODING, SHEET, PEOPLE, POPULATION)
} | {WHERE.name: "its menu", SUM.name: "“Add up”"}

Value = str | list[str]


def _id(field: Field, value: Value, column: str = "") -> dict[str, str]:
    """`was` tells a menu that the user changed from one that has only just appeared."""
    return {"shaping": field.name, "column": column, "was": json.dumps(value)}


def chosen_fields(fields: Query, ids: Sequence[Mapping[str, str]], values: Sequence[Any]) -> Query:
    """The fields after the changes in the menus."""
    pairs = fields.pairs
    for identity, value in zip(ids, values, strict=True):
        if value == json.loads(identity["was"]) or value is None:
            continue
        name, column = identity["shaping"], identity["column"]
        entries = list(filter(None, value if isinstance(value, list) else [value]))
        if name == WHERE.name:
            was = json.loads(identity["was"])
            stale = {(name, entry) for entry in ([was] if isinstance(was, str) else was)}
        elif name == SUM.name:
            stale = {(name, column)}
        else:
            stale = {pair for pair in pairs if pair[0] == name}
        pairs = [pair for pair in pairs if pair not in stale] + [(name, e) for e in entries]
    return Query(pairs)


def _field_menu(
    field: Field, shaped: Shaped, choices: Mapping[str, str] | None = None
) -> Component:
    if choices is None:
        assert isinstance(field, Choice)
        choices = field.choices
    value = shaped.fields.text(field.name)
    choices = choices if value in choices else {**choices, value: value}
    return menu(_id(field, value), field.label, value, choices)


def _label_menu(item: Menu, several: bool, can_sum: bool, needed: bool) -> Component:
    choices = {f"{item.column}:{value}": value or "(empty)" for value in item.values}
    chosen = [f"{item.column}:{value}" for value in item.chosen]
    longest = max(map(len, choices.values()))
    width = f"{min(max(longest, len(item.column), 12), 44) * 0.9 + 8:.0f}ch"
    control: Component
    if several or item.summed or len(chosen) > 1:
        control = dmc.MultiSelect(
            id=_id(WHERE, chosen, item.column),
            label=item.column,
            value=chosen,
            data=[{"value": key, "label": text} for key, text in choices.items()],
            placeholder="" if chosen else "All",
            searchable=True,
            size="xs",
            limit=200,
            w=width,
        )
    else:
        value = chosen[0] if chosen else ""
        choices = {"": "Choose…" if needed else "Any"} | choices
        identity = _id(WHERE, value, item.column)
        control = menu(identity, item.column, value, choices, w=width, limit=200)
    ticked = [item.column] * item.summed
    box = dmc.Checkbox(value=item.column, label="Add up", **{"aria-label": f"Add up {item.column}"})
    add_up = dmc.CheckboxGroup(box, id=_id(SUM, ticked, item.column), value=ticked)
    return html.Div([control, add_up] if can_sum else [control], className="label-menu")


def _label_menus(shaped: Shaped) -> Children:
    if shaped.table is None:
        return []
    counted = COUNT.given(shaped.fields)
    needed = shaped.error.choices if isinstance(shaped.error, ChoiceError) else {}
    split = shaped.table.split.name if shaped.table.split else None
    return [
        _label_menu(item, counted or item.column == split, not counted, item.column in needed)
        for item in shaped.table.menus()
    ]


def _sheet_menu(shaped: Shaped) -> Children:
    sheets = list(shaped.grid.sheets) if shaped.grid else []
    if isinstance(shaped.error, ChoiceError) and shaped.error.field == SHEET.name:
        sheets = shaped.error.choices[SHEET.name]
    unset = _AS_DETECTED if shaped.grid and not SHEET.given(shaped.fields) else {"": "Choose…"}
    return [_field_menu(SHEET, shaped, unset | {s: s for s in sheets})] if len(sheets) > 1 else []


def _settings(shaped: Shaped) -> dict[str, Component]:
    """What is seldom needed, by field."""
    menus = {}
    if grid := (shaped.table.grid if shaped.table else shaped.grid):
        times = {column.name: column.name for column in grid.columns if column.kind != "text"}
        found = {"": f"As detected: {shaped.table.times.name}" if shaped.table else "Choose…"}
        unset = _AS_DETECTED if TIME.given(shaped.fields) else found
        menus[TIME.name] = _field_menu(TIME, shaped, unset | times)
        menus[COUNT.name] = _field_menu(COUNT, shaped)
        windows = _AS_DETECTED | {str(count): str(count) for count in _WINDOWS}
        menus[WINDOW.name] = _field_menu(WINDOW, shaped, windows)
    if shaped.table and shaped.table.roles.labels:
        labels = {label.name: label.name for label in shaped.table.roles.labels}
        menus[SPLIT.name] = _field_menu(SPLIT, shaped, _AS_DETECTED | labels)
    return menus | {field.name: _field_menu(field, shaped) for field in (DECIMAL, DATES, ENCODING)}


def _preview(shaped: Shaped, grid: Grid) -> ResultTable:
    rows = (shaped.table.rows() if shaped.table else np.arange(grid.row_count))[:_PREVIEW_ROWS]
    columns = grid.columns[:_PREVIEW_COLUMNS]
    cells = [[column.values[code] for code in column.codes[rows]] for column in columns]
    return ResultTable(
        [column.name for column in columns],
        [
            ["missing" if cell is None else as_text(cell)[:80] for cell in row]
            for row in zip(*cells, strict=True)
        ],
    )


def _details(shaped: Shaped, settings: Children) -> Component:
    children: Children = [html.Div(settings, className="row")]
    summary = "How to read it"
    if grid := (shaped.table.grid if shaped.table else shaped.grid):
        source = shaped.series or shaped.table or grid
        children.append(
            Prose(render("data.html", notes=source.notes, preview=_preview(shaped, grid)))
        )
        read = shaped.grid or grid
        sizes = {"row": read.row_count, "column": len(read.columns), "note": len(source.notes)}
        summary = f"How it was read: {', '.join(count_of(n, noun) for noun, n in sizes.items())}"
    return html.Details([html.Summary(summary), *children])


def in_page_words(message: str) -> str:
    for name, shown in _PAGE_NAMES.items():
        message = message.replace(name, shown)
    return message


def _message(error: InputError) -> Component:
    if isinstance(error, ChoiceError) and error.choices:
        names = [SHEET.label if name == SHEET.name else name for name in error.choices]
        advice = "" if error.field == SHEET.name else ", or tick “Add up”"
        text = f"To see the series, choose {' and '.join(f'“{name}”' for name in names)}{advice}."
        return html.P(text, className="message", role="status")
    return html.P(in_page_words(error.message), className="message error", role="alert")


def shaping_form(shaped: Shaped) -> Children:
    settings = _settings(shaped)
    # A setting comes out of the fold when it is the one that is needed.
    needed = [shaped.error.field] if shaped.error else []
    if COUNT.given(shaped.fields) or (shaped.table and _looks_like_cases(shaped)):
        needed.append(COUNT.name)
    shown = [settings.pop(name) for name in list(settings) if name in needed]
    return [
        html.Div([*_sheet_menu(shaped), *shown, *_label_menus(shaped)], className="row shaping"),
        *([_message(shaped.error)] if shaped.error else []),
        _details(shaped, list(settings.values())),
    ]


def _looks_like_cases(shaped: Shaped) -> bool:
    """Dates that fall on all days of the month, and that rows share or that have odd gaps."""
    assert shaped.table is not None
    days = shaped.table.times.days
    gaps = np.diff(np.unique(days[np.isfinite(days)]))
    is_pooled = shaped.series is None or len(set(shaped.series.times)) < len(shaped.series.times)
    return bool(gaps.size) and gaps.min() < 7 and (is_pooled or gaps.max() > gaps.min())
