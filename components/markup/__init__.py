"""HTML from templates. Everything is escaped unless it is `Markup` built here."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup, escape

from components.markup.glossary import ANY_TERM, TERMS
from models.base import budget
from models.base.numbers import exact, rounded

_SUBSCRIPT = re.compile(r"(?<![\w.])([A-Za-zΑ-ω])_([A-Za-z0-9α-ω]+)\b|\b(R)([0c])\b")


@lru_cache(maxsize=512)
def subscripted(escaped: str) -> str:
    """Lower the subscripts of symbols such as M_UE and R0, in text that is already escaped."""
    return _SUBSCRIPT.sub(lambda m: f"{m[1] or m[3]}<sub>{m[2] or m[4]}</sub>", escaped)


def symbol_pieces(text: str) -> Iterator[tuple[str, bool]]:
    """The text in pieces, each with whether it is a subscript."""
    position = 0
    for match in _SUBSCRIPT.finditer(text):
        yield text[position : match.start()] + (match[1] or match[3]), False
        yield match[2] or match[4], True
        position = match.end()
    yield text[position:], False


def symbols(text: str) -> Markup:
    return Markup(subscripted(str(escape(text))))


@lru_cache(maxsize=512)
def glossed(text: str) -> Markup:
    """Prose in which the first use of each technical term opens its definition in index.html."""
    pieces, seen, position = [], set(), 0
    for match in ANY_TERM.finditer(text):
        term = TERMS[(match.lastindex or 1) - 1]
        if term not in seen:
            seen.add(term)
            button = Markup(
                '<button type="button" class="term" popovertarget="term-{}">{}</button>'
            )
            pieces += [
                symbols(text[position : match.start()]),
                button.format(TERMS.index(term), symbols(match[0])),
            ]
            position = match.end()
    return Markup("").join([*pieces, symbols(text[position:])])


def cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "" if value != value else rounded(value, 6)
    return "" if value is None else value


_environment = Environment(
    loader=FileSystemLoader(Path(__file__).parents[1] / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_environment.globals.clear()  # no template uses them, and each rendering would copy them
_environment.filters |= {
    "glossed": glossed,
    "symbols": symbols,
    "rounded": rounded,
    "exact": exact,
    "cell": cell,
}


@cache
def _compiled(template: str) -> Template:
    with budget.once():
        return _environment.get_template(template)


def render(template: str, /, **values: Any) -> Markup:
    return Markup(_compiled(template).render(values).strip())


def attributes(**named: str) -> dict[str, Any]:
    """Keyword arguments for a Dash component's aria-* and data-* attributes."""
    return {name.replace("_", "-"): value for name, value in named.items()}
