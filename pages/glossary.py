"""Every technical term that the pages use."""

import dash
from dash import html

from components.markup.glossary import TERMS

dash.register_page(__name__, title="Glossary | Addiction Dynamics")

_entries = [
    html.Div([html.Dt(term.name), html.Dd(term.meaning)])
    for term in sorted(TERMS, key=lambda term: term.name.lower())
]
layout = html.Div(
    [
        html.H1("Glossary"),
        html.P("On a model's page, select any word with a dotted underline to see its meaning."),
        html.Dl(_entries, className="glossary"),
    ],
    className="prose",
)
