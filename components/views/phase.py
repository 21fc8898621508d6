"""Runs from several starts, with compartments on the axes."""

import numpy as np

from components.charts import palette
from components.charts.spec import Chart, Panel, Series
from components.labels import compartment_label
from components.markup import render
from components.views.base import (
    Content,
    Context,
    Option,
    View,
    compartment_choices,
    moment_option,
    number_list,
    parameter_set_note,
)
from models import budget, limits
from models.analysis import phase
from models.analysis.conditions import Conditions, read_moment
from models.analysis.equilibria import Equilibrium, equilibria
from models.analysis.plane import Plane, find_plane, portrait
from models.analysis.trajectory import trajectory
from models.arrays import Array
from models.errors import NotApplicableError
from models.language.symbols import symbol_text
from models.numbers import check_range, exact, rounded
from models.scenario import Scenario

_STABILITY_SYMBOLS = {"Stable": "circle", "Unstable": "circle-open", "Borderline": "diamond-open"}
_ASPECT = np.array([2.4, 1.0])  # a typical plot's width to its height


def read_orders(context: Context, field: str) -> tuple[float, ...]:
    """The orders to show side by side; by default, only the scenario's own."""
    orders = context.query.numbers(field, (context.scenario.order,), 4)
    return tuple(check_range(order, limits.LOWEST_ORDER, 1, "The order", field) for order in orders)


def orders_option(context: Context, field: str) -> list[Option]:
    if field not in context.query and context.scenario.order == 1:
        return []
    value = number_list(read_orders(context, field)) if field in context.query else ""
    return [Option(field, "Orders side by side", value, hint="1; 0.8")]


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
        Option(
            "phase.x",
            "Across",
            x,
            without(*z),
            clears="phase.y" * (context.query.text("phase.y") != "" and not z),
        ),
        Option("phase.y", "Up", y, without(x, *z)),
        Option("phase.z", "Third axis", "".join(z), {"": "None (2-D)"} | without(x, y)),
        *orders_option(context, "phase.orders"),
        *moment_option(context),
    ]


def _gapped(curves: list[Array]) -> Array:
    gap = np.full((1, 2), np.nan)
    return np.vstack([piece for curve in curves for piece in (curve, gap)] or [gap])


def _direction_field(plane: Plane, points: Array, directions: Array) -> Array:
    """Barbed strokes of one length on the screen, as a single line with gaps."""
    to_screen = _ASPECT / plane.window
    heading = (directions * to_screen) @ [1, 1j]
    moving = np.abs(heading) > 0
    centres, stroke = (
        (points * to_screen)[moving] @ [1, 1j],
        0.024 * heading[moving] / np.abs(heading[moving]),
    )
    barb = 0.75 * np.exp(0.5j)
    shape = np.array([-1, 1, 1 - barb, 1, 1 - barb.conjugate(), np.nan])
    strokes = (centres[:, None] + stroke[:, None] * shape).ravel()
    return np.column_stack([strokes.real, strokes.imag]) / to_screen


def _plane_series(plane: Plane, context: Context, axes: tuple[str, ...]) -> list[Series]:
    drawn, colors = portrait(plane), palette.compartment_colors(context.model)
    series = []
    if plane.conditions.order == 1:
        for rank, basin in enumerate(
            sorted(drawn.basins, key=lambda b: -b.attractor.state @ context.model.affected_mask)
        ):
            level = context.units.amount(
                basin.attractor.state @ context.model.focus_weights / context.units.factor, 3
            )
            name, color = f"Basin: settles at {level}", (palette.RED, palette.PURPLE)[rank % 2]
            if not basin.attractor.endemic:
                name, color = "Basin: dies out", palette.SKY
            series.append(Series(name, *basin.outline.T, color, "area", width=1, tabulated=False))
        strokes = _direction_field(plane, drawn.points, drawn.directions)
        series.append(Series("", strokes[:, 0], strokes[:, 1], "faint", width=1))
        if drawn.separatrices:
            series.append(Series("Separatrix", *_gapped(drawn.separatrices).T, "ink", dash="dash"))
    for name, curves in zip(axes, drawn.nullclines, strict=True):
        series.append(
            Series(f"{symbol_text(name)} nullcline", *_gapped(curves).T, colors[name], dash="dot")
        )
    return series


def _path_series(paths: list[Array]) -> list[Series]:
    """The scenario's own run is the first path."""
    spatial, series = paths[0].shape[1] == 3, []
    scale = np.ptp(np.vstack(paths), axis=0) + 1e-300

    def at(name: str, points: Array, color: str, **look: object) -> Series:
        depth = points[:, 2] if spatial else None
        return Series(name, points[:, 0], points[:, 1], color, z=depth, **look)  # type: ignore[arg-type]

    for number, path in reversed(list(enumerate(paths))):
        name, color = ("Other starts", palette.BLUE) if number else ("This scenario", "ink")
        series.append(at(name, path, color, width=1.4 if number else 2.6))
        series.append(
            at("", path[:1], color, kind="markers", symbol="square", width=1.2, follows=name)
        )
        length = np.cumsum(np.linalg.norm(np.diff(path, axis=0) / scale, axis=1))
        if not spatial and length[-1] > 0.03:
            steps = np.searchsorted(length, length[-1] * np.array([0.25, 0.65]))
            series.append(
                at(
                    "",
                    path[np.column_stack([steps, steps + 1]).ravel()],
                    color,
                    kind="arrows",
                    follows=name,
                )
            )
    return series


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
    series = (_plane_series(plane, context, axes) if plane else []) + _path_series(paths)
    for word, symbol in _STABILITY_SYMBOLS.items():
        found = [
            p.state[columns] for p in equilibria(conditions).feasible if stability_word(p) == word
        ]
        if found:
            x, y, *z = np.transpose(found)
            series.append(
                Series(
                    f"{word} equilibrium",
                    x,
                    y,
                    "ink",
                    "markers",
                    symbol=symbol,
                    width=2.4,
                    z=z[0] if z else None,
                )
            )
    x_axis, y_axis, *z_axis = (units.axis(compartment_label(model, name)) for name in axes)
    if plane:
        x_axis.span, y_axis.span = ((-0.015 * side, side) for side in plane.window)
    return (
        Panel(x_axis, y_axis, series, z=z_axis[0] if z_axis else None),
        plane,
        list(map(phase.start_text, starts)),
    )


def _summary(context: Context, plane: Plane | None, spatial: bool) -> str:
    model, found = context.model, equilibria(context.conditions)
    listed = [
        f"{stability_word(point).lower()} {'endemic at ' + context.units.amount(point.state @ model.focus_weights) if point.endemic else 'drug-free'}"
        for point in found.feasible
    ]
    text = (
        f"Each path is one run, beginning at its square. Equilibria: {', '.join(listed) or 'none'}."
    )
    if not plane:
        text += (
            f" This is a projection of {len(model.compartments)} compartments, so paths may seem to cross."
            * (len(model.compartments) > 2 + spatial)
        )
    elif context.scenario.order < 1:
        text += " With memory, direction depends on the past, so only nullclines are drawn."
    else:
        drawn = portrait(plane)
        text += " On a nullcline one group stands still."
        text += " Each shaded basin leads to one outcome." * bool(drawn.basins)
        text += " The separatrix is the tipping point between them." * bool(drawn.separatrices)
    if plane and plane.total and abs(sum(context.scenario.start) / plane.total - 1) > 1e-6:
        text += f" The background holds for a total of {rounded(plane.total)}; the runs begin with another."
    return text + parameter_set_note(context) + " Click the plot to add a start." * (not spatial)


def draw(context: Context) -> Content:
    if len(context.model.compartments) < 2:
        raise NotApplicableError("A phase portrait needs two compartments; this model has one.")
    # Clicks are read back as starts, so the axes keep the model's own units.
    context = Context(context.scenario, context.query.without("show.people"))
    axes, panels = phase.read_axes(context.model, context.query), []
    for order in read_orders(context, "phase.orders"):
        panel, plane, starts = _panel(context, context.scenario.set({"order": order}), axes)
        panel.title = f"Order {exact(order)}" * ("phase.orders" in context.query)
        panels.append(panel)
    spatial = len(axes) == 3
    click = None if spatial else {"start": axes, "kept": starts}
    chart = Chart(
        "phase", "Phase portrait", _summary(context, plane, spatial), panels, 2, click=click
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
