"""Bringing in a table. The browser's tab holds it, in these Stores:

"file"     the whole file, which goes to the server only when it or "shaping" changes
"shaping"  the fields that its menus ask for
"table"    the shaped series, a few kilobytes that go with every update of the page
"""

import base64
from typing import Any

from dash import (
    ALL,
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    ctx,
    dcc,
    html,
    no_update,
)

from components import jobs
from components.forms.edit import Edit
from components.forms.shaping import chosen_fields, shaping_form
from components.forms.widgets import Children
from models.analysis.example import example_table
from models.base.query import Query
from models.catalogue import load_scenario
from models.data.limits import MAX_BYTES, too_large
from models.errors import ModelError
from models.requests.data import SAVED
from models.requests.upload import FILE_FIELDS, MAPPING, shape_upload

_EXAMPLE = "Synthetic example, made from this model with noise. Not real data."
_INTRODUCTION = (
    "Bring a download as it came, such as one from CDC WONDER, or your own table of people, "
    "admissions or deaths over time. It stays in this browser tab: the server reads it and keeps "
    "nothing."
)
_MENUS = {"shaping": ALL, "column": ALL, "was": ALL}

Json = dict[str, Any]


def data_form(name: str, introduce: bool) -> Children:
    """`name` is that of the table in use, if there is one."""
    choose = html.Button(
        "Choose another file" if name else "Choose or drop a CSV or Excel file",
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
    folded = [html.Summary("Or paste a table"), html.Div(paste, className="paste")]
    return [
        html.Div(sources, className="row"),
        html.P(_INTRODUCTION, hidden=not introduce),
        html.Details(folded, open=introduce),
    ]


def file_menus() -> html.Div:
    """Always in the page, so that they outlast a visit to another view."""
    reading = html.P("Reading the file…", id="reading-file", hidden=True, role="status")
    return html.Div([reading, html.Div(id="shaping-form")], id="file-menus")


def _file(name: str, text: str, fields: str = "") -> Json:
    contents = base64.b64encode(text.encode(errors="replace")).decode()
    return {"name": name, "contents": contents, "fields": fields}


clientside_callback(
    ClientsideFunction("table", "take"),
    Output("file", "data"),
    Output("data-file", "contents"),
    Input("data-file", "contents"),
    State("data-file", "filename"),
    prevent_initial_call=True,
)


@callback(
    Output("file", "data", allow_duplicate=True),
    Input("read-pasted", "n_clicks"),
    State("pasted", "value"),
    prevent_initial_call=True,
)
def use_pasted(clicks: int | None, text: str | None) -> Any:
    return _file("Pasted table", text or "") if clicks else no_update


@callback(
    Output("file", "data", allow_duplicate=True),
    Output("edit", "data", allow_duplicate=True),
    Input("example", "n_clicks"),
    State("page-config", "data"),
    State("link", "data"),
    prevent_initial_call=True,
)
def use_example(clicks: int | None, config: Json, link: str) -> tuple[Any, Any]:
    if not clicks:
        return no_update, no_update
    try:
        text, fields = jobs.run(example_table, load_scenario(config["model"], link or "").model)
    except ModelError as error:
        return no_update, Edit(notices=[error.message]).as_event()
    return _file(_EXAMPLE, text, fields), no_update


@callback(
    Output("shaping", "data"),
    Input(_MENUS, "value"),
    State(_MENUS, "id"),
    State("table", "data"),
    prevent_initial_call=True,
)
def choose(values: list[Any], ids: list[Json], table: Json | None) -> Any:
    """Menus also report when they appear, which must not send the file."""
    fields = Query(table["fields"] if table else "")
    chosen = chosen_fields(fields, ids, values)
    return str(chosen) if chosen.pairs != fields.pairs else no_update


@callback(
    Output("table", "data"),
    Output("shaping-form", "children"),
    Output("edit", "data", allow_duplicate=True),
    Input("file", "data"),
    Input("shaping", "data"),
    State("link", "data"),
    running=[(Output("reading-file", "hidden"), False, True)],
    prevent_initial_call=True,
)
def read_file(file: Json, shaping: str | None, link: str | None) -> tuple[Any, Any, Json]:
    is_new = ctx.triggered_id == "file"
    try:
        fields = Query(link or "")
        if not is_new:
            fields = fields.without(*(field.name for field in FILE_FIELDS))
            fields = fields.updated(Query(shaping or ""))
        elif file.get("fields"):
            fields = Query(file["fields"])
        return jobs.run(_shape, file, fields, is_new)
    except ModelError as error:
        return no_update, no_update, Edit(notices=[error.message]).as_event()


def _shape(file: Json, link: Query, is_new: bool) -> tuple[Json, Children, Json]:
    # A file that is too large comes as its size alone.
    error = too_large() if file.get("size", 0) > MAX_BYTES else None
    shaped = shape_upload(base64.b64decode(file["contents"]), link, is_new)
    shaped.error = error or shaped.error
    packed = shaped.series.packed() if shaped.series else ""
    own = {field.name for field in FILE_FIELDS}
    table = {
        "name": file["name"],
        "contents": base64.b64encode(packed.encode()).decode(),
        "fields": str(Query(pair for pair in shaped.fields.pairs if pair[0] in own)),
    }
    fields = Query(file.get("fields", "") if is_new else "").updated(shaped.fields)
    # Series that were kept with the scenario were chosen from what went before.
    stale = [field.name for field in (*FILE_FIELDS, *MAPPING, SAVED)]
    edit = Edit({name: fields.all(name) for name, _ in fields.pairs}, clear=stale)
    return table, shaping_form(shaped), edit.as_event()
