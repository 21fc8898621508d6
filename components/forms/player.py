"""The Play view's button, slider and moving diagram. The view fills the Store "frames"."""

import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, Output, State, clientside_callback, dcc, html

from components.forms.widgets import Children
from components.text.prose import Prose

_DURATION_MS = 12_000


def player(frames: int) -> Children:
    position = dmc.Slider(
        id="frame",
        value=0,
        min=0,
        max=frames - 1,
        updatemode="drag",
        thumbLabel="Position in the animation",
    )
    row = [html.Button("Play", id="play", className="primary"), position, html.Span(id="moment")]
    return [
        html.Div(row, className="player"),
        html.Div(Prose(id="moving-diagram"), id="diagram-sizes"),
        dcc.Interval(id="ticks", interval=_DURATION_MS // frames, disabled=True),
        dcc.Store(id="frames"),
    ]


clientside_callback(
    ClientsideFunction("player", "advance"),
    Output("frame", "value"),
    Output("ticks", "disabled"),
    Output("play", "children"),
    Input("play", "n_clicks"),
    Input("ticks", "n_intervals"),
    State("frame", "value"),
    State("frame", "max"),
    State("ticks", "disabled"),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("player", "show"),
    Output("moving-diagram", "markup"),
    Output("diagram-sizes", "style"),
    Output("moment", "children"),
    Output("frame", "attributes"),
    Input("frame", "value"),
    Input("frames", "data"),
    prevent_initial_call=True,
)
