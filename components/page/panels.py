"""The small panels around a view: tabs, presets, interventions, the lesson and the editor."""

from functools import lru_cache
from typing import Any

from markupsafe import Markup

from components.page.controls import opening_sliders
from components.page.tabs import GROUPS
from components.text.labels import capitalised, quantity_label
from components.text.markup import render
from components.views.base import Context, Option, View
from models.base.numbers import exact, quoted
from models.base.query import Query
from models.catalogue import load_scenario
from models.errors import InputError
from models.model import Model
from models.papers import PAPERS
from models.scenario import Scenario, quantity_fields
from models.scenario.changes import parse_change

_MODES = ("", "present", "embed")
_SOLVERS = {"auto": "Automatic (adaptive steps)", "abm5": "Adams-Bashforth-Moulton (step h)"}


def display(context: Context) -> dict[str, Any]:
    """The page's mode, and the sliders that Present and Embed keep."""
    query, model = context.query, context.model
    sliders = query.names("page.sliders") or opening_sliders(model)
    if unknown := set(sliders) - {"h", *quantity_fields(model)}:
        raise InputError(f"There is no slider {quoted(min(unknown))} on this page.", "page.sliders")
    balanced = model.compartment_names[1:] if context.scenario.in_shares else ()
    return {
        "mode": query.choice("page.mode", _MODES, ""),
        "sliders": sliders,
        "balanced": [f"init.{name}" for name in balanced],
    }


@lru_cache(maxsize=64)
def _tabs(view_id: str, typed: bool) -> Markup:
    groups = {name: [module.VIEW for module in modules] for name, modules in GROUPS.items()}
    return render("tabs.html", groups=groups, current=view_id, typed=typed)


@lru_cache(maxsize=16)
def _actions(model_id: str, mode: str) -> Markup:
    return render("actions.html", paper=PAPERS.get(model_id), mode=mode)


@lru_cache(maxsize=16)
def editor(text: str, model: Model | None) -> Markup:
    """Without a model, the text could not be read; it is shown all the same."""
    return render("editor.html", text=text, model=model)


@lru_cache(maxsize=64)
def _preset_scenario(model_id: str, query: str) -> Scenario:
    return load_scenario(model_id, query)


def _preset(context: Context, view: View) -> tuple[Markup, Markup]:
    """The pickers, and the caption of the chosen preset."""
    paper = context.paper
    presets = {preset.id: preset for preset in paper.presets} if paper else {}
    chosen = presets.get(context.query.choice("page.preset", presets, ""))
    caption = Markup()
    if chosen and Query(chosen.query).text("view") == view.id:
        changed = _preset_scenario(context.model.id, chosen.query) != context.scenario
        caption = render("preset_caption.html", preset=chosen, changed=changed)
    return _pickers(context.model, chosen.id if chosen and caption else ""), caption


@lru_cache(maxsize=64)
def _pickers(model: Model, chosen: str) -> Markup:
    paper = PAPERS.get(model.id)
    variant = (
        Option("variant", "Reading of N", model.variant, paper.variants, "init.* N")
        if paper and paper.variants
        else None
    )
    return render(
        "pickers.html", presets=paper.presets if paper else (), chosen=chosen, variant=variant
    )


@lru_cache(maxsize=8)
def _solver(method: str) -> Markup:
    choices = _SOLVERS | {"auto": "Automatic (implicit Caputo)"} if method == "caputo" else _SOLVERS
    return render(
        "options.html",
        options=[Option("solver", "Solver", "abm5" if method == "abm5" else "auto", choices)],
    )


@lru_cache(maxsize=16)
def _change_form(model: Model, t_end: float) -> Markup:
    treatment = PAPERS[model.id].treatment if model.id in PAPERS else ""
    ordered = sorted(model.parameters, key=lambda item: (item.name != treatment, not item.lever))
    names = {
        item.name: f"{(not model.text and item.lever) or item.label.lower()} {item.symbol}".strip()
        for item in ordered
    }
    return render("change_form.html", names=names, time=exact(float(f"{t_end / 4:.2g}")))


def _changes(context: Context) -> Markup:
    if "change" not in context.query:
        return Markup()
    texts = context.query.all("change")
    sentences = [
        capitalised(parse_change(text, context.model).sentence(context.model)) for text in texts
    ]
    return render("changes.html", changes=list(zip(texts, sentences, strict=True)))


def _lesson(context: Context) -> Markup:
    if "page.lesson" not in context.query:
        return Markup()
    if not context.paper:
        raise InputError("A typed model has no lesson.", "page.lesson")
    steps = context.paper.lesson
    number = context.query.integer("page.lesson", 1, 1, len(steps))
    return render("lesson.html", steps=steps, number=number, step=steps[number - 1])


@lru_cache(maxsize=16)
def _presenting(model: Model, sliders: tuple[str, ...]) -> Markup:
    names = {
        name: "Horizon" if name == "t_end" else quantity_label(model, name)
        for name in quantity_fields(model)
    }
    return render("presenting.html", names=names, sliders=sliders)


def around_view(context: Context, view: View, shown: dict[str, Any]) -> dict[str, Markup]:
    """By the id of the element that each panel fills. Most are cached, as they rarely change."""
    model = context.model
    pickers, caption = _preset(context, view)
    return {
        "tabs": _tabs(view.id, bool(model.text)),
        "actions": _actions(model.id, shown["mode"]),
        "pickers": pickers,
        "caption": caption,
        "options": render("options.html", options=view.options(context)),
        "solver": _solver(context.scenario.method),
        "changes": _changes(context),
        "change-form": _change_form(model, context.scenario.t_end),
        "lesson": _lesson(context),
        "presenting": _presenting(model, shown["sliders"])
        if shown["mode"] == "present"
        else Markup(),
        "editor": editor(model.text, model) if model.text else Markup(),
    }
