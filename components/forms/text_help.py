"""What the editor offers for its text: mends, derived flows, and opening a file.

A text with a fault never reaches the link, so mends work on the text box itself.
"""

import base64
from functools import lru_cache
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update
from markupsafe import Markup

from components.forms.edit import Edit
from components.forms.form import Entries, Form
from components.forms.widgets import Children
from components.markup import render
from components.text.prose import Prose
from models.base import budget
from models.base.query import Query
from models.catalogue import custom, scenario_file
from models.errors import ModelError
from models.formats import antimony
from models.formats.antimony_export import for_editor
from models.formats.mathml import typeset
from models.model import Flow
from models.requests.base import Inputs
from models.requests.scenario import MODEL, VIEW
from models.scenario import Scenario

_SECONDS = 5.0
_AS_FLOWS = "Write them as flows"


def _apply(inputs: Inputs, entries: Entries) -> Edit:
    # Empty text would remove the field and bring the example back; a blank is refused instead.
    return Edit({MODEL.name: entries["text"] or " "})


FORM = Form("model", _apply)
TEXT = FORM.entry_id("text", "area")
_APPLY = {"form": FORM.name}


def file_button() -> dcc.Upload:
    return dcc.Upload(html.Button("Open a file", title="SBML or Antimony"), id="model-file")


def _button(label: str) -> html.Button:
    return html.Button(label, id={"mend": label})


def _derived(text: str) -> list[Flow]:
    try:
        return antimony.read(text).derived
    except ModelError:
        return []


@lru_cache(maxsize=4)  # the editor is drawn again with every move of a slider
def offers(text: str) -> html.Div:
    mends, flows = antimony.mends(text), _derived(text)
    parts: Children = []
    if mends:
        buttons = map(_button, dict.fromkeys(mend.label for mend in mends))
        parts.append(html.Div([html.Strong("To mend it:"), *buttons], className="buttons"))
    if flows:
        rows = [(flow, Markup(typeset(flow.expression))) for flow in flows]
        parts += [Prose(render("derived_flows.html", rows=rows)), _button(_AS_FLOWS)]
    return html.Div(parts, className="text-help")


def _mended(text: str, label: str) -> str:
    """The text may have been edited since the mend was offered, and then perhaps needs none."""
    try:
        with budget.limited(_SECONDS):
            if label == _AS_FLOWS:
                return for_editor(Scenario.default(custom.custom_model(text)))
            chosen = [mend for mend in antimony.mends(text) if mend.label == label]
    except (ModelError, budget.OutOfTime):
        return text
    return chosen[0].applied_to(text) if chosen else text


@callback(
    Output(TEXT, "value"),
    Output(_APPLY, "n_clicks"),
    Input({"mend": ALL}, "n_clicks"),
    State(TEXT, "value"),
    State(_APPLY, "n_clicks"),
    prevent_initial_call=True,
)
def mend(pressed: list[int | None], text: str | None, clicks: int | None) -> tuple[Any, Any]:
    """Put the mended text in the box, and press Apply."""
    if not any(pressed):
        return no_update, no_update
    return _mended(text or "", ctx.triggered_id["mend"]), (clicks or 0) + 1


@callback(
    Output("edit", "data", allow_duplicate=True),
    Output("model-file", "contents"),
    Input("model-file", "contents"),
    prevent_initial_call=True,
)
def open_file(contents: str | None) -> tuple[Any, None]:
    """The upload is emptied, so that the same file can be chosen again."""
    if not contents:
        return no_update, None
    try:
        with budget.limited(_SECONDS):
            opened = scenario_file.open_file(base64.b64decode(contents.partition(",")[2]))
        link = Query([(VIEW.name, "model")]).updated(opened.query)
        edit = Edit(load=str(link), model=opened.model_id, notices=opened.warnings)
    except ModelError as error:
        edit = Edit(notices=[error.message])
    except budget.OutOfTime:
        edit = Edit(notices=["The model in this file is too intricate to read."])
    return edit.as_event(), None
