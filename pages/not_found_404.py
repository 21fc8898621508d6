"""Shown for an address that is no page."""

import dash
from dash import html

dash.register_page(__name__, path="/404", title="Not found | Addiction Dynamics")

layout = html.Div(
    [
        html.H1("There is no such page"),
        html.P(
            [
                "Check the address, or ",
                html.A("go to the list of models", href=dash.get_relative_path("/")),
                ".",
            ]
        ),
    ],
    className="prose",
)
