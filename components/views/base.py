"""What a view is given, what it returns, and the options that several views share."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from markupsafe import Markup

from components.charts.spec import Chart
from components.charts.table import Table
from components.text.labels import Units, compartment_label, moment, quantity_label
from models.analysis.conditions import Conditions, read_moment
from models.analysis.sensitivity import Sampling
from models.base import limits
from models.base.arrays import Array
from models.base.numbers import check_range, exact
from models.base.query import Query
from models.model import Model
from models.paper import Paper
from models.papers import PAPERS
from models.scenario import Scenario, read_people


@dataclass(frozen=True)
class Context:
    """`address` is the page's full URL without its query. `data` is an uploaded table."""

    scenario: Scenario
    query: Query
    address: str = ""
    data: bytes | None = None

    @property
    def model(self) -> Model:
        return self.scenario.model

    @property
    def paper(self) -> Paper | None:
        return PAPERS.get(self.model.id)

    @cached_property
    def units(self) -> Units:
        return Units.of(self.scenario, read_people(self.scenario, self.query))

    @property
    def conditions(self) -> Conditions:
        return Conditions.of(self.scenario, read_moment(self.query))


@dataclass(frozen=True)
class Option:
    """A menu if it has `choices`, otherwise a box. Changing it drops the fields in `clears`."""

    field: str
    label: str
    value: str
    choices: Mapping[str, str] | None = None
    clears: str = ""
    hint: str = ""
    size: int = 7


@dataclass
class Content:
    """`lead` stands above the charts and `body` below. `tables` can be downloaded by their id."""

    charts: list[Chart] = field(default_factory=list)
    lead: Markup = field(default_factory=Markup)
    body: Markup = field(default_factory=Markup)
    warnings: Iterable[str] = ()
    tables: dict[str, Table] = field(default_factory=dict)
    frames: dict[str, Any] | None = None  # for assets/player.js


@dataclass(frozen=True)
class View:
    """`options` must be quick: it is shown while a long `draw` is still running."""

    id: str
    label: str
    draw: Callable[[Context], Content]
    options: Callable[[Context], list[Option]] = lambda context: []


def number_list(values: Iterable[float]) -> str:
    return "; ".join(map(exact, values))


def parameter_choices(model: Model) -> dict[str, str]:
    return {item.field: quantity_label(model, item.field) for item in model.parameters}


def compartment_choices(model: Model) -> dict[str, str]:
    return {name: compartment_label(model, name) for name in model.compartment_names}


def shown_choices(model: Model) -> dict[str, str]:
    """The empty choice is the level of addiction."""
    return {"": model.focus_label} | compartment_choices(model)


def shown_level(model: Model, name: str, states: Array) -> Array:
    return states[..., model.index(name)] if name else states @ model.focus_weights


def people_option(context: Context) -> list[Option]:
    if not context.scenario.in_shares:
        return []
    value = context.query.text("show.people")
    return [Option("show.people", "As people, in a population of", value, hint="shares", size=10)]


def moment_option(
    context: Context, default: float = 0.0, label: str = "Parameters"
) -> list[Option]:
    if not context.scenario.changes:
        return []
    time = read_moment(context.query, default)
    times = sorted({0.0, time, *context.scenario.change_times})
    choices = {exact(t): f"from {moment(context.model, t)}" if t else "at the start" for t in times}
    return [Option("at.time", label, exact(time), choices)]


def parameter_set_note(context: Context) -> str:
    """Equilibria belong to one parameter set; with interventions the page says which."""
    if not context.scenario.changes:
        return ""
    time = read_moment(context.query)
    applied = [c.action(context.model) for c in context.scenario.changes if c.holds_at(time)]
    which = f"with: {'; '.join(applied)}" if applied else "without any intervention"
    return f" This describes the parameters at {moment(context.model, time)}, {which}."


def sampling_options(sampling: Sampling) -> list[Option]:
    return [
        Option("samples", "Samples", str(sampling.samples), size=6),
        Option("spread", "Spread ±", exact(sampling.spread), size=5),
        Option("seed", "Seed", str(sampling.seed), size=5),
    ]


def read_orders(context: Context, field: str) -> tuple[float, ...]:
    """The orders to show side by side; by default, only the scenario's own."""
    orders = context.query.numbers(field, (context.scenario.order,), 4)
    return tuple(check_range(order, limits.LOWEST_ORDER, 1, "The order", field) for order in orders)


def orders_option(context: Context, field: str) -> list[Option]:
    if field not in context.query and context.scenario.order == 1:
        return []
    value = number_list(read_orders(context, field)) if field in context.query else ""
    return [Option(field, "Orders side by side", value, hint="1; 0.8")]
