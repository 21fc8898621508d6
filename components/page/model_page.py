"""The layout of a model's page. The callback in callbacks.py fills its empty parts."""

from collections.abc import Callable
from functools import cache
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, get_relative_path, html

import components.page.callbacks
import components.page.files  # noqa: F401  (both register their callbacks)
from components.charts import palette
from components.forms.data import file_menus
from components.forms.widgets import Children, button
from components.markup import attributes
from components.page.addresses import PLOTLY_PATH
from components.page.mailbox import Mailbox
from components.text.prose import Prose
from models.papers import PAPERS
from models.requests.page import MODE

_LOST = (
    "Lost contact with the server. Your settings are kept, and the page will catch up as soon as "
    "it is back."
)


def _status() -> html.Div:
    def message(id: str, children: Any, kind: str, role: str = "status") -> html.P:
        return html.P(children, id=id, className=f"message {kind}", role=role, hidden=True)

    return html.Div(
        [
            html.Div(id="messages"),
            message("failure", None, "error", "alert"),
            message("contact", _LOST, "warning"),
            message("toast", None, "done floating"),
            message(
                "working",
                [
                    "Computing…",
                    html.Span("The server is busy with other long jobs.", id="busy", hidden=True),
                    html.Progress(id="progress", **attributes(aria_label="Progress")),
                    button("Cancel", "job", "cancel", className="quiet"),
                ],
                "floating",
            ),
        ],
        id="status",
    )


def _side(question: str) -> html.Aside:
    parts = [
        html.P(question, className="question"),
        html.Div(id="pickers"),
        html.Div(id="controls"),
        html.Div(id="change-fold"),
        html.Ul(id="changes"),
        html.Div(id="change-form"),
        html.Div(id="presenting"),
        dmc.Switch(id="pause", label="Pause updates", checked=False, size="xs"),
        html.Div(id="qr-holder"),
    ]
    return html.Aside(parts, className="side", **attributes(aria_label="Controls"))


def _centre(source: str) -> html.Div:
    view = [
        html.Div(id="views"),
        html.Div(id="options"),
        Prose(id={"prose": "caption"}, className="caption"),
        _status(),
        Prose(id="notes"),
        html.Div(id="view-form"),
        file_menus(),
        Prose(id={"prose": "lead"}, className="lead"),
        html.Div(id="form-above"),
        html.Div(id="charts"),
    ]
    # The first screen stretches to the window, so that its charts fill what the text leaves.
    first_screen = [
        Prose(id="answer"),
        html.Div(id="question"),
        html.Div(id="lesson"),
        html.Div(view, id="view", role="tabpanel", **attributes(aria_label="The chosen view")),
    ]
    below = [
        html.Div(id="form-below"),
        Prose(id={"prose": "body"}, className="body"),
        html.Div(id="downloads"),
    ]
    parts = [
        html.Div(first_screen, id="first-screen", className="first-screen"),
        html.Div(below, id="below"),
        html.P(f"{source}Results are what a model implies, not a forecast.", className="source"),
    ]
    return html.Div(parts, className="centre")


def _unseen(model_id: str, embedded: bool) -> Children:
    config = {
        "model": model_id,
        "root": get_relative_path("/"),
        "plotly": PLOTLY_PATH,
        "themes": palette.THEMES,
    }
    copy_box = dmc.Textarea(id="copy-text", label="Select it all and copy it", readOnly=True)
    return [
        dcc.Store(id="page-config", data=config),
        *(dcc.Store(id=name) for name in ("edit", "link", "look", "wanted-file")),
        Mailbox(id="mailbox"),
        *(dcc.Store(id=name) for name in ("table", "file", "shaping")),
        # Browsers may deny storage to a page inside another site's frame.
        dcc.Store(id="kept", storage_type="memory" if embedded else "session"),
        dcc.Upload(id="scenario-file", style={"display": "none"}),
        dcc.Download(id="download"),
        dmc.Modal(copy_box, id="copy-box", title="Copy", closeButtonProps={"aria-label": "Close"}),
    ]


@cache
def _page(model_id: str, title: str, question: str, embedded: bool) -> html.Div:
    paper = PAPERS.get(model_id)
    heading = [
        html.H1(title),
        html.Div(id="groups"),
        html.Div(id="actions"),
    ]
    parts = [
        html.Div(heading, className="heading"),
        _centre(f"Model: {paper.citation} " if paper else ""),
        _side(question),
        *_unseen(model_id, embedded),
    ]
    return html.Div(parts, className="model-page")


def model_layout(model_id: str, title: str, question: str) -> Callable[..., html.Div]:
    # Dash passes the link's fields. The page's callback reads them, so that it can report bad ones.
    return lambda **fields: _page(model_id, title, question, fields.get(MODE.name) == "embed")


def paper_page(model_id: str) -> dict[str, Any]:
    """The arguments with which a paper's module registers its page."""
    paper = PAPERS[model_id]
    return {
        "path": f"/{model_id}",
        "title": f"{paper.title} | Addiction Dynamics",
        "layout": model_layout(model_id, paper.title, paper.question),
    }
