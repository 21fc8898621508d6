"""From the controls to the charts.

    sliders, boxes, menus, tabs, forms -> page.onInput -> ask -> update_page -> reply

The clientside callback writes the mailbox's `ask` only while no request is out (assets/gate.js), so
a drag redraws as fast as the server answers and its last value always wins. The mailbox hands each
`reply` on, and its charts go to assets/charts.js.
"""

from typing import Any

from dash import (
    ALL,
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
)

from components.page import update
from components.page.addresses import page_address
from components.page.visit import Browser

Json = dict[str, Any]

clientside_callback(
    ClientsideFunction("page", "start"), Output("link", "data"), Input("page-config", "data")
)
# A drag moves a slider and its box. With a callback each, Dash need not gather every other input.
for _control in ("slider", "box"):
    clientside_callback(
        ClientsideFunction("page", "onInput"),
        Input({_control: ALL}, "value"),
        prevent_initial_call=True,
    )
clientside_callback(
    ClientsideFunction("page", "onInput"),
    Input({"option": ALL, "clears": ALL, "entry": ALL}, "value"),
    Input({"choice": ALL}, "value"),
    Input({"button": ALL, "argument": ALL, "label": ALL}, "n_clicks"),
    Input({"form": ALL}, "n_clicks"),
    Input({"form": ALL, "entry": ALL, "kind": "box"}, "n_submit"),
    Input({"prose": ALL}, "followed"),
    Input("pause", "checked"),
    Input("edit", "data"),
    State({"form": ALL, "entry": ALL, "kind": ALL}, "value"),
    prevent_initial_call=True,
)


@callback(
    Output("mailbox", "reply"),
    Input("mailbox", "ask"),
    State("table", "data"),
    State("kept", "data"),
    prevent_initial_call=True,
)
def update_page(ask: Json, table: Json | None, kept: Json | None) -> Json:
    """The charts and the headline for the newest scenario, with whatever else has changed."""
    browser = Browser(page_address(ask["visit"]["model_id"]), table, kept)
    return update.respond(ask, browser)


# Zooming, hiding and pointing need no server. A click that sets a value joins the gate's queue.
for _function, _input in {
    "onTool": Input({"chart": ALL, "tool": ALL, "name": ALL}, "n_clicks"),
    "onZoom": Input({"graph": ALL}, "relayoutData"),
    "onClick": Input({"graph": ALL}, "clickData"),
    "onHover": Input({"graph": ALL}, "hoverData"),
}.items():
    clientside_callback(ClientsideFunction("charts", _function), _input, prevent_initial_call=True)


# The styles need the page's mode outside Dash's elements too. Results that are out of date fade.
clientside_callback(
    """(look, worked, inContact, idle) => {
        document.body.className = look ?? "";
        document.body.classList.toggle("working", !idle);
        document.body.classList.toggle("stale", !(worked && inContact && idle));
    }""",
    Input("look", "data"),
    Input("failure", "hidden"),
    Input("contact", "hidden"),
    Input("working", "hidden"),
    prevent_initial_call=True,
)
