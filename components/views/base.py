"""What a view is given, what it returns, and the options that several views share."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from markupsafe import Markup

from components.charts.spec import Chart, Series
from components.forms.widgets import Children, Option
from components.text.labels import Units, compartment_label, moment, quantity_label
from models.analysis.conditions import Conditions
from models.analysis.sensitivity import Sampling
from models.base.arrays import Array, Values
from models.base.fields import Numbers
from models.base.numbers import exact
from models.base.result_table import ResultTable
from models.model import Model
from models.paper import Paper
from models.papers import PAPERS
from models.requests.adopted import read_adopted
from models.requests.base import Analysis, Inputs
from models.requests.common import AT_TIME, PEOPLE, SAMPLES, SEED, SPREAD, Moment
from models.requests.warnings import all_warnings
from models.scenario import Scenario, read_people

_MOMENTS = 10  # between the start and the horizon, at which changing rates can be frozen


@dataclass(frozen=True)
class Context(Inputs):
    """A link's inputs, with what the page derives from them.

    `kept` is what the browser's tab keeps through a reload; a view adds to it by its `stores`.
    """

    data_name: str = ""
    kept: Mapping[str, Any] = field(default_factory=dict)

    @property
    def paper(self) -> Paper | None:
        return PAPERS.get(self.model.id)

    @cached_property
    def units(self) -> Units:
        return Units.of(self.scenario, read_people(self.scenario, self.query))

    @property
    def conditions(self) -> Conditions:
        return Moment.read(self).conditions


@dataclass
class Content:
    """`lead` and `form_above` stand above the charts, `form_below` and `body` below.

    `tables` can be downloaded by their id. `stores` gives new data to `dcc.Store`s by their id.
    """

    charts: list[Chart] = field(default_factory=list)
    lead: Markup = field(default_factory=Markup)
    body: Markup = field(default_factory=Markup)
    warnings: Iterable[str] = ()
    tables: dict[str, ResultTable] = field(default_factory=dict)
    form_above: Children = field(default_factory=list)
    form_below: Children = field(default_factory=list)
    stores: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class View:
    """`options` and `form` must be quick: they are shown while a long `draw` is still running.

    A view is offered only for scenarios to which it `applies`.
    """

    id: str
    label: str
    draw: Callable[[Context], Content]
    options: Callable[[Context], list[Option]] = lambda context: []
    form: Callable[[Context], Children] = lambda context: []
    applies: Callable[[Scenario], bool] = lambda scenario: True
    uses_table: bool = False

    def content(self, context: Context) -> Content:
        """What `draw` gives, with the warnings that belong to any result of the scenario."""
        drawn = self.draw(context)
        fitted = None if self.uses_table else context.query  # that view shows its own fit
        return replace(drawn, warnings=all_warnings(context.scenario, drawn.warnings, fitted))


def options_of(request: type[Analysis]) -> Callable[[Context], list[Option]]:
    """A control for each of a request's fields, where their choices are the same in any model."""

    def options(context: Context) -> list[Option]:
        request.read(context)  # a bad value is refused here, with its field's name
        return [
            Option.of(item, context.query.text(item.name) or item.schema().get("default"))
            for item in request.fields
        ]

    return options


def has_parameters(scenario: Scenario) -> bool:
    return bool(scenario.model.parameters)


def has_no_memory(scenario: Scenario) -> bool:
    return scenario.order == 1


def original_line(context: Context, points: Array) -> Series:
    name = "Paper's values" if context.paper else "Original values"
    if read_adopted(context.scenario, context.query):
        name = "Fitted baseline"
    return Series.through(name, points, "faint", width=1.6, tabulated=False)


def paper_figures(context: Context) -> list[tuple[str, str]]:
    """The paper's own thresholds, for the charts that explain them."""
    if not context.paper:
        return []
    return list(
        context.paper.remarks(context.scenario.frozen_at(Moment.read(context).time)).figures
    )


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
    own = context.model.people
    hint = PEOPLE.hint if own == 1 else f"{own:,.0f}"
    return [Option.of(PEOPLE, context.query.text(PEOPLE.name), hint=hint)]


def moment_option(
    context: Context, default: float = 0.0, label: str = AT_TIME.label
) -> list[Option]:
    scenario = context.scenario
    changing = scenario.model.system.depends_on_time
    if not (scenario.changes or changing):
        return []
    time = AT_TIME.read(context.query, default)
    spread = [scenario.t_end * step / _MOMENTS for step in range(_MOMENTS + 1)] if changing else []
    times = sorted({0.0, time, *scenario.change_times, *spread})
    if changing:
        choices = {exact(t): scenario.clock.words(t) for t in times}
        return [Option.of(AT_TIME, time, choices, label="Rates frozen at")]
    choices = {exact(t): f"from {moment(context.model, t)}" if t else "at the start" for t in times}
    return [Option.of(AT_TIME, time, choices, label=label)]


def parameter_set_note(context: Context) -> str:
    """Equilibria belong to one parameter set; where that changes, the page says which."""
    scenario, frozen = context.scenario, Moment.read(context)
    note = "".join(f" {sentence}" for sentence in frozen.notes())
    if not scenario.changes:
        return note
    applied = [c.action(context.model) for c in scenario.changes if c.holds_at(frozen.time)]
    which = f"with: {'; '.join(applied)}" if applied else "without any intervention"
    return f"{note} This describes the parameters {scenario.clock.at(frozen.time)}, {which}."


def sampling_options(sampling: Sampling) -> list[Option]:
    return [
        Option.of(SAMPLES, sampling.samples),
        Option.of(SPREAD, sampling.spread),
        Option.of(SEED, sampling.seed),
    ]


def orders_option(context: Context, field: Numbers, orders: Values) -> list[Option]:
    if field.given(context.query):
        return [Option.of(field, orders)]
    return [Option.of(field, None)] if context.scenario.order < 1 else []
