"""What surrounds every page: the document, its header and the theme."""

import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, clientside_callback, page_container
from markupsafe import Markup

from components.charts import palette
from components.markup import attributes, render
from components.markup.glossary import TERMS
from models.papers import PAPERS

_FIELD = {"size": "xs", "errorProps": {"role": "alert"}}
_MENU = _FIELD | {
    "maxDropdownHeight": 400,
    "comboboxProps": {"keepMounted": False, "width": "max-content", "position": "bottom-start"},
}
_UNANIMATED = {"transitionProps": {"duration": 0}}
_DEFAULTS = {
    "TextInput": _FIELD,
    "Textarea": _FIELD,
    "InputWrapper": _FIELD,
    "CheckboxGroup": _FIELD,
    "Checkbox": {"size": "xs"},
    "Select": _MENU | {"allowDeselect": False},
    "MultiSelect": _MENU,
    "Slider": {"size": "sm", "thumbSize": 16, "label": None},
    "Menu": _UNANIMATED | {"position": "bottom-end", "shadow": "md"},
}
_THEME = {
    "primaryColor": "blue",
    "primaryShade": {"light": 8, "dark": 5},
    "fontFamily": "var(--font)",
    "respectReducedMotion": True,
    "components": {name: {"defaultProps": props} for name, props in _DEFAULTS.items()},
}


def index_page(prefix: str) -> str:
    """The header is plain HTML, so it shows before any script has loaded."""
    links = [
        {name: paper.title for name, paper in PAPERS.items() if not paper.datasets},
        {name: paper.title for name, paper in PAPERS.items() if paper.datasets},
        {"custom?view=model": "Your model", "glossary": "Glossary"},
    ]
    colors = Markup(palette.css_variables() + palette.css_until_loaded())
    return str(render("index.html", prefix=prefix, links=links, colors=colors, terms=TERMS))


def layout() -> dmc.MantineProvider:
    toggle = dmc.ColorSchemeToggle(
        id="theme",
        lightIcon="◐",
        darkIcon="◑",
        **attributes(aria_label="Switch between light and dark"),
    )
    return dmc.MantineProvider([toggle, page_container], theme=_THEME, defaultColorScheme="auto")


clientside_callback(
    ClientsideFunction("charts", "onTheme"),
    Input("theme", "computedColorScheme"),
    prevent_initial_call=True,
)
