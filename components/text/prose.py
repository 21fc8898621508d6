"""A Dash component for read-only text from the templates. assets/prose.js draws it.

`dcc.Markdown` cannot hold formulas and diagrams, and would read braces in users' text as code.
A table built from `html.Td`s would slow every update, as Dash visits each mounted component.
"""

from typing import Any

from dash.development.base_component import Component
from markupsafe import Markup, escape


class Prose(Component):
    """`followed` is set when the reader follows a link to another scenario of the page."""

    _namespace = "addiction_dynamics"
    _type = "Prose"

    def __init__(self, markup: Markup | str = "", **props: Any) -> None:
        self._prop_names = ["id", "className", "markup", "followed"]
        self._valid_wildcard_attributes: list[str] = []
        self.available_properties = self._prop_names
        self.available_wildcard_properties: list[str] = []
        super().__init__(markup=str(escape(markup)), **props)
