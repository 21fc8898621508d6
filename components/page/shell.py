"""What surrounds every page: the document, its header and the theme."""

import dash_mantine_components as dmc
from dash import html, page_container

from components.text.markup import render
from models.papers import PAPERS

_THEME = {
    "primaryColor": "blue",
    "primaryShade": {"light": 8, "dark": 5},
    "fontFamily": "var(--font)",
    "respectReducedMotion": True,
}


def index_page(prefix: str) -> str:
    """The header is plain HTML, so it shows before any script has loaded."""
    links = {name: paper.title for name, paper in PAPERS.items()}
    links |= {"custom": "Your model", "glossary": "Glossary"}
    return str(render("index.html", prefix=prefix, links=links))


def layout() -> dmc.MantineProvider:
    return dmc.MantineProvider(
        html.Main(page_container, id="main"), theme=_THEME, defaultColorScheme="auto"
    )
