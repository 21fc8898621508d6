"""Runs from several starts, with compartments on the axes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from components.charts.palette import RED
from components.charts.portrait import path_series, plane_series
from components.charts.spec import Chart, Panel, Series
from components.forms.start import start_form
from components.markup import render
from components.text.labels import compartment_label
from components.views.base import (
    Content,
    Context,
    Option,
    View,
    compartment_choices,
    moment_option,
    orders_option,
    original_line,
    parameter_set_note,
)
from models.analysis.batch import trajectories
from models.analysis.conditions import Conditions
from models.analysis.cycle_search import stable_cycle
from models.analysis.equilibria import Equilibrium, equilibria
from models.analysis.plane import Plane, portrait
from models.analysis.trajectory import trajectory
from models.base.numbers import exact, rounded
from models.base.result_table import ResultTable
from models.requests.original import original_run
from models.requests.phase import ORDERS, START, PhaseRequest, X, Y, Z

_STABILITY_SYMBOLS = {"Stable": "circle", "Unstable": "circle-open", "Borderline": "diamond-open"}


def stability_word(point: Equilibrium) -> str:
    return "Stable" if point.stable else "Borderline" if point.marginal else "Unstable"


def options(context: Context) -> list[Option]:
    request = PhaseRequest.read(context)
    x, y, *z = request.axes
    choices = compartment_choices(context.model)

    def without(*taken: str) -> dict[str, str]:
        return {name: label for name, label in choices.items() if name not in taken}

    return [
        Option.of(X, x, without(*z), [] if z else [Y]),
        Option.of(Y, y, without(x, *z)),
        Option.of(Z, "".join(z), {"": "None (2-D)"} | without(x, y)),
        *orders_option(context, ORDERS, request.orders),
        *moment_option(context),
    ]


class _Portrait(NamedTuple):
    panel: Panel
    plane: Plane | None
    warnings: list[str]


def _portrait(context: Context, request: PhaseRequest, order: float, brief: bool) -> _Portrait:
    model, units = context.model, context.units
    axes = request.axes
    scenario = context.scenario.set({"order": order})
    conditions = Conditions.of(scenario, request.time)
    columns = [model.index(name) for name in axes]
    original = original_run(context)
    plane = request.plane(order, original)
    starts = request.starts(plane)
    # The page's own spread of starts only sketches the flow, so no chosen step need be kept.
    sketched = scenario if request.chosen else replace(scenario, solver="auto")
    others = tuple(sketched.starting_from(start, bool(plane and plane.total)) for start in starts)
    runs = [trajectory(scenario), *(trajectories(others) if others else ())]
    paths = [run.states[:, columns] for run in runs]
    across = min(2, len(request.orders))
    series = plane_series(plane, across, with_nullclines=not brief) if plane else []
    if original:
        series.append(original_line(context, original.states[:, columns]))
    series += path_series(paths, plane, across, runs[0].t if len(axes) == 2 else None)
    cycle = stable_cycle(scenario, request.time)
    if cycle and not conditions.structure.tallies[columns].any():
        series.append(Series.through("Stable cycle", cycle.states[:, columns], RED, width=3.4))
    # A model that changes with time never reaches them, and far ones would shrink its paths.
    shown = {} if brief and model.system.depends_on_time else _STABILITY_SYMBOLS
    for word, symbol in shown.items():
        found = [
            point.state
            for point in equilibria(conditions).feasible
            if stability_word(point) == word and not point.growing[columns].any()
        ]
        if found:
            look = {"kind": "markers", "symbol": symbol, "width": 2.4}
            points = np.array(found)[:, columns]
            series.append(Series.through(f"{word} equilibrium", points, "ink", **look))
    series = [each.scaled(units.factor) for each in series]
    x_axis, y_axis, *z_axis = (units.axis(compartment_label(model, name)) for name in axes)
    if plane:
        x_axis.span, y_axis.span = (
            (-0.015 * side, side) for side in units.factor * np.array(plane.window)
        )
    title = f"Order {exact(order)}" if ORDERS.given(context.query) else ""
    panel = Panel(x_axis, y_axis, series, title, z=z_axis[0] if z_axis else None)
    if brief:
        _shorten_legend(series)
    warnings = [text for run in runs for text in run.warnings]
    return _Portrait(panel, plane, warnings)


def _shorten_legend(series: list[Series]) -> None:
    """One row, with what the other three charts of the overview do not already say."""
    for each in series:
        each.name = each.name.removesuffix(" equilibrium")
        each.listed = each.name in _STABILITY_SYMBOLS or each.name.startswith(
            ("Basin", "Separatrix", "Stable cycle")
        )
    if not any(each.name.startswith("Basin") for each in series):
        for each in series:
            each.listed = True


def _described(context: Context, point: Equilibrium) -> str:
    level = context.units.amount(float(point.state @ context.model.focus_weights))
    return (
        f"{stability_word(point).lower()} {f'endemic at {level}' if point.endemic else 'drug-free'}"
    )


def _summary(context: Context, plane: Plane | None, axes: int) -> str:
    scenario = context.scenario
    size = len(context.model.compartments)
    listed = ", ".join(_described(context, p) for p in equilibria(context.conditions).feasible)
    sentences = [f"Each path is one run, beginning at its square. Equilibria: {listed or 'none'}."]
    if cycle := stable_cycle(scenario, PhaseRequest.read(context).time):
        low, high = (context.units.amount(end, 3) for end in (cycle.low, cycle.high))
        sentences.append(
            f"The closed loop is a stable cycle, from {low} to {high} and back in a time of "
            f"{rounded(cycle.period, 3)}."
        )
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


def _equilibria_table(context: Context, points: list[tuple[str, Equilibrium]]) -> ResultTable:
    rows = [
        (word, "endemic" if point.endemic else "drug-free", *point.state.tolist())
        for word, point in points
    ]
    return ResultTable(["Stability", "Kind", *context.model.compartment_names], rows)


def draw(context: Context, brief: bool = False) -> Content:
    """A `brief` one, for the overview, has no nullclines and no table."""
    request = PhaseRequest.read(context)
    axes = request.axes
    portraits = [_portrait(context, request, order, brief) for order in request.orders]
    summary = _summary(context, portraits[-1].plane, len(axes))
    panels = [each.panel for each in portraits]
    click = {"start": axes, "factor": context.units.factor} if len(axes) == 2 else None
    content = Content(
        [Chart("phase", "Phase portrait", summary, panels, 2, click=click)],
        warnings=[text for each in portraits for text in each.warnings],
    )
    if not brief:
        points = [(stability_word(p), p) for p in equilibria(context.conditions).feasible]
        content.body = render("phase.html", model=context.model, units=context.units, points=points)
        content.tables["equilibria"] = _equilibria_table(context, points)
        content.form_below = start_form(
            axes, START.given(context.query), context.scenario.in_shares
        )
    return content


VIEW = View(
    "phase", "Phase portrait", draw, options, applies=lambda scenario: len(scenario.start) > 1
)
