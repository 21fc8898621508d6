"""The text of a typed model. What is typed but not yet applied is kept in the browser's tab."""

import zlib
from collections.abc import Mapping
from typing import Any

from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    clientside_callback,
    dcc,
    html,
    stringify_id,
)

from components.forms import text_help
from components.forms.edit import Edit
from components.forms.text_help import FORM, TEXT
from components.forms.widgets import Children, Option, checklist, edit_button
from components.markup import render
from components.text.prose import Prose
from models.model import Model
from models.requests.scenario import AFFECTED, FOCUS


def _affected(model: Model, label: str) -> Option:
    names = {name: name for name in model.compartment_names}
    return Option.of(AFFECTED, ",".join(model.affected), names, [FOCUS], label=label)


def question(model: Model, asked: str) -> Children:
    """For beside the headline, where the text does not settle who is affected."""
    boxes = _affected(model, asked)
    return [checklist(boxes), edit_button("Keep these", Edit({AFFECTED.name: boxes.value}))]


def editor(text: str, model: Model | None, kept: Mapping[str, Any]) -> Children:
    """Without a model, the text could not be read; it is shown all the same."""
    base = zlib.crc32(text.encode())
    draft = kept.get("draft", {})
    shown = draft["text"] if draft.get("base") == base else text
    area = dcc.Textarea(
        id=TEXT,
        value=shown,
        placeholder="Flows, as in S -> I; beta*S*I, or equations, as in dS/dt = -beta*S*I",
        rows=16,
        wrap="off",
        spellCheck=False,
    )
    buttons = [
        FORM.submit("Apply", className="primary", title="Ctrl+Enter"),
        text_help.file_button(),
        html.Button("Start from nothing", id="clear-editor"),
    ]
    label = html.Label("Model text", htmlFor=stringify_id(TEXT))
    parts: Children = [
        FORM.frame([label, area, html.Div(buttons, className="buttons")], "editor"),
        text_help.offers(shown),
        dcc.Store(id="draft-base", data=base),
    ]
    if model:
        meaning = "Affected compartments: flows into them from outside are the new cases"
        parts.append(checklist(_affected(model, meaning)))
    return [*parts, Prose(render("syntax.html"))]


clientside_callback(
    ClientsideFunction("editor", "keepDraft"),
    Output("kept", "data"),
    Input(TEXT, "value"),
    State("draft-base", "data"),
    State("kept", "data"),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("editor", "clear"),
    Input("clear-editor", "n_clicks"),
    prevent_initial_call=True,
)
