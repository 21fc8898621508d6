"""The briefing's notes, and the ways to take it away."""

import dash_mantine_components as dmc
from dash import Input, clientside_callback, html

from components.forms.prices import price_form
from components.forms.ranges import ranges_form
from components.forms.widgets import Children, Option, button
from models.requests.base import Inputs
from models.requests.briefing import NOTES


def briefing_tools(inputs: Inputs) -> Children:
    notes = Option.of(NOTES, NOTES.read(inputs.query))
    tools = [
        dmc.Textarea(
            id=notes.id,
            label="Your notes",
            value=notes.value,
            placeholder="Who is it for, and what is being decided?",
            debounce=True,
            resize="vertical",
            className="grow",
        ),
        html.Button("Print or save as PDF", id="print", className="primary"),
        button("Download as HTML", "download", "briefing.html"),
        button("Slides", "download", "slides.pptx"),
        button("Workbook", "download", "workbook.xlsx"),
    ]
    return [html.Div(tools, className="row"), *price_form(inputs), *ranges_form(inputs)]


clientside_callback("() => { print(); }", Input("print", "n_clicks"), prevent_initial_call=True)
