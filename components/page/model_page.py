"""The page that every model gets. Dash builds it; assets/*.js keep it in step with the link."""

from collections.abc import Callable
from functools import cache
from typing import Any

from dash import (
    ClientsideFunction,
    Input,
    Output,
    callback,
    clientside_callback,
    dcc,
    get_relative_path,
    html,
)

from components.page.controls import controls
from components.text.markup import attributes
from components.web.static import PLOTLY_PATH
from models.base.query import Query
from models.catalogue import find_model
from models.papers import PAPERS


@cache
def _page(model_id: str, title: str, question: str) -> html.Div:
    """The empty elements are filled from the server's replies; see page_update.py."""
    paper = PAPERS.get(model_id)
    heading = html.Div(
        [html.H1(title), html.P(question), html.Div(id="actions")],
        className="heading",
    )
    side = html.Aside(
        [
            html.Div(id="pickers"),
            html.Div(controls(paper.models[0]) if paper else None, id="controls"),
            html.Details(
                [html.Summary("Interventions"), html.Div(id="changes"), html.Div(id="change-form")],
                id="interventions",
            ),
            html.Div(id="presenting"),
        ],
        className="side",
        **attributes(aria_label="Controls"),
    )
    view = html.Div(
        [
            html.Div(id=name)
            for name in (
                "options",
                "caption",
                "status",
                "notes",
                "editor",
                "lead",
                "charts",
                "body",
            )
        ],
        id="view",
        role="tabpanel",
    )
    source = f"Model: {paper.citation} " if paper else ""
    footer = html.P(
        f"{source}Results are what a model implies, not a forecast.", className="source"
    )
    config = {"model": model_id, "root": get_relative_path("/"), "plotly": PLOTLY_PATH}
    return html.Div(
        [
            heading,
            html.Div(
                [html.Div(id="answer"), html.Div(id="lesson"), html.Div(id="tabs"), view, footer],
                className="centre",
            ),
            side,
            dcc.Store(id="page-config", data=config),
            dcc.Store(id="structure"),
        ],
        className="model-page",
    )


def model_layout(model_id: str, title: str, question: str) -> Callable[..., html.Div]:
    # Dash passes the link's fields; the page reads them itself, so that it can report bad ones.
    return lambda **_: _page(model_id, title, question)


def paper_page(model_id: str) -> dict[str, Any]:
    """The arguments with which a paper's module registers its page."""
    paper = PAPERS[model_id]
    return {
        "path": f"/{model_id}",
        "title": f"{paper.title} | Addiction Dynamics",
        "layout": model_layout(model_id, paper.title, paper.question),
    }


@callback(Output("controls", "children"), Input("structure", "data"), prevent_initial_call=True)
def rebuild_controls(wanted: dict[str, str]) -> html.Div:
    """Another variant, or other model text, has other parameters."""
    return controls(find_model(wanted["model"], Query(wanted["link"])))


# Dash makes the first call only to a callback that has an output.
clientside_callback(
    ClientsideFunction("page", "start"), Output("structure", "data"), Input("page-config", "data")
)
