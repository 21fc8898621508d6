"""Bringing in a table. It lives in the browser's Store "table", as `name` and `contents`."""

import base64
from typing import Any

from dash import Input, Output, State, callback, dcc, html, no_update

from components import jobs
from components.forms.edit import Edit
from components.forms.widgets import Children
from models.analysis.example import example_table
from models.base.query import Query
from models.catalogue import load_scenario
from models.errors import ModelError
from models.requests.data import READING, TIME
from models.requests.observe import OBSERVE

_EXAMPLE = "Synthetic example, made from this model with noise. Not real data."
_INTRODUCTION = (
    "Bring a table with one row for each time: a column of numbers, years or dates, and columns "
    "of people, admissions or deaths. It stays in this browser tab; the server reads it and keeps "
    "nothing, and it is not part of the link."
)
_OUTPUTS = (
    Output("table", "data", allow_duplicate=True),
    Output("edit", "data", allow_duplicate=True),
)

Json = dict[str, Any]


def data_form(name: str) -> Children:
    """`name` is that of the table in use, if there is one."""
    choose = html.Button(
        "Choose another file" if name else "Choose a CSV, TSV or Excel file",
        className="" if name else "primary",
    )
    sources = [
        dcc.Upload(choose, id="data-file"),
        html.Button("Use a synthetic example", id="example"),
        html.Span(name, id="data-name", className="hint"),
    ]
    paste = [
        html.Label("Pasted table", htmlFor="pasted", className="unseen"),
        dcc.Textarea(id="pasted", rows=5, placeholder="year,in treatment\n2018,1520\n2019,1610"),
        html.Button("Read it", id="read-pasted"),
    ]
    return [
        html.Div(sources, className="row"),
        html.Details(
            [html.Summary("Or paste a table"), html.Div(paste, className="paste")], open=not name
        ),
        html.P(_INTRODUCTION, hidden=bool(name)),
    ]


def _use(name: str, contents: str, fields: Query | None = None) -> tuple[Json, Json]:
    # How the last file was read and mapped says nothing about this one.
    stale = [field.name for field in (OBSERVE, TIME, *READING)]
    given = {name: fields.all(name) for name, _ in fields.pairs} if fields else {}
    return {"name": name, "contents": contents}, Edit(given, clear=stale).as_event()


def _encoded(text: str) -> str:
    return base64.b64encode(text.encode(errors="replace")).decode()


@callback(
    *_OUTPUTS,
    Output("data-file", "contents"),
    Input("data-file", "contents"),
    State("data-file", "filename"),
    prevent_initial_call=True,
)
def use_file(contents: str, name: str) -> tuple[Json, Json, None]:
    """The upload is emptied, so that the same file can be chosen again."""
    return *_use(name, contents.partition(",")[2]), None


@callback(
    *_OUTPUTS, Input("read-pasted", "n_clicks"), State("pasted", "value"), prevent_initial_call=True
)
def use_pasted(_: int, text: str | None) -> tuple[Json, Json]:
    return _use("Pasted table", _encoded(text or ""))


@callback(
    *_OUTPUTS,
    Input("example", "n_clicks"),
    State("page-config", "data"),
    State("link", "data"),
    prevent_initial_call=True,
)
def use_example(_: int, config: Json, link: str) -> tuple[Any, Json]:
    try:
        text, fields = jobs.run(example_table, load_scenario(config["model"], link or "").model)
    except ModelError as error:
        return no_update, Edit(notices=[error.message]).as_event()
    return _use(_EXAMPLE, _encoded(text), Query(fields))
