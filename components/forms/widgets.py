"""Menus, boxes and buttons. The page's callback finds them by the patterns of their ids."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from components.forms.edit import Edit
from components.markup import symbol_pieces
from models.base.arrays import Values
from models.base.fields import Choice, Field, Numbers
from models.base.numbers import exact

Children = list[Component]
Action = Literal["edit", "fold", "table", "download", "csv", "share", "dismiss", "job"]

_WIDEST_MENU = 27
_LONGEST_UNSEARCHED_MENU = 15


@dataclass(frozen=True)
class Option:
    """A menu if it has `choices`, otherwise a box. Changing it drops the fields in `clears`.

    With `entry`, it sets only that entry of a repeatable field which begins with this text.
    """

    field: str
    label: str
    value: str
    choices: Mapping[str, str] | None = None
    clears: str = ""
    hint: str = ""
    size: int = 7
    entry: str = ""

    @classmethod
    def of(
        cls,
        field: Field,
        value: str | float | Values | None,
        choices: Mapping[str, str] | None = None,
        clears: Iterable[Field] = (),
        **changed: Any,
    ) -> "Option":
        """The control for a declared field. Without a `value` it shows the field's hint."""
        if choices is None and isinstance(field, Choice):
            choices = field.choices
        dropped = " ".join(other.name for other in clears)
        shown = _as_text(value)
        option = cls(field.name, field.label, shown, choices, dropped, field.hint, field.size)
        return replace(option, **changed) if changed else option

    @property
    def id(self) -> dict[str, str]:
        return {"option": self.field, "clears": self.clears, "entry": self.entry}


def _as_text(value: str | float | Values | None) -> str:
    if isinstance(value, tuple):
        return Numbers.text(value)
    if isinstance(value, str) or value is None:
        return value or ""
    return exact(value)


def with_subscripts(text: str) -> list[str | Component]:
    return [html.Sub(piece) if lowered else piece for piece, lowered in symbol_pieces(text)]


def menu(id: Any, label: str, value: str, choices: Mapping[str, str], **props: Any) -> dmc.Select:
    longest = max(map(len, choices.values()), default=0)
    return dmc.Select(
        id=id,
        label=label,
        value=value,
        data=[{"value": key, "label": text} for key, text in choices.items()],
        searchable=len(choices) > _LONGEST_UNSEARCHED_MENU,
        **{"w": f"{min(longest, _WIDEST_MENU) * 0.9 + 7:.0f}ch"} | props,
    )


def option(item: Option) -> Component:
    """A menu or box that is bound to a field of the link."""
    if item.choices:
        return menu(item.id, item.label, item.value, item.choices)
    return dmc.TextInput(
        id=item.id,
        label=item.label,
        value=item.value,
        placeholder=item.hint,
        debounce=True,
        spellCheck=False,
        styles={"input": {"width": f"{item.size + 3}ch"}},
    )


def checklist(item: Option, **props: Any) -> dmc.CheckboxGroup:
    """Tick boxes that are bound to a field of names, separated by commas."""
    boxes = [
        dmc.Checkbox(value=name, label=with_subscripts(text))
        for name, text in (item.choices or {}).items()
    ]
    return dmc.CheckboxGroup(
        html.Div(boxes, className="checks"),
        id=item.id,
        label=item.label,
        value=[name for name in item.value.split(",") if name],
        **props,
    )


def menu_button(text: str, **props: Any) -> dmc.MenuTarget:
    """Mantine puts a menu's roles on the box around its target, so that box is the button."""
    return dmc.MenuTarget(html.Span(text), boxWrapperProps={"component": "button", **props})


def button_id(action: Action, argument: str, label: str = "") -> dict[str, str]:
    """components/page/events.py says what each action does."""
    return {"button": action, "argument": argument, "label": label}


def edit_id(edit: Edit, label: str) -> dict[str, str]:
    return button_id("edit", json.dumps(edit.as_event()), label)


def button(label: str, action: Action, argument: str = "", **props: Any) -> html.Button:
    return html.Button(label, id=button_id(action, argument, label), **props)


def edit_button(label: str, edit: Edit, **props: Any) -> html.Button:
    return html.Button(label, id=edit_id(edit, label), **props)
