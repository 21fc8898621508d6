"""The side of a model's page. Only the controls that can be seen are mounted."""

from collections.abc import Mapping

from dash import html

from components.forms import change
from components.forms.edit import Edit
from components.forms.widgets import (
    Children,
    Option,
    button,
    checklist,
    edit_button,
    menu,
    option,
)
from components.markup import attributes
from components.page import controls, panels
from components.page.controls import Control, Reading
from components.page.screen import Screen
from components.page.visit import Scene, Visit
from components.text.labels import quantity_label
from models.base.clock import Clock, date_text
from models.requests.page import SLIDERS
from models.requests.scenario import HORIZON, SOLVER, STEP, TIME_START, TIME_UNIT, VARIANT, VIEW
from models.scenario import Scenario, quantity_fields

_CHOOSER = "Choose the sliders"


def show(screen: Screen, scene: Scene, visit: Visit, touched: Mapping[str, bool]) -> None:
    """`touched` names the controls that were just used, each with whether by its slider."""
    scenario = scene.context.scenario
    model = controls.structure_key(scenario.model)
    preset = panels.shown_preset(scene)
    chosen = preset.id if preset else ""
    picked = (model, chosen, scene.view.id, scene.mode)
    screen.fill("pickers", picked, lambda: _pickers(scene, chosen))

    groups = _visible_groups(scene, visit)
    readings = {
        control: _reading(control, scenario, visit)
        for group in groups.values()
        for control in group
    }
    key = (
        model,
        list(groups),
        [control.field for control in readings],
        scenario.method,
        scenario.clock,
    )
    built = screen.fill("controls", key, lambda: _groups(groups, readings, scenario))
    for control, reading in readings.items():
        changed = screen.note_key(f"control {control.field}", reading)
        moved = screen.note_key(f"moved {control.field}", control.is_moved(reading))
        if not built and (changed or control.field in touched):
            slid = touched.get(control.field, False) and not reading.error
            for identity, props in control.updates(reading, slid, moved):
                screen.send(identity, **props)

    adding = change.FOLD in visit.folds and not scene.mode
    screen.fill("change-fold", adding, lambda: _fold(change.FOLD, adding))
    form = adding and (model, scenario.t_end, scenario.clock)
    screen.fill("change-form", form, lambda: change.change_form(scenario) if adding else [])
    choosing = _CHOOSER in visit.folds
    presenting = scene.mode == "present" and (model, scene.sliders, choosing)
    screen.fill("presenting", presenting, lambda: _chooser(scene, choosing) if presenting else [])
    screen.fill("qr-holder", bool(presenting), lambda: html.Div(id="qr") if presenting else None)


def _visible_groups(scene: Scene, visit: Visit) -> dict[str, tuple[Control, ...]]:
    """A folded group keeps its title. Present and Embed keep only the chosen sliders."""
    groups = controls.control_groups(scene.context.model)
    if scene.mode:
        everything = (control for group in groups.values() for control in group)
        return {"": tuple(each for each in everything if each.field in scene.sliders)}
    return {title: group if title in ("", *visit.folds) else () for title, group in groups.items()}


def _reading(control: Control, scenario: Scenario, visit: Visit) -> Reading:
    is_step = control.field == STEP.name
    value = (scenario.h or scenario.model.h) if is_step else scenario.get(control.field)
    for refusal in visit.refusals:
        if refusal.id == {"box": control.field}:
            return Reading(value, refusal.message, refusal.typed)
    return Reading(value)


def _fold(title: str, is_open: bool) -> html.Button:
    expanded = attributes(aria_expanded=str(is_open).lower())
    return button(title, "fold", title, className="fold", **expanded)


def _groups(
    groups: Mapping[str, tuple[Control, ...]],
    readings: Mapping[Control, Reading],
    scenario: Scenario,
) -> Children:
    children: Children = []
    for title, group in groups.items():
        if title:
            children.append(_fold(title, bool(group)))
        children += [control.component(readings[control]) for control in group]
        if group and title == controls.STARTS and scenario.in_shares:
            first = scenario.model.compartment_names[0]
            hint = f"{first} makes room for the others, so that the shares sum to 1."
            children.append(html.P(hint, className="hint"))
        if group and title == controls.SOLVING:
            children += [_calendar(scenario.clock), _solver(scenario.method)]
    return children


def _calendar(clock: Clock) -> html.Div:
    start = Option.of(TIME_START, date_text(clock.start) if clock.start else "")
    unit = Option.of(TIME_UNIT, clock.unit, {"": "As in the model", **TIME_UNIT.choices})
    return html.Div([option(start), option(unit)], id="calendar")


def _solver(method: str) -> html.Div:
    automatic = "implicit Caputo" if method == "caputo" else "adaptive steps"
    choices = {"auto": f"Automatic ({automatic})", "abm5": "Adams-Bashforth-Moulton (step h)"}
    chosen = Option.of(SOLVER, "abm5" if method == "abm5" else "auto", choices)
    return html.Div(option(chosen), id="solver")


def _pickers(scene: Scene, chosen: str) -> Children:
    paper, model = scene.context.paper, scene.context.model
    pickers: Children = []
    if paper and not scene.mode:
        first = "The paper's values" if chosen else "Choose a figure or table…"
        presets = {"": first} | {preset.id: preset.title for preset in paper.presets}
        reset = Edit(load=f"{VIEW.name}={scene.view.id}")
        row = [
            menu({"choice": "preset"}, "Preset from the paper", chosen, presets, w="auto"),
            edit_button("Reset all", reset, title="Return to the paper's values"),
        ]
        pickers.append(html.Div(row, className="presets"))
    if paper and paper.variants:
        reading = Option(VARIANT.name, VARIANT.label, model.variant, paper.variants, "init.* N")
        pickers.append(option(reading))
    return pickers


def _chooser(scene: Scene, is_open: bool) -> Children:
    model = scene.context.model
    names = {
        name: HORIZON.label if name == HORIZON.name else quantity_label(model, name)
        for name in quantity_fields(model)
    }
    boxes = [checklist(Option.of(SLIDERS, ",".join(scene.sliders), names))] if is_open else []
    return [_fold(_CHOOSER, is_open), *boxes]
