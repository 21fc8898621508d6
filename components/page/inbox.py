"""The component to which the page's callback replies. assets/inbox.js hands each reply on.

A `dcc.Store` would need a clientside callback to read it, and in a drag Dash's bookkeeping for a
callback costs more than the drawing.
"""

from dash.development.base_component import Component


class Inbox(Component):
    _namespace = "addiction_dynamics_page"
    _type = "Inbox"

    def __init__(self, id: str) -> None:
        self._prop_names = ["id", "data"]
        self._valid_wildcard_attributes: list[str] = []
        self.available_properties = self._prop_names
        self.available_wildcard_properties: list[str] = []
        super().__init__(id=id)
