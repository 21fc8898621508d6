"""The scenario at several values of one quantity."""

from components.charts.palette import ordered_colors
from components.charts.spec import Chart, Panel, Series
from components.labels import change_marks, quantity_label, quantity_symbol, time_axis
from components.views.base import (
    Content,
    Context,
    Option,
    View,
    number_list,
    parameter_choices,
    shown_choices,
    shown_level,
)
from components.views.phase import orders_option, read_orders
from models.analysis.sweep import default_values, opening_quantities, read_request, sweep
from models.analysis.trajectory import trajectory
from models.arrays import Values
from models.numbers import exact, rounded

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
        Option("vary", "Vary", name * (len(requests) == 1), choices, "values from to sweep.count")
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


def draw(context: Context) -> Content:
    model, units, requests = context.model, context.units, _requests(context)
    shown, labels = _shown(context)
    names = model.compartment_names if shown == "all" else (shown,)
    orders = read_orders(context, "sweep.orders")
    panels, sentences, warnings = [], [], {}
    for vary, values in requests:
        symbol, colors = quantity_symbol(model, vary), ordered_colors(len(values))
        for order in orders if vary != "order" else (context.scenario.order,):
            scenario = context.scenario.set({"order": order})
            runs, own = sweep(scenario, vary, values).runs, trajectory(scenario)
            warnings |= dict.fromkeys(warning for run in runs for warning in run.warnings)
            for name in names:
                series = [
                    Series(
                        f"{symbol} = {rounded(value, 6)}",
                        run.t,
                        shown_level(model, name, run.states) * units.factor,
                        color,
                    )
                    for value, run, color in zip(values, runs, colors, strict=True)
                ]
                level = shown_level(model, name, own.states) * units.factor
                series.append(Series("This scenario", own.t, level, "ink", width=3))
                title = [labels[name]] * (len(names) > 1) + [quantity_label(model, vary)] * (
                    len(requests) > 1
                )
                title += [f"Order {exact(order)}"] * (len(orders) > 1 and vary != "order")
                axis = units.axis(labels[name] if len(names) == 1 else "")
                panels.append(
                    Panel(
                        time_axis(scenario),
                        axis,
                        series,
                        ", ".join(title),
                        change_marks(scenario, not panels),
                    )
                )
        name = "" if shown == "all" else shown
        first, last = (
            units.amount(float(shown_level(model, name, run.states[-1])), 3)
            for run in (runs[0], runs[-1])
        )
        at_order = f" at order {exact(order)}" * (len(orders) > 1 and vary != "order")
        sentences.append(
            f"from {first} to {last} as {symbol} goes from {rounded(values[0])} to {rounded(values[-1])}{at_order}"
        )
    summary = (
        f"Each line of the sweep is one run. {labels[name]} at the horizon: {'; '.join(sentences)}."
    )
    return Content(
        [Chart("sweep", "Sweep", summary, panels, 2 if len(panels) <= 4 else 3)], warnings=warnings
    )


VIEW = View("sweep", "Sweep", draw, options)
