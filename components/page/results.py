"""The headline and the view: the parts of the page that take solving."""

from collections.abc import Collection

import orjson
from markupsafe import Markup

from components.charts.plotly_figure import for_browser
from components.charts.spec import Shortcut
from components.forms.widgets import Children, button
from components.markup import render
from components.page import chart_cards
from components.page.screen import Screen, to_json
from components.page.visit import Scene
from components.text.answer import headline
from components.views.base import Content, View
from models.errors import InputError, ModelError
from models.requests.scenario import VIEW

_PRESENTING_SCALE = 1.3
_IN_OVERVIEW = ("series", "phase", "sweep", "bifurcation")
_NO_CHARTS = to_json([])


def show(screen: Screen, scene: Scene, tables: Collection[str]) -> None:
    """The headline comes first, so that it is shown while a slow view is still computing."""
    said = _show_answer(screen, scene)
    content = scene.view.content(scene.context)
    content.warnings = [text for text in content.warnings if text not in said]
    if scene.view.id in _IN_OVERVIEW:
        back = Shortcut("⤡", "Back to the overview", {VIEW.name: "overview"})
        content.charts[0].shortcuts = [back]
    _show_content(screen, content, scene.mode, tables)


def _show_answer(screen: Screen, scene: Scene) -> Collection[str]:
    """Returns the warnings that the headline gives."""
    said: Collection[str] = ()
    try:
        found = headline(scene.context, scene.context.units)
        markup = render("answer.html", headline=found, subject=scene.context.model.focus_label)
        said = (*found.cautions, found.question)
    except InputError:
        raise
    except ModelError as error:
        markup = Markup('<p class="answer caution">{}</p>').format(error.message)
    screen.update("answer", markup=markup)
    return said


def clear_other_view(screen: Screen, view: View) -> None:
    """The old chart stays until the new one arrives, but not under another view's tab."""
    if screen.note_key("view", view.id):
        clear(screen)


def clear(screen: Screen) -> None:
    _show_content(screen, Content(), "", ())
    screen.note("drawn", b"")


def show_failure(screen: Screen, message: str) -> None:
    if not screen.shows("charts", _NO_CHARTS):
        message += " The faded plot is the last one that worked."
    screen.update("failure", children=message, hidden=False, className="message error")


def show_cancelled(screen: Screen) -> None:
    again = button("Compute again", "job", "again", className="quiet")
    message = ["Cancelled; the view is not up to date. ", again]
    screen.update("failure", children=message, hidden=False, className="message warning")
    screen.note("drawn", b"")


def _shape(content: Content) -> str:
    """Classes for the styles. With `:has()` instead, every update would restyle the page."""
    classes = {
        "first-screen": True,
        "charted": content.charts,
        "filled": any(chart.size in ("full", "tile") for chart in content.charts),
        "continued": content.form_below or content.body or content.tables,
    }
    return " ".join(name for name, holds in classes.items() if holds)


def _show_content(screen: Screen, content: Content, mode: str, tables: Collection[str]) -> None:
    screen.update("failure", children=None, hidden=True)
    screen.update("first-screen", className=_shape(content))
    notes = list(content.warnings)
    screen.update("notes", markup=render("notes.html", notes=notes) if notes else "")
    screen.update({"prose": "lead"}, markup=content.lead)
    screen.update({"prose": "body"}, markup=content.body)
    screen.update("form-above", children=content.form_above)
    screen.update("form-below", children=content.form_below)
    screen.fill("downloads", list(content.tables), lambda: _downloads(content.tables))
    for store, data in content.stores.items():
        screen.send(store, data=data)
    _show_charts(screen, content, mode, tables)


def _show_charts(screen: Screen, content: Content, mode: str, tables: Collection[str]) -> None:
    charts = content.charts
    mounted = screen.fill(
        "charts",
        [(chart.id, chart.size) for chart in charts],
        lambda: list(map(chart_cards.card, charts)),
    )
    scale = _PRESENTING_SCALE if mode == "present" else 1.0
    figures = []
    for chart in charts:
        chart_cards.show_details(screen, chart, chart.id in tables, mounted)
        figure = to_json(for_browser(chart, scale))
        if screen.note(f"figure {chart.id}", figure) or mounted:
            figures.append(orjson.Fragment(figure))
    screen.extras["charts"] = figures
    screen.extras["mounted"] = mounted or screen.extras.get("mounted", False)


def _downloads(names: Collection[str]) -> Children:
    return [
        button(f"Download the {name} table as CSV", "csv", name, className="quiet")
        for name in names
    ]
