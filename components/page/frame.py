"""Everything around the results. None of it takes solving."""

from collections.abc import Mapping

from dash import html

from components.forms import change
from components.forms.editor import FORM as EDITOR
from components.forms.editor import editor, question
from components.forms.widgets import Children, button, option
from components.page import panels, results, side
from components.page.controls import structure_key
from components.page.navigation import Navigator
from components.page.screen import Screen
from components.page.visit import Scene, Visit
from components.views.registry import GROUPS, offered
from models.requests.scenario import CHANGE, MODEL
from models.requests.warnings import open_question

_PAUSED = (
    "Updates are paused. Change what you like, then switch the pause off to reveal the result."
)


def show(navigator: Navigator, screen: Screen, touched: Mapping[str, bool]) -> None:
    visit = navigator.visit
    if navigator.scene:
        _show_scene(screen, navigator.scene, visit)
        side.show(screen, navigator.scene, visit, touched)
    else:
        _show_unreadable(navigator, screen)
    screen.fill("messages", (visit.notices, visit.paused), lambda: _messages(visit))
    # A panel that is built anew loses its message, so those that stand are sent every time.
    for forgiven in navigator.forgiven:
        if "box" not in forgiven:
            screen.send(forgiven, error=None)
    for refusal in visit.refusals:
        if "box" not in refusal.id:
            screen.send(refusal.id, error=refusal.message)


def _show_scene(screen: Screen, scene: Scene, visit: Visit) -> None:
    context, view = scene.context, scene.view
    model = structure_key(context.model)
    tabs = [each.id for group in GROUPS.values() for each in offered(group, context.scenario)]
    full_page = context.query if scene.mode == "embed" else None
    typed = " typed" if context.model.text else ""
    screen.update("look", data=f"view-{view.id} mode-{scene.mode or 'normal'}{typed}")
    screen.fill("actions", (scene.mode, str(full_page)), lambda: panels.actions(scene))
    screen.fill("groups", (view.id, tabs, scene.mode), lambda: panels.group_tabs(scene))
    screen.fill("views", (view.id, tabs, scene.mode), lambda: panels.view_tabs(scene))
    # The editor has the same boxes.
    asked = "" if view.id == "model" else open_question(context.model, context.query)
    screen.fill("question", (asked, model), lambda: question(context.model, asked) if asked else [])
    screen.fill("lesson", scene.lesson, lambda: panels.lesson(scene))
    screen.fill("options", scene.options, lambda: list(map(option, scene.options)))
    screen.update({"prose": "caption"}, markup=panels.preset_caption(scene))
    screen.update("view-form", children=view.form(context))
    changes = (model, CHANGE.read(context.query), context.scenario.clock)
    screen.fill("changes", changes, lambda: change.change_list(context))


def _show_unreadable(navigator: Navigator, screen: Screen) -> None:
    """Text that cannot be read is opened in the editor, to be mended."""
    failure, texts = navigator.failure, navigator.query.all(MODEL.name)
    if failure and failure.field == MODEL.name and texts:
        results.clear(screen)
        screen.update("look", data="view-model mode-normal")
        screen.update("view-form", children=editor(texts[0], None, navigator.browser.kept or {}))
        if not navigator.visit.refusals:
            navigator.refuse(EDITOR.frame_id, failure.message)
    elif failure:
        results.show_failure(screen, failure.message)


def _messages(visit: Visit) -> Children:
    messages: Children = [
        html.P(
            [text, " ", button("Dismiss", "dismiss", str(at), className="quiet")],
            className="message error",
            role="alert",
        )
        for at, text in enumerate(visit.notices)
    ]
    if visit.paused:
        messages.append(html.P(_PAUSED, className="message", role="status"))
    return messages
