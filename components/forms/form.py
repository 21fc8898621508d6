"""Entries that are read together when their button, or Enter, is pressed.

A form's handler runs inside the page's callback, after every earlier edit, so it always sees the
scenario that the user sees.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import html

from components.forms.edit import Edit
from components.forms.widgets import Children, menu
from models.requests.base import Inputs

Entries = Mapping[str, str]

FORMS: dict[str, "Form"] = {}


@dataclass(frozen=True)
class Form:
    """`handle` may raise an `InputError`; its message, like the link's, appears under the form."""

    name: str
    handle: Callable[[Inputs, Entries], Edit]

    def __post_init__(self) -> None:
        FORMS[self.name] = self

    @property
    def frame_id(self) -> dict[str, str]:
        return {"frame": self.name}

    def entry_id(self, entry: str, kind: str) -> dict[str, str]:
        """Enter submits the form from an entry of the kind "box"."""
        return {"form": self.name, "entry": entry, "kind": kind}

    def box(self, entry: str, label: str, value: str = "", **props: Any) -> dmc.TextInput:
        identity = self.entry_id(entry, "box")
        return dmc.TextInput(id=identity, label=label, value=value, debounce=True, **props)

    def menu(self, entry: str, label: str, choices: Mapping[str, str], **props: Any) -> dmc.Select:
        return menu(self.entry_id(entry, "menu"), label, next(iter(choices)), choices, **props)

    def submit(self, label: str, **props: Any) -> html.Button:
        return html.Button(label, id={"form": self.name}, **props)

    def frame(self, children: Children, class_name: str = "row") -> dmc.InputWrapper:
        return dmc.InputWrapper(
            html.Div(children, className=class_name),
            id=self.frame_id,
            className=f"{self.name}-form",
        )
