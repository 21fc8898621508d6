"""Runs from several starts, with compartments on the axes."""

import numpy as np

from components.charts.portrait import path_series, plane_series
from components.charts.spec import Chart, Panel, Series
from components.text.labels import compartment_label
from components.text.markup import render
from components.views.base import (
    Content,
    Context,
    Option,
    View,
    compartment_choices,
    moment_option,
    orders_option,
    parameter_set_note,
    read_orders,
)
from models.analysis import phase
from models.analysis.conditions import Conditions, read_moment
from models.analysis.equilibria import Equilibrium, equilibria
from models.analysis.plane import Plane, find_plane, portrait
from models.analysis.trajectory import trajectory
from models.base import budget
from models.base.numbers import exact, rounded
from models.errors import NotApplicableError
from models.scenario import Scenario

_STABILITY_SYMBOLS = {"Stable": "circle", "Unstable": "circle-open", "Borderline": "diamond-open"}


def stability_word(point: Equilibrium) -> str:
    return "Stable" if point.stable else "Borderline" if point.marginal else "Unstable"


def options(context: Context) -> list[Option]:
    if len(context.model.compartments) < 2:
        return []
    x, y, *z = phase.read_axes(context.model, context.query)
    choices = compartment_choices(context.model)

    def without(*taken: str) -> dict[str, str]:
        return {name: label for name, label in choices.items() if name not in taken}

    return [
        Option("phase.x", "Across", x, without(*z), clears="" if z else "phase.y"),
        Option("phase.y", "Up", y, without(x, *z)),
        Option("phase.z", "Third axis", "".join(z), {"": "None (2-D)"} | without(x, y)),
        *orders_option(context, "phase.orders"),
        *moment_option(context),
    ]


def _panel(
    context: Context, scenario: Scenario, axes: tuple[str, ...]
) -> tuple[Panel, Plane | None, list[str]]:
    model, units = context.model, context.units
    conditions = Conditions.of(scenario, read_moment(context.query))
    columns = [model.index(name) for name in axes]
    plane = find_plane(conditions, axes, trajectory(scenario).states)
    starts = phase.read_starts(scenario, context.query, axes, plane)
    others = (
        scenario.starting_from(start, bool(plane and plane.total))
        for start in budget.progress(starts)
    )
    paths = [trajectory(each).states[:, columns] for each in (scenario, *others)]
    across = min(2, len(read_orders(context, "phase.orders")))
    series = plane_series(plane, units, across) if plane else []
    series += path_series(paths, plane, across)
    for word, symbol in _STABILITY_SYMBOLS.items():
        found = [p.state for p in equilibria(conditions).feasible if stability_word(p) == word]
        if found:
            look = {"kind": "markers", "symbol": symbol, "width": 2.4}
            points = np.array(found)[:, columns]
            series.append(Series.through(f"{word} equilibrium", points, "ink", **look))
    x_axis, y_axis, *z_axis = (units.axis(compartment_label(model, name)) for name in axes)
    if plane:
        x_axis.span, y_axis.span = ((-0.015 * side, side) for side in plane.window)
    return (
        Panel(x_axis, y_axis, series, z=z_axis[0] if z_axis else None),
        plane,
        list(map(phase.start_text, starts)),
    )


def _described(context: Context, point: Equilibrium) -> str:
    level = context.units.amount(float(point.state @ context.model.focus_weights))
    return (
        f"{stability_word(point).lower()} {f'endemic at {level}' if point.endemic else 'drug-free'}"
    )


def _summary(context: Context, plane: Plane | None, axes: int) -> str:
    scenario, size = context.scenario, len(context.model.compartments)
    listed = ", ".join(_described(context, p) for p in equilibria(context.conditions).feasible)
    sentences = [f"Each path is one run, beginning at its square. Equilibria: {listed or 'none'}."]
    if not plane and size > axes:
        sentences.append(
            f"This is a projection of {size} compartments, so paths may seem to cross."
        )
    elif plane and scenario.order < 1:
        sentences.append("With memory, direction depends on the past, so only nullclines apply.")
    elif plane:
        sentences.append("On a nullcline one group stands still.")
        if portrait(plane).basins:
            sentences.append("Each shaded basin leads to one outcome.")
        if portrait(plane).separatrices:
            sentences.append("The separatrix is the tipping point.")
    if plane and plane.total and abs(sum(scenario.start) / plane.total - 1) > 1e-6:
        total = rounded(plane.total)
        sentences.append(f"The background holds for a total of {total}; this run has another.")
    if axes == 2:
        sentences.append("Click the plot to add a start.")
    return " ".join(sentences) + parameter_set_note(context)


def draw(context: Context) -> Content:
    if len(context.model.compartments) < 2:
        raise NotApplicableError("A phase portrait needs two compartments; this model has one.")
    # Clicks are read back as starts, so the axes keep the model's own units.
    context = Context(context.scenario, context.query.without("show.people"))
    axes, panels = phase.read_axes(context.model, context.query), []
    for order in read_orders(context, "phase.orders"):
        panel, plane, starts = _panel(context, context.scenario.set({"order": order}), axes)
        panel.title = f"Order {exact(order)}" if "phase.orders" in context.query else ""
        panels.append(panel)
    click = {"start": axes, "kept": starts} if len(axes) == 2 else None
    chart = Chart(
        "phase", "Phase portrait", _summary(context, plane, len(axes)), panels, 2, click=click
    )
    body = render(
        "phase.html",
        model=context.model,
        points=[
            (stability_word(point), point) for point in equilibria(context.conditions).feasible
        ],
        axes=axes,
        kept=starts,
        chosen="phase.start" in context.query,
    )
    return Content([chart], body=body, warnings=trajectory(context.scenario).warnings)


VIEW = View("phase", "Phase portrait", draw, options)
