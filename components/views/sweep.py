"""The scenario at several values of one quantity."""

from itertools import cycle
from typing import Any

from components.charts.palette import ordered_colors
from components.charts.spec import Chart, Panel, Series
from components.text.labels import change_marks, quantity_label, quantity_symbol, time_axis
from components.views.base import (
    Content,
    Context,
    Option,
    View,
    orders_option,
    parameter_choices,
    shown_choices,
    shown_level,
)
from models.analysis.sweep import Sweep, opening_quantities
from models.analysis.trajectory import Trajectory, trajectory
from models.base.numbers import exact, rounded
from models.requests.common import FROM, TO, VARY
from models.requests.sweep import COUNT, ORDERS, RANGE, SHOW, VALUES, SweepRequest, run_warnings
from models.scenario import Scenario


def _shown_choices(context: Context) -> dict[str, str]:
    return shown_choices(context.model) | {"all": "Every compartment"}


def _varied_choices(context: Context) -> dict[str, str]:
    model = context.model
    others = ["order", *(f"init.{name}" for name in model.compartment_names)]
    choices = parameter_choices(model) | {name: quantity_label(model, name) for name in others}
    own = [quantity_symbol(model, name) for name in opening_quantities(model)]
    return {"": f"{' and '.join(own)}, as in the paper"} | choices if len(own) > 1 else choices


def options(context: Context) -> list[Option]:
    first, *others = SweepRequest.read_for_page(context)
    found = [
        Option.of(VARY, "" if others else first.vary, _varied_choices(context), (VALUES, *RANGE))
    ]
    if not others:
        found += [
            Option.of(VALUES, first.values, clears=RANGE),
            Option.of(FROM, first.values[0], clears=[VALUES], label="or from", size=7),
            Option.of(TO, first.values[-1], clears=[VALUES], label="to", size=7),
            Option.of(COUNT, len(first.values), clears=[VALUES]),
        ]
    shown = _shown_choices(context)
    found.append(Option.of(SHOW, SHOW.read(context.query, shown), shown))
    return found + (orders_option(context, ORDERS, first.orders) if first.vary != "order" else [])


def _panel(context: Context, scenario: Scenario, result: Sweep, shown: str, ramp: str) -> Panel:
    model, units = context.model, context.units
    named = quantity_symbol(model, result.vary)

    def line(name: str, run: Trajectory, color: str, **look: Any) -> Series:
        levels = shown_level(model, shown, run.states) * units.factor
        return Series(name, run.t, levels, color, **look)

    colors = ordered_colors(len(result.values), ramp)
    texts = [rounded(value, 6) for value in result.values]
    series = [
        line(
            f"{named} = {text}",
            run,
            color,
            label=f"{named.removeprefix('order ')} = {text}",
            sets={result.vary: exact(value)},
        )
        for value, text, run, color in zip(result.values, texts, result.runs, colors, strict=True)
    ]
    series.append(
        line("This scenario", trajectory(scenario), "ink", width=3, label="This scenario")
    )
    return Panel(time_axis(scenario), units.axis(shown_choices(model)[shown]), series)


def _effect(context: Context, result: Sweep, shown: str) -> str:
    ends = (shown_level(context.model, shown, result.runs[at].states[-1]) for at in (0, -1))
    first, last = (context.units.amount(float(end)) for end in ends)
    span = f"{rounded(result.values[0])} to {rounded(result.values[-1])}"
    return (
        f"from {first} to {last} as {quantity_symbol(context.model, result.vary)} goes from {span}"
    )


def _panels(
    context: Context, scenario: Scenario, result: Sweep, chosen: str, heading: list[str], ramp: str
) -> list[Panel]:
    """One panel for the `chosen` compartment, or one for each."""
    labels = shown_choices(context.model)
    panels = []
    for name in context.model.compartment_names if chosen == "all" else (chosen,):
        panel = _panel(context, scenario, result, name, ramp)
        panel.title = ", ".join(heading)
        if chosen == "all" and len(labels) > 2:
            panel.title = ", ".join([labels[name], *heading])
            panel.y = context.units.axis()
        panels.append(panel)
    return panels


def draw(context: Context) -> Content:
    requests = SweepRequest.read_for_page(context)
    labels = _shown_choices(context)
    chosen = SHOW.read(context.query, labels)
    summarised = "" if chosen == "all" else chosen
    panels, effects, warnings = [], [], []
    ramps = cycle(("cool", "warm") if len(requests) > 1 else ("whole",))
    for request, ramp in zip(requests, ramps, strict=False):
        for scenario, result in request.run():
            heading = [quantity_label(context.model, request.vary)] if len(requests) > 1 else []
            effect = _effect(context, result, summarised)
            if len(request.orders) > 1:
                heading.append(f"Order {exact(scenario.order)}")
                effect += f" at order {exact(scenario.order)}"
            panels += _panels(context, scenario, result, chosen, heading, ramp)
            effects.append(effect)
            warnings += [*trajectory(scenario).warnings, *run_warnings(result)]
    for panel in panels:
        panel.marks = change_marks(context.scenario, labelled=panel is panels[0])
    summary = (
        f"Each line of the sweep is one run. {labels[summarised]} at the horizon: "
        f"{'; '.join(effects)}. Click a line to adopt its value."
    )
    chart = Chart("sweep", "Sweep", summary, panels, 2 if len(panels) <= 4 else 3)
    return Content([chart], warnings=warnings)


VIEW = View("sweep", "Sweep", draw, options)
