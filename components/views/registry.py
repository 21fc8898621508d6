"""The views of a model's page, by the tab that holds them. Each module has a `VIEW`."""

from collections.abc import Iterable
from importlib import import_module

from components.views.base import View
from models.base.query import Query
from models.model import Model
from models.scenario import Scenario

_MODULES = {
    "Overview": ("overview",),
    "Explore": (
        "series",
        "phase",
        "sweep",
        "bifurcation",
        "regimes",
        "sensitivity",
        "ensemble",
        "play",
    ),
    "Decide": (
        "compare",
        "levers",
        "budget",
        "briefing",
    ),
    "Fit data": ("data",),
    "Model": (
        "model",
        "checks",
        "method",
    ),
}
GROUPS: dict[str, tuple[View, ...]] = {
    group: tuple(import_module(f"components.views.{name}").VIEW for name in names)
    for group, names in _MODULES.items()
}
VIEWS = {view.id: view for views in GROUPS.values() for view in views}

# The beginnings of the fields of the views on which pages opened before they had an overview.
_FORMER_OPENINGS = {"series": ("series.",), "sweep": ("sweep.", "vary", "values", "from", "to")}


def group_of(view: View) -> str:
    return next(group for group, views in GROUPS.items() if view in views)


def offered(views: Iterable[View], scenario: Scenario) -> list[View]:
    return [view for view in views if view.applies(scenario)]


def opening_view(model: Model, query: Query) -> str:
    """For a link that names no view. One that sets up its page's former opening still gets it."""
    former = model.openings.view
    own = _FORMER_OPENINGS.get(former, ())
    named = (name if "." not in name else f"{name.partition('.')[0]}." for name, _ in query.pairs)
    return former if any(name in own for name in named) else "overview"
