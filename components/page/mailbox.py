"""The component that holds the page callback's `ask` and `reply`, for assets/page.js.

Two `dcc.Store`s would do the same. But each stamps a change with a second update, and a reply would
need a callback to read it: in a drag, that bookkeeping costs Dash more than the drawing does.
"""

from dash.development.base_component import Component


class Mailbox(Component):
    _namespace = "addiction_dynamics_page"
    _type = "Mailbox"

    def __init__(self, id: str) -> None:
        self._prop_names = ["id", "ask", "reply"]
        self._valid_wildcard_attributes: list[str] = []
        self.available_properties = self._prop_names
        self.available_wildcard_properties: list[str] = []
        super().__init__(id=id)
