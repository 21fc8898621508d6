"""The small panels of a model's page: its buttons, tabs, lesson and preset."""

from functools import lru_cache

import dash_mantine_components as dmc
from dash import html
from markupsafe import Markup

from components.forms.edit import Edit
from components.forms.widgets import Children, button_id, edit_button, menu_button
from components.markup import attributes, glossed, render, symbols
from components.page.visit import Scene
from components.text.prose import Prose
from components.views.registry import GROUPS, group_of, offered
from models.base.query import Query, page_link
from models.catalogue import load_scenario
from models.paper import Paper, Preset
from models.requests.page import LESSON, MODE
from models.scenario import Scenario

_SHARING = {
    "Copy the link": button_id("share", "link"),
    "Copy code for a course page": button_id("share", "embed"),
    "Download the workbook": button_id("download", "workbook.xlsx"),
    "Save the scenario to a file": button_id("download", "scenario.json"),
    "Export as SBML": button_id("download", "sbml.xml"),
    "Export as Antimony": button_id("download", "antimony.txt"),
}


def _step(paper: Paper, number: int) -> Edit:
    return Edit(load=f"{paper.lesson[number - 1].query}&{LESSON.name}={number}")


def _sharing_menu(paper: Paper | None) -> dmc.Menu:
    items: Children = [dmc.MenuItem(label, id=identity) for label, identity in _SHARING.items()]
    items.append(dmc.MenuItem("Open a scenario or a model file", id="choose-scenario"))
    if paper:
        items.append(dmc.MenuItem("Edit this model", id=button_id("share", "editor")))
    target = menu_button("Share and save", className="opens")
    return dmc.Menu([target, dmc.MenuDropdown(items)])


def actions(scene: Scene) -> Children:
    context = scene.context
    if scene.mode == "embed":
        link = page_link(context.address, context.query.without(MODE.name))
        return [html.A("Open the full page", href=link, target="_blank", className="button")]
    if scene.mode == "present":
        return [edit_button("Stop presenting", Edit({MODE.name: ""}))]
    paper = context.paper
    return [
        *([edit_button("Lesson", _step(paper, 1))] if paper else ()),
        edit_button("Present", Edit({MODE.name: "present"})),
        _sharing_menu(paper),
    ]


def _tabs(what: str, labels: dict[str, str], current: str, name: str) -> dmc.Tabs:
    controls = attributes(aria_controls="view")
    tabs = [dmc.TabsTab(label, value=value, **controls) for value, label in labels.items()]
    return dmc.Tabs(
        dmc.TabsList(tabs, **attributes(aria_label=name)),
        id={"choice": what},
        value=current,
        activateTabWithKeyboard=False,
        variant="pills" if what == "group" else "default",
    )


def group_tabs(scene: Scene) -> Children:
    if scene.mode:
        return []
    return [_tabs("group", {name: name for name in GROUPS}, group_of(scene.view), "Sections")]


def view_tabs(scene: Scene) -> Children:
    """A view that does not apply is not offered, but a link to it still shows its tab."""
    group = GROUPS[group_of(scene.view)]
    applying = offered(group, scene.context.scenario)
    labels = {view.id: view.label for view in group if view in applying or view is scene.view}
    if "model" in labels and scene.context.model.text:
        labels["model"] = "Edit the model"
    if scene.mode or len(group) == 1:
        return []
    return [_tabs("view", labels, scene.view.id, "Views")]


def lesson(scene: Scene) -> Children:
    paper, number = scene.context.paper, scene.lesson
    if not paper or not number:
        return []
    step, count = paper.lesson[number - 1], len(paper.lesson)
    title = Markup("<h2>Step {} of {}: {}</h2>").format(number, count, symbols(step.title))
    head: Children = [Prose(title)]
    if number > 1:
        head.append(edit_button("Back", _step(paper, number - 1)))
    if number < count:
        head.append(edit_button("Next step", _step(paper, number + 1)))
    head.append(edit_button("End lesson", Edit({LESSON.name: ""})))
    move = Query(step.move)
    trial = [
        Prose(Markup("<strong>Try it.</strong> {}").format(glossed(step.action))),
        edit_button(
            "Do it for me",
            Edit({name: move.all(name) for name, _ in move.pairs}),
            className="quiet",
        ),
    ]
    explanation = Markup("<details><summary>Explain what I see</summary> <p>{}</p></details>")
    parts = [
        html.Div(head, className="lesson-head"),
        Prose(Markup("<strong>Predict.</strong> {}").format(glossed(step.predict))),
        html.Div(trial, className="trial"),
        # With an id of its own, each step's explanation starts closed.
        Prose(explanation.format(glossed(step.explain)), id=f"explanation-{number}"),
    ]
    return [html.Section(parts, className="lesson", **attributes(aria_label="Lesson"))]


@lru_cache(maxsize=64)
def _preset_scenario(model_id: str, query: str) -> Scenario:
    return load_scenario(model_id, query)


def shown_preset(scene: Scene) -> Preset | None:
    """The chosen preset, while its own view is open."""
    presets = scene.context.paper.presets if scene.context.paper and scene.preset else ()
    chosen = next((preset for preset in presets if preset.id == scene.preset), None)
    return chosen if chosen and Query(chosen.query).text("view") == scene.view.id else None


def preset_caption(scene: Scene) -> Markup:
    preset = shown_preset(scene)
    if not preset:
        return Markup()
    changed = _preset_scenario(scene.context.model.id, preset.query) != scene.context.scenario
    return render("preset_caption.html", preset=preset, changed=changed)
