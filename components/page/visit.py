"""One visit to a model's page. The browser keeps it and sends it with every request."""

import base64
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from components.forms.widgets import Option
from components.page.controls import opening_sliders
from components.views.base import Context, View
from components.views.registry import VIEWS, opening_view
from models.base.numbers import quoted
from models.base.query import Query
from models.catalogue import load_scenario
from models.errors import InputError, ModelError
from models.requests.page import LESSON, MODE, PRESET, SLIDERS
from models.requests.scenario import STEP, VIEW
from models.scenario import quantity_fields


@dataclass
class Refusal:
    """Why the value `typed` into the component `id` was not taken."""

    id: dict[str, str]
    message: str
    typed: str | None = None


@dataclass
class Visit:
    """The link is the scenario and its view; the rest is lost on a reload.

    `own_fields` holds, for each view, its values of the fields that views read differently.
    `last_views` holds each group's last view, and `tables` the charts whose table is open.
    """

    model_id: str
    link: str = ""
    paused: bool = False
    fitting: bool = False
    cancelled: bool = False
    folds: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    own_fields: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    last_views: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    refusals: list[Refusal] = field(default_factory=list)

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> "Visit":
        refusals = [Refusal(**each) for each in values.get("refusals", ())]
        return cls(**{**values, "refusals": refusals})


@dataclass(frozen=True)
class Browser:
    """The page's `address` without its query, and the data of the Stores "table" and "kept"."""

    address: str = ""
    table: Mapping[str, str] | None = None
    kept: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class Scene:
    """A link that has been read and found valid."""

    context: Context
    view: View
    options: list[Option]
    mode: str
    sliders: tuple[str, ...]
    lesson: int
    preset: str

    @classmethod
    def read(cls, model_id: str, query: Query, browser: Browser) -> "Scene":
        scenario = load_scenario(model_id, query)
        view = VIEWS[VIEW.read(query, VIEWS, opening_view(scenario.model, query))]
        table = browser.table if view.uses_table else None
        context = Context(
            scenario,
            query,
            browser.address,
            data=base64.b64decode(table["contents"]) if table else None,
            data_name=table["name"] if table else "",
            kept=browser.kept or {},
        )
        presets = [preset.id for preset in context.paper.presets] if context.paper else []
        return cls(
            context=context,
            view=view,
            options=_options(view, context),
            mode=MODE.read(query),
            sliders=_sliders(context),
            lesson=_lesson(context),
            preset=PRESET.read(query, presets),
        )


def _options(view: View, context: Context) -> list[Option]:
    try:
        return view.options(context)
    except InputError:
        raise
    except ModelError:  # drawing the view will say why it does not apply
        return []


def _sliders(context: Context) -> tuple[str, ...]:
    sliders = SLIDERS.read(context.query) or opening_sliders(context.model)
    if unknown := set(sliders) - {STEP.name, *quantity_fields(context.model)}:
        raise InputError(f"There is no slider {quoted(min(unknown))} on this page.", SLIDERS.name)
    return sliders


def _lesson(context: Context) -> int:
    if not LESSON.given(context.query):
        return 0
    if not context.paper:
        raise InputError("A typed model has no lesson.", LESSON.name)
    return context.query.integer(LESSON.name, 1, 1, len(context.paper.lesson))
