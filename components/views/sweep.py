"""The scenario at several values of one quantity."""

from components.charts.palette import ordered_colors
from components.charts.spec import Chart, Panel, Series
from components.text.labels import change_marks, quantity_label, quantity_symbol, time_axis
from components.views.base import (
    Content,
    Context,
    Option,
    View,
    number_list,
    orders_option,
    parameter_choices,
    read_orders,
    shown_choices,
    shown_level,
)
from models.analysis.sweep import Sweep, default_values, opening_quantities, read_request, sweep
from models.analysis.trajectory import trajectory
from models.base.arrays import Values
from models.base.numbers import exact, rounded
from models.scenario import Scenario

_RANGE_FIELDS = ("from", "to", "sweep.count")


def _requests(context: Context) -> list[tuple[str, Values]]:
    """Until the user chooses, every sweep that the paper itself makes."""
    if any(field in context.query for field in ("vary", "values", *_RANGE_FIELDS)):
        return [read_request(context.scenario, context.query)]
    return [
        (name, default_values(context.scenario, name)) for name in opening_quantities(context.model)
    ]


def _shown(context: Context) -> tuple[str, dict[str, str]]:
    choices = shown_choices(context.model) | {"all": "Every compartment"}
    return context.query.choice("sweep.show", choices, ""), choices


def options(context: Context) -> list[Option]:
    model, requests = context.model, _requests(context)
    others = ["order", *(f"init.{name}" for name in model.compartment_names)]
    choices = parameter_choices(model) | {name: quantity_label(model, name) for name in others}
    if len(own := opening_quantities(model)) > 1:
        choices = {
            "": " and ".join(quantity_symbol(model, name) for name in own) + ", as in the paper"
        } | choices
    name, values = requests[0]
    found = [
        Option(
            "vary",
            "Vary",
            (name if len(requests) == 1 else ""),
            choices,
            "values from to sweep.count",
        )
    ]
    if len(requests) == 1:
        found += [
            Option(
                "values", "Values", number_list(values), clears=" ".join(_RANGE_FIELDS), size=20
            ),
            Option("from", "or from", exact(values[0]), clears="values"),
            Option("to", "to", exact(values[-1]), clears="values"),
            Option("sweep.count", "Count", str(len(values)), clears="values", size=3),
        ]
    found.append(Option("sweep.show", "Show", *_shown(context)))
    return found + (orders_option(context, "sweep.orders") if name != "order" else [])


def _panel(context: Context, scenario: Scenario, result: Sweep, shown: str) -> Panel:
    model, units = context.model, context.units
    symbol = quantity_symbol(model, result.vary)
    names = [f"{symbol} = {rounded(value, 6)}" for value in result.values] + ["This scenario"]
    colors = (*ordered_colors(len(result.values)), "ink")
    series = [
        Series(name, run.t, shown_level(model, shown, run.states) * units.factor, color)
        for name, run, color in zip(
            names, (*result.runs, trajectory(scenario)), colors, strict=True
        )
    ]
    series[-1].width = 3
    return Panel(time_axis(scenario), units.axis(shown_choices(model)[shown]), series)


def _effect(context: Context, result: Sweep, shown: str) -> str:
    ends = (shown_level(context.model, shown, result.runs[at].states[-1]) for at in (0, -1))
    first, last = (context.units.amount(float(end), 3) for end in ends)
    span = f"{rounded(result.values[0])} to {rounded(result.values[-1])}"
    return (
        f"from {first} to {last} as {quantity_symbol(context.model, result.vary)} goes from {span}"
    )


def draw(context: Context) -> Content:
    model, requests = context.model, _requests(context)
    chosen, labels = _shown(context)
    names, summarised = (model.compartment_names, "") if chosen == "all" else ((chosen,), chosen)
    panels: list[Panel] = []
    effects, warnings = [], []
    for vary, values in requests:
        orders = (
            (context.scenario.order,) if vary == "order" else read_orders(context, "sweep.orders")
        )
        for order in orders:
            scenario = context.scenario.set({"order": order})
            result = sweep(scenario, vary, values)
            warnings += [warning for run in result.runs for warning in run.warnings]
            heading = [quantity_label(model, vary)] if len(requests) > 1 else []
            effects.append(_effect(context, result, summarised))
            if len(orders) > 1:
                heading.append(f"Order {exact(order)}")
                effects[-1] += f" at order {exact(order)}"
            for name in names:
                panel = _panel(context, scenario, result, name)
                panel.marks = change_marks(scenario, labelled=not panels)
                panel.title = ", ".join(heading)
                if len(names) > 1:
                    panel.title, panel.y = ", ".join([labels[name], *heading]), context.units.axis()
                panels.append(panel)
    summary = f"Each line of the sweep is one run. {labels[summarised]} at the horizon: "
    chart = Chart(
        "sweep", "Sweep", f"{summary}{'; '.join(effects)}.", panels, 2 if len(panels) <= 4 else 3
    )
    return Content([chart], warnings=dict.fromkeys(warnings))


VIEW = View("sweep", "Sweep", draw, options)
