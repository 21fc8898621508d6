"""Callbacks that take a scenario away or bring one in: downloads, saved files and the QR code."""

import base64
from typing import Any
from urllib.parse import urlsplit

import segno
from dash import Input, Output, State, callback, clientside_callback, dcc, html, no_update

from components import jobs
from components.charts.table import chart_table
from components.exports import documents
from components.exports.spreadsheet import to_csv
from components.forms.edit import Edit
from components.forms.widgets import Children
from components.page.addresses import page_address
from components.page.update import with_fit
from components.page.visit import Browser, Scene, Visit
from models.base.query import Query, page_link
from models.catalogue import scenario_file
from models.errors import InputError, ModelError
from models.requests.page import MODE, SLIDERS

Json = dict[str, Any]

_EDIT = Output("edit", "data", allow_duplicate=True)
_LONGEST_QR = 1_200  # beyond this, a phone at the back of the room cannot resolve the code
_LOCAL_ONLY = (
    "This address works on this computer only. For a class, start with --host 0.0.0.0 and open "
    "the page by this computer's network address."
)


def table_file(visit: Visit, browser: Browser, item: str) -> tuple[bytes, str]:
    """A table of the visit's view, or the numbers of one of its charts, as CSV."""
    scene = with_fit(Scene.read(visit.model_id, Query(visit.link), browser), visit)
    content = scene.view.content(scene.context)
    charts = (chart_table(chart) for chart in content.charts if chart.id == item)
    table = content.tables.get(item) or next(charts, None)
    if table is None:
        raise InputError(
            "That table is no longer on the page. Wait for the view to finish, then try again."
        )
    return to_csv(table, content.warnings), documents.file_name(f"{visit.model_id} {item}", "csv")


@callback(
    Output("download", "data"),
    _EDIT,
    Input("wanted-file", "data"),
    State("table", "data"),
    State("kept", "data"),
    running=[
        (Output("toast", "children"), "Preparing the file…", None),
        (Output("toast", "hidden"), False, True),
    ],
    prevent_initial_call=True,
)
def download(wanted: Json, table: Json | None, kept: Json | None) -> tuple[Any, Any]:
    """The page's callback fills "wanted-file", so that the file has every edit made before it."""
    visit = Visit.from_json(wanted["visit"])
    address = page_address(visit.model_id)
    try:
        if "csv" in wanted:
            made = jobs.run(table_file, visit, Browser(address, table, kept), wanted["csv"])
        else:
            name = wanted["download"]
            made = jobs.run(documents.build, name, visit.model_id, Query(visit.link), address)
    except ModelError as error:
        return no_update, Edit(notices=[error.message]).as_event()
    return dcc.send_bytes(*made), no_update


# The upload stands outside the menu, whose items exist only while it is open.
clientside_callback(
    "() => { document.querySelector('#scenario-file input').click(); }",
    Input("choose-scenario", "n_clicks"),
    prevent_initial_call=True,
)


@callback(
    _EDIT,
    Output("scenario-file", "contents"),
    Input("scenario-file", "contents"),
    prevent_initial_call=True,
)
def open_file(contents: str) -> tuple[Json, None]:
    """The upload is emptied, so that the same file can be chosen again."""
    try:
        content = base64.b64decode(contents.partition(",")[2])
        model_id, query, warnings = jobs.run(scenario_file.open_file, content)
        edit = Edit(load=str(query), model=model_id, notices=warnings)
    except ModelError as error:
        edit = Edit(notices=[error.message])
    return edit.as_event(), None


@callback(Output("qr", "children"), Input("link", "data"), State("page-config", "data"))
def show_qr_code(link: str, config: Json) -> Children:
    address = page_address(config["model"])
    target = page_link(address, Query(link or "").without(MODE.name, SLIDERS.name))
    if len(target) > _LONGEST_QR:
        return [html.P("This link is too long for a QR code.", className="hint")]
    image = segno.make(target, error="l", micro=False).svg_data_uri(light="white", omitsize=True)
    host = urlsplit(address).hostname or ""
    local = host in ("localhost", "::1") or host.startswith("127.")
    return [
        html.Img(src=image, alt=f"QR code of {target}"),
        html.P(_LOCAL_ONLY if local else "Scan to open this scenario.", className="hint"),
    ]
